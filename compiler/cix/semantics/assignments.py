"""Expressions that change an object."""

from __future__ import annotations

from cix.semantics import typed
from cix.semantics.arithmetic import SHIFTS
from cix.semantics.context import Context, declaration_note
from cix.semantics.conversions import convert, may_change, warn_if_stored_lossily
from cix.semantics.occurrences import WRITES
from cix.semantics.operators import check_condition, make_step, refuse_operand
from cix.semantics.symbols import Local
from cix.semantics.types import BOOL, ERROR, INT, VOID, ArrayType, IntegerType, NumberType, PointerType
from cix.source.codes import Code
from cix.source.problems import Note, NoteAtType, Repair
from cix.syntax import tree
from cix.syntax.lexing.tokens import Token


def check_assignment(context: Context, node: tree.Assignment) -> typed.Expression:
    target = _check_target(context, node.target, False)
    if node.operator.text != "=":
        return _compound_assignment(context, node, target)
    value = context.expression(node.value, target.type)
    if value.type != target.type:
        value = convert(context, value, target.type, _target_note(target))
    return typed.Assignment(target, value, node.start, node.end)


def _compound_assignment(context: Context, node: tree.Assignment, target: typed.Expression) -> typed.Expression:
    token, type = node.operator, target.type
    operator = token.text[:-1]
    if operator == "&&" or operator == "||":
        value = check_condition(context, node.value)
        if not isinstance(type, NumberType):
            return typed.Invalid([refuse_operand(context, token, target, node.target), value], node.start, node.end)
        return typed.CompoundAssignment(
            target, typed.Step(operator, type, value, INT, 0, token.start), node.start, node.end
        )
    value = context.expression(node.value)
    step = make_step(context, token, operator, target, value)
    if step is not None and step.scale != 0 and step.type != type:
        context.report(
            Code.INVALID_OPERAND, token.start, token.end, f"this gives `{step.type}`, but the target is `{type}`"
        )
        step = None
    if step is None:
        return typed.Invalid([target, value], node.start, node.end)
    if isinstance(type, NumberType) and operator not in SHIFTS and value.type != type and type is not BOOL:
        # Converting the value first gives the same result if the work is done in `type`, or only low bits matter.
        is_alike = step.type == type or (isinstance(step.type, IntegerType) and operator not in ("/", "%"))
        if is_alike or not may_change(value, type):
            warn_if_stored_lossily(context, value, type, _target_note(target))
        else:
            message = f"`{token.text}` works in `{step.type}`, and converting to `{type}` may change the value"
            context.report(Code.LOSSY_CONVERSION, value.start, value.end, message, _target_note(target))
    return typed.CompoundAssignment(target, step, node.start, node.end)


def check_increment(context: Context, node: tree.Node, operator: Token, operand: tree.Expression) -> typed.Expression:
    target = _check_target(context, operand, isinstance(node, tree.Postfix))
    type = target.type
    amount = 1 if operator.text == "++" else -1
    if isinstance(type, PointerType) and type.pointee is not VOID:
        amount *= context.size_of(type.pointee)
    elif not isinstance(type, NumberType):
        return refuse_operand(context, operator, target, node)
    return typed.Increment(target, amount, isinstance(node, tree.Prefix), node.start, node.end)


def _check_target(context: Context, node: tree.Expression, is_postfix: bool) -> typed.Expression:
    target = context.lvalue(node)
    type = target.type
    if type is ERROR:
        return target
    if isinstance(target, (typed.Binary, typed.Call)) and isinstance(type, PointerType) and type.pointee is not VOID:
        opening, closing = ("*(", ")") if isinstance(node, tree.Binary) else ("(*", ")") if is_postfix else ("*", "")
        edits = [(node.start, node.start, opening), (node.end, node.end, closing)]
        repair = Repair("write the `*`", edits if closing else edits[:1])
        message = f"this stores through the pointer, into the `{type.pointee}` that it points at"
        context.report(Code.IMPLICIT_DEREFERENCE, node.start, node.end, message, None, repair)
        return typed.Dereference(target, type.pointee, node.start, node.end)
    variable = typed.enclosing_variable(target)
    note = None
    if typed.outermost_lvalue(target) is None:
        message = "this is a value, and cannot be assigned to"
    elif isinstance(type, ArrayType):
        message, note = "an array cannot be assigned to; assign its elements", _target_note(target)
    elif variable is not None and variable.is_const:
        message, note = f"`{variable.name}` is `const`, and cannot be changed", declaration_note(variable)
    else:
        if variable is None:
            _warn_if_behind_const(context, node, target)
        if isinstance(target, (typed.VariableName, typed.MemberAccess)):
            context.set_role(target, WRITES)
        if isinstance(variable, Local):
            variable.last_change = node.start
        return target
    context.report(Code.NOT_ASSIGNABLE, node.start, node.end, message, note)
    return typed.Invalid([target], node.start, node.end)


def _warn_if_behind_const(context: Context, node: tree.Expression, target: typed.Expression) -> None:
    whole = typed.outermost_lvalue(target)
    pointer = whole.pointer if isinstance(whole, (typed.Element, typed.Dereference)) else None
    if pointer is not None and isinstance(pointer.type, PointerType) and pointer.type.is_const:
        message = f"this writes through a `{pointer.type}`, which promises only to read"
        context.report(Code.CONST_WRITE, node.start, node.end, message, _target_note(pointer))


def _target_note(target: typed.Expression) -> Note | None:
    if isinstance(target, typed.VariableName):
        return declaration_note(target.variable)
    if isinstance(target, typed.MemberAccess):
        return NoteAtType(f"`{target.member.name}` is declared here", target.member.owner, target.member.name)
    return None
