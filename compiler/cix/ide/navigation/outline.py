"""What a file declares, and finding that by name across a workspace. Both go by the syntax alone."""

from __future__ import annotations

import re
from typing import Final

from cix.source.lines import excerpt
from cix.source.locations import Location
from cix.syntax import tree
from cix.syntax.lexing.chunks import directive_end
from cix.syntax.lexing.comments import token_index
from cix.workspace.parts import Item, Part
from cix.workspace.unit import Unit

FUNCTION: Final = "function"
VARIABLE: Final = "variable"
CONSTANT: Final = "constant"
STRUCT: Final = "struct"
ENUM: Final = "enum"
ENUMERATOR: Final = "enumerator"
ALIAS: Final = "alias"
MEMBER: Final = "member"
MACRO: Final = "macro"
LABEL: Final = "label"

_MOST_MATCHES: Final = 256
_WORD_START: Final = re.compile(r"(?<![A-Za-z0-9])[A-Za-z0-9]|(?<=[a-z0-9])[A-Z]")


class Entry:
    """A declaration in an outline. `location` is that of the name, and `extent` that of the whole declaration."""

    def __init__(self, name: str, kind: str, detail: str, location: Location, extent: Location) -> None:
        self.name: Final = name
        self.kind: Final = kind
        self.detail: Final = detail
        self.location: Final = location
        self.extent: Final = extent
        self.owner = ""
        self.children: Final[list[Entry]] = []


def outline(part: Part) -> list[Entry]:
    entries = _macro_entries(part) + [item_entry(item) for item in part.items if _is_listed(item)]
    return sorted(entries, key=_location_key)


def _is_listed(item: Item) -> bool:
    """Whether it has an entry of its own. An enum holds its constants, and a variable its unnamed type's parts."""
    syntax = item.syntax
    if isinstance(syntax, tree.Enumerator):
        return not syntax.enum
    return not (item.is_doubtful or item.is_unnamed or (item.is_type and not item.is_definition))


def item_entry(item: Item) -> Entry:
    return _entry(item.part, item.syntax, "")


def find_symbols(units: list[Unit], query: str) -> list[Entry]:
    """Searches the units' top-level names.

    The best matches first. The query's letters must appear in the name in order, in either case.
    """
    letters = "".join(query.lower().split())
    pattern = re.compile("".join([f"[^{re.escape(letter)}]*{re.escape(letter)}" for letter in letters]))
    holders: dict[str, list[Part]] = {}
    for unit in units:
        for name, part in _declared_names(unit):
            if pattern.match(name.lower()):
                holders.setdefault(name, []).append(part)
    found: dict[Location, Entry] = {}
    for name in sorted(holders, key=lambda name: _rank(name, letters)):
        entries = [entry for part in dict.fromkeys(holders[name]) for entry in outline(part)]
        for entry in entries:  # The list grows on the way.
            entries += entry.children
        for entry in sorted(entries, key=_location_key):
            if entry.name == name:
                found[entry.location] = entry
        if len(found) >= _MOST_MATCHES:
            break
    return list(found.values())[:_MOST_MATCHES]


def _declared_names(unit: Unit) -> list[tuple[str, Part]]:
    """Lists the unit's top-level names, each with its part. A prototype counts only where nothing defines its name."""
    names: list[tuple[str, Part]] = []
    for items in unit.declarations.by_name.values():
        for item in items:
            if (item.is_definition or item is items[0]) and not item.is_unnamed:
                names.append((item.name, item.part))
            if isinstance(item.syntax, tree.Struct):
                names += [(member.name.text, item.part) for member in item.syntax.members]
    for name, versions in unit.sources.macros.history.items():
        for _, macro in versions:
            if macro is not None and macro.chunk is not None:
                names.append((name, unit.sources.parts[macro.chunk]))
    return names


def _location_key(entry: Entry) -> tuple[str, int, int, int, int]:
    return entry.location.key()


def _rank(name: str, letters: str) -> tuple[bool, bool, bool, int, str]:
    lower = name.lower()
    initials = "".join(_WORD_START.findall(name)).lower()
    return not lower.startswith(letters), not initials.startswith(letters), letters not in lower, len(name), name


def _entry(part: Part, syntax: tree.Item, owner: str) -> Entry:
    name, kind, detail, holder = syntax.name, STRUCT, "", syntax
    if isinstance(syntax, tree.Function):
        kind = FUNCTION
        detail = f"{_text(part, syntax.result.start, syntax.result.end)} {_text(part, name.end, syntax.header_end)}"
    elif isinstance(syntax, (tree.Variable, tree.Typedef)):
        kind = ALIAS if isinstance(syntax, tree.Typedef) else MEMBER if owner else VARIABLE
        kind = CONSTANT if kind == VARIABLE and syntax.type.is_const() else kind
        definition = _definition_in(syntax.type)
        written = syntax.type.inner if isinstance(syntax.type, tree.ConstTypeName) else syntax.type
        if definition is None:
            detail = _text(part, written.start, written.end)
        else:
            detail = f"{definition.keyword} {'{...}' if definition.is_unnamed else definition.name.text}"
        detail += "".join([_text(part, dimension.start, dimension.end) for dimension in syntax.dimensions])
        # Of `struct {...} a, b;` only the first shows the members, or nesting would multiply them.
        if definition is not None and definition.is_unnamed and _is_first_declarator(part, syntax):
            holder = definition
    elif isinstance(syntax, tree.Enumerator):
        kind, detail = ENUMERATOR, "" if syntax.value is None else _text(part, syntax.value.start, syntax.value.end)
    elif isinstance(syntax, tree.TypeItem) and syntax.keyword != "struct":
        kind, detail = (ENUM, "") if syntax.keyword == "enum" else (STRUCT, syntax.keyword)
    extent = part.location(min(syntax.start, name.start), max(syntax.end, name.end))
    entry = Entry(name.text, kind, detail, part.location(name.start, name.end), extent)
    entry.owner = owner
    if isinstance(holder, tree.Struct):
        entry.children.extend([_entry(part, member, name.text) for member in holder.members])
    elif isinstance(holder, tree.Enum):
        entry.children.extend([_entry(part, constant, name.text) for constant in holder.constants])
    return entry


def _definition_in(type: tree.TypeName) -> tree.TypeItem | None:
    while isinstance(type, (tree.PointerTypeName, tree.ConstTypeName)):
        type = type.pointee if isinstance(type, tree.PointerTypeName) else type.inner
    return type.definition if isinstance(type, tree.TaggedTypeName) else None


def _is_first_declarator(part: Part, syntax: tree.Item) -> bool:
    index = token_index(part.tokens, syntax.name.start)
    return index == 0 or part.tokens[index - 1].text != ","


def _macro_entries(part: Part) -> list[Entry]:
    entries: list[Entry] = []
    for name, _ in part.expansion.macro_names if part.chunk.directives else []:
        tokens = part.chunk.tokens
        index = token_index(tokens, name.start)
        if index > 0 and tokens[index - 1].text == "#define":
            end = tokens[directive_end(tokens, index) - 2].end
            location, extent = part.location(name.start, name.end), part.location(tokens[index - 1].start, end)
            entries.append(Entry(name.text, MACRO, _text(part, name.end, end), location, extent))
    return entries


def _text(part: Part, start: int, end: int) -> str:
    return excerpt(" ".join(part.chunk.text[start:end].split()))
