"""Statements."""

from __future__ import annotations

from cix.semantics import typed
from cix.semantics.constants import require_integer
from cix.semantics.context import Context
from cix.semantics.conversions import common_type, convert, converted, converted_constant
from cix.semantics.lints.comparisons import lint_chain
from cix.semantics.lints.enums import lint_missing_cases
from cix.semantics.lints.layout import lint_layout, warn_of_declaration_as_body
from cix.semantics.lints.loops import note_loop
from cix.semantics.lints.names import note_store
from cix.semantics.lints.numbers import excuse_if_never_run
from cix.semantics.lints.slips import lint_dropped_value
from cix.semantics.lvalues import names_a_variable
from cix.semantics.occurrences import DECLARES, READS, Label
from cix.semantics.operators import check_condition
from cix.semantics.types import ERROR, STRING, VOID, EnumType, IntegerType, Type
from cix.semantics.variables import check_local_declaration
from cix.source.codes import Code
from cix.source.problems import NoteHere
from cix.syntax import tree
from cix.syntax.lexing.tokens import Token


def check_declaration(context: Context, node: tree.Declaration) -> typed.Statement:
    if node.product is not None:
        name = node.variables[0].type.name if node.variables else None
        if name is not None and names_a_variable(context, name.text):
            return context.statement(node.product)
    return check_local_declaration(context, node)


def check_for_effect(context: Context, node: tree.Expression) -> typed.Expression:
    """Checks an expression whose value is dropped."""
    value = context.expression(node)
    lint_dropped_value(context, node, value)
    note_store(context, value)
    return value


def check_block(context: Context, node: tree.Block) -> typed.Block:
    context.open_scope("block", node.start, node.end)
    statements = [context.statement(statement) for statement in node.statements]
    lint_layout(context, node.statements)
    context.close_scope()
    return typed.Block(statements, node.start, node.end)


def _body(context: Context, node: tree.Statement) -> typed.Statement:
    """Checks the statement that an `if` or a loop governs.

    A branch or a loop's body is a scope, with or without braces.
    """
    if isinstance(node, tree.Declaration):
        block = check_block(context, tree.Block([node], node.start, node.end))
        warn_of_declaration_as_body(context, block.statements[0])
        return block
    return context.statement(node)


def check_if(context: Context, node: tree.If) -> typed.Statement:
    conditions: list[typed.Expression] = []
    bodies: list[typed.Statement] = []
    for index, condition in enumerate(node.conditions):
        conditions.append(check_condition(context, condition))
        bodies.append(_body(context, node.bodies[index]))
        excuse_if_never_run(context, conditions[-1], True, bodies[-1])
    otherwise = None
    if node.otherwise is not None:
        otherwise = _body(context, node.otherwise)
        excuse_if_never_run(context, conditions[-1], False, otherwise)
    if len(conditions) > 1:
        lint_chain(context, conditions)
    return typed.If(conditions, bodies, otherwise, node.start, node.end)


def check_loop(context: Context, node: tree.Loop) -> typed.Statement:
    if node.keyword == "for":
        return _for(context, node)
    assert node.condition is not None
    loop: typed.Statement
    if node.keyword == "do":
        body = _loop_body(context, node)
        condition = check_condition(context, node.condition)
        loop = typed.DoWhile(body, condition, node.start, node.end)
    else:
        condition = check_condition(context, node.condition)
        body = _loop_body(context, node)
        loop = typed.While(condition, body, node.start, node.end)
    note_loop(context, loop, condition, [body])
    return loop


def _for(context: Context, node: tree.Loop) -> typed.Statement:
    context.open_scope("for", node.start, node.end)
    initializer = None if node.initializer is None else context.statement(node.initializer)
    condition = None if node.condition is None else check_condition(context, node.condition)
    iterator = None if node.iterator is None else check_for_effect(context, node.iterator)
    body = _loop_body(context, node)
    context.close_scope()
    loop = typed.For(initializer, condition, iterator, body, node.start, node.end)
    if condition is not None:
        note_loop(context, loop, condition, [body] if iterator is None else [iterator, body])
    return loop


def _loop_body(context: Context, node: tree.Loop) -> typed.Statement:
    context.frame.loops += 1
    body = _body(context, node.body)
    context.frame.loops -= 1
    return body


def check_switch(context: Context, node: tree.Switch) -> typed.Statement:
    subject = context.expression(node.subject)
    type = subject.type
    if not isinstance(type, IntegerType) and type != STRING and type is not ERROR:
        context.report(
            Code.TYPE_MISMATCH, subject.start, subject.end, f"expected an integer or a string, found `{type}`"
        )
        type = ERROR
    _check_default_is_last(context, node)
    seen: dict[int | bytes, typed.Expression] = {}
    cases: list[typed.Case] = []
    context.frame.switches += 1
    for case in node.cases:
        values = [label.value for label in case.labels if label.value is not None]
        labels = [_case_label(context, value, subject, type, seen) for value in values]
        context.open_scope("case", case.start, case.end)
        body = [context.statement(statement) for statement in case.body]
        lint_layout(context, case.body)
        context.close_scope()
        cases.append(typed.Case(labels, len(labels) < len(case.labels), body, case.start, case.end))
    context.frame.switches -= 1
    if isinstance(type, EnumType):
        lint_missing_cases(context, node, type, cases)
    if isinstance(type, IntegerType) and any(label.type != type for case in cases for label in case.labels):
        # Some label lies outside the subject's type, where it must stay.
        subject = converted(context, subject, context.platform.long)
        for checked in cases:
            checked.labels[:] = [converted(context, label, subject.type) for label in checked.labels]
    return typed.Switch(subject, cases, node.start, node.end)


def _check_default_is_last(context: Context, node: tree.Switch) -> None:
    labels = [label for case in node.cases for label in case.labels]
    defaults = [label for label in labels if label.value is None]
    if len(defaults) > 1:
        note = NoteHere("the first is here", defaults[0].start, defaults[0].end)
        context.report(
            Code.DUPLICATE_CASE, defaults[1].start, defaults[1].end, "this `switch` already has a `default`", note
        )
    elif defaults and defaults[0] is not labels[-1]:
        context.report(Code.MISPLACED_DEFAULT, defaults[0].start, defaults[0].end, "`default` must be the last label")


def _case_label(
    context: Context,
    node: tree.Expression,
    subject: typed.Expression,
    type: Type,
    seen: dict[int | bytes, typed.Expression],
) -> typed.Expression:
    label = context.expression(node, type)
    value: int | bytes | None = None
    if isinstance(type, IntegerType):
        if require_integer(context, label, "a case's label") is not None:
            label = _as_compared(context, label, subject)
            value = label.constant if isinstance(label.constant, int) else None
    elif isinstance(label, typed.String):
        value = label.content
    elif type is not ERROR and label.type is not ERROR:
        context.report(
            Code.TYPE_MISMATCH, node.start, node.end, "a `switch` on a string needs string literals as labels"
        )
    if value is not None:
        earlier = seen.setdefault(value, label)
        if earlier is not label:
            note = NoteHere("the first is here", earlier.start, earlier.end)
            context.report(Code.DUPLICATE_CASE, node.start, node.end, "this `switch` already has this label", note)
    return label


def _as_compared(context: Context, label: typed.Expression, subject: typed.Expression) -> typed.Expression:
    """The label as the subject's value that `==` finds equal to it; or the label itself, if there is no such value."""
    common = common_type(subject, label)
    assert isinstance(common, IntegerType)
    equal = converted(context, label, subject.type)
    if converted_constant(context, equal.constant, common) != converted_constant(context, label.constant, common):
        message = f"this label is never taken: `{subject.type}` cannot hold {label.constant}"
        context.report(Code.UNREACHABLE_CODE, label.start, label.end, message)
        return label
    return convert(context, label, subject.type)


def check_jump(context: Context, node: tree.Jump) -> typed.Statement:
    keyword, frame = node.keyword, context.frame
    if keyword.text == "break":
        if frame.loops + frame.switches == 0 and context.is_whole:
            context.report(
                Code.MISPLACED_JUMP, keyword.start, keyword.end, "`break` must stand in a loop or a `switch`"
            )
        return typed.Break(node.start, node.end)
    if keyword.text == "continue":
        if frame.loops == 0 and context.is_whole:
            context.report(Code.MISPLACED_JUMP, keyword.start, keyword.end, "`continue` must stand in a loop")
        return typed.Continue(node.start, node.end)
    if node.label is None:
        return typed.Block([], node.start, node.end)
    label = _label(context, node.label, READS)
    label.first_use = label.first_use or node.label
    return typed.Goto(label.name, node.start, node.end)


def check_label(context: Context, node: tree.Label) -> typed.Statement:
    name = node.name
    label = _label(context, name, DECLARES)
    if label.definition is None:
        label.definition = name
    else:
        note = NoteHere("the first is here", label.definition.start, label.definition.end)
        context.report(
            Code.DUPLICATE_DEFINITION, name.start, name.end, f"the label `{name.text}` is already defined", note
        )
    return typed.Label(name.text, node.start, node.end)


def _label(context: Context, name: Token, role: int) -> Label:
    label = context.frame.labels.setdefault(name.text, Label(name.text))
    context.record(name, label, role)
    return label


def check_return(context: Context, node: tree.Return) -> typed.Statement:
    result, note = context.frame.result, context.frame.result_note
    if node.value is None:
        if result is not VOID and result is not ERROR:
            context.report(Code.INVALID_RETURN, node.start, node.end, f"this function must return `{result}`", note)
        return typed.Return(None, node.start, node.end)
    value = context.expression(node.value, result)
    if result is not VOID:
        value = convert(context, value, result, note)
    elif value.type is not ERROR:
        context.report(Code.INVALID_RETURN, value.start, value.end, "a `void` function cannot return a value", note)
    return typed.Return(value, node.start, node.end)
