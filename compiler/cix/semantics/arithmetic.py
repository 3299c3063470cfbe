"""What Cix's operators and conversions compute. The checker and the optimiser fold constants by these rules."""

from __future__ import annotations

import math
import struct
from typing import Final

from cix.semantics.types import BOOL, IntegerType, NumberType

COMPARISONS: Final = frozenset(["==", "!=", "<", "<=", ">", ">="])
# The comparison of integers that holds when one fails, and the one that is the same with its operands exchanged.
NEGATED: Final = {"==": "!=", "!=": "==", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}
MIRRORED: Final = {"==": "==", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}
SHIFTS: Final = frozenset(["<<", ">>"])
MATHEMATICAL: Final = frozenset(["@sqrt", "@sin", "@cos", "@ln", "@pow"])


def convert(value: int | float, type: NumberType) -> int | float:
    if isinstance(type, IntegerType):
        return type.wrap(value) if isinstance(value, int) else _saturate(value, type)
    if isinstance(value, int):
        return _round_integer(value, type.bits)
    return _round_float(value, type.bits)


def binary(operator: str, left: int | float, right: int | float, type: NumberType) -> int | float | None:
    """Folds `left operator right`, for operands of `type`. Gives None for an integer division by zero."""
    if operator in COMPARISONS:
        return 1 if compare(operator, left, right) else 0
    if isinstance(type, IntegerType):
        result = integer_binary(operator, int(left), int(right))
        return None if result is None else type.wrap(result)
    return _round_float(_floating_binary(operator, float(left), float(right)), type.bits)


def compare(operator: str, left: int | float, right: int | float) -> bool:
    if operator == "==":
        return left == right
    if operator == "!=":
        return left != right
    if operator == "<":
        return left < right
    if operator == "<=":
        return left <= right
    if operator == ">":
        return left > right
    return left >= right


def integer_binary(operator: str, left: int, right: int) -> int | None:
    """Folds an operator on integers, without wrapping the result. Gives None for a division by zero."""
    if operator == "+":
        return left + right
    if operator == "-":
        return left - right
    if operator == "*":
        return left * right
    if operator == "&":
        return left & right
    if operator == "|":
        return left | right
    if operator == "^":
        return left ^ right
    if operator == "<<":
        return left << (right % 64)
    if operator == ">>":
        return left >> (right % 64)
    if right == 0:
        return None
    quotient = abs(left) // abs(right)
    if (left < 0) != (right < 0):
        quotient = -quotient
    return quotient if operator == "/" else left - quotient * right


def mathematical(name: str, x: float, y: float) -> float:
    """One of the `MATHEMATICAL` intrinsics, as C's library computes it: where Python raises, an infinity or a NaN."""
    if name == "@pow":
        return _power(x, y)
    if name == "@sqrt":
        return math.nan if x < 0.0 else math.sqrt(x)
    if name == "@ln":
        return math.log(x) if x > 0.0 else -math.inf if x == 0.0 else math.nan
    if math.isinf(x):
        return math.nan
    return math.sin(x) if name == "@sin" else math.cos(x)


def _power(base: float, exponent: float) -> float:
    try:
        return math.pow(base, exponent)
    except (OverflowError, ValueError):
        if base < 0.0 and exponent % 1.0 != 0.0:
            return math.nan
        return math.copysign(math.inf, base) if exponent % 2.0 == 1.0 else math.inf


def _floating_binary(operator: str, left: float, right: float) -> float:
    if operator == "+":
        return left + right
    if operator == "-":
        return left - right
    if operator == "*":
        return left * right
    if operator == "%":
        return math.nan if right == 0 or math.isinf(left) else math.fmod(left, right)
    if right != 0:
        return left / right
    if left == 0 or math.isnan(left):
        return math.nan
    return math.copysign(math.inf, left) * math.copysign(1.0, right)


def _saturate(value: float, type: IntegerType) -> int:
    if type is BOOL:
        return 0 if value == 0 else 1
    if math.isnan(value):
        return 0
    if math.isinf(value):
        return type.maximum if value > 0 else type.minimum
    return max(type.minimum, min(type.maximum, int(value)))


def _round_float(value: float, bits: int) -> float:
    if bits == 64:
        return value
    try:
        rounded: float = struct.unpack("<f", struct.pack("<f", value))[0]
    except OverflowError:
        return math.copysign(math.inf, value)
    return rounded


def _round_integer(value: int, bits: int) -> float:
    magnitude = abs(value)
    excess = magnitude.bit_length() - 53
    if bits == 32 and excess > 0:
        # Going through a double would round twice. Keeping the lost bits as one sticky bit prevents that.
        sticky = 1 if magnitude % (1 << excess) else 0
        magnitude = ((magnitude >> excess) | sticky) << excess
    return _round_float(float(-magnitude if value < 0 else magnitude), bits)
