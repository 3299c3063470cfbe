"""Constant folding and algebraic simplification of one instruction, by the rules that survive wrapping and rounding."""

from __future__ import annotations

import math

from cix.ir import relations
from cix.ir.instructions import OPERATORS, Instruction, Op, Relation
from cix.ir.passes.known_values import KnownValues
from cix.ir.values import CELL_POINTER, I32, MAX_OFFSET, Constant, Register, Value, moved, number
from cix.semantics import arithmetic
from cix.semantics.types import IntegerType, NumberType


def fold(instruction: Instruction, values: KnownValues) -> Instruction | None:
    """The instruction, a simpler one, or None if it does nothing."""
    op, result = instruction.op, instruction.result
    if op is Op.BRANCH or op is Op.COMPARE:
        return _comparison(instruction, values)
    if op is Op.LOAD or op is Op.STORE:
        return _access(instruction, values)
    if op is Op.SWITCH:
        return _switch(instruction)
    if result is None or op is Op.COPY or op is Op.CALL:
        return instruction
    if op is Op.CONVERT:
        return _conversion(instruction, result.type, values)
    operator = OPERATORS.get(op)
    if operator is not None:
        return _binary(instruction, operator, result.type, values)
    operand = instruction.operands[0]
    if not isinstance(operand, Constant):
        return instruction
    if op is Op.NEGATE:
        return _copy(instruction, number(result.type, -operand.value))
    if op is Op.COMPLEMENT:
        return _copy(instruction, number(result.type, ~int(operand.value)))
    if op is Op.SQRT and isinstance(operand.value, int):
        return _copy(instruction, Constant(result.type, math.isqrt(max(operand.value, 0))))
    return instruction


def decided(comparison: Instruction, holds: bool) -> Instruction | None:
    """What is left of a BRANCH or a COMPARE whose outcome is known, or of a CHECK of an index that holds."""
    if comparison.op is Op.CHECK:
        return _copy(comparison, comparison.operands[0])
    if comparison.op is Op.COMPARE:
        return _copy(comparison, Constant(I32, 1 if holds else 0))
    return Instruction(Op.JUMP, None, [], comparison.origin, comparison.labels) if holds else None


def _copy(instruction: Instruction, value: Value) -> Instruction:
    return _replace(instruction, Op.COPY, [value])


def _replace(instruction: Instruction, op: Op, operands: list[Value]) -> Instruction:
    return Instruction(op, instruction.result, operands, instruction.origin)


def _conversion(instruction: Instruction, type: NumberType, values: KnownValues) -> Instruction:
    operand = instruction.operands[0]
    if isinstance(operand, Constant):
        return _copy(instruction, number(type, operand.value))
    earlier = values.source(operand, Op.CONVERT)
    if earlier is None:
        return instruction
    original = earlier.operands[0]
    start, middle = original.type, operand.type
    if not (isinstance(start, IntegerType) and isinstance(middle, IntegerType) and isinstance(type, IntegerType)):
        return instruction
    if middle.bits < type.bits and not (middle.holds(start.minimum) and middle.holds(start.maximum)):
        return instruction
    return _replace(instruction, Op.COPY if start is type else Op.CONVERT, [original])


def _binary(instruction: Instruction, operator: str, type: NumberType, values: KnownValues) -> Instruction:
    op = instruction.op
    left, right = instruction.operands[0], instruction.operands[1]
    if isinstance(left, Constant) and isinstance(right, Constant):
        value = arithmetic.binary(operator, left.value, right.value, type)
        # A division by zero, and on one machine a NaN, must stop the program when it gets there.
        if value is None or (isinstance(value, float) and math.isnan(value)):
            return instruction
        return _copy(instruction, Constant(type, value))
    if not isinstance(type, IntegerType):
        return instruction
    if isinstance(left, Constant) and operator in "+*&|^":
        instruction.operands.reverse()
        left, right = right, left
    if isinstance(right, Constant):
        return _with_constant(instruction, left, int(right.value), type, values)
    if left is right and (op is Op.SUBTRACT or op is Op.XOR):
        return _copy(instruction, Constant(type, 0))
    if left is right and (op is Op.AND or op is Op.OR):
        return _copy(instruction, left)
    return instruction


def _with_constant(
    instruction: Instruction, left: Value, constant: int, type: IntegerType, values: KnownValues
) -> Instruction:
    op = instruction.op
    if op is Op.ADD or op is Op.SUBTRACT:
        return _sum(instruction, left, constant if op is Op.ADD else -constant, type, values)
    if op is Op.SHIFT_LEFT or op is Op.SHIFT_RIGHT:
        if constant % 64 >= type.bits and (op is Op.SHIFT_LEFT or not type.signed):
            return _copy(instruction, Constant(type, 0))
        return _copy(instruction, left) if constant % 64 == 0 else instruction
    if op is Op.REMAINDER:
        return _copy(instruction, Constant(type, 0)) if constant == 1 or constant == -1 else instruction
    if op is Op.MULTIPLY or op is Op.DIVIDE:
        if constant == 1 or constant == -1:
            return _replace(instruction, Op.COPY if constant == 1 else Op.NEGATE, [left])
        return _product(instruction, left, constant, type, values) if op is Op.MULTIPLY else instruction
    if constant == 0:
        return _copy(instruction, Constant(type, 0) if op is Op.AND else left)
    if constant != (-1 if type.signed else type.maximum):
        return instruction
    if op is Op.XOR:
        return _replace(instruction, Op.COMPLEMENT, [left])
    return _copy(instruction, left if op is Op.AND else Constant(type, constant))


def _sum(instruction: Instruction, left: Value, addend: int, type: IntegerType, values: KnownValues) -> Instruction:
    base, earlier = _split_sum(left, values)
    # Where a variable is stepped, going back to its earlier value would only keep two values alive.
    if left is instruction.result:
        base, earlier = left, 0
    total = type.wrap(addend + earlier)
    if not type.signed and total > type.maximum >> 1:
        total -= type.maximum + 1
    known = moved(base, total)
    if known is not None:
        return _copy(instruction, known)
    if base is left:
        return instruction
    return _replace(instruction, Op.ADD if total > 0 else Op.SUBTRACT, [base, number(type, abs(total))])


def _split_sum(value: Value, values: KnownValues) -> tuple[Value, int]:
    """A base and a constant that add up to the value."""
    source = values.source(value, Op.ADD) or values.source(value, Op.SUBTRACT)
    constant = None if source is None else source.operands[1]
    if source is None or not isinstance(constant, Constant):
        return value, 0
    return source.operands[0], int(constant.value) if source.op is Op.ADD else -int(constant.value)


def _product(instruction: Instruction, left: Value, factor: int, type: IntegerType, values: KnownValues) -> Instruction:
    if factor == 0:
        return _copy(instruction, Constant(type, 0))
    source = values.source(left, Op.MULTIPLY)
    earlier = None if source is None else source.operands[1]
    if source is None or not isinstance(earlier, Constant) or type is CELL_POINTER:
        return instruction
    return _replace(instruction, Op.MULTIPLY, [source.operands[0], number(type, int(earlier.value) * factor)])


def _access(instruction: Instruction, values: KnownValues) -> Instruction:
    """Gathers the constant part of an address in one place, so that equal addresses look alike."""
    base, offset = _split_sum(instruction.operands[0], values)
    offset += instruction.amount
    known = moved(base, offset)
    if known is not None:
        instruction.operands[0], instruction.amount = known, 0
    elif abs(offset) <= MAX_OFFSET:
        instruction.operands[0], instruction.amount = base, offset
    return instruction


def _comparison(instruction: Instruction, values: KnownValues) -> Instruction | None:
    left, right = instruction.operands[0], instruction.operands[1]
    if isinstance(left, Constant) and not isinstance(right, Constant):
        instruction.operands.reverse()
        instruction.relation = relations.mirrored(instruction.relation)
        left, right = right, left
    relation = instruction.relation
    holds: bool | None = None
    if isinstance(left, Constant) and isinstance(right, Constant):
        holds = relations.decide(relation, left.value, right.value)
    elif left is right and isinstance(left.type, IntegerType):
        holds = relations.decide(relation, 0, 0)
    elif isinstance(right, Constant) and right.value == 0 and relation in (Relation.EQUAL, Relation.NOT_EQUAL):
        if isinstance(left, Register):
            return _truth_test(instruction, left, values)
        holds = relation is Relation.NOT_EQUAL  # No variable, function or string is at the null address.
    return instruction if holds is None else decided(instruction, holds)


def _truth_test(instruction: Instruction, tested: Register, values: KnownValues) -> Instruction:
    """Replaces a test of a comparison's outcome by that comparison, or by its opposite."""
    source = values.source(tested, Op.COMPARE)
    if source is None:
        return instruction
    relation: Relation | None = source.relation
    if instruction.relation is Relation.EQUAL:
        relation = relations.opposite(source.relation, source.operands[0].type)
    if relation is None:
        return instruction
    return Instruction(
        instruction.op, instruction.result, source.operands, instruction.origin, instruction.labels, relation
    )


def _switch(instruction: Instruction) -> Instruction:
    subject = instruction.operands[0]
    if not isinstance(subject, Constant):
        return instruction
    target = instruction.labels[0]
    for index in range(1, len(instruction.operands)):
        case = instruction.operands[index]
        if isinstance(case, Constant) and case.value == subject.value:
            target = instruction.labels[index]
    return Instruction(Op.JUMP, None, [], instruction.origin, [target])
