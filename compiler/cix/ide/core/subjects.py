"""What a name in the text stands for, and where that is declared."""

from __future__ import annotations

from typing import Final

from cix.ide.core.snapshot import Cursor, Snapshot
from cix.semantics import typed
from cix.semantics.occurrences import Label, Referent
from cix.semantics.symbols import Local, Symbol, TypeSymbol, Unknown
from cix.semantics.types import Member
from cix.source.locations import Location
from cix.syntax import tree
from cix.syntax.lexing.comments import documentation
from cix.syntax.lexing.tokens import Token, as_written
from cix.syntax.preprocessing.definitions import parameter_named
from cix.syntax.preprocessing.macros import Macro
from cix.workspace.declarations import Declarations
from cix.workspace.parts import Item, Part
from cix.workspace.unit import Unit


class Subject:
    """A name as it is written, and its meaning. A local or a label has that meaning only within `item`."""

    def __init__(self, part: Part, item: Item | None, token: Token, meaning: Referent | Macro) -> None:
        self.part: Final = part
        self.item: Final = item
        self.token: Final = token
        self.meaning: Final = meaning

    def location(self) -> Location:
        return self.part.location(self.token.start, self.token.end)


class Site:
    """A declaration: the span of its name, and the span that its documentation stands above or after."""

    def __init__(self, part: Part, name_start: int, name_end: int, start: int, end: int) -> None:
        self.part: Final = part
        self.name_start: Final = name_start
        self.name_end: Final = name_end
        self.start: Final = start
        self.end: Final = end

    def location(self) -> Location:
        return self.part.location(self.name_start, self.name_end)

    def documentation(self) -> str:
        return documentation(self.part.chunk, self.start, self.end)


def subject_at(snapshot: Snapshot, cursor: Cursor) -> Subject | None:
    name = cursor.name()
    return None if name is None else subject_of(snapshot.unit, cursor.part, name)


def subject_of(unit: Unit, part: Part, token: Token) -> Subject | None:
    """Resolves one of the chunk's written tokens to what it stands for."""
    for name, tick in part.expansion.macro_names:
        if name is token:
            macro = unit.sources.macros.lookup(token.text, part.stretch.time + tick)
            return None if macro is None else Subject(part, None, token, macro)
    for item in part.items:
        if item.syntax.start <= token.start < item.syntax.end:
            for occurrence in unit.checked(item).occurrences:
                if as_written(occurrence.token) is token:
                    return Subject(part, item, token, occurrence.referent)
    return _subject_in_macro_body(unit, part, token) if part.chunk.directives == ["#define"] else None


def _subject_in_macro_body(unit: Unit, part: Part, token: Token) -> Subject | None:
    """Resolves a name in a macro's body at the top level, since the body means nothing until it is used."""
    if not part.expansion.macro_names or part.items or parameter_named(part.chunk, token) is not None:
        return None
    macros = unit.sources.macros
    macro = macros.lookup(token.text, part.stretch_after.time) or macros.lookup(token.text, macros.clock)
    if macro is not None:
        return Subject(part, None, token, macro)
    item = unit.declarations.value(token.text, part.document.path) or unit.declarations.type(token.text)
    meaning = None if item is None else unit.declarations.type_symbol(item) or unit.declarations.interface(item)
    if not isinstance(meaning, (Symbol, TypeSymbol)) or isinstance(meaning, Unknown):
        return None
    return Subject(part, None, token, meaning)


def declaring_item(declarations: Declarations, subject: Subject) -> Item | None:
    """The top-level item that defines the subject, or holds its definition."""
    meaning = subject.meaning
    if isinstance(meaning, (Local, Label)):
        return subject.item
    if isinstance(meaning, Symbol):
        own = subject.item
        if own is not None and own.is_definition and subject.token in (own.syntax.name, as_written(own.syntax.name)):
            return own
        return declarations.value(meaning.name, subject.part.document.path)
    if isinstance(meaning, Macro):
        return None
    return declarations.type(meaning.owner if isinstance(meaning, Member) else meaning.name)


def definition_site(snapshot: Snapshot, subject: Subject) -> Site | None:
    meaning = subject.meaning
    if isinstance(meaning, Macro):
        return macro_site(snapshot.unit, meaning)
    item = declaring_item(snapshot.unit.declarations, subject)
    if item is None:
        return None
    if isinstance(meaning, Local):
        return _local_site(snapshot, item, meaning)
    if isinstance(meaning, Label):
        name = meaning.definition
        return None if name is None else Site(item.part, name.start, name.end, name.start, name.end)
    member = item.member(meaning.name) if isinstance(meaning, Member) else None
    if member is not None:
        return Site(item.part, member.name.start, member.name.end, member.start, member.end)
    return item_site(item)


def item_site(item: Item) -> Site:
    syntax = item.syntax
    end = syntax.end
    if "\n" in item.part.chunk.text[syntax.start : end]:
        # A comment after the header documents the item; one after the last `}` does not.
        end = syntax.header_end if isinstance(syntax, tree.Function) else syntax.name.end
    return Site(item.part, syntax.name.start, syntax.name.end, syntax.start, end)


def item_documentation(unit: Unit, item: Item) -> str:
    """Gives the item's documentation, or else that of a prototype."""
    for other in [item, *unit.declarations.by_name.get(item.name, [])]:
        if other is item or not (other.is_definition or other.is_doubtful or item.is_type):
            text = item_site(other).documentation()
            if text:
                return text
    return ""


def macro_site(unit: Unit, macro: Macro) -> Site | None:
    if macro.chunk is None:
        return None
    name, tokens = macro.name, macro.chunk.tokens
    directive = tokens[tokens.index(name) - 1]
    end = max([name.end, *[token.end for token in macro.body]])
    return Site(unit.sources.parts[macro.chunk], name.start, name.end, directive.start, end)


def _local_site(snapshot: Snapshot, item: Item, local: Local) -> Site:
    holders: list[tree.Node | typed.Node] = []
    if not local.is_parameter:
        holders += [node for node in snapshot.nodes_at(item, local.start) if isinstance(node, typed.Declaration)]
    elif isinstance(item.syntax, tree.Function):
        holders += [node for node in item.syntax.parameters if node.start <= local.start < node.end]
    start, end = (holders[-1].start, holders[-1].end) if holders else (local.start, local.end)
    return Site(item.part, local.start, local.end, start, end)
