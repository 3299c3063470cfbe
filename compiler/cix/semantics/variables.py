"""Declarations of variables: their types, and the constants that lengths and static initialisers need."""

from __future__ import annotations

from cix.semantics import typed
from cix.semantics.context import Context, declaration_note
from cix.semantics.initializers import check_initializer
from cix.semantics.lints.names import lint_initializer
from cix.semantics.statics import first_dynamic_part
from cix.semantics.symbols import Global, Local, Variable
from cix.semantics.type_names import value_type, warn_if_named_like_a_type
from cix.semantics.types import ERROR, ArrayType, IntegerType, Type
from cix.source.codes import Code
from cix.source.limits import MAX_OBJECT_SIZE
from cix.source.problems import Problem
from cix.syntax import tree
from cix.syntax.lexing.literals import decode_quoted
from cix.syntax.lexing.tokens import STRING, ExpandedToken, Token


def check_local_declaration(context: Context, node: tree.Declaration) -> typed.Statement:
    if not node.variables:
        return typed.Block([], node.start, node.end)
    base = value_type(context, node.variables[0].type, "a variable")
    if len(node.variables) == 1:
        return _local(context, node.variables[0], base, node.end)
    declarations = [_local(context, variable, base, variable.end) for variable in node.variables]
    return typed.DeclarationList(declarations, node.start, node.end)


def _local(context: Context, node: tree.Variable, base: Type, end: int) -> typed.Declaration:
    type = declared_type(context, node, base)
    local = declare_local(context, node.name, type, node.modifiers & tree.CONST != 0)
    is_static = node.modifiers & tree.STATIC != 0
    link_name = local.link_name = context.inner_link_name(local.name) if is_static else None
    initializer = None
    if node.initializer is not None:
        initializer = check_initializer(context, node.initializer, type, None)
        if is_static:
            initializer = require_static(context, initializer)
        if local.uses > 0:
            lint_initializer(context, local, initializer)
        if local.is_const and isinstance(type, IntegerType) and isinstance(initializer.constant, int):
            local.constant = initializer.constant
    if link_name is not None:
        variable = Global(local.name, link_name, type, local.is_const, local.constant)
        context.definitions.globals.append(
            typed.GlobalDefinition(variable, local.size, initializer, node.start, node.end)
        )
    declaration = typed.Declaration(local, initializer, node.start, end)
    context.pair(node, declaration)
    return declaration


def declare_local(context: Context, name: Token, type: Type, is_const: bool) -> Local:
    local = Local(name.text, type, is_const, context.size_of(type), name.start, name.end)
    hidden = context.frame.locals.get(name.text)
    earlier = context.declare(name, local)
    if earlier is None:
        if hidden is not None and not isinstance(name, ExpandedToken):
            context.frame.hidden_by[local] = hidden
        warn_if_named_like_a_type(context, name)
        return local
    context.frame.blamed.update([earlier, local])
    if type is not ERROR:
        message = f"`{name.text}` is already declared in this scope"
        context.report(Code.DUPLICATE_DEFINITION, name.start, name.end, message, declaration_note(earlier))
    return local


def declared_type(context: Context, node: tree.Variable, base: Type) -> Type:
    """The variable's whole type, given the type that its declaration starts with."""
    dimension = node.dimension
    if dimension is None:
        return base
    length = _length(context, node, dimension)
    if length is None or base is ERROR:
        return ERROR
    if length * context.size_of(base) > MAX_OBJECT_SIZE:
        report_too_large(context, node.name)
        return ERROR
    return ArrayType(base, length)


def report_too_large(context: Context, name: Token) -> None:
    message = f"`{name.text}` is larger than the limit of {MAX_OBJECT_SIZE:,} {context.platform.size_unit}s"
    context.report(Code.LIMIT_EXCEEDED, name.start, name.end, message)


def _length(context: Context, node: tree.Variable, dimension: tree.Dimension) -> int | None:
    written, initializer = dimension.length, node.initializer
    if written is not None:
        checked = context.expression(written)
        context.lengths.append(checked)
        length = require_integer(context, checked, "an array's length")
    elif isinstance(initializer, tree.BraceList):
        length = len(initializer.values)
    elif isinstance(initializer, tree.Literal) and initializer.token.kind == STRING:
        content = decode_quoted(initializer.token)
        length = None if isinstance(content, Problem) else 4 + len(content)
    elif node.modifiers & tree.EXTERN:
        return 0
    else:
        message = "this array needs a length, or a list to take it from"
        context.report(Code.INVALID_TYPE, dimension.start, dimension.end, message)
        return None
    if length is not None and length < 1:
        message = f"an array's length must be at least 1, not {length}"
        context.report(Code.INVALID_TYPE, dimension.start, dimension.end, message)
        return None
    return length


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
