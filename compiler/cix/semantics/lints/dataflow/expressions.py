"""The transfer functions of expressions."""

from __future__ import annotations

from typing import Final, assert_never

from cix.semantics import arithmetic, typed
from cix.semantics.effects import PURE_INTRINSICS
from cix.semantics.lints import bounds, strings
from cix.semantics.lints.dataflow.branches import branch, guess
from cix.semantics.lints.dataflow.calls import call
from cix.semantics.lints.dataflow.joins import join, join_values
from cix.semantics.lints.dataflow.lvalues import access, address_of, load, load_from, moved, store
from cix.semantics.lints.dataflow.states import NOT_NULL, PLAIN
from cix.semantics.lints.dataflow.values import (
    LITERAL,
    NO_SAMPLES,
    UNKNOWN,
    ZERO,
    Extent,
    Integer,
    Pointer,
    Sample,
    Value,
    add,
    constant,
    number_of,
    scale,
    within,
)
from cix.semantics.lints.dataflow.walk import Walk, is_tracked, note_at, tracked_local
from cix.semantics.symbols import Local
from cix.semantics.types import BYTE, LENGTH_SIZE, VOID, IntegerType, NumberType, Type

# A time before every doubt, so that a join since then trusts neither side.
_LONG_AGO: Final = -2


def evaluate(walk: Walk, node: typed.Expression) -> Value:
    known = node.constant
    if known is not None:
        if isinstance(node, typed.Binary):
            bounds.check_element_count(walk, node)
        if isinstance(node.type, NumberType):
            return constant(known) if isinstance(known, int) else UNKNOWN
        return walk.null(node, "the null comes from here") if known == 0 else walk.some_pointer()
    node = node.variant()
    if isinstance(node, typed.VariableName):
        variable = node.variable
        if isinstance(variable, Local):
            value = walk.state.locals.get(variable)
            if value is not None:
                return value
            if is_tracked(variable) and not isinstance(node.type, NumberType):
                value = walk.some_pointer()
                walk.bind(variable, value)
                return value
        return UNKNOWN if isinstance(node.type, NumberType) else load(walk, node)
    if isinstance(node, (typed.MemberAccess, typed.Element, typed.Dereference)):
        return load(walk, node)
    if isinstance(node, typed.Binary):
        return _binary(walk, node)
    if isinstance(node, typed.Conversion):
        return _convert(walk, node)
    if isinstance(node, typed.Assignment):
        return _assign(walk, node)
    if isinstance(node, typed.Call):
        return call(walk, node)
    if isinstance(node, (typed.CompoundAssignment, typed.Increment)):
        return _update(walk, node)
    if isinstance(node, typed.AddressOf):
        return address_of(walk, node.lvalue, escapes=True)
    if isinstance(node, typed.Unary) and node.operator != "!":
        operand = evaluate(walk, node.operand)
        return _in_type(scale(operand, -1), node.type) if node.operator == "-" else UNKNOWN
    if isinstance(node, (typed.Logical, typed.Unary)):
        return _truth(walk, node)
    if isinstance(node, typed.Conditional):
        return _conditional(walk, node)
    if isinstance(node, typed.String):
        size = Sample(None, 0, LENGTH_SIZE + len(node.content))
        extent = Extent(ZERO, size, "the literal", note_at(node, "the literal is here"))
        return Pointer(walk.region(LITERAL, node), ZERO, extent)
    if isinstance(node, typed.Intrinsic):
        _intrinsic(walk, node)
    elif isinstance(node, typed.BraceList):
        for element in node.values:
            walk.keep(evaluate(walk, element))
    elif isinstance(node, (typed.FunctionName, typed.FunctionLiteral)):
        function = walk.some_pointer()
        walk.state.learn(function.region, NOT_NULL, PLAIN)
        return function
    elif isinstance(node, (typed.Invalid, typed.Trap)):
        # A name whose declaration has a mistake may stand for anything.
        walk.only_computes = False
        walk.forget_all()
        walk.doubt()
    elif not isinstance(node, (typed.Number, typed.SizeOf, typed.StringCopy)):
        assert_never(node)
    return UNKNOWN


def _in_type(value: Value, type: Type) -> Value:
    return within(value, type) if isinstance(type, IntegerType) else UNKNOWN


def _binary(walk: Walk, node: typed.Binary) -> Value:
    if len(node.steps) == 1 and node.steps[0].operator in arithmetic.COMPARISONS:
        return _truth(walk, node)
    value = evaluate(walk, node.first)
    for step in node.steps:
        value = _apply(value, step, evaluate(walk, step.operand))
    if node.steps[0].scale and strings.check_sum(walk, node):
        return UNKNOWN
    return value


def _apply(left: Value, step: typed.Step, right: Value) -> Value:
    operator = step.operator
    if step.scale:
        if isinstance(step.type, NumberType):
            return UNKNOWN
        pointer, count = (left, right) if isinstance(left, Pointer) else (right, left)
        factor = -step.scale if operator == "-" else step.scale
        return moved(pointer, scale(count, factor)) if isinstance(pointer, Pointer) else UNKNOWN
    type = step.type
    if not isinstance(left, Integer) or not isinstance(right, Integer) or operator in arithmetic.COMPARISONS:
        return UNKNOWN
    if not isinstance(type, IntegerType):
        return UNKNOWN
    left = within(left, type)
    one, other = number_of(left), number_of(right)
    if one is not None and other is not None:
        result = arithmetic.integer_binary(operator, one, other)
        return UNKNOWN if result is None else constant(type.wrap(result))
    if operator == "+" or operator == "-":
        return within(add(left, right if operator == "+" else scale(right, -1)), type)
    if operator == "*" and other is not None:
        return within(scale(left, other), type)
    return within(scale(right, one), type) if operator == "*" and one is not None else UNKNOWN


def _convert(walk: Walk, node: typed.Conversion) -> Value:
    value, type = evaluate(walk, node.operand), node.type
    if type is VOID:
        return UNKNOWN
    if not isinstance(value, Pointer):
        return _in_type(value, type) if isinstance(type, NumberType) else walk.some_pointer()
    if isinstance(type, NumberType):
        walk.keep(value)
        return UNKNOWN
    # A cast may lead from a member to the struct around it.
    is_member = value.extent is not None and value.extent.is_member
    if (is_member and node.is_cast) or not bounds.check_conversion(walk, node, value):
        return Pointer(value.region, value.position(), None)
    return value


def _assign(walk: Walk, node: typed.Assignment) -> Value:
    target = node.target
    address = UNKNOWN if tracked_local(target) is not None else address_of(walk, target)
    value = evaluate(walk, node.value)
    store(walk, target, address, value)
    if isinstance(address, Pointer):
        strings.check_store(walk, node, address, is_byte=target.type is BYTE)
    return value


def _update(walk: Walk, node: typed.CompoundAssignment | typed.Increment) -> Value:
    target, address, old = node.target, UNKNOWN, UNKNOWN
    if tracked_local(target) is not None:
        old = evaluate(walk, target)
    else:
        address = address_of(walk, target)
        if isinstance(address, Pointer) and not isinstance(target.type, NumberType):
            access(walk, target, address, is_write=False)
            old = load_from(walk, target, address)
    if isinstance(node, typed.Increment):
        amount = constant(node.amount)
        new = moved(old, amount) if isinstance(old, Pointer) else _in_type(add(old, amount), target.type)
    elif node.step.operator == "&&" or node.step.operator == "||":
        before, since, exits = walk.state.guess, walk.clock, walk.exits
        walk.state, skipped = guess(walk, target)
        evaluate(walk, node.step.operand)
        walk.state, new = join(walk, walk.state, skipped, since), UNKNOWN
        walk.state.guess = before if walk.exits == exits else walk.state.guess
    else:
        new = _apply(old, node.step, evaluate(walk, node.step.operand))
        new = new if isinstance(new, Pointer) else _in_type(new, target.type)
    store(walk, target, address, new)
    return old if isinstance(node, typed.Increment) and not node.is_prefix else new


def _truth(walk: Walk, node: typed.Expression) -> Value:
    """Evaluates a condition for its value. A test whose result is only stored or passed on gives no may-facts."""
    before, exits, conditions = walk.state.guess, walk.exits, walk.state.conditions
    if_true, if_false = branch(walk, node)
    value = Integer(0 if if_false.is_reachable else 1, 1 if if_true.is_reachable else 0, NO_SAMPLES)
    walk.state = join(walk, if_true, if_false, _LONG_AGO)
    if walk.exits == exits:
        walk.state.resume(before)
        walk.state.conditions = conditions
    return value if value.low <= value.high else UNKNOWN


def _conditional(walk: Walk, node: typed.Conditional) -> Value:
    since, before, exits = walk.clock, walk.state.guess, walk.exits
    walk.state, if_false = branch(walk, node.condition)
    walk.only_computes = walk.only_computes and node.condition.constant is None
    one = evaluate(walk, node.if_true) if walk.state.is_reachable else UNKNOWN
    if_true, walk.state = walk.state, if_false
    other = evaluate(walk, node.if_false) if walk.state.is_reachable else UNKNOWN
    value = join_values(walk, if_true, one, walk.state, other, since)
    walk.state = join(walk, if_true, walk.state, since)
    if walk.exits == exits:
        walk.state.resume(before)
    return value


def _intrinsic(walk: Walk, node: typed.Intrinsic) -> None:
    walk.only_computes = walk.only_computes and node.name in PURE_INTRINSICS
    if node.name == "@assert":
        walk.state, failed = branch(walk, node.arguments[0])
        if failed.is_reachable:
            walk.may_stop = True
            walk.exits += 1
        return
    values = [evaluate(walk, argument) for argument in node.arguments]
    if node.name == "@out":
        strings.check_output(walk, node.arguments[0], values[0])
    elif node.name == "@exit":
        walk.may_stop = True
        walk.leave()
    elif node.name == "@printf":
        strings.check_formatted(walk, node.arguments, values)
    elif node.name == "@format":
        strings.check_formatted(walk, node.arguments[2:], values[2:])
        strings.check_destination(walk, node, values[0], values[1])
        walk.state.cells.clear()
