"""Keys, as a terminal sends them: a character, or an escape sequence."""

from __future__ import annotations

import re
from typing import Final

# The codes of `<std/terminal.cix>` for what is no character. Those of keys lie just past Unicode.
NO_KEY: Final = -1
NO_MORE_KEYS: Final = -2
_ARROWS: Final = {"A": 0x110000, "B": 0x110001, "C": 0x110002, "D": 0x110003}
_OTHER_KEY: Final = 0x110004

LONGEST_KEY: Final = 20
_KEY: Final = re.compile(r"\x1b(?:\[[0-?]{0,16}|O)[@-~]|\r\n|.", re.DOTALL)


def key_at(text: str, position: int) -> str:
    """The key that starts there, or an empty string at the end of the text."""
    match = _KEY.match(text, position)
    return "" if match is None else match.group()


def key_code(key: str) -> int:
    if len(key) > 1 and key[0] == "\x1b":
        return _ARROWS.get(key[-1], _OTHER_KEY)
    return ord(key[-1])
