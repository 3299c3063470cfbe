"""An assembled program, ready to be loaded into its machine."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from typing import Final

from cix.semantics.platform import Platform
from cix.targets.checking.plan import CheckPlan


class Image:
    """Maps between a pc and a line of the assembly. Each target derives its own kind, which holds the code.

    A pc is what a label stands for on that machine: a byte's address, or a word's on the integer SPU.
    Lines count from 0. An image that was read from an executable file has no lines and no labels.
    """

    def __init__(self, platform: Platform, pcs: list[int], lines: list[int], end: int, labels: dict[str, int]) -> None:
        self.platform: Final = platform
        # Where each instruction starts, in rising order, and the line of each.
        self.pcs: Final = pcs
        self.lines: Final = lines
        # The pc after the last instruction.
        self.end: Final = end
        self.labels: Final = labels
        # The name of a label at each pc that has one.
        self.names: Final = {pc: name for name, pc in labels.items()}
        # The lines that read a number by Cix's rules, and whether each wants an int. See `Listing.reads`.
        self.reads: Final[dict[int, bool]] = {}
        # Set in a build that checks memory.
        self.plan: CheckPlan | None = None

    def read_only(self) -> list[tuple[int, int]]:
        """The start and the end of each part of the memory that a compiled program must not write."""
        return []

    def line_at(self, pc: int) -> int:
        """The line of the instruction that holds `pc`, or -1."""
        index = self._index_at(pc)
        return self.lines[index] if index >= 0 else -1

    def start_of(self, pc: int) -> int:
        """Where the instruction that holds `pc` starts, or `pc` itself if none does.

        The two differ on IronArc, where a conditional jump that is not taken runs its own operand as no-ops.
        """
        index = self._index_at(pc)
        return self.pcs[index] if index >= 0 else pc

    def pc_of(self, line: int) -> int:
        """The pc of the first instruction on the line or below it, or `end` if there is none."""
        index = bisect_left(self.lines, line)
        return self.pcs[index] if index < len(self.pcs) else self.end

    def _index_at(self, pc: int) -> int:
        return bisect_right(self.pcs, pc) - 1 if pc < self.end else -1
