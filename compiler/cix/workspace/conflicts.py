"""Mistakes that lie between items: names that clash, and definitions that depend on themselves."""

from __future__ import annotations

from cix.semantics.symbols import Enumerator, Function, Symbol, TypeSymbol, Variable
from cix.semantics.type_names import is_flawed
from cix.semantics.types import ArrayType, const_spelling
from cix.source.codes import Code
from cix.source.problems import Note, NoteAtSymbol, NoteAtType, Problem
from cix.syntax import tree
from cix.workspace.parts import Item


def find_conflict(item: Item, winner: Item | None) -> Problem | None:
    """Finds the item's clash with another declaration of its name.

    `winner` is what the item's name stands for where the item stands.
    """
    if winner is None or winner is item or item.is_doubtful:
        return None
    if item.is_unnamed or _repeats_typedef(item, winner):
        return None  # An unnamed type clashes only if the declaration around it does.
    name = item.syntax.name
    if item.is_definition:
        message = "the other definition is here"
        note: Note = NoteAtType(message, item.name) if item.is_type else NoteAtSymbol(message, item.name)
        return Problem(Code.DUPLICATE_DEFINITION, name.start, name.end, f"`{item.name}` is already defined", [note])
    declared, defined = item.interface, winner.interface
    if not isinstance(declared, Symbol) or not isinstance(defined, Symbol) or _agree(declared, defined):
        return None
    message = f"`{item.name}` is declared as {_describe(declared)}, but is {_describe(defined)}"
    note = NoteAtSymbol("it is defined here" if winner.is_definition else "it is first declared here", item.name)
    return Problem(Code.CONFLICTING_DECLARATION, name.start, name.end, message, [note])


def report_cycle(cycle: list[Item]) -> Item:
    """Puts the report on the member that is first in the source, and gives that member."""
    for member in cycle:
        member.is_in_cycle = True
    first = min([member for member in cycle if not member.is_unnamed] or cycle, key=_source_order)
    start = cycle.index(first)
    others = [f"`{member.name}`" for member in cycle[start + 1 :] + cycle[:start] if not member.is_unnamed]
    route = f", through {', '.join(others[:5])}{' and more' if len(others) > 5 else ''}" if others else ""
    is_containment = all(member.is_type for member in cycle) and any(
        isinstance(member.syntax, tree.Struct) for member in cycle
    )
    message = f"contains itself{route}; use a pointer" if is_containment else f"is defined in terms of itself{route}"
    name = first.syntax.name
    first.cycle = Problem(Code.CYCLIC_DEFINITION, name.start, name.end, f"`{first.name}` {message}")
    return first


def _repeats_typedef(item: Item, winner: Item) -> bool:
    """Whether both give a name to the same type, as C allows, and that has a name of its own."""
    one, other = item.interface, winner.interface
    return isinstance(one, TypeSymbol) and one == other and "{" not in one.type.spelling


def _source_order(item: Item) -> tuple[int, int, int, int]:
    return item.order()


def _agree(declared: Symbol, defined: Symbol) -> bool:
    one, other = declared.type, defined.type
    if is_flawed(one) or is_flawed(other):
        return True
    if isinstance(one, ArrayType) and isinstance(other, ArrayType) and 0 in (one.length, other.length):
        return one.element == other.element
    if isinstance(declared, Variable) and isinstance(defined, Variable):
        return one == other and declared.is_const == defined.is_const
    return one == other and isinstance(declared, Function) and isinstance(defined, Function)


def _describe(symbol: Symbol) -> str:
    if isinstance(symbol, Function):
        parameters = ", ".join([parameter.spelling for parameter in symbol.signature.parameters])
        return f"`{symbol.signature.result} {symbol.name}({parameters})`"
    if isinstance(symbol, Enumerator):
        return "a constant of an enum"
    return (
        f"`{const_spelling(symbol.type)}`" if isinstance(symbol, Variable) and symbol.is_const else f"`{symbol.type}`"
    )
