"""Matching brackets, and mending braces that do not match, so that the parser never has to guess about them."""

from __future__ import annotations

from typing import Final

from cix.source.codes import Code
from cix.source.problems import Problem
from cix.syntax.lexing.tokens import MID_LINE, PUNCTUATION, Token

PARTNERS: Final = {"(": ")", "[": "]", "{": "}"}
_CLOSERS: Final = frozenset([")", "]", "}"])
_BEFORE_STATEMENT: Final = frozenset([";", "{", "}", ":", ")", "else", "do"])


def bracket_change(token: Token) -> int:
    if token.kind != PUNCTUATION:
        return 0
    return 1 if token.text in PARTNERS else -1 if token.text in _CLOSERS else 0


def first_unbalanced(tokens: list[Token]) -> Token | None:
    open_brackets: list[Token] = []
    for token in tokens:
        change = bracket_change(token)
        if change > 0:
            open_brackets.append(token)
        elif change < 0 and (not open_brackets or PARTNERS[open_brackets.pop().text] != token.text):
            return token
    return open_brackets[-1] if open_brackets else None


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
