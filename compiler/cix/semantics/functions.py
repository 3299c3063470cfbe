"""The bodies of functions and function literals."""

from __future__ import annotations

from cix.semantics import typed
from cix.semantics.context import Context, Frame
from cix.semantics.flow import reaches_end
from cix.semantics.lints.bodies import lint_body
from cix.semantics.lints.layout import lint_layout
from cix.semantics.symbols import Function, Local
from cix.semantics.type_names import is_bare_tag, is_const_parameter, parameter_type
from cix.semantics.types import ERROR, VOID, EnumType, FunctionType, Type
from cix.semantics.variables import declare_local
from cix.source.codes import Code
from cix.source.problems import Note
from cix.syntax import tree


def signature_of(context: Context, result: Type, parameters: list[tree.Parameter]) -> FunctionType:
    types: list[Type] = []
    earlier: set[str] = set()
    for parameter in parameters:
        is_refused = len(parameter.dimensions) > 0 and _has_variable_length(context, parameter, earlier)
        types.append(ERROR if is_refused else parameter_type(context, parameter))
        if parameter.name is not None:
            earlier.add(parameter.name.text)
    return FunctionType(result, types)


def _has_variable_length(context: Context, node: tree.Parameter, earlier: set[str]) -> bool:
    """Reports C's `f(int n, int a[n])`, and says whether it did."""
    for dimension in node.dimensions:
        length = dimension.length
        if isinstance(length, tree.Name) and length.token.text in earlier:
            advice = "write `[]`" if dimension is node.dimensions[0] else "pass a pointer, and work out the index"
            message = f"an array's length must be a constant, not a parameter; {advice}"
            context.report(Code.NOT_CONSTANT, length.start, length.end, message)
            return True
    return False


def check_function_literal(context: Context, node: tree.FunctionLiteral, expected: Type | None) -> typed.Expression:
    result = expected.result if isinstance(expected, FunctionType) else ERROR
    function = Function("literal", context.inner_link_name("literal"), signature_of(context, result, node.parameters))
    if not isinstance(expected, FunctionType) and expected is not ERROR:
        message = "a function literal must stand where a `@funcptr` is expected, which gives its result type"
        context.report(Code.TYPE_MISMATCH, node.start, node.start + 1, message)
    return typed.FunctionLiteral(check_function_body(context, function, node, node.parameters, node.body, None))


def check_function_body(
    context: Context,
    function: Function,
    node: tree.Node,
    parameters: list[tree.Parameter],
    body: tree.Block,
    result_note: Note | None,
) -> typed.FunctionDefinition:
    outer, signature = context.frame, function.signature
    context.frame = Frame(signature.result, result_note, outer.outer_locals | outer.locals)
    context.size_of(signature.result)  # Lowering needs its layout, if it is a struct.
    scope = context.open_scope("function" if isinstance(node, tree.Function) else "literal", node.start, node.end)
    arguments: list[Local] = []
    for index, parameter in enumerate(parameters):
        if is_bare_tag(context, parameter):
            context.report(
                Code.SYNTAX_ERROR, parameter.start, parameter.end, "a parameter needs both a type and a name"
            )
        elif parameter.name is not None:
            is_const = is_const_parameter(context, parameter)
            arguments.append(declare_local(context, parameter.name, signature.parameters[index], is_const))
            arguments[-1].is_parameter = True
    block = typed.Block([context.statement(statement) for statement in body.statements], body.start, body.end)
    lint_layout(context, body.statements)
    context.close_scope()
    _check_labels(context)
    definition = typed.FunctionDefinition(function, arguments, block, scope, node.start, node.end)
    if context.is_whole:
        _check_flow(context, function, block)
        lint_body(context, definition)
    context.frame = outer
    context.definitions.functions.append(definition)
    context.pair(body, block)
    return definition


def _check_labels(context: Context) -> None:
    for label in context.frame.labels.values():
        if label.definition is None and label.first_use is not None:
            context.report_name(Code.UNDEFINED_LABEL, label.first_use, f"this function has no label `{label.name}`")
            context.is_whole = False


def _check_flow(context: Context, function: Function, body: typed.Block) -> None:
    result = function.signature.result
    may_end = result is VOID or result is ERROR or function.name == "main"
    if reaches_end(context, body) and not may_end and context.is_whole:
        message = f"this end can be reached, but the function must return `{result}`"
        last = body.statements[-1] if body.statements else None
        if isinstance(last, typed.Switch) and isinstance(last.subject.type, EnumType):
            has_default = any(case.is_default for case in last.cases)
            message += "" if has_default else "; an enum can hold other values than its constants"
        context.report(Code.MISSING_RETURN, max(body.start, body.end - 1), body.end, message, context.frame.result_note)
