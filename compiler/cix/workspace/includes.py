"""Which files include which, by their text alone: how a file finds the root in whose context it is checked."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Final

from cix.source.files import FileError
from cix.source.interrupts import Unbroken
from cix.syntax.lexing.tokens import PATH
from cix.workspace.files import Files

_INCLUDE: Final = re.compile(r"#[ \t]*(?i:include)")


class IncludeGraph:
    def __init__(self, files: Files, include_folders: Callable[[str], list[str]]) -> None:
        self._files: Final = files
        self._include_folders: Final = include_folders
        self._includes: Final[dict[str, list[str]]] = {}
        self._includers: dict[str, list[str]] | None = None
        self._roots: Final[dict[str, list[str]]] = {}
        self.known: set[str] = set()
        # The files whose includes may have changed.
        self._doubted: Final[set[str]] = set()
        self._revision = 0

    def revision(self) -> int:
        """Gives a number that changes whenever the graph does."""
        self._edges()
        return self._revision

    def set_known(self, paths: set[str]) -> bool:
        """Sets the files of the workspace.

        The graph has these files, the open ones, and all that they include. Gives whether they are other ones.
        """
        if paths == self.known:
            return False
        self.known = paths
        self._forget_roots()
        return True

    def paths(self) -> set[str]:
        return self.known.union(self._files.open_sources(), self._edges())

    def doubt(self, path: str) -> None:
        """Has a file's includes read again. Only if they lead elsewhere now is the rest worked out afresh."""
        if path in self._includes:
            self._doubted.add(path)

    def forget(self, path: str) -> None:
        """Forgets a file that has come or gone, or has been opened or closed."""
        self._includes.pop(path, None)
        self._forget_roots()

    def forget_all(self) -> None:
        self._includes.clear()
        self._forget_roots()

    def roots(self, path: str) -> list[str]:
        """The files that include it, directly or not, and are not included themselves; sorted by path.

        Of files that include one another, and that no other includes, the first counts as a root.
        """
        self._edges()
        roots = self._roots.get(path)
        if roots is None:
            roots = self._roots[path] = self._find_roots(path)
        return roots

    def below(self, path: str) -> set[str]:
        """The file, and all that it includes, directly or not."""
        self._edges()
        return _reachable([path], self._includes, None)

    def _forget_roots(self) -> None:
        self._revision += 1
        self._includers = None
        self._roots.clear()

    def _edges(self) -> dict[str, list[str]]:
        """Each included file's includers."""
        while self._doubted:
            path = self._doubted.pop()
            former = self._includes.pop(path, None)
            if former is not None and self._includers is not None:
                with Unbroken():
                    self._includes[path] = self._read_includes(path)
                if self._includes[path] != former:
                    self._forget_roots()
        if self._includers is None:
            self._includers = self._reverse_edges(self.known | self._files.open_sources())
        return self._includers

    def _find_roots(self, path: str) -> list[str]:
        includers = self._edges()
        if path not in includers:
            return []
        above = _reachable([path], includers, None)
        roots = [other for other in above if other != path and other not in includers]
        # Whatever these roots do not lead to lies in or below a cycle.
        rest = above - _reachable(roots, self._includes, above)
        for other in sorted(rest - {path}):
            if other in rest:
                below = _reachable([other], self._includes, above)
                ancestors = _reachable([other], includers, None)
                if ancestors <= below and path not in ancestors:
                    roots.append(other)
                    rest -= below
        return sorted(roots)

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
            if path not in self._files.documents and not _INCLUDE.search(self._files.read_ahead(path)):
                return []
            document = self._files.document(path)
        except FileError:
            return []
        chunks = [chunk for chunk in document.chunks if "#include" in chunk.directives]
        names = [token.text[1:-1] for chunk in chunks for token in chunk.tokens if token.kind == PATH]
        found = [self._files.find_include(name, path, self._include_folders(path)) for name in names]
        return [included for included in found if included is not None and included != path]


def _reachable(starts: list[str], edges: dict[str, list[str]], within: set[str] | None) -> set[str]:
    found = set(starts)
    pending = list(starts)
    while pending:
        for path in edges.get(pending.pop(), []):
            if path not in found and (within is None or path in within):
                found.add(path)
                pending.append(path)
    return found
