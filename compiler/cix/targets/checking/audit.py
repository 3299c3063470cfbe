"""The memory checker's work that needs the whole machine: tagging the globals' pointers, and finding leaks."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Final

from cix.ir.memory_checks import Check, Kind
from cix.ir.values import BYTE_POINTER, CELL_POINTER, Constant, GlobalAddress, StringAddress
from cix.semantics.types import LENGTH_SIZE
from cix.targets.checking.checker import Checker
from cix.targets.checking.objects import BLOCK, MEMBER, Object

if TYPE_CHECKING:
    from cix.targets.machine import Machine

_MOST_CALLS: Final = 32


def settle(checker: Checker, check: Check, machine: Machine) -> None:
    """Finishes the check that is `due`, between two slices."""
    progress = checker.progress
    if check.kind is Kind.START:
        if not progress.has_started:
            _tag_initial_pointers(checker, machine)
        progress.has_started = True
    elif check.kind is Kind.FINISH:
        if machine.call_depth() == 1:
            progress.findings += checker.wording.leaks(_unreachable(checker, machine))
        progress.roots.clear()
    elif check.kind is Kind.EXIT:
        if machine.call_depth() > 1:
            progress.roots += _held_by_callers(machine)
        progress.findings += checker.wording.leaks(_unreachable(checker, machine))
    else:
        progress.findings[-1].pcs = [frame.pc for frame in machine.frames(_MOST_CALLS)]


def _tag_initial_pointers(checker: Checker, machine: Machine) -> None:
    """Tags the pointers in the globals, where the start-up code has stored bare addresses."""
    plan, has_bytes = checker.plan, machine.image.platform.is_byte_addressed
    for name, variable in plan.globals.items():
        for offset, value in variable.values:
            address = plan.addresses[name] + offset
            pointer: int
            if isinstance(value, GlobalAddress):
                pointer = checker.pointer_to(plan.global_checks[value.name], plan.addresses[value.name]) + value.offset
            elif isinstance(value, StringAddress):
                stored = machine.read(address, 8)
                assert isinstance(stored, bytes)
                literal = Check(Kind.LITERAL, variable.origin, LENGTH_SIZE + len(value.content))
                pointer = checker.pointer_to(literal, int.from_bytes(stored, "little"))
            elif isinstance(value, Constant) and (value.type is BYTE_POINTER or value.type is CELL_POINTER):
                if not 0 < value.value < 1 << 63:
                    continue
                pointer = checker.pointers.from_integer(int(value.value))
            else:
                continue
            machine.write(address, int(pointer).to_bytes(8, "little") if has_bytes else [float(pointer)])


def _held_by_callers(machine: Machine) -> list[tuple[int, int]]:
    """The roots in the open calls. Their temporaries count too, so it is all that their frames and registers hold."""
    frames = machine.frames()
    # Start-up code that has no frame leaves its base at 0, below the globals.
    bases = [frame.base for frame in frames if frame.base > 0]
    low, high = min(bases), max(bases)
    words = machine.stack() + [word for frame in frames[1:] for word in machine.frame_registers(frame).values()]
    roots = [(int(word), 0) for word in words if 0 < word < 1 << 63]
    return [*roots, (low, high - low)] if high > low else roots


def _unreachable(checker: Checker, machine: Machine) -> list[Object]:
    """Marks from the globals and the other roots, as a conservative collector does.

    A block that was cast to an integer counts as reachable.
    """
    plan, pointers = checker.plan, checker.pointers
    live = pointers.table.live()
    lost = {int(each.tag): each for each in live if each.kind == BLOCK}
    wholes = {int(each.tag): int(each.whole) for each in live if each.kind == MEMBER}
    tags = [*pointers.table.exposed.values()]
    tags += [pointers.tag_of(pointer) for pointer, size in checker.progress.roots if size == 0]
    regions = [(plan.addresses[name], each.size) for name, each in plan.globals.items() if name != plan.heap]
    regions += [root for root in checker.progress.roots if root[1]]
    while lost and (tags or regions):
        if not tags:
            address, size = regions.pop()
            tags = _tags_in(checker, machine, address, size)
            continue
        tag = tags.pop()
        block = lost.pop(wholes.get(tag, tag), None)
        if block is not None:
            regions.append((block.start, block.end - block.start))
    return list(lost.values())


def _tags_in(checker: Checker, machine: Machine, address: int, size: int) -> list[int]:
    pointers, content = checker.pointers, machine.read(address, size)
    if not isinstance(content, bytes):
        return [pointers.tag_of(int(cell)) for cell in content if math.isfinite(cell) and 1 << 32 < cell < 1 << 60]
    # Structs are packed, so a pointer may start at any byte. Its last byte is one of a few.
    tags: list[int] = []
    for last in range(pointers.first_tag >> 24, (pointers.first_tag >> 24) + 4):
        at = content.find(last, 7)
        while at >= 0:
            tags.append(pointers.tag_of(int.from_bytes(content[at - 7 : at + 1], "little")))
            at = content.find(last, at + 1)
    return tags
