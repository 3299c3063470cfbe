"""`// cix: allow(code, code)`, which silences those warnings on its line, or on the next if it stands alone."""

from __future__ import annotations

import re
from typing import Final

from cix.syntax.lexing.chunks import Chunk
from cix.syntax.lexing.comments import comments_between
from cix.syntax.lexing.tokens import DIRECTIVE_END
from cix.workspace.parts import Part

_ALLOW: Final = re.compile(r"(?://|/\*)[ \t]*cix:[ \t]*allow[ \t]*\(([^()\r\n]*)\)")


def line_sharers(part: Part) -> list[Chunk]:
    """The other chunks whose comments can speak of the part's lines.

    Of the chunks that share a line, the first holds the comments above it, and the last those at its end.
    """
    chunk, document = part.chunk, part.document
    first, last = chunk, chunk
    if not chunk.starts_line:
        first = document.chunks[document.index_at(document.line_of(chunk), 0)]
    if not chunk.text.endswith(("\n", "\r")):
        last = document.chunks[document.index_at(document.line_of(chunk) + chunk.line_ends + 1, -1)]
    return [other for other in (first, last) if other is not chunk]


def allowances(part: Part, sharers: list[Chunk]) -> set[tuple[int, str]]:
    """The codes that are allowed in and around a part, each with the line of the file that it is allowed on."""
    return {
        (part.document.line_of(chunk) + line, code)
        for chunk in [part.chunk, *sharers]
        if "cix:" in chunk.text
        for line, code in _allowances_in(chunk)
    }


def _allowances_in(chunk: Chunk) -> list[tuple[int, str]]:
    text, lines = chunk.text, chunk.lines()
    found: list[tuple[int, str]] = []
    gap_start = 0
    spans = [(token.start, token.end) for token in chunk.passing_tokens() if token.kind != DIRECTIVE_END]
    for gap_end, next_gap_start in [*spans, (len(text), len(text))]:
        for start, end in comments_between(text, gap_start, gap_end):
            match = _ALLOW.search(text, start, end)
            if match is not None:
                follows_code = gap_start > 0 and lines.line_at(gap_start) == lines.line_at(start)
                line = lines.line_at(start if follows_code else gap_end)
                found += [(line, code.strip()) for code in match.group(1).split(",")]
        gap_start = next_gap_start
    return found
