"""Applies Cix's operators to operands that are already evaluated."""

from __future__ import annotations

from typing import Final

from cix.ir import relations
from cix.ir.instructions import OPERATORS, Op, Origin, Relation
from cix.ir.lowering import checks
from cix.ir.lowering.context import Context
from cix.ir.lowering.emitter import Emitter
from cix.ir.lowering.memory import MemoryChecks
from cix.ir.values import MAX_OFFSET, Constant, Value, number, zero
from cix.semantics.typed import Step
from cix.semantics.types import IntegerType, PointerType, Type

_OPS: Final = {operator: op for op, operator in OPERATORS.items()}


class Operators:
    def __init__(self, context: Context, code: Emitter, memory: MemoryChecks | None) -> None:
        self._memory: Final = memory
        self._context: Final = context
        self._code: Final = code

    def unary(self, operator: str, operand: Value, type: Type, origin: Origin) -> Value:
        if operator == "+":
            return operand
        if operator == "!":
            return self._code.compare(Relation.EQUAL, operand, zero(operand.type), origin)
        if operator == "~":
            return self._code.compute(Op.COMPLEMENT, operand.type, [operand], origin)
        is_exact = self._memory is not None and self._memory.checks_overflow(Op.MULTIPLY, type)
        if is_exact or self._checks_overflow(type):
            return self.arithmetic(Op.MULTIPLY, operand, number(operand.type, -1), type, origin)
        return self._code.compute(Op.NEGATE, operand.type, [operand], origin)

    def binary(self, step: Step, left: Value, right: Value, origin: Origin) -> Value:
        op = _OPS.get(step.operator)
        if op is None:
            left, right = self.comparable(step, left, right, origin)
            return self._code.compare(relations.BY_OPERATOR[step.operator], left, right, origin)
        if not isinstance(step.left_type, PointerType):
            if isinstance(step.type, PointerType):
                return self.move_pointer(op, right, left, step.scale, origin)
            return self.arithmetic(op, left, right, step.type, origin)
        if isinstance(step.type, PointerType):
            return self.move_pointer(op, left, right, step.scale, origin)
        type = self._context.value_type(step.type)
        if self._memory is None:
            distance = self._code.convert(self._code.compute(op, left.type, [left, right], origin), type, origin)
        else:
            distance = self._code.convert(self._memory.difference(left, right, origin), type, origin)
        if step.scale <= 1:
            return distance
        return self._code.compute(Op.DIVIDE, type, [distance, Constant(type, step.scale)], origin)

    def comparable(self, step: Step, left: Value, right: Value, origin: Origin) -> tuple[Value, Value]:
        """What to compare in place of a comparison's operands, which may be tagged pointers."""
        if self._memory is None or not isinstance(step.left_type, PointerType):
            return left, right
        return self._memory.comparable(relations.BY_OPERATOR[step.operator], left, right, origin)

    def arithmetic(self, op: Op, left: Value, right: Value, type: Type, origin: Origin) -> Value:
        if self._checks_overflow(type):
            return checks.checked_arithmetic(self._code, op, left, right, type, origin)
        if self._memory is not None and self._memory.checks_overflow(op, type):
            return self._memory.exact(op, left, right, origin)
        return self._code.compute(op, left.type, [left, right], origin)

    def move_pointer(self, op: Op, pointer: Value, count: Value, scale: int, origin: Origin) -> Value:
        known = self.near_distance(count, scale)
        if known is not None:
            return self._code.add_offset(pointer, known if op is Op.ADD else -known, origin)
        type = self._context.pointer
        distance = self._code.convert(count, type, origin)
        if scale != 1:
            distance = self._code.compute(Op.MULTIPLY, type, [distance, Constant(type, scale)], origin)
        return self._code.compute(op, type, [pointer, distance], origin)

    def near_distance(self, count: Value, scale: int) -> int | None:
        """The size of `count` elements, if it is known and can serve as an offset."""
        if isinstance(count, Constant) and abs(int(count.value) * scale) <= MAX_OFFSET:
            return int(count.value) * scale
        return None

    def _checks_overflow(self, type: Type) -> bool:
        return self._context.checked and isinstance(type, IntegerType) and type.signed
