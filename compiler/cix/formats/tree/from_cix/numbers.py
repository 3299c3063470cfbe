"""Constants that survive upstream's tools, which print numbers with six digits or six decimals."""

from __future__ import annotations

import math
from typing import Final

from cix.formats.tree.nodes import ADD, DIVIDE, MULTIPLY, NEGATE, POWER, Node, number

_BASE: Final = 100_000
_EXACT_INTEGERS: Final = 1 << 53


def constant(value: float) -> Node:
    """The number itself if it is short, and otherwise arithmetic that gives exactly that number."""
    if math.isnan(value):
        return Node(DIVIDE, number(0.0), number(0.0))
    if math.copysign(1.0, value) < 0.0:
        return Node(NEGATE, None, constant(-value))
    if math.isinf(value):
        return Node(DIVIDE, number(1.0), number(0.0))
    if value < 1e6 and float(f"{value:g}") == value == float(f"{value:.6f}"):
        return number(value)
    if value == math.floor(value) and value < _EXACT_INTEGERS:
        high, low = divmod(int(value), _BASE)
        upper = Node(MULTIPLY, constant(float(high)), number(float(_BASE)))
        return Node(ADD, upper, number(float(low))) if low else upper
    # Any double is a whole number times a power of two.
    whole, denominator = value.as_integer_ratio()
    zeros = (whole & -whole).bit_length() - 1
    scale = Node(POWER, number(2.0), constant(float(zeros - denominator.bit_length() + 1)))
    return Node(MULTIPLY, constant(float(whole >> zeros)), scale)
