"""A tree file's nodes, with the operators numbered as the real tools number them."""

from __future__ import annotations

from typing import Final

# What `Node.operator` holds for the two kinds of leaf.
NUMBER: Final = -2
NAME: Final = -3

COMMANDS: Final = 1
VARIABLE: Final = 2
CONSTANT: Final = 3
ARRAY: Final = 4
FUNCTION: Final = 5
ASSIGN: Final = 6
ASSIGN_ADD: Final = 7
ASSIGN_DIVIDE: Final = 10
ELEMENT: Final = 11
ITEMS: Final = 15
CALL: Final = 16
RETURN: Final = 17
ADD: Final = 20
SUBTRACT: Final = 21
MULTIPLY: Final = 22
DIVIDE: Final = 23
POWER: Final = 24
SQRT: Final = 25
SIN: Final = 26
COS: Final = 27
LN: Final = 28
NEGATE: Final = 29
DERIVATIVE: Final = 30
GREATER: Final = 40
LESS: Final = 41
NOT_EQUAL: Final = 42
EQUAL: Final = 43
GREATER_EQUAL: Final = 44
LESS_EQUAL: Final = 45
PREFIX_ADD: Final = 50
PREFIX_SUBTRACT: Final = 51
POSTFIX_ADD: Final = 52
POSTFIX_SUBTRACT: Final = 53
WHILE: Final = 60
DO_WHILE: Final = 61
IF: Final = 63
DO_IF: Final = 64
ELSE: Final = 66
BREAK: Final = 67
CONTINUE: Final = 68
SCOPE: Final = 69
IN: Final = 70
OUT: Final = 71
SHOW: Final = 72
SET_FPS: Final = 73

OPERATORS: Final = frozenset(
    [*range(1, 12), 15, 16, 17, *range(20, 31), *range(40, 46), *range(50, 54), 60, 61, 63, 64, *range(66, 74)]
)
BY_SYMBOL: Final = {
    "+": ADD,
    "-": SUBTRACT,
    "*": MULTIPLY,
    "/": DIVIDE,
    ">": GREATER,
    "<": LESS,
    "!=": NOT_EQUAL,
    "==": EQUAL,
    ">=": GREATER_EQUAL,
    "<=": LESS_EQUAL,
}


class Node:
    """A node of a tree file.

    Lists, runs of operators and `else if` chains lean to one side without limit: walk them in loops.

    A subtree may have several parents. `weight` counts its nodes as if it had not.
    """

    def __init__(self, operator: int, left: Node | None = None, right: Node | None = None) -> None:
        self.operator: Final = operator
        self.left: Final = left
        self.right: Final = right
        self.number = 0.0
        self.name = ""
        self.weight: Final[int] = 1 + (0 if left is None else left.weight) + (0 if right is None else right.weight)
        # Whether it calls a function or reads input.
        self.acts: Final[bool] = (
            operator in (CALL, IN) or (left is not None and left.acts) or (right is not None and right.acts)
        )
        # Its place in the file that was read; and in the original source, as the format writes that.
        self.start = 0
        self.end = 0
        self.debug = ""


def number(value: float) -> Node:
    node = Node(NUMBER)
    node.number = value
    return node


def name(text: str) -> Node:
    node = Node(NAME)
    node.name = text
    return node


def linked(operator: int, items: list[Node]) -> Node | None:
    """The list, under COMMANDS or ITEMS."""
    rest: Node | None = None
    for item in reversed(items):
        rest = Node(operator, item, rest)
        rest.debug = item.debug
    return rest


def unlinked(operator: int, root: Node | None) -> list[Node]:
    """The items of a list. It may nest, have gaps, or be just one item."""
    items: list[Node] = []
    pending = [root]
    while pending:
        node = pending.pop()
        if node is not None and node.operator == operator:
            pending += [node.right, node.left]
        elif node is not None:
            items.append(node)
    return items


def call(function: str, arguments: list[Node]) -> Node:
    return Node(CALL, name(function), linked(ITEMS, arguments))


def function(function_name: str, parameters: list[str], body: list[Node]) -> Node:
    heading = Node(ITEMS, name(function_name), linked(ITEMS, [Node(VARIABLE, None, name(each)) for each in parameters]))
    return Node(FUNCTION, heading, linked(COMMANDS, body))
