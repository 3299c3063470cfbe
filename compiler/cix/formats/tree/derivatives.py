"""Symbolic differentiation. Terms that are 0 are left out, so `x^2` has a derivative where `ln x` has no value."""

from __future__ import annotations

from typing import Final

from cix.formats.cursor import Malformed
from cix.formats.tree import nodes
from cix.formats.tree.nodes import ADD, COS, DIVIDE, LN, MULTIPLY, NEGATE, POWER, SIN, SQRT, SUBTRACT, Node, number

# Each further derivative of a product can multiply its size.
MAX_DERIVATIVE_NODES: Final = 100_000


def derivative(at: Node, expression: Node, variable: Node) -> Node:
    """Differentiates symbolically. Other variables and the elements of arrays are constants. Raises `Malformed`."""
    if variable.operator != nodes.NAME:
        raise Malformed("a derivative is taken by a variable", variable.start, variable.end)
    known: dict[Node | None, Node] = {None: number(0.0)}
    pending = [expression]
    while pending:
        node = pending[-1]
        if node.operator in (nodes.NUMBER, nodes.NAME, nodes.ELEMENT) and not node.acts:
            known[pending.pop()] = number(1.0 if node.operator == nodes.NAME and node.name == variable.name else 0.0)
            continue
        if not ADD <= node.operator <= NEGATE:
            raise Malformed(
                "only arithmetic and the mathematical functions can be differentiated", node.start, node.end
            )
        missing = [child for child in (node.left, node.right) if child is not None and child not in known]
        if missing:
            pending += missing
        else:
            known[pending.pop()] = _rule(node, known[node.left], known[node.right])
    if known[expression].weight > MAX_DERIVATIVE_NODES:
        raise Malformed(f"this derivative has more than the limit of {MAX_DERIVATIVE_NODES:,} nodes", at.start, at.end)
    return known[expression]


def _rule(node: Node, du: Node, dv: Node) -> Node:
    """The derivative of `u operator v`, or of `function v`."""
    operator, u, v = node.operator, node.left, node.right
    assert v is not None
    if u is None:
        if operator == SQRT:
            return _over(dv, _times(number(2.0), node))
        if operator == SIN:
            return _times(Node(COS, None, v), dv)
        if operator == COS:
            return _minus(number(0.0), _times(Node(SIN, None, v), dv))
        return _over(dv, v) if operator == LN else _minus(number(0.0), dv)
    if operator == ADD:
        return _plus(du, dv)
    if operator == SUBTRACT:
        return _minus(du, dv)
    if operator == MULTIPLY:
        return _plus(_times(du, v), _times(u, dv))
    if operator == DIVIDE:
        return _minus(_over(du, v), _over(_times(u, dv), _times(v, v)))
    lower = Node(POWER, u, number(v.number - 1.0) if v.operator == nodes.NUMBER else _minus(v, number(1.0)))
    return _plus(_times(_times(v, lower), du), _times(_times(node, Node(LN, None, u)), dv))


def _plus(left: Node, right: Node) -> Node:
    return left if _is(right, 0.0) else right if _is(left, 0.0) else Node(ADD, left, right)


def _minus(left: Node, right: Node) -> Node:
    return left if _is(right, 0.0) else Node(SUBTRACT, left, right)


def _times(left: Node, right: Node) -> Node:
    if _is(left, 0.0) or _is(right, 1.0):
        return left
    return right if _is(right, 0.0) or _is(left, 1.0) else Node(MULTIPLY, left, right)


def _over(left: Node, right: Node) -> Node:
    return left if _is(left, 0.0) else Node(DIVIDE, left, right)


def _is(node: Node, value: float) -> bool:
    return node.operator == nodes.NUMBER and node.number == value
