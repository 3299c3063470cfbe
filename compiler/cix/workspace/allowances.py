"""`// cix: allow(code, code)`, which silences those warnings on its line, or on the next if it stands alone."""

from __future__ import annotations

import re
from typing import Final

from cix.source.codes import WARNINGS, Code
from cix.source.edit_distance import closest
from cix.source.problems import Problem, Repair, quoted
from cix.syntax.lexing.chunks import Chunk
from cix.syntax.lexing.comments import comments_between
from cix.syntax.lexing.tokens import DIRECTIVE_END
from cix.workspace.parts import Part

_ALLOW: Final = re.compile(r"(?://|/\*)[ \t]*cix:[ \t]*allow[ \t]*\(([^()\r\n]*)\)")
_WORD: Final = re.compile(r"[^,\s]+")
_CODES: Final = frozenset([code.value for code in Code])
_WARNINGS: Final = sorted([code.value for code in WARNINGS])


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
        for line, code, _ in _allowances_in(chunk)
    }


def unknown_codes(chunk: Chunk) -> list[Problem]:
    """Reports each word in the chunk's `allow` comments that names no warning."""
    problems: list[Problem] = []
    for _, code, start in _allowances_in(chunk) if "cix:" in chunk.text else []:
        if code in _WARNINGS:
            continue
        end, message, repair = start + len(code), f"{quoted(code)} names no warning", None
        if code in _CODES:
            message = f"`{code}` is an error, which cannot be allowed"
        elif near := closest(code, _WARNINGS):
            message += f"; did you mean `{near[0]}`?"
            repair = Repair(f"write `{near[0]}`", [(start, end, near[0])])
        else:
            message += "; `cix explain` lists them all"
        problems.append(Problem(Code.UNKNOWN_WARNING, start, end, message, None, repair))
    return problems


def _allowances_in(chunk: Chunk) -> list[tuple[int, str, int]]:
    """Lists each code with the line of the chunk that it is allowed on, and the offset where it is written."""
    text, lines = chunk.text, chunk.lines()
    found: list[tuple[int, str, int]] = []
    gap_start = 0
    spans = [(token.start, token.end) for token in chunk.passing_tokens() if token.kind != DIRECTIVE_END]
    for gap_end, next_gap_start in [*spans, (len(text), len(text))]:
        for start, end in comments_between(text, gap_start, gap_end):
            for match in _ALLOW.finditer(text, start, end):
                follows_code = gap_start > 0 and lines.line_at(gap_start) == lines.line_at(start)
                line = lines.line_at(start if follows_code else gap_end)
                found += [(line, word.group(), word.start()) for word in _WORD.finditer(text, *match.span(1))]
        gap_start = next_gap_start
    return found
