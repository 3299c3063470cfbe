"""Cix's expressions as trees. What a tree cannot do inside an expression goes into commands before it."""

from __future__ import annotations

from typing import Final, assert_never

from cix.formats.tree import nodes
from cix.formats.tree.from_cix import operators
from cix.formats.tree.from_cix.numbers import constant
from cix.formats.tree.from_cix.writer import Writer, negation
from cix.formats.tree.nodes import Node
from cix.semantics import typed
from cix.semantics.symbols import Local
from cix.semantics.types import BOOL, VOID, ArrayType, IntegerType, Type

# A heavier tree goes into a variable, so that no reader needs to recurse deeply.
_MAX_WEIGHT: Final = 120
_FUNCTIONS: Final = {"@sqrt": nodes.SQRT, "@sin": nodes.SIN, "@cos": nodes.COS, "@ln": nodes.LN}


def value(writer: Writer, expression: typed.Expression) -> Node:
    """Translates an expression for its value. That of a `void` expression is 0 or a call."""
    if isinstance(expression, typed.String):
        raise writer.refuse("strings", expression.start, expression.end)
    if expression.type != VOID:
        writer.require_numbers(expression.type, expression.start, expression.end)
    return _light(writer, writer.mark(_value(writer, expression), expression))


def condition(writer: Writer, expression: typed.Expression) -> Node:
    """A value that the machine takes for true exactly when Cix does."""
    tested = value(writer, expression)
    return tested if isinstance(expression.type, IntegerType) else operators.truth(writer, tested, expression.type)


def effect(writer: Writer, expression: typed.Expression) -> None:
    if isinstance(expression, typed.Assignment):
        _assign(writer, expression, is_used=False)
    elif isinstance(expression, typed.CompoundAssignment):
        _update(writer, expression)
    elif isinstance(expression, typed.Increment):
        _increment(writer, expression, _lvalue(writer, expression.target))
    else:
        writer.discard(value(writer, expression))


def _value(writer: Writer, expression: typed.Expression) -> Node:
    if expression.constant is not None:
        return constant(float(expression.constant))
    expression = expression.variant()
    if isinstance(expression, typed.VariableName) or isinstance(expression, typed.Element):
        return _cell(writer, expression)
    if isinstance(expression, typed.Binary):
        result, type = value(writer, expression.first), expression.first.type
        for step in expression.steps:
            result, type = _light(writer, _apply(writer, step, result, type)), step.type
        return result
    if isinstance(expression, typed.Conversion):
        operand = expression.operand
        return operators.converted(writer, value(writer, operand), operand.type, expression.type)
    if isinstance(expression, typed.Unary):
        if expression.operator == "!":
            return negation(condition(writer, expression.operand))
        return operators.unary(writer, expression.operator, expression.type, value(writer, expression.operand))
    if isinstance(expression, typed.Logical):
        first = expression.operands[0]
        return _short_circuit(writer, expression.operator, value(writer, first), first.type, expression.operands[1:])
    if isinstance(expression, typed.Conditional):
        return _choose(writer, expression)
    if isinstance(expression, typed.Assignment):
        return _assign(writer, expression, is_used=True)
    if isinstance(expression, typed.CompoundAssignment):
        return writer.temporary(_update(writer, expression))
    if isinstance(expression, typed.Increment):
        lvalue = _lvalue(writer, expression.target)
        before = None if expression.is_prefix else writer.temporary(lvalue)
        _increment(writer, expression, lvalue)
        return before or writer.temporary(lvalue)
    if isinstance(expression, typed.Call):
        return _call(writer, expression)
    if isinstance(expression, typed.Intrinsic):
        return _intrinsic(writer, expression)
    if isinstance(expression, (typed.Dereference, typed.MemberAccess)):
        return _cell(writer, expression)  # It refuses them by name.
    if isinstance(expression, (typed.AddressOf, typed.String, typed.FunctionName, typed.FunctionLiteral)):
        raise AssertionError("`value` refuses what is not a number")
    if isinstance(expression, (typed.Number, typed.SizeOf, typed.BraceList, typed.StringCopy)):
        raise AssertionError("constants and initialisers are written elsewhere")
    if isinstance(expression, (typed.Invalid, typed.Trap)):
        raise AssertionError("only Cix source without errors is written")
    assert_never(expression)


def _light(writer: Writer, node: Node) -> Node:
    return writer.temporary(node) if node.weight > _MAX_WEIGHT else node


def _in_order(writer: Writer, earlier: list[Node], expressions: list[typed.Expression]) -> list[Node]:
    """The earlier values, then those of the expressions. Commands that one needs must not overtake those before it."""
    values = earlier.copy()
    settled_count = 0
    for expression in expressions:
        position = len(writer.commands)
        latest = value(writer, expression)
        if len(writer.commands) > position:
            for index in range(len(values) - 1, settled_count - 1, -1):
                values[index] = writer.settled(values[index], position)
            settled_count = len(values)
        values.append(latest)
    return values


def _apply(writer: Writer, step: typed.Step, left: Node, type: Type) -> Node:
    if step.operator in ("&&", "||"):
        return _short_circuit(writer, step.operator, left, type, [step.operand])
    left, right = _in_order(writer, [operators.converted(writer, left, type, step.left_type)], [step.operand])
    return operators.binary(writer, step.operator, step.left_type, left, right)


def _short_circuit(writer: Writer, operator: str, first: Node, type: Type, rest: list[typed.Expression]) -> Node:
    result = writer.temporary(operators.truth(writer, first, type))
    for operand in rest:
        outer = writer.open_list()
        writer.add(nodes.ASSIGN, result, operators.truth(writer, value(writer, operand), operand.type))
        writer.add_if(result if operator == "&&" else negation(result), writer.close_list(outer), [])
    return result


def _choose(writer: Writer, choice: typed.Conditional) -> Node:
    result = writer.temporary(nodes.number(0.0))
    tested = condition(writer, choice.condition)
    branches: list[list[Node]] = []
    for branch in (choice.if_true, choice.if_false):
        outer = writer.open_list()
        writer.add(nodes.ASSIGN, result, value(writer, branch))
        branches.append(writer.close_list(outer))
    writer.add_if(tested, branches[0], branches[1])
    return result


# Lvalues.


def _cell(writer: Writer, lvalue: typed.Expression) -> Node:
    writer.require_numbers(lvalue.type, lvalue.start, lvalue.end)
    if isinstance(lvalue, typed.VariableName):
        variable = lvalue.variable
        # Upstream takes a global scalar for its address, so each is an array of one element.
        is_local = isinstance(variable, Local) and variable.link_name is None
        return (
            writer.name_of(variable) if is_local else Node(nodes.ELEMENT, writer.name_of(variable), nodes.number(0.0))
        )
    if isinstance(lvalue, typed.Element) and isinstance(lvalue.pointer, typed.AddressOf):
        array = lvalue.pointer.lvalue
        if isinstance(array, typed.VariableName) and isinstance(array.type, ArrayType):
            return Node(nodes.ELEMENT, writer.name_of(array.variable), value(writer, lvalue.index))
        lvalue = array
    raise writer.refuse("structs" if isinstance(lvalue, typed.MemberAccess) else "pointers", lvalue.start, lvalue.end)


def _lvalue(writer: Writer, target: typed.Expression) -> Node:
    """The target, with its index worked out once and for all."""
    cell = _cell(writer, target)
    return cell if cell.right is None else Node(nodes.ELEMENT, cell.left, writer.settled(cell.right))


def _assign(writer: Writer, assignment: typed.Assignment, is_used: bool) -> Node:
    cell = _cell(writer, assignment.target)
    if cell.right is None:
        assigned = value(writer, assignment.value)
    else:
        index, assigned = _in_order(writer, [cell.right], [assignment.value])
        # A tree evaluates the index after the value, and Cix before it.
        cell = Node(nodes.ELEMENT, cell.left, writer.settled(index) if index.acts or assigned.acts else index)
    if is_used:
        assigned = writer.settled(assigned)
    writer.add(nodes.ASSIGN, cell, assigned)
    return assigned


def _update(writer: Writer, assignment: typed.CompoundAssignment) -> Node:
    lvalue, step = _lvalue(writer, assignment.target), assignment.step
    result = _apply(writer, step, lvalue, assignment.type)
    writer.add(nodes.ASSIGN, lvalue, operators.converted(writer, result, step.type, assignment.type))
    return lvalue


def _increment(writer: Writer, increment: typed.Increment, lvalue: Node) -> None:
    operator = "+" if increment.amount > 0 else "-"
    result = operators.binary(writer, operator, increment.type, lvalue, nodes.number(1.0))
    writer.add(nodes.ASSIGN, lvalue, operators.truth(writer, result, BOOL) if increment.type is BOOL else result)


# Calls.


def _call(writer: Writer, call: typed.Call) -> Node:
    callee = call.callee
    if not isinstance(callee, typed.FunctionName):
        raise writer.refuse("function pointers", callee.start, callee.end)
    name = writer.top_level.names.get(callee.function.link_name)
    if name is None or name == "main":
        raise writer.refuse(f"calls of `{callee.function.name}`", callee.start, callee.end)
    # Upstream cannot call a function that has no parameters, so each of those has a spare one.
    return nodes.call(name, writer.safe_arguments(_in_order(writer, [], call.arguments)) or [nodes.number(0.0)])


def _intrinsic(writer: Writer, intrinsic: typed.Intrinsic) -> Node:
    name, helpers = intrinsic.name, writer.top_level.helpers
    if name == "@assert":
        return writer.helper("require", [condition(writer, intrinsic.arguments[0])])
    if name == "@exit":
        raise writer.refuse("`@exit`", intrinsic.start, intrinsic.end)
    arguments = _in_order(writer, [], intrinsic.arguments)
    if name == "@in":
        return writer.helper("require_int", [Node(nodes.IN)])
    if name == "@read":
        return Node(nodes.IN)
    if name == "@sqrt" and isinstance(intrinsic.type, IntegerType):
        return writer.helper("root", arguments)
    if name in _FUNCTIONS:
        return Node(_FUNCTIONS[name], None, arguments[0])
    if name == "@pow":
        return Node(nodes.POWER, arguments[0], arguments[1])
    if name == "@pixel":
        helpers.needs_screen = True
        return writer.helper("pixel", arguments)
    if name == "@show":
        helpers.needs_screen = True
        writer.add(nodes.SHOW)
    elif name == "@out":
        writer.add(nodes.OUT, None, arguments[0])
    elif arguments[0].operator == nodes.NUMBER:
        writer.add(nodes.SET_FPS, None, arguments[0])
    else:
        raise writer.refuse("a frame rate that is not a small constant", intrinsic.start, intrinsic.end)
    return nodes.number(0.0)
