"""Cix's statements as a tree's commands. `for` and `switch` become `while` loops."""

from __future__ import annotations

from typing import Final, assert_never

from cix.formats.tree import nodes
from cix.formats.tree.from_cix.expressions import condition, effect, value
from cix.formats.tree.from_cix.flattening import MAX_SCOPES
from cix.formats.tree.from_cix.numbers import constant
from cix.formats.tree.from_cix.writer import Writer, negation
from cix.formats.tree.nodes import Node, number
from cix.semantics import typed
from cix.semantics.types import ArrayType

_TOO_DEEP: Final = (
    f"branches, loops and switches nested more than {MAX_SCOPES} deep, which upstream's back end mistranslates: "
    "move this one into a function, or emit `block-ir`"
)


class _Loop:
    """What `continue` must do before it jumps: run the iterator of a `for`, or the test of a `do`."""

    def __init__(self, iterator: typed.Expression | None, last_test: typed.Expression | None) -> None:
        self.iterator: Final = iterator
        self.last_test: Final = last_test


class _Switch:
    """A `switch` that is being written.

    `continue` leaves a switch's own loop with a flag set, which is made when it is first needed.
    """

    def __init__(self, commands: list[Node]) -> None:
        self.commands: Final = commands
        self.continues: Node | None = None


class Statements:
    def __init__(self, writer: Writer) -> None:
        self.writer: Final = writer
        self._enclosing: Final[list[_Loop | _Switch]] = []
        self._depth = 0

    def body(self, statements: list[typed.Statement]) -> list[Node]:
        outer = self.writer.open_list()
        for statement in statements:
            self._write(statement)
        return self.writer.close_list(outer)

    def _write(self, statement: typed.Statement) -> None:
        writer = self.writer
        first = len(writer.commands)
        statement = statement.variant()
        if isinstance(statement, typed.DeclarationList):
            for declaration in statement.declarations:
                self._write(declaration)
            return
        if isinstance(statement, typed.Block):
            # Names are unique, so a block needs no scope of its own.
            for inner in statement.statements:
                self._write(inner)
            return
        depth = self._depth
        if isinstance(statement, (typed.If, typed.While, typed.DoWhile, typed.For, typed.Switch)):
            if depth == MAX_SCOPES and writer.top_level.limits_scopes:
                raise writer.refuse(_TOO_DEEP, statement.start, statement.end)
            self._depth += 1
        if isinstance(statement, typed.Evaluation):
            effect(writer, statement.expression)
        elif isinstance(statement, typed.Declaration):
            self._declare(statement)
        elif isinstance(statement, typed.If):
            self._if(statement)
        elif isinstance(statement, typed.While):
            self._loop(statement.condition, statement.body, _Loop(None, None))
        elif isinstance(statement, typed.DoWhile):
            self._loop(None, statement.body, _Loop(None, statement.condition))
        elif isinstance(statement, typed.For):
            if statement.initializer is not None:
                self._write(statement.initializer)
            self._loop(statement.condition, statement.body, _Loop(statement.iterator, None))
        elif isinstance(statement, typed.Switch):
            self._switch(statement)
        elif isinstance(statement, typed.Break):
            writer.add(nodes.BREAK)
        elif isinstance(statement, typed.Continue):
            self._continue()
        elif isinstance(statement, typed.Return):
            writer.add(nodes.RETURN, None, number(0.0) if statement.value is None else value(writer, statement.value))
        elif isinstance(statement, typed.Goto):
            raise writer.refuse("`goto`", statement.start, statement.end)
        elif not isinstance(statement, typed.Label):
            assert_never(statement)
        self._depth = depth
        for command in writer.commands[first:]:
            writer.mark(command, statement)

    def _declare(self, declaration: typed.Declaration) -> None:
        writer, local, initializer = self.writer, declaration.local, declaration.initializer
        if local.link_name is not None:
            return
        writer.require_numbers(local.type, local.start, local.start + len(local.name))
        name = nodes.name(writer.declare(local))
        if isinstance(local.type, ArrayType):
            self._declare_array(name, declaration)
        elif initializer is not None and not declaration.names_itself:
            writer.add(nodes.VARIABLE, name, value(writer, initializer))
        else:
            writer.add(nodes.VARIABLE, name, number(0.0))
            if initializer is not None:
                writer.add(nodes.ASSIGN, name, value(writer, initializer))

    def _declare_array(self, name: Node, declaration: typed.Declaration) -> None:
        writer, size, initializer = self.writer, declaration.local.size, declaration.initializer
        writer.add(nodes.ARRAY, Node(nodes.ITEMS, name, number(float(size))))
        given: dict[int, typed.Expression] = {}
        if isinstance(initializer, typed.BraceList):
            given = dict(zip(initializer.offsets, initializer.values, strict=True))
        # A tree's array starts with leftovers.
        first_cleared = 0 if declaration.names_itself or max(given, default=0) >= len(given) else len(given)
        if first_cleared < size:
            counter = writer.temporary(constant(float(first_cleared)))
            clear = Node(nodes.ASSIGN, Node(nodes.ELEMENT, name, counter), number(0.0))
            body = nodes.linked(nodes.COMMANDS, [clear, Node(nodes.ASSIGN_ADD, counter, number(1.0))])
            writer.add(nodes.WHILE, Node(nodes.LESS, counter, constant(float(size))), body)
        for index, element in given.items():
            writer.add(nodes.ASSIGN, Node(nodes.ELEMENT, name, constant(float(index))), value(writer, element))

    def _if(self, chain: typed.If) -> None:
        writer = self.writer
        otherwise = [] if chain.otherwise is None else [chain.otherwise]
        if len(chain.conditions) == 1:
            writer.add_if(condition(writer, chain.conditions[0]), self.body(chain.bodies), self.body(otherwise))
            return
        # With a flag, a long chain stays flat, and each condition can have commands before it.
        is_open = writer.temporary(number(1.0))
        for tested, body in zip(chain.conditions, chain.bodies, strict=True):
            outer = writer.open_list()
            writer.add_if(condition(writer, tested), [Node(nodes.ASSIGN, is_open, number(0.0)), *self.body([body])], [])
            writer.add_if(is_open, writer.close_list(outer), [])
        writer.add_if(is_open, self.body(otherwise), [])

    def _loop(self, first_test: typed.Expression | None, body: typed.Statement, loop: _Loop) -> None:
        """Writes a loop. Upstream's do-while skips its test at a `continue`, so every loop is a `while`."""
        writer = self.writer
        outer = writer.open_list()
        tested = number(1.0) if first_test is None else condition(writer, first_test)
        if writer.commands:
            self._break_unless(tested)
            tested = number(1.0)
        self._enclosing.append(loop)
        self._write(body)
        self._enclosing.pop()
        self._end_pass(loop)
        commands = writer.close_list(outer) or [Node(nodes.CONTINUE)]
        writer.add(nodes.WHILE, tested, nodes.linked(nodes.COMMANDS, commands))

    def _end_pass(self, loop: _Loop) -> None:
        if loop.iterator is not None:
            effect(self.writer, loop.iterator)
        if loop.last_test is not None:
            self._break_unless(condition(self.writer, loop.last_test))

    def _break_unless(self, tested: Node) -> None:
        self.writer.add_if(negation(tested), [Node(nodes.BREAK)], [])

    def _continue(self) -> None:
        writer, innermost = self.writer, self._enclosing[-1]
        if isinstance(innermost, _Loop):
            self._end_pass(innermost)
            writer.add(nodes.CONTINUE)
            return
        if innermost.continues is None:
            inner, writer.commands = writer.commands, innermost.commands
            innermost.continues = writer.temporary(number(0.0))
            writer.commands = inner
        writer.add(nodes.ASSIGN, innermost.continues, number(1.0))
        writer.add(nodes.BREAK)

    def _switch(self, switch: typed.Switch) -> None:
        """Writes a switch as a loop that runs once, for `break` to leave.

        No case's end is reached, so none needs an `else`.
        """
        writer = self.writer
        subject = writer.settled(value(writer, switch.subject))
        state = _Switch(writer.commands)
        outer = writer.open_list()
        self._enclosing.append(state)
        for case in switch.cases:
            matches = number(1.0)
            for index, label in enumerate([] if case.is_default else case.labels):
                equal = Node(nodes.EQUAL, subject, value(writer, label))
                matches = Node(nodes.ADD, matches, equal) if index else equal
            writer.add_if(matches, self.body(case.body), [])
        self._enclosing.pop()
        writer.add(nodes.BREAK)
        writer.add(nodes.WHILE, number(1.0), nodes.linked(nodes.COMMANDS, writer.close_list(outer)))
        if state.continues is not None:
            outer = writer.open_list()
            self._continue()
            writer.add_if(state.continues, writer.close_list(outer), [])
