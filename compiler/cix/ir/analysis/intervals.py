"""Arithmetic on intervals of integers."""

from __future__ import annotations

from typing import Final

from cix.ir.instructions import Op, Relation


class Interval:
    def __init__(self, low: int, high: int) -> None:
        self.low: Final = low
        self.high: Final = high

    def contains(self, other: Interval) -> bool:
        return self.low <= other.low and other.high <= self.high

    def union(self, other: Interval) -> Interval:
        return self if self.contains(other) else Interval(min(self.low, other.low), max(self.high, other.high))


def unary(op: Op, operand: Interval) -> Interval | None:
    """The exact results, before any wrapping; or None if nothing useful can be said."""
    if op is Op.COPY or op is Op.CONVERT:
        return operand
    if op is Op.NEGATE:
        return Interval(-operand.high, -operand.low)
    if op is Op.SQRT:
        return Interval(0, 1 << ((max(operand.high, 0).bit_length() + 1) >> 1))
    return None


def binary(op: Op, left: Interval, right: Interval) -> Interval | None:
    if op is Op.ADD:
        return Interval(left.low + right.low, left.high + right.high)
    if op is Op.SUBTRACT:
        return Interval(left.low - right.high, left.high - right.low)
    if op is Op.MULTIPLY:
        return _product(left, right)
    if op is Op.DIVIDE and right.low >= 0:
        least = max(right.low, 1)
        return Interval(-(max(-left.low, 0) // least), max(left.high, 0) // least)
    if op is Op.REMAINDER:
        limit = max(right.high, -right.low, 1) - 1
        return Interval(max(min(left.low, 0), -limit), min(max(left.high, 0), limit))
    if op is Op.AND and left.low >= 0:
        return Interval(0, min(left.high, right.high) if right.low >= 0 else left.high)
    if op is Op.AND and right.low >= 0:
        return Interval(0, right.high)
    if (op is Op.OR or op is Op.XOR) and left.low >= 0 and right.low >= 0:
        return Interval(0, (1 << max(left.high, right.high).bit_length()) - 1)
    is_plain_count = right.low >= 0 and right.high < 64
    if op is Op.SHIFT_LEFT and is_plain_count:
        return _product(left, Interval(1 << right.low, 1 << right.high))
    if op is Op.SHIFT_RIGHT:
        least = right.low if is_plain_count else 0
        return Interval(min(left.low >> least, 0), max(left.high >> least, -1))
    return None


def outcome(relation: Relation, left: Interval, right: Interval) -> bool | None:
    """Whether the relation holds, if that is the same for all values."""
    if relation is Relation.EQUAL or relation is Relation.NOT_EQUAL:
        if left.high < right.low or left.low > right.high:
            return relation is Relation.NOT_EQUAL
        return relation is Relation.EQUAL if left.low == left.high and right.low == right.high else None
    if relation is Relation.GREATER or relation is Relation.GREATER_EQUAL:
        left, right = right, left
    gap = 1 if relation is Relation.LESS or relation is Relation.GREATER else 0
    if left.high + gap <= right.low:
        return True
    return False if left.low + gap > right.high else None


def narrowed(left: Interval, relation: Relation, right: Interval) -> Interval | None:
    """The values of `left` for which the relation can hold, if there are any."""
    low, high = left.low, left.high
    if relation is Relation.LESS or relation is Relation.LESS_EQUAL:
        high = min(high, right.high - 1 if relation is Relation.LESS else right.high)
    elif relation is Relation.GREATER or relation is Relation.GREATER_EQUAL:
        low = max(low, right.low + 1 if relation is Relation.GREATER else right.low)
    elif relation is Relation.EQUAL:
        low, high = max(low, right.low), min(high, right.high)
    elif right.low == right.high:
        low, high = low + 1 if low == right.low else low, high - 1 if high == right.low else high
    return Interval(low, high) if low <= high else None


def _product(left: Interval, right: Interval) -> Interval:
    if left.low >= 0 and right.low >= 0:
        return Interval(left.low * right.low, left.high * right.high)
    corners = [left.low * right.low, left.low * right.high, left.high * right.low, left.high * right.high]
    return Interval(min(corners), max(corners))
