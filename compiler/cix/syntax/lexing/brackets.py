"""Matching brackets, and mending braces that do not match, so that the parser never has to guess about them."""

from __future__ import annotations

from typing import Final

from cix.source.codes import Code
from cix.source.problems import Problem
from cix.syntax.lexing.tokens import MID_LINE, NAME, PUNCTUATION, Token

PARTNERS: Final = {"(": ")", "[": "]", "{": "}"}
STATEMENT_BOUNDS: Final = frozenset([";", "{", "}"])
_CLOSERS: Final = frozenset([")", "]", "}"])
_BEFORE_STATEMENT: Final = frozenset([";", "{", "}", ":", ")", "else", "do"])


def bracket_change(token: Token) -> int:
    if token.kind != PUNCTUATION:
        return 0
    return 1 if token.text in PARTNERS else -1 if token.text in _CLOSERS else 0


def operand_start(tokens: list[Token], end: int) -> int:
    """Where the run of names, members, calls and subscripts that stops before `end` starts."""
    depth = 0
    while end > 0 and tokens[end - 1].text not in STATEMENT_BOUNDS:
        token = tokens[end - 1]
        depth -= bracket_change(token)
        if depth == 0 and token.kind == NAME:
            if end < 2 or tokens[end - 2].text not in (".", "->"):
                return end - 1
            end -= 1
        elif depth < 0 or (depth == 0 and token.text not in PARTNERS):
            break
        end -= 1
    return end


class Brackets:
    """Matches the brackets of any tokens, sound or not, with a stack. Brackets are known by their tokens' indexes.

    A `}` abandons what was left open in its block. In `statements` a `;` does too, outside the head of a `for`.
    """

    def __init__(self, tokens: list[Token], statements: bool = False) -> None:
        self.pairs: Final[list[tuple[int, int]]] = []
        # Those that are open after the last token, the outermost first.
        self.unclosed: Final[list[int]] = []
        # The first token that closes nothing or abandons something; or else the innermost unclosed bracket; or -1.
        self.first_unbalanced = -1
        opened = self.unclosed
        for index, token in enumerate(tokens):
            if token.kind != PUNCTUATION:
                continue
            text = token.text
            if text in PARTNERS:
                opened.append(index)
            elif text in _CLOSERS:
                while text == "}" and opened and tokens[opened[-1]].text != "{":
                    self._abandon(index)
                if opened and PARTNERS[tokens[opened[-1]].text] == text:
                    self.pairs.append((opened.pop(), index))
                else:
                    self._note_unbalanced(index)
            elif statements and text == ";":
                while opened and tokens[opened[-1]].text != "{" and tokens[opened[-1] - 1].text != "for":
                    self._abandon(index)
        if opened:
            self._note_unbalanced(opened[-1])

    def _abandon(self, index: int) -> None:
        self.unclosed.pop()
        self._note_unbalanced(index)

    def _note_unbalanced(self, index: int) -> None:
        if self.first_unbalanced < 0:
            self.first_unbalanced = index


def after_braces(tokens: list[Token], index: int) -> int:
    """The index after the partner of the `{` at `index`, in tokens whose braces match."""
    depth = 0
    while True:
        token = tokens[index]
        index += 1
        if token.kind == PUNCTUATION:
            if token.text == "{":
                depth += 1
            elif token.text == "}":
                depth -= 1
                if depth == 0:
                    return index


def mend_braces(tokens: list[Token]) -> tuple[list[Token], Problem | None]:
    """Tokens whose braces match, and the first mistake. Indentation shows which brace lacks its partner."""
    missing, stray = _count_unmatched(tokens)
    if missing == 0 and stray == 0:
        return tokens, None
    mended: list[Token] = []
    blocks: list[tuple[Token, int]] = []  # Each open brace, with the indentation of its statement.
    culprits: list[Token] = []
    margin = 0
    for index, token in enumerate(tokens):
        if token.indent != MID_LINE:
            while missing > 0 and len(blocks) > 1 and _leaves_block(tokens, index, blocks[-1][1]):
                culprits.append(blocks.pop()[0])
                mended.append(_closing_brace(mended[-1]))
                missing -= 1
            if index == 0 or (tokens[index - 1].text in _BEFORE_STATEMENT and token.text not in ("&&", "||")):
                margin = token.indent
        if token.text == "{":
            blocks.append((token, margin))
        elif token.text == "}":
            if not blocks or (stray > 0 and token.indent > blocks[-1][1]):
                culprits.append(token)
                stray -= 1
                continue
            blocks.pop()
        mended.append(token)
    while blocks:
        culprits.append(blocks.pop()[0])
        mended.append(_closing_brace(mended[-1]))
    culprit = culprits[0]
    message = "this `{` is never closed" if culprit.text == "{" else "this `}` has no `{` to close"
    return mended, Problem(Code.UNBALANCED_BRACKET, culprit.start, culprit.end, message)


def _count_unmatched(tokens: list[Token]) -> tuple[int, int]:
    depth = stray = 0
    for token in tokens:
        if token.kind == PUNCTUATION:
            if token.text == "{":
                depth += 1
            elif token.text == "}":
                if depth == 0:
                    stray += 1
                else:
                    depth -= 1
    return depth, stray


def _leaves_block(tokens: list[Token], index: int, margin: int) -> bool:
    token = tokens[index]
    if token.text == "}":
        return token.indent < margin
    is_label = token.text in ("case", "default") or (index + 1 < len(tokens) and tokens[index + 1].text == ":")
    return token.indent <= margin and not is_label


def _closing_brace(after: Token) -> Token:
    return Token(PUNCTUATION, "}", after.end, after.end)
