"""Going to a name's definition, its declaration, or the definition of its type."""

from __future__ import annotations

from cix.ide.core.branches import activated
from cix.ide.core.macro_uses import parameter_at
from cix.ide.core.snapshot import Cursor, Snapshot
from cix.ide.core.subjects import definition_site, item_site, subject_at
from cix.semantics.symbols import Function, Global, Symbol, TypeSymbol
from cix.semantics.types import ArrayType, EnumType, FunctionType, Member, PointerType, StructType, Type
from cix.source.locations import Location


def definition(snapshot: Snapshot, cursor: Cursor) -> Location | None:
    parameter = parameter_at(cursor)
    if parameter is not None:
        return parameter[1][0]
    snapshot, cursor = activated(snapshot, cursor)
    included = cursor.part.included
    if included is not None and (cursor.token_under() or cursor.token_before()) is not None:
        return Location(included.path, 0, 0, 0, 0)
    subject = subject_at(snapshot, cursor)
    site = None if subject is None else definition_site(snapshot, subject)
    return None if site is None else site.location()


def declarations(snapshot: Snapshot, cursor: Cursor) -> list[Location]:
    """The prototypes or `extern` declarations; without any, the definition."""
    snapshot, cursor = activated(snapshot, cursor)
    subject = subject_at(snapshot, cursor)
    meaning = None if subject is None else subject.meaning
    if isinstance(meaning, (Function, Global)):
        items = snapshot.unit.declarations.by_name.get(meaning.name, [])
        declared = [item for item in items if not (item.is_definition or item.is_doubtful)]
        found = [item.name_location() for item in declared if item.link_name == meaning.link_name]
        if found:
            return found
    location = definition(snapshot, cursor)
    return [] if location is None else [location]


def type_definition(snapshot: Snapshot, cursor: Cursor) -> Location | None:
    """The struct, union or enum that the name holds, points at or returns."""
    snapshot, cursor = activated(snapshot, cursor)
    subject = subject_at(snapshot, cursor)
    meaning = None if subject is None else subject.meaning
    type = meaning.type if isinstance(meaning, (Symbol, Member, TypeSymbol)) else None
    struct = _innermost(type) if type is not None else None
    name = struct.name if isinstance(struct, EnumType) else struct.key if isinstance(struct, StructType) else ""
    item = snapshot.unit.declarations.type(name)
    return None if item is None else item_site(item).location()


def _innermost(type: Type) -> Type:
    while True:
        if isinstance(type, PointerType):
            type = type.pointee
        elif isinstance(type, ArrayType):
            type = type.element
        elif isinstance(type, FunctionType):
            type = type.result
        else:
            return type
