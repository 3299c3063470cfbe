"""Telling what a name was meant to be, once it is known to be a mistake."""

from __future__ import annotations

from typing import Final

from cix.source.edit_distance import edit_distance
from cix.syntax.lexing.tokens import STATEMENT_KEYWORDS

_KEYWORDS: Final = sorted(STATEMENT_KEYWORDS | {"struct", "typedef"})
_SLIPS: Final = {"elif": "else if", "elseif": "else if", "elsif": "else if", "include": "#include", "define": "#define"}


def meant_keyword(name: str) -> str | None:
    if name in _SLIPS:
        return _SLIPS[name]
    for keyword in _KEYWORDS:
        if name != keyword and is_slip_for(name, keyword):
            return keyword
    return None


def meant_case(label: str) -> str | None:
    """Gives the `case` or `default` that a label in a switch, such as `defualt` or `case2`, may be meant as."""
    if is_slip_for(label, "default"):
        return "default"
    value = label.removeprefix("case")
    return f"case {value}" if value != label and (value[:1].isdigit() or value[:1].isupper()) else None


def is_slip_for(name: str, word: str) -> bool:
    if len(name) == len(word) and sorted(name.lower()) == sorted(word.lower()):
        return True
    # Any short name is one letter away from another.
    return min(len(name), len(word)) >= 3 and edit_distance(name, word, 1) <= 1
