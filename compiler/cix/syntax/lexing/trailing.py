"""Trailing comments. A `//` comment after code goes on through the `//` lines that are lined up below it."""

from __future__ import annotations

import re
from typing import Final

from cix.source.lines import line_start
from cix.syntax.lexing.lexer import comment_end

_NEXT_LINE: Final = re.compile(r"(?:\r\n?|\n)([ \t]+)(//)?")
_TAB_SIZES: Final = (4, 8, 2)


def whole_comment_end(text: str, start: int) -> int:
    """Gives the end of the comment that starts here, with the lines that continue it.

    Lines that are also lined up with the code below them speak of that code instead.
    """
    first_end = end = comment_end(text, start)
    line = _NEXT_LINE.match(text, end) if text.startswith("//", start) else None
    if line is None or line.group(2) is None:
        return end
    before, indent = text[line_start(text, start) : start], line.group(1)
    if not before.strip(" \t\ufeff") or not _is_as_wide(before, indent):
        return end
    while line is not None and line.group(1) == indent:
        if line.group(2) is None:
            return end if text[line.end() : line.end() + 1] in ("", "\r", "\n") else first_end
        end = comment_end(text, line.start(2))
        line = _NEXT_LINE.match(text, end)
    return end


def _is_as_wide(one: str, other: str) -> bool:
    return any(len(one.expandtabs(size)) == len(other.expandtabs(size)) for size in _TAB_SIZES)
