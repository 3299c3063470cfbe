"""Did you mean: the names that an unknown one may be a misspelling of."""

from __future__ import annotations

from typing import Final

from cix.ide.completion.visible import Visible
from cix.ide.core.probing import indent_at, probe, tokens_before
from cix.ide.core.snapshot import Cursor, Snapshot
from cix.semantics.intrinsics import INTRINSICS
from cix.semantics.type_names import C_TYPES
from cix.source.codes import Code
from cix.source.edit_distance import closest
from cix.source.names import Query
from cix.source.problems import Repair
from cix.syntax.lexing.tokens import INTRINSIC, PRIMITIVE_TYPES, ExpandedToken, Token
from cix.syntax.preprocessing.preprocessor import DIRECTIVES

_MOST_GUESSES: Final = 8


def respellings(snapshot: Snapshot, cursor: Cursor, token: Token, code: Code) -> list[Repair]:
    """Guesses at the name, the likeliest first. It is reported once an item, so a repair mends all its uses there."""
    if code is Code.UNKNOWN_TYPE and token.text in C_TYPES:
        guesses = [C_TYPES[token.text]]
    else:
        guesses = closest(token.text, _alternatives(snapshot, cursor, token, code))
    uses = [token] if code is Code.UNKNOWN_MEMBER else unresolved_uses(snapshot, cursor, token, code)
    return [
        Repair(f"change to `{guess}`", [(use.start, use.end, guess) for use in uses])
        for guess in guesses[:_MOST_GUESSES]
    ]


def unresolved_uses(snapshot: Snapshot, cursor: Cursor, token: Token, code: Code) -> list[Token]:
    """The token, and the others in its item that are written like it and mean nothing either."""
    item = cursor.item()
    if item is None:
        return [token]
    resolved = {occurrence.token.start for occurrence in snapshot.unit.checked(item).occurrences}
    tokens = cursor.part.tokens
    # By where they start, since a macro may copy its argument.
    uses: dict[int, Token] = {}
    for index, other in enumerate(tokens):
        if other.text != token.text or isinstance(other, ExpandedToken):
            continue
        before = tokens[index - 1].text if index else ""
        is_name = other.start not in resolved and before != "." and before != "->"
        is_alike = before == "goto" if code is Code.UNDEFINED_LABEL else is_name
        if is_alike and item.syntax.start <= other.start < item.syntax.end:
            uses[other.start] = other
    return [uses[start] for start in sorted(uses)] or [token]


def _alternatives(snapshot: Snapshot, cursor: Cursor, token: Token, code: Code) -> list[str]:
    """Lists the names that could stand in the token's place, the nearest first."""
    declarations, name = snapshot.unit.declarations, token.text
    visible = Visible(snapshot, cursor, Query(""))
    if code is Code.INVALID_DIRECTIVE:
        return DIRECTIVES
    if token.kind == INTRINSIC:
        return list(INTRINSICS)
    if code is Code.UNDEFINED_LABEL:
        return [label.name for label in visible.labels()]
    macros = snapshot.unit.sources.macros.names.resembling(name)
    if code is Code.UNKNOWN_TYPE:
        # `retrun x;` reads as a declaration.
        return [*declarations.type_names.resembling(name), *sorted(PRIMITIVE_TYPES), "bool", *macros, "return", "goto"]
    context = probe(snapshot, tokens_before(snapshot, cursor), indent_at(cursor))
    if code is Code.UNKNOWN_MEMBER:
        return [] if context.operand is None else [member.name for member in visible.members(context.operand.type)]
    names = [] if context.frame is None else [local.name for local in visible.locals(context.frame)]
    names += declarations.value_names.resembling(name) + macros + declarations.type_names.resembling(name)
    return [*names, *declarations.hardware, *INTRINSICS, "true", "false", "sizeof", "return", "break", "continue"]
