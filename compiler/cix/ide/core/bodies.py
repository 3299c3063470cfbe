"""An item's syntax beside its types: what an edit needs, since it rewrites the text by what the text means."""

from __future__ import annotations

from typing import Final

from cix.ide.core.derived import Derived
from cix.ide.core.snapshot import narrowest_path
from cix.semantics import typed
from cix.semantics.checker import Checker
from cix.semantics.context import Environment, Frame
from cix.semantics.flow import reaches_end
from cix.semantics.items import check_item_in
from cix.semantics.occurrences import Label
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
        self._item: Final = item.syntax
        self._pairs: Final = checker.pairs
        self._readings: Final = checker.readings
        # These are filled when they are first asked.
        self._parents: Final[dict[typed.Node, typed.Node]] = {}
        self._by_span: Final[dict[tuple[int, int], tuple[tree.Node, tree.Node]]] = {}
        # A function's block, which is paired last; or else the item itself.
        self.syntax: Final[tree.Node] = next(reversed(checker.pairs)) if item.is_function else item.syntax

    def typed_of(self, node: tree.Node) -> typed.Node | None:
        """Gives what the node became, before any implicit conversion; or None if it has no meaning of its own."""
        return self._pairs.get(node)

    def reading(self, node: tree.Node) -> tree.Node:
        """Gives the node itself, unless it is an `(x) - y` that the checker took for a cast."""
        return self._readings.get(node, node)

    def parent_of(self, node: typed.Node) -> typed.Node | None:
        """Gives the typed node directly above. A root has none, and nor has a node that the checker replaced."""
        if not self._parents:
            pending = self.checked.roots.copy()
            while pending:
                parent = pending.pop()
                for child in parent.children():
                    self._parents[child] = parent
                    pending.append(child)
        return self._parents.get(node)

    def children(self, node: tree.Node) -> list[tree.Node]:
        """Lists the nodes directly below, reading `x * y;` and `(x) - y` as the checker did."""
        node = self.reading(node)
        if isinstance(node, tree.Declaration) and node.product is not None and node.product in self._pairs:
            return [node.product.expression]
        return children(node)

    def written_at(self, start: int, end: int) -> tuple[tree.Node, tree.Node] | None:
        """Gives the parent of the innermost syntax node with just this span, and that node. A variable has its name's.

        Unlike `path_to`, it costs little for each of many spans.
        """
        if not self._by_span:
            pending: list[tree.Node] = [self.syntax] if self.syntax is self._item else [self._item, self.syntax]
            for parent in pending:  # The list grows on the way.
                for child in self.children(parent):
                    name = child.name if isinstance(child, (tree.Variable, tree.Parameter)) else None
                    span = (child.start, child.end) if name is None else (name.start, name.end)
                    self._by_span[span] = self.reading(parent), child
                    pending.append(child)
        return self._by_span.get((start, end))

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


def falls_through(unit: Unit, item: Item, statements: list[typed.Statement]) -> bool:
    """Says whether control can reach the end of some statements of the item's `Body`, from their start."""
    frame = Frame(ERROR, None, {})
    for occurrence in body_of(unit, item).checked.occurrences:
        if isinstance(occurrence.referent, Label):
            frame.labels[occurrence.referent.name] = occurrence.referent
    checker = Checker(unit.declarations.environment(item.path), item.link_name, frame)
    return reaches_end(checker, typed.Block(statements, 0, 0))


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
