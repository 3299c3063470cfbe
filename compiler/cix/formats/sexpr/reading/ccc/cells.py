"""What is known of each kind of storage. Kinds that one pointer may reach are merged, by union-find."""

from __future__ import annotations

from math import gcd
from typing import Final

SIZES: Final = {"b": 1, "s": 2, "p": 2, "l": 4, "f": 4, "q": 8, "d": 8}
# Keys of `Cell.parts` that are no offsets: what a value points at, and a function's result and first parameter.
POINTEE: Final = -1
RESULT: Final = -2
FIRST_PARAMETER: Final = -3


class Cell:
    """A variable, a member, the elements of an array, or a function. Only a `root` is up to date."""

    def __init__(self) -> None:
        self._parent: Cell | None = None
        # The members, by their offsets, and the cells that the keys above name.
        self.parts: dict[int, Cell] = {}
        # Whether a pointer is known to point here. An integer has a pointee too, of which this is false.
        self.is_target = False
        self.is_scalar = False
        # The widths in which it is read or declared, and the sizes in which it is written too.
        self.widths: Final[set[str]] = set()
        self.sizes: Final[set[int]] = set()
        # True if it is seen to be signed, and false if unsigned.
        self.signs: Final[set[bool]] = set()
        self.largest_constant = 0
        self.is_assigned = False
        self.struct_sizes: Final[set[int]] = set()
        # The factors by which indexes are multiplied, and the greatest common divisor of the constant ones.
        self.strides: Final[set[int]] = set()
        self.spacing = 0
        self.signatures: Final[set[tuple[str, ...]]] = set()

    def root(self) -> Cell:
        root = self
        while root._parent is not None:
            root = root._parent
        cell = self
        while cell._parent is not None:
            parent = cell._parent
            cell._parent = root
            cell = parent
        return root

    def part(self, key: int) -> Cell:
        parts = self.root().parts
        if key not in parts:
            parts[key] = Cell()
        return parts[key].root()

    def members(self) -> list[tuple[int, Cell]]:
        parts = self.root().parts
        return [(offset, parts[offset].root()) for offset in sorted(parts) if offset >= 0]

    def holds_pointer(self) -> bool:
        return self.part(POINTEE).is_target

    def note_width(self, width: str) -> None:
        self.is_scalar = True
        self.widths.add("s" if width == "p" else width)
        self.sizes.add(SIZES[width])
        if width == "p":
            self.part(POINTEE).is_target = True

    def size(self) -> int:
        """Gives the cell's size in bytes: zero if it is unknown, or if the uses disagree."""
        sizes = self.sizes | self.struct_sizes or (set() if self.is_scalar else self.strides)
        return next(iter(sizes)) if len(sizes) == 1 else 0

    def merge(self, other: Cell) -> None:
        waiting = [(self, other)]
        while waiting:
            one, two = waiting.pop()
            kept, lost = one.root(), two.root()
            if kept is lost:
                continue
            if len(kept.parts) < len(lost.parts):
                kept, lost = lost, kept
            lost._parent = kept
            kept._learn(lost)
            waiting += [(kept.parts.setdefault(key, part), part) for key, part in lost.parts.items()]

    def _learn(self, other: Cell) -> None:
        self.is_target |= other.is_target
        self.is_scalar |= other.is_scalar
        self.is_assigned |= other.is_assigned
        self.widths.update(other.widths)
        self.sizes.update(other.sizes)
        self.signs.update(other.signs)
        self.struct_sizes.update(other.struct_sizes)
        self.strides.update(other.strides)
        self.signatures.update(other.signatures)
        self.largest_constant = max(self.largest_constant, other.largest_constant)
        self.spacing = gcd(self.spacing, other.spacing)
