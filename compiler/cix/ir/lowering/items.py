"""Lowers all that one top-level item defines."""

from __future__ import annotations

from cix.ir.instructions import Global, Module, Origin
from cix.ir.lowering.context import Context
from cix.ir.lowering.statements import lower_function
from cix.ir.values import U8, Constant, GlobalAddress, StringAddress, Value, number
from cix.semantics import symbols, typed
from cix.semantics.platform import Platform
from cix.semantics.statics import StaticValue, static_values


def lower(
    definitions: typed.Definitions,
    platform: Platform,
    checked: bool = False,
    prefix: str = "",
    checks_memory: bool = False,
    is_library: bool = False,
    explains_assertions: bool = False,
) -> Module:
    """Lowers an item, which must have no errors. `checked` adds run-time checks; `prefix` goes before each link name.

    `checks_memory` adds the checks that only our emulators can run, which know parts of the standard library.
    With `explains_assertions`, a failed `@assert` leaves what it compared in the global `COMPARED`.
    The module also gets a wrapper for each hardware function whose address the item takes.
    """
    context = Context(definitions, platform, checked, prefix, checks_memory, is_library)
    context.explains_assertions = explains_assertions
    for function in definitions.functions:
        lowered = lower_function(context, function)
        context.module.functions[lowered.name] = lowered
    for variable in definitions.globals:
        stored = _lower_global(context, variable)
        context.module.globals[stored.name] = stored
    return context.module


def _lower_global(context: Context, definition: typed.GlobalDefinition) -> Global:
    name = context.prefix + definition.variable.link_name
    origin = Origin(name, definition.start, definition.end)
    parts = [] if definition.initializer is None else static_values(definition.initializer)
    values = [(part.offset, _static_value(context, part, origin)) for part in parts]
    stored = Global(name, definition.size, values, origin)
    if not definition.variable.link_name.startswith(context.definitions.link_name + "."):
        stored.variable = definition.variable
    return stored


def _static_value(context: Context, part: StaticValue, origin: Origin) -> Value:
    base = part.base
    if base is None:
        return number(context.value_type(part.type), part.number)
    if isinstance(base, symbols.Function):
        return context.function_address(base)
    if isinstance(base, str):
        return context.global_address(base, int(part.number))
    if part.number == 0:
        return StringAddress(base)
    # An address inside a string, such as that of its text, needs the string as a global of its own.
    name, content = f"{origin.owner}.string.{part.offset}", len(base).to_bytes(4, "little") + base
    values: list[tuple[int, Value]] = [(offset, Constant(U8, byte)) for offset, byte in enumerate(content)]
    context.module.globals[name] = Global(name, len(content), values, origin)
    context.module.globals[name].is_literal = True
    return GlobalAddress(context.pointer, name, int(part.number))
