"""Writes a tree file."""

from __future__ import annotations

from typing import Final

from cix.formats.tree.nodes import NAME, NUMBER, Node
from cix.source.interrupts import allow_interrupts
from cix.source.lines import joined_lines

_PIECES_IN_BATCH: Final = 2_000
_NO_PLACE: Final = '{"", 0, 0, 0}'


def tree_text(root: Node | None) -> str:
    """Writes a tree as text. A node that has no place in the source takes its parent's."""
    names: dict[str, int] = {}
    batches: list[str] = []
    pieces: list[str] = []
    # What is left to write, last first: a node with its parent's place, or just text.
    pending: list[tuple[Node | None, str]] = [_child(root, _NO_PLACE)]
    while pending:
        node, text = pending.pop()
        if node is None:
            pieces.append(text)
            continue
        if len(pieces) >= _PIECES_IN_BATCH:
            batches.append("".join(pieces))
            pieces = []
            allow_interrupts()
        debug = node.debug or text
        if node.operator == NUMBER:
            pieces.append(f"({debug}, 2, {repr(node.number).removesuffix('.0')}, ")
        elif node.operator == NAME:
            pieces.append(f"({debug}, 3, {names.setdefault(node.name, len(names))}, ")
        else:
            pieces.append(f"({debug}, 1, {node.operator}, ")
        pending += [(None, ")"), _child(node.right, debug), (None, " "), _child(node.left, debug)]
    return "".join([*batches, *pieces, "\n", joined_lines(names)])


def _child(node: Node | None, debug: str) -> tuple[Node | None, str]:
    return node, "(nil)" if node is None else debug
