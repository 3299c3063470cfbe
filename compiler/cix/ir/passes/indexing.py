"""Turns `a[i + 1]` into `a[i]` with an offset, so that neighbouring elements share one address computation."""

from __future__ import annotations

from cix.ir.analysis.usage import count_reads
from cix.ir.instructions import Function, Instruction, Op
from cix.ir.values import BYTE_POINTER, MAX_OFFSET, Constant, number


def split_indices(function: Function) -> bool:
    """Splits indices, and says whether it changed any. The ranges must be proved, since `i + 1` must not wrap."""
    reads = count_reads(function)
    rewritten: list[Instruction] = []
    for instruction in function.instructions:
        rewritten.append(instruction)
        result = instruction.result
        if instruction.op is not Op.ADD or result is None or result.type is not BYTE_POINTER:
            continue
        offset = _take_offset(rewritten, reads)
        if offset:
            element = instruction.result = function.new_register(BYTE_POINTER)
            rewritten.append(Instruction(Op.ADD, result, [element, number(BYTE_POINTER, offset)], instruction.origin))
    has_changed = len(rewritten) > len(function.instructions)
    function.instructions = rewritten
    return has_changed


def _take_offset(code: list[Instruction], reads: list[int]) -> int:
    """If the code ends in `t = i + c; u = convert t; v = u * k; w = a + v`, converts `i` instead and gives `c * k`."""
    position, scale = len(code) - 2, 1
    if position < 1 or not _only_feeds(code[position], code[-1], 1, reads):
        return 0
    factor = code[position].operands[1] if code[position].op is Op.MULTIPLY else None
    if isinstance(factor, Constant) and position > 1 and _only_feeds(code[position - 1], code[position], 0, reads):
        position, scale = position - 1, int(factor.value)
    step, conversion = code[position - 1], code[position]
    if conversion.op is not Op.CONVERT or conversion.operands[0] is not step.result:
        return 0
    if not ((step.op is Op.ADD or step.op is Op.SUBTRACT) and step.never_wraps and step.is_nonnegative):
        return 0
    index, constant = step.operands[0], step.operands[1]
    if not isinstance(constant, Constant) or index is step.result or constant.value * scale > MAX_OFFSET:
        return 0
    for instruction in code[position:]:
        instruction.is_nonnegative = instruction.never_wraps = False
    conversion.operands[0], conversion.is_nonnegative = index, True
    return int(constant.value) * (scale if step.op is Op.ADD else -scale)


def _only_feeds(source: Instruction, reader: Instruction, operand: int, reads: list[int]) -> bool:
    return source.result is not None and source.result is reader.operands[operand] and reads[source.result.number] == 1
