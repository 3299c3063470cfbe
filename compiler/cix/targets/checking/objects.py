"""The objects that tagged pointers name, in a table of bounded size whose snapshots are shallow copies."""

from __future__ import annotations

from typing import Final, final

from mypy_extensions import i64

from cix.ir.memory_checks import Check

# The kinds of object.
LOCAL: Final = "local"
GLOBAL: Final = "global"
LITERAL: Final = "literal"
BLOCK: Final = "heap block"
MEMBER: Final = "member"
# All of the memory, for a pointer that was made from an integer.
ANYWHERE: Final = "anywhere"
# Holds the upper bits of an integer that is kept in a pointer, where they would be taken for a tag.
NUMBER: Final = "number"

TAG_COUNT: Final = 1 << 26
# Tags follow one another by the golden ratio, so that an index which carries into the tag names no other object.
_TAG_STEP: Final = 41_475_559
_FIRST_CAPACITY: Final = 1024
# How many ended objects are remembered for good, for each pair of places that made and ended them.
_REMEMBERED: Final = 32


@final
class Object:
    """The memory from `start` to before `end`. Change only what `ObjectTable.own` gives: snapshots share the rest."""

    def __init__(self, kind: str, start: i64, end: i64, made: Check | None) -> None:
        self.kind: Final = kind
        self.start: Final = start
        self.end = end
        self.made = made
        self.tag: i64 = -1
        self.epoch: i64 = 0
        self.is_live = True
        self.ended: Check | None = None
        # A write needs more than a test of the bounds.
        self.is_guarded = False
        # For a block: a 1 for each unit that was never written, and their count. None once there is none.
        self.unwritten: bytearray | None = None
        self.unwritten_count: i64 = 0
        # The tags of its array members that pointers were taken to, by their address and size.
        self.members: dict[int, int] | None = None
        # For a member: the tag of the whole object.
        self.whole: i64 = -1

    def copy(self) -> Object:
        copy = Object(self.kind, self.start, self.end, self.made)
        copy.tag, copy.is_guarded, copy.whole = self.tag, self.is_guarded, self.whole
        copy.unwritten = None if self.unwritten is None else self.unwritten.copy()
        copy.unwritten_count = self.unwritten_count
        copy.members = None if self.members is None else self.members.copy()
        return copy


def _vacancy() -> Object:
    vacant = Object(ANYWHERE, 0, 0, None)
    vacant.is_live = False
    return vacant


_VACANT: Final = _vacancy()


@final
class ObjectTable:
    """The objects, direct-mapped by their tags' low bits. An ended one stays, for messages, until its slot is wanted.

    A tag comes round again only after 2^26 objects, and a stale pointer then passes only if the new object also lies
    at its address.
    """

    def __init__(self, first_tag: i64) -> None:
        self.first_tag: Final = first_tag
        self.slots = [_VACANT] * _FIRST_CAPACITY
        self.mask: i64 = _FIRST_CAPACITY - 1
        # The tags of the live variables and literals, and of the blocks that were cast to integers, by address.
        self.by_address: dict[int, int] = {}
        self.exposed: dict[int, int] = {}
        self._live_count: i64 = 0
        self._next: i64 = _TAG_STEP  # No tag is a round number, which a program's own `long` might be.
        self._remembered: dict[int, Object] = {}
        self._remembered_counts: dict[tuple[Check | None, Check | None], int] = {}
        # Objects of an earlier epoch are shared with a snapshot. About this many bytes are not.
        self._epoch: i64 = 0
        self._unshared: i64 = 0

    def add(self, added: Object) -> Object:
        self._live_count += 1
        if 2 * self._live_count > self.mask:
            self._grow()
        while True:
            tag = self.first_tag + self._next
            self._next = (self._next + _TAG_STEP) & (TAG_COUNT - 1)
            old = self.slots[tag & self.mask]
            if not old.is_live:
                break
        if old.tag >= 0 and old.kind != MEMBER:
            self._remember(old)
        added.tag, added.epoch = tag, self._epoch
        self.slots[tag & self.mask] = added
        self._unshared += added.unwritten_count
        return added

    def find(self, tag: i64) -> Object | None:
        """The object with the tag, live or ended, unless it is forgotten."""
        found = self.slots[tag & self.mask]
        return found if found.tag == tag and tag >= 0 else self._remembered.get(tag)

    def at(self, tag: i64) -> Object:
        """The object with the tag, which must be live."""
        return self.slots[tag & self.mask]

    def own(self, live: Object) -> Object:
        """The object, or a copy that takes its place if a snapshot has it."""
        if live.epoch == self._epoch:
            return live
        copy = live.copy()
        copy.epoch = self._epoch
        self.slots[live.tag & self.mask] = copy
        self._unshared += len(copy.unwritten or b"") + 64 * len(copy.members or {})
        return copy

    def end(self, live: Object, check: Check | None) -> None:
        live = self.own(live)
        members = live.members
        live.is_live, live.ended, live.unwritten, live.members = False, check, None, None
        self._live_count -= 1
        if self.exposed and self.exposed.get(live.start) == live.tag:
            del self.exposed[live.start]
        if members is not None:
            for tag in members.values():
                self.end(self.at(tag), check)

    def live(self) -> list[Object]:
        return [each for each in self.slots if each.is_live]

    def fork(self) -> ObjectTable:
        """A copy, which shares the objects until either table changes them."""
        self._epoch += 1
        copy = ObjectTable(self.first_tag)
        copy.slots, copy.mask = self.slots.copy(), self.mask
        copy.by_address, copy.exposed = self.by_address.copy(), self.exposed.copy()
        copy._remembered, copy._remembered_counts = self._remembered.copy(), self._remembered_counts.copy()
        copy._live_count, copy._next, copy._epoch = self._live_count, self._next, self._epoch
        return copy

    def take_size(self) -> int:
        """About how many bytes a `fork` takes now, beyond the one before."""
        entries = len(self.by_address) + len(self.exposed) + len(self._remembered)
        size = 8 * len(self.slots) + 40 * entries + self._unshared
        self._unshared = 0
        return size + 160 * sum([each.epoch == self._epoch and each.tag >= 0 for each in self.slots])

    def _remember(self, ended: Object) -> None:
        key = (ended.made, ended.ended)
        count = self._remembered_counts.get(key, 0)
        if count < _REMEMBERED:
            self._remembered_counts[key] = count + 1
            self._remembered[ended.tag] = ended

    def _grow(self) -> None:
        old = self.slots
        self.slots, self.mask = [_VACANT] * (2 * len(old)), 2 * len(old) - 1
        for each in old:
            if each.tag >= 0:
                self.slots[each.tag & self.mask] = each
