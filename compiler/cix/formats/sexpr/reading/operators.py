"""Types the format's operators, over operands that have been read."""

from __future__ import annotations

from typing import Final

from cix.formats.cursor import Malformed
from cix.formats.sexpr.forms import Form
from cix.formats.sexpr.vocabulary import POINTER, TYPES, WIDTHS, bits_of, promoted, scalar_name, width_of, working_type
from cix.semantics import arithmetic, typed
from cix.semantics.types import (
    INT,
    LONG,
    ULONG,
    VOID,
    FloatingType,
    IntegerType,
    NumberType,
    ScalarType,
    StructType,
    Type,
)

_SHIFTS: Final = frozenset(["<<", ">>"])
_INTEGERS_ONLY: Final = _SHIFTS | frozenset(["&", "|", "^"])


def convert(value: typed.Expression, type: Type) -> typed.Expression:
    """Converts a value to a scalar; or an address to the struct that lies there."""
    source = value.type
    if source == type:
        return value
    if isinstance(type, StructType):
        if isinstance(value, typed.AddressOf) and value.lvalue.type == type:
            return value.lvalue
        return typed.Dereference(convert(value, POINTER), type, value.start, value.end)
    _refuse_floating_address(source, type, value)
    conversion = typed.Conversion(value, type, False, value.start, value.end)
    if value.constant is not None:
        conversion.constant = arithmetic.convert(value.constant, type if isinstance(type, NumberType) else ULONG)
    return conversion


def resize(head: str, value: typed.Expression, type: Type) -> typed.Expression:
    """Changes a value's width. `N` keeps its sign, `W` extends it with zeros and `X` with its top bit."""
    source = value.type
    if head != "N" and isinstance(source, IntegerType) and bits_of(type) > source.bits:
        signed = WIDTHS[width_of(source)]
        value = convert(value, signed if head == "X" else TYPES["_u" + scalar_name(signed)[1:]])
    return convert(value, type)


def common_type(left: typed.Expression, right: typed.Expression) -> Type:
    return working_type(left.type, _literal(left), right.type, _literal(right))


def step(operator: str, left: typed.Expression, right: typed.Expression, form: Form) -> typed.Step:
    one, other = left.type, right.type
    if operator in _INTEGERS_ONLY and (isinstance(one, FloatingType) or isinstance(other, FloatingType)):
        raise form.mistake(f"{form.shown()} needs integers")
    _refuse_floating_address(one, other, right)
    if operator in _SHIFTS:
        type = as_number(promoted(one))
        return typed.Step(operator, type, convert(right, as_number(other)), type, 0, form.start)
    if operator == "-" and one == POINTER:
        return typed.Step(operator, one, right, LONG if other == POINTER else POINTER, 1, form.start)
    if operator == "+" and (one == POINTER) != (other == POINTER):
        return typed.Step(operator, one, right, POINTER, 1, form.start)
    if operator in arithmetic.COMPARISONS:
        type = common_type(left, right)
        return typed.Step(operator, type, convert(right, type), INT, 0, form.start)
    type = as_number(common_type(left, right))
    return typed.Step(operator, type, convert(right, type), type, 0, form.start)


def extend_run(left: typed.Expression, next: typed.Step, form: Form) -> typed.Expression:
    """Adds one more operator to `left`.

    The run stays flat, so conversions within it become steps that change nothing.
    """
    conversions: list[Type] = []
    inner = left
    while isinstance(inner, typed.Conversion):
        conversions.append(inner.type)
        inner = inner.operand
    if not isinstance(inner, typed.Binary):
        return typed.Binary(left, [next], next.type, form.start, form.end)
    for type in conversions[::-1]:
        operator, neutral, scale = ("+", typed.Number(0, INT, form.start, form.start), 1)
        if isinstance(type, NumberType):
            operator, neutral, scale = "*", typed.Number(arithmetic.convert(1, type), type, form.start, form.start), 0
        inner.steps.append(typed.Step(operator, type, neutral, type, scale, form.start))
    inner.steps.append(next)
    return typed.Binary(inner.first, inner.steps, next.type, form.start, form.end)


def unary(operator: str, operand: typed.Expression, form: Form) -> typed.Expression:
    if operator == "!":
        return typed.Unary(operator, operand, INT, form.start, form.end)
    if operator == "~" and isinstance(operand.type, FloatingType):
        raise form.mistake(f"{form.shown()} needs an integer")
    type = as_number(promoted(operand.type))
    result = typed.Unary(operator, convert(operand, type), type, form.start, form.end)
    constant = operand.constant
    if constant is not None and isinstance(type, NumberType):
        result.constant = arithmetic.convert(-constant if operator == "-" else ~int(constant), type)
    return result


def conditional(
    condition: typed.Expression, if_true: typed.Expression, if_false: typed.Expression, form: Form
) -> typed.Expression:
    has_value = isinstance(if_true.type, ScalarType) and isinstance(if_false.type, ScalarType)
    type = common_type(if_true, if_false) if has_value and _mix(if_true.type, if_false.type) else VOID
    return typed.Conditional(condition, _branch(if_true, type), _branch(if_false, type), form.start, form.end)


def as_number(type: Type) -> Type:
    return ULONG if type == POINTER else type


def _branch(value: typed.Expression, type: Type) -> typed.Expression:
    return typed.Conversion(value, VOID, False, value.start, value.end) if type is VOID else convert(value, type)


def _literal(value: typed.Expression) -> int | float | None:
    return value.constant if isinstance(value, typed.Number) else None


def _mix(one: Type, other: Type) -> bool:
    return POINTER not in (one, other) or not (isinstance(one, FloatingType) or isinstance(other, FloatingType))


def _refuse_floating_address(one: Type, other: Type, node: typed.Node) -> None:
    if not _mix(one, other):
        raise Malformed("a floating-point number and an address do not mix", node.start, node.end)
