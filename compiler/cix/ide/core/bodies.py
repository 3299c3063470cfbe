"""An item's syntax beside its types: what an edit needs, since it rewrites the text by what the text means."""

from __future__ import annotations

from typing import Final

from cix.ide.core.derived import Derived
from cix.ide.core.snapshot import narrowest_path
from cix.semantics import typed
from cix.semantics.checker import Checker
from cix.semantics.context import Environment, Frame
from cix.semantics.items import check_item_in
from cix.semantics.types import ERROR, Type
from cix.syntax import tree
from cix.syntax.walking import children
from cix.workspace.parts import Item, Part
from cix.workspace.unit import Unit


class Body:
    """Pairs each syntax node of an item with the typed node that it became.

    A unit keeps no syntax of bodies, so the item is checked once more. Its nodes and locals are therefore other
    objects than those of `Unit.checked`: take them from `checked` here.
    """

    def __init__(self, unit: Unit, item: Item) -> None:
        checker = _PairingChecker(unit.declarations.environment(item.path), item.link_name)
        self.checked: Final = check_item_in(checker, item.syntax, item.parsed)
        self._pairs: Final = checker.pairs
        self._readings: Final = checker.readings
        # A function's block, which is paired last; or else the item itself.
        self.syntax: Final[tree.Node] = (
            next(reversed(checker.pairs))
            if isinstance(item.syntax, tree.Function) and item.is_definition
            else item.syntax
        )

    def typed_of(self, node: tree.Node) -> typed.Node | None:
        """Gives what the node became, before any implicit conversion; or None if it has no meaning of its own."""
        return self._pairs.get(node)

    def children(self, node: tree.Node) -> list[tree.Node]:
        """Lists the nodes directly below, reading `x * y;` and `(x) - y` as the checker did."""
        node = self._readings.get(node, node)
        if isinstance(node, tree.Declaration) and node.product is not None and node.product in self._pairs:
            return [node.product.expression]
        return children(node)

    def path_to(self, start: int, end: int) -> list[tree.Node]:
        """Lists the syntax nodes that hold the whole span, the outermost first."""
        return narrowest_path([self.syntax], self.children, start, end)


def body_of(unit: Unit, item: Item) -> Body:
    """Gives the item's `Body`, which is kept until the item is checked again."""
    unit.checked(item)  # Its look-ups are what tells the unit to drop the body.
    bodies = _BODIES.of(unit, item.part)
    if item.index not in bodies:
        bodies[item.index] = Body(unit, item)
    return bodies[item.index]


def _no_bodies(unit: Unit, part: Part) -> dict[int, Body]:
    return {}


_BODIES: Final = Derived(_no_bodies)


class _PairingChecker(Checker):
    def __init__(self, environment: Environment, link_name: str) -> None:
        super().__init__(environment, link_name, Frame(ERROR, None, {}))
        self.pairs: Final[dict[tree.Node, typed.Node]] = {}
        self.readings: Final[dict[tree.Node, tree.Node]] = {}

    def reread(self, written: tree.Expression, reading: tree.Expression) -> None:
        self.readings[written] = reading

    def pair(self, syntax: tree.Node, checked: typed.Node) -> None:
        self.pairs[syntax] = checked

    def lvalue(self, node: tree.Expression, expected: Type | None = None) -> typed.Expression:
        checked = super().lvalue(node, expected)
        self.pair(node, checked)
        return checked

    def expression(self, node: tree.Expression, expected: Type | None = None) -> typed.Expression:
        checked = super().expression(node, expected)
        self.pair(node, checked)
        return checked

    def statement(self, node: tree.Statement) -> typed.Statement:
        checked = super().statement(node)
        self.pair(node, checked)
        return checked
