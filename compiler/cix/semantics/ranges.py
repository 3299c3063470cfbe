"""The values that an integer expression can plainly have, so that `'0' + n % 10` fits a `byte` without a warning."""

from __future__ import annotations

from typing import Final

from cix.semantics import typed
from cix.semantics.arithmetic import COMPARISONS
from cix.semantics.types import IntegerType, Type


class Range:
    def __init__(self, low: int, high: int, may_wrap: bool = False) -> None:
        self.low: Final = low
        self.high: Final = high
        # Whether it holds a product or a left shift whose exact result may lie outside its type.
        self.may_wrap: Final = may_wrap

    def fits(self, type: IntegerType) -> bool:
        return type.minimum <= self.low and self.high <= type.maximum


def value_range(expression: typed.Expression) -> Range:
    """Bounds the value of an integer expression, by interval arithmetic."""
    type = expression.type
    assert isinstance(type, IntegerType)
    if isinstance(expression, typed.Binary):
        computed = _binary_range(expression, type)
        if expression.constant is None or computed.may_wrap:
            return computed
    constant = expression.constant
    if isinstance(constant, int):
        return Range(constant, constant)
    if isinstance(expression, typed.Logical) or (isinstance(expression, typed.Unary) and expression.operator == "!"):
        return Range(0, 1)
    if isinstance(expression, typed.Unary) and expression.operator == "-":
        operand = value_range(expression.operand)
        return _within(Range(-operand.high, -operand.low), type)
    if isinstance(expression, typed.Unary) and expression.operator == "~" and type.signed:
        operand = value_range(expression.operand)
        return Range(~operand.high, ~operand.low)
    if isinstance(expression, typed.Conversion) and isinstance(expression.operand.type, IntegerType):
        operand = value_range(expression.operand)
        return _within(Range(operand.low, operand.high), type)
    if isinstance(expression, typed.Conditional):
        one, other = value_range(expression.if_true), value_range(expression.if_false)
        return Range(min(one.low, other.low), max(one.high, other.high))
    return Range(type.minimum, type.maximum)


def _binary_range(expression: typed.Binary, type: IntegerType) -> Range:
    steps = expression.steps
    if steps[-1].operator in COMPARISONS:
        return Range(0, 1)
    first = len(steps)
    while first > 0 and steps[first - 1].scale == 0:
        first -= 1
    before: Type = steps[first - 1].type if first else expression.first.type
    if not isinstance(before, IntegerType):
        return Range(type.minimum, type.maximum)
    so_far = Range(before.minimum, before.maximum) if first else value_range(expression.first)
    for step in steps[first:]:
        step_type = step.type
        assert isinstance(step_type, IntegerType)
        right = value_range(step.operand)
        exact = _apply(step.operator, _within(so_far, step_type), right, step_type)
        has_wrapped = (so_far.may_wrap and before == step_type) or right.may_wrap
        wraps_here = step.operator in ("*", "<<") and not exact.fits(step_type)
        # A mask, a remainder or a right shift says that only some of the bits are wanted.
        may_wrap = wraps_here or (has_wrapped and step.operator not in ("&", "%", ">>"))
        result = _within(exact, step_type)
        so_far = Range(result.low, result.high, may_wrap)
        before = step_type
    return so_far


def _within(exact: Range, type: IntegerType) -> Range:
    return exact if exact.fits(type) else Range(type.minimum, type.maximum)


def _apply(operator: str, left: Range, right: Range, type: IntegerType) -> Range:
    if operator == "+":
        return Range(left.low + right.low, left.high + right.high)
    if operator == "-":
        return Range(left.low - right.high, left.high - right.low)
    if operator == "*":
        corners = [one * other for one in (left.low, left.high) for other in (right.low, right.high)]
        return Range(min(corners), max(corners))
    if operator == "/" and right.low > 0:
        return Range(-(-min(left.low, 0) // right.low), max(left.high, 0) // right.low)
    if operator == "%":
        bound = max(-right.low, right.high, 1) - 1
        return Range(max(min(left.low, 0), -bound), min(max(left.high, 0), bound))
    if operator == "&" and (left.low >= 0 or right.low >= 0):
        return Range(0, min([side.high for side in (left, right) if side.low >= 0]))
    if operator in ("|", "^") and left.low >= 0 and right.low >= 0:
        return Range(0, (1 << max(left.high, right.high).bit_length()) - 1)
    fewest, most = (right.low, right.high) if right.low >= 0 and right.high < 64 else (0, 63)
    if operator == "<<":
        return Range(min(left.low << fewest, left.low << most), max(left.high << fewest, left.high << most))
    if operator == ">>":
        return Range(min(left.low >> fewest, left.low >> most), max(left.high >> fewest, left.high >> most))
    return Range(type.minimum, type.maximum)
