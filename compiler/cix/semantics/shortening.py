"""Undoes the widening of small operands where it cannot change the result, as C compilers do ("shortening").

In `short c = a + b` only the sum's low bits are kept, so it can be computed as a `short`. That spares a machine
of bytes three conversions, and gives the S-expression format the narrow operations that its own compiler writes.
"""

from __future__ import annotations

from typing import Final

from cix.semantics import arithmetic, typed
from cix.semantics.types import BOOL, INT, IntegerType, NumberType, Type, is_small

# The low bits of their results depend on the operands' low bits alone.
MODULAR: Final = frozenset(["+", "-", "*", "&", "|", "^"])


def shortened(node: typed.Expression) -> typed.Expression:
    """An expression of the same type and value, whose outermost operation works in a small type if it can."""
    if node.constant is not None:
        return node
    if isinstance(node, typed.Conversion) and _wraps_small(node.type) and node.operand.type is INT:
        return _low_bits(node.operand, node.type) or node
    if isinstance(node, typed.Binary) and len(node.steps) == 1 and is_small(node.first.type):
        return _comparison(node, node.steps[0]) or node
    if isinstance(node, typed.CompoundAssignment) and _wraps_small(node.type):
        step = _step(node.step, node.type, is_left_exact=True)
        return node if step is None else typed.CompoundAssignment(node.target, step, node.start, node.end)
    return node


def _wraps_small(type: Type) -> bool:
    return is_small(type) and type is not BOOL


def _low_bits(node: typed.Expression, type: Type) -> typed.Expression | None:
    """Computes in `type` an `int` expression whose operands were all widened. Gives None for any other."""
    node = _unwidened(node)
    if is_small(node.type):
        return _converted(node, type)
    if node.type is not INT:
        return None
    if isinstance(node, typed.Unary) and node.operator != "!":
        operand = _low_bits(node.operand, type)
        return None if operand is None else typed.Unary(node.operator, operand, type, node.start, node.end)
    if isinstance(node, typed.Conditional):
        if_true, if_false = _low_bits(node.if_true, type), _low_bits(node.if_false, type)
        if if_true is None or if_false is None:
            return None
        return typed.Conditional(node.condition, if_true, if_false, node.start, node.end)
    if not isinstance(node, typed.Binary):
        return None
    steps: list[typed.Step] = []
    for step in node.steps:
        short = _step(step, type, is_left_exact=not steps and node.first.type is type)
        if short is None:
            return None
        steps.append(short)
    first = _low_bits(node.first, type)
    return None if first is None else typed.Binary(first, steps, type, node.start, node.end)


def _step(step: typed.Step, type: Type, is_left_exact: bool) -> typed.Step | None:
    """Redoes one operator in a small type, if it can.

    `/`, `%` and `>>` bring high bits down, so they need operands that have `type` already.
    """
    if step.left_type is not INT or step.scale != 0:
        return None
    operator = step.operator
    operand: typed.Expression | None = None
    if operator in MODULAR:
        operand = _low_bits(step.operand, type)
    elif operator == "<<" or (operator == ">>" and is_left_exact):
        operand = step.operand
    elif operator in ("/", "%") and is_left_exact and _unwidened(step.operand).type is type:
        operand = _unwidened(step.operand)
    return None if operand is None else typed.Step(operator, type, operand, type, 0, step.at)


def _comparison(node: typed.Binary, step: typed.Step) -> typed.Expression | None:
    right = _unwidened(step.operand)
    one, other = node.first.type, right.type
    if step.operator not in arithmetic.COMPARISONS or step.left_type is not INT or not is_small(other):
        return None
    assert isinstance(one, IntegerType) and isinstance(other, IntegerType)
    type = one if one.bits >= other.bits else other
    if not type.holds(min(one.minimum, other.minimum)) or not type.holds(max(one.maximum, other.maximum)):
        return None
    short = typed.Step(step.operator, type, _converted(right, type), INT, 0, step.at)
    return typed.Binary(node.first, [short], INT, node.start, node.end)


def _unwidened(node: typed.Expression) -> typed.Expression:
    if isinstance(node, typed.Conversion) and not node.is_cast and node.type is INT and is_small(node.operand.type):
        return node.operand
    return node


def _converted(node: typed.Expression, type: Type) -> typed.Expression:
    if node.type is type:
        return node
    assert isinstance(type, NumberType)
    conversion = typed.Conversion(node, type, False, node.start, node.end)
    conversion.constant = None if node.constant is None else arithmetic.convert(node.constant, type)
    return conversion
