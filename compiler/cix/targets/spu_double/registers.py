"""Where the double SPU keeps values outside the frames: four registers, and the last cells of the memory."""

from __future__ import annotations

from typing import Final

from cix.ir.analysis.lifetimes import Lifetime
from cix.ir.values import F64
from cix.targets.spu_double.instructions import ALLOCATABLE, MEMORY_CELLS
from cix.targets.stack.regalloc import BANK_SIZE, Allocation, RegisterFile

_LAST_CELLS: Final = [f"[{MEMORY_CELLS - 1 - index}]" for index in range(3 + BANK_SIZE)]
SCRATCH_CELLS: Final = _LAST_CELLS[:3]
_BANK: Final = _LAST_CELLS[3:]


class DoubleRegisters(RegisterFile):
    def __init__(self) -> None:
        super().__init__(_BANK, frame=7, frame_access=1, bank_access=1, base_gain=2, has_return_stack=False)

    def registers_for(self, lifetime: Lifetime, allocation: Allocation) -> list[str]:
        return [] if lifetime.register.type is F64 else ALLOCATABLE
