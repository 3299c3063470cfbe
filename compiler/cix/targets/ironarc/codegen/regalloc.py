"""Register allocation, by priority over live intervals. What gets no machine register gets a cell of the frame.

A call saves and restores the machine's registers at no cost, so calls need no attention here.
"""

from __future__ import annotations

from typing import Final

from cix.ir.analysis.lifetimes import Lifetime, Lifetimes
from cix.ir.instructions import Function, Op
from cix.ir.values import Register
from cix.targets.ironarc.codegen import folding
from cix.targets.ironarc.codegen.folding import Folds
from cix.targets.ironarc.codegen.operands import EBP, EFLAGS, Operand, pointed_to, register
from cix.targets.storage import Home, InFrame, InRegister

_REGISTERS: Final = ["ecx", "edx", "eex", "efx", "egx", "ehx"]
_UNNAMED: Final = [register(name) for name in _REGISTERS]
# A step saved counts for this many uses that merely become shorter.
_STEP_WEIGHT: Final = 8
# Loading a parameter takes a step. One that saves none is loaded only if it is used this often.
_BUSY_PARAMETER: Final = 16


class Allocation:
    """The frame holds the parameters, then the cells, then the slots. A call's arguments go just above it."""

    def __init__(
        self, function: Function, lifetimes: Lifetimes, folds: Folds, in_flags: list[Register], optimize: bool
    ) -> None:
        self.homes: Final[list[Operand | None]] = [None] * function.register_count
        self.parameter_offsets: Final = folding.argument_offsets([*function.parameters])
        self.slot_offsets: Final = [0] * function.slot_count
        self.frame_size = self.parameter_offsets[-1]

        self._function: Final = function
        self._folds: Final = folds
        # By register number: the index of its machine register, or else the offset of its cell.
        self._chosen: Final = [-1] * function.register_count
        self._cells: Final[dict[int, int]] = {}
        # For each machine register, a byte for each position from -1: whether it holds a value after that one.
        self._busy: Final = [bytearray(len(function.instructions) + 2) for _ in _REGISTERS]

        for counter in in_flags:
            self.homes[counter.number] = EFLAGS
        wanting = [lifetime for lifetime in lifetimes.all if self._wants_register(lifetime, optimize)]
        for lifetime in sorted(wanting, key=self._priority, reverse=True) if optimize else wanting:
            self._choose_register(lifetime)
        self._undo_folds_through_memory(lifetimes)
        self._assign_cells(lifetimes, optimize)
        for slot in function.slots:
            self.slot_offsets[slot.number] = self._reserve(slot.size, 8)
        self._reserve(0, 8)

    def home_of(self, register: Register) -> Home | None:
        """The general register or the cell that was given to the register, if any."""
        if self._chosen[register.number] >= 0:
            return InRegister(_REGISTERS[self._chosen[register.number]])
        return InFrame(self._cells[register.number]) if register.number in self._cells else None

    def _wants_register(self, lifetime: Lifetime, optimize: bool) -> bool:
        if not self._needs_home(lifetime.register):
            return False
        if not optimize:
            return lifetime.start >= 0 and not lifetime.register.name
        if lifetime.start < 0:
            return self._folds.needs[lifetime.register.number] > 1 or lifetime.weight >= _BUSY_PARAMETER
        return True

    def _needs_home(self, register: Register) -> bool:
        kind = self._folds.kinds[register.number]
        return self.homes[register.number] is None and (kind == folding.KEPT or kind == folding.FRAME_INDEX)

    def _priority(self, lifetime: Lifetime) -> int:
        """The gain for each instruction during which it takes up a register."""
        gain = self._folds.needs[lifetime.register.number] * _STEP_WEIGHT + lifetime.weight
        return (gain << 20) // (lifetime.end - lifetime.start + 1)

    def _choose_register(self, lifetime: Lifetime) -> None:
        start, end = lifetime.start + 1, lifetime.end + 1
        choice = self._copied_register(lifetime)
        if choice < 0 or not _is_free(self._busy[choice], start, end):
            choice = 0
            while not _is_free(self._busy[choice], start, end):
                choice += 1
                if choice == len(_REGISTERS):
                    return
        busy = self._busy[choice]
        for position in range(start, end):
            busy[position] = 1
        variable = lifetime.register
        self._chosen[variable.number] = choice
        self.homes[variable.number] = register(_REGISTERS[choice], variable.name) if variable.name else _UNNAMED[choice]

    def _copied_register(self, lifetime: Lifetime) -> int:
        """The machine register, if any, that would make a copy at either end of the lifetime needless."""
        instructions = self._function.instructions
        if lifetime.start >= 0 and instructions[lifetime.start].op is Op.COPY:
            source = instructions[lifetime.start].operands[0]
            if isinstance(source, Register) and self._chosen[source.number] >= 0:
                return self._chosen[source.number]
        if 0 <= lifetime.end < len(instructions) and instructions[lifetime.end].op is Op.COPY:
            result = instructions[lifetime.end].result
            return -1 if result is None else self._chosen[result.number]
        return -1

    def _undo_folds_through_memory(self, lifetimes: Lifetimes) -> None:
        """Gives a home after all to each folded temporary whose base got no machine register.

        An operand can only go through a machine register. Temporaries come in order, each after its base.
        """
        folds = self._folds
        for lifetime in lifetimes.all:
            number = lifetime.register.number
            base = folds.bases[number]
            if base is not None and folds.kinds[number] != folding.DISPLACED and not self._is_in_register(base):
                folds.kinds[number] = folding.KEPT
                self._choose_register(lifetime)

    def _is_in_register(self, register: Register) -> bool:
        while self._folds.kinds[register.number] == folding.DISPLACED:
            base = self._folds.bases[register.number]
            assert base is not None
            register = base
        return self.homes[register.number] is not None or self._folds.kinds[register.number] == folding.WIDENED

    def _assign_cells(self, lifetimes: Lifetimes, optimize: bool) -> None:
        """Values that are never live together share a cell, but for variables in plain code."""
        for parameter, offset in zip(self._function.parameters, self.parameter_offsets, strict=False):
            if self.homes[parameter.number] is None:
                self.homes[parameter.number] = pointed_to(EBP, offset, parameter.name)
                self._cells[parameter.number] = offset
        homeless = [lifetime for lifetime in lifetimes.all if self._needs_home(lifetime.register)]
        free: dict[int, list[int]] = {1: [], 2: [], 4: [], 8: []}
        released: dict[int, list[tuple[int, int]]] = {}
        position = -1
        for lifetime in sorted(homeless, key=_start):
            while position < lifetime.start:
                position += 1
                for size, offset in released.pop(position, []):
                    free[size].append(offset)
            variable = lifetime.register
            size = variable.type.bits >> 3
            shares = optimize or not variable.name
            offset = free[size].pop() if shares and free[size] else self._reserve(size, size)
            self.homes[variable.number] = pointed_to(EBP, offset, variable.name)
            self._cells[variable.number] = offset
            if shares:
                released.setdefault(lifetime.end, []).append((size, offset))

    def _reserve(self, size: int, alignment: int) -> int:
        """The machine needs no alignment, but the emulator is faster with it."""
        offset = self.frame_size + -self.frame_size % alignment
        self.frame_size = offset + size
        return offset


def _is_free(busy: bytearray, start: int, end: int) -> bool:
    if end - start > 8:
        return busy.find(1, start, end) < 0
    for position in range(start, end):  # For the many short lifetimes, this is faster than a call.
        if busy[position]:
            return False
    return True


def _start(lifetime: Lifetime) -> int:
    return lifetime.start
