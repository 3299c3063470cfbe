"""Going down the syntax tree."""

from __future__ import annotations

from typing import assert_never

from cix.syntax import tree


def children(node: tree.Node) -> list[tree.Node]:
    """Lists the nodes directly below, in the order of the text. Names of types are left out.

    A function has no body here, since the second pass parses that. `x * y;` is read as a declaration.
    """
    return [child for child in _parts(node) if child is not None]


def _parts(node: tree.Node) -> list[tree.Node | None]:
    if isinstance(node, tree.Expression):
        return _expression_parts(node)
    if isinstance(node, tree.Statement):
        return _statement_parts(node)
    if isinstance(node, tree.Variable):
        return [*_lengths(node.dimensions), node.initializer]
    if isinstance(node, (tree.Parameter, tree.Typedef)):
        return [*_lengths(node.dimensions)]
    if isinstance(node, tree.Struct):
        return [*node.members]
    if isinstance(node, tree.Function):
        return [*node.parameters]
    if isinstance(node, tree.Case):
        return [*node.labels, *node.body]
    return [node.value] if isinstance(node, (tree.CaseLabel, tree.Enumerator)) else []


def _lengths(dimensions: list[tree.Dimension]) -> list[tree.Expression | None]:
    return [dimension.length for dimension in sorted(dimensions, key=lambda dimension: dimension.start)]


def _statement_parts(node: tree.Statement) -> list[tree.Node | None]:
    node = node.variant()
    if isinstance(node, tree.Evaluation):
        return [node.expression]
    if isinstance(node, tree.Declaration):
        return [*node.variables]
    if isinstance(node, tree.Block):
        return [*node.statements]
    if isinstance(node, tree.If):
        parts: list[tree.Node | None] = []
        for condition, body in zip(node.conditions, node.bodies, strict=True):
            parts += [condition, body]
        return [*parts, node.otherwise]
    if isinstance(node, tree.Loop):
        if node.keyword == "do":
            return [node.body, node.condition]
        return [node.initializer, node.condition, node.iterator, node.body]
    if isinstance(node, tree.Switch):
        return [node.subject, *node.cases]
    if isinstance(node, tree.Return):
        return [node.value]
    if isinstance(node, (tree.Empty, tree.Jump, tree.Label)):
        return []
    assert_never(node)


def _expression_parts(node: tree.Expression) -> list[tree.Node | None]:
    node = node.variant()
    if isinstance(node, (tree.Name, tree.Literal, tree.Missing)):
        return []
    if isinstance(node, tree.Binary):
        return [*node.operands]
    if isinstance(node, (tree.Prefix, tree.Postfix, tree.Member, tree.Cast)):
        return [node.operand]
    if isinstance(node, tree.Assignment):
        return [node.target, node.value]
    if isinstance(node, tree.Call):
        return [node.callee, *node.arguments]
    if isinstance(node, tree.Index):
        return [node.pointer, node.index]
    if isinstance(node, tree.Parenthesized):
        return [node.inner]
    if isinstance(node, tree.Conditional):
        return [node.condition, node.if_true, node.if_false]
    if isinstance(node, tree.SizeOf):
        return [node.operand] if isinstance(node.operand, tree.Expression) else []
    if isinstance(node, tree.BraceList):
        parts: list[tree.Node | None] = []
        for position, value in enumerate(node.values):
            parts += [*[designator.index for designator in node.designators.get(position, [])], value]
        return parts
    if isinstance(node, tree.StructLiteral):
        return [node.values]
    if isinstance(node, tree.FunctionLiteral):
        return [*node.parameters, node.body]
    assert_never(node)
