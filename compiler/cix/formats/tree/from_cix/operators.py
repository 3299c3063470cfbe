"""Cix's operators and conversions on values that are already trees. An integer is a double that holds its value."""

from __future__ import annotations

from typing import Final

from cix.formats.tree import nodes
from cix.formats.tree.from_cix.numbers import constant
from cix.formats.tree.from_cix.writer import Writer
from cix.formats.tree.nodes import Node
from cix.semantics.arithmetic import COMPARISONS
from cix.semantics.types import BOOL, IntegerType, Type

_HELPERS: Final = {
    "*": "multiply",
    "/": "divide",
    "%": "remainder",
    "&": "bit_and",
    "|": "bit_or",
    "^": "bit_xor",
    "<<": "shift_left",
    ">>": "shift_right",
}


def binary(writer: Writer, operator: str, type: Type, left: Node, right: Node) -> Node:
    """Writes a binary operator. `type` is the left operand's."""
    if not isinstance(type, IntegerType):
        if operator in COMPARISONS:
            left, right = writer.helper("compare", [left, right]), nodes.number(0.0)
        if operator == "%":
            return writer.helper("floating_remainder", [left, right])
        return Node(nodes.BY_SYMBOL[operator], left, right)
    if operator in COMPARISONS:
        return Node(nodes.BY_SYMBOL[operator], left, right)
    is_short_product = operator == "*" and (_is_short(left) or _is_short(right))
    if operator not in _HELPERS or is_short_product:
        return _wrapped(writer, Node(nodes.BY_SYMBOL[operator], left, right), type)
    result = writer.helper(_HELPERS[operator], [left, right])
    return result if operator in ("%", ">>") else _wrapped(writer, result, type)


def unary(writer: Writer, operator: str, type: Type, operand: Node) -> Node:
    """Writes a unary `+`, `-` or `~`."""
    if operator == "+":
        return operand
    negated = Node(nodes.NEGATE, None, operand)
    if not isinstance(type, IntegerType):
        return negated
    return _wrapped(writer, negated if operator == "-" else Node(nodes.SUBTRACT, negated, nodes.number(1.0)), type)


def converted(writer: Writer, value: Node, source: Type, type: Type) -> Node:
    if not isinstance(type, IntegerType):
        return value
    if type is BOOL:
        return truth(writer, value, source)
    if not isinstance(source, IntegerType):
        return writer.helper("saturate", [value, constant(float(type.minimum)), constant(float(type.maximum))])
    return value if type.holds(source.minimum) and type.holds(source.maximum) else _wrapped(writer, value, type)


def truth(writer: Writer, value: Node, type: Type) -> Node:
    """Turns a value into 1 if it is true, and otherwise 0."""
    if nodes.GREATER <= value.operator <= nodes.LESS_EQUAL:
        return value
    return binary(writer, "!=", type, value, nodes.number(0.0))


def _wrapped(writer: Writer, value: Node, type: IntegerType) -> Node:
    return writer.helper(f"wrap_{'i' if type.signed else 'u'}{type.bits}", [value])


def _is_short(factor: Node) -> bool:
    """Whether a double holds its product with any integer exactly, with room to wrap it."""
    return factor.operator == nodes.NUMBER and factor.number < 1 << 19
