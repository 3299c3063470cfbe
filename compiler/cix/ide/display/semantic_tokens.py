"""Semantic tokens: what each name is, and which code is inactive. Keywords and literals are left to the grammar."""

from __future__ import annotations

from typing import Final

from cix.semantics.intrinsics import INTRINSICS
from cix.semantics.occurrences import DECLARES, WRITES, Label, Occurrence
from cix.semantics.symbols import Enumerator, Function, Global, Local, TypeSymbol, Variable
from cix.semantics.types import Member
from cix.syntax.lexing.tokens import INTRINSIC, ExpandedToken
from cix.syntax.preprocessing.definitions import definitions_in, parameter_mentions
from cix.workspace.parts import Item, Part
from cix.workspace.unit import Unit

# The protocol's names. A token's type is an index into the first, and its modifiers are bits in the second's order.
TYPES: Final = [
    "variable",
    "parameter",
    "function",
    "property",
    "struct",
    "macro",
    "label",
    "comment",
    "enum",
    "enumMember",
    "type",
]
MODIFIERS: Final = ["declaration", "definition", "readonly", "static", "modification", "defaultLibrary", "globalScope"]

_VARIABLE: Final = 0
_PARAMETER: Final = 1
_FUNCTION: Final = 2
_PROPERTY: Final = 3
_STRUCT: Final = 4
_MACRO: Final = 5
_LABEL: Final = 6
# Every theme fades comments, so that is what inactive code is sent as.
_INACTIVE: Final = 7
_ENUM: Final = 8
_ENUM_MEMBER: Final = 9
_ALIAS: Final = 10

_DECLARATION: Final = 1
_DEFINITION: Final = 2
_READ_ONLY: Final = 4
_STATIC: Final = 8
_MODIFICATION: Final = 16
_BUILT_IN: Final = 32
_GLOBAL: Final = 64


def semantic_tokens(unit: Unit, part: Part) -> list[tuple[int, int, int, int]]:
    """Classifies a chunk's tokens for colouring.

    The start, end, type and modifiers of each, in order. None overlaps another or holds a line break.
    """
    tokens: dict[int, tuple[int, int, int, int]] = {}
    for item in part.items:
        for occurrence in [] if item.is_doubtful else unit.checked_in_passing(item).occurrences:
            name = occurrence.token
            if not isinstance(name, ExpandedToken):
                tokens[name.start] = (name.start, name.end, _type(occurrence), _modifiers(unit, occurrence, item))
    for name in part.passing_tokens() if "@" in part.chunk.text else []:
        if name.kind == INTRINSIC and name.text in INTRINSICS and not isinstance(name, ExpandedToken):
            tokens[name.start] = (name.start, name.end, _FUNCTION, _BUILT_IN)
    definitions = [each for each in definitions_in(part.chunk) if not part.expansion.is_inactive(each.name.start)]
    for macro in definitions:
        head_end = macro.parameters[-1].end if macro.parameters else 0
        for name in parameter_mentions(macro):
            tokens[name.start] = (name.start, name.end, _PARAMETER, _DECLARATION if name.end <= head_end else 0)
    defined = {macro.name.start for macro in definitions}
    for name, _ in part.expansion.macro_names:
        tokens[name.start] = (name.start, name.end, _MACRO, _DECLARATION | _DEFINITION if name.start in defined else 0)
    for start, end in _inactive_lines(part):
        tokens[start] = (start, end, _INACTIVE, 0)
    return [tokens[start] for start in sorted(tokens)]


def _type(occurrence: Occurrence) -> int:
    referent = occurrence.referent
    if isinstance(referent, Local):
        return _PARAMETER if referent.is_parameter else _VARIABLE
    if isinstance(referent, Member):
        return _PROPERTY
    if isinstance(referent, Function):
        return _FUNCTION
    if isinstance(referent, TypeSymbol):
        return _ENUM if referent.keyword == "enum" else _ALIAS if referent.keyword == "typedef" else _STRUCT
    if isinstance(referent, Enumerator):
        return _ENUM_MEMBER
    return _LABEL if isinstance(referent, Label) else _VARIABLE


def _modifiers(unit: Unit, occurrence: Occurrence, item: Item) -> int:
    referent = occurrence.referent
    modifiers = _MODIFICATION if occurrence.role == WRITES else 0
    if occurrence.role == DECLARES:
        modifiers = _DECLARATION | _DEFINITION if item.is_definition else _DECLARATION
    if isinstance(referent, Enumerator) or (isinstance(referent, Variable) and referent.is_const):
        modifiers |= _READ_ONLY
    if isinstance(referent, Local):
        return modifiers | (0 if referent.link_name is None else _STATIC)
    if isinstance(referent, Global):
        return modifiers | _GLOBAL | _linkage(unit, referent.name, referent.link_name, item)
    if isinstance(referent, Function):
        modifiers |= 0 if referent.hardware_call is None else _BUILT_IN
        return modifiers | _linkage(unit, referent.name, referent.link_name, item)
    return modifiers


def _linkage(unit: Unit, name: str, link_name: str | None, user: Item) -> int:
    """Gives the modifiers that mark a name as `static` or as the library's.

    Both what is `static` and what belongs to the library link under another name.
    """
    if link_name == name:
        return 0
    # Checking an item does not look its own name up, so the colour must not depend on what else has that name.
    item = user if link_name == user.link_name else unit.declarations.value(name, user.path)
    if item is None or not item.is_standard:
        return _STATIC
    return _BUILT_IN | (_STATIC if item.is_static else 0)


def _inactive_lines(part: Part) -> list[tuple[int, int]]:
    spans: list[tuple[int, int]] = []
    for start, end in part.expansion.inactive_spans:
        lines = part.chunk.lines()
        for line in range(lines.line_at(start), lines.line_at(end) + 1):
            first, last = max(start, lines.starts[line]), min(end, lines.line_end(line))
            text = lines.text[first:last]
            if text.strip():
                spans.append((last - len(text.lstrip()), last))
    return spans
