"""Removing an unused variable, but not what its initialiser does."""

from __future__ import annotations

from typing import Final

from cix.ide.core.snapshot import Cursor, Snapshot
from cix.semantics import typed
from cix.source.problems import Repair

_PURE_INTRINSICS: Final = frozenset(["@sqrt", "@sin", "@cos", "@ln", "@pow"])


def removal(snapshot: Snapshot, cursor: Cursor) -> list[Repair]:
    """For the local whose name starts at the cursor."""
    item, text = cursor.item(), cursor.part.chunk.text
    path = [] if item is None else snapshot.nodes_at(item, cursor.offset)
    declaration = path.pop() if path else None
    if not isinstance(declaration, typed.Declaration) or not text.startswith(declaration.local.name, cursor.offset):
        return []
    holder = path[-1]
    siblings = holder.declarations if isinstance(holder, typed.DeclarationList) else [declaration]
    # The body of `if (x) int a;` is a block that starts where its declaration does.
    while isinstance(path[-1], (typed.Block, typed.DeclarationList)) and path[-1].start == declaration.start:
        path.pop()
    effects = [text[value.start : value.end] for value in _effects(declaration.initializer)]
    if any(effect.startswith("{") for effect in effects):
        return []  # A list with a mistake in it is no statement.
    stands_alone = isinstance(path[-1], typed.Block) or isinstance(path[-1], typed.Case)
    if not stands_alone and len(effects) + len(siblings) - 1 > 1:
        return []  # There is room for one statement only.
    title = f"remove `{declaration.local.name}`" + (", but keep its initialiser's effects" if effects else "")
    if len(siblings) > 1:
        return [Repair(title, [_among_others(text, siblings, declaration, effects)])]
    rest = " ".join([f"{effect};" for effect in effects]) or ("" if stands_alone else ";")
    return [Repair(title, [(declaration.start, declaration.end, rest)])]


def _among_others(
    text: str, siblings: list[typed.Declaration], declaration: typed.Declaration, effects: list[str]
) -> tuple[int, int, str]:
    """Effects split the declaration in two, so that everything still happens in order."""
    index = siblings.index(declaration)
    type = text[declaration.start : siblings[0].local.start].rstrip()
    statements = "; ".join(effects)
    if index == 0:
        if effects:
            return declaration.start, siblings[1].local.start, f"{statements}; {type} "
        return declaration.local.start, siblings[1].local.start, ""
    start = siblings[index - 1].end
    if not effects:
        return start, declaration.end, ""
    if index + 1 == len(siblings):
        return start, declaration.end, f"; {statements}"
    return start, siblings[index + 1].local.start, f"; {statements}; {type} "


def _effects(initializer: typed.Expression | None) -> list[typed.Expression]:
    """The values in it that do something, in order."""
    if isinstance(initializer, typed.BraceList):
        return [effect for value in initializer.values for effect in _effects(value)]
    return [initializer] if initializer is not None and _acts(initializer) else []


def _acts(expression: typed.Expression) -> bool:
    """Code with a mistake in it may have been meant to."""
    pending: list[typed.Node] = [expression]
    while pending:
        node = pending.pop()
        if isinstance(node, (typed.Call, typed.Assignment, typed.CompoundAssignment, typed.Increment, typed.Invalid)):
            return True
        if isinstance(node, typed.Intrinsic) and node.name not in _PURE_INTRINSICS:
            return True
        if not isinstance(node, (typed.FunctionLiteral, typed.SizeOf)):
            pending += node.children()
    return False
