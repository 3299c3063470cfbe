"""Conditions: each splits the state in two, and narrows what is known on either side."""

from __future__ import annotations

from typing import Final

from cix.semantics import typed
from cix.semantics.arithmetic import COMPARISONS, MIRRORED, NEGATED
from cix.semantics.conversions import keeps_every_value
from cix.semantics.lints import strings
from cix.semantics.lints.dataflow.joins import join
from cix.semantics.lints.dataflow.states import NO_CONDITIONS, NOT_NULL, NULL, OWNED, PLAIN, Fact, State, unreachable
from cix.semantics.lints.dataflow.values import (
    HEAP,
    LITERAL,
    PARAMETER,
    STACK,
    STATIC,
    UNKNOWN,
    ZERO,
    EarlyByte,
    Integer,
    Pointer,
    Value,
    decide,
    narrowed,
)
from cix.semantics.lints.dataflow.walk import Walk, note_at, tracked_local
from cix.semantics.summaries import TESTS, UNLESS_NULL, USE_BITS, Test
from cix.semantics.symbols import Local
from cix.semantics.types import IntegerType

_MOST_TESTS: Final = 4
_NEVER_NULL: Final = (STACK, STATIC, LITERAL)


def branch(walk: Walk, node: typed.Expression) -> tuple[State, State]:
    """Evaluates a condition, using the state up. Gives the states in which it is true and false."""
    if node.constant is not None:
        return _decided(walk, node.constant != 0)
    if isinstance(node, typed.Binary) and len(node.steps) == 1 and node.steps[0].operator in COMPARISONS:
        step = node.steps[0]
        left = walk.value(node.first)
        if isinstance(left, Integer) and node.first.type is not step.left_type:
            is_kept = isinstance(step.left_type, IntegerType) and step.left_type.minimum <= left.low
            left = left if is_kept else UNKNOWN
        right = ZERO if step.operand.constant == 0 else walk.value(step.operand)
        if isinstance(left, EarlyByte) or isinstance(right, EarlyByte):
            strings.check_comparison(walk, left, step.operand)
            strings.check_comparison(walk, right, node.first)
        if node.first.constant is not None:
            left = ZERO if node.first.constant == 0 else left
            return _compare(walk, node, step.operand, right, MIRRORED[step.operator], left)
        is_comparable = isinstance(step.left_type, IntegerType) and _widens(node.first, step.left_type)
        return _compare(walk, node, node.first if is_comparable else node, left, step.operator, right)
    if isinstance(node, typed.Logical):
        return _logical(walk, node)
    if isinstance(node, typed.Unary) and node.operator == "!":
        if_true, if_false = branch(walk, node.operand)
        return if_false, if_true
    return _compare(walk, node, node, walk.value(node), "!=", ZERO)


def guess(walk: Walk, node: typed.Node) -> tuple[State, State]:
    """Splits the state at a condition that it does not decide."""
    if_true = walk.state
    if_true.conditions, if_true.condition = NO_CONDITIONS, node
    if_false = if_true.copy()
    if_true.guess, if_true.outcome = walk.tick(), True
    if_false.guess, if_false.outcome = walk.tick(), False
    return if_true, if_false


def _decided(walk: Walk, outcome: bool) -> tuple[State, State]:
    return (walk.state, unreachable()) if outcome else (unreachable(), walk.state)


def _logical(walk: Walk, node: typed.Logical) -> tuple[State, State]:
    since, is_and = walk.clock, node.operator == "&&"
    cut_short: State | None = None
    for operand in node.operands:
        if_true, if_false = branch(walk, operand)
        walk.state, done = (if_true, if_false) if is_and else (if_false, if_true)
        cut_short = done if cut_short is None else join(walk, cut_short, done, since)
    assert cut_short is not None
    return (walk.state, cut_short) if is_and else (cut_short, walk.state)


def _compare(
    walk: Walk, node: typed.Expression, operand: typed.Expression, left: Value, operator: str, right: Value
) -> tuple[State, State]:
    if isinstance(left, Pointer) and (operator == "==" or operator == "!="):
        equal, unequal = _compare_pointers(walk, node, left, right, operator == "==")
        return (equal, unequal) if operator == "==" else (unequal, equal)
    local = integer_local(operand) if isinstance(right, Integer) else None
    outcome = decide(operator, left, right)
    if outcome is not None:
        return _decided(walk, outcome)
    conditions = walk.state.conditions
    if_true, if_false = guess(walk, node)
    # A local that changes may have bounds that a loop has hidden, and that rule one side out.
    if local is None or local in walk.outline.assigned or not isinstance(right, Integer):
        return if_true, if_false
    type = local.type
    assert isinstance(type, IntegerType)
    for state, relation in ((if_true, operator), (if_false, NEGATED[operator])):
        if left is UNKNOWN or isinstance(left, Integer):
            walk.state = state
            known = narrowed(state.locals.get(local, UNKNOWN), type, relation, right)
            state.is_reachable = state.is_reachable and known.low <= known.high
            walk.bind(local, known)
        if conditions and local.is_parameter and right.low == right.high:
            state.conditions = _and(conditions, (walk.definition.parameters.index(local), relation, right.low))
    return if_true, if_false


def _compare_pointers(
    walk: Walk, node: typed.Expression, left: Pointer, right: Value, asks_equal: bool
) -> tuple[State, State]:
    """Gives the states in which two pointers are equal and unequal."""
    state, region = walk.state, left.region
    is_null_test = (right is ZERO or walk.is_null(right)) and left.is_at_start()
    if is_null_test and (state.must(region, NULL) or state.must(region, NOT_NULL) or region.kind in _NEVER_NULL):
        return _decided(walk, state.must(region, NULL))
    if not is_null_test and isinstance(right, Pointer):
        outcome = decide("==", left.position(), right.position()) if region is right.region else None
        if outcome is not None:
            return _decided(walk, outcome)
        if region is not right.region and region.kind in (HEAP, STACK, STATIC) and right.region.kind in (STACK, STATIC):
            return _decided(walk, False)
        # Either may be the program's own name for null.
        for pointer in (left, right):
            state.forget(pointer.region, NULL)
            state.weaken(pointer.region, OWNED)
    conditions = state.conditions
    if_true, if_false = guess(walk, node)
    equal, unequal = (if_true, if_false) if asks_equal else (if_false, if_true)
    if is_null_test:
        equal.learn(region, NULL, Fact([note_at(node, "it is null on one side of this test")]))
        equal.forget(region, OWNED)
        unequal.forget(region, NULL)
        unequal.learn(region, NOT_NULL, PLAIN)
        if region.kind == PARAMETER:
            equal.uses |= UNLESS_NULL << region.parameter * USE_BITS
            walk.possible_uses |= TESTS << region.parameter * USE_BITS
            equal.conditions = _and(conditions, (region.parameter, "==", 0))
            unequal.conditions = _and(conditions, (region.parameter, "!=", 0))
    return equal, unequal


def _and(conditions: list[tuple[Test, ...]], test: Test) -> list[tuple[Test, ...]]:
    return [(*tests, test) for tests in conditions if len(tests) < _MOST_TESTS]


def integer_local(node: typed.Expression) -> Local | None:
    """The tracked integer local whose value an expression has."""
    while (
        isinstance(node, typed.Conversion) and isinstance(node.type, IntegerType) and _widens(node.operand, node.type)
    ):
        node = node.operand
    return tracked_local(node) if isinstance(node.type, IntegerType) else None


def _widens(node: typed.Expression, type: IntegerType) -> bool:
    source = node.type
    return source is type or (isinstance(source, IntegerType) and keeps_every_value(source, type))
