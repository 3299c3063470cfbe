"""A whole Cix program as a tree: its globals, its functions, then the helpers that they call."""

from __future__ import annotations

from cix.formats.tree import nodes
from cix.formats.tree.from_cix.flattening import fitted
from cix.formats.tree.from_cix.helpers import SCREEN, SCREEN_CELLS
from cix.formats.tree.from_cix.numbers import constant
from cix.formats.tree.from_cix.statements import Statements
from cix.formats.tree.from_cix.writer import DebugAt, TopLevel, Writer
from cix.formats.tree.nodes import Node
from cix.semantics import typed
from cix.semantics.statics import static_values
from cix.semantics.types import VOID
from cix.source.steps import Steps, paced


def tree_of(items: list[typed.Definitions], debug_at: DebugAt, limits_scopes: bool) -> Steps[Node | None]:
    """Translates a program into one tree.

    The items must be free of errors, and checked for the double SPU. Raises `CannotHold`.

    A tree that upstream's back end is to translate needs `limits_scopes`.
    """
    top_level = TopLevel(debug_at, limits_scopes)
    # Upstream starts at whatever has the name `main`, so the entry takes it first.
    for item in paced(sorted(items, key=lambda item: item.link_name != "main")):
        for function in item.functions:
            top_level.declare(function.function.link_name, function.function.name)
        for variable in item.globals:
            top_level.declare(variable.variable.link_name, variable.variable.name)
    globals: list[Node] = []
    functions: list[Node] = []
    for item in items:
        globals += [_global(Writer(top_level, item.link_name), variable) for variable in item.globals]
        # Any other function of an item is a literal, which is refused where it stands.
        own = [function for function in item.functions if function.function.link_name == item.link_name]
        functions += [_function(Writer(top_level, item.link_name), function) for function in own]
        yield
    if top_level.helpers.needs_screen:
        # The first global lies at the first cell, where the screen starts.
        globals.insert(0, _array(SCREEN, SCREEN_CELLS, []))
    return nodes.linked(nodes.COMMANDS, globals + functions + top_level.helpers.definitions())


def _global(writer: Writer, definition: typed.GlobalDefinition) -> Node:
    writer.require_numbers(definition.variable.type, definition.start, definition.end)
    parts = [] if definition.initializer is None else static_values(definition.initializer)
    name = writer.name_of(definition.variable).name
    numbers = {part.offset: float(part.number) for part in parts}
    values = [constant(numbers.get(index, 0.0)) for index in range(max(numbers, default=-1) + 1)]
    return writer.mark(_array(name, definition.size, values), definition)


def _array(name: str, size: int, values: list[Node]) -> Node:
    heading = Node(nodes.ITEMS, nodes.name(name), nodes.number(float(size)))
    return Node(nodes.ARRAY, heading, nodes.linked(nodes.ITEMS, values))


def _function(writer: Writer, definition: typed.FunctionDefinition) -> Node:
    function = definition.function
    if function.signature.result != VOID:
        writer.require_numbers(function.signature.result, definition.start, definition.body.start)
    for parameter in definition.parameters:
        writer.require_numbers(parameter.type, parameter.start, parameter.start + len(parameter.name))
    name = writer.top_level.names[function.link_name]
    parameters = [writer.declare(parameter) for parameter in definition.parameters]
    body = Statements(writer).body(definition.body.statements)
    if writer.top_level.limits_scopes:
        body = fitted(writer, body)
    if not body or body[-1].operator != nodes.RETURN:
        body.append(Node(nodes.RETURN, None, nodes.number(0.0)))
    spare = [] if parameters or name == "main" else ["cix.spare"]
    return writer.mark(nodes.function(name, parameters + spare, body), definition)
