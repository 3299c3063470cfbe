"""Looking for any of a set of names in text that has not been lexed."""

from __future__ import annotations

from typing import Final

from cix.syntax.lexing.lexer import name_end, starts_name

# So few are quicker to search for one by one, which runs in C.
_FEW_NAMES: Final = 4


class Vocabulary:
    """A set of names that a text can be searched for quickly.

    Rules most words out by their first letter and their length, before a string is made of them.
    """

    def __init__(self) -> None:
        self.names: Final[set[str]] = set()
        # For each first letter, a bit for each length.
        self._lengths: Final = [0] * 128

    def add(self, name: str) -> None:
        self.names.add(name)
        self._lengths[ord(name[0]) & 127] |= 1 << (len(name) & 31)

    def occurs_in(self, text: str, start: int) -> bool:
        """Says whether a name may occur from `start` on.

        A word in a comment or a string may count, or a part of a word.
        """
        if len(self.names) <= _FEW_NAMES:
            return any(text.find(name, start) >= 0 for name in self.names)
        length = len(text)
        while start < length:
            code = ord(text[start])
            end = start + 1
            if starts_name(code):
                end = name_end(text, end)
                if self._lengths[code] >> ((end - start) & 31) & 1 and text[start:end] in self.names:
                    return True
            start = end
        return False
