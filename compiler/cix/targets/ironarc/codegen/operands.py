"""The operands of machine instructions, and how names and strings are spelled in them."""

from __future__ import annotations

import re
from typing import Final

from cix.targets.ironarc.instruction_set import FORMS, REGISTERS, SIZES
from cix.targets.private_names import readable_label

_PLAIN_NAME: Final = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_RESERVED: Final = frozenset([*FORMS, *REGISTERS, *[size.lower() for size in SIZES], "globals"])
_NOT_ALPHANUMERIC: Final = re.compile(r"[^A-Za-z0-9]")
# The assembler would refuse or rewrite these inside a string.
_NEEDS_ESCAPE: Final = re.compile(r"""[^!-~]|["'\\#]""")


class Operand:
    """An operand as the assembly spells it.

    `length` is the number of bytes that encode it, or 0 for a literal, which is as long as the instruction's size.
    `name` is the variable that it holds, for comments.
    """

    def __init__(self, text: str, length: int, name: str = "", is_register: bool = False) -> None:
        self.text: Final = text
        self.length: Final = length
        self.name: Final = name
        self.is_register: Final = is_register


class Number(Operand):
    """A literal. `value` may be negative; the text is its two's complement in `size` bytes."""

    def __init__(self, value: int, size: int = 8) -> None:
        bits = value if value >= 0 else value + (1 << 8 * size)
        super().__init__(str(bits) if bits <= 1_000_000 else f"0x{bits:X}", 0)
        self.value: Final = value


class GlobalOperand(Operand):
    """An operand that holds a global's address, which only the link step knows. Until then it shows the name.

    `prefix` is "" for the address itself, `mem:` for what is there, or a base such as `*ecx`.
    """

    def __init__(self, prefix: str, symbol: str, offset: int) -> None:
        name = symbol if symbol.isprintable() and len(symbol) <= 60 else "data"
        based = prefix.startswith("*")
        text = prefix + ("+" if based else "") + name + _signed(offset)
        super().__init__(text, 5 if based else 8 if prefix else 0, name)
        self.prefix: Final = prefix
        self.symbol: Final = symbol
        self.offset: Final = offset

    def resolve(self, addresses: dict[str, int]) -> str:
        address = addresses[self.symbol] + self.offset
        if self.prefix.startswith("*"):
            return f"{self.prefix}{'-' if address < 0 else '+'}0x{abs(address):X}"
        return f"{self.prefix}0x{address % (1 << (63 if self.prefix else 64)):X}"


def register(text: str, name: str = "") -> Operand:
    return Operand(text, 1, name, True)


def pointed_to(base: Operand, offset: int, name: str = "") -> Operand:
    """The memory at a register plus an offset."""
    return Operand("*" + base.text + _signed(offset), 5 if offset else 1, name)


def absolute(address: int) -> Operand:
    """The memory at a fixed address. One with its top bit set has no spelling, so another bad address stands for it."""
    return Operand(f"mem:0x{address if 0 <= address < 1 << 63 else (1 << 63) - 1:X}", 8)


def function_label(name: str) -> str:
    """The name itself if the assembler takes that for a plain label. Different names get different labels."""
    lower = name.lower()
    if lower not in _RESERVED and not lower.endswith("strings"):
        if _PLAIN_NAME.fullmatch(name):
            return name
        if name.startswith("@") and _PLAIN_NAME.fullmatch(name[1:]):
            return "_cix_" + name[1:]
    readable = readable_label(name, "_")
    if readable is not None and not readable.lower().endswith("strings"):
        return "_" + readable
    return "_f_" + _NOT_ALPHANUMERIC.sub(lambda other: f"_{ord(other.group()):x}_", name) + "_"


def quoted(text: str) -> Operand:
    return Operand('"' + _NEEDS_ESCAPE.sub(lambda other: _escape(ord(other.group())), text) + '"', 8)


def _escape(code: int) -> str:
    return "\\n" if code == 10 else f"\\u{code:04X}" if code <= 0xFFFF else f"\\U{code:08X}"


def _signed(offset: int) -> str:
    return "" if offset == 0 else f"+{offset}" if offset > 0 else str(offset)


# No value lives in the two scratch registers from one instruction of the IR to the next.
EAX: Final = register("eax")
EBX: Final = register("ebx")
EBP: Final = register("ebp")
ESP: Final = register("esp")
EIP: Final = register("eip")
EFLAGS: Final = register("eflags")
ZERO: Final = Number(0)
ONE: Final = Number(1)
