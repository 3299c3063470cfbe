"""The ranges of addresses that stop a machine when its program writes to them."""

from __future__ import annotations

from bisect import bisect_right
from typing import Final, final


@final
class Watchpoints:
    """Answers by binary search, so neither the number of ranges nor their size slows a run."""

    def __init__(self) -> None:
        # Disjoint and in rising order.
        self._starts: list[int] = []
        self._ends: list[int] = []
        # The start and end of each watched stretch that was written since `take_hits`.
        self.hits: Final[list[tuple[int, int]]] = []

    def replace(self, ranges: list[range]) -> None:
        spans = _joined([(each.start, each.stop) for each in ranges if each])
        self._starts = [start for start, _ in spans]
        self._ends = [end for _, end in spans]

    def overlap(self, start: int, end: int) -> bool:
        if not self._starts:
            return False
        index = bisect_right(self._ends, start)
        return index < len(self._starts) and self._starts[index] < end

    def note_write(self, start: int, end: int) -> bool:
        """Adds the watched parts of a write to the hits, and says whether there were any."""
        first = index = bisect_right(self._ends, start)
        while index < len(self._starts) and self._starts[index] < end:
            self.hits.append((max(start, self._starts[index]), min(end, self._ends[index])))
            index += 1
        return index > first

    def take_hits(self) -> list[range]:
        if not self.hits:
            return []
        written = [range(start, end) for start, end in _joined(self.hits)]
        self.hits.clear()
        return written


def _joined(spans: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """Sorts spans, and joins those that touch or overlap."""
    joined: list[tuple[int, int]] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(end, joined[-1][1]))
        else:
            joined.append((start, end))
    return joined
