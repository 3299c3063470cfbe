"""Interfaces that cannot be worked out until another is: a struct inside a struct, or a constant in a constant."""

from __future__ import annotations

from heapq import heappop, heappush
from typing import Final

from cix.workspace.parts import Item


class Worklist:
    """The items whose interfaces are being worked out.

    An item waits for the first other that it lacks, so the cycles do not depend on where the work began.
    """

    def __init__(self) -> None:
        # Whether every name's first item has been admitted.
        self.holds_all = False
        self._needs: Final[dict[Item, Item]] = {}
        self._waiters: Final[dict[Item, list[Item]]] = {}
        # An item starts again after each wait. Those that have done so most go last, when little is left to wait for.
        self._waits: Final[dict[Item, int]] = {}
        self._ready: Final[list[tuple[int, int, Item]]] = []
        self._tickets = 0
        self._newcomers: Final[list[Item]] = []

    def admit(self, item: Item) -> None:
        """Makes the item ready for a first attempt, unless it is done or has been admitted before."""
        if item.interface is None and item not in self._waits:
            self._waits[item] = 0
            self._make_ready(item)

    def wait(self, item: Item, needed: Item) -> int:
        """Has an item wait for another, and gives the number of times that it has waited."""
        self.admit(needed)
        self._needs[item] = needed
        self._waiters.setdefault(needed, []).append(item)
        self._waits[item] += 1
        self._newcomers.append(item)
        return self._waits[item]

    def release(self, done: Item) -> None:
        if done in self._waiters:
            for item in self._waiters.pop(done):
                if self._needs.pop(item, None) is not None:
                    self._make_ready(item)

    def take_ready(self) -> Item | None:
        return heappop(self._ready)[2] if self._ready else None

    def take_cycles(self) -> list[list[Item]]:
        """Removes and gives the cycles among the waiting items.

        When none is ready, all that still wait do so for one of these.
        """
        cycles: list[list[Item]] = []
        seen: set[Item] = set()
        for item in self._newcomers:
            path: list[Item] = []
            while item in self._needs and item not in seen:
                seen.add(item)
                path.append(item)
                item = self._needs[item]
            if item in path:
                cycles.append(path[path.index(item) :])
        self._newcomers.clear()
        for member in [member for cycle in cycles for member in cycle]:
            del self._needs[member]
        return cycles

    def _make_ready(self, item: Item) -> None:
        self._tickets += 1
        heappush(self._ready, (self._waits[item], self._tickets, item))
