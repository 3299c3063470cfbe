"""What compiled programs, their support routines and the emulator agree on. `docs/ironarc.md` explains it."""

from __future__ import annotations

from typing import Final

from cix.targets.machine import BAD_DOUBLE_INPUT, BAD_INT_INPUT

# The error codes with which a compiled program stops itself. The support routines know the last two.
TRAP_CODE: Final = 0xC1C000
STOP_CAUSES: Final = {
    TRAP_CODE: "a check in the program failed",
    TRAP_CODE + 1: BAD_INT_INPUT,
    TRAP_CODE + 2: BAD_DOUBLE_INPUT,
}

# Every 16-bit word from here up is an unassigned opcode. So a conditional jump to an address
# between these two runs its operand as four no-ops when it is not taken.
FIRST_SAFE_TARGET: Final = 0x287
LAST_SAFE_TARGET: Final = 0xFFFF

# Part of the padding below the code, which stays zero: one `movln` from here clears a block.
ZEROS_ADDRESS: Final = 0x80
ZEROS_SIZE: Final = 0x200

# A function may use this much of the stack above esp, so a bad address that close to it is a stack overflow.
UNCLAIMED_FRAME: Final = 256
