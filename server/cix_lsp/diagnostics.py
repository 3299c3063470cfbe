"""The ledger of which diagnostics the client is showing, and the work of keeping it true."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from functools import partial
from typing import Final

from lsprotocol import types as lsp

from cix.source.codes import UNNECESSARY, Code
from cix.source.diagnostics import ERROR, WARNING, Diagnostic
from cix.source.fibers import in_fiber
from cix.source.files import FileError, printable
from cix.source.languages import ASSEMBLY_LANGUAGES, CIX, SPU_ASSEMBLY
from cix.source.steps import Steps
from cix.workspace.files import STANDARD_LIBRARY
from cix.workspace.merging import Opinion, errors_at_includes, merged
from cix.workspace.unit import Unit
from cix.workspace.verdicts import Verdicts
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

    def stamp(self) -> tuple[str, int | None, int]:
        return self.uri, self.version, self.width_changes


class Ledger:
    def __init__(self, server: CixServer) -> None:
        self._server: Final = server
        self._shown: Final[dict[str, _Shown]] = {}
        # The open files that have been shown with the warnings of their analysis.
        self._analysed: Final[set[str]] = set()
        self._verdicts: Final = Verdicts(server.workspace, _tolerate)
        # For each file on which its programs differ, how they were last divided.
        self._disputes: Final[dict[str, list[Opinion]]] = {}
        # The mistakes in the settings of open assembly files, which no program need report.
        self._settings_mistakes: dict[str, list[Diagnostic]] = {}
        # What the closed files' URIs and columns were last worked out for.
        self._open_paths: set[str] = set()
        self._width_changes = 0
        self._first_pass: Final = Progress(server, "cix-first-pass", "Checking Cix files")
        self._job: Job | None = None

    def refresh(self) -> None:
        """Starts to bring every file up to date, giving up the last attempt. Call it after any change."""
        if self._job is not None:
            self._job.cancel()
        self._job = self._server.queue.start(self._refresh())

    def _refresh(self) -> Steps[None]:
        """Shows the open files' diagnostics, the file edited last first, and then those of the files that changed."""
        server, verdicts = self._server, self._verdicts
        self._first_pass.report(0, len(server.folders.files))
        self._analysed.intersection_update(server.files.buffers)
        open_paths, done = list(reversed(server.files.buffers)), set[str]()
        for path in open_paths:
            diagnostics = yield from self._own_diagnostics(path)
            if diagnostics is not None:
                self._show(path, diagnostics)
                verdicts.touched.add(path)  # It may be closed before the background's turn.
                done.add(path)
                if len(done) == 1:  # Requests usually follow an edit at once.
                    server.queue.end_slice()
            yield
        server.queue.set_priority(Priority.BACKGROUND)
        self._take_changes()
        yield from in_fiber(server.workspace.roots_revision)  # Finds out which files include which.
        for path in open_paths:
            if server.language(path) == CIX:
                if path in done:
                    yield from self._follow_preview(path)
                yield from self._follow(verdicts.check_programs_of(path))
                self._show_verdicts(path)
                self._analysed.add(path)
        yield from self._follow(verdicts.check_all())
        while verdicts.touched:
            self._show_verdicts(verdicts.touched.pop())
            yield
        for notify in server.after_checking:
            notify()
        self._first_pass.end()
        server.has_changed |= verdicts.tidy()

    def _own_diagnostics(self, path: str) -> Steps[list[Diagnostic] | None]:
        """Gives an open file's quick diagnostics, or None if it cannot be checked.

        They come from the program in which it is viewed. Where programs differed, one of each side speaks for the rest.
        """
        language, workspace = self._server.language(path), self._server.workspace
        if language in ASSEMBLY_LANGUAGES:
            return self._assembly_diagnostics(path)
        if workspace.files.buffers[path].language == SPU_ASSEMBLY:  # It may have been an SPU's until the last edit.
            return []
        try:
            if language == CIX:
                unit = yield from in_fiber(partial(workspace.unit, path))
                own = yield from self._quick_diagnostics(unit, path)
                sides: list[Opinion] = []
                for side in self._disputes.get(path, []):
                    speaker = unit if unit.root in side.roots else workspace.visit(side.roots[0])
                    if speaker.document(path) is not None:
                        found = yield from self._quick_diagnostics(speaker, path)
                        sides.append(Opinion(side.roots, found))
                return self._with_included_errors(unit, path, merged(sides) if len(sides) > 1 else own)
        except Exception as error:
            _tolerate(error, path)
        return None

    def _quick_diagnostics(self, unit: Unit, path: str) -> Steps[list[Diagnostic]]:
        """Checks one file of a unit.

        The first time waits for no other file's bodies. Later ones wait for the analysis of what was edited, or its
        warnings would go and come back. None waits for callers, whose warnings stay until the background's turn.
        """
        previewed = unit.preview_in(path)
        if previewed is not None:
            return previewed
        yield from _check_long_bodies(unit, path)
        if path in self._analysed or _stands_alone(unit):
            yield from check_in_steps(unit, path)
        while not unit.check_some(1, path):
            yield
        return unit.quick_diagnostics_in(path)

    def _follow_preview(self, path: str) -> Steps[None]:
        """Checks a previewed function whole, in a fiber, before the verdicts would do so in one step."""
        try:
            yield from _check_long_bodies(self._server.workspace.unit(path), path)
        except Exception as error:
            _tolerate(error, path)

    def _with_included_errors(self, unit: Unit, path: str, diagnostics: list[Diagnostic]) -> list[Diagnostic]:
        """Adds to an open root's diagnostics what was last found in its includes."""
        included = errors_at_includes(unit, self._verdicts.of(path).errors_below) if unit.root == path else []
        return included + diagnostics if included else diagnostics

    def _take_changes(self) -> None:
        server, touched = self._server, self._verdicts.touched
        self._verdicts.take_changes(server.folders.files)
        if self._open_paths != server.files.buffers.keys() or self._width_changes != server.workspace.width_changes:
            self._open_paths, self._width_changes = set(server.files.buffers), server.workspace.width_changes
            touched.update(self._shown)
        touched.update(self._settings_mistakes)
        assembly = [path for path in self._open_paths if server.language(path) in ASSEMBLY_LANGUAGES]
        found = [server.workspace.settings_mistakes(path) for path in assembly]
        self._settings_mistakes = {mistakes[0].location.path: mistakes for mistakes in found if mistakes}
        touched.update(self._settings_mistakes)

    def _follow(self, checking: Iterator[str | None]) -> Steps[None]:
        """Takes steps of checking, and shows each closed file that only one program holds as soon as that is done."""
        server, verdicts = self._server, self._verdicts
        for root in checking:
            self._first_pass.report(verdicts.progress, len(server.folders.files))
            for path in () if root is None else verdicts.touched.intersection(verdicts.of(root).by_file):
                if path not in server.files.buffers and (server.workspace.possible_roots(path) or [path]) == [root]:
                    self._show_verdicts(path)
                    yield
            yield

    def _show_verdicts(self, path: str) -> None:
        server, verdicts = self._server, self._verdicts
        verdicts.touched.discard(path)
        if path in server.files.buffers and server.language(path) in ASSEMBLY_LANGUAGES:
            return
        sides = verdicts.opinions(path)
        if len(sides) > 1:
            self._disputes[path] = sides
        else:
            self._disputes.pop(path, None)
        diagnostics = merged(sides) or self._settings_mistakes.get(path, [])
        if server.files.is_open_source(path):
            try:
                diagnostics = self._with_included_errors(server.workspace.unit(path), path, diagnostics)
            except Exception as error:
                _tolerate(error, path)
        self._show(path, diagnostics)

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
        stamp = (uri, version, server.workspace.width_changes)
        if shown is not None and shown.diagnostics is diagnostics and shown.stamp() == stamp:
            return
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


def _check_long_bodies(unit: Unit, path: str) -> Steps[None]:
    """Checks those of a file's functions that would each take too long for one step."""
    for item in unit.long_bodies.unchecked(path):
        yield from in_fiber(partial(unit.checked, item))
        yield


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
