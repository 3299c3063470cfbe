"""Inline values: the names whose values a debugger should show beside the lines of the function that it stopped in."""

from __future__ import annotations

from cix.ide.core.snapshot import Cursor, Snapshot
from cix.semantics.symbols import Global, Local, Scope
from cix.source.locations import Location


def inline_values(snapshot: Snapshot, stop: Cursor) -> list[tuple[Location, str]]:
    """Lists each variable once for each line that names it, from the start of the function to the line of the stop.

    The debugger looks a name up at the stop, so a variable is left out if its name means something else there.
    """
    item, part = stop.item(), stop.part
    if item is None:
        return []
    checked = snapshot.unit.checked(item)
    around = [each for each in checked.definitions.functions if each.start <= stop.offset <= each.end]
    if not around:
        return []
    function = max(around, key=lambda each: each.start)
    visible = _locals_at(function.scope, stop.offset)
    last_line = part.location(stop.offset, stop.offset).line
    found: dict[tuple[int, str], Location] = {}
    for occurrence in sorted(checked.occurrences, key=lambda each: each.token.start):
        token, variable = occurrence.token, occurrence.referent
        is_global = isinstance(variable, Global) and variable.constant is None and token.text not in visible
        is_written = part.chunk.text[token.start : token.end] == token.text  # Not so in a macro's expansion.
        if token.start >= function.start and is_written and (is_global or visible.get(token.text) is variable):
            location = part.location(token.start, token.end)
            if location.line <= last_line:
                found.setdefault((location.line, token.text), location)
    return [(location, name) for (_, name), location in found.items()]


def _locals_at(outermost: Scope, offset: int) -> dict[str, Local]:
    visible: dict[str, Local] = {}
    scopes = [outermost]
    while scopes:
        visible.update({local.name: local for local in scopes[0].locals if local.start < offset})
        scopes = [child for child in scopes[0].children if child.start <= offset < child.end]
    return visible
