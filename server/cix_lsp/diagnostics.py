"""The ledger of which diagnostics the client is showing, and the work of keeping it true."""

from __future__ import annotations

import logging
from typing import Final

from lsprotocol import types as lsp

from cix.source.codes import UNNECESSARY, Code
from cix.source.diagnostics import ERROR, WARNING, Diagnostic
from cix.source.files import FileError, printable
from cix.source.languages import ASSEMBLY_LANGUAGES, CIX
from cix.source.steps import Steps
from cix.workspace.files import STANDARD_LIBRARY
from cix.workspace.unit import Unit
from cix_lsp.encoded import Encoded, array, encode, record
from cix_lsp.pacing import check_in_steps
from cix_lsp.positions import Json
from cix_lsp.progress import Progress
from cix_lsp.server import CixServer
from cix_lsp.work_queue import Job, Priority

_MAX_SHOWN: Final = 10_000
_SEVERITIES: Final = {ERROR: lsp.DiagnosticSeverity.Error.value, WARNING: lsp.DiagnosticSeverity.Warning.value}

logger = logging.getLogger(__name__)


class _Shown:
    def __init__(
        self, uri: str, version: int | None, diagnostics: list[Diagnostic], encoded: list[Encoded], width_changes: int
    ) -> None:
        self.uri: Final = uri
        self.version: Final = version
        self.diagnostics: Final = diagnostics
        self.encoded: Final = encoded
        self.width_changes: Final = width_changes


class Ledger:
    def __init__(self, server: CixServer) -> None:
        self._server: Final = server
        self._shown: Final[dict[str, _Shown]] = {}
        # The open files that have been shown with the warnings of their analysis.
        self._analysed: Final[set[str]] = set()
        self._first_pass: Final = Progress(server, "cix-first-pass", "Checking Cix files")
        self._job: Job | None = None

    def refresh(self) -> None:
        """Starts to bring every file up to date, giving up the last attempt. Call it after any change."""
        if self._job is not None:
            self._job.cancel()
        self._job = self._server.queue.start(self._refresh())

    def _refresh(self) -> Steps[None]:
        """Shows the open files' diagnostics, the file edited last first, and then the other files'."""
        server = self._server
        self._first_pass.report(0, len(server.folders.files))
        self._analysed.intersection_update(server.files.buffers)
        done: set[str] = set()
        for path in list(reversed(server.files.buffers)):
            diagnostics = yield from self._own_diagnostics(path)
            if diagnostics is not None:
                self._show(path, diagnostics)
                done.add(path)
                if len(done) == 1:  # Requests usually follow an edit at once.
                    server.queue.end_slice()
            yield
        server.queue.set_priority(Priority.BACKGROUND)
        roots, others = yield from self._check_programs(done)
        for path in (others.keys() | self._shown.keys()) - done:
            self._show(path, others.get(path, []))
        for notify in server.after_checking:
            notify()
        self._first_pass.end()
        server.has_changed |= server.workspace.tidy(roots)

    def _own_diagnostics(self, path: str) -> Steps[list[Diagnostic] | None]:
        """Gives an open file's quick diagnostics, or None if it cannot be checked.

        The first wait for no other file's bodies. Later ones wait for the analysis of what was edited, or its warnings
        would go and come back. None wait for callers, whose warnings stay as they are until the background's turn.
        """
        language = self._server.language(path)
        if language in ASSEMBLY_LANGUAGES:
            return self._assembly_diagnostics(path)
        try:
            if language == CIX:
                unit = self._server.workspace.unit(path)
                if path in self._analysed or _stands_alone(unit):
                    yield from check_in_steps(unit, path)
                while not unit.check_some(1, path):
                    yield
                return unit.quick_diagnostics_in(path)
        except Exception as error:
            _tolerate(error, path)
        return None

    def _check_programs(self, done: set[str]) -> Steps[tuple[set[str], dict[str, list[Diagnostic]]]]:
        """Shows the workspace's files, adding them to `done`. Gives the roots, and all that their units report.

        A file that is only included, or that holds settings, is met through the unit that reports on it.
        """
        server = self._server
        roots: set[str] = set()
        met: dict[str, list[Diagnostic]] = {}
        open_paths, files = list(reversed(server.files.buffers)), server.folders.files
        # The open files go first, and count as no progress through the workspace's.
        for index, path in enumerate(open_paths + files, -len(open_paths)):
            self._first_pass.report(max(index, 0), len(files))
            language = server.language(path)
            try:
                if language == CIX:
                    unit = server.workspace.unit(path)
                    yield from check_in_steps(unit)
                    if unit.root not in roots:
                        met = unit.diagnostics_by_file() | met
                        roots.add(unit.root)
                    if path not in done or (index < 0 and self._is_behind(path, unit.diagnostics_in(path))):
                        self._show(path, unit.diagnostics_in(path))
                        done.add(path)
                    if index < 0:
                        self._analysed.add(path)
                elif language in ASSEMBLY_LANGUAGES and (mistakes := server.workspace.settings_mistakes(path)):
                    met.setdefault(mistakes[0].location.path, mistakes)
            except Exception as error:
                _tolerate(error, path)
            yield
        return roots, met

    def _is_behind(self, path: str, diagnostics: list[Diagnostic]) -> bool:
        shown = self._shown.get(path)
        return shown is None or shown.diagnostics is not diagnostics

    def _assembly_diagnostics(self, path: str) -> list[Diagnostic]:
        try:
            return self._server.assembly(path).diagnostics()
        except Exception as error:
            _tolerate(error, path)
            return []

    def _show(self, path: str, diagnostics: list[Diagnostic]) -> None:
        server = self._server
        shown, version = self._shown.get(path), server.files.version(path)
        if shown is None and version is None and not diagnostics:
            return
        uri, diagnostics = server.uris.uri(path), _within_limit(diagnostics)
        if shown is not None and shown.uri != uri:
            self._send(shown.uri, None, [])
            shown = None
        if shown is None or shown.width_changes != server.workspace.width_changes:
            encoded = [self._encode(each) for each in diagnostics]
        else:
            encoded = self._encode_changed(shown, diagnostics)
        if shown is None or shown.version != version or not _are_equal(shown.encoded, encoded):
            self._send(uri, version, encoded)
        self._shown[path] = _Shown(uri, version, diagnostics, encoded, server.workspace.width_changes)
        if version is None and not diagnostics:
            del self._shown[path]

    def _encode_changed(self, shown: _Shown, new: list[Diagnostic]) -> list[Encoded]:
        """Encodes a file's diagnostics, reusing the text of those that are shown already.

        The compiler gives the same object again for an unchanged diagnostic, and most edits change one short run.
        """
        old = shown.diagnostics
        start, old_end, new_end = 0, len(old), len(new)
        while start < old_end and start < new_end and old[start] is new[start]:
            start += 1
        while start < old_end and start < new_end and old[old_end - 1] is new[new_end - 1]:
            old_end -= 1
            new_end -= 1
        known = dict(zip(old[start:old_end], shown.encoded[start:old_end], strict=True))
        encoded = shown.encoded.copy()
        encoded[start:old_end] = [known.get(each) or self._encode(each) for each in new[start:new_end]]
        return encoded

    def _encode(self, diagnostic: Diagnostic) -> Encoded:
        return encode(translate(self._server, diagnostic))

    def _send(self, uri: str, version: int | None, encoded: list[Encoded]) -> None:
        params: dict[str, object] = {"uri": uri} if version is None else {"uri": uri, "version": version}
        params["diagnostics"] = array(encoded)
        self._server.outbox.notify(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS, record(params))


def _stands_alone(unit: Unit) -> bool:
    """Whether the program is one file and the standard library, which is quick to analyse."""
    return sum(not document.path.startswith(STANDARD_LIBRARY) for document in unit.sources.documents) <= 1


def _are_equal(old: list[Encoded], new: list[Encoded]) -> bool:
    return [each.text for each in old] == [each.text for each in new]


def _within_limit(diagnostics: list[Diagnostic]) -> list[Diagnostic]:
    """Cuts a flood of diagnostics short, since every keystroke sends a file's whole list again.

    Errors go first, and one more entry counts what is left out.
    """
    if len(diagnostics) <= _MAX_SHOWN:
        return diagnostics
    ranked = [each for severity in (ERROR, WARNING) for each in diagnostics if each.severity == severity]
    first_hidden = ranked[_MAX_SHOWN]
    message = f"the editor is shown at most {_MAX_SHOWN:,} diagnostics a file; `cix check` lists all {len(ranked):,}"
    ranked[_MAX_SHOWN:] = [Diagnostic(Code.LIMIT_EXCEEDED, first_hidden.location, message, first_hidden.severity)]
    return ranked


def _tolerate(error: Exception, path: str) -> None:
    """Logs a failure to check one file, unless it has only vanished. The others still get their diagnostics."""
    if not isinstance(error, FileError):
        logger.error("cannot check %s", path, exc_info=error)


def translate(server: CixServer, diagnostic: Diagnostic) -> Json:
    translated: Json = {
        "range": server.positions.range(diagnostic.location),
        "severity": _SEVERITIES[diagnostic.severity],
        "code": diagnostic.code.value,
        "source": "cix",
        "message": printable(diagnostic.message),
    }
    # A client that says nothing about diagnostics gets them whole, since it can ignore a field that it does not know.
    accepted = server.supports("text_document.publish_diagnostics", None)
    if diagnostic.code in UNNECESSARY and (accepted is None or accepted.tag_support):
        translated["tags"] = [lsp.DiagnosticTag.Unnecessary.value]
    if diagnostic.notes and (accepted is None or accepted.related_information):
        translated["relatedInformation"] = [
            {"location": server.location(note.location), "message": note.message} for note in diagnostic.notes
        ]
    return translated
