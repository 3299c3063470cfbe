"""Says what the memory checker found, in the source's terms."""

from __future__ import annotations

from typing import Final, final

from cix.ir.instructions import Origin
from cix.ir.memory_checks import OPEN_END, Check, Kind
from cix.semantics.platform import Platform
from cix.semantics.types import LENGTH_SIZE
from cix.source.locations import Location
from cix.source.problems import counted, quoted
from cix.targets.checking.objects import ANYWHERE, BLOCK, LITERAL, LOCAL, MEMBER, NUMBER, Object
from cix.targets.checking.plan import CheckPlan
from cix.targets.checking.pointers import Pointers

_MOST_HOLDERS: Final = 3
# An address without a tag that is further than this from 0 did not come from a null pointer.
_NULL_REACH: Final = 1 << 24


class Note:
    """A further line of a report. Its text goes on with ` at` and the location, if it has one."""

    def __init__(self, text: str, location: Location | None = None) -> None:
        self.text: Final = text
        self.location: Final = location


class Report:
    """A failed check or a finding. A finding has a `location`, or else the `pcs` of the calls that were open."""

    def __init__(self, message: str, notes: list[Note] | None = None, location: Location | None = None) -> None:
        self.message: Final = message
        self.notes: Final = notes or []
        self.location: Final = location
        self.pcs: list[int] = []


class Violation(Exception):
    def __init__(self, report: Report) -> None:
        super().__init__(report.message)
        self.report = report


@final
class Wording:
    def __init__(self, plan: CheckPlan, platform: Platform, pointers: Pointers) -> None:
        self._plan: Final = plan
        self._platform: Final = platform
        self._pointers: Final = pointers

    def bad_index(self, check: Check, index: int) -> Violation:
        length = "" if check.length == OPEN_END else f", which has {counted(check.length, 'element')}"
        array = f"`{check.name}`" if not check.is_row else f"a row of `{check.name}`" if check.name else "a row"
        message = f"out of bounds: {self._subject(check)} is at index {index} of {array}{length}"
        return Violation(Report(message, self._note(f"`{check.name}` is declared", check.declared)))

    def bad_access(
        self, check: Check | None, pointer: int, size: int, writes: bool, refused: Check | None
    ) -> Violation:
        pointers = self._pointers
        target, address = pointers.source(pointer), pointers.address(pointer)
        verb = "may write" if check is not None and check.kind is Kind.BUFFER else "writes" if writes else "reads"
        action = f"{self._subject(check)} {verb}"
        if target is None and pointers.is_tag(pointers.tag_of(pointer)):
            if self.is_in_heap(address):
                return Violation(Report(f"use after free: {action} a heap block that was freed long ago"))
            return Violation(Report(f"dangling pointer: {action} a local whose scope ended long ago"))
        if target is None and abs(address) < _NULL_REACH:
            return Violation(Report(f"use of a null pointer: {action} through it", self._spent_heap(refused)))
        if target is None or target.kind == ANYWHERE or target.kind == NUMBER:
            return Violation(Report(f"wild pointer: {action} at {self._spell(address)}, where no object is"))
        if target.is_live:
            position = self._position(check, target, address, size)
            return self._about(f"out of bounds: {action} {position} of {self.describe(target)}", target)
        whole = self.whole(target)
        if whole.kind == LOCAL or not self.is_in_heap(address):
            return self._about(f"dangling pointer: {action} {self.describe(whole)}, after its scope has ended", whole)
        return self._about(f"use after free: {action} {self.describe(whole)} that was freed", whole)

    def read_only(self, check: Check | None, target: Object) -> Violation:
        what = self.describe(target) if target.kind == LITERAL else "the program's code or literals"
        return self._about(f"read-only memory: {self._subject(check)} writes to {what}", target)

    def long_string(self, check: Check | None, target: Object, address: int, length: int) -> Violation:
        room = counted(target.end - address - LENGTH_SIZE, "byte")
        message = f"bad string: its length is {length:,}, but {self.describe(target)} has only {room} after the length"
        hint = Note("a string starts with its length, in 4 bytes, and does not end with a zero")
        return Violation(Report(message, [*self.history(target), hint]))

    def bad_call(self, check: Check, value: int) -> Violation:
        if value == 0:
            return Violation(Report(f"use of a null pointer: {self._subject(check)} calls it"))
        address = self._spell(self._pointers.address(value))
        return Violation(Report(f"wild pointer: {self._subject(check)} calls {address}, where no function is"))

    def bad_free(self, function: str, target: Object | None, pointer: int) -> Violation:
        pointers = self._pointers
        address, given = pointers.address(pointer), f"`{function}` is given"
        kind = "second free" if function == "free" else "use after free"
        is_forgotten = pointers.is_tag(pointers.tag_of(pointer)) and pointers.source(pointer) is None
        if is_forgotten and self.is_in_heap(address):
            return Violation(Report(f"{kind}: {given} a heap block that was freed long ago"))
        if target is None or target.kind == NUMBER:
            return Violation(Report(f"wrong free: {given} {self._spell(address)}, where no heap block starts"))
        if target.kind != BLOCK:
            return self._about(f"wrong free: {given} {self.describe(target)}, which is not from the heap", target)
        if not target.is_live:
            return self._about(f"{kind}: {given} {self.describe(target)} that was freed before", target)
        message = f"wrong free: {given} offset {address - target.start} of {self.describe(target)}, not its start"
        return self._about(message, target)

    def overflow(self, check: Check, exact: int) -> Violation:
        message = f"signed overflow: {self._subject(check)} is {exact}, but a `long` has 32 bits on this target"
        return Violation(Report(message))

    def never_written(self, check: Check, block: Object) -> Report:
        message = f"{self._subject(check)} decides a branch, but that part of {self.describe(block)} was never set"
        is_users = check.origin.owner not in self._plan.library
        return Report(message, self.history(block), self._plan.locate(check.origin) if is_users else None)

    def leaks(self, blocks: list[Object]) -> list[Report]:
        """A finding for each call that made some of the blocks, the largest first."""
        return [
            Report(f"leak: nothing points at {amount} allocated here", [], location)
            for amount, location in self._holders(blocks)
        ]

    def describe(self, target: Object) -> str:
        size = self._units(target.end - target.start)
        if target.kind == BLOCK:
            return f"a heap block of {size}"
        if target.made is None or target.kind == LITERAL:
            return f"a string literal of {size}"
        length = target.made.length
        amount = f"{counted(length, 'element')}, {size}" if length > 0 and target.made.stride > 1 else size
        return f"the {target.kind} `{target.made.name}` ({amount})"

    def whole(self, target: Object) -> Object:
        return (self._pointers.table.find(target.whole) if target.kind == MEMBER else None) or target

    def made_at(self, target: Object) -> Location | None:
        made = self.whole(target).made
        return None if made is None else self._plan.locate(made.declared or made.origin)

    def ended_at(self, target: Object) -> Location | None:
        return None if target.ended is None else self._plan.locate(target.ended.origin)

    def is_in_heap(self, address: int) -> bool:
        heap = self._plan.heap
        return heap != "" and 0 <= address - self._plan.addresses[heap] < self._plan.globals[heap].size

    def history(self, target: Object) -> list[Note]:
        """Where the object was made and, if it has ended, where that was."""
        whole = self.whole(target)
        name = f"`{whole.made.name}`" if whole.made is not None and whole.made.name else "the literal"
        made = "the block was allocated" if whole.kind == BLOCK else f"{name} is declared"
        notes = [
            Note("the literal is" if whole.kind == LITERAL else made, self.made_at(whole)),
            Note("its scope ended" if whole.kind == LOCAL else "it was freed", self.ended_at(whole)),
        ]
        return [note for note in notes if note.location is not None]

    def _about(self, message: str, target: Object) -> Violation:
        return Violation(Report(message, self.history(target)))

    def _subject(self, check: Check | None) -> str:
        if check is None:
            return "the hardware call"
        if check.origin.owner in self._plan.library:
            return f"`{check.origin.owner.partition(':')[0]}`"
        return quoted(self._plan.text(check.origin))

    def _position(self, check: Check | None, target: Object, address: int, size: int) -> str:
        """Words where an access falls: as an index if it lies within one element, or else as an offset."""
        offset, stride = address - target.start, 0 if check is None else check.stride
        if target.made is not None and target.made.kind is not Kind.LITERAL and target.made.stride:
            stride = target.made.stride if stride in (0, target.made.stride) else 0
        if stride and offset % stride + size <= stride and (target.end - target.start) % stride == 0:
            return f"index {offset // stride}"
        return f"{self._units(size)} at offset {offset}"

    def _spent_heap(self, refused: Check | None) -> list[Note]:
        if refused is None:
            return []
        notes = self._note(f"the heap had no room for {self._subject(refused)}, which gave null", refused.origin)
        blocks = [each for each in self._pointers.table.live() if each.kind == BLOCK]
        for amount, location in self._holders(blocks)[:_MOST_HOLDERS]:
            notes.append(Note(f"it holds {amount} allocated", location))
        size = self._plan.globals[self._plan.heap].size - 2 * self._platform.size_of(self._platform.long)
        return [*notes, Note(f"the heap has {self._units(size)}: free some, or define a larger `CIX_HEAP_SIZE`")]

    def _holders(self, blocks: list[Object]) -> list[tuple[str, Location | None]]:
        sizes: dict[Check | None, list[int]] = {}
        for block in sorted(blocks, key=lambda each: -each.start):
            sizes.setdefault(block.made, []).append(block.end - block.start)
        return [
            (f"{self._units(sum(each))} in {counted(len(each), 'block')}", self._plan.locate(made and made.origin))
            for made, each in sorted(sizes.items(), key=lambda item: -sum(item[1]))
        ]

    def _note(self, text: str, origin: Origin | None) -> list[Note]:
        location = self._plan.locate(origin)
        return [] if location is None else [Note(text, location)]

    def _units(self, count: int) -> str:
        return counted(count, self._platform.size_unit)

    def _spell(self, address: int) -> str:
        return f"address {hex(address % (1 << 64)) if self._platform.is_byte_addressed else address}"
