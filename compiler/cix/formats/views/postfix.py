"""Expressions in postfix form. As in Cix's description, a call or a cast is one element, with its own lists inside."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, assert_never

from cix.formats.views.outline import Entry
from cix.syntax import tree
from cix.syntax.parsing.body_parser import read_with_casts
from cix.syntax.walking import children

_MISSING: Final = "<missing>"


class Postfix:
    """Collects the whole expressions of the trees that it visits."""

    def __init__(self, is_type: Callable[[str], bool]) -> None:
        self._is_type: Final = is_type
        # Their spans leave out any parentheses around them, as those of the typed tree do.
        self.expressions: Final[list[Entry]] = []
        # The spans of all that stands in parentheses.
        self.parenthesized: Final[set[tuple[int, int]]] = set()

    def visit(self, node: tree.Node) -> None:
        if isinstance(node, tree.Expression):
            # The bodies of its function literals add entries, which are to follow its own.
            position = len(self.expressions)
            text = self._text(node)
            while isinstance(node, tree.Parenthesized):
                node = node.inner
            self.expressions.insert(position, Entry(text, node.start, node.end))
        else:
            for part in self._parts(node):
                self.visit(part)

    def _parts(self, node: tree.Node) -> list[tree.Node]:
        if isinstance(node, tree.Declaration) and node.product is not None:
            name = node.variables[0].type.name if node.variables else None
            if name is not None and not self._is_type(name.text):
                return [node.product]
        return children(node)

    def _text(self, node: tree.Expression) -> str:
        return " ".join(self._elements(node))

    def _group(self, node: tree.Expression) -> str:
        elements = self._elements(node)
        return elements[0] if len(elements) == 1 else f"({' '.join(elements)})"

    def _elements(self, node: tree.Expression) -> list[str]:
        possible = node.possible_casts
        if possible is not None and (types := [at for at in possible.names if self._is_type(possible.tokens[at].text)]):
            node = read_with_casts(possible, types)[0]
        node = node.variant()
        if isinstance(node, (tree.Literal, tree.Name)):
            return [node.token.text]
        if isinstance(node, tree.Binary):
            elements = self._elements(node.operands[0])
            for index, operator in enumerate(node.operators, 1):
                elements += [*self._elements(node.operands[index]), operator.text]
            return elements
        if isinstance(node, tree.Parenthesized):
            self.parenthesized.add((node.inner.start, node.inner.end))
            return self._elements(node.inner)
        if isinstance(node, tree.Prefix):
            text = node.operator.text
            return [*self._elements(node.operand), f"pre{text}" if text in ("++", "--") else text]
        if isinstance(node, tree.Postfix):
            return [*self._elements(node.operand), f"post{node.operator.text}"]
        if isinstance(node, tree.Assignment):
            return [*self._elements(node.target), *self._elements(node.value), node.operator.text]
        if isinstance(node, tree.Conditional):
            return [self._text(node.condition), self._text(node.if_true), self._text(node.if_false), "?:"]
        if isinstance(node, tree.Index):
            return [*self._elements(node.pointer), *self._elements(node.index), "[]"]
        if isinstance(node, tree.Member):
            return [
                *self._elements(node.operand),
                _MISSING if node.name is None else node.name.text,
                node.operator.text,
            ]
        if isinstance(node, tree.Call):
            return [f"{self._group(node.callee)}({', '.join([self._text(each) for each in node.arguments])})"]
        if isinstance(node, tree.Cast):
            return [f"({self._spelling(node.type)}){self._group(node.operand)}"]
        if isinstance(node, tree.SizeOf):
            operand = node.operand
            measured = self._spelling(operand) if isinstance(operand, tree.TypeName) else self._text(operand)
            return [f"sizeof({measured})"]
        if isinstance(node, tree.BraceList):
            return [self._list(node)]
        if isinstance(node, tree.StructLiteral):
            return [f"({self._spelling(node.type)}){self._list(node.values)}"]
        if isinstance(node, tree.FunctionLiteral):
            self.visit(node.body)
            return ["{...}"]
        if isinstance(node, tree.Missing):
            return [_MISSING]
        assert_never(node)

    def _list(self, node: tree.BraceList) -> str:
        entries: list[str] = []
        for position, value in enumerate(node.values):
            steps = [self._designator(designator) for designator in node.designators.get(position, [])]
            entries.append("".join(steps) + (" = " if steps else "") + self._text(value))
        return "{" + ", ".join(entries) + "}"

    def _designator(self, node: tree.Designator) -> str:
        if node.index is not None:
            return f"[{self._text(node.index)}]"
        return "." + (_MISSING if node.name is None else node.name.text)

    def _spelling(self, type: tree.TypeName) -> str:
        if isinstance(type, tree.PointerTypeName):
            return self._spelling(type.pointee) + "*"
        if isinstance(type, tree.ConstTypeName):
            return self._spelling(type.inner) + " const"
        if isinstance(type, tree.ArrayTypeName):
            lengths = ["" if each.length is None else self._text(each.length) for each in type.dimensions]
            return f"{self._spelling(type.element)}[{']['.join(lengths)}]"
        arguments = (
            "" if type.arguments is None else f"<{', '.join([self._spelling(each) for each in type.arguments])}>"
        )
        return (_MISSING if type.name is None else type.name.text) + arguments
