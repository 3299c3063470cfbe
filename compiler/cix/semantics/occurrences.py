"""What each name in an item refers to: the checker's record for hover, navigation, renaming and colouring."""

from __future__ import annotations

from typing import Final

from cix.semantics.symbols import Symbol, TypeSymbol
from cix.semantics.types import Member
from cix.syntax.lexing.tokens import Token

DECLARES: Final = 0
READS: Final = 1
WRITES: Final = 2
CALLS: Final = 3


class Label:
    """A label of one function. Labels compare by identity."""

    def __init__(self, name: str) -> None:
        self.name: Final = name
        self.definition: Token | None = None
        self.first_use: Token | None = None


Referent = Symbol | Member | TypeSymbol | Label


class Occurrence:
    def __init__(self, token: Token, referent: Referent, role: int) -> None:
        self.token: Final = token
        self.referent: Final = referent
        self.role = role
