"""A body's tokens with runs of statements left out. An empty block stands for each, so the parser need know nothing."""

from __future__ import annotations

from cix.syntax.lexing.chunks import Chunk
from cix.syntax.lexing.comments import token_index
from cix.syntax.lexing.lexer import lex_between
from cix.syntax.lexing.tokens import MID_LINE, PUNCTUATION, Token

Span = tuple[int, int]


def lex_around(chunk: Chunk, spans: list[Span]) -> list[Token] | None:
    """Lexes a skimmed chunk, but for the spans. Gives None if one starts in a comment or in a token."""
    tokens, closing = chunk.known_tokens[:-1], chunk.known_tokens[-1]
    position = tokens[-1].end
    for start, end in spans:
        lex_between(tokens, chunk.text, position, start + 1)
        if tokens[-1].start != start or end > closing.start:
            return None
        tokens += _empty_block(tokens.pop(), end)
        position = end
    lex_between(tokens, chunk.text, position, closing.start)
    return [*tokens, closing]


def leave_out(tokens: list[Token], spans: list[Span], doubtful: set[Span]) -> list[Token] | None:
    """Drops the spans' tokens. Gives None if one starts with no token, or if a doubtful one's braces do not match."""
    kept: list[Token] = []
    index = 0
    for start, end in spans:
        first, last = token_index(tokens, start), token_index(tokens, end)
        if not index <= first < last or tokens[first].start != start:
            return None
        if (start, end) in doubtful and not _is_balanced(tokens, first, last):
            return None
        kept += tokens[index:first]
        kept += _empty_block(tokens[first], end)
        index = last
    return kept + tokens[index:]


def _empty_block(first: Token, end: int) -> list[Token]:
    opening = Token(PUNCTUATION, "{", first.start, first.start + 1, first.indent)
    return [opening, Token(PUNCTUATION, "}", end - 1, end, MID_LINE)]


def _is_balanced(tokens: list[Token], first: int, last: int) -> bool:
    depth = 0
    for index in range(first, last):
        token = tokens[index]
        if token.kind == PUNCTUATION:
            depth += 1 if token.text == "{" else -1 if token.text == "}" else 0
            if depth < 0:
                return False
    return depth == 0
