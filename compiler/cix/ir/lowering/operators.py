"""Operators and conversions."""

from __future__ import annotations

from typing import Final

from cix.ir import relations
from cix.ir.instructions import OPERATORS, Op, Origin, Relation
from cix.ir.lowering import checks
from cix.ir.lowering.lowerer import NOTHING, Lowerer
from cix.ir.values import MAX_OFFSET, U8, Constant, Value, number, zero
from cix.semantics import typed
from cix.semantics.ranges import value_range
from cix.semantics.types import BOOL, VOID, IntegerType, PointerType, Type

_OPS: Final = {operator: op for op, operator in OPERATORS.items()}


def lower_binary(lowerer: Lowerer, node: typed.Binary, step_count: int) -> Value:
    """Evaluates a run of operators as far as its first `step_count` steps."""
    value = lowerer.value(node.first)
    for index in range(step_count):
        step = node.steps[index]
        # A later operator of a long run may stand on another line than the run's start.
        origin = Origin(lowerer.owner, step.at if index else node.start, step.operand.end, lowerer.code.statement)
        left, right = step_operands(lowerer, value, step, origin)
        value = apply_step(lowerer, step, left, right, origin)
    return value


def step_operands(lowerer: Lowerer, so_far: Value, step: typed.Step, origin: Origin) -> tuple[Value, Value]:
    """Evaluates a step's right operand, and gives both operands, the left one as it was before that."""
    left = lowerer.code.convert(so_far, lowerer.context.value_type(step.left_type), origin)
    mark = lowerer.code.mark()
    right = lowerer.value(step.operand)
    return lowerer.code.as_it_was(left, mark, origin), right


def lower_conversion(lowerer: Lowerer, node: typed.Conversion) -> Value:
    if node.type == VOID:
        lowerer.effect(node.operand)
        return NOTHING
    value, origin = lowerer.value(node.operand), lowerer.origin(node)
    if node.type is BOOL:
        is_truth = isinstance(node.operand.type, IntegerType) and value_range(node.operand).fits(BOOL)
        return lowerer.code.convert(value, U8, origin) if is_truth else to_bool(lowerer, value, origin)
    if lowerer.memory is not None:
        return lowerer.memory.convert(value, node.operand.type, node.type, origin)
    return lowerer.code.convert(value, lowerer.context.value_type(node.type), origin)


def to_bool(lowerer: Lowerer, value: Value, origin: Origin) -> Value:
    return lowerer.code.convert(lowerer.code.compare(Relation.NOT_EQUAL, value, zero(value.type), origin), U8, origin)


def apply_unary(lowerer: Lowerer, operator: str, operand: Value, type: Type, origin: Origin) -> Value:
    if operator == "+":
        return operand
    if operator == "!":
        return lowerer.code.compare(Relation.EQUAL, operand, zero(operand.type), origin)
    if operator == "~":
        return lowerer.code.compute(Op.COMPLEMENT, operand.type, [operand], origin)
    is_exact = lowerer.memory is not None and lowerer.memory.checks_overflow(Op.MULTIPLY, type)
    if is_exact or _checks_overflow(lowerer, type):
        return apply_arithmetic(lowerer, Op.MULTIPLY, operand, number(operand.type, -1), type, origin)
    return lowerer.code.compute(Op.NEGATE, operand.type, [operand], origin)


def apply_step(lowerer: Lowerer, step: typed.Step, left: Value, right: Value, origin: Origin) -> Value:
    op = _OPS.get(step.operator)
    if op is None:
        left, right = comparable(lowerer, step, left, right, origin)
        return lowerer.code.compare(relations.BY_OPERATOR[step.operator], left, right, origin)
    if not isinstance(step.left_type, PointerType):
        if isinstance(step.type, PointerType):
            return move_pointer(lowerer, op, right, left, step.scale, origin)
        return apply_arithmetic(lowerer, op, left, right, step.type, origin)
    if isinstance(step.type, PointerType):
        return move_pointer(lowerer, op, left, right, step.scale, origin)
    type = lowerer.context.value_type(step.type)
    if lowerer.memory is None:
        distance = lowerer.code.convert(lowerer.code.compute(op, left.type, [left, right], origin), type, origin)
    else:
        distance = lowerer.code.convert(lowerer.memory.difference(left, right, origin), type, origin)
    if step.scale <= 1:
        return distance
    return lowerer.code.compute(Op.DIVIDE, type, [distance, Constant(type, step.scale)], origin)


def comparable(lowerer: Lowerer, step: typed.Step, left: Value, right: Value, origin: Origin) -> tuple[Value, Value]:
    """Gives what to compare in place of a comparison's operands, which may be tagged pointers."""
    if lowerer.memory is None or not isinstance(step.left_type, PointerType):
        return left, right
    return lowerer.memory.comparable(relations.BY_OPERATOR[step.operator], left, right, origin)


def apply_arithmetic(lowerer: Lowerer, op: Op, left: Value, right: Value, type: Type, origin: Origin) -> Value:
    if _checks_overflow(lowerer, type):
        return checks.checked_arithmetic(lowerer.code, op, left, right, type, origin)
    if lowerer.memory is not None and lowerer.memory.checks_overflow(op, type):
        return lowerer.memory.exact(op, left, right, origin)
    return lowerer.code.compute(op, left.type, [left, right], origin)


def move_pointer(lowerer: Lowerer, op: Op, pointer: Value, count: Value, scale: int, origin: Origin) -> Value:
    known = near_distance(count, scale)
    if known is not None:
        return lowerer.code.add_offset(pointer, known if op is Op.ADD else -known, origin)
    type = lowerer.context.pointer
    distance = lowerer.code.convert(count, type, origin)
    if scale != 1:
        distance = lowerer.code.compute(Op.MULTIPLY, type, [distance, Constant(type, scale)], origin)
    return lowerer.code.compute(op, type, [pointer, distance], origin)


def near_distance(count: Value, scale: int) -> int | None:
    """The size of `count` elements, if it is known and can serve as an offset."""
    if isinstance(count, Constant) and abs(int(count.value) * scale) <= MAX_OFFSET:
        return int(count.value) * scale
    return None


def _checks_overflow(lowerer: Lowerer, type: Type) -> bool:
    return lowerer.context.checked and isinstance(type, IntegerType) and type.signed
