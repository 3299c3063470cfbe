"""The way in for the command line and the server: files go in, and up-to-date units come out.

The law: after any sequence of calls, every answer equals that of a fresh workspace with the same files.
"""

from __future__ import annotations

from typing import Final

from cix.source.diagnostics import Diagnostic
from cix.source.files import FileError
from cix.source.languages import CIX
from cix.source.limits import allow_full_nesting
from cix.source.lines import LineIndex
from cix.workspace.document import Change, Document
from cix.workspace.files import Buffer, Files, canonical
from cix.workspace.includes import IncludeGraph
from cix.workspace.projects import Projects
from cix.workspace.settings import DEFAULTS, Settings
from cix.workspace.unit import Unit

# How many paths may be watched to no purpose, besides one for each that is needed.
_SPARE_PATHS: Final = 200
# How many units with other settings than the usual ones are kept between requests.
_SPARE_UNITS: Final = 8


class Workspace:
    def __init__(self, settings: Settings | None = None) -> None:
        allow_full_nesting()
        self.files: Final = Files()
        # Counts the edits that may have moved an untouched chunk's columns in UTF-8 or UTF-16, but not in code points.
        self.width_changes = 0
        # Goes up whenever a document or a unit that was given out may have changed or been freed.
        self.generation = 0
        self._settings = settings or Settings()
        self._projects: Final = Projects(self.files)
        self._graph: Final = IncludeGraph(self.files, self._include_folders)
        self._units: Final[dict[tuple[str, str], Unit]] = {}
        self._needed_paths: int | None = None

    # Questions.

    def unit(self, path: str, settings: Settings | None = None) -> Unit:
        """The unit in which the file is checked. Raises `FileError` if it cannot be read.

        `settings` lie over the usual ones. Only those that change what the program means give another unit.
        """
        if path not in self.files.documents:
            path = canonical(path)
        for root in self._graph.roots(path):
            unit = self.unit_of_root(root, settings)
            if unit.document(path) is not None:  # A conditional may leave the include out.
                return unit
        return self.unit_of_root(path, settings)

    def units(self, path: str) -> list[Unit]:
        """Every program that the file is part of. Raises `FileError`."""
        units = [self.unit_of_root(root) for root in self._graph.roots(path)]
        return [unit for unit in units if unit.document(path) is not None] or [self.unit_of_root(path)]

    def possible_roots(self, path: str) -> list[str]:
        """The roots of the programs that include the file, if only in an inactive branch. Makes no unit."""
        return self._graph.roots(path)

    def unit_of_root(self, path: str, settings: Settings | None = None) -> Unit:
        """The unit that starts at this file, whoever includes it. Raises `FileError`."""
        if settings is not None:
            usual = self.settings_for(path)
            settings = settings.over(usual)
            if settings.meaning() == usual.meaning():
                settings = None
        key = (path, "" if settings is None else settings.meaning())
        unit = self._units.get(key)
        if unit is None:
            chosen = settings or self.settings_for(path)
            hardware, diagnostics = self._projects.hardware(chosen.hardware)
            diagnostics = self.settings_mistakes(path) + diagnostics
            unit = self._units[key] = Unit(self.files, self.files.document(path), chosen, hardware, diagnostics)
        elif settings is not None:
            self._units[key] = self._units.pop(key)  # The last to be used is the last to be freed.
        try:
            unit.refresh()
        except BaseException:
            self._units.pop(key).close()  # It is half updated.
            raise
        return unit

    def settings_for(self, path: str) -> Settings:
        return self._settings.over(self._projects.of(path).settings.over(DEFAULTS))

    def settings_mistakes(self, path: str) -> list[Diagnostic]:
        """What is wrong with the file's `cix.toml`. A unit has these among its own diagnostics."""
        return self._projects.of(path).diagnostics

    def known_paths(self) -> list[str]:
        return sorted(self._graph.known | self.files.open_sources())

    def reachable_paths(self) -> list[str]:
        """The known and the open files, and all that they include."""
        return sorted(self._graph.paths())

    def project_folders(self, path: str) -> list[str]:
        """The folders above the file that hold a `cix.toml`, the nearest first."""
        folders: list[str] = []
        folder = self._projects.of(path).folder
        while folder is not None:
            folders.append(folder)
            folder = self._projects.of(folder).folder
        return folders

    # Changes.

    def configure(self, settings: Settings) -> None:
        if not settings.equals(self._settings):
            self._settings = settings
            self._start_afresh()

    def set_known(self, paths: list[str]) -> bool:
        """The files, besides the open ones, among which a file's root is looked for. Gives whether they changed."""
        has_changed = self._graph.set_known(set(paths))
        self.generation += has_changed
        return has_changed

    def open(self, path: str, text: str) -> Document:
        """Opens a file as Cix source, or replaces its text. From now on this text, and not the disk, is the file."""
        path = canonical(path)
        if not self.files.is_open_source(path):
            self.files.buffers[path] = Buffer(CIX, 0)
        document = self.files.documents.get(path)
        if document is None:
            existed = self.files.exists(path)
            document = self.files.documents[path] = Document(path, text)
            if not existed:
                self._note_files_changed()
        elif text != document.text():
            self._note_change(document, document.replace(text))
        self._graph.forget(path)
        return document

    def open_as(self, language: str, path: str, text: str) -> None:
        """Opens a file in any language, or replaces its text."""
        if language == CIX:
            self.open(path, text)
            return
        buffer = self.files.buffers.get(path)
        if buffer is None or buffer.language != language:
            self.close(path)
            buffer = self.files.buffers[path] = Buffer(language, 0)
        buffer.plain = LineIndex(text)

    def edit(self, path: str, line: int, column: int, end_line: int, end_column: int, text: str) -> None:
        """Replaces a range of an open file, in any language."""
        plain = self.files.plain_buffer(path)
        if plain is not None:
            start, end = plain.offset(line, column), plain.offset(end_line, end_column)
            self.files.buffers[path].plain = LineIndex(plain.text[:start] + text + plain.text[end:])
            return
        document = self.files.documents[path]
        self._note_change(document, document.edit(line, column, end_line, end_column, text))

    def close(self, path: str) -> None:
        """Lets the disk be the file again."""
        buffer = self.files.buffers.pop(path, None)
        if buffer is not None and buffer.language == CIX:
            self.disk_changed(path)
            self._graph.forget(path)

    def disk_changed(self, path: str) -> None:
        """The file was created, changed or deleted."""
        if self.files.is_open_source(path):
            return
        document = self.files.documents.get(path)
        if document is not None:
            self.files.forget_reading(path)
            self._graph.forget(path)  # Its includes may have been read from an older text than the document's.
            try:
                self._note_change(document, document.replace(self.files.read(path)))
                return
            except FileError:
                self.keep_only({root for root, _ in self._units if root != path})
        self.files.forget(path)
        if self._projects.depends_on(path):
            self._start_afresh()
        else:
            self._note_files_changed()

    def reread(self, paths: list[str]) -> bool:
        """Takes in every change on disk to the closed files among these, and gives whether there was any."""
        stale = [path for path in paths if not self.files.is_open_source(path) and self.files.is_stale(path)]
        for path in stale:
            self.disk_changed(path)
        return len(stale) > 0

    def keep_only(self, roots: set[str]) -> None:
        """Frees the units of all other roots."""
        self._free([key for key in self._units if key[0] not in roots])

    def free_spare_units(self) -> None:
        """Frees all but the last few units that were made for other settings than the usual ones."""
        self._free([key for key in self._units if key[1]][:-_SPARE_UNITS])

    def _free(self, keys: list[tuple[str, str]]) -> None:
        for key in keys:
            self._units.pop(key).close()
            self.generation += 1

    def tidy(self, roots: set[str]) -> bool:
        """Frees all that these roots, which are up to date, do not need. If True, ask for their units again soon.

        Each keystroke in an `#include` names another path to watch. Nothing records who needs a path, so once their
        number has doubled all are forgotten that hold no document, and the units ask again about theirs.
        """
        self.files.forget_previews()
        count = len(self._units)
        self.keep_only(roots)
        self.free_spare_units()
        if self._needed_paths is None:
            self._needed_paths = self.files.watched_count()
        has_doubled = self.files.watched_count() > 2 * self._needed_paths + _SPARE_PATHS
        if len(self._units) < count or has_doubled:
            self._forget_unused_documents()
        if has_doubled:
            for path in self.files.watched_paths():
                if path not in self.files.documents and not self._projects.depends_on(path):
                    self.files.forget(path)
            self._note_files_changed()
            self._needed_paths = None
        return has_doubled

    def _forget_unused_documents(self) -> None:
        """Their paths are still watched, since the include graph may rest on them."""
        used = {document.path for unit in self._units.values() for document in unit.sources.documents}
        for path in self.files.documents.keys() - used - self.files.open_sources():
            del self.files.documents[path]
            self.generation += 1

    def _note_change(self, document: Document, change: Change) -> None:
        self.generation += 1
        for unit in self._units.values():
            unit.sources.note_change(document, change)
        chunks = change.removed + change.added
        if any("#include" in chunk.directives for chunk in chunks):
            self._graph.forget(document.path)
        if any(not (chunk.text.isascii() or chunk.text.endswith(("\n", "\r"))) for chunk in chunks):
            self.width_changes += 1

    def _note_files_changed(self) -> None:
        self.generation += 1
        for unit in self._units.values():
            unit.sources.note_files_changed()
        self.files.forget_includes()
        self._graph.forget_all()

    def _start_afresh(self) -> None:
        self.keep_only(set())
        self._projects.forget()
        self._note_files_changed()

    def _include_folders(self, path: str) -> list[str]:
        return self.settings_for(path).include_folders
