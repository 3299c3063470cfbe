"""Runs CHECK instructions: keeps track of the program's objects, and stops it when it leaves one."""

from __future__ import annotations

from typing import Final, final

from mypy_extensions import i64

from cix.ir.memory_checks import OPEN_END, Check, Kind
from cix.semantics.platform import Platform
from cix.semantics.types import LENGTH_SIZE
from cix.targets.checking.objects import ANYWHERE, BLOCK, GLOBAL, LITERAL, LOCAL, MEMBER, Object, ObjectTable
from cix.targets.checking.plan import CheckPlan
from cix.targets.checking.pointers import Pointers
from cix.targets.checking.wording import Report, Violation, Wording

_LONG_LIMIT: Final = 1 << 31
_NOT_RESIZING: Final = -1


@final
class Progress:
    """All of a checker's state but its objects. A snapshot has a copy."""

    def __init__(self) -> None:
        self.has_started = False
        # The user's latest call that may allocate or free, and the latest that the allocator had no room for.
        self.caller: Check | None = None
        self.refused: Check | None = None
        # Within `realloc`, the pointer that it was given.
        self.resizing: i64 = _NOT_RESIZING
        # What the last function holds as the program ends: a pointer and 0, or an address and a size.
        self.roots: list[tuple[int, int]] = []
        # The reads that decided on what was never written, and all findings so far.
        self.suspects: set[Check] = set()
        self.findings: list[Report] = []
        self.violation: Report | None = None

    def copy(self) -> Progress:
        copy = Progress()
        copy.has_started, copy.caller, copy.refused = self.has_started, self.caller, self.refused
        copy.resizing, copy.roots, copy.violation = self.resizing, self.roots.copy(), self.violation
        copy.suspects, copy.findings = self.suspects.copy(), self.findings.copy()
        return copy


@final
class CheckerState:
    def __init__(self, table: ObjectTable, progress: Progress) -> None:
        self.size: Final = table.take_size()
        self.table: Final = table.fork()
        self.progress: Final = progress.copy()


@final
class Checker:
    """A failed check raises `Violation`, and changes nothing."""

    def __init__(self, plan: CheckPlan, platform: Platform) -> None:
        self.plan: Final = plan
        self.pointers: Final = Pointers(platform)
        self.wording: Final = Wording(plan, platform, self.pointers)
        self.progress = Progress()
        # A check whose work needs the whole machine. The emulator ends its slice, and `audit.settle` does the rest.
        self.due: Check | None = None

    def save(self) -> CheckerState:
        return CheckerState(self.pointers.table, self.progress)

    def restore(self, state: CheckerState) -> None:
        self.pointers.table, self.progress = state.table.fork(), state.progress.copy()

    def run(self, check: Check, a: i64, b: i64) -> i64:
        kind, pointers = check.kind, self.pointers
        if kind is Kind.READ or kind is Kind.WRITE or kind is Kind.UPDATE:
            tag = pointers.tag_of(a)
            target = pointers.table.at(tag)
            address = a - (tag << pointers.shift)
            start = address + check.offset
            is_within = target.tag == tag and target.is_live and target.start <= start <= target.end - check.size
            if is_within and (not target.is_guarded or (kind is Kind.READ and not check.is_decisive)):
                return address
            return self.access(a + check.offset, check.size, kind is not Kind.READ, check) - check.offset
        if kind is Kind.INDEX:
            if a < 0 or (a >= check.length and check.length != OPEN_END):
                raise self.wording.bad_index(check, a)
            return a
        if kind is Kind.AS_NUMBER:
            return self._expose(a) if pointers.is_pointer(a) else a
        if kind is Kind.ORDER or kind is Kind.DIFFERENCE:
            if pointers.tag_of(a) != pointers.tag_of(b) or not pointers.is_tag(pointers.tag_of(a)):
                a, b = pointers.address(a), pointers.address(b)
            if kind is Kind.DIFFERENCE:
                return _wrapped(int(a) - int(b))
            # IronArc's addresses are unsigned.
            is_reversed = (a < 0) != (b < 0) and pointers.shift == 32
            return 1 if a == b else 0 if (a < b) != is_reversed else 2
        if kind is Kind.LOCAL or kind is Kind.GLOBAL or kind is Kind.LITERAL:
            return self.pointer_to(check, a)
        if kind is Kind.ADD or kind is Kind.SUBTRACT or kind is Kind.MULTIPLY or kind is Kind.DIVIDE:
            return self._exact(check, a, b)
        return self._run_rare(check, a, b)

    def access(self, pointer: i64, size: i64, writes: bool, check: Check | None) -> i64:
        """Checks an access in full, and gives its address. A device's has no `check`."""
        pointers = self.pointers
        target = pointers.source(pointer) or self._exposed_at(pointer)
        address = pointers.address(pointer)
        if target is None or not target.is_live or not target.start <= address <= target.end - size:
            raise self.wording.bad_access(check, pointer, size, writes, self.progress.refused)
        if not target.is_guarded:
            return address
        if writes and (target.kind == LITERAL or (target.kind == ANYWHERE and self._is_read_only(address, size))):
            raise self.wording.read_only(check, target)
        whole = pointers.table.at(target.whole) if target.kind == MEMBER else target
        unwritten, start = whole.unwritten, address - whole.start
        if unwritten is None:
            if target is not whole:
                pointers.table.own(target).is_guarded = False
        elif check is not None and check.is_decisive and unwritten.find(0, start, start + size) < 0:
            self._suspect(check, whole)
        if unwritten is not None and writes and (check is None or check.kind is not Kind.UPDATE):
            self._mark_written(whole, start, unwritten.count(1, start, start + size), size)
        return address

    def string(self, pointer: i64, length: i64, check: Check | None) -> None:
        """Checks the text of a string whose length field has passed."""
        target = self.pointers.source(pointer) or self._exposed_at(pointer)
        if target is not None and self.pointers.address(pointer) + LENGTH_SIZE + length > target.end:
            raise self.wording.long_string(check, target, self.pointers.address(pointer), length)

    def pointer_to(self, check: Check, address: i64) -> i64:
        """A pointer to the variable or the literal at the address, which becomes an object if it is not one yet."""
        table = self.pointers.table
        tag: i64 = table.by_address.get(address, -1)
        if tag < 0:
            if check.declared is not None and check.declared.start < 0:
                check = self.plan.global_checks[check.declared.owner]
            if check.size == 0:  # It may share its address with the next variable.
                return self.pointers.from_integer(address)
            kind = LOCAL if check.kind is Kind.LOCAL else GLOBAL if check.kind is Kind.GLOBAL else LITERAL
            made = table.add(Object(kind, address, address + check.size, check))
            made.is_guarded = kind == LITERAL
            tag = made.tag
            table.by_address[address] = tag
        return (tag << self.pointers.shift) + address

    def _run_rare(self, check: Check, a: i64, b: i64) -> i64:
        kind, pointers, progress = check.kind, self.pointers, self.progress
        if kind is Kind.END:
            tag = pointers.table.by_address.pop(a, -1)
            if tag >= 0:
                pointers.table.end(pointers.table.at(tag), check)
        elif kind is Kind.MEMBER:
            return self._narrow(check, a)
        elif kind is Kind.WIDEN:
            return self._widen(a, check.element)
        elif kind is Kind.CALLER or kind is Kind.CALL:
            if kind is Kind.CALL and a not in self.plan.functions:
                raise self.wording.bad_call(check, a)
            progress.caller = check
        elif kind is Kind.STRING:
            self.string(a, b, check)
        elif kind is Kind.BUFFER:
            return self.access(a, b if b > 0 else 0, True, check)
        elif kind is Kind.TO_INTEGER:
            return self._expose(a)
        elif kind is Kind.FROM_INTEGER:
            return pointers.from_integer(a)
        elif kind is Kind.TEMPORARY:
            return pointers.to(pointers.anywhere, a)
        elif kind is Kind.ROOT:
            progress.roots.append((a, check.size))
        elif kind is Kind.START or kind is Kind.FINISH or kind is Kind.EXIT:
            self.due = check
        else:
            return self._run_allocator(kind, a, b)
        return a

    def _exact(self, check: Check, a: i64, b: i64) -> i64:
        kind = check.kind
        if not (-_LONG_LIMIT <= a < _LONG_LIMIT and -_LONG_LIMIT <= b < _LONG_LIMIT):
            a, b = self.pointers.address(a), self.pointers.address(b)  # A pointer's cell, copied to a `long`.
        if kind is Kind.DIVIDE:
            if b == 0:
                raise Violation(Report("division by zero"))
            exact = a // b if (a < 0) == (b < 0) else -(-a // b)
        else:
            exact = a + b if kind is Kind.ADD else a - b if kind is Kind.SUBTRACT else a * b
        if not -_LONG_LIMIT <= exact < _LONG_LIMIT:
            raise self.wording.overflow(check, exact)
        return exact

    # Members.

    def _narrow(self, check: Check, pointer: i64) -> i64:
        """Gives a pointer that can reach only the array member at which this one points."""
        pointers, table = self.pointers, self.pointers.table
        tag = pointers.tag_of(pointer)
        outer, address = table.at(tag), pointer - (tag << pointers.shift)
        if outer.tag != tag or not outer.is_live or outer.kind == ANYWHERE or outer.kind == LITERAL:
            return pointer
        end = outer.end if check.length == OPEN_END else min(outer.end, address + check.size)
        if not outer.start <= address <= end:
            return pointer
        whole = table.at(outer.whole) if outer.kind == MEMBER else outer
        key = (address - whole.start) << 31 | (end - address)
        known: i64 = -1 if whole.members is None else whole.members.get(key, -1)
        if known < 0:
            member = table.add(Object(MEMBER, address, end, check))
            member.whole, member.is_guarded, known = whole.tag, whole.is_guarded, member.tag
            whole = table.own(whole)
            members = whole.members = {} if whole.members is None else whole.members
            members[key] = known
        return (known << pointers.shift) + address

    def _widen(self, pointer: i64, struct: str) -> i64:
        """Gives a pointer that can reach the whole object again, unless the member's elements are such structs."""
        pointers = self.pointers
        tag = pointers.tag_of(pointer)
        member = pointers.table.at(tag)
        if member.kind != MEMBER or member.tag != tag or (member.made and member.made.element == struct):
            return pointer
        return pointer + ((member.whole - tag) << pointers.shift)

    # Integers.

    def _expose(self, pointer: i64) -> i64:
        """Casts to an integer. From then on, pointers that do not name the object may reach it and keep it."""
        table = self.pointers.table
        target = self.pointers.source(pointer)
        if target is not None and target.is_live and target.made is not None:
            whole = table.at(target.whole) if target.kind == MEMBER else target
            table.exposed[whole.start] = whole.tag
            if whole.unwritten is not None:
                whole = table.own(whole)
                whole.unwritten, whole.is_guarded = None, False
        return self.pointers.address(pointer)

    def _exposed_at(self, address: i64) -> Object | None:
        """The object that an address without a tag may reach, as when an integer's bytes were copied to a pointer."""
        table = self.pointers.table
        for tag in table.exposed.values():
            if table.at(tag).start <= address < table.at(tag).end:
                return table.at(tag)
        return None

    def _is_read_only(self, address: i64, size: i64) -> bool:
        for start, end in self.plan.read_only:
            if start < address + size and address < end:
                return True
        return False

    # The heap.

    def _run_allocator(self, kind: Kind, pointer: i64, size: i64) -> i64:
        progress, pointers = self.progress, self.pointers
        if kind is Kind.RESIZED:
            old, progress.resizing = progress.resizing, _NOT_RESIZING
            if pointer != 0 and old != 0:
                return self._resize(self._block_at(old, "realloc"), pointers.address(pointer), size)
        elif progress.resizing != _NOT_RESIZING:
            return pointer  # It is `realloc` that calls.
        elif kind is Kind.RESIZE:
            if pointer != 0:
                self._block_at(pointer, "realloc")
            progress.resizing = pointer
            return 0 if pointer == 0 else pointers.to(pointers.anywhere, pointers.address(pointer))
        elif kind is Kind.FREE:
            if pointer != 0:
                pointers.table.end(self._block_at(pointer, "free"), progress.caller)
            return 0
        if pointer == 0:
            progress.refused = progress.caller
        if pointer == 0 or kind is Kind.CLEARED:
            return pointer
        block = self._allocate(pointers.address(pointer), bytearray(b"\1") * size)
        return pointers.to(block, block.start)

    def _allocate(self, address: i64, unwritten: bytearray) -> Object:
        block = Object(BLOCK, address, address + len(unwritten), self.progress.caller)
        _set_unwritten(block, unwritten)
        return self.pointers.table.add(block)

    def _resize(self, old: Object, address: i64, size: i64) -> i64:
        """Follows a `realloc`, and gives the block's pointer. A block that has not moved is still the same object."""
        table = self.pointers.table
        kept = bytearray(min(size, old.end - old.start)) if old.unwritten is None else old.unwritten[:size]
        unwritten = kept.ljust(size, b"\1")
        if address != old.start:
            table.end(old, self.progress.caller)
            return self.pointers.to(self._allocate(address, unwritten), address)
        block = table.own(old)
        if table.exposed.get(address) != block.tag:
            _set_unwritten(block, unwritten)
        for tag in (block.members or {}).values():
            member = table.own(table.at(tag))
            is_open = member.made is not None and member.made.length == OPEN_END
            member.end = address + size if is_open else min(member.end, address + size)
            member.is_guarded = block.is_guarded
        block.end = address + size
        return self.pointers.to(block, address)

    def _block_at(self, pointer: i64, function: str) -> Object:
        """The live block that starts at the pointer."""
        pointers, table = self.pointers, self.pointers.table
        address, found = pointers.address(pointer), pointers.source(pointer)
        if found is not None and found.kind == MEMBER:
            found = table.find(found.whole)
        elif not pointers.is_tag(pointers.tag_of(pointer)) or (found is not None and found.kind == ANYWHERE):
            found = table.at(table.exposed[address]) if address in table.exposed else self._search(address)
        if found is None or found.kind != BLOCK or not found.is_live or found.start != address:
            raise self.wording.bad_free(function, found, pointer)
        return found

    def _search(self, address: i64) -> Object | None:
        blocks = [each for each in self.pointers.table.slots if each.kind == BLOCK and each.start == address]
        return next((each for each in blocks if each.is_live), blocks[0] if blocks else None)

    def _mark_written(self, block: Object, start: i64, count: i64, size: i64) -> None:
        if count == 0:
            return
        block = self.pointers.table.own(block)
        block.unwritten_count -= count
        if block.unwritten is None or block.unwritten_count == 0:
            block.unwritten, block.is_guarded = None, False
        else:
            block.unwritten[start : start + size] = bytes(size)

    def _suspect(self, check: Check, block: Object) -> None:
        if check not in self.progress.suspects:
            self.progress.suspects.add(check)
            self.progress.findings.append(self.wording.never_written(check, block))
            self.due = check


def _set_unwritten(block: Object, unwritten: bytearray) -> None:
    block.unwritten_count = unwritten.count(1)
    block.is_guarded = block.unwritten_count > 0
    block.unwritten = unwritten if block.is_guarded else None


def _wrapped(value: int) -> i64:
    return value if -(1 << 61) < value < 1 << 61 else (value + (1 << 63)) % (1 << 64) - (1 << 63)
