"""The items of a unit that are waiting to be checked, or to be analysed."""

from __future__ import annotations

from typing import Final

from cix.workspace.parts import Item, Twins


class Backlog:
    """The items that are waiting, kept by file so that the one on the screen can go first."""

    def __init__(self) -> None:
        self.count = 0
        self._by_path: Final[dict[str, dict[Item, None]]] = {}

    def copy_from(self, other: Backlog, twins: Twins) -> None:
        for item in other.items():
            self.add(twins[item])

    def add(self, item: Item) -> None:
        items = self._by_path.get(item.path)
        if items is None:
            items = self._by_path[item.path] = {}
        if item not in items:
            items[item] = None
            self.count += 1

    def discard(self, item: Item) -> None:
        items = self._by_path.get(item.path)
        if items is not None and item in items:
            del items[item]
            self.count -= 1
            if not items:
                del self._by_path[item.path]

    def __contains__(self, item: Item) -> bool:
        items = self._by_path.get(item.path)
        return items is not None and item in items

    def has(self, path: str | None) -> bool:
        """Says whether an item of that file is waiting; or, with None, one of any file."""
        return self.count > 0 if path is None else path in self._by_path

    def of_file(self, path: str) -> list[Item]:
        return list(self._by_path.get(path, ()))

    def only(self, path: str) -> Item | None:
        """Gives the item of that file, if just one is waiting."""
        return self.peek(path) if len(self._by_path.get(path, ())) == 1 else None

    def take(self, path: str | None) -> Item:
        """Removes and gives a waiting item of that file; or, with None, of any file."""
        path, items = self._by_path.popitem() if path is None else (path, self._by_path.pop(path))
        item = items.popitem()[0]
        if items:
            self._by_path[path] = items
        self.count -= 1
        return item

    def peek(self, path: str | None) -> Item:
        """Gives the item that `take` would, and leaves it waiting."""
        item = self.take(path)
        self.add(item)
        return item

    def items(self) -> list[Item]:
        return [item for items in self._by_path.values() for item in items]
