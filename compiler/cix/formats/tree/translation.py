"""Translates a tree into blocks, and checks it on the way. Blocks are both a file format and the way to the IR."""

from __future__ import annotations

from typing import Final

from cix.formats.block_ir import blocks
from cix.formats.block_ir.blocks import ON_STACK, BlockProgram, Operand, Signature
from cix.formats.cursor import Malformed
from cix.formats.tree import nodes
from cix.formats.tree.expressions import RESULT, SELECTED, Callee, Expressions
from cix.formats.tree.nodes import Node
from cix.semantics.types import INT
from cix.source.limits import MAX_OBJECT_SIZE
from cix.source.steps import paced

# In order of preference. Upstream's source language has more than one word for it.
_ENTRY_NAMES: Final = ("main", "министерство", "остров_в_океане")
_DEFINITIONS: Final = (nodes.VARIABLE, nodes.CONSTANT, nodes.ARRAY)


def translate(root: Node | None) -> BlockProgram:
    """Translates a tree into block IR. Raises `Malformed`."""
    return _Translation().program(nodes.unlinked(nodes.COMMANDS, root))


class _Translation:
    def __init__(self) -> None:
        self.code: Final = Expressions()
        self.scopes: Final = self.code.scopes
        # Where `continue` and `break` lead, for each open loop.
        self.loops: Final[list[tuple[Operand, Operand]]] = []

    def program(self, items: list[Node]) -> BlockProgram:
        code = self.code
        functions = {self._declare_function(item): item for item in paced(items) if item.operator == nodes.FUNCTION}
        global_cells = Operand(blocks.INTEGER)
        code.emit(blocks.START, global_cells)
        for item in items:
            code.at(item)
            if item.operator in _DEFINITIONS:
                self._define(item)
            elif item.operator != nodes.FUNCTION:
                raise code.error("only definitions can stand outside a function")
        global_cells.payload = self.scopes.global_cells
        entries = [name for name in _ENTRY_NAMES if name in functions]
        if not entries:
            raise Malformed("the program has no function `main`", 0, 1)
        code.at(functions[entries[0]])
        code.call(entries[0], [], functions[entries[0]])
        code.emit(blocks.END)
        for name, definition in paced(functions.items()):
            self._function(name, definition)
        code.program.globals.extend(self.scopes.globals)
        return code.program

    def _declare_function(self, definition: Node) -> str:
        code = self.code
        heading = code.required(definition, definition.left, "a name and parameters on its left", nodes.ITEMS)
        name = code.required(heading, heading.left, "a function's name on its left", nodes.NAME)
        if name.name in code.functions:
            raise Malformed(f"the function `{name.name}` is already defined", name.start, name.end)
        code.functions[name.name] = Callee(nodes.unlinked(nodes.ITEMS, heading.right))
        return name.name

    def _function(self, name: str, definition: Node) -> None:
        code, callee = self.code, self.code.functions[name]
        self.scopes.open()
        self.scopes.frame_size = 0
        parameters = [self._parameter(parameter) for parameter in callee.parameters]
        callee.address.payload = len(code.program.blocks)
        code.program.signatures[callee.address.payload] = Signature(name, parameters)
        frame_size = Operand(blocks.INTEGER)
        code.at(definition)
        code.emit(blocks.BEGIN_FUNCTION, frame_size)
        for command in nodes.unlinked(nodes.COMMANDS, definition.right):
            self._command(command)
        code.emit(blocks.END_FUNCTION)
        frame_size.payload = self.scopes.frame_size
        self.scopes.close()

    def _parameter(self, node: Node) -> Operand:
        is_constant = node.operator == nodes.CONSTANT
        definition = node.right if is_constant else node
        # The real tools put the name on the right, and their description on the left.
        name = (
            None if definition is None or definition.operator != nodes.VARIABLE else definition.left or definition.right
        )
        if name is None or name.operator != nodes.NAME:
            raise Malformed("expected a parameter's definition", node.start, node.end)
        return self.scopes.define(name, 1, False, is_constant).cell()

    def _define(self, node: Node) -> None:
        code = self.code
        is_constant = node.operator == nodes.CONSTANT
        if is_constant:
            is_array = node.right is not None and node.right.operator == nodes.ARRAY
            node = code.required(
                node, node.right, "a definition on its right", nodes.ARRAY if is_array else nodes.VARIABLE
            )
        if node.operator == nodes.ARRAY:
            self._define_array(node, is_constant)
            return
        name = code.required(node, node.left, "a variable's name on its left", nodes.NAME)
        binding = self.scopes.define(name, 1, False, is_constant)
        if node.right is not None:
            code.value(node.right)
            code.at(node)
            code.move(ON_STACK, binding.cell())
            binding.value = self.scopes.constant_value(node.right) if is_constant else None

    def _define_array(self, node: Node, is_constant: bool) -> None:
        code = self.code
        heading = code.required(node, node.left, "a name and a size on its left", nodes.ITEMS)
        name = code.required(heading, heading.left, "an array's name on its left", nodes.NAME)
        size = self.scopes.constant_value(heading.right)
        if size is None or not 1 <= size <= MAX_OBJECT_SIZE:
            raise Malformed(
                f"the size of `{name.name}` must be a constant from 1 to {MAX_OBJECT_SIZE:,}", name.start, name.end
            )
        binding = self.scopes.define(name, int(size), True, is_constant)
        for index, value in enumerate(nodes.unlinked(nodes.ITEMS, node.right)):
            code.at(value)
            if index == binding.variable.size:
                raise code.error(f"`{name.name}` has no room for this value: its size is {index}")
            code.value(value)
            code.emit(blocks.SELECT, binding.cell(index))
            code.move(ON_STACK, SELECTED)

    def _body(self, body: Node | None) -> None:
        if body is None:
            return
        self.code.descend(body)
        self.scopes.open()
        for command in nodes.unlinked(nodes.COMMANDS, body):
            self._command(command)
        self.scopes.close()
        self.code.ascend()

    def _command(self, node: Node) -> None:
        code, operator = self.code, node.operator
        code.at(node)
        if operator in _DEFINITIONS:
            self._define(node)
        elif operator == nodes.IF:
            self._if(node)
        elif operator in (nodes.WHILE, nodes.DO_WHILE):
            self._loop(node)
        elif operator == nodes.DO_IF:
            self._do_if(node)
        elif operator in (nodes.BREAK, nodes.CONTINUE):
            if not self.loops:
                raise code.error(f"`{'break' if operator == nodes.BREAK else 'continue'}` must stand in a loop")
            self._jump(self.loops[-1][1] if operator == nodes.BREAK else self.loops[-1][0])
        elif operator == nodes.SCOPE:
            self._body(node.right)
        elif operator == nodes.RETURN:
            code.value(node.right or nodes.number(0.0))
            code.move(ON_STACK, RESULT)
            code.emit(blocks.RETURN)
        elif operator == nodes.OUT:
            code.value(code.required(node, node.right, "a value on its right"))
            code.at(node)
            code.emit(blocks.PRINT, ON_STACK)
        elif operator == nodes.SHOW:
            code.emit(blocks.SHOW)
        elif operator == nodes.SET_FPS:
            rate = self.scopes.constant_value(node.right)
            if rate is None or not INT.holds(int(rate)):
                raise code.error("the frame rate must be a constant that fits in 32 bits")
            code.emit(blocks.SET_FPS, Operand(blocks.INTEGER, int(rate)))
        elif operator == nodes.FUNCTION:
            raise code.error("a function cannot be defined inside another")
        else:
            code.effect(node)

    def _if(self, node: Node) -> None:
        end = Operand(blocks.BLOCK)
        rest: Node | None = node
        while rest is not None and rest.operator == nodes.IF:
            body, otherwise = _branches(rest.right)
            skipped = end if otherwise is None else Operand(blocks.BLOCK)
            self._test(rest, blocks.IF_ZERO, skipped)
            self._body(body)
            if otherwise is not None:
                self._jump(end)
                self._define_label(skipped)
            # An `else if` may stand bare, or alone in a list.
            is_alone = otherwise is not None and otherwise.operator == nodes.COMMANDS and otherwise.right is None
            rest = otherwise.left if otherwise is not None and is_alone else otherwise
        self._body(rest)
        self._define_label(end)

    def _loop(self, node: Node) -> None:
        """Translates a loop.

        A `while` may have an `else`, which runs when the condition fails, but not after a `break`.
        """
        top, test, failed, end = [Operand(blocks.BLOCK) for _ in range(4)]
        is_while = node.operator == nodes.WHILE
        body, otherwise = _branches(node.right) if is_while else (node.right, None)
        self._define_label(top)
        if is_while:
            self._test(node, blocks.IF_ZERO, end if otherwise is None else failed)
        self.loops.append((top if is_while else test, end))
        self._body(body)
        self.loops.pop()
        if is_while:
            self._jump(top)
        else:
            self._define_label(test)
            self._test(node, blocks.IF_NOT_ZERO, top)
        if otherwise is not None:
            self._define_label(failed)
            self._body(otherwise)
        self._define_label(end)

    def _do_if(self, node: Node) -> None:
        """Translates a do-if as upstream means it: the body always runs, and a false condition then ends the run."""
        end = Operand(blocks.BLOCK)
        self._body(node.right)
        self._test(node, blocks.IF_NOT_ZERO, end)
        self.code.emit(blocks.END)
        self._define_label(end)

    def _test(self, node: Node, when: int, target: Operand) -> None:
        self.code.value(self.code.required(node, node.left, "a condition on its left"))
        self.code.at(node)
        self.code.emit(blocks.TEST, ON_STACK)
        self.code.emit(blocks.JUMP, to=target, subtype=when)

    def _jump(self, target: Operand) -> None:
        self.code.emit(blocks.JUMP, to=target, subtype=blocks.ALWAYS)

    def _define_label(self, target: Operand) -> None:
        target.payload = len(self.code.program.blocks)
        self.code.emit(blocks.NONE)


def _branches(node: Node | None) -> tuple[Node | None, Node | None]:
    return (node.left, node.right) if node is not None and node.operator == nodes.ELSE else (node, None)
