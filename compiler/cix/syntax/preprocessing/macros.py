"""Macros, and the history that says which were defined where."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable
from typing import Final

from cix.source.limits import MAX_PROGRAM_MACRO_TOKENS
from cix.source.names import NameIndex
from cix.syntax.lexing.chunks import Chunk
from cix.syntax.lexing.lexer import lex
from cix.syntax.lexing.tokens import NAME, Token
from cix.syntax.lexing.vocabulary import Vocabulary

# The name of the parameter that is written as `...`.
REST: Final = "__VA_ARGS__"


class Macro:
    """A macro's definition. `chunk` holds its `#define`, unless it is predefined or comes from the settings."""

    def __init__(
        self, name: Token, parameters: list[Token] | None, body: list[Token], path: str, chunk: Chunk | None
    ) -> None:
        self.name: Final = name
        # None if it is used without parentheses.
        self.parameters: Final = parameters
        self.body: Final = body
        self.path: Final = path
        self.chunk: Final = chunk
        self.positions: Final = {parameter.text: index for index, parameter in enumerate(parameters or [])}
        # The positions of the parameters whose arguments never become code of their own.
        self.dropped: Final = _dropped(self.positions, body) if parameters else []

    def spelling(self) -> list[str]:
        return [token.text for token in self.body]

    def is_like(self, other: Macro) -> bool:
        has_same_head = (self.parameters is None) == (other.parameters is None) and self.positions == other.positions
        return has_same_head and self.spelling() == other.spelling()

    def parameter_names(self) -> list[str]:
        return ["..." if name == REST else name for name in self.positions]

    def head(self) -> str:
        """Spells the name with the parameters."""
        return self.name.text if self.parameters is None else f"{self.name.text}({', '.join(self.parameter_names())})"


def predefined(name: str, text: str) -> Macro:
    """Makes a macro of the target or of the settings."""
    return Macro(Token(NAME, name, 0, 0), None, lex(" " + text), "", None)


def _dropped(positions: dict[str, int], body: list[Token]) -> list[int]:
    used = {token.text for index, token in enumerate(body) if index == 0 or body[index - 1].text != "#"}
    return [position for name, position in positions.items() if name not in used]


class MacroTable:
    """Every definition and removal in a unit, in order.

    The clock counts them. A chunk remembers only the time at which it starts, and can be expanded again on its own.
    """

    def __init__(self) -> None:
        self.clock = 0
        # How many tokens large uses of macros have given. Edits never lower the count, so it may be too high.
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
                (time, None if macro is None else Macro(macro.name, macro.parameters, macro.body, macro.path, None))
                for time, macro in versions
            ]

    def is_overspent(self) -> bool:
        return self.spent_tokens > MAX_PROGRAM_MACRO_TOKENS

    def forget_spending(self) -> int:
        """Clears the count for a trial, since below the limit it depends on past edits. Gives what to put back."""
        spent = self.spent_tokens
        self.spent_tokens = spent if self.is_overspent() else 0
        return spent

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
        """Gives the names, and the macros that may expand to one of them, directly or through others.

        One with `##` may make any name.
        """
        found = set(names)
        pending = [*found, "##"]
        while pending:
            new = self._by_word.get(pending.pop(), set()) - found
            found |= new
            pending += new
        return found


def _since(version: tuple[int, Macro | None]) -> int:
    return version[0]
