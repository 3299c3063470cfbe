"""What each target's code generator provides.

Code is generated a function at a time, in a symbolic form that stays valid wherever the function ends up.
The link step then chooses addresses, labels and jump forms.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable
from typing import Final

from cix.ir.instructions import SUPPORT_PREFIX, Function, Global, Origin
from cix.targets.listing import Listing
from cix.targets.storage import Home, StorageMap

# Gives the comment that shows an origin's source line, such as `main.cix:3: x = 1;`, or "" for support routines.
# It holds no line break or other control character. A listing shows it whenever it changes.
Describe = Callable[[Origin], str]
# The name of the code that the machine starts in, which calls the entry function.
START_UP: Final = SUPPORT_PREFIX + "start"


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


class Backend:
    @abstractmethod
    def generate(self, function: Function, optimize: bool) -> Code:
        """Generates a function's code, and leaves `function` as it is. Raises `CannotGenerate`."""

    @abstractmethod
    def storage_map(self, function: Function, optimize: bool) -> StorageMap:
        """Says how `generate` lays the function out. It does that work again, so that a build need keep none of it."""

    @abstractmethod
    def spell(self, home: Home) -> str:
        """Names a register or a cell of the frame as the assembly does."""

    @abstractmethod
    def link(self, functions: list[Code], globals: list[Global], entry: str | None, describe: Describe) -> Listing:
        """Links a program that runs `entry`, or just halts if there is none. Raises `CannotGenerate`."""

    @abstractmethod
    def show(self, code: Code, describe: Describe) -> Listing:
        """Lists one function on its own, to read rather than to assemble, at a cost that depends on it alone."""
