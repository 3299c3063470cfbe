"""The contexts that need a constant: lengths, labels, enums' values and static initialisers."""

from __future__ import annotations

from cix.semantics import typed
from cix.semantics.context import Context, declaration_note
from cix.semantics.statics import first_dynamic_part
from cix.semantics.symbols import Variable
from cix.semantics.types import ERROR, IntegerType
from cix.source.codes import Code
from cix.syntax import tree


def check_integer(context: Context, node: tree.Expression, what: str) -> int | None:
    """Checks a constant that has no place in the typed tree, and gives its value."""
    checked = context.expression(node)
    context.lengths.append(checked)
    return require_integer(context, checked, what)


def require_integer(context: Context, value: typed.Expression, what: str) -> int | None:
    if isinstance(value.type, IntegerType):
        if isinstance(value.constant, int):
            return value.constant
        _report_not_constant(context, value, f"{what} must be a constant")
    elif value.type is not ERROR:
        context.report(Code.TYPE_MISMATCH, value.start, value.end, f"{what} must be an integer, not `{value.type}`")
    return None


def require_static(context: Context, initializer: typed.Expression) -> typed.Expression:
    dynamic = first_dynamic_part(initializer)
    if dynamic is None:
        return initializer
    if dynamic.type is not ERROR:
        message = "this initialiser must be a constant, a string, or the address of a function or global"
        _report_not_constant(context, dynamic, message)
    return typed.Invalid([initializer], initializer.start, initializer.end)


def _report_not_constant(context: Context, value: typed.Expression, message: str) -> None:
    problems = context.problems
    index = len(problems)
    while index > 0 and problems[index - 1].end > value.start:
        index -= 1
        if problems[index].code is Code.DIVISION_BY_ZERO and problems[index].start < value.end:
            problem = problems.pop(index)
            context.report(Code.NOT_CONSTANT, problem.start, problem.end, "a constant cannot divide by zero")
            return
    variable = _variable_in(value)
    if variable is not None and variable.is_const and not isinstance(variable.type, IntegerType):
        message += f"; only a `const` integer is a constant, so `#define` `{variable.name}`"
    note = None if variable is None else declaration_note(variable)
    context.report(Code.NOT_CONSTANT, value.start, value.end, message, note)


def _variable_in(value: typed.Expression) -> Variable | None:
    """The first variable whose value the expression reads."""
    pending: list[typed.Node] = [value]
    while pending:
        node = pending.pop()
        if isinstance(node, typed.VariableName) and node.constant is None:
            return node.variable
        if isinstance(node, (typed.Binary, typed.Unary, typed.Conversion, typed.Logical, typed.Conditional)):
            pending += reversed(node.children())
    return None
