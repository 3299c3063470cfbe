"""Keeps a function within the scopes that upstream's back end can nest, by control-flow flattening.

That back end keeps pointers into its stack of scopes, which moves when it outgrows eight entries. The globals, the
parameters and the function's body take three. Each `while` takes one more, as does each `if` with its `else`.
Past that it writes jumps to missing labels, and reports nothing.
"""

from __future__ import annotations

from typing import Final

from cix.formats.tree import nodes
from cix.formats.tree.from_cix.numbers import constant
from cix.formats.tree.from_cix.writer import Writer, negation
from cix.formats.tree.nodes import Node

MAX_SCOPES: Final = 5


def fitted(writer: Writer, commands: list[Node], room: int = MAX_SCOPES) -> list[Node]:
    """Gives commands that do the same and nest `room` scopes at most. Outer constructs stay as they are if they can."""
    result: list[Node] = []
    for command in commands:
        bodies = _bodies(command)
        if _height(command) <= room:
            result.append(command)
        elif all(_least_height(inner) < room for body in bodies for inner in body):
            result.append(_with_bodies(command, [fitted(writer, body, room - 1) for body in bodies]))
        else:
            result += _Flattener(writer).flatten(command)
    return result


class _Block:
    """A basic block. It goes on to the next one, or to its `target` if it has no `test` or that is false."""

    def __init__(self) -> None:
        self.number = 0
        self.commands: Final[list[Node]] = []
        self.test: Node | None = None
        self.target: _Block | None = None


class _Flattener:
    """Cuts one command into basic blocks, and writes them in a row, each under a test of the number of the block due.

    One pass over the row takes every forward jump. If there are backward jumps, a single loop repeats it.
    """

    def __init__(self, writer: Writer) -> None:
        self._writer: Final = writer
        self._blocks: Final[list[_Block]] = []
        # A variable must outlive its block, so it is defined before the row. No name hides another.
        self._definitions: Final[list[Node]] = []
        # Where `break` and `continue` lead from outside any loop of the command's own. These blocks follow the row.
        self._exits: Final[dict[int, _Block]] = {}

    def flatten(self, command: Node) -> list[Node]:
        writer, end = self._writer, _Block()
        self._start(_Block())
        self._cut(command, None)
        self._start(end)
        for number, block in enumerate(self._exits.values(), end.number + 1):
            block.number = number
        outer = writer.open_list()
        writer.commands += self._definitions
        due = writer.temporary(nodes.number(0.0))
        before = writer.open_list() if _has_loop(command) else None
        for block in self._blocks[:-1]:
            writer.add_if(_is_due(due, block), [*block.commands, Node(nodes.ASSIGN, due, _successor(block))], [])
        if before is not None:
            row = nodes.linked(nodes.COMMANDS, writer.close_list(before))
            writer.add(nodes.WHILE, Node(nodes.LESS, due, constant(float(end.number))), row)
        for operator, block in self._exits.items():
            writer.add_if(_is_due(due, block), [Node(operator)], [])
        for each in writer.commands:
            each.debug = each.debug or command.debug
        return writer.close_list(outer)

    def _cut(self, command: Node, loop: dict[int, _Block] | None) -> None:
        """Cuts a command into basic blocks. `loop` says where `break` and `continue` lead."""
        operator = command.operator
        if operator == nodes.IF:
            self._cut_if(command, loop)
        elif operator == nodes.WHILE:
            self._cut_while(command)
        elif operator == nodes.BREAK or operator == nodes.CONTINUE:
            self._jump(self._exits.setdefault(operator, _Block()) if loop is None else loop[operator], None, _Block())
        elif operator == nodes.ARRAY:
            self._definitions.append(command)
        elif operator == nodes.VARIABLE:
            self._definitions.append(Node(nodes.VARIABLE, command.left, nodes.number(0.0)))
            self._blocks[-1].commands.append(_in_place_of(command, Node(nodes.ASSIGN, command.left, command.right)))
        else:
            self._blocks[-1].commands.append(command)

    def _cut_if(self, command: Node, loop: dict[int, _Block] | None) -> None:
        bodies, otherwise = _bodies(command), _Block()
        self._jump(otherwise, command.left, _Block())
        for inner in bodies[0]:
            self._cut(inner, loop)
        if len(bodies) == 1:
            self._start(otherwise)
            return
        end = _Block()
        self._jump(end, None, otherwise)
        for inner in bodies[1]:
            self._cut(inner, loop)
        self._start(end)

    def _cut_while(self, command: Node) -> None:
        head, end = _Block(), _Block()
        self._start(head)
        self._jump(end, command.left, _Block())
        for inner in _bodies(command)[0]:
            self._cut(inner, {nodes.BREAK: end, nodes.CONTINUE: head})
        self._jump(head, None, end)

    def _jump(self, target: _Block, test: Node | None, following: _Block) -> None:
        self._blocks[-1].target, self._blocks[-1].test = target, test
        self._start(following)

    def _start(self, block: _Block) -> None:
        block.number = len(self._blocks)
        self._blocks.append(block)


def _is_due(due: Node, block: _Block) -> Node:
    return Node(nodes.EQUAL, due, constant(float(block.number)))


def _successor(block: _Block) -> Node:
    """The number of the block that runs after this one. Arithmetic makes the choice, since an `if` takes a scope."""
    following = block.number + 1
    target = following if block.target is None else block.target.number
    if block.test is None:
        return constant(float(target))
    distance = Node(nodes.MULTIPLY, negation(block.test), constant(float(target - following)))
    return Node(nodes.ADD, constant(float(following)), distance)


def _bodies(command: Node) -> list[list[Node]]:
    """The lists of commands that are in the scope which the command opens, if it opens one."""
    body = command.right
    if body is None or (command.operator != nodes.IF and command.operator != nodes.WHILE):
        return []
    parts = [body.left, body.right] if body.operator == nodes.ELSE else [body]
    return [nodes.unlinked(nodes.COMMANDS, part) for part in parts]


def _with_bodies(command: Node, bodies: list[list[Node]]) -> Node:
    parts = [nodes.linked(nodes.COMMANDS, body) for body in bodies]
    body = parts[0] if len(parts) == 1 else Node(nodes.ELSE, parts[0], parts[1])
    return _in_place_of(command, Node(command.operator, command.left, body))


def _in_place_of(command: Node, replacement: Node) -> Node:
    replacement.debug = command.debug
    return replacement


def _height(command: Node) -> int:
    """How many scopes the command nests."""
    return max([1 + _height(inner) for body in _bodies(command) for inner in body], default=0)


def _least_height(command: Node) -> int:
    """How many scopes the command nests once it is flat."""
    return min(_height(command), 2 if _has_loop(command) else 1)


def _has_loop(command: Node) -> bool:
    return command.operator == nodes.WHILE or any(_has_loop(inner) for body in _bodies(command) for inner in body)
