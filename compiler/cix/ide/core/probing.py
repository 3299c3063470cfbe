"""What the checker knows at a place in half-typed code.

The tokens before the place are given a marker and the brackets that they lack, and are then parsed and checked up to
the marker. So nothing after the cursor can mislead, and the rules of scope and type are the checker's own.
"""

from __future__ import annotations

from typing import Final

from cix.ide.core.macro_uses import expanded_up_to, open_uses, written_code
from cix.ide.core.snapshot import Cursor, Snapshot
from cix.semantics import typed
from cix.semantics.checker import Checker
from cix.semantics.context import Environment, Frame
from cix.semantics.items import check_item_in
from cix.semantics.types import ERROR, FunctionType, Type
from cix.source.lines import line_start
from cix.syntax import tree
from cix.syntax.lexing.brackets import PARTNERS, STATEMENT_BOUNDS, Brackets, operand_start
from cix.syntax.lexing.comments import comments_between, token_index
from cix.syntax.lexing.tokens import INTRINSIC, MID_LINE, NAME, PUNCTUATION, Token
from cix.syntax.parsing.item_parser import ParsedChunk


class Probe:
    """The surroundings of a name that would be written at the place."""

    def __init__(self) -> None:
        # The checker's state there; None unless the name would be an expression or a member.
        self.frame: Frame | None = None
        self.expected: Type | None = None
        # What the name would be a member of.
        self.operand: typed.Expression | None = None
        # What the name would be an argument of, unless that is an intrinsic.
        self.callee: typed.Expression | None = None
        # The variable in whose initialiser the name would stand.
        self.initialized = ""
        self.starts_statement = False
        self.may_be_else = False
        self.is_declared = False
        self.is_in_body = False


def probe(snapshot: Snapshot, tokens: list[Token], indent: int = MID_LINE) -> Probe:
    """Finds what the checker knows at a name that would follow these tokens, with that indent."""
    end = max([token.end for token in tokens], default=0)
    marker = Token(NAME, "\0", end + 1, end + 2, indent)
    opened = open_brackets(tokens)
    closers: list[str] = []
    for index in reversed(opened):
        closers += [";", "}"] if tokens[index].text == "{" else [PARTNERS[tokens[index].text]]
    ending = [Token(PUNCTUATION, text, marker.end, marker.end) for text in [*closers, ";"]]
    parsed = ParsedChunk([*tokens, marker, *ending])
    checker = _ProbingChecker(snapshot.unit.declarations.environment(snapshot.document.path), marker)
    found = checker.found
    for item in parsed.items:
        if item.end >= marker.end and not isinstance(item, tree.Doubtful):
            found.is_in_body = isinstance(item, tree.Function) and item.body >= 0
            found.initialized = item.name.text if isinstance(item, tree.Variable) else ""
            try:
                check_item_in(checker, item, parsed)
            except _Reached:
                return found
    found.is_declared = any(occurrence.token is marker for occurrence in checker.occurrences)
    return found


def probe_alone(snapshot: Snapshot, tokens: list[Token]) -> Probe:
    """Probes with only the operand that the tokens end in, for when an earlier mistake in the statement hides it."""
    operand = len(tokens)
    if tokens and tokens[-1].text in (".", "->", "("):
        operand = operand_start(tokens, operand - 1)
    statement = operand
    while statement > 0 and tokens[statement - 1].text not in STATEMENT_BOUNDS:
        statement -= 1
    return probe(snapshot, tokens[:statement] + tokens[operand:])


def tokens_before(snapshot: Snapshot, cursor: Cursor) -> list[Token]:
    """The tokens that the parser has met in the item by then. An inactive branch around the cursor counts as active."""
    part, offset = cursor.part, cursor.offset
    written, uses = open_uses(snapshot.unit, part, offset)
    use = written[uses[0][0] - 1 :] if uses else []
    stop = use[0].start if use else offset
    tokens = part.tokens[: token_index(part.tokens, part.expansion.uses.widened(stop, stop)[0])]
    for start, end in part.expansion.inactive_spans:
        if start <= stop <= end:
            tokens += written_code(part, start + 1, stop)
    if use:
        tokens += expanded_up_to(snapshot.unit, part, use, offset)
    index = snapshot.document.index_of(part.chunk)
    if not tokens and index > 0 and indent_at(cursor) != 0:
        # A body that lacks its `}` ends with its last token, but an indented line below that is meant as part of it.
        above = snapshot.unit.sources.parts[snapshot.document.chunks[index - 1]].tokens
        return above if open_brackets(above) else tokens
    return tokens


def open_brackets(tokens: list[Token]) -> list[int]:
    """Gives the indexes of the brackets that half-typed code leaves open."""
    return Brackets(tokens, statements=True).unclosed


def indent_at(cursor: Cursor) -> int:
    """Gives the indent that a token would have at the cursor."""
    chunk = cursor.part.chunk
    start = line_start(chunk.text, cursor.offset)
    is_first = (start > 0 or chunk.starts_line) and not chunk.text[start : cursor.offset].strip()
    return cursor.offset - start if is_first else MID_LINE


def is_in_comment(cursor: Cursor) -> bool:
    text, tokens, offset = cursor.part.chunk.text, cursor.part.chunk.tokens, cursor.offset
    index = token_index(tokens, offset)
    if index > 0 and tokens[index - 1].text == "/*":
        return True
    for start, end in comments_between(text, tokens[index - 1].end if index else 0, offset):
        if offset < end or (offset == end and text.startswith("//", start)):
            return True
    return False


class _Reached(Exception):
    pass


class _ProbingChecker(Checker):
    def __init__(self, environment: Environment, marker: Token) -> None:
        super().__init__(environment, "", Frame(ERROR, None, {}))
        self.marker: Final = marker
        self.found: Final = Probe()

    def designate(self, struct: Type, name: Token) -> None:
        if name is self.marker:
            self.found.frame, self.found.operand = self.frame, typed.Expression(struct, name.start, name.end)
            raise _Reached

    def statement(self, node: tree.Statement) -> typed.Statement:
        if node.start == self.marker.start:
            self.found.starts_statement = True
        elif isinstance(node, tree.If) and node.otherwise is None and node.end + 1 == self.marker.start:
            self.found.may_be_else = True
        elif isinstance(node, tree.Declaration) and node.end >= self.marker.end and node.variables:
            self.found.initialized = node.variables[-1].name.text
        return super().statement(node)

    def lvalue(self, node: tree.Expression, expected: Type | None = None) -> typed.Expression:
        if node.end < self.marker.end:
            return super().lvalue(node, expected)
        if isinstance(node, tree.Call) and node.arguments and not _names_intrinsic(node.callee):
            # The call is cut short, and the checker holds arguments against parameters only if their numbers agree.
            callee = self.found.callee = self.expression(node.callee)
            parameters = callee.type.parameters if isinstance(callee.type, FunctionType) else []
            index = len(node.arguments) - 1
            return self.lvalue(node.arguments[index], parameters[index] if index < len(parameters) else None)
        if isinstance(node, tree.Binary):
            is_logical = node.operators[0].text in ("&&", "||")
            return self.lvalue(node.operands[-1], None if is_logical else self.expression(node.operands[-2]).type)
        if isinstance(node, tree.Assignment):
            return self.lvalue(node.value, self.lvalue(node.target).type)
        if isinstance(node, tree.Member) and node.name is self.marker:
            self.found.operand = self.expression(node.operand)
        elif not isinstance(node, tree.Name) or node.token is not self.marker:
            return super().lvalue(node, expected)
        self.found.frame = self.frame
        self.found.expected = None if expected is ERROR else expected
        raise _Reached


def _names_intrinsic(node: tree.Expression) -> bool:
    return isinstance(node, tree.Name) and node.token.kind == INTRINSIC
