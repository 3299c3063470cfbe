"""Reads a tree file: the tree on the first line, then a name on each line.

node = "(nil)" | "(" [debug ","] type "," value "," node node ")"
"""

from __future__ import annotations

from typing import Final

from cix.formats.cursor import Cursor, Malformed
from cix.formats.tree import nodes
from cix.formats.tree.derivatives import derivative
from cix.formats.tree.nodes import Node
from cix.source.lines import split_lines

_OPERATOR_TYPE: Final = 1
# The description has neither power nor logarithm, and numbers the rest of the mathematics without them.
_DOCUMENTED: Final = {
    24: nodes.SQRT,
    25: nodes.SIN,
    26: nodes.COS,
    27: nodes.NEGATE,
    28: nodes.DERIVATIVE,
    29: 0,
    30: 0,
}


def read_tree(text: str, documented: bool) -> Node | None:
    """Parses a tree file.

    Derivatives are worked out on the way. `documented` chooses the numbering of upstream's description over that of its
    tools. Raises `Malformed`.
    """
    names = [line.strip(" \t") for line in split_lines(text.rstrip("\r\n"))[1:]]
    cursor = Cursor(text)
    # Each open node, without its children yet; and its left child, once that is read.
    heads: list[Node] = []
    children: list[list[Node | None]] = [[]]
    # A file that is cut short lacks its names too, but the cut is the cause to report.
    unnamed: list[Malformed] = []
    while not children[0]:
        if len(children[-1]) == 2:
            cursor.expect(")")
            left, right = children.pop()
            children[-1].append(_completed(heads.pop(), left, right, documented))
            continue
        start = cursor.skip_spaces()
        cursor.expect("(")
        if cursor.accept("nil"):
            cursor.expect(")")
            children[-1].append(None)
        else:
            heads.append(_read_head(cursor, start, names, unnamed, documented))
            children.append([])
    cursor.end_line()
    if unnamed:
        raise unnamed[0]
    return children[0][0]


def _read_head(cursor: Cursor, start: int, names: list[str], unnamed: list[Malformed], documented: bool) -> Node:
    debug = ""
    if cursor.sees("{"):
        debug = cursor.debug_part()
        cursor.expect(",")
    type = cursor.integer("a node's type or `nil`")
    if type not in (_OPERATOR_TYPE, -nodes.NUMBER, -nodes.NAME):
        raise Malformed(f"a node's type is 1, 2 or 3, not {type}", start, cursor.offset)
    cursor.expect(",")
    if type == -nodes.NUMBER:
        head = nodes.number(cursor.number())
    elif type == -nodes.NAME:
        index = cursor.integer("a name's number")
        is_listed = 0 <= index < len(names)
        if not is_listed and not unnamed:
            unnamed.append(Malformed(f"there is no name {index}: the file lists {len(names)}", start, cursor.offset))
        head = nodes.name(names[index] if is_listed else "")
    else:
        written = cursor.integer("an operator's number")
        head = Node(_DOCUMENTED.get(written, written) if documented else written)
        if head.operator not in nodes.OPERATORS:
            raise Malformed(f"there is no operator {written}", start, cursor.offset)
    head.start, head.end, head.debug = start, cursor.offset, debug
    cursor.expect(",")
    return head


def _completed(head: Node, left: Node | None, right: Node | None, documented: bool) -> Node:
    operator = head.operator
    if operator not in nodes.OPERATORS:
        if left is not None or right is not None:
            raise Malformed("a number or a name has no children", head.start, head.end)
        return head
    if nodes.ADD <= operator <= nodes.LESS_EQUAL:
        is_unary = nodes.SQRT <= operator <= nodes.NEGATE
        if right is None or is_unary != (left is None):
            wanted = "one operand, on the right" if is_unary else "two operands"
            # These are the numbers that would have the other shape.
            hint = "; try `--numbering documented`" if not documented and operator in (nodes.POWER, nodes.LN) else ""
            raise Malformed(f"this operator takes {wanted}{hint}", head.start, head.end)
        if operator == nodes.DERIVATIVE and left is not None:
            return derivative(head, left, right)
    node = Node(operator, left, right)
    node.start, node.end, node.debug = head.start, head.end, head.debug
    return node
