"""The format's operators and types, and the rule by which arithmetic is typed. The writer and the reader share them."""

from __future__ import annotations

from typing import Final

from cix.semantics import arithmetic, types
from cix.semantics.types import (
    DOUBLE,
    FLOAT,
    INT,
    LONG,
    SBYTE,
    SHORT,
    ULONG,
    VOID_POINTER,
    FloatingType,
    IntegerType,
    NumberType,
    Type,
)

# The format knows no pointees, so there is one type of pointer.
POINTER: Final = VOID_POINTER

# The head of each of Cix's operators.
BINARY: Final = {
    **{operator: operator for operator in ["+", "-", "*", "/", "%", "<", ">", "&", "|", "^"]},
    **{"<=": "L", ">=": "g", "==": "Q", "!=": "n", "<<": "y", ">>": "w"},
}
LOGICAL: Final = {"&&": "j", "||": "h"}
UNARY: Final = {"-": "NEG", "~": "~", "!": "!"}
COMPOUND: Final = {
    **{"+": "P", "-": "\xdf", "*": "T", "/": "2", "%": "\xfe", "&": "\xc6", "|": "1", "^": "X"},
    **{"<<": "0", ">>": "6", "&&": "J", "||": "H"},
}
# By whether it is a prefix, and whether it counts up.
INCREMENTS: Final = {(True, True): "\xcf", (False, True): "\xef", (True, False): "\xd6", (False, False): "\xf6"}

TYPES: Final[dict[str, Type]] = {
    "_char_": SBYTE,
    "_uchar_": types.BYTE,
    "_short_": SHORT,
    "_ushort_": types.USHORT,
    "_long_": INT,
    "_ulong_": types.UINT,
    "_quad_": LONG,
    "_uquad_": ULONG,
    "_float_": FLOAT,
    "_double_": DOUBLE,
    "_void_": types.VOID,
    ":ptr": POINTER,
}
WIDTHS: Final[dict[str, Type]] = {"b": SBYTE, "s": SHORT, "l": INT, "q": LONG, "p": POINTER, "f": FLOAT, "d": DOUBLE}

_TYPE_NAMES: Final = {type: name for name, type in TYPES.items()}
_INTEGER_WIDTHS: Final = {8: "b", 16: "s", 32: "l", 64: "q"}


def underlying(type: Type) -> Type:
    """The format has no `bool` and no enums, and holds them as the integers that they are made of."""
    return types.BYTE if type is types.BOOL else INT if isinstance(type, types.EnumType) else type


def scalar_name(type: Type) -> str:
    return _TYPE_NAMES.get(underlying(type), ":ptr")


def width_of(type: Type) -> str:
    if isinstance(type, IntegerType):
        return _INTEGER_WIDTHS[type.bits]
    return "f" if type == FLOAT else "d" if type == DOUBLE else "p"


def bits_of(type: Type) -> int:
    return type.bits if isinstance(type, NumberType) else 64


def literal_type(value: int | float) -> NumberType:
    if isinstance(value, float):
        return DOUBLE
    return INT if INT.holds(value) else LONG if LONG.holds(value) else ULONG


def promoted(type: Type) -> Type:
    """Applies the integer promotions as in C, whose `int` has two bytes here."""
    return SHORT if bits_of(type) == 8 else underlying(type)


def working_type(left: Type, left_literal: int | float | None, right: Type, right_literal: int | float | None) -> Type:
    """Gives the type in which an operator works.

    A bare number takes the other operand's type if it fits. Otherwise the wider wins, and then the unsigned.
    """
    left, right = promoted(left), promoted(right)
    if right_literal is None and _fits(left_literal, right):
        return right
    if left_literal is None and _fits(right_literal, left):
        return left
    return left if _rank(left) >= _rank(right) else right


def _fits(literal: int | float | None, type: Type) -> bool:
    if literal is None or not isinstance(type, NumberType):
        return False
    return isinstance(literal, float) == isinstance(type, FloatingType) and arithmetic.convert(literal, type) == literal


def _rank(type: Type) -> tuple[bool, bool, int, bool]:
    return (
        type == POINTER,
        isinstance(type, FloatingType),
        bits_of(type),
        isinstance(type, IntegerType) and not type.signed,
    )
