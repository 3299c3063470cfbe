"""A chunk's tokens after the preprocessor: listed one by one, or put together again as text."""

from __future__ import annotations

from typing import Final

from cix.formats.views.outline import NOWHERE, Entry
from cix.source.lines import split_lines
from cix.source.rendering import harmless
from cix.syntax.lexing import tokens as kinds
from cix.syntax.lexing.lexer import would_merge
from cix.syntax.lexing.tokens import MID_LINE, ExpandedToken, MovedToken, Token
from cix.syntax.preprocessing.uses import Uses

_KIND_NAMES: Final = {
    kinds.NAME: "name",
    kinds.KEYWORD: "keyword",
    kinds.PUNCTUATION: "punctuation",
    kinds.NUMBER: "number",
    kinds.STRING: "string",
    kinds.CHARACTER: "character",
    kinds.INTRINSIC: "intrinsic",
}
_TIGHT: Final = frozenset([")", "]", ",", ";"])


def describe_token(token: Token) -> str:
    macro = f"  (from {token.macro})" if isinstance(token, ExpandedToken) else ""
    return f"{_KIND_NAMES.get(token.kind, 'invalid'):<11} {harmless(token.text)}{macro}"


def preprocessed_lines(text: str, tokens: list[Token], uses: Uses) -> list[Entry]:
    """The tokens of the chunk `text`, on the lines and at the indents that they have there."""
    starts = [index for index, token in enumerate(tokens) if index == 0 or token.indent != MID_LINE]
    lines: list[Entry] = []
    for index, first in enumerate(starts):
        line = tokens[first : starts[index + 1] if index + 1 < len(starts) else len(tokens)]
        start = _extent(line[0], uses)[0]
        # The gap's last line is this one; its first ends the line before, if the chunk has one.
        gap = split_lines(text[_extent(tokens[first - 1], uses)[1] if first else 0 : start])
        if any(not between.strip(" \t") for between in gap[1 if first else 0 : -1]):
            lines.append(Entry("", NOWHERE, NOWHERE))
        margin = text[max(0, start - max(0, line[0].indent)) : start]
        lines.append(
            Entry(
                (margin if margin.isspace() else " " * len(margin)) + joined(line),
                start,
                _extent(line[-1], uses)[1],
            )
        )
    return lines


def _extent(token: Token, uses: Uses) -> tuple[int, int]:
    """Gives the span of the token, or of the outermost use that it comes from."""
    around = uses.around(token.start, token.end)
    return (around[0].start, around[0].end) if around else (token.start, token.end)


def joined(tokens: list[Token]) -> str:
    """One line of text that has exactly these tokens."""
    pieces: list[str] = []
    for index, token in enumerate(tokens):
        if index and _needs_space(tokens[index - 1], token):
            pieces.append(" ")
        # An unclosed comment is one token, of any number of lines.
        pieces.append(harmless(token.text) if token.kind == kinds.INVALID else token.text)
    return "".join(pieces)


def _needs_space(left: Token, right: Token) -> bool:
    if not isinstance(left, MovedToken) and not isinstance(right, MovedToken):
        return left.end < right.start
    is_spaced = (
        right.is_spaced if isinstance(right, MovedToken) else left.end < right.start and right.text not in _TIGHT
    )
    return is_spaced or would_merge(left.text, right.text)
