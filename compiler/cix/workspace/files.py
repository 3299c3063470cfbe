"""The documents of a workspace: editors' unsaved buffers laid over the disk.

A path here is canonical, so that a file is one file however it was reached. A buffer with no file
behind it goes by any name that is not an absolute path.
"""

from __future__ import annotations

import os
from typing import Final

import cix.library
from cix.source.files import FileError, read_text
from cix.source.lines import LineIndex, split_lines
from cix.source.locations import Location
from cix.workspace.document import Document

LIBRARY: Final = os.path.realpath(os.path.dirname(str(cix.library.__file__)))
# What the path of each of its files starts with.
STANDARD_LIBRARY: Final = os.path.join(LIBRARY, "std", "")


def canonical(path: str) -> str:
    try:
        return os.path.realpath(path) if os.path.isabs(path) else path
    except (OSError, ValueError):
        return path


class Files:
    def __init__(self) -> None:
        self.documents: Final[dict[str, Document]] = {}
        self.open_paths: Final[set[str]] = set()
        # The open buffers that are no Cix source, such as assembly. No unit ever sees these.
        self.plain_buffers: Final[dict[str, LineIndex]] = {}
        # Every path on disk that an answer has depended on, present or not, as it was then.
        self._stamps: Final[dict[str, tuple[int, int, int]]] = {}

    def document(self, path: str) -> Document:
        """Raises `FileError`."""
        document = self.documents.get(path)
        if document is None:
            document = self.documents[path] = Document(path, self.read(path))
        return document

    def read(self, path: str) -> str:
        """The text on disk. Raises `FileError`."""
        self._stamps[path] = _stamp(path)
        return read_text(path)

    def plain_text(self, path: str) -> str:
        """Of a file that is no Cix source: its buffer, if it is open. Raises `FileError`."""
        buffer = self.plain_buffers.get(path)
        return read_text(path) if buffer is None else buffer.text

    def line_text(self, location: Location) -> str:
        """Also for files that are no Cix source, such as the settings."""
        buffer = self.plain_buffers.get(location.path)
        if buffer is not None:
            return buffer.line_text(location.line) if location.line < len(buffer.starts) else ""
        document = self.documents.get(location.path)
        if document is not None:
            return document.line_text(location.line)
        try:
            lines = split_lines(read_text(location.path))
        except FileError:
            return ""
        return lines[location.line] if location.line < len(lines) else ""

    def exists(self, path: str) -> bool:
        if path in self.documents:
            return True
        if path not in self._stamps:
            self._stamps[path] = _stamp(path)
        return self._stamps[path] != _ABSENT

    def find_include(self, name: str, includer: str, folders: list[str]) -> str | None:
        beside = [os.path.dirname(includer)] if os.path.isabs(includer) else []
        for folder in [*beside, *folders, LIBRARY]:
            path = canonical(os.path.join(folder, name.replace("\\", "/")))
            if self.exists(path):
                return path
        return None

    def watched_paths(self) -> list[str]:
        return list(self._stamps)

    def watched_count(self) -> int:
        return len(self._stamps)

    def has_changed(self, path: str) -> bool:
        return path in self._stamps and self._stamps[path] != _stamp(path)

    def forget(self, path: str) -> None:
        self.documents.pop(path, None)
        self._stamps.pop(path, None)


_ABSENT: Final = (-1, -1, -1)


def _stamp(path: str) -> tuple[int, int, int]:
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return _ABSENT
    return status.st_mtime_ns, status.st_size, status.st_ino
