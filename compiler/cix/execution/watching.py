"""Says how variables have changed, at a cost that goes by what was written to them."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from typing import Final

from cix.execution.values import MAX_PARTS_SHOWN, Values
from cix.semantics.types import Type
from cix.targets.machine import Memory

# Memory is remembered in pieces of this many bytes or cells, so that one change copies no more than that.
_PIECE: Final = 256


class Watch:
    """One variable, and what it held when its changes were last taken. `depth` is that of its call, or -1."""

    def __init__(self, values: Values, name: str, type: Type, address: int, depth: int) -> None:
        self.start: Final = address
        self.end: Final[int] = address + values.size_of(type)
        self.depth: Final = depth
        self._values: Final = values
        self._name: Final = name
        self._type: Final = type
        self._seen: Final[list[Memory]] = [self._read(at) for at in range(address, self.end, _PIECE)]
        self._written: Final[set[int]] = set()

    def whole(self) -> str:
        return f"{self._name} = {self._values.show_at(self.start, self._type)}"

    def note_write(self, written: range) -> None:
        first, last = max(written.start, self.start) - self.start, min(written.stop, self.end) - 1 - self.start
        self._written.update(range(first // _PIECE, last // _PIECE + 1))

    def take_changes(self) -> list[str]:
        """Such as `points[2].x = 7`, for the first few scalars that differ from the last time."""
        changes: dict[str, str] = {}
        for piece in sorted(self._written):
            before, now = self._seen[piece], self._read(self.start + piece * _PIECE)
            self._seen[piece] = now
            at = _next_difference(before, now, 0)
            while at < len(now) and len(changes) <= MAX_PARTS_SHOWN:
                offset = piece * _PIECE + at
                part = self._values.parts(self._name, self._type, offset, offset + 1, 1)[0]
                changes[part.name] = self._values.show_at(self.start + part.offset, part.type)
                at = _next_difference(before, now, part.offset + self._values.size_of(part.type) - piece * _PIECE)
        self._written.clear()
        shown = [f"{name} = {value}" for name, value in changes.items()]
        return shown if len(shown) <= MAX_PARTS_SHOWN else [*shown[:MAX_PARTS_SHOWN], "..."]

    def _read(self, address: int) -> Memory:
        return self._values.machine.read(address, min(_PIECE, self.end - address))


class Watches:
    """The watched variables by address. No two overlap."""

    def __init__(self) -> None:
        self._starts: Final[list[int]] = []
        self._watches: Final[list[Watch]] = []

    def add(self, watch: Watch) -> None:
        index = bisect_right(self._starts, watch.start)
        self._starts.insert(index, watch.start)
        self._watches.insert(index, watch)

    def remove(self, watch: Watch) -> None:
        index = self._watches.index(watch, bisect_left(self._starts, watch.start))
        del self._starts[index], self._watches[index]

    def touched_by(self, written: range) -> list[Watch]:
        first = max(bisect_right(self._starts, written.start) - 1, 0)
        near = self._watches[first : bisect_left(self._starts, written.stop)]
        return [watch for watch in near if watch.end > written.start]


def _next_difference(before: Memory, now: Memory, start: int) -> int:
    """The first index from `start` on at which the two differ, by binary search; or else their length."""
    low, high = start, len(now)
    if before[low:] == now[low:]:
        return high
    while high - low > 1:
        middle = (low + high) >> 1
        if before[low:middle] == now[low:middle]:
            low = middle
        else:
            high = middle
    return low
