"""The ledger of which diagnostics the client is showing, and the work of keeping it true."""

from __future__ import annotations

import json
import logging
from collections.abc import Generator, Iterator
from typing import Final

from lsprotocol import types as lsp

from cix.source.codes import UNNECESSARY
from cix.source.diagnostics import ERROR, Diagnostic
from cix.source.files import FileError, printable
from cix.source.languages import ASSEMBLY_LANGUAGES, CIX
from cix.workspace.unit import Unit
from cix_lsp.positions import Json
from cix_lsp.progress import Progress
from cix_lsp.server import CixServer

# About two milliseconds of work each, after which waiting messages go first.
ITEMS_A_STEP: Final = 60
_FILES_A_STEP: Final = 100

logger = logging.getLogger(__name__)


class _Shown:
    def __init__(self, uri: str, version: int | None, diagnostics: list[Diagnostic], encoded: list[str]) -> None:
        self.uri: Final = uri
        self.version: Final = version
        self.diagnostics: Final = diagnostics
        self.encoded: Final = encoded


class Ledger:
    def __init__(self, server: CixServer) -> None:
        self._server: Final = server
        self._shown: Final[dict[str, _Shown]] = {}
        self._first_pass: Final = Progress(server, "cix-first-pass", "Checking Cix files")

    def refresh(self) -> Iterator[None]:
        """Brings every file up to date, the one edited last first. After any change, start again instead."""
        server = self._server
        # A file that is only included, or that holds settings, is met through the unit that reports on it.
        met: dict[str, list[Diagnostic]] = {}
        roots: set[str] = set()
        done: set[str] = set()
        self._first_pass.report(0, len(server.folders.files))
        for paths in (list(reversed(server.versions)), server.folders.files):
            for index, path in enumerate(paths, 1):
                if paths is server.folders.files:
                    self._first_pass.report(index - 1, len(paths))
                elif server.language(path) in ASSEMBLY_LANGUAGES:
                    self._show(path, self._assembly_diagnostics(path))
                    done.add(path)
                if path in done or server.language(path) != CIX:
                    continue
                unit = yield from self._checked_unit(path)
                if unit is None:
                    continue
                self._show(path, unit.diagnostics_by_file().get(path, []))
                done.add(path)
                if unit.root not in roots:
                    roots.add(unit.root)
                    met = unit.diagnostics_by_file() | met
                if len(done) == 1 or index % _FILES_A_STEP == 0:
                    yield
        for path in (met.keys() | self._shown.keys()) - done:
            self._show(path, met.get(path, []))
        for notify in server.after_checking:
            notify()
        self._first_pass.end()
        server.has_changed |= server.core.tidy(roots)

    def _checked_unit(self, path: str) -> Generator[None, None, Unit | None]:
        """A fault of ours in one unit must not cost the others their diagnostics."""
        try:
            unit = self._server.core.unit(path)
            while not unit.check_some(ITEMS_A_STEP):
                yield
            unit.diagnostics()
        except FileError:
            return None
        except Exception:
            logger.exception("cannot check %s", path)
            return None
        return unit

    def _assembly_diagnostics(self, path: str) -> list[Diagnostic]:
        try:
            return self._server.assembly(path).diagnostics()
        except Exception:
            logger.exception("cannot check %s", path)
            return []

    def _show(self, path: str, diagnostics: list[Diagnostic]) -> None:
        server = self._server
        shown, version = self._shown.get(path), server.versions.get(path)
        if shown is None and version is None and not diagnostics:
            return
        uri = server.uris.uri(path)
        if shown is not None and shown.uri != uri:
            self._send(shown.uri, None, [])
            shown = None
        if shown is not None and shown.diagnostics == diagnostics:
            encoded = shown.encoded
        else:
            # The compiler gives the same object again for a diagnostic that has not changed.
            known = {} if shown is None else dict(zip(shown.diagnostics, shown.encoded, strict=True))
            encoded = [known.get(each) or json.dumps(translate(server, each)) for each in diagnostics]
        if shown is None or shown.version != version or shown.encoded != encoded:
            self._send(uri, version, encoded)
        self._shown[path] = _Shown(uri, version, diagnostics, encoded)
        if version is None and not diagnostics:
            del self._shown[path]

    def _send(self, uri: str, version: int | None, encoded: list[str]) -> None:
        versioned = "" if version is None else f'"version":{version},'
        parameters = f'{{"uri":{json.dumps(uri)},{versioned}"diagnostics":[{",".join(encoded)}]}}'
        self._server.protocol.send_encoded(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS, parameters)


def translate(server: CixServer, diagnostic: Diagnostic) -> Json:
    severity = lsp.DiagnosticSeverity.Error if diagnostic.severity == ERROR else lsp.DiagnosticSeverity.Warning
    translated: Json = {
        "range": server.positions.range(diagnostic.location),
        "severity": severity.value,
        "code": diagnostic.code.value,
        "source": "cix",
        "message": printable(diagnostic.message),
    }
    # A client that says nothing about diagnostics gets them whole, since it can ignore a field that it does not know.
    accepted = server.supports("text_document.publish_diagnostics", None)
    if diagnostic.code in UNNECESSARY and (accepted is None or accepted.tag_support):
        translated["tags"] = [lsp.DiagnosticTag.Unnecessary.value]
    note = diagnostic.note
    if note is not None and (accepted is None or accepted.related_information):
        translated["relatedInformation"] = [{"location": server.location(note.location), "message": note.message}]
    return translated
