"""How a pointer carries its tag: `tag << shift`, plus the address, which may be negative.

IronArc's pointers have the bits to spare. The emulators of the SPUs let a cell hold such a value, in 53 bits.
"""

from __future__ import annotations

from typing import Final, final

from mypy_extensions import i64

from cix.semantics.platform import Platform
from cix.targets.checking.objects import ANYWHERE, NUMBER, TAG_COUNT, Object, ObjectTable

# A smaller integer is a flag on a null pointer, and arithmetic must be able to make that null again.
_LEAST_ADDRESS: Final = 16
# How far a wild index may have carried into a tag, and still be told for what it is.
_MAX_CARRY: Final = 1024


@final
class Pointers:
    """Takes pointers apart and puts them together, with the table of the objects that they name."""

    def __init__(self, platform: Platform) -> None:
        self.shift: Final[i64] = 32 if platform.is_byte_addressed else 26
        self.half: Final[i64] = 1 << (self.shift - 1)
        self.first_tag: Final[i64] = TAG_COUNT * (6 if platform.is_byte_addressed else 1)
        self.table = ObjectTable(self.first_tag)
        self.anywhere: Final = self.table.add(Object(ANYWHERE, 0, self.half, None))
        self.anywhere.is_guarded = True

    def tag_of(self, pointer: i64) -> i64:
        return ((pointer >> (self.shift - 1)) + 1) >> 1

    def is_tag(self, tag: i64) -> bool:
        return self.first_tag <= tag < self.first_tag + TAG_COUNT

    def is_pointer(self, bits: i64) -> bool:
        """Whether an integer holds a pointer's bits. No SPU's integer has a tag; IronArc's must also fit the object."""
        tag = self.tag_of(bits)
        if not self.is_tag(tag) or self.shift != 32:
            return self.is_tag(tag)
        found = self.table.find(tag)
        return found is not None and found.start <= bits - (tag << self.shift) <= found.end

    def to(self, target: Object, address: i64) -> i64:
        return (target.tag << self.shift) + address

    def address(self, pointer: i64) -> i64:
        """The value that the pointer would have in an unchecked run."""
        tag = self.tag_of(pointer)
        if not self.is_tag(tag):
            return pointer
        found = self.source(pointer)
        if found is None:
            return pointer - (tag << self.shift)
        address = pointer - (found.tag << self.shift)
        return address + found.start if found.kind == NUMBER else address

    def source(self, pointer: i64) -> Object | None:
        """The object that the pointer came from, unless it has no tag or the object is forgotten."""
        tag = self.tag_of(pointer)
        if not self.is_tag(tag):
            return None
        return self.table.find(tag) or self._carried_from(tag, pointer)

    def from_integer(self, value: i64) -> i64:
        if _LEAST_ADDRESS <= value < self.half:
            return self.to(self.anywhere, value)
        tag = self.tag_of(value)
        if not self.is_tag(tag):
            return value
        upper, found = tag << self.shift, self.table.find(tag)
        if found is not None and found.made is not None and found.start <= value - upper <= found.end:
            return value  # It is a pointer, whose bytes were copied to an integer.
        if upper not in self.table.by_address:
            self.table.by_address[upper] = self.table.add(Object(NUMBER, upper, upper, None)).tag
        return self.to(self.table.at(self.table.by_address[upper]), value - upper)

    def _carried_from(self, tag: i64, pointer: i64) -> Object | None:
        """Finds the live object that a pointer has left so far behind that its tag has changed.

        A pointer to a forgotten object looks alike, so the match must not be likely to be chance.
        """
        address = pointer - (tag << self.shift)
        reach: i64 = min(_MAX_CARRY, TAG_COUNT // (64 * len(self.table.slots)))
        for distance in range(1, reach + 1):
            for candidate in (tag - distance, tag + distance):
                found = self.table.at(candidate)
                if found.tag == candidate and found.is_live and found.kind != NUMBER:
                    is_chance = (
                        0 < address < self.half >> 8 and abs(address - found.start) > 64 + found.end - found.start
                    )
                    return None if is_chance else found
        return None
