"""The conditions of `#ifdef` and its kin as they are written, and what would make each of them hold or fail."""

from __future__ import annotations

from typing import Final

from cix.syntax.lexing.chunks import Chunk
from cix.syntax.lexing.tokens import KEYWORD, Token

OPENING: Final = frozenset(["#ifdef", "#ifndef", "#if"])
# The directives that end one branch and start the next.
ALTERNATIVES: Final = frozenset(["#elif", "#else"])
TESTING: Final = OPENING | {"#elif"}

# The text that each of some macros is taken to have, or None where one is taken to be undefined.
Assumptions = dict[str, str | None]


class Condition:
    """What one directive tests. Whether it held in a unit is in `Expansion.outcomes`."""

    def __init__(self, chunk: Chunk, directive: Token, operands: list[Token]) -> None:
        self.chunk: Final = chunk
        self.directive: Final = directive
        # The macros that it asks about.
        self.names: Final = [token.text for token in operands if token.kind <= KEYWORD]

    def ways_to(self, hold: bool) -> list[Assumptions]:
        """Lists sets of assumptions, of which each would make the condition hold, or fail. There may be none."""
        if self.directive.text not in ("#ifdef", "#ifndef") or not self.names:
            return []
        return [{self.names[0]: "1" if hold == (self.directive.text == "#ifdef") else None}]
