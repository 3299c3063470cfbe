"""The run-time checks of `--checked`. They are plain branches and traps, so every target has them."""

from __future__ import annotations

from cix.ir.instructions import Op, Origin, Relation
from cix.ir.lowering.emitter import Emitter
from cix.ir.values import Constant, Register, Value, zero
from cix.semantics.types import IntegerType, Type


def check_pointer(code: Emitter, pointer: Value, origin: Origin) -> None:
    if isinstance(pointer, Register) or isinstance(pointer, Constant):
        _require(code, Relation.NOT_EQUAL, pointer, zero(pointer.type), "use of a null pointer", origin)


def check_index(code: Emitter, index: Value, last: int, length: int, origin: Origin) -> None:
    _require_within(code, index, 0, last, f"index out of bounds for an array of length {length}", origin)


def checked_arithmetic(code: Emitter, op: Op, left: Value, right: Value, named: Type, origin: Origin) -> Register:
    """Computes `left op right` and traps if it overflows, in a signed type that the source calls `named`.

    The tests use neither a wider type, which `long` lacks, nor bit operations, which are dear on the SPUs.
    """
    type = left.type
    assert isinstance(type, IntegerType)
    cause = f"signed overflow: the result does not fit `{named.spelling}`"
    if isinstance(left, Constant) and (op is Op.ADD or op is Op.MULTIPLY):
        left, right = right, left
    if isinstance(right, Constant):
        low, high = _safe_operands(op, int(right.value), type)
        _require_within(code, left, low, high, cause, origin)
        return code.compute(op, type, [left, right], origin)
    result = code.compute(op, type, [left, right], origin)
    if op is Op.ADD or op is Op.SUBTRACT:
        should_fall = code.compare(Relation.LESS if op is Op.ADD else Relation.GREATER, right, zero(type), origin)
        _require(code, Relation.EQUAL, should_fall, code.compare(Relation.LESS, result, left, origin), cause, origin)
    elif op is Op.MULTIPLY or op is Op.DIVIDE:
        done = code.function.new_label()
        if op is Op.MULTIPLY:
            code.branch(Relation.EQUAL, right, zero(type), done, origin)
            quotient = code.compute(Op.DIVIDE, type, [result, right], origin)
            _require(code, Relation.EQUAL, quotient, left, cause, origin)
        code.branch(Relation.NOT_EQUAL, right, Constant(type, -1), done, origin)
        _require(code, Relation.NOT_EQUAL, left, Constant(type, type.minimum), cause, origin)
        code.define_label(done, origin)
    return result


def _safe_operands(op: Op, constant: int, type: IntegerType) -> tuple[int, int]:
    """The least and the greatest `x` for which `x op constant` fits."""
    if op is Op.ADD:
        return type.minimum - constant, type.maximum - constant
    if op is Op.SUBTRACT:
        return type.minimum + constant, type.maximum + constant
    if op is Op.MULTIPLY and constant > 0:
        return -(-type.minimum // constant), type.maximum // constant
    if op is Op.MULTIPLY and constant < 0:
        return -(type.maximum // -constant), type.minimum // constant
    if op is Op.DIVIDE and constant == -1:
        return type.minimum + 1, type.maximum
    return type.minimum, type.maximum


def _require_within(code: Emitter, value: Value, low: int, high: int, cause: str, origin: Origin) -> None:
    type = value.type
    assert isinstance(type, IntegerType)
    if low > type.minimum:
        _require(code, Relation.GREATER_EQUAL, value, Constant(type, low), cause, origin)
    if high < type.maximum:
        _require(code, Relation.LESS_EQUAL, value, Constant(type, high), cause, origin)


def _require(code: Emitter, relation: Relation, left: Value, right: Value, cause: str, origin: Origin) -> None:
    # The usual case takes the jump, which IronArc does faster than it passes one by.
    passed = code.function.new_label()
    code.branch(relation, left, right, passed, origin)
    code.trap(cause, origin)
    code.define_label(passed, origin)
