"""Macros, and the history that says which were defined where."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable
from typing import Final

from cix.source.limits import MAX_PROGRAM_MACRO_TOKENS
from cix.source.names import NameIndex
from cix.syntax.lexing.chunks import Chunk
from cix.syntax.lexing.tokens import Token
from cix.syntax.lexing.vocabulary import Vocabulary


class Macro:
    """A macro's definition. `chunk` holds its `#define`, unless it is predefined or comes from the settings."""

    def __init__(self, name: Token, body: list[Token], path: str, chunk: Chunk | None) -> None:
        self.name: Final = name
        self.body: Final = body
        self.path: Final = path
        self.chunk: Final = chunk

    def spelling(self) -> list[str]:
        return [token.text for token in self.body]


class MacroTable:
    """Every definition and removal in a unit, in order.

    The clock counts them. A chunk remembers only the time at which it starts, and can be expanded again on its own.
    """

    def __init__(self) -> None:
        self.clock = 0
        # The tokens that large uses of macros have given. None is ever given back, so it may be too high.
        self.spent_tokens = 0
        self.history: Final[dict[str, list[tuple[int, Macro | None]]]] = {}
        # The names that conditions take as undefined, so that the branches which a `#define` hides can be read.
        self.denied: Final[set[str]] = set()
        self.names: Final = NameIndex()
        self.vocabulary: Final = Vocabulary()
        # Which chunk changed which name: two tables differ only in the names where these do.
        self.changes: Final[set[tuple[str, Chunk | None, int]]] = set()

    def change(self, name: Token, macro: Macro | None, chunk: Chunk | None) -> None:
        self.clock += 1
        self.history.setdefault(name.text, []).append((self.clock, macro))
        self.names.set_present(name.text, True)
        self.vocabulary.add(name.text)
        self.changes.add((name.text, chunk, name.start))

    def copy_from(self, other: MacroTable) -> None:
        """Fills an empty table with another's history, but not with the chunks that it came from."""
        self.clock = other.clock
        for name, versions in other.history.items():
            self.vocabulary.add(name)
            self.history[name] = [
                (time, None if macro is None else Macro(macro.name, macro.body, macro.path, None))
                for time, macro in versions
            ]

    def is_overspent(self) -> bool:
        return self.spent_tokens > MAX_PROGRAM_MACRO_TOKENS

    def lookup(self, name: str, time: int) -> Macro | None:
        versions = self.history.get(name)
        if versions is None:
            return None
        count = len(versions) if versions[-1][0] <= time else bisect_right(versions, time, key=_since)
        return versions[count - 1][1] if count else None

    def visible(self, time: int) -> list[Macro]:
        macros = [self.lookup(name, time) for name in self.history]
        return [macro for macro in macros if macro is not None]


class Spellers:
    """Which macros have each word in their bodies."""

    def __init__(self) -> None:
        self._by_word: Final[dict[str, set[str]]] = {}

    def add(self, macro: str, words: Iterable[str]) -> None:
        for word in words:
            self._by_word.setdefault(word, set()).add(macro)

    def spellings(self, names: Iterable[str]) -> set[str]:
        """Gives the names, and the macros that may expand to one of them, directly or through others."""
        found = set(names)
        pending = list(found)
        while pending:
            new = self._by_word.get(pending.pop(), set()) - found
            found |= new
            pending += new
        return found


def _since(version: tuple[int, Macro | None]) -> int:
    return version[0]
