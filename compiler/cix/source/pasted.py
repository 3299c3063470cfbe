"""Characters that come along with text from a web page or a word processor, and look like others or like nothing."""

from __future__ import annotations

import re
import unicodedata
from typing import Final

from cix.source.errors import InputError
from cix.source.lines import split_lines

# Odd spaces, invisible marks, dashes and curly quotes; in a line, before any comment.
_PASTED: Final = re.compile("[^#;]*?([\u00a0\u00ad\u2000-\u2015\u2018-\u201f\u202f\u2060\u2212\u3000\ufeff])")


def naming_pasted(error: InputError, text: str) -> InputError:
    """The error, with a word on any such character in its line: the likely cause, and one that nobody can see."""
    lines = split_lines(text)
    match = _PASTED.match(lines[error.line]) if error.line < len(lines) else None
    if match is None:
        return error
    character = match.group(1)
    hint = f"column {match.end()} has U+{ord(character):04X} {unicodedata.name(character).lower()}"
    return InputError(f"{error.message}; {hint}", error.line, error.column, error.length)
