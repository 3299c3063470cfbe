"""Removing an unused variable, but not what its initialiser does."""

from __future__ import annotations

from cix.ide.core.bodies import Body, body_of
from cix.ide.core.snapshot import Cursor, Snapshot
from cix.semantics import typed
from cix.semantics.effects import effects_of
from cix.source.problems import Repair
from cix.syntax import tree


def removal(snapshot: Snapshot, cursor: Cursor) -> list[Repair]:
    """Removes the local whose name starts at the cursor, if the text has room for what must stay."""
    item, text = cursor.item(), cursor.part.chunk.text
    if item is None:
        return []
    body = body_of(snapshot.unit, item)
    path = body.path_to(cursor.offset, cursor.offset + 1)
    if len(path) < 3:
        return []
    holder, declaration, variable = path[-3], path[-2], path[-1]
    if not isinstance(declaration, tree.Declaration) or not isinstance(variable, tree.Variable):
        return []
    values = _acting_values(body, variable.initializer)
    if values is None:
        return []
    effects, siblings = [text[value.start : value.end] for value in values], declaration.variables
    # The labels before an unbraced body make a block of it, which starts with the first of them.
    stands_alone = isinstance(holder, tree.Case) or (isinstance(holder, tree.Block) and text[holder.start] == "{")
    if not stands_alone and len(effects) + len(siblings) - 1 > 1:
        return []  # There is room for one statement only.
    title = f"remove `{variable.name.text}`" + (", but keep its initialiser's effects" if effects else "")
    if len(siblings) > 1:
        return [Repair(title, [removal_among_others(text, siblings, variable, effects)])]
    rest = " ".join([f"{effect};" for effect in effects]) or ("" if stands_alone else ";")
    return [Repair(title, [(declaration.start, declaration.end, rest)])]


def removal_among_others(
    text: str, siblings: list[tree.Variable], variable: tree.Variable, effects: list[str]
) -> tuple[int, int, str]:
    """Takes one variable out of `int a, b;`. Effects split the declaration in two, so that all happens in order."""
    index = siblings.index(variable)
    type = text[variable.start : siblings[0].name.start].rstrip()
    statements = "; ".join(effects)
    if index == 0:
        if effects:
            return variable.start, siblings[1].name.start, f"{statements}; {type} "
        return variable.name.start, siblings[1].name.start, ""
    start = siblings[index - 1].end
    if not effects:
        return start, variable.end, ""
    if index + 1 == len(siblings):
        return start, variable.end, f"; {statements}"
    return start, siblings[index + 1].name.start, f"; {statements}; {type} "


def _acting_values(body: Body, initializer: tree.Expression | None) -> list[tree.Expression] | None:
    """Lists the initialiser's values that have side effects, in order. Gives None for a list with a mistake in it."""
    values: list[tree.Expression] = []
    pending = [] if initializer is None else [initializer]
    while pending:
        node = pending.pop()
        checked = body.typed_of(node)
        if checked is None or (isinstance(node, tree.BraceList) and not isinstance(checked, typed.BraceList)):
            return None
        if isinstance(node, tree.StructLiteral):
            pending.append(node.values)
        elif isinstance(node, tree.BraceList):
            pending += reversed(node.values)
        elif isinstance(node, tree.Parenthesized):
            pending.append(node.inner)
        elif effects_of([checked]).has_side_effects():
            values.append(node)
    return values
