"""Where a value is kept while a program runs, and what a code generator decided about that for one function."""

from __future__ import annotations

from typing import Final

from cix.ir.instructions import Function
from cix.ir.values import Register, Slot


class InFrame:
    """Memory at an offset from the base of the function's frame."""

    def __init__(self, offset: int) -> None:
        self.offset: Final = offset


class InRegister:
    def __init__(self, name: str) -> None:
        self.name: Final = name


class AtAddress:
    def __init__(self, address: int) -> None:
        self.address: Final = address


class Indirect:
    """Memory whose address is kept in `pointer`, as a struct parameter's is."""

    def __init__(self, pointer: InFrame | InRegister) -> None:
        self.pointer: Final = pointer


class Known:
    """A value that is kept nowhere, but that the compiler knows."""

    def __init__(self, value: int | float) -> None:
        self.value: Final = value


class Gone:
    """The optimiser has left nothing that is sure to hold the value here."""


GONE: Final = Gone()
Home = InFrame | InRegister
Storage = InFrame | InRegister | AtAddress | Indirect | Known | Gone


class StorageMap:
    """How the IR of one function lies in its code: the lines of each instruction, and the home of each value."""

    def __init__(self, function: Function, line_starts: list[int]) -> None:
        # The IR as the generator finally translated it.
        self.function: Final = function
        # For each instruction, the index of its first line in the function's code; then the count of lines.
        self.line_starts: Final = line_starts
        # The lines before which their instruction may already have written to its result's home.
        self.after_write: Final[set[int]] = set()
        # What an assignment to each register overwrites. Registers may share a home.
        self.homes: Final[dict[Register, Home]] = {}
        # The registers whose homes do not hold their values, such as one that is never read.
        self.unkept: Final[set[Register]] = set()
        # The frame's cell that each parameter arrives in. Only the parameter itself and the result overwrite it.
        self.arrivals: Final[dict[Register, InFrame]] = {}
        self.slots: Final[dict[Slot, InFrame]] = {}

    def by_declaration(self) -> dict[int, Home]:
        """The home of each variable that has one, by the offset of its declaration in its chunk."""
        homes: dict[int, Home] = {slot.declared: home for slot, home in self.slots.items()}
        for register, home in self.homes.items():
            if register not in self.unkept:
                homes[register.declared] = home
        homes.pop(-1, None)
        return homes
