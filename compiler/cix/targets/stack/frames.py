"""Gives a cell of the frame to everything that has no other home, and does not stay on the stack."""

from __future__ import annotations

from typing import Final

from cix.ir.instructions import Function, Op
from cix.ir.values import Register
from cix.targets.stack.regalloc import Allocation
from cix.targets.stack.scheduling import Schedule


class Frame:
    """Offsets from the frame's base. Cell 0 is the machine's own: the way back to the caller."""

    def __init__(self, register_count: int) -> None:
        self.size = 1
        # By number. What needs no cell has 0.
        self.registers: Final = [0] * register_count
        self.slots: Final[dict[int, int]] = {}

    def reserve(self, cells: int) -> int:
        self.size += cells
        return self.size - cells


def lay_out(function: Function, plan: Schedule, allocation: Allocation) -> Frame:
    """Lays out a frame: parameters, then slots, then the rest. Short-lived temporaries share cells."""
    frame = Frame(function.register_count)
    if not allocation.has_frame:
        return frame
    for parameter in function.parameters:
        if parameter not in allocation.homes:
            frame.registers[parameter.number] = frame.reserve(1)
    for slot in function.slots:
        frame.slots[slot.number] = frame.reserve(slot.size)
    last_uses = _last_uses(function)
    free_cells: list[int] = []
    for index, instruction in enumerate(function.instructions):
        for operand in instruction.operands:
            if isinstance(operand, Register) and last_uses[operand.number] == index:
                last_uses[operand.number] = -1
                if frame.registers[operand.number]:
                    free_cells.append(frame.registers[operand.number])
        result = instruction.result
        if result is None or frame.registers[result.number] or plan.stays_on_stack[result.number]:
            continue
        if result in allocation.homes:
            continue
        if last_uses[result.number] > index and free_cells:
            frame.registers[result.number] = free_cells.pop()
        elif plan.uses[result.number] or result.name:
            frame.registers[result.number] = frame.reserve(1)
    return frame


def _last_uses(function: Function) -> list[int]:
    """By register: where it is last read, if it is a temporary that is assigned once and outlives no label; else -1."""
    last_uses = [-1] * function.register_count
    assigned_at = [-1] * function.register_count
    long_lived = [False] * function.register_count
    latest_label = -1
    for index, instruction in enumerate(function.instructions):
        if instruction.op is Op.LABEL:
            latest_label = index
        for operand in instruction.operands:
            if isinstance(operand, Register):
                last_uses[operand.number] = index
                if assigned_at[operand.number] <= latest_label:
                    long_lived[operand.number] = True
        result = instruction.result
        if result is not None:
            if result.name or assigned_at[result.number] >= 0:
                long_lived[result.number] = True
            assigned_at[result.number] = index
    return [-1 if long_lived[number] else index for number, index in enumerate(last_uses)]
