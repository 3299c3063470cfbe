"""Calls of functions, function pointers and intrinsics."""

from __future__ import annotations

from typing import Final

from cix.semantics import typed
from cix.semantics.context import Context, declaration_note
from cix.semantics.conversions import convert, is_null
from cix.semantics.formatted_output import check_formatted, refuse_printed_number
from cix.semantics.intrinsics import INTRINSICS, VALUES, Intrinsic
from cix.semantics.lints.arguments import note_call
from cix.semantics.literals import check_string
from cix.semantics.occurrences import CALLS
from cix.semantics.operators import check_condition
from cix.semantics.types import DOUBLE, ERROR, STRING, FunctionType, IntegerType, NumberType, PointerType, Type
from cix.source.codes import Code
from cix.source.problems import Note, NoteAtSymbol, counted, quoted
from cix.syntax import tree
from cix.syntax.lexing.tokens import INTRINSIC, Token
from cix.syntax.lexing.tokens import STRING as STRING_TOKEN

# The link names of the library's functions that print a string, and the escape for what each adds.
_PRINTS: Final = {"print:<std/io.cix>": "", "println:<std/io.cix>": "\\n"}


def check_call(context: Context, node: tree.Call) -> typed.Expression:
    if isinstance(node.callee, tree.Name) and node.callee.token.kind == INTRINSIC:
        return _intrinsic_call(context, node, node.callee.token)
    callee = context.expression(node.callee)
    signature = callee.type
    if not isinstance(signature, FunctionType):
        if signature is not ERROR:
            note = declaration_note(callee.variable) if isinstance(callee, typed.VariableName) else None
            context.report(Code.NOT_CALLABLE, node.callee.start, node.callee.end, f"cannot call `{signature}`", note)
        return typed.Invalid([callee, *_unchecked(context, node)], node.start, node.end)
    function = None
    if isinstance(callee, typed.FunctionName):
        function = callee.function
        context.set_role(callee, CALLS)
    if len(node.arguments) != len(signature.parameters):
        name = "this function" if function is None else quoted(function.name)
        note = None if function is None else declaration_note(function)
        _report_count(context, node, name, len(signature.parameters), note)
        return typed.Call(callee, _unchecked(context, node), signature.result, node.start, node.end)
    arguments: list[typed.Expression] = []
    for index, parameter in enumerate(signature.parameters):
        argument = context.expression(node.arguments[index], parameter)
        if function is not None and function.link_name in _PRINTS and _is_number(argument):
            argument = refuse_printed_number(context, node, argument, _PRINTS[function.link_name])
        elif argument.type != parameter:
            note = None if function is None else NoteAtSymbol("the parameter is declared here", function.name, index)
            argument = convert(context, argument, parameter, note, is_stored=False)
            context.has_pointers = context.has_pointers or isinstance(parameter, PointerType)
        arguments.append(argument)
    call = typed.Call(callee, arguments, signature.result, node.start, node.end)
    if function is not None and function.link_name == context.definitions.link_name:
        context.frame.calls_itself = True
    elif function is not None and len(arguments) > 1:
        note_call(context, call)
    return call


def _is_number(argument: typed.Expression) -> bool:
    return isinstance(argument.type, NumberType) and not is_null(argument)


def _unchecked(context: Context, node: tree.Call) -> list[typed.Expression]:
    """Checks a call's arguments on their own, where there are no parameters to hold them against."""
    return [context.expression(argument, ERROR) for argument in node.arguments]


def _report_count(
    context: Context, node: tree.Call, name: str, wanted: int, note: Note | None, bound: str = ""
) -> None:
    given = len(node.arguments)
    start, end = (node.arguments[wanted].start, node.arguments[-1].end) if given > wanted else (node.start, node.end)
    message = f"{name} takes {bound}{counted(wanted, 'argument')}, but is given {given}"
    context.report(Code.ARGUMENT_COUNT, start, end, message, note)


def _intrinsic_call(context: Context, node: tree.Call, name: Token) -> typed.Expression:
    intrinsic = INTRINSICS.get(name.text)
    if intrinsic is None:
        context.report_name(Code.UNDEFINED_NAME, name, f"{quoted(name.text)} is not an intrinsic")
    elif not intrinsic.is_on(context.platform):
        context.report_unsupported(name.start, name.end, intrinsic.needs)
    elif not intrinsic.takes(len(node.arguments)):
        wanted, bound = len(intrinsic.parameters), "at least " if intrinsic.more else ""
        if intrinsic.more and len(node.arguments) > wanted:
            wanted, bound = wanted + 1, "at most "
        _report_count(context, node, f"`{name.text}`", wanted, None, bound)
    else:
        arguments = _intrinsic_arguments(context, intrinsic, node.arguments)
        result = arguments[0].type if name.text == "@sqrt" else intrinsic.result
        return typed.Intrinsic(name.text, arguments, result, node.start, node.end)
    return typed.Invalid(_unchecked(context, node), node.start, node.end)


def _intrinsic_arguments(
    context: Context, intrinsic: Intrinsic, nodes: list[tree.Expression]
) -> list[typed.Expression]:
    if intrinsic.name == "@assert":
        return [check_condition(context, nodes[0]), *[_reason(context, node) for node in nodes[1:]]]
    types = list(intrinsic.parameters.values())
    if intrinsic.more != VALUES:
        return [_intrinsic_argument(context, intrinsic, node, type) for node, type in zip(nodes, types, strict=True)]
    first = len(types) - 1
    arguments = [_intrinsic_argument(context, intrinsic, nodes[index], types[index]) for index in range(first)]
    return arguments + check_formatted(context, nodes[first:])


def _reason(context: Context, node: tree.Expression) -> typed.Expression:
    """Checks the message of an `@assert`. It is never in the machine's memory, and so needs no target with strings."""
    while isinstance(node, tree.Parenthesized):
        node = node.inner
    if isinstance(node, tree.Literal) and node.token.kind == STRING_TOKEN:
        return check_string(context, node)
    reason = context.expression(node)
    if reason.type is not ERROR:
        context.report(Code.NOT_CONSTANT, node.start, node.end, "the message of an `@assert` must be a string literal")
    return reason


def _intrinsic_argument(
    context: Context, intrinsic: Intrinsic, node: tree.Expression, type: Type | None
) -> typed.Expression:
    argument = context.expression(node)
    given = argument.type
    if type is not None:
        return convert(context, argument, type, is_stored=False)
    if intrinsic.name == "@sqrt":
        return argument if isinstance(given, IntegerType) else convert(context, argument, DOUBLE)
    is_string = given == STRING and context.platform.has_strings
    if not is_string and not isinstance(given, NumberType) and given is not ERROR:
        context.report(Code.TYPE_MISMATCH, node.start, node.end, f"expected a number or a string, found `{given}`")
    return argument
