"""Macros, and the history that says which were defined where."""

from __future__ import annotations

from typing import Final

from cix.source.names import NameIndex
from cix.syntax.chunks import Chunk
from cix.syntax.tokens import Token


class Macro:
    """`chunk` holds its `#define`, unless it is predefined or comes from the settings."""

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
        self.history: Final[dict[str, list[tuple[int, Macro | None]]]] = {}
        self.names: Final = NameIndex()
        # Which chunk changed which name: two tables differ only in the names where these do.
        self.changes: Final[set[tuple[str, Chunk | None, int]]] = set()

    def change(self, name: Token, macro: Macro | None, chunk: Chunk | None) -> None:
        self.clock += 1
        self.history.setdefault(name.text, []).append((self.clock, macro))
        self.names.set_present(name.text, True)
        self.changes.add((name.text, chunk, name.start))

    def lookup(self, name: str, time: int) -> Macro | None:
        versions = self.history.get(name)
        if versions is not None:
            for since, macro in reversed(versions):
                if since <= time:
                    return macro
        return None

    def visible(self, time: int) -> list[Macro]:
        macros = [self.lookup(name, time) for name in self.history]
        return [macro for macro in macros if macro is not None]
