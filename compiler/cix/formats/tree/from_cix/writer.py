"""The state of writing one function: its names, and the list of commands that is being filled."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from cix.formats.refusal import CannotHold
from cix.formats.tree import nodes
from cix.formats.tree.from_cix.helpers import Helpers
from cix.formats.tree.nodes import Node
from cix.ir.instructions import Origin
from cix.semantics import typed
from cix.semantics.symbols import Global, Local, Variable
from cix.semantics.types import ArrayType, FunctionType, NumberType, StructType, Type

# Gives a node's debug part, from an item's link name and an offset in its chunk.
DebugAt = Callable[[str, int], str]


class TopLevel:
    """What all functions share."""

    def __init__(self, debug_at: DebugAt, limits_scopes: bool) -> None:
        self.debug_at: Final = debug_at
        self.limits_scopes: Final = limits_scopes
        self.helpers: Final = Helpers()
        # By link name.
        self.names: Final[dict[str, str]] = {}
        self.name_counts: Final[dict[str, int]] = {}

    def declare(self, link_name: str, name: str) -> None:
        self.name_counts[name] = self.name_counts.get(name, 0) + 1
        self.names[link_name] = _numbered(name, self.name_counts[name])


class Writer:
    """Collects the commands and the variables of one function.

    A tree's variable is in scope in its own initialiser, so no name here hides another.
    """

    def __init__(self, top_level: TopLevel, owner: str) -> None:
        self.top_level: Final = top_level
        self.owner: Final = owner
        self.commands: list[Node] = []
        self._names: Final[dict[Local, str]] = {}
        self._name_counts: Final[dict[str, int]] = {}
        self._temporaries: Final[set[str]] = set()

    def declare(self, local: Local) -> str:
        self._names[local] = self._fresh_name(local.name)
        return self._names[local]

    def name_of(self, variable: Variable) -> Node:
        if isinstance(variable, Global):
            return nodes.name(self.top_level.names[variable.link_name])
        assert isinstance(variable, Local)
        link_name = variable.link_name
        return nodes.name(self._names[variable] if link_name is None else self.top_level.names[link_name])

    def add(self, operator: int, left: Node | None = None, right: Node | None = None) -> None:
        self.commands.append(Node(operator, left, right))

    def add_if(self, condition: Node, body: list[Node], otherwise: list[Node]) -> None:
        """Adds an `if`. Upstream refuses an empty body, and mistranslates one that is not a list."""
        if body and otherwise:
            branches = Node(nodes.ELSE, nodes.linked(nodes.COMMANDS, body), nodes.linked(nodes.COMMANDS, otherwise))
            self.add(nodes.IF, condition, branches)
        elif body or otherwise:
            self.add(
                nodes.IF, condition if body else negation(condition), nodes.linked(nodes.COMMANDS, body + otherwise)
            )
        else:
            self.discard(condition)

    def discard(self, value: Node) -> None:
        if value.operator == nodes.CALL:
            self.commands.append(value)
        elif value.weight > 1 or value.acts:
            self.temporary(value)

    def open_list(self) -> list[Node]:
        """Starts a list of commands. Give the result to `close_list`."""
        outer, self.commands = self.commands, []
        return outer

    def close_list(self, outer: list[Node]) -> list[Node]:
        inner, self.commands = self.commands, outer
        return inner

    def temporary(self, value: Node, position: int = -1) -> Node:
        """A new variable that holds the value, defined at that position among the commands, or else last."""
        name = nodes.name(f"cix.{len(self._temporaries) + 1}")
        self._temporaries.add(name.name)
        self.commands.insert(len(self.commands) if position < 0 else position, Node(nodes.VARIABLE, name, value))
        return name

    def settled(self, value: Node, position: int = -1) -> Node:
        """The value in a form that can be used later, or twice."""
        is_settled = value.operator == nodes.NUMBER or value.name in self._temporaries
        return value if is_settled else self.temporary(value, position)

    def helper(self, name: str, arguments: list[Node]) -> Node:
        return self.top_level.helpers.call(name, self.safe_arguments(arguments))

    def safe_arguments(self, arguments: list[Node]) -> list[Node]:
        """Moves arguments into temporaries where a call could spoil them.

        Upstream lets a call in a later argument overwrite the earlier ones.
        """
        acting = [index for index, argument in enumerate(arguments) if argument.acts and index > 0]
        count = acting[-1] + 1 if acting else 0
        return [self.settled(argument) for argument in arguments[:count]] + arguments[count:]

    def mark(self, node: Node, source: typed.Node) -> Node:
        node.debug = node.debug or self.top_level.debug_at(self.owner, source.start)
        return node

    def refuse(self, construct: str, start: int, end: int) -> CannotHold:
        return CannotHold(construct, Origin(self.owner, start, end))

    def require_numbers(self, type: Type, start: int, end: int) -> None:
        """Refuses any type but a number, or an array of them."""
        type = type.element if isinstance(type, ArrayType) else type
        if isinstance(type, ArrayType):
            raise self.refuse("arrays of several dimensions", start, end)
        if not isinstance(type, NumberType):
            kind = "function pointers" if isinstance(type, FunctionType) else "pointers"
            raise self.refuse("structs" if isinstance(type, StructType) else kind, start, end)

    def _fresh_name(self, name: str) -> str:
        count = self._name_counts[name] = self._name_counts.get(name, self.top_level.name_counts.get(name, 0)) + 1
        return _numbered(name, count)


def negation(condition: Node) -> Node:
    return Node(nodes.EQUAL, condition, nodes.number(0.0))


def _numbered(name: str, count: int) -> str:
    return name if count == 1 else f"{name}.{count}"
