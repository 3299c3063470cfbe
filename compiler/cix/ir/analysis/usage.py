"""Simple facts about a function's instructions that several passes need."""

from __future__ import annotations

from typing import Final

from cix.ir.instructions import Function, Instruction, Op
from cix.ir.values import Constant, Register, StringAddress, Value
from cix.semantics.platform import Platform
from cix.semantics.types import IntegerType

_FREE_OPERANDS: Final = 5
_BYTES_AN_INSTRUCTION: Final = 256


def count_assignments(function: Function) -> list[int]:
    """Counts each register's assignments, by its number. A parameter is assigned once on entry."""
    counts = [0] * function.register_count
    for parameter in function.parameters:
        counts[parameter.number] = 1
    for instruction in function.instructions:
        if instruction.result is not None:
            counts[instruction.result.number] += 1
    return counts


def count_reads(function: Function) -> list[int]:
    counts = [0] * function.register_count
    for instruction in function.instructions:
        for operand in instruction.operands:
            if isinstance(operand, Register):
                counts[operand.number] += 1
    return counts


def label_positions(function: Function) -> list[int]:
    positions = [-1] * function.label_count
    for position, instruction in enumerate(function.instructions):
        if instruction.op is Op.LABEL:
            positions[instruction.labels[0]] = position
    return positions


def size_of(instruction: Instruction) -> int:
    """What a copy of it costs, in plain instructions. A long switch, call or string counts for many."""
    if instruction.op is Op.LABEL:
        return 0
    size = 1 + max(len(instruction.operands) - _FREE_OPERANDS, 0)
    for operand in instruction.operands:
        size += bulk_of(operand)
    return size


def bulk_of(value: Value) -> int:
    """What repeating an operand costs: 0 for all but a long string, which the assembly spells out each time."""
    return len(value.content) // _BYTES_AN_INSTRUCTION if isinstance(value, StringAddress) else 0


def only_computes(instruction: Instruction) -> bool:
    """Whether the result depends on nothing but the operands and, for a load, memory."""
    op = instruction.op
    has_effect = op is Op.CALL or op is Op.HARDWARE or op is Op.IN or op is Op.CHECK
    return instruction.result is not None and not has_effect


def is_harmless(instruction: Instruction, platform: Platform) -> bool:
    """Whether the instruction does nothing but set its result. It cannot even stop the program."""
    result, op = instruction.result, instruction.op
    if result is None or not only_computes(instruction):
        return False
    if not isinstance(result.type, IntegerType):
        # A NaN stops a machine of cells.
        return platform.has_nan or op is Op.COPY or op is Op.LOAD or op is Op.CONVERT or op is Op.NEGATE
    if op is Op.DIVIDE or op is Op.REMAINDER:
        divisor = instruction.operands[1]
        return isinstance(divisor, Constant) and divisor.value != 0
    return True
