"""Writing an expression in another's place, with the brackets and the cast that it needs there."""

from __future__ import annotations

from typing import Final

from cix.ide.refactor.drafts import Draft, Refused
from cix.ide.refactor.functions import FunctionCode, type_text
from cix.semantics import typed
from cix.semantics.types import FloatingType, IntegerType, Type
from cix.syntax import tree
from cix.syntax.parsing.expression_parser import PRECEDENCE

# Below and above those of the binary operators.
LOOSEST: Final = 0
PREFIX: Final = max(PRECEDENCE.values()) + 1
PRIMARY: Final = PREFIX + 1

_ARITHMETIC: Final = PRECEDENCE["+"]
_COMPARING: Final = (PRECEDENCE["=="], PRECEDENCE["<"])
_LOGICAL: Final = (PRECEDENCE["||"], PRECEDENCE["&&"])


class Phrase:
    """The text of an expression, and how tightly it binds."""

    def __init__(self, text: str, precedence: int) -> None:
        self.text: Final = text
        self.precedence: Final = precedence

    def at_least(self, precedence: int) -> str:
        return self.text if self.precedence >= precedence else f"({self.text})"

    def cast_to(self, type: Type) -> Phrase:
        return Phrase(f"({type_text(type)}){self.at_least(PRIMARY)}", PREFIX)

    def in_place_of(self, code: FunctionCode, start: int, end: int) -> str:
        """Gives the text for the place of the expression that has this span."""
        written = (
            None if self.precedence == PRIMARY or code.uses.around(start, end) else code.body.written_at(start, end)
        )
        if written is None:
            return self.at_least(PRIMARY)
        parent, replaced = written
        if isinstance(parent, tree.Binary):
            is_clear = _is_clear_in(self.precedence, precedence_of(parent), replaced is parent.operands[0])
            return self.text if is_clear else self.at_least(PRIMARY)
        if isinstance(parent, tree.Prefix):
            return self.at_least(PRIMARY if self.text[:1] in "+-&" else PREFIX)
        if isinstance(parent, (tree.Postfix, tree.Member, tree.Call, tree.Index)) and replaced.start == parent.start:
            return self.at_least(PRIMARY)
        if isinstance(parent, (tree.Cast, tree.SizeOf)):
            return self.at_least(PRIMARY)
        if isinstance(parent, tree.Assignment) and replaced is parent.target:
            return self.at_least(PREFIX)
        return self.at_least(LOOSEST + 1) if isinstance(parent, tree.Conditional) else self.text


def phrase_of(code: FunctionCode, draft: Draft, node: tree.Expression) -> Phrase:
    code.require_whole([node])
    return Phrase(draft.text(node.start, node.end), precedence_of(code.body.reading(node)))


def converted_phrase(code: FunctionCode, draft: Draft, node: tree.Expression, type: Type) -> Phrase:
    """Gives an expression that has the type by itself, and so means the same anywhere."""
    phrase, value = phrase_of(code, draft, node), code.value_of(node)
    if isinstance(node, tree.BraceList):
        return Phrase(f"({type_text(type)}){phrase.text}", PREFIX)
    # The root of an integer has a fraction wherever a floating value is wanted.
    is_root = isinstance(value, typed.Intrinsic) and value.name == "@sqrt" and isinstance(value.type, IntegerType)
    if is_root and isinstance(type, FloatingType):
        raise Refused("a cast would take the fraction from this `@sqrt`")
    return phrase if value.type == type and not is_root else phrase.cast_to(type)


def precedence_of(node: tree.Node) -> int:
    if isinstance(node, tree.Binary):
        return PRECEDENCE[node.operators[0].text]
    if isinstance(node, (tree.Assignment, tree.Conditional)):
        return LOOSEST
    return PREFIX if isinstance(node, (tree.Prefix, tree.Cast, tree.SizeOf, tree.StructLiteral)) else PRIMARY


def without_brackets(code: FunctionCode, node: tree.Expression) -> tree.Expression:
    """Takes off the parentheses that are written around an expression."""
    while isinstance(node, tree.Parenthesized) and code.text[node.start] == "(":
        node = node.inner
    return node


def _is_clear_in(inner: int, outer: int, is_first: bool) -> bool:
    """Says whether an operand needs no brackets, either for the parser or for a reader."""
    if inner >= PREFIX or inner == outer:
        return inner >= PREFIX or (is_first and outer not in _COMPARING)
    if inner >= _ARITHMETIC:
        return inner > outer and (outer >= _ARITHMETIC or outer in _COMPARING or outer in _LOGICAL)
    return inner in _COMPARING and outer in _LOGICAL
