"""Forms that know the type which a reader will give them.

The format's widths have no sign, and its bytes are promoted, so that type may differ from the one in Cix. A form is
then *loose*: an integer that is at least as wide as Cix's, and equal to it in the low bits. That is enough for a store,
an argument or a sum. Only where the difference would show is the form made exact.
"""

from __future__ import annotations

import math
from typing import Final

from cix.formats.sexpr.forms import Form
from cix.formats.sexpr.vocabulary import (
    BINARY,
    POINTER,
    UNARY,
    WIDTHS,
    bits_of,
    literal_type,
    promoted,
    scalar_name,
    underlying,
    width_of,
    working_type,
)
from cix.semantics import arithmetic
from cix.semantics.shortening import MODULAR
from cix.semantics.types import BOOL, INT, LONG, FloatingType, IntegerType, NumberType, Type


class Value:
    def __init__(self, form: Form, type: Type, literal: int | float | None = None) -> None:
        self.form: Final = form
        self.type: Final = type
        # The number, if the form is a bare one.
        self.literal: Final = literal


def literal(number: int | float) -> Value:
    is_negative_nan = isinstance(number, float) and math.isnan(number) and math.copysign(1.0, number) < 0
    return Value(Form("-nan" if is_negative_nan else repr(number)), literal_type(number), number)


def apply(head: str, operands: list[Value], type: Type, width: str = "") -> Value:
    return Value(Form(head, [operand.form for operand in operands], width), type)


def format_type(type: Type) -> Type:
    return underlying(type) if isinstance(type, NumberType) else POINTER


def sized(value: Value, type: Type) -> Value:
    """Makes a value as wide as it is in Cix, with either sign."""
    if value.literal is not None or bits_of(value.type) == bits_of(type):
        return value
    return _resized("N", value, type)


def exact(value: Value, type: Type) -> Value:
    """Gives a value the type that it has in Cix, unless it is a bare number."""
    return value if value.literal is not None else pinned(value, type)


def pinned(value: Value, type: Type) -> Value:
    """Gives a value the type that it has in Cix, whatever stands beside it."""
    type = format_type(type)
    if value.type == type and value.literal is None:
        return value
    if isinstance(type, IntegerType) and type.signed and bits_of(value.type) > type.bits:
        return _resized("N", value, type)
    if isinstance(type, IntegerType) and type.signed and value.literal is not None:
        return _resized("X", value, type)
    return _cast(value, type)


def as_number(value: Value, type: Type) -> Value:
    """Keeps an address that Cix has cast to an integer from being taken for pointer arithmetic."""
    return pinned(value, type) if value.type == POINTER else value


def converted(value: Value, source: Type, type: Type) -> Value:
    if source == type:
        return value
    if value.literal is not None:
        return literal(arithmetic.convert(value.literal, type if isinstance(type, NumberType) else LONG))
    if type is BOOL:
        truth = apply(UNARY["!"], [apply(UNARY["!"], [sized(value, source)], INT)], INT)
        return _resized("N", truth, type)
    if isinstance(source, FloatingType) or isinstance(type, FloatingType):
        return _cast(exact(value, source), type)
    if bits_of(type) == bits_of(source):
        return value
    if bits_of(type) < bits_of(source):
        return _resized("N", value, type)
    return _resized("X" if isinstance(source, IntegerType) and source.signed else "W", sized(value, source), type)


def balanced(left: Value, right: Value, type: Type, is_modular: bool) -> tuple[Value, Value, Type]:
    """Two operands that have `type` in Cix, made such that the reader works in a type that gives the same result."""
    wanted = promoted(format_type(type))
    is_modular = is_modular and not isinstance(type, FloatingType)
    if not is_modular:
        left, right = exact(left, type), exact(right, type)
    found = working_type(left.type, left.literal, right.type, right.literal)
    if found == wanted or (is_modular and bits_of(found) >= bits_of(wanted)):
        return left, right, found
    return pinned(left, type), pinned(right, type), wanted


def operation(operator: str, left: Value, right: Value, type: Type) -> Value:
    """Writes any binary operator but pointer arithmetic, working in `type`."""
    if operator == "<<" or operator == ">>":
        left = left if left.literal is not None and left.type == type else pinned(left, type)
        return apply(BINARY[operator], [left, right], promoted(type))
    left, right, found = balanced(as_number(left, type), as_number(right, type), type, operator in MODULAR)
    return apply(BINARY[operator], [left, right], INT if operator in arithmetic.COMPARISONS else found)


def scaled(count: Value, type: Type, scale: int, reach: int = LONG.maximum) -> Value:
    """The bytes in `count` elements, which are known to be no more than `reach`."""
    if count.literal is not None:
        return literal(LONG.wrap(int(count.literal) * scale))
    if scale == 1:
        return exact(count, type)
    product = promoted(type)
    if isinstance(product, IntegerType) and product.holds(reach):
        return apply("*", [exact(count, type), literal(scale)], product)
    return operation("*", converted(count, type, LONG), literal(scale), LONG)


def moved(address: Value, distance: Value) -> Value:
    return address if distance.literal == 0 else apply("+", [pinned(address, POINTER), distance], POINTER)


def _resized(head: str, value: Value, type: Type) -> Value:
    return apply(head, [value], WIDTHS[width_of(type)], width_of(type))


def _cast(value: Value, type: Type) -> Value:
    return Value(Form("as", [Form(scalar_name(type)), value.form]), underlying(type))
