"""Fixes for the names of C's library: what Cix has instead, with the `#include` that this needs."""

from __future__ import annotations

from cix.ide.core.headers import headers_defining
from cix.ide.core.including import inclusion
from cix.ide.core.snapshot import Cursor, Snapshot
from cix.ide.fixes.misspellings import unresolved_uses
from cix.semantics.intrinsics import INTRINSICS
from cix.semantics.occurrences import Occurrence
from cix.semantics.symbols import Function, Variable
from cix.semantics.types import ArrayType
from cix.source.c_library import COUNTERPARTS, SAME_NAMES, Counterpart
from cix.source.codes import Code
from cix.source.diagnostics import Fix, TextEdit
from cix.syntax.lexing.comments import token_index
from cix.syntax.lexing.tokens import Token
from cix.workspace.files import STANDARD_LIBRARY
from cix.workspace.parts import Item, Part


def translations(snapshot: Snapshot, cursor: Cursor, token: Token) -> list[Fix]:
    """Makes the fix, if any, for a name that stands for nothing or for a mere prototype. It has yet to be tried."""
    item, prototype = cursor.item(), snapshot.unit.declarations.value(token.text, snapshot.document.path)
    counterpart = COUNTERPARTS.get(token.text)
    if prototype is not None and token.text in SAME_NAMES:
        return _in_place_of(prototype, f"#include <{SAME_NAMES[token.text]}>")
    if prototype is not None and "@" + token.text in INTRINSICS:
        counterpart = Counterpart("@" + token.text)
    if counterpart is None or item is None:
        return []
    if counterpart.definition:
        text = ("\n\n" + counterpart.definition).replace("\n", snapshot.document.line_ending())
        edit = TextEdit(item.part.location(item.syntax.end, item.syntax.end), text)
        title = f"define `{token.text}` by `{counterpart.name}`"
        return _with_header(snapshot, cursor, counterpart, Fix(title, [edit]))
    occurrences = snapshot.unit.checked(item).occurrences
    uses = [each.token for each in occurrences if isinstance(each.referent, Function) and each.token.text == token.text]
    edits: list[TextEdit] = []
    # The name is reported once an item, so the fix mends all its uses there.
    for use in uses or unresolved_uses(snapshot, cursor, token, Code.UNDEFINED_NAME):
        rewritten = _rewritten(item.part, use, counterpart, occurrences)
        if not rewritten:
            return []
        edits += rewritten
    written = f"{counterpart.name}({counterpart.inserted})" if counterpart.inserted else counterpart.name
    return _with_header(snapshot, cursor, counterpart, Fix(f"change to `{written}`", edits))


def _in_place_of(prototype: Item, directive: str) -> list[Fix]:
    edit = TextEdit(prototype.part.location(prototype.syntax.start, prototype.syntax.end), directive)
    return [Fix(f"replace the prototype with `{directive}`", [edit])]


def _rewritten(part: Part, use: Token, counterpart: Counterpart, occurrences: list[Occurrence]) -> list[TextEdit]:
    """The edits for one use. There are none if it is not certain what to write."""
    if not part.chunk.text.startswith(use.text, use.start):
        return []
    renaming = TextEdit(part.location(use.start, use.end), counterpart.name)
    if counterpart.name == counterpart.text and not counterpart.inserted:
        return [renaming]
    index = token_index(part.chunk.tokens, use.end)
    call = part.chunk.tokens[index : index + 3]
    if len(call) < 3 or call[0].text != "(":
        return []
    if counterpart.inserted:
        return [renaming, TextEdit(part.location(call[0].end, call[0].end), counterpart.inserted)]
    buffer = call[1]
    referents = [each.referent for each in occurrences if each.token.start == buffer.start]
    is_array = any(isinstance(each, Variable) and isinstance(each.type, ArrayType) for each in referents)
    if not counterpart.adds_size or not is_array or call[2].text not in (",", ")"):
        return []
    return [renaming, TextEdit(part.location(buffer.end, buffer.end), f", sizeof({buffer.text})")]


def _with_header(snapshot: Snapshot, cursor: Cursor, counterpart: Counterpart, fix: Fix) -> list[Fix]:
    if not counterpart.header:
        return [fix]
    present = snapshot.unit.declarations.value(counterpart.name, snapshot.document.path)
    if present is not None:
        return [fix] if present.is_standard else []
    for header in headers_defining(snapshot, counterpart.name):
        added = inclusion(snapshot, cursor, header) if header.unit.root.startswith(STANDARD_LIBRARY) else None
        if added is not None:
            return [Fix(f"{fix.title}, and add `#include {added.spelling}`", [added.edit, *fix.edits])]
    return []
