"""The instruction set of the double SPU, ralex2304/Proccessor."""

from __future__ import annotations

from typing import Final

from cix.semantics.platform import SPU_DOUBLE
from cix.targets.stack.instruction_set import Mnemonic

REGISTERS: Final = ("rax", "rbx", "rcx", "rdx", "rex", "rfx", "rgx", "rhx")
# Those that the register allocator gives out.
ALLOCATABLE: Final = ["rdx", "rex", "rfx", "rgx"]
# The screen is the whole memory, a cell to a pixel.
SCREEN_SIDE: Final = 200
MEMORY_CELLS: Final = SPU_DOUBLE.usual_memory
# Values less than this apart compare as equal.
TOLERANCE: Final = 1e-6

SOURCE: Final = "a number, a register, a register plus a number, a label or a memory operand"
DESTINATION: Final = "a register or a memory operand"
TARGET: Final = "a label or a register"

# The opcodes are the emulator's own. They are ordered by how many values an instruction pops: none, one, two.
PUSH: Final = 0
PUSH_MEMORY: Final = 1
JMP: Final = 2
CALL: Final = 3
JF: Final = 4
IN: Final = 5
SHW: Final = 6
FPS: Final = 7
DMP: Final = 8
HLT: Final = 9
END_OF_CODE: Final = 10
POP: Final = 11
POP_MEMORY: Final = 12
RET: Final = 13
OUT: Final = 14
SQRT: Final = 15
SIN: Final = 16
COS: Final = 17
LN: Final = 18
ADD: Final = 19
SUB: Final = 20
MUL: Final = 21
DIV: Final = 22
POW: Final = 23
JA: Final = 24
JAE: Final = 25
JB: Final = 26
JBE: Final = 27
JE: Final = 28
JNE: Final = 29

MNEMONICS: Final = {
    mnemonic.name: mnemonic
    for mnemonic in [
        Mnemonic("push", PUSH, SOURCE, "Pushes a number, a register plus a number, a label's address or a cell."),
        Mnemonic("pop", POP, DESTINATION, "Pops into a register or a cell."),
        Mnemonic("add", ADD, "", "Replaces a b by a + b."),
        Mnemonic("sub", SUB, "", "Replaces a b by a - b."),
        Mnemonic("mul", MUL, "", "Replaces a b by a * b."),
        Mnemonic("div", DIV, "", "Replaces a b by a / b."),
        Mnemonic("pow", POW, "", "Replaces a b by a to the power of b."),
        Mnemonic("sqrt", SQRT, "", "Replaces the top by its square root."),
        Mnemonic("sin", SIN, "", "Replaces the top, in radians, by its sine."),
        Mnemonic("cos", COS, "", "Replaces the top, in radians, by its cosine."),
        Mnemonic("ln", LN, "", "Replaces the top by its natural logarithm."),
        Mnemonic("jmp", JMP, TARGET, "Jumps to a label, or to the address in a register."),
        Mnemonic("ja", JA, TARGET, "Pops a b, and jumps if a > b by 1e-6 or more."),
        Mnemonic("jae", JAE, TARGET, "Pops a b, and jumps if a > b or they are less than 1e-6 apart."),
        Mnemonic("jb", JB, TARGET, "Pops a b, and jumps if a < b by 1e-6 or more."),
        Mnemonic("jbe", JBE, TARGET, "Pops a b, and jumps if a < b or they are less than 1e-6 apart."),
        Mnemonic("je", JE, TARGET, "Pops a b, and jumps if they are less than 1e-6 apart."),
        Mnemonic("jne", JNE, TARGET, "Pops a b, and jumps unless they are less than 1e-6 apart."),
        Mnemonic("jf", JF, TARGET, "Jumps if today is Friday."),
        Mnemonic("call", CALL, TARGET, "Pushes the next instruction's address, and jumps."),
        Mnemonic("ret", RET, "", "Pops an address, and jumps there."),
        Mnemonic("in", IN, "", "Reads a number, and pushes it."),
        Mnemonic("out", OUT, "", "Pops a number, and prints it with six decimals."),
        Mnemonic("shw", SHW, "", "Shows the memory as 200 by 200 pixels, each cell a colour 0xRRGGBB."),
        Mnemonic("fps", FPS, SOURCE, "Limits how many frames a second `shw` shows."),
        Mnemonic("dmp", DMP, "", "Reports the stack and the registers."),
        Mnemonic("hlt", HLT, "", "Stops the program."),
    ]
}
