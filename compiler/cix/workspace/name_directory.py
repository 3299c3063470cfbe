"""Which of the workspace's files may declare each top-level name, so that a look-up need not visit them all."""

from __future__ import annotations

from bisect import bisect_left, insort
from collections.abc import Callable, Iterable
from typing import Final

from cix.source.files import FileError
from cix.source.names import NameIndex
from cix.source.steps import Steps
from cix.workspace.configurations.surveys import ANY_NAME, Outline
from cix.workspace.files import LIBRARY, Files, is_inside

_CHUNKS_A_STEP: Final = 50


class NameDirectory:
    """An index from names to files.

    An edit only marks its file as outdated. It is read again when someone needs it, or has time to spare.
    """

    def __init__(self, files: Files, is_known: Callable[[str], bool]) -> None:
        self._files: Final = files
        self._is_known: Final = is_known
        self._by_file: Final[dict[str, set[str]]] = {}
        # For each name, the paths in order.
        self.declarers: Final[dict[str, list[str]]] = {}
        # For each name, the declarers that can be included, since they have no `main`; and an index of those names.
        self.offerers: Final[dict[str, list[str]]] = {}
        self.offered: Final = NameIndex()
        # Each file that may have changed, with the time of its last change.
        self.outdated: Final[dict[str, int]] = {}
        self._clock = 0

    def outdate(self, paths: Iterable[str]) -> None:
        self._clock += 1
        for path in paths:
            self.outdated[path] = self._clock

    def read(self, path: str) -> Steps[None]:
        """Brings a file's entries up to date, unless it changes again in a pause."""
        changed_at = self.outdated.get(path)
        names: set[str] = set()
        if changed_at is not None and (self._is_known(path) or self._files.is_open_source(path)):
            try:
                chunks = [] if is_inside(path, LIBRARY) else self._files.document(path).chunks.copy()
            except FileError:
                chunks = []
            for start in range(0, len(chunks), _CHUNKS_A_STEP):
                for chunk in chunks[start : start + _CHUNKS_A_STEP]:
                    names.update(Outline(chunk).declared)
                yield
        if changed_at is not None and self.outdated.get(path) == changed_at:
            del self.outdated[path]
            self._record(path, names - {ANY_NAME})

    def _record(self, path: str, names: set[str]) -> None:
        former = self._by_file.pop(path, set())
        if names:
            self._by_file[path] = names
        _replace(self.declarers, path, former, names)
        for name in _replace(self.offerers, path, _offered(former), _offered(names)):
            self.offered.set_present(name, name in self.offerers)


def _offered(names: set[str]) -> set[str]:
    return set() if "main" in names else names


def _replace(table: dict[str, list[str]], path: str, old: set[str], new: set[str]) -> set[str]:
    """Files a path under other names, and gives those that differ."""
    for name in old - new:
        del table[name][bisect_left(table[name], path)]
        if not table[name]:
            del table[name]
    for name in new - old:
        insort(table.setdefault(name, []), path)
    return old ^ new
