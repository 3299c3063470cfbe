"""Which files include which, by their text alone: how a file finds the root in whose context it is checked."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from typing import Final

from cix.source.files import FileError
from cix.syntax.tokens import PATH
from cix.workspace.files import Files, canonical

_INCLUDE: Final = re.compile(r"#[ \t]*(?i:include)")
_SKIPPED_FOLDERS: Final = frozenset(["node_modules", "__pycache__", "site-packages"])
# A workspace may be a whole home folder, and the search must still end soon.
_MAX_FOLDERS: Final = 5_000


class IncludeGraph:
    def __init__(self, files: Files, include_folders: Callable[[str], list[str]]) -> None:
        self._files: Final = files
        self._include_folders: Final = include_folders
        self._includes: Final[dict[str, list[str]]] = {}
        self._includers: dict[str, list[str]] | None = None
        self._roots: Final[dict[str, list[str]]] = {}
        self.known: set[str] = set()

    def set_known(self, paths: set[str]) -> None:
        """The graph has these files, the open ones, and all that they include."""
        if paths != self.known:
            self.known = paths
            self._forget_roots()

    def forget(self, path: str) -> None:
        """The file's includes may have changed, or whether it is open."""
        self._includes.pop(path, None)
        self._forget_roots()

    def forget_all(self) -> None:
        self._includes.clear()
        self._forget_roots()

    def roots(self, path: str) -> list[str]:
        """The files that include it, directly or not, and are not included themselves; sorted by path."""
        roots = self._roots.get(path)
        if roots is None:
            roots = self._roots[path] = self._find_roots(path)
        return roots

    def _forget_roots(self) -> None:
        self._includers = None
        self._roots.clear()

    def _find_roots(self, path: str) -> list[str]:
        if self._includers is None:
            self._includers = self._reverse_edges(self.known | self._files.open_paths)
        found = {path}
        pending = [path]
        while pending:
            for includer in self._includers.get(pending.pop(), []):
                if includer not in found:
                    found.add(includer)
                    pending.append(includer)
        return sorted([other for other in found if other != path and other not in self._includers])

    def _reverse_edges(self, known: set[str]) -> dict[str, list[str]]:
        includers: dict[str, list[str]] = {}
        pending = list(known)
        while pending:
            path = pending.pop()
            if path not in self._includes:
                self._includes[path] = self._read_includes(path)
            for included in self._includes[path]:
                if included not in includers and included not in known:
                    pending.append(included)
                includers.setdefault(included, []).append(path)
        return includers

    def _read_includes(self, path: str) -> list[str]:
        try:
            if path not in self._files.documents and not _INCLUDE.search(self._files.preview(path)):
                return []
            document = self._files.document(path)
        except FileError:
            return []
        chunks = [chunk for chunk in document.chunks if "#include" in chunk.directives]
        names = [token.text[1:-1] for chunk in chunks for token in chunk.tokens if token.kind == PATH]
        found = [self._files.find_include(name, path, self._include_folders(path)) for name in names]
        return [included for included in found if included is not None and included != path]


def source_files(folder: str, is_recursive: bool) -> list[str]:
    paths: list[str] = []
    folders = [folder]
    index = 0
    while index < min(len(folders), _MAX_FOLDERS):
        try:
            with os.scandir(folders[index]) as entries:
                for entry in entries:
                    if entry.name.endswith(".cix") and entry.is_file():
                        paths.append(canonical(entry.path))
                    elif is_recursive and entry.is_dir(follow_symlinks=False) and not _is_skipped(entry.name):
                        folders.append(entry.path)
        except OSError:
            pass  # A folder that has vanished, or may not be read, holds no source for us.
        index += 1
    return paths


def _is_skipped(name: str) -> bool:
    return name.startswith(".") or name in _SKIPPED_FOLDERS
