"""IronArc's instructions, sizes and registers, as plain data."""

from __future__ import annotations

from typing import Final

from cix.semantics.platform import IRONARC

SIZES: Final = {"BYTE": 1, "WORD": 2, "DWORD": 4, "QWORD": 8}
# In the order of their numbers. `ecc`, the number of the context, has no spelling in assembly.
REGISTERS: Final = ["eax", "ebx", "ecx", "edx", "eex", "efx", "egx", "ehx", "ebp", "esp", "eip", "eflags", "erp", "ecc"]

# An executable starts with its magic number, two versions, and the offset of its first instruction.
MAGIC: Final = b"IEXE"
HEADER_SIZE: Final = 20
SMALLEST_EXECUTABLE: Final = 28
MAX_MEMORY: Final = IRONARC.max_memory

# The kinds of operand, as a flags byte holds them.
MEMORY_OPERAND: Final = 0
REGISTER_OPERAND: Final = 1
LITERAL_OPERAND: Final = 2
# Added to a register's number.
POINTER_BIT: Final = 0x80
OFFSET_BIT: Final = 0x40


class Form:
    """One instruction. `syntax` shows how it is written; `S` stands for a size."""

    def __init__(self, opcode: int, syntax: str, description: str, literals: list[int] | None = None) -> None:
        words = syntax.split()
        self.opcode: Final = opcode
        self.syntax: Final = syntax
        self.description: Final = description
        self.mnemonic: Final[str] = words[0]
        self.sized: Final[bool] = "S" in words
        self.operands: Final[list[str]] = words[2:] if self.sized else words[1:]
        # The bytes that a literal takes in each operand, where no size says so. Empty if literals are refused.
        self.literals: Final[list[int]] = literals or []
        self.has_flags: Final[bool] = len(words) > 1 and not self.mnemonic.startswith("ctx")

    def kind_position(self, index: int) -> int:
        """Where the flags byte holds an operand's kind. A long form's destination always comes last."""
        return 0 if index == 1 and self.operands[0] == "a" and len(self.operands) == 2 else 4 - 2 * index


# In the order of their opcodes. Each has a stack form, and a long form whose mnemonic ends in `l`.
_ARITHMETIC: Final = [
    ("add", "a b", "a + b"),
    ("sub", "a b", "a - b"),
    ("mult", "a b", "a * b"),
    ("div", "a b", "a / b, unsigned"),
    ("mod", "a b", "the remainder of a / b, unsigned"),
    ("inc", "a", "a + 1"),
    ("dec", "a", "a - 1"),
    ("bwand", "a b", "the bits that are set in both a and b"),
    ("bwor", "a b", "the bits that are set in a or b"),
    ("bwxor", "a b", "the bits in which a and b differ"),
    ("bwnot", "a", "a with every bit flipped"),
    ("lshift", "a b", "a shifted left by b modulo 64"),
    ("rshift", "a b", "a shifted right by b modulo 64, filled with zeros"),
    ("land", "a b", "1 if neither a nor b is zero, else 0"),
    ("lor", "a b", "1 if a or b is not zero, else 0"),
    ("lxor", "a b", "1 if just one of a and b is zero, else 0"),
    ("lnot", "a", "1 if a is zero, else 0"),
]
_FLOATING: Final = [
    ("fadd", "add"),
    ("fsub", "subtract"),
    ("fmult", "multiply"),
    ("fdiv", "divide"),
    ("fmod", "take the remainder of"),
    ("fcmp", "compare"),
    ("fsqrt", "take the square root of"),
]
_CONDITIONS: Final = [
    ("je", "equal: bit 62 of eflags is set"),
    ("jne", "not equal: bit 62 of eflags is clear"),
    ("jlt", "less: bit 61 of eflags is set"),
    ("jgt", "greater: bit 60 of eflags is set"),
    ("jlte", "less or equal: bit 61 or 62 of eflags is set"),
    ("jgte", "greater or equal: bit 60 or 62 of eflags is set"),
]


def _forms() -> list[Form]:
    forms = [
        Form(0x0000, "nop", "Does nothing."),
        Form(0x0001, "end", "Halts the machine."),
        Form(0x0002, "jmp target", "Jumps to the target."),
        Form(0x0003, "call target", "Saves eax to ehx, eflags and ebp, clears them, sets ebp to esp, and jumps."),
        Form(0x0004, "ret", "Returns, and restores what `call` saved; esp stays as it is."),
        Form(0x000B, "jmpa target", "Meant to jump without adding erp; in fact runs its operand as code."),
        Form(0x000C, "hwcall name", "Calls the `Device::Method` that a string names, with arguments on the stack."),
        Form(0x000D, "stackargs", "Does nothing."),
        Form(0x0100, "mov S source destination", "Copies a value. Writing a register clears its upper bytes."),
        Form(0x0101, "movln source destination count", "Copies bytes from one address to another.", [8, 8, 4]),
        Form(0x0102, "push S source", "Stores a value at esp, and raises esp."),
        Form(0x0103, "pop S destination", "Lowers esp, and loads the value there."),
        Form(0x0104, "arrayread S index", "Pops an array's address, and pushes one of its elements."),
        Form(0x0105, "arraywrite S index source", "Pops an array's address, and stores one of its elements."),
        Form(0x0106, "ctxcreate bytes", "Makes a context with that much memory, and pushes its id.", [8]),
        Form(0x0107, "ctxdestroy id", "Frees a context.", [4]),
        Form(0x0108, "ctxswitch id", "Goes on with another context's memory and registers.", [4]),
        Form(0x0109, "ctxdest id", "Chooses the context that `ctxmov` checks its destination against.", [4]),
        Form(0x010A, "ctxmov source destination count", "Copies bytes within the current context.", [8, 8, 4]),
        Form(0x0211, "cmp S", "Pops b, then a, and compares them, unsigned, into eflags."),
        Form(0x0223, "cmpl S a b destination", "Compares a and b, unsigned, then runs the third operand as code."),
    ]
    for index, (name, condition) in enumerate(_CONDITIONS):
        forms.append(Form(0x0005 + index, f"{name} target", f"Jumps if {condition}. If not, runs its operand as code."))
    for index, (name, operands, result) in enumerate(_ARITHMETIC):
        pops = "Pops a" if operands == "a" else "Pops b, then a"
        forms.append(Form(0x0200 + index, f"{name} S", f"{pops}, and pushes {result}."))
        forms.append(Form(0x0212 + index, f"{name}l S {operands} destination", f"Stores {result}."))
    for index, (name, verb) in enumerate(_FLOATING):
        forms.append(Form(0x0280 + index, f"{name} S", f"Meant to {verb} floating values; in fact stops the machine."))
    return forms


FORMS: Final = {form.mnemonic: form for form in _forms()}
FORMS_BY_OPCODE: Final = {form.opcode: form for form in FORMS.values()}
