"""Dead code elimination: removes instructions whose results nothing needs, and slots that nothing uses."""

from __future__ import annotations

from typing import Final

from cix.ir.analysis.cfg import Graph
from cix.ir.analysis.liveness import Liveness
from cix.ir.analysis.usage import count_assignments, is_harmless
from cix.ir.instructions import Function, Instruction
from cix.ir.values import Register, SlotAddress
from cix.semantics.platform import Platform

# Liveness takes a bit a register in every block, so only this many registers are followed from block to block.
_MAX_FOLLOWED: Final = 4096


def remove_dead_code(function: Function, platform: Platform) -> None:
    _remove_overwritten(function, platform)
    _remove_unneeded(function, platform)
    if function.slots:
        _remove_unused_slots(function)


def _remove_unneeded(function: Function, platform: Platform) -> None:
    """Keeps what effects depend on. So a counter that only its own increment reads goes too."""
    instructions = function.instructions
    is_kept = [False] * len(instructions)
    pending: list[int] = []
    # Each register's harmless assignments, as a list linked through `previous`.
    latest = [-1] * function.register_count
    previous = [-1] * len(instructions)
    for position, instruction in enumerate(instructions):
        if instruction.result is not None and is_harmless(instruction, platform):
            previous[position] = latest[instruction.result.number]
            latest[instruction.result.number] = position
        else:
            pending.append(position)
    while pending:
        position = pending.pop()
        is_kept[position] = True
        for operand in instructions[position].operands:
            if isinstance(operand, Register):
                while latest[operand.number] >= 0:
                    pending.append(latest[operand.number])
                    latest[operand.number] = previous[latest[operand.number]]
    function.instructions = [instruction for position, instruction in enumerate(instructions) if is_kept[position]]


def _remove_overwritten(function: Function, platform: Platform) -> None:
    """Removes assignments that no read can see, such as the zero that most variables start with."""
    bits = [0] * function.register_count
    followed = 0
    for number, count in enumerate(count_assignments(function)):
        if count > 1 and followed < _MAX_FOLLOWED:
            bits[number] = 1 << followed
            followed += 1
    if followed == 0:
        return
    graph = Graph(function)
    liveness = Liveness(graph, bits)
    if not liveness.solve():
        return
    kept: list[Instruction] = []
    for block in reversed(graph.blocks):
        live = liveness.at_end(block)
        for position in range(block.end - 1, block.start - 1, -1):
            instruction = function.instructions[position]
            bit = 0 if instruction.result is None else bits[instruction.result.number]
            if bit and not live & bit and is_harmless(instruction, platform):
                continue
            kept.append(instruction)
            live = liveness.before(instruction, live)
    kept.reverse()
    function.instructions = kept


def _remove_unused_slots(function: Function) -> None:
    is_used = [False] * function.slot_count
    for instruction in function.instructions:
        for operand in instruction.operands:
            if isinstance(operand, SlotAddress):
                is_used[operand.slot.number] = True
    function.slots = [slot for slot in function.slots if is_used[slot.number]]
