"""The integer SPU's instruction set, numbered as the assembler of OneMoveBRB/Language numbers it."""

from __future__ import annotations

from typing import Final

from cix.semantics.platform import SPU
from cix.targets.stack.instruction_set import Mnemonic

REGISTERS: Final = ("RAX", "RBX", "RCX")
# What a register holds at the start. The machine refuses to push it, whoever put it there.
UNSET: Final = 0xDEAD
# No published machine has memory, so the size is ours: every address fits a register without looking unset.
MEMORY_CELLS: Final = SPU.usual_memory

NUMBER: Final = "a number"
REGISTER: Final = "a register"
ADDRESS: Final = "a register in brackets"
LABEL: Final = "a label"

IN: Final = 1
OUT: Final = 2
PUSH: Final = 3
POP: Final = 4
PUSHR: Final = 5
POPR: Final = 6
ADD: Final = 7
SUB: Final = 8
MUL: Final = 9
DIV: Final = 10
SQRT: Final = 11
JA: Final = 12
JAE: Final = 13
JB: Final = 14
JBE: Final = 15
JE: Final = 16
JNE: Final = 17
JMP: Final = 18
CALL: Final = 19
RET: Final = 20
HLT: Final = 21
PUSHM: Final = 22
POPM: Final = 23
MAIN: Final = 24

MNEMONICS: Final = {
    mnemonic.name: mnemonic
    for mnemonic in [
        Mnemonic("IN", IN, "", "Does nothing: the machine has no input."),
        Mnemonic("OUT", OUT, "", "Prints the top of the stack, and leaves it there."),
        Mnemonic("PUSH", PUSH, NUMBER, "Pushes the number."),
        Mnemonic("POP", POP, "", "Drops the top of the stack."),
        Mnemonic("PUSHR", PUSHR, REGISTER, "Pushes the register; pushes nothing if it holds 57005, which means unset."),
        Mnemonic("POPR", POPR, REGISTER, "Pops into the register."),
        Mnemonic("ADD", ADD, "", "Replaces a b by a + b, wrapped to 32 bits."),
        Mnemonic("SUB", SUB, "", "Replaces a b by a - b, wrapped to 32 bits."),
        Mnemonic("MUL", MUL, "", "Replaces a b by a * b, wrapped to 32 bits."),
        Mnemonic("DIV", DIV, "", "Replaces a b by a / b, rounded toward zero; faults if b is 0 or on overflow."),
        Mnemonic("SQRT", SQRT, "", "Replaces the top by its square root, rounded down."),
        Mnemonic("JA", JA, LABEL, "Pops a b, and jumps if b > a: the top is the left side."),
        Mnemonic("JAE", JAE, LABEL, "Pops a b, and jumps if b >= a: the top is the left side."),
        Mnemonic("JB", JB, LABEL, "Pops a b, and jumps if b < a: the top is the left side."),
        Mnemonic("JBE", JBE, LABEL, "Pops a b, and jumps if b <= a: the top is the left side."),
        Mnemonic("JE", JE, LABEL, "Pops a b, and jumps if they are equal."),
        Mnemonic("JNE", JNE, LABEL, "Pops a b, and jumps if they differ."),
        Mnemonic("JMP", JMP, LABEL, "Jumps to the label."),
        Mnemonic("CALL", CALL, LABEL, "Jumps to the label, and keeps the way back on the return stack."),
        Mnemonic("RET", RET, "", "Returns to the instruction after the latest CALL."),
        Mnemonic("HLT", HLT, "", "Stops the program."),
        Mnemonic("PUSHM", PUSHM, ADDRESS, "Pushes the cell whose address is in the register."),
        Mnemonic("POPM", POPM, ADDRESS, "Pops into the cell whose address is in the register."),
        Mnemonic("MAIN", MAIN, "", "Marks the entry point: the program starts at the next instruction."),
    ]
}
