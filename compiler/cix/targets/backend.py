"""What each target's code generator provides.

Code is generated a function at a time, in a symbolic form that stays valid wherever the function ends up.
The link step then chooses addresses, labels and jump forms.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable
from typing import Final

from cix.ir.instructions import Function, Global, Origin
from cix.targets.listing import Listing

# Gives the comment that shows an origin's source line, such as `main.cix:3: x = 1;`, or "" for support routines.
# It holds no line break or other control character. A listing shows it whenever it changes.
Describe = Callable[[Origin], str]


class CannotGenerate(Exception):
    """The target cannot express the construct at `origin`, or the program as a whole if that is None."""

    def __init__(self, message: str, origin: Origin | None) -> None:
        super().__init__(message)
        self.message = message
        self.origin = origin


class Code:
    """One function's code. Each target derives its own kind."""

    def __init__(self, name: str, functions: list[str], globals: list[str], instruction_count: int) -> None:
        self.name: Final = name
        # What the code refers to, support routines included.
        self.functions: Final = functions
        self.globals: Final = globals
        self.instruction_count: Final = instruction_count
        # Where each variable lives, in the assembly's own words, by the offset of its declaration.
        self.places: Final[dict[int, str]] = {}


class Backend:
    @abstractmethod
    def generate(self, function: Function, optimize: bool) -> Code:
        """Leaves `function` as it is. Raises `CannotGenerate`."""

    @abstractmethod
    def link(self, functions: list[Code], globals: list[Global], entry: str | None, describe: Describe) -> Listing:
        """A whole program that runs `entry`, or just halts if there is none. Raises `CannotGenerate`."""

    @abstractmethod
    def show(self, code: Code, describe: Describe) -> Listing:
        """One function on its own, to read rather than to assemble, at a cost that depends on it alone."""
