"""Lowers all that one top-level item defines."""

from __future__ import annotations

from cix.ir.instructions import Global, Module, Origin
from cix.ir.lowering.context import Context
from cix.ir.lowering.statements import lower_function
from cix.ir.values import StringAddress, Value, number
from cix.semantics import symbols, typed
from cix.semantics.platform import Platform
from cix.semantics.statics import StaticValue, static_values


def lower(definitions: typed.Definitions, platform: Platform, checked: bool = False, prefix: str = "") -> Module:
    """`checked` adds run-time checks, and `prefix` goes before every link name. The item must have no errors.

    The module also gets a wrapper for each hardware function whose address the item takes.
    """
    context = Context(definitions, platform, checked, prefix)
    for function in definitions.functions:
        lowered = lower_function(context, function)
        context.module.functions[lowered.name] = lowered
    for variable in definitions.globals:
        stored = _lower_global(context, variable)
        context.module.globals[stored.name] = stored
    return context.module


def _lower_global(context: Context, definition: typed.GlobalDefinition) -> Global:
    name = context.prefix + definition.variable.link_name
    values: list[tuple[int, Value]] = []
    if definition.initializer is not None:
        functions = _functions_named(definition.initializer)
        for part in static_values(definition.initializer):
            values.append((part.offset, _static_value(context, part, functions)))
    return Global(name, definition.size, values, Origin(name, definition.start, definition.end))


def _static_value(context: Context, part: StaticValue, functions: dict[str, symbols.Function]) -> Value:
    base = part.base
    if base is None:
        return number(context.value_type(part.type), part.number)
    if isinstance(base, bytes):
        return StringAddress(base)
    if base in functions:
        return context.function_address(functions[base])
    return context.global_address(base, int(part.number))


def _functions_named(initializer: typed.Expression) -> dict[str, symbols.Function]:
    functions: dict[str, symbols.Function] = {}
    pending: list[typed.Node] = [initializer]
    while pending:
        node = pending.pop()
        if isinstance(node, (typed.FunctionName, typed.FunctionDefinition)):
            functions[node.function.link_name] = node.function
        else:
            pending += node.children()
    return functions
