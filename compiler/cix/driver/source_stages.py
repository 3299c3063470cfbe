"""Writes the stages of the front end. Those that need no types are written whatever errors the program has."""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import cache
from typing import Final

from cix.driver.building import Builder
from cix.driver.stages import Output, Request
from cix.formats.views.ast import Elements
from cix.formats.views.graphs import CLOSING, TREE_OPENING, tree_graph
from cix.formats.views.outline import NOWHERE, Entry, indented
from cix.formats.views.postfix import Postfix
from cix.formats.views.scopes import Scopes
from cix.formats.views.statements import statement_outline
from cix.formats.views.tokens import describe_token, preprocessed_lines
from cix.semantics.symbols import Symbol, TypeSymbol
from cix.semantics.types import Enumeration, Layout
from cix.source.lines import joined_lines
from cix.source.locations import Location
from cix.source.rendering import harmless
from cix.source.steps import Steps, map_in_steps
from cix.syntax import tree
from cix.syntax.lexing.tokens import TYPE_WORDS, Token
from cix.workspace.parts import Item, Part
from cix.workspace.unit import Unit


def write_preprocessed(request: Request) -> Steps[Output]:
    lines: list[tuple[Part | None, Entry]] = []
    for part, tokens in _tokens(request):
        for line in preprocessed_lines(part.chunk.text, tokens, part.expansion.uses):
            if lines or line.text:
                lines.append((part, line))
        yield
    return _View(lines)


def write_tokens(request: Request) -> Steps[Output]:
    lines: list[tuple[Part | None, Entry]] = []
    for part, tokens in _tokens(request):
        for token in tokens:
            lines.append((part, _located(part, describe_token(token), token.start, token.end)))
        yield
    return _View(lines)


def write_statements(request: Request) -> Steps[Output]:
    lines: list[tuple[Part | None, Entry]] = []
    for part, tokens in _tokens(request):
        for statement in statement_outline(part.chunk, tokens):
            lines += [(part, line) for line in indented(statement)]
        yield
    return _View(lines)


def write_postfix(request: Request) -> Steps[Output]:
    lines: list[tuple[Part | None, Entry]] = []
    for item in _items(request):
        for entry in _postfix(request.unit(), item).expressions:
            lines.append((item.part, _located(item.part, entry.text, entry.start, entry.end)))
        yield
    return _View(lines)


def write_ast(request: Request) -> Steps[Output]:
    unit = request.sound_unit()
    branches = yield from map_in_steps(lambda item: (item.part, _elements(unit, item)), _declarations(request))
    return (yield from _tree(request, "Program", branches))


def ast_as_data(request: Request) -> dict[str, object]:
    """The tree of the `ast` stage, ready for JSON."""
    unit = request.sound_unit()
    children = [_as_data(item.part, _elements(unit, item)) for item in _declarations(request)]
    return {"element": "Program", "children": children}


def write_scopes(request: Request) -> Steps[Output]:
    unit, builder = request.sound_unit(), request.builder()
    scopes = _scopes(builder)
    items = [item for item in _items(request) if item.is_linked]
    # Or the first global would have all the code generated in one step, for the link.
    yield from map_in_steps(lambda item: builder.code(item.link_name), items)
    branches: list[tuple[Part, Entry]] = []
    for item in items:
        checked = unit.checked(item)
        branches.append((item.part, scopes.describe(checked.roots[-1], checked.definitions)))
        yield
    return (yield from _tree(request, "global scope", branches))


class _View(Output):
    def __init__(self, lines: list[tuple[Part | None, Entry]]) -> None:
        super().__init__(joined_lines(_texts(lines)))
        self._lines: Final = lines

    def source_map(self) -> Iterator[tuple[int, Location]]:
        for number, (part, entry) in enumerate(self._lines):
            if part is not None and entry.start != NOWHERE:
                yield number, part.location(entry.start, entry.end)


def _texts(lines: list[tuple[Part | None, Entry]]) -> Iterator[str]:
    for _, entry in lines:
        yield entry.text


def _items(request: Request) -> list[Item]:
    if request.function is None:
        return request.unit().items()
    item = request.unit().owner(request.function)
    return [] if item is None else [item]


def _declarations(request: Request) -> list[Item]:
    """Lists the items but for enums' constants, which are shown inside their enums."""
    return [item for item in _items(request) if not isinstance(item.syntax, tree.Enumerator)]


def _tokens(request: Request) -> Iterator[tuple[Part, list[Token]]]:
    if request.function is None:
        for part in request.unit().sources.in_order():
            yield part, part.passing_tokens()
    else:
        for item in _items(request):
            yield item.part, _own_tokens(item)


def _own_tokens(item: Item) -> list[Token]:
    return [token for token in item.part.tokens if item.syntax.start <= token.start < item.syntax.end]


def _located(part: Part, text: str, start: int, end: int) -> Entry:
    location = part.location(start, end)
    label = f"{os.path.basename(location.path)}:{location.line + 1}:{location.column + 1}"
    return Entry(harmless(f"{label:<19} {text}"), start, end)


def _postfix(unit: Unit, item: Item) -> Postfix:
    postfix, syntax = Postfix(lambda name: _names_type(unit, item, name)), item.syntax
    postfix.visit(item.parsed.body(syntax)[0] if isinstance(syntax, tree.Function) and syntax.body >= 0 else syntax)
    return postfix


def _names_type(unit: Unit, user: Item, name: str) -> bool:
    declarations = unit.declarations
    return declarations.type(name) is not None or (name in TYPE_WORDS and declarations.value(name, user.path) is None)


def _elements(unit: Unit, item: Item) -> Entry:
    elements = Elements(unit.platform, lambda name: _layout(unit, name), _postfix(unit, item))
    checked = unit.checked(item)
    syntax, interface = item.syntax, checked.interface
    if isinstance(syntax, tree.Struct) and isinstance(interface, Layout):
        return elements.struct(syntax, interface)
    if isinstance(syntax, tree.Enum) and isinstance(interface, Enumeration):
        return elements.enum(syntax, interface)
    if isinstance(interface, TypeSymbol):
        return elements.typedef(syntax, interface)
    if item.is_definition:
        return elements.definition(checked.roots[-1])
    assert isinstance(interface, Symbol)
    return elements.prototype(interface, syntax)


def _scopes(builder: Builder) -> Scopes:
    """Makes the writer of scopes, outside the generator: compiled, a closure there would make a cycle."""

    def homes_in(function: str) -> dict[int, str]:
        return {declared: builder.spell(home) for declared, home in builder.homes(function).items()}

    # One function's scopes need the program linked only if it has a `static` local.
    link = cache(builder.link)
    return Scopes(builder.program.platform, homes_in, lambda name: link().addresses.get(name))


def _as_data(part: Part, entry: Entry) -> dict[str, object]:
    location = part.location(entry.start, entry.end)
    return {
        "element": entry.text,
        "file": os.path.basename(location.path),
        "line": location.line + 1,
        "column": location.column + 1,
        "children": [_as_data(part, child) for child in entry.children],
    }


def _layout(unit: Unit, name: str) -> Layout:
    item = unit.declarations.type(name)
    layout = None if item is None else unit.checked(item).interface
    assert isinstance(layout, Layout), "the program has no errors"
    return layout


def _tree(request: Request, title: str, branches: list[tuple[Part, Entry]]) -> Steps[Output]:
    root = Entry(title, NOWHERE, NOWHERE)
    opening, closing = [root], []
    if request.dot:
        opening = [*[Entry(text, NOWHERE, NOWHERE) for text in TREE_OPENING], tree_graph(root, "root", None)[0]]
        closing = [Entry(CLOSING, NOWHERE, NOWHERE)]
    lines: list[tuple[Part | None, Entry]] = [(None, line) for line in opening]
    for number, (part, entry) in enumerate(branches):
        drawn = tree_graph(entry, f"n{number}", "root") if request.dot else indented(entry, 1)
        lines += [(part, line) for line in drawn]
        yield
    lines += [(None, line) for line in closing]
    view = _View(lines)
    view.leftovers.append(branches)
    return view
