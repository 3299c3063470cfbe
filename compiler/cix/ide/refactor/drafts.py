"""What a refactoring writes, while it is worked out: replacements in one chunk, where one may take in others."""

from __future__ import annotations

import re
from bisect import bisect_left
from typing import Final

from cix.source.diagnostics import TextEdit
from cix.source.lines import line_start
from cix.syntax.formatting.gaps import Replacement
from cix.syntax.lexing.chunks import Chunk
from cix.syntax.lexing.comments import token_index
from cix.syntax.lexing.tokens import DIRECTIVE
from cix.syntax.preprocessing.conditions import ALTERNATIVES, OPENING
from cix.workspace.document import Document

CUTS_DIRECTIVE: Final = "a directive is in the way"
_MORE_ON_LINE: Final = re.compile(r"[ \t]*\S")
_JOINING: Final = "+-&|<>=!*/%^"


class Refused(Exception):
    """A refactoring might change what the program does. The message is the reason, for the user."""


class Draft:
    """It refers to no unit, and so outlasts a visit to one."""

    def __init__(self, document: Document, chunk: Chunk) -> None:
        self.document: Final = document
        self.chunk: Final = chunk
        # In order, and apart from each other.
        self.replacements: Final[list[Replacement]] = []

    def text(self, start: int, end: int) -> str:
        """Gives a span's text with the replacements in it, to be written elsewhere."""
        self._require_whole_conditionals(start, end)
        first, last = self._within(start, end)
        old, pieces = self.chunk.text, list[str]()
        for low, high, new in self.replacements[first:last]:
            pieces += [old[start:low], new]
            start = high
        return joined([*pieces, old[start:end]])

    def replace(self, start: int, end: int, text: str) -> None:
        """Replaces a span, and with it the replacements that it holds."""
        if "//" in text[line_start(text, len(text)) :] and _MORE_ON_LINE.match(self.chunk.text, end):
            text += "\n"  # Or a comment would swallow the rest of the line.
        first, last = self._within(start, end)
        self.replacements[first:last] = [(start, end, text)]

    def edits(self) -> list[TextEdit]:
        """Gives the edits for a trial. Their spaces keep tokens apart, and tell a replaced name from a renamed one."""
        document, chunk = self.document, self.chunk
        return [TextEdit(document.location(chunk, start, end), f" {text} ") for start, end, text in self.replacements]

    def _within(self, start: int, end: int) -> tuple[int, int]:
        first = last = bisect_left(self.replacements, (start, start, ""))
        while last < len(self.replacements) and self.replacements[last][1] <= end:
            last += 1
        return first, last

    def _require_whole_conditionals(self, start: int, end: int) -> None:
        if not self.chunk.directives:
            return
        tokens, depth = self.chunk.tokens, 0
        for token in tokens[token_index(tokens, start) : token_index(tokens, end)]:
            if token.text in OPENING:
                depth += 1
            elif token.text == "#endif" and depth > 0:
                depth -= 1
            elif token.kind == DIRECTIVE and not (depth > 0 and token.text in ALTERNATIVES):
                raise Refused(CUTS_DIRECTIVE)
        if depth > 0:
            raise Refused(CUTS_DIRECTIVE)


def joined(pieces: list[str]) -> str:
    """Joins pieces of code, with a space where two tokens would otherwise become one."""
    kept: list[str] = []
    for piece in pieces:
        if piece:
            kept.append(" " + piece if kept and would_join(kept[-1], piece) else piece)
    return "".join(kept)


def would_join(left: str, right: str) -> bool:
    last, first = left[-1:], right[:1]
    return last != "" and first != "" and (f"_{last}{first}".isidentifier() or (last in _JOINING and first in _JOINING))


def braced(statements: str) -> str:
    return f"{{\n{statements}\n}}"
