"""The documents of a workspace: editors' unsaved buffers laid over the disk.

A path here is canonical, so that a file is one file however it was reached. A buffer with no file
behind it goes by any name that is not an absolute path.
"""

from __future__ import annotations

import os
import unicodedata
from abc import abstractmethod
from contextlib import suppress
from typing import Final

import cix.library
from cix.source.files import FileError, read_text
from cix.source.languages import CIX
from cix.source.lines import Line, LineIndex
from cix.source.locations import Location
from cix.workspace.document import Change, Document

LIBRARY: Final = os.path.realpath(os.path.dirname(str(cix.library.__file__)))
# What the path of each of its files starts with.
STANDARD_LIBRARY: Final = os.path.join(LIBRARY, "std", "")

_Stamp = tuple[int, int, int, int]
_ABSENT: Final = (-1, -1, -1, -1)
# Equal to no file's stamp.
_OUTDATED: Final = (-2, -2, -2, -2)


def canonical(path: str) -> str:
    try:
        return _as_stored(os.path.realpath(path)) if os.path.isabs(path) else path
    except (OSError, ValueError):
        return path


def _as_stored(path: str) -> str:
    """Spells each name in a path as its folder lists it, wherever the disk takes other spellings too."""
    names: list[str] = []
    folder, name = os.path.split(path)
    while name:
        names.append(_stored_name(folder, name))
        folder, name = os.path.split(folder)
    return os.path.join(folder, *reversed(names))


def _stored_name(folder: str, name: str) -> str:
    # One look tells most disks that mind the case, and no folder is listed there.
    if not name.isascii() or (name.swapcase() != name and os.path.lexists(os.path.join(folder, name.swapcase()))):
        with suppress(OSError):
            listed = os.listdir(folder)
            if name not in listed and os.path.lexists(os.path.join(folder, name)):
                folded = _folded(name)
                return next((other for other in listed if _folded(other) == folded), name)
    return name


def _folded(name: str) -> str:
    """Folds a name's case, and splits its accents off, since macOS tells neither apart."""
    return unicodedata.normalize("NFD", name).casefold()


def is_inside(path: str, folder: str) -> bool:
    return path.startswith(os.path.join(folder, ""))


def portable_name(path: str, folder: str) -> str:
    """A file's name in generated code, which must not depend on where the project or Cix itself is kept."""
    if path.startswith(STANDARD_LIBRARY):
        return "<" + path[len(LIBRARY) + 1 :].replace(os.sep, "/") + ">"
    if not os.path.isabs(folder):
        return path
    try:
        return os.path.relpath(path, folder).replace(os.sep, "/")
    except ValueError:  # It is on another drive.
        return path


class Buffer:
    """A file that is open in an editor. The text of Cix source is its `Document`."""

    def __init__(self, language: str, version: int) -> None:
        self.language: Final = language
        # The editor's number for the present text.
        self.version = version
        # The text of any other language, such as assembly. No unit ever sees it.
        self.plain: LineIndex | None = None


class Listener:
    """Hears of changes to the documents that it has been added for."""

    @abstractmethod
    def note_change(self, document: Document, change: Change) -> None: ...

    @abstractmethod
    def note_files_changed(self) -> None: ...


class Files:
    def __init__(self) -> None:
        self.documents: Final[dict[str, Document]] = {}
        self.listeners: Final[dict[Document, set[Listener]]] = {}
        # The one record of what is open, with the buffer that was edited last at the end.
        self.buffers: Final[dict[str, Buffer]] = {}
        # Every path on disk that an answer has depended on, present or not, as it was then.
        self._stamps: Final[dict[str, _Stamp]] = {}
        # The hash of each text that was read. A stamp misses a change that falls within one tick of the disk's clock.
        self._hashes: Final[dict[str, int]] = {}
        # The paths whose last reading failed.
        self.unreadable: Final[set[str]] = set()
        # The texts that `read_ahead` has kept.
        self._read_ahead: Final[dict[str, str]] = {}
        # The canonical path of an include's name in a folder. Finding it asks the system about every folder above.
        self._resolved: Final[dict[tuple[str, str], str]] = {}
        # For each file, the paths at which its includes were looked for.
        self._searched: Final[dict[str, set[str]]] = {}
        # The paths that are watched only because they lead to another: through a link, or in another case.
        self.aliases: Final[set[str]] = set()
        # The last file without a buffer or a document that a line was asked of. More of its lines usually follow.
        self._quoted_file: tuple[str, _Stamp] = ("", _OUTDATED)
        self._quoted_lines = LineIndex("")

    def remove_listener(self, document: Document, listener: Listener) -> None:
        listeners = self.listeners.get(document, set())
        listeners.discard(listener)
        if not listeners:
            self.listeners.pop(document, None)

    def is_open_source(self, path: str) -> bool:
        """Whether the file is open as Cix, so that its document does not follow the disk."""
        buffer = self.buffers.get(path)
        return buffer is not None and buffer.language == CIX

    def open_sources(self) -> set[str]:
        return {path for path, buffer in self.buffers.items() if buffer.language == CIX}

    def version(self, path: str) -> int | None:
        """The editor's number for the file's text, if it is open."""
        buffer = self.buffers.get(path)
        return None if buffer is None else buffer.version

    def set_version(self, path: str, version: int) -> None:
        """Records that an open file has been edited."""
        buffer = self.buffers[path] = self.buffers.pop(path)
        buffer.version = version

    def plain_buffer(self, path: str) -> LineIndex | None:
        """The text of a file that is open in another language than Cix."""
        buffer = self.buffers.get(path)
        return None if buffer is None else buffer.plain

    def document(self, path: str) -> Document:
        """The file's document, which is read from the disk if need be. Raises `FileError`."""
        document = self.documents.get(path)
        if document is None:
            text = self._read_ahead.pop(path, None)
            # Others may have read it during a pause.
            document = self.documents.setdefault(path, Document(path, self.read(path) if text is None else text))
        return document

    def read_ahead(self, path: str) -> str:
        """The text on disk, which is kept a while in case its document is wanted next. Raises `FileError`."""
        text = self._read_ahead[path] = self.read(path)
        return text

    def forget_read_ahead(self) -> None:
        self._read_ahead.clear()

    def read(self, path: str) -> str:
        """The text on disk. Raises `FileError`."""
        self._read_ahead.pop(path, None)
        # Answers may rest on an earlier reading, so its record stands until `forget_reading`.
        self._stamps.setdefault(path, _stamp(path))
        try:
            text = read_text(path)
        except FileError:
            self.unreadable.add(path)
            raise
        self.unreadable.discard(path)
        if self._hashes.setdefault(path, hash(text)) != hash(text):
            self._stamps[path] = _OUTDATED
        return text

    def plain_text(self, path: str) -> str:
        """The text of a file that is no Cix source: its buffer, if it is open. Raises `FileError`."""
        buffer = self.plain_buffer(path)
        return read_text(path) if buffer is None else buffer.text

    def line_text(self, location: Location) -> str:
        """The first line of a location, in a file of any language. Empty if there is no such line."""
        return self.line(location.path, location.line).text

    def line(self, path: str, number: int) -> Line:
        buffer = self.plain_buffer(path)
        if buffer is not None:
            return buffer.line(number)
        document = self.documents.get(path)
        if document is not None:
            return document.line(number)
        stamp = _stamp(path)
        if (path, stamp) != self._quoted_file:
            try:
                self._quoted_file, self._quoted_lines = (path, stamp), LineIndex(read_text(path))
            except FileError:
                return Line("")
        return self._quoted_lines.line(number)

    def exists(self, path: str) -> bool:
        if path in self.documents:
            return True
        if path not in self._stamps:
            self._stamps[path] = _stamp(path)
        return self._stamps[path] != _ABSENT

    def find_include(self, name: str, includer: str, folders: list[str]) -> str | None:
        beside = [os.path.dirname(includer)] if os.path.isabs(includer) else []
        for folder in [*beside, *folders, LIBRARY]:
            path = self._resolved.get((folder, name))
            if path is None:
                path = self._resolved[folder, name] = self._resolve(os.path.join(folder, name.replace("\\", "/")))
            self._searched.setdefault(includer, set()).add(path)
            if self.exists(path):
                return path
        return None

    def _resolve(self, spelled: str) -> str:
        """Gives the canonical path. One through a link is watched as it is spelled too, since the link may change."""
        path = canonical(spelled)
        if path not in (spelled, os.path.normpath(spelled)):
            self.aliases.add(spelled)
            self._stamps.setdefault(spelled, _stamp(spelled))
        return path

    def forget_includes(self) -> None:
        self._resolved.clear()
        self._searched.clear()

    def forget_includes_at(self, paths: set[str]) -> list[str]:
        """Has includes resolved afresh, and gives the files that have looked for one at any of these paths."""
        self._resolved.clear()
        return [includer for includer, searched in self._searched.items() if not searched.isdisjoint(paths)]

    def is_watched(self, path: str) -> bool:
        return path in self._stamps

    def watched_paths(self) -> list[str]:
        return list(self._stamps)

    def watched_count(self) -> int:
        return len(self._stamps)

    def has_changed(self, path: str) -> bool:
        """Whether the file's stamp has changed: quick, but it may miss a change."""
        return path in self._stamps and self._stamps[path] != _stamp(path)

    def is_stale(self, path: str) -> bool:
        """Whether the file has changed, by its stamp or by its text."""
        if self.has_changed(path):
            return True
        try:
            return path in self._hashes and self._hashes[path] != hash(read_text(path))
        except FileError:
            return True

    def forget_reading(self, path: str) -> None:
        self._stamps.pop(path, None)
        self._hashes.pop(path, None)
        self._read_ahead.pop(path, None)
        self.unreadable.discard(path)

    def forget(self, path: str) -> None:
        self.documents.pop(path, None)
        self._searched.pop(path, None)
        self.aliases.discard(path)
        self.forget_reading(path)


def _stamp(path: str) -> _Stamp:
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return _ABSENT
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino
