"""Fixes for the names of C's library: the name that Cix has instead, with the `#include` that this needs."""

from __future__ import annotations

from cix.ide.core.headers import headers_defining
from cix.ide.core.including import inclusion
from cix.ide.core.snapshot import Cursor, Snapshot
from cix.ide.fixes.misspellings import unresolved_uses
from cix.semantics.symbols import Function
from cix.source.c_library import COUNTERPARTS
from cix.source.codes import Code
from cix.source.diagnostics import Fix, TextEdit
from cix.syntax.lexing.comments import token_index
from cix.syntax.lexing.tokens import Token
from cix.workspace.files import STANDARD_LIBRARY


def translations(snapshot: Snapshot, cursor: Cursor, token: Token) -> list[Fix]:
    """Rewrites each use of the name in its item, since it is reported once there. The fix has yet to be tried."""
    counterpart, part = COUNTERPARTS.get(token.text), cursor.part
    if counterpart is None or not counterpart.is_name:
        return []
    name, edits = counterpart.text, list[TextEdit]()
    for use in _uses(snapshot, cursor, token):
        edits.append(TextEdit(part.location(use.start, use.end), name))
        if counterpart.inserted:
            following = part.chunk.tokens[token_index(part.chunk.tokens, use.end) :][:1]
            if not following or following[0].text != "(":
                return []
            edits.append(TextEdit(part.location(following[0].end, following[0].end), counterpart.inserted))
    title = f"change to `{name}({counterpart.inserted})`" if counterpart.inserted else f"change to `{name}`"
    if not counterpart.header:
        return [Fix(title, edits)]
    present = snapshot.unit.declarations.value(name, snapshot.document.path)
    if present is not None:
        return [Fix(title, edits)] if present.is_standard else []
    headers = [header for header in headers_defining(snapshot, name) if header.unit.root.startswith(STANDARD_LIBRARY)]
    added = inclusion(snapshot, cursor, headers[0]) if headers else None
    return [] if added is None else [Fix(f"{title}, and add `#include {added.spelling}`", [added.edit, *edits])]


def _uses(snapshot: Snapshot, cursor: Cursor, token: Token) -> list[Token]:
    """The item's uses of the name, which stands for nothing or else for a prototype."""
    item, text = cursor.item(), cursor.part.chunk.text
    occurrences = [] if item is None else snapshot.unit.checked(item).occurrences
    declared = [
        each.token for each in occurrences if each.token.text == token.text and isinstance(each.referent, Function)
    ]
    if declared:
        return [use for use in declared if text.startswith(use.text, use.start)]
    return unresolved_uses(snapshot, cursor, token, Code.UNDEFINED_NAME)
