"""Declarations of locals, `static` ones included."""

from __future__ import annotations

from cix.semantics import typed
from cix.semantics.arrays import declared_type
from cix.semantics.constants import require_static
from cix.semantics.context import Context, declaration_note
from cix.semantics.initializers import check_initializer
from cix.semantics.lints.names import lint_initializer
from cix.semantics.symbols import Global, Local
from cix.semantics.type_names import is_const, value_type, warn_if_named_like_a_type
from cix.semantics.types import ERROR, IntegerType, Type
from cix.source.codes import Code
from cix.syntax import tree
from cix.syntax.lexing.tokens import ExpandedToken, Token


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
    local = declare_local(context, node.name, type, is_const(context, node.type))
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


def declare_local(context: Context, name: Token, type: Type, is_fixed: bool) -> Local:
    local = Local(name.text, type, is_fixed, context.size_of(type), name.start, name.end)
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
