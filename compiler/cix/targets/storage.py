"""Where a value is kept while a program runs, and what a code generator decided about that for one function."""

from __future__ import annotations

from typing import Final

from cix.ir.instructions import Function, Instruction
from cix.ir.values import Register, Slot, Value

STACK_CELL: Final = "top - "


class InFrame:
    """Memory at an offset from the base of the function's frame."""

    def __init__(self, offset: int) -> None:
        self.offset: Final = offset


class InRegister:
    """A register, or a cell that serves as one on a stack processor. Such a cell's name is in brackets: `[3]`, `[RAX]`.

    While a call has it saved on the data stack, `kept_in` is its `stack_cell`.
    """

    def __init__(self, name: str, kept_in: str = "") -> None:
        self.name: Final = name
        self.kept_in: Final = kept_in or name

    def is_cell(self) -> bool:
        return self.name.startswith("[")


def stack_cell(depth: int) -> str:
    """Names the cell of the data stack that has so many others above it."""
    return f"{STACK_CELL}{depth}"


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


class Difference:
    """A loop's counter, for which a pointer stands in: the integer in `pointer`, less the address in `base`."""

    def __init__(self, pointer: Storage, base: Storage) -> None:
        self.pointer: Final[Storage] = pointer
        self.base: Final[Storage] = base


class InCallee:
    """A parameter that a recursive call has passed on: the callee's parameter of that `name`, less `distance`."""

    def __init__(self, name: str, distance: int) -> None:
        self.name: Final = name
        self.distance: Final = distance


class Gone:
    """The optimiser has left nothing that is sure to hold the value here."""


GONE: Final = Gone()
Home = InFrame | InRegister
Storage = InFrame | InRegister | AtAddress | Indirect | Known | Difference | InCallee | Gone


def registers_of(storage: Storage) -> list[InRegister]:
    """The registers that reading the storage depends on."""
    parts: list[Storage] = [storage]
    if isinstance(storage, Indirect):
        parts = [storage.pointer]
    elif isinstance(storage, Difference):
        parts = [storage.pointer, storage.base]
    return [part for part in parts if isinstance(part, InRegister)]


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
        # Where the caller saves the machine's registers: the values that survive each call. It overwrites all others.
        self.saves: Final[dict[Instruction, list[Register]]] = {}
        # Where those values are, at each line from such a call until the last of them is restored.
        self.saved_at: Final[dict[int, dict[Register, InRegister | InCallee]]] = {}
        # By position: a counter that is not in its home, the pointer that stands in, and where that points at count 0.
        self.stand_ins: Final[dict[int, tuple[Register, Register, Value]]] = {}

    def by_declaration(self) -> dict[int, Home]:
        """The home of each variable that has one, by the offset of its declaration in its chunk."""
        homes: dict[int, Home] = {slot.declared: home for slot, home in self.slots.items()}
        for register, home in self.homes.items():
            if register not in self.unkept:
                homes[register.declared] = home
        homes.pop(-1, None)
        return homes
