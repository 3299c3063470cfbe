"""Rewrites the operations that neither stack processor has as ones that both have.

Afterwards there is no SWITCH, block operation, COMPLEMENT or integer NEGATE. A constant stands on the
right of a commutative operator, and a constant shift is a right shift by less than the type's width. What takes a
support routine in Cix is a call.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from cix.ir.instructions import Function, Instruction, Op, Origin, Relation
from cix.ir.values import CELL_POINTER, F64, I32, U32, Constant, FunctionAddress, GlobalAddress, Register, Value
from cix.semantics.types import IntegerType

_COMMUTATIVE: Final = (Op.ADD, Op.MULTIPLY, Op.AND, Op.OR, Op.XOR)
_BITWISE: Final = (Op.AND, Op.OR, Op.XOR)
_CHEAPER_BY_CONSTANT: Final = (Op.SHIFT_LEFT, Op.SHIFT_RIGHT, Op.DIVIDE, Op.REMAINDER)
_MAX_UNROLLED_CELLS: Final = 4
_MAX_CASES_IN_A_ROW: Final = 3


def legalize(function: Function, support_for: Callable[[Instruction], str]) -> Function:
    """A new function, which shares the instructions that need no change.

    `support_for` names the support routine that the machine needs for an instruction, or gives "".
    """
    expanded = function.without_code()
    for instruction in function.instructions:
        op = instruction.op
        if op is Op.SWITCH:
            cases = [
                (int(case.value), instruction.labels[index])
                for index, case in enumerate(instruction.operands)
                if index > 0 and isinstance(case, Constant)
            ]
            _search(expanded, instruction, sorted(cases))
        elif op is Op.COPY_BLOCK or op is Op.ZERO_BLOCK:
            _expand_block(expanded, instruction)
        else:
            for each in _without_mask(expanded, _simplified(instruction)):
                routine = support_for(each)
                if routine:
                    _call_support(expanded, each, routine)
                else:
                    expanded.instructions.append(each)
    return expanded


def exponent_of(value: int) -> int:
    """The n for which the value is 2 to the n, or -1."""
    return value.bit_length() - 1 if value > 0 and value & (value - 1) == 0 else -1


def _without_mask(function: Function, instruction: Instruction) -> list[Instruction]:
    """Does a bit operator by arithmetic if its constant is one run of ones. Keeping just the low bits is cheap."""
    op, result = instruction.op, instruction.result
    mask = instruction.operands[1] if op in _BITWISE else None
    if not isinstance(mask, Constant) or mask.value == 0:
        return [instruction]
    value, type, lowest = instruction.operands[0], mask.type, int(mask.value) & -int(mask.value)
    above = int(mask.value) + lowest
    reaches_top = above in (0, 1 << type.bits)
    if not reaches_top and (exponent_of(above) < 0 or (op is Op.AND and lowest == 1)):
        return [instruction]
    code: list[Instruction] = []

    def compute(op: Op, left: Value, right: Value) -> Value:
        computed = function.new_register(type)
        code.append(Instruction(op, computed, [left, right], instruction.origin))
        code[-1].never_wraps = True
        return computed

    common = value if reaches_top else compute(Op.AND, value, Constant(type, above - 1))
    if lowest > 1:
        common = compute(Op.SUBTRACT, common, compute(Op.AND, value, Constant(type, lowest - 1)))
    if op is not Op.AND:
        kept = compute(Op.SUBTRACT, value, common)
        common = compute(Op.ADD, kept, mask if op is Op.OR else compute(Op.SUBTRACT, mask, common))
    return [*code, Instruction(Op.COPY, result, [common], instruction.origin)]


def _call_support(function: Function, instruction: Instruction, routine: str) -> None:
    result, origin = instruction.result, instruction.origin
    assert result is not None
    # A routine works on whole cells, and only a shift to the left can leave a narrower type's range.
    is_narrowed = instruction.op is Op.SHIFT_LEFT and result.type.bits < I32.bits
    whole = function.new_register(I32) if is_narrowed else result
    operands = [FunctionAddress(CELL_POINTER, routine), *instruction.operands]
    function.instructions.append(Instruction(Op.CALL, whole, operands, origin))
    if is_narrowed:
        function.instructions.append(Instruction(Op.CONVERT, result, [whole], origin))


def _search(function: Function, switch: Instruction, cases: list[tuple[int, int]]) -> None:
    """A binary search among sorted cases."""
    subject, origin, out = switch.operands[0], switch.origin, function.instructions
    if len(cases) <= _MAX_CASES_IN_A_ROW:
        for value, label in cases:
            out.append(Instruction(Op.BRANCH, None, [subject, Constant(subject.type, value)], origin, [label]))
        out.append(Instruction(Op.JUMP, None, [], origin, [switch.labels[0]]))
        return
    middle, upper_half = len(cases) // 2, [function.new_label()]
    pivot = Constant(subject.type, cases[middle][0])
    out.append(Instruction(Op.BRANCH, None, [subject, pivot], origin, upper_half, Relation.GREATER_EQUAL))
    _search(function, switch, cases[:middle])
    out.append(Instruction(Op.LABEL, None, [], origin, upper_half))
    _search(function, switch, cases[middle:])


def _expand_block(function: Function, block: Instruction) -> None:
    origin, out = block.origin, function.instructions
    if block.amount > _MAX_UNROLLED_CELLS:
        routine = FunctionAddress(CELL_POINTER, "@copy_cells" if block.op is Op.COPY_BLOCK else "@clear_cells")
        out.append(Instruction(Op.CALL, None, [routine, *block.operands, Constant(I32, block.amount)], origin))
        return
    for offset in range(block.amount):
        cell = _loaded(function, block.operands[1], offset, origin) if block.op is Op.COPY_BLOCK else Constant(I32, 0)
        out.append(Instruction(Op.STORE, None, [block.operands[0], cell], origin, amount=offset))


def _loaded(function: Function, address: Value, offset: int, origin: Origin) -> Value:
    # The cell's type is unknown, and what moves a double intact moves anything.
    cell = function.new_register(F64)
    function.instructions.append(Instruction(Op.LOAD, cell, [address], origin, amount=offset))
    return cell


def _simplified(instruction: Instruction) -> Instruction:
    op, operands = instruction.op, instruction.operands
    if not operands:
        return instruction
    left, right = operands[0], operands[-1]
    is_fixed = isinstance(left, Constant) or (isinstance(left, GlobalAddress) and isinstance(right, Register))
    if is_fixed and not isinstance(right, Constant) and op in _COMMUTATIVE:
        return _replaced(instruction, op, [right, left], instruction.never_wraps)
    type = left.type
    if not isinstance(type, IntegerType):
        return instruction
    if op is Op.NEGATE:
        return _replaced(instruction, Op.SUBTRACT, [Constant(type, 0), left], instruction.never_wraps)
    if op is Op.COMPLEMENT:
        return _replaced(instruction, Op.SUBTRACT, [Constant(type, type.wrap(-1)), left], True)
    if isinstance(right, Constant) and op in _CHEAPER_BY_CONSTANT:
        return _with_constant(instruction, type, int(right.value))
    return instruction


def _with_constant(instruction: Instruction, type: IntegerType, constant: int) -> Instruction:
    op, left = instruction.op, instruction.operands[0]
    if op is Op.SHIFT_LEFT:
        factor = Constant(type, type.wrap(1 << constant % 64))
        return _replaced(instruction, Op.MULTIPLY, [left, factor], instruction.never_wraps and int(factor.value) > 0)
    if op is Op.SHIFT_RIGHT:
        return _shifted_right(instruction, type, constant % 64)
    if type is not U32 or exponent_of(constant) < 0:
        return instruction
    if op is Op.DIVIDE:
        return _shifted_right(instruction, type, exponent_of(constant))
    return _replaced(instruction, Op.AND, [left, Constant(type, constant - 1)], True)


def _shifted_right(instruction: Instruction, type: IntegerType, count: int) -> Instruction:
    left = instruction.operands[0]
    if count == 0:
        return _replaced(instruction, Op.COPY, [left], True)
    if count >= type.bits and not type.signed:
        return _replaced(instruction, Op.COPY, [Constant(type, 0)], True)
    return _replaced(instruction, Op.SHIFT_RIGHT, [left, Constant(I32, min(count, type.bits - 1))], True)


def _replaced(original: Instruction, op: Op, operands: list[Value], never_wraps: bool) -> Instruction:
    instruction = Instruction(op, original.result, operands, original.origin)
    instruction.never_wraps = never_wraps
    instruction.is_nonnegative = original.is_nonnegative
    return instruction
