"""Translates a tree's expressions into blocks. Each leaves one value on the stack."""

from __future__ import annotations

from typing import Final

from cix.formats.block_ir import blocks
from cix.formats.block_ir.blocks import NOTHING, ON_STACK, Block, BlockProgram, Operand
from cix.formats.cursor import Malformed
from cix.formats.tree import nodes
from cix.formats.tree.nodes import Node
from cix.formats.tree.scopes import Scopes
from cix.source.limits import MAX_NESTING

RESULT: Final = Operand(blocks.REGISTER)
SELECTED: Final = Operand(blocks.ELEMENT)


class Callee:
    def __init__(self, parameters: list[Node]) -> None:
        self.parameters: Final = parameters
        # Shared by all calls, and filled in when the function is reached.
        self.address: Final = Operand(blocks.BLOCK)


class Expressions:
    def __init__(self) -> None:
        self.program: Final = BlockProgram()
        self.scopes: Final = Scopes()
        self.functions: Final[dict[str, Callee]] = {}
        # The latest node that has a place in the file, and the latest place in the source.
        self._located = Node(nodes.COMMANDS)
        self._debug = "{}"
        self._depth = 0

    def emit(
        self, kind: int, first: Operand = NOTHING, second: Operand = NOTHING, to: Operand = NOTHING, subtype: int = 0
    ) -> None:
        block = Block(kind, first, second, to, subtype)
        block.start, block.end, block.debug = self._located.start, self._located.end, self._debug
        self.program.blocks.append(block)

    def move(self, source: Operand, destination: Operand) -> None:
        self.emit(blocks.MOVE, source, to=destination)

    def at(self, node: Node) -> None:
        if node.end:
            self._located = node
        self._debug = node.debug or self._debug

    def descend(self, node: Node) -> None:
        self.at(node)
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise self.error(f"the tree is nested deeper than the limit of {MAX_NESTING} levels")

    def ascend(self) -> None:
        self._depth -= 1

    def error(self, message: str) -> Malformed:
        return Malformed(message, self._located.start, self._located.end)

    def required(self, parent: Node, child: Node | None, wanted: str, operator: int = 0) -> Node:
        if child is None or (operator != 0 and child.operator != operator):
            self.at(parent)
            raise self.error(f"operator {parent.operator} needs {wanted}")
        return child

    def value(self, node: Node) -> None:
        self.descend(node)
        # A run of operators leans to the left.
        run: list[Node] = []
        while nodes.ADD <= node.operator <= nodes.LESS_EQUAL and node.left is not None:
            run.append(node)
            node = node.left
        self._operand(node)
        for step in reversed(run):
            self.value(self.required(step, step.right, "an operand"))
            self.at(step)
            self._apply(step.operator)
        self.ascend()

    def call(self, name: str, arguments: list[Node], node: Node) -> None:
        """Translates a call, and leaves the result in its register."""
        callee = self.functions.get(name)
        if callee is None:
            raise self.error(f"there is no function `{name}`")
        if len(arguments) != len(callee.parameters):
            raise self.error(f"`{name}` has {len(callee.parameters)} parameters, but is given {len(arguments)}")
        # All are worked out before any is stored, or a call among them would overwrite the earlier ones.
        for argument in arguments:
            self.value(argument)
        self.at(node)
        frame_move = self.scopes.cells_in_use()
        for position in range(len(arguments) - 1, -1, -1):
            self.emit(blocks.MOVE, ON_STACK, Operand(blocks.ARGUMENT, frame_move), Operand(blocks.ARGUMENT, position))
        self.emit(blocks.CALL, Operand(blocks.INTEGER, frame_move), to=callee.address)

    def effect(self, node: Node) -> None:
        """Evaluates an expression whose value is not wanted."""
        if node.operator == nodes.CALL:
            name = self.required(node, node.left, "a function's name on its left", nodes.NAME)
            self.call(name.name, nodes.unlinked(nodes.ITEMS, node.right), node)
        elif nodes.ASSIGN <= node.operator <= nodes.ASSIGN_DIVIDE:
            self._assign(node)
        else:
            self.value(node)
            self.move(ON_STACK, RESULT)

    def _operand(self, node: Node) -> None:
        self.at(node)
        operator = node.operator
        if operator == nodes.NUMBER:
            self._push_number(node.number)
        elif operator in (nodes.NAME, nodes.ELEMENT):
            self.move(self._cell(node, is_written=False), ON_STACK)
        elif nodes.SQRT <= operator <= nodes.NEGATE:
            self.value(self.required(node, node.right, "an operand"))
            self.at(node)
            self._apply(operator)
        elif operator == nodes.CALL:
            self.effect(node)
            self.move(RESULT, ON_STACK)
        elif nodes.ASSIGN <= operator <= nodes.ASSIGN_DIVIDE:
            self.move(self._assign(node), ON_STACK)
        elif nodes.PREFIX_ADD <= operator <= nodes.POSTFIX_SUBTRACT:
            self._increment(node)
        elif operator == nodes.IN:
            self.emit(blocks.READ, to=ON_STACK)
        else:
            raise self.error(f"expected a value, found operator {operator}")

    def _push_number(self, value: float) -> None:
        self.move(Operand(blocks.DOUBLE, number=value), ON_STACK)

    def _apply(self, operator: int) -> None:
        if operator >= nodes.GREATER:
            self.emit(blocks.COMPARE, ON_STACK, ON_STACK, ON_STACK, operator - nodes.GREATER + 1)
        else:
            second = ON_STACK if operator <= nodes.POWER else NOTHING
            self.emit(blocks.MATH, ON_STACK, second, ON_STACK, operator - nodes.ADD + 1)

    def _cell(self, node: Node, is_written: bool) -> Operand:
        """A variable's cell; or an element, which is then selected."""
        is_element = node.operator == nodes.ELEMENT
        if not is_element and node.operator != nodes.NAME:
            raise self.error("only a variable or an element can be changed")
        name = self.required(node, node.left, "an array's name on its left", nodes.NAME) if is_element else node
        binding = self.scopes.find(name, is_element)
        if is_written and binding.is_constant:
            raise Malformed(f"`{name.name}` is a constant, and cannot be changed", name.start, name.end)
        if is_element:
            self.value(self.required(node, node.right, "an index on its right"))
            self.at(node)
            self.emit(blocks.SELECT, binding.cell())
            self.emit(blocks.ADD_INDEX, ON_STACK, Operand(binding.type))
        elif binding.type == blocks.GLOBAL:
            # Upstream's last step would take a global that is read directly for its address.
            self.emit(blocks.SELECT, binding.cell())
        else:
            return binding.cell()
        return SELECTED

    def _assign(self, node: Node) -> Operand:
        self.value(self.required(node, node.right, "a value on its right"))
        self.at(node)
        cell = self._cell(self.required(node, node.left, "a variable on its left"), is_written=True)
        if node.operator != nodes.ASSIGN:
            self.move(cell, ON_STACK)
            self.emit(blocks.SWAP, ON_STACK, ON_STACK)
            self._apply(node.operator - nodes.ASSIGN_ADD + nodes.ADD)
        self.move(ON_STACK, cell)
        return cell

    def _increment(self, node: Node) -> None:
        """Translates a chain such as `++x--`, which leans to the right.

        Its value is the variable's after the prefixes.
        """
        target = self.required(node, node.left, "a variable on its left")
        cell = self._cell(target, is_written=True)
        name = (target.left or target).name
        is_pushed = False
        link: Node | None = node
        while link is not None and not (link.operator == nodes.NAME and link.name == name):
            self.at(link)
            is_link = nodes.PREFIX_ADD <= link.operator <= nodes.POSTFIX_SUBTRACT
            if not is_link or link.left is None or (link.left.left or link.left).name != name:
                raise self.error(f"expected a further increment of `{name}`")
            if link.operator >= nodes.POSTFIX_ADD and not is_pushed:
                self.move(cell, ON_STACK)
                is_pushed = True
            elif link.operator < nodes.POSTFIX_ADD and is_pushed:
                raise self.error("a prefix increment cannot stand below a postfix one")
            self.move(cell, ON_STACK)
            self._push_number(1.0)
            self._apply(nodes.ADD if link.operator in (nodes.PREFIX_ADD, nodes.POSTFIX_ADD) else nodes.SUBTRACT)
            self.move(ON_STACK, cell)
            link = link.right
        if not is_pushed:
            self.move(cell, ON_STACK)
