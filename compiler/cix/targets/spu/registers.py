"""What serves as a register on the integer SPU, whose own three cannot hold every integer.

A cell that one of them points at takes a single step. That is always so for the free cell. A function that has no frame
and makes no call may also borrow RBX. The bank starts at cell 1, and is reached through RCX.
"""

from __future__ import annotations

from typing import Final

from cix.ir.analysis.lifetimes import Lifetime
from cix.targets.stack.loops import Walk
from cix.targets.stack.regalloc import BANK_SIZE, Allocation, RegisterFile

FREE_CELL: Final = "[RAX]"
BASE: Final = "RBX"
BASE_CELL: Final = "[RBX]"
SCRATCH_CELL: Final = "[0]"
_BANK: Final = [f"[{1 + index}]" for index in range(BANK_SIZE)]
# Borrowing takes eight steps, and saves up to two at each use.
_WORTH_BORROWING: Final = 8


class IntegerRegisters(RegisterFile):
    def __init__(self, walks: list[Walk]) -> None:
        super().__init__(_BANK, frame=15, frame_access=5, bank_access=3, base_gain=0, has_return_stack=True)
        # These never hold 57005, so RBX itself can hold them.
        self._addresses: Final = {walk.pointer for walk in walks if walk.stays_in_memory}

    def registers_for(self, lifetime: Lifetime, allocation: Allocation) -> list[str]:
        if allocation.has_frame or not allocation.is_leaf or lifetime.weight < _WORTH_BORROWING:
            return [FREE_CELL]
        if lifetime.register in self._addresses and BASE_CELL not in allocation.busy:
            return [BASE, FREE_CELL]
        return [FREE_CELL] if BASE in allocation.busy else [FREE_CELL, BASE_CELL]
