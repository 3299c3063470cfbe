"""Copy-on-write images of a memory, so that a snapshot costs what was written since the last one."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, final

_DIRECTORY_BITS: Final = 7
# About what Python spends on an entry of a dictionary, and on the header of a page.
_ENTRY_SIZE: Final = 40


@final
class Pages:
    """An immutable two-level page table. It lacks the pages that still hold what the machine started with.

    Tables share the directories and pages that they have in common, so comparing them goes by identity.
    """

    def __init__(self, directories: dict[int, dict[int, bytes]]) -> None:
        self._directories: Final = directories

    def get(self, number: int) -> bytes | None:
        directory = self._directories.get(number >> _DIRECTORY_BITS)
        return None if directory is None else directory.get(number)

    def updated(self, pages: dict[int, bytes]) -> Pages:
        directories = self._directories.copy()
        for key in {number >> _DIRECTORY_BITS for number in pages}:
            directories[key] = directories.get(key, {}).copy()
        for number, content in pages.items():
            directories[number >> _DIRECTORY_BITS][number] = content
        return Pages(directories)

    def unshared(self, other: Pages) -> dict[int, bytes]:
        """The pages that this table holds and `other` does not share."""
        pages: dict[int, bytes] = {}
        for key, directory in self._directories.items():
            theirs = other._directories.get(key, {})
            if theirs is not directory:
                for number, content in directory.items():
                    if theirs.get(number) is not content:
                        pages[number] = content
        return pages

    def size_beyond(self, other: Pages) -> int:
        """About how many bytes keeping this table takes, where `other` is kept anyway."""
        pages = self.unshared(other)
        copied = {number >> _DIRECTORY_BITS for number in pages}
        entries = len(self._directories) + len(pages) + sum([len(self._directories[key]) for key in copied])
        return sum([len(content) for content in pages.values()]) + entries * _ENTRY_SIZE


NO_PAGES: Final = Pages({})


@final
class PageJournal:
    """Knows which pages of a memory were written since it was last saved or restored. Its owner adds to `dirty`."""

    def __init__(self) -> None:
        self.dirty: Final[set[int]] = set()
        self._clean = NO_PAGES

    def save(self, read_page: Callable[[int], bytes]) -> Pages:
        if self.dirty:
            self._clean = self._clean.updated({number: read_page(number) for number in self.dirty})
            self.dirty.clear()
        return self._clean

    def restore(self, pages: Pages, write_page: Callable[[int, bytes | None], None]) -> None:
        """Writes each page that may differ from `pages`. None stands for the content that it started with."""
        self.dirty.update(pages.unshared(self._clean), self._clean.unshared(pages))
        for number in self.dirty:
            write_page(number, pages.get(number))
        self.dirty.clear()
        self._clean = pages
