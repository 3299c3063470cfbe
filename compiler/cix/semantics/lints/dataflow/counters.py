"""Induction variables: the first and the last value of a loop's counter."""

from __future__ import annotations

from typing import Final

from cix.semantics import typed
from cix.semantics.arithmetic import MIRRORED
from cix.semantics.lints.dataflow.branches import guess, integer_local
from cix.semantics.lints.dataflow.states import State, unreachable
from cix.semantics.lints.dataflow.values import (
    UNKNOWN,
    Integer,
    Length,
    Sample,
    Sweep,
    Value,
    constant,
    decide,
    number_of,
)
from cix.semantics.lints.dataflow.walk import Walk, tracked_local
from cix.semantics.symbols import Local
from cix.semantics.types import IntegerType


class Counter:
    """A local that each round moves once, by `stride`, for as long as `local operator bound` holds."""

    def __init__(
        self, condition: typed.Binary, local: Local, stride: int, operator: str, bound: typed.Expression, first: Value
    ) -> None:
        self.condition: Final = condition
        self.local: Final = local
        self.stride: Final = stride
        self.operator: Final = operator
        self.bound: Final = bound
        self.first: Final = first
        # Whether the first round is certain.
        self.is_entered = False


def counter_of(
    walk: Walk,
    condition: typed.Expression | None,
    iterator: typed.Expression | None,
    body: typed.Statement,
    assigned: list[Local],
) -> Counter | None:
    if not isinstance(condition, typed.Binary) or len(condition.steps) != 1:
        return None
    step = condition.steps[0]
    operator, bound, local = step.operator, step.operand, integer_local(condition.first)
    if local is None or local not in assigned:
        operator, bound, local = MIRRORED.get(operator, ""), condition.first, integer_local(step.operand)
    if local is None or assigned.count(local) != 1 or not isinstance(step.left_type, IntegerType):
        return None
    stride = 0 if iterator is None else _stride(iterator, local)
    if iterator is None and isinstance(body, typed.Block) and body.statements:
        last = body.statements[-1]
        stride = _stride(last.expression, local) if isinstance(last, typed.Evaluation) else 0
    first = walk.state.locals.get(local, UNKNOWN)
    if operator == "!=" and abs(stride) == 1 and bound.constant is not None:
        operator = "<" if stride > 0 else ">"
        operator = operator if decide(operator, first, constant(int(bound.constant))) else ""
    if stride == 0 or operator not in (("<", "<=") if stride > 0 else (">", ">=")):
        return None
    return Counter(condition, local, stride, operator, bound, first)


def _stride(node: typed.Expression, local: Local) -> int:
    if isinstance(node, typed.Increment):
        return node.amount if tracked_local(node.target) is local else 0
    step = None
    if isinstance(node, typed.CompoundAssignment) and tracked_local(node.target) is local:
        step = node.step
    elif isinstance(node, typed.Assignment) and tracked_local(node.target) is local:
        total = node.value
        if isinstance(total, typed.Binary) and len(total.steps) == 1 and tracked_local(total.first) is local:
            step = total.steps[0]
    if step is None or step.operator not in ("+", "-") or not isinstance(step.operand.constant, int):
        return 0
    return step.operand.constant if step.operator == "+" else -step.operand.constant


def enter_counted(walk: Walk, counter: Counter, sweep: Sweep) -> tuple[State, State]:
    """Evaluates a counted loop's condition. Gives the states in the body and after the loop."""
    local, first, stride, type = counter.local, counter.first, counter.stride, counter.local.type
    assert isinstance(type, IntegerType)
    bound, before = walk.value(counter.bound), walk.state.guess
    is_entered = decide(counter.operator, first, bound)
    if is_entered is False:
        walk.bind(local, first)
        return unreachable(), walk.state
    inside, done = guess(walk, counter.condition)
    if is_entered:
        counter.is_entered, inside.guess, inside.condition = True, before, None
    low, high = (first.low, first.high) if isinstance(first, Integer) else (type.minimum, type.maximum)
    start = first.exact() if isinstance(first, Integer) else None
    samples = [] if start is None else [start]
    # How far short of the bound the counter stops.
    gap = 0 if counter.operator in ("<=", ">=") else 1 if stride > 0 else -1
    if stride > 0:
        high = bound.high - gap if isinstance(bound, Integer) else type.maximum - 1
    else:
        low = bound.low - gap if isinstance(bound, Integer) else type.minimum + 1
    end = bound.exact() if isinstance(bound, Integer) else None
    if end is not None and end.symbol is not None:
        low, high = max(low, type.minimum), min(high, type.maximum)
        samples += [Sample(end.symbol, end.factor, end.offset - gap, [sweep])] if abs(stride) == 1 else []
    elif end is not None and not type.holds((high if stride > 0 else low) + stride):
        return inside, done  # It may wrap around.
    elif end is not None and start is not None and start.symbol is None:
        last = start.offset + (end.offset - gap - start.offset) // stride * stride
        samples.append(Sample(None, 0, last, [sweep]))
        low, high = min(start.offset, last), max(start.offset, last)
        walk.state = done
        walk.bind(local, constant(last + stride))
    elif end is not None and abs(stride) == 1:
        samples.append(Sample(None, 0, end.offset - gap, [sweep]))
    value = Integer(low, max(low, high), samples, inside.guess, counter.condition)
    if isinstance(bound, Length) and number_of(first) == 0:
        value.counts_through = bound.string
    walk.state = inside
    walk.bind(local, value)
    return inside, done
