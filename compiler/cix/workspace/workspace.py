"""The way in for the command line and the server: files go in, and up-to-date units come out.

The law: after any sequence of calls, every answer equals that of a fresh workspace with the same files.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import Final

from cix.source.diagnostics import Diagnostic
from cix.source.files import FileError
from cix.source.languages import CIX
from cix.source.limits import allow_full_nesting
from cix.source.lines import LineIndex
from cix.workspace.document import Change, Document
from cix.workspace.files import Buffer, Files, canonical
from cix.workspace.includes import IncludeGraph
from cix.workspace.name_directory import NameDirectory
from cix.workspace.pool import Pool
from cix.workspace.projects import Projects
from cix.workspace.settings import DEFAULTS, Settings
from cix.workspace.unit import Unit

# How many paths may be watched to no purpose, besides one for each that is needed.
_SPARE_PATHS: Final = 200
_MOST_CHUNKS_FREED_AT_ONCE: Final = 500


def _hand_over(discard: Callable[[object], None] | None, garbage: object, chunks: int) -> None:
    if discard is not None and chunks > _MOST_CHUNKS_FREED_AT_ONCE:
        discard(garbage)


class Workspace:
    def __init__(self, settings: Settings | None = None, discard: Callable[[object], None] | None = None) -> None:
        """`discard` is handed each large unit and document that is no longer needed, to free it later."""
        allow_full_nesting()
        self._discard: Final = partial(_hand_over, discard)
        self.files: Final = Files()
        # Counts the edits that may have moved an untouched chunk's columns in UTF-8 or UTF-16, but not in code points.
        self.width_changes = 0
        # Counts the changes on disk that have been taken in.
        self.disk_changes = 0
        self._settings = settings or Settings()
        self._projects: Final = Projects(self.files)
        self._graph: Final = IncludeGraph(self.files, self._include_folders)
        self.directory: Final = NameDirectory(self.files, self.is_known)
        self._pool: Final = Pool(self.files, self._graph, self._projects, self._discard)
        self._made_when_tidied = 0
        self._change_count = 0
        # The root that the user has chosen for a file.
        self._choices: Final[dict[str, str]] = {}
        # The settings that the user has chosen for one program, by its root.
        self._overrides: Final[dict[str, Settings]] = {}
        self._needed_paths: int | None = None
        # The files that may read differently since `take_changes`. None stands for all.
        self._changed: set[str] | None = set()

    # Questions.

    @property
    def generation(self) -> int:
        """Goes up whenever a document or a unit that was given out may have changed or been freed."""
        return self._change_count + self._pool.freed

    def unit(self, path: str, settings: Settings | None = None) -> Unit:
        """The unit in which the file is viewed: the chosen program's, or the first. Raises `FileError`.

        `settings` lie over the usual ones. Only those that change its meaning or its diagnostics give another unit.
        """
        if path not in self.files.documents:
            path = canonical(path)
        roots, chosen = self.possible_roots(path), self._choices.get(path)
        for root in [chosen, *roots] if chosen is not None and chosen in roots else roots:
            unit = self.unit_of_root(root, settings)
            if unit.document(path) is not None:  # A conditional may leave the include out.
                return unit
        return self.unit_of_root(path, settings)

    def unit_of_root(self, path: str, settings: Settings | None = None) -> Unit:
        """The unit that starts at this file, whoever includes it. Raises `FileError`."""
        unusual = self._unusual(path, settings)
        if unusual is not None:
            return self._pool.spare(path, unusual)
        return self._pool.existing(path) or self._pool.add(path, self.settings_for(path))

    def visit(self, root: str) -> Unit:
        """A program's unit, which may be a shared one, and so is valid until the next visit. Raises `FileError`."""
        return self._pool.existing(root) or self._pool.lend(root, self.settings_for(root)) or self.unit_of_root(root)

    def borrow(self, root: str, settings: Settings | None) -> Unit:
        """Like `visit`, but for any settings, and valid until the next borrowing. It never takes a visitor's unit."""
        unusual = self._unusual(root, settings)
        if unusual is not None:
            return self._pool.lend(root, unusual, is_spare=True) or self._pool.spare(root, unusual)
        unit = self._pool.existing(root) or self._pool.lend(root, self.settings_for(root), is_spare=True)
        return unit or self.unit_of_root(root)

    def consult(self, root: str, settings: Settings) -> Unit:
        """A file's unit with exactly these settings. The last few outlast `tidy`, for use at every keystroke."""
        return self._pool.consult(root, settings)

    def _unusual(self, root: str, settings: Settings | None) -> Settings | None:
        """Lays settings over the root's usual ones. Gives None if the usual unit would do."""
        if settings is None:
            return None
        usual = self.settings_for(root)
        settings = settings.over(usual)
        return None if settings.unit_key() == usual.unit_key() else settings

    def possible_roots(self, path: str) -> list[str]:
        """The roots of the programs that include the file, if only in an inactive branch. Makes no unit."""
        return self._graph.roots(path)

    def roots_revision(self) -> int:
        """Gives a number that changes whenever any file's `possible_roots` may have, or the known or the open files."""
        return self._graph.revision()

    def included_paths(self, path: str) -> set[str]:
        """A known or open file, and all that its text includes, directly or not."""
        return self._graph.below(path)

    def take_changes(self) -> set[str] | None:
        """Gives the files that may read differently since the last call, or None if any may."""
        changed, self._changed = self._changed, set()
        return changed

    def settings_for(self, path: str) -> Settings:
        usual, override = self._settings.over(self.project_settings(path)), self._overrides.get(path)
        return usual if override is None else override.over(usual)

    def project_settings(self, path: str) -> Settings:
        """What the file's `cix.toml` and the defaults come to, without an editor or a flag."""
        return self._projects.of(path).settings.over(DEFAULTS)

    def settings_mistakes(self, path: str) -> list[Diagnostic]:
        """What is wrong with the file's `cix.toml`. A unit has these among its own diagnostics."""
        return self._projects.of(path).diagnostics

    def is_known(self, path: str) -> bool:
        return path in self._graph.known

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

    def override(self, root: str, settings: Settings) -> None:
        """Lays settings over all others for one program, in place of any that were."""
        if not settings.equals(self._overrides.get(root) or Settings()):
            self._overrides[root] = settings
            self._start_afresh()

    def choose_root(self, path: str, root: str | None) -> None:
        """Has a file viewed in that program, for as long as the program holds it; or, with None, in the first again."""
        if root is None:
            self._choices.pop(path, None)
        else:
            self._choices[path] = root

    def set_known(self, paths: list[str]) -> bool:
        """The files, besides the open ones, among which a file's root is looked for. Gives whether they changed."""
        self.directory.outdate(self._graph.known.symmetric_difference(paths))
        has_changed = self._graph.set_known(set(paths))
        self._change_count += has_changed
        return has_changed

    def open(self, path: str, text: str) -> Document:
        """Opens a file as Cix source, or replaces its text. From now on this text, and not the disk, is the file."""
        path = canonical(path)
        if not self.files.is_open_source(path):
            self.files.buffers[path] = Buffer(CIX, 0)
            self.directory.outdate([path])
            self._graph.forget(path)
        document = self.files.documents.get(path)
        if document is None:
            document = self.files.documents[path] = Document(path, text)
            self._note_came_or_went({path})
        elif text != document.text():
            self._note_change(document, document.replace(text))
        self._graph.doubt(path)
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
            self._graph.forget(path)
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
        if buffer is not None:
            if buffer.language == CIX:
                self.disk_changed(path)
            self._graph.forget(path)

    def disk_changed(self, *paths: str) -> None:
        """The files were created, changed or deleted."""
        self.disk_changes += len(paths)
        self.directory.outdate(paths)
        others = {path for path in paths if not self.files.is_open_source(path) and not self._read_again(path)}
        has_alias = not self.files.aliases.isdisjoint(others)
        for path in others:
            if path in self.files.documents:
                self._discard(self.files.documents[path], len(self.files.documents[path].chunks))
            self.files.forget(path)
        self._pool.free(others)
        if any(self._projects.depends_on(path) for path in others):
            self._start_afresh()
        elif has_alias:
            self._note_files_changed()
        elif others:
            self._note_came_or_went(others)

    def reread(self, paths: list[str]) -> bool:
        """Takes in every change on disk to the closed files among these, and gives whether there was any."""
        stale = [path for path in paths if not self.files.is_open_source(path) and self.files.is_stale(path)]
        self.disk_changed(*stale)
        return len(stale) > 0

    def keep_only(self, roots: set[str]) -> None:
        """Frees the units of all other roots."""
        self._pool.keep_only(roots)

    def free_spare_units(self) -> None:
        """Frees all but the last few units that were made for other settings than the usual ones."""
        self._pool.free_spare_units()

    def is_untidy(self) -> bool:
        """Says whether `tidy` may have work to do, even if the roots and their files are the same as last time."""
        return self._pool.made != self._made_when_tidied or self._have_paths_doubled()

    def tidy(self, roots: set[str], held: Iterable[str] = ()) -> bool:
        """Frees all that these roots, which are up to date, do not need. If True, ask for their units again soon.

        `held` are the files of those that were only visited.

        Each keystroke in an `#include` names another path to watch. Once their number has doubled, all are forgotten
        that hold no document, and the units ask again about theirs.
        """
        self.files.forget_read_ahead()
        self.keep_only(roots)
        self.free_spare_units()
        self._made_when_tidied = self._pool.made
        if self._needed_paths is None:
            self._needed_paths = self.files.watched_count()
        used = self.files.open_sources().union(held, [document.path for document in self.files.listeners])
        for path in self.files.documents.keys() - used:
            # It is still watched, since the include graph may rest on it.
            document = self.files.documents.pop(path)
            self._discard(document, len(document.chunks))
            self._change_count += 1
        if not self._have_paths_doubled():
            return False
        for path in self.files.watched_paths():
            if path not in self.files.documents and not self._projects.depends_on(path):
                self.files.forget(path)
        self._note_files_changed()
        self._needed_paths = None
        return True

    def _have_paths_doubled(self) -> bool:
        return self._needed_paths is not None and self.files.watched_count() > 2 * self._needed_paths + _SPARE_PATHS

    def _read_again(self, path: str) -> bool:
        """Brings a file's document up to date with the disk. Fails if it has none, or is no longer there."""
        document = self.files.documents.get(path)
        if document is None or canonical(path) != path:  # It has become a link, or its name has changed case.
            return False
        self.files.forget_reading(path)
        try:
            self._note_change(document, document.replace(self.files.read(path)))
        except FileError:
            return False
        self._graph.doubt(path)  # Its includes may have been read from an older text than the document's.
        return True

    def _note_change(self, document: Document, change: Change) -> None:
        self._change_count += 1
        for listener in self.files.listeners.get(document, ()):
            listener.note_change(document, change)
        self.directory.outdate([document.path])
        if self._changed is not None and (change.removed or change.added):
            self._changed.add(document.path)
        chunks = change.removed + change.added
        if any("#include" in chunk.directives for chunk in chunks):
            self._graph.doubt(document.path)
        if any(not (chunk.text.isascii() or chunk.text.endswith(("\n", "\r"))) for chunk in chunks):
            self.width_changes += 1

    def _note_came_or_went(self, paths: set[str]) -> None:
        """Has those includes resolved again that may lead to one of these files."""
        self._change_count += 1
        includers = self.files.forget_includes_at(paths)
        for path in paths:
            self._graph.forget(path)
        for path in includers:
            self._graph.doubt(path)
            document = self.files.documents.get(path)
            for listener in () if document is None else self.files.listeners.get(document, ()):
                listener.note_files_changed()
        if self._changed is not None:
            self._changed.update(paths, includers)

    def _note_files_changed(self) -> None:
        self._change_count += 1
        for listeners in self.files.listeners.values():
            for listener in listeners:
                listener.note_files_changed()
        self.files.forget_includes()
        self._graph.forget_all()
        self._changed = None

    def _start_afresh(self) -> None:
        self.keep_only(set())
        self._pool.free_consulted()
        self._projects.forget()
        self._note_files_changed()

    def _include_folders(self, path: str) -> list[str]:
        return self.settings_for(path).include_folders
