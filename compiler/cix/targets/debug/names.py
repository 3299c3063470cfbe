"""What the top-level names of a linked program mean, so that an expression can be checked against it later."""

from __future__ import annotations

from typing import Final

from cix.semantics.symbols import Symbol, TypeSymbol
from cix.semantics.types import Enumeration
from cix.syntax.preprocessing.macros import MacroTable


class Declared:
    """A top-level function, variable or constant of an enum, and the file that defines it."""

    def __init__(self, symbol: Symbol, path: str, is_static: bool, is_library: bool) -> None:
        self.symbol: Final = symbol
        self.path: Final = path
        self.is_static: Final = is_static
        self.is_library: Final = is_library


class Names:
    def __init__(self) -> None:
        # In source order, with those that the optimiser left out of the image.
        self.declared: Final[list[Declared]] = []
        # The types that have names, and each enum's constants by the name of its type.
        self.types: Final[dict[str, TypeSymbol]] = {}
        self.enumerations: Final[dict[str, Enumeration]] = {}
        self.macros: Final = MacroTable()
        # By link name: each global's address, each function's first pc, and what a pointer to that function holds.
        self.addresses: Final[dict[str, int]] = {}
        self.entries: Final[dict[str, int]] = {}
        self.pointers: Final[dict[str, int]] = {}

    def entry_of(self, pointer: int) -> int | None:
        """The first pc of the function that a function pointer with this value leads to."""
        return next((self.entries[name] for name, value in self.pointers.items() if value == pointer), None)
