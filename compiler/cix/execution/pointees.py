"""Says which object a pointer came from, in a run that checks memory."""

from __future__ import annotations

from typing import Final

from cix.targets.checking.objects import BLOCK
from cix.targets.machine import Machine


class Pointee:
    """An object, as one pointer sees it."""

    def __init__(self, room: int, is_block: bool = False, is_at_start: bool = False, problem: str = "") -> None:
        # The bytes or cells from the pointer to the object's end, or 0 if the pointer may not be followed.
        self.room: Final = room
        # Why it may not, such as "freed since line 6".
        self.problem: Final = problem
        self.is_block: Final = is_block
        self.is_at_start: Final = is_at_start


def pointee(machine: Machine, pointer: int | float) -> Pointee | None:
    """Takes a pointer as the machine holds it (`Values.held`). None if it names no object, as in an unchecked run."""
    checker = machine.checker
    if checker is None or not 0 < pointer < 1 << 63:
        return None
    pointers, wording = checker.pointers, checker.wording
    target, address = pointers.source(int(pointer)), pointers.address(int(pointer))
    ending = "freed" if wording.is_in_heap(address) else "out of scope"
    if target is None and pointers.is_tag(pointers.tag_of(int(pointer))):
        return Pointee(0, problem=ending)
    if target is None or target.made is None:
        return None
    if not target.is_live:
        location = wording.ended_at(target)
        return Pointee(0, problem=ending if location is None else f"{ending} since line {location.line + 1}")
    if not target.start <= address < target.end:
        side = "before the start" if address < target.start else "past the end"
        return Pointee(0, problem=f"{side} of {wording.describe(target)}")
    return Pointee(target.end - address, target.kind == BLOCK, address == target.start)


def knows(machine: Machine, pointer: int) -> bool:
    """Whether the machine has a record of the object that a tagged pointer names."""
    checker = machine.checker
    return checker is not None and checker.pointers.table.find(checker.pointers.tag_of(pointer)) is not None
