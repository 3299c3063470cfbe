"""Implicit conversions and casts. Every conversion becomes a node here, and nowhere else."""

from __future__ import annotations

import math

from cix.semantics import arithmetic, typed
from cix.semantics.context import Context
from cix.semantics.lints.numbers import OVERFLOWS, lint_made_floating
from cix.semantics.ranges import value_range
from cix.semantics.type_names import is_flawed, resolve_type
from cix.semantics.types import (
    BOOL,
    DOUBLE,
    ERROR,
    INT,
    STRING,
    VOID,
    VOID_POINTER,
    EnumType,
    FloatingType,
    FunctionType,
    IntegerType,
    NumberType,
    PointerType,
    ScalarType,
    Type,
    is_small,
    widened,
)
from cix.source.codes import Code
from cix.source.problems import Note, Repair
from cix.syntax import tree


def convert(
    context: Context, value: typed.Expression, type: Type, note: Note | None = None, is_stored: bool = True
) -> typed.Expression:
    """Converts a value to the type that an assignment, an argument or a `return` wants, or reports that it cannot."""
    source = value.type
    if source == type:
        return value
    if type is BOOL and isinstance(source, ScalarType):
        return converted(context, value, type)
    if isinstance(source, NumberType) and isinstance(type, EnumType):
        message = f"`{source}` becomes `{type}` here; write one of its constants, or a cast"
        context.report(Code.ENUM_CONVERSION, value.start, value.end, message, note, _cast_repair(value, type))
        return converted(context, value, type)
    if isinstance(source, NumberType) and isinstance(type, NumberType):
        if isinstance(type, FloatingType):
            lint_made_floating(context, value, type, is_stored)
        warn_if_stored_lossily(context, value, type, note)
        return converted(context, value, type)
    if _converts_as_address(value, type):
        return converted(context, value, type)
    if not is_flawed(source) and not is_flawed(type):
        is_pointers = is_address(source) and is_address(type)
        code = Code.INCOMPATIBLE_POINTER if is_pointers else Code.TYPE_MISMATCH
        message = f"expected `{type}`, found `{source}`"
        context.report(code, value.start, value.end, message, note, _mismatch_repair(context, value, type))
    return typed.Invalid([value], value.start, value.end)


def converted(context: Context, value: typed.Expression, type: Type) -> typed.Expression:
    """Applies an implicit conversion that is known to be allowed."""
    if value.type == type:
        return value
    if isinstance(type, FloatingType) and isinstance(value, typed.Intrinsic) and _is_integer_root(value):
        # Whoever wants a floating value wants the fraction too.
        root = typed.Intrinsic(
            value.name, [converted(context, value.arguments[0], DOUBLE)], DOUBLE, value.start, value.end
        )
        return converted(context, root, type)
    _note_new_block(context, value, type)
    conversion = typed.Conversion(value, type, False, value.start, value.end)
    conversion.constant = converted_constant(context, value.constant, type)
    return conversion


def _note_new_block(context: Context, value: typed.Expression, type: Type) -> None:
    """Looks up the struct that a call's result is to hold, since `block-too-small` depends on its size."""
    if isinstance(value, typed.Call) and isinstance(type, PointerType):
        context.size_of(type.pointee)


def _is_integer_root(value: typed.Expression) -> bool:
    return isinstance(value, typed.Intrinsic) and value.name == "@sqrt" and isinstance(value.type, IntegerType)


def converted_constant(context: Context, constant: int | float | None, type: Type) -> int | float | None:
    if constant is None or not isinstance(type, ScalarType):
        return None
    if isinstance(type, NumberType):
        return arithmetic.convert(constant, type)
    platform = context.platform
    return arithmetic.convert(constant, platform.ulong if platform.is_byte_addressed else platform.long)


def check_cast(context: Context, node: tree.Cast) -> typed.Expression:
    type = resolve_type(context, node.type)
    operand = context.expression(node.operand, type)
    source = operand.type
    if type is ERROR or source is ERROR:
        return typed.Invalid([operand], node.start, node.end)
    is_allowed = isinstance(source, ScalarType) and isinstance(type, ScalarType)
    if is_address(source) or is_address(type):
        is_allowed = is_allowed and not isinstance(source, FloatingType) and not isinstance(type, FloatingType)
    if not is_allowed and type is not VOID:
        context.report(Code.INVALID_CAST, node.start, node.end, f"cannot cast `{source}` to `{type}`")
        return typed.Invalid([operand], node.start, node.end)
    _note_new_block(context, operand, type)
    cast = typed.Conversion(operand, type, True, node.start, node.end)
    cast.constant = converted_constant(context, operand.constant, type)
    return cast


def is_address(type: Type) -> bool:
    return isinstance(type, PointerType) or isinstance(type, FunctionType)


def is_null(value: typed.Expression) -> bool:
    return isinstance(value.type, IntegerType) and value.constant == 0


def common_type(left: typed.Expression, right: typed.Expression) -> Type | None:
    """The type in which two values are compared, combined or chosen between."""
    one, other = left.type, right.type
    if isinstance(one, NumberType) and isinstance(other, NumberType):
        return _common_number(left, _widened_beside(one, other), right, _widened_beside(other, one))
    if one == other:
        return one
    if one == VOID_POINTER and is_address(other):
        return one
    if _converts_as_address(left, other):
        return other
    return one if _converts_as_address(right, one) else None


def warn_if_lossy(context: Context, value: typed.Expression, type: NumberType, note: Note | None = None) -> None:
    source = value.type
    if source == type or not isinstance(source, NumberType):
        return
    if context.has_reported_since(value.start) and context.problems[-1].code is Code.INTEGER_DIVISION:
        return
    if may_change(value, type):
        message = _loss_message(value, type)
        context.report(Code.LOSSY_CONVERSION, value.start, value.end, message, note, _cast_repair(value, type))
    elif source is INT and isinstance(type, IntegerType) and type.bits > INT.bits:
        _warn_if_wrapped(context, value, type)


def warn_if_stored_lossily(context: Context, value: typed.Expression, type: NumberType, note: Note | None) -> None:
    """Warns if the value may lose part of itself on its way into the type.

    `byte c = a + b` puts the result back in the type that its operands came from, so it is meant to wrap.
    """
    if value.type is INT and isinstance(type, IntegerType) and _holds_small_operands(type, value):
        if type.bits > INT.bits:
            _warn_if_wrapped(context, value, type)
    else:
        warn_if_lossy(context, value, type, note)


def _warn_if_wrapped(context: Context, value: typed.Expression, type: IntegerType) -> None:
    if isinstance(value, typed.Binary) and value_range(value).may_wrap and not _is_size(value):
        message = f"this is computed in `int`, and may wrap before it becomes `{type}`"
        repair = Repair(f"compute it in `{type}`", _widening_edits(value, type))
        context.retract(OVERFLOWS, value.start)
        context.report(Code.NARROW_ARITHMETIC, value.start, value.end, message, None, repair)


def _is_size(value: typed.Expression) -> bool:
    """Whether it is a count times a `sizeof`. One that fits the memory fits an `int` too."""
    if isinstance(value, typed.Binary) and value.constant is None:
        return any(_is_size(each) for each in value.operands())
    return isinstance(value, typed.SizeOf)


def _holds_small_operands(type: IntegerType, value: typed.Expression) -> bool:
    """Whether the value is computed from operands that all fit the type, and at least one of them was widened."""
    operands = _operands(value, type)
    return any(is_small(operand.type) for operand in operands) and not any(may_change(each, type) for each in operands)


def _operands(value: typed.Expression, type: IntegerType) -> list[typed.Expression]:
    """What `int` arithmetic starts from. A shift's count is left out, and a part such as `i & 0xFF` counts as one."""
    parts: list[typed.Expression] = []
    if isinstance(value, typed.Conversion) and not value.is_cast and is_small(value.operand.type):
        return [value.operand]
    if isinstance(value, typed.Unary) and value.operator != "!":
        parts = [value.operand]
    elif isinstance(value, typed.Conditional):
        parts = [value.if_true, value.if_false]
    elif isinstance(value, typed.Binary) and value.steps[0].operator not in arithmetic.COMPARISONS:
        parts = [value.first, *[step.operand for step in value.steps if step.operator not in arithmetic.SHIFTS]]
    operands = [operand for part in parts for operand in _operands(part, type)]
    is_whole = not parts or (any(may_change(each, type) for each in operands) and not may_change(value, type))
    return [value] if is_whole else operands


def may_change(value: typed.Expression, type: NumberType) -> bool:
    source = value.type
    return isinstance(source, NumberType) and not keeps_every_value(source, type) and not _plainly_fits(value, type)


def keeps_every_value(source: NumberType, type: NumberType) -> bool:
    if isinstance(type, IntegerType):
        return isinstance(source, IntegerType) and type.minimum <= source.minimum and source.maximum <= type.maximum
    return source.bits < type.bits if isinstance(source, IntegerType) else source.bits <= type.bits


def _converts_as_address(value: typed.Expression, type: Type) -> bool:
    if not is_address(type):
        return False
    return is_null(value) or value.type == VOID_POINTER or (type == VOID_POINTER and is_address(value.type))


def _widened_beside(type: NumberType, other: NumberType) -> NumberType:
    """Gives the type that an operand is widened to beside another.

    A `byte` beside a `uint` goes straight to it. As an `int`, it would make `b * 0x01010101u` signed, unlike C.
    """
    return widened(other if is_small(type) and not is_small(other) and keeps_every_value(type, other) else type)


def _common_number(left: typed.Expression, one: NumberType, right: typed.Expression, other: NumberType) -> NumberType:
    if one is other:
        return one
    left_widens, right_widens = keeps_every_value(one, other), keeps_every_value(other, one)
    if left_widens and right_widens:
        # On a machine of cells `long` is no wider than `int`, nor `double` than `float`, but each still ranks higher.
        return one if one.spelling in ("long", "ulong", "double") else other
    if left_widens or right_widens:
        return other if left_widens else one
    if _rank(one) < _rank(other):
        left, one, right, other = right, other, left, one
    # `one` wins, unless it is an integer constant that can give way where the other side cannot.
    if _is_fitting_constant(left, other) and not _is_fitting_constant(right, one):
        return other
    return one


def _rank(type: NumberType) -> tuple[bool, int, bool]:
    return isinstance(type, FloatingType), type.bits, isinstance(type, IntegerType) and not type.signed


def _is_fitting_constant(value: typed.Expression, type: NumberType) -> bool:
    return isinstance(value.constant, int) and _plainly_fits(value, type)


def _plainly_fits(value: typed.Expression, type: NumberType) -> bool:
    constant = value.constant
    if type is BOOL or (constant is None and isinstance(value.type, EnumType)):
        return True
    if isinstance(constant, float) and isinstance(type, FloatingType):
        return True
    if constant is not None:
        return arithmetic.convert(constant, type) == constant
    if isinstance(type, FloatingType) and _is_integer_root(value):
        return True
    if not isinstance(value.type, IntegerType):
        return False
    values = value_range(value)
    if isinstance(type, IntegerType):
        return values.fits(type)
    return max(-values.low, values.high) <= 1 << (24 if type.bits == 32 else 53)


def _loss_message(value: typed.Expression, type: NumberType) -> str:
    constant = value.constant
    if constant is None or math.isnan(constant):
        return f"converting `{value.type}` to `{type}` may change the value"
    return f"converting `{value.type}` to `{type}` changes {constant} to {arithmetic.convert(constant, type)}"


def _mismatch_repair(context: Context, value: typed.Expression, type: Type) -> Repair | None:
    source = value.type
    if (source == STRING and isinstance(type, IntegerType)) or (type == STRING and is_small(source)):
        # A string is no pointer to its first character, so neither `*` nor `&` nor a cast would help.
        return requoting(context, value)
    if isinstance(source, PointerType) and source.pointee == type and type is not VOID:
        return Repair("read through the pointer with `*`", _prefix_edits("*", value))
    if isinstance(type, PointerType) and type.pointee == source and typed.outermost_lvalue(value) is not None:
        return Repair("take the address with `&`", _prefix_edits("&", value))
    is_castable = all(is_address(each) or isinstance(each, IntegerType) for each in (source, type))
    if isinstance(source, IntegerType) and not _may_be_address(context, value):
        return None
    is_literal = isinstance(value, typed.FunctionLiteral) or isinstance(value, typed.String)
    return _cast_repair(value, type) if is_castable and (is_address(type) or not is_literal) else None


def requoting(context: Context, value: typed.Expression) -> Repair | None:
    """Makes a character of a string that has one, or the reverse."""
    text = context.text[value.start : value.end]
    is_character = isinstance(value, typed.Number) and text.startswith("'")
    if not is_character and not (isinstance(value, typed.String) and len(value.content) == 1 and text.count('"') == 2):
        return None
    quote, inner = '"' if is_character else "'", text[1:-1]
    mended = quote + ("\\" if inner == quote else "") + inner + quote
    return Repair(f"write `{mended}`", [(value.start, value.end, mended)])


def _may_be_address(context: Context, value: typed.Expression) -> bool:
    """Whether an integer looks as if it came from a pointer. A cast of any other would make a wild one."""
    if value.constant is not None:
        return context.text.startswith(("0x", "0X"), value.start)
    return value.type == context.platform.long or value.type == context.platform.ulong


def _cast_repair(value: typed.Expression, type: Type) -> Repair | None:
    if "{" in type.spelling:
        return None  # It has no name.
    return Repair(f"cast to `{type}`", _prefix_edits(f"({type})", value))


def _widening_edits(value: typed.Expression, type: Type) -> list[tuple[int, int, str]]:
    """Casts the first operand of each operation that may wrap, since casting a result would keep its wrapping."""
    if not isinstance(value, typed.Binary) or value.type is not INT or not value_range(value).may_wrap:
        return _prefix_edits(f"({type})", value)
    edits = _widening_edits(value.first, type)
    for step in value.steps:
        if isinstance(step.operand, typed.Binary) and step.operand.type is INT and value_range(step.operand).may_wrap:
            edits += _widening_edits(step.operand, type)
    return edits


def _prefix_edits(prefix: str, value: typed.Expression) -> list[tuple[int, int, str]]:
    if typed.binds_loosely(value):
        return [(value.start, value.start, prefix + "("), (value.end, value.end, ")")]
    return [(value.start, value.start, prefix)]
