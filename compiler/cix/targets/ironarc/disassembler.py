"""Turns IronArc's code back into assembly.

It undoes what the assembler does, so it shows what was written even where the machine loses step in reading it.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Final

from cix.targets.ironarc.instruction_set import (
    FORMS_BY_OPCODE,
    LITERAL_OPERAND,
    MEMORY_OPERAND,
    OFFSET_BIT,
    POINTER_BIT,
    REGISTER_OPERAND,
    REGISTERS,
    SIZES,
    Form,
)
from cix.targets.machine import Instruction

_SIZE_NAMES: Final = {size: name for name, size in SIZES.items()}
_HARDWARE_CALL: Final = re.compile(rb"\w+::\w+")
_LONGEST_NAME: Final = 100
_NO_OPERAND: Final = "?"


def disassemble(
    read: Callable[[int, int], bytes], memory_size: int, names: dict[int, str], pc: int, count: int
) -> list[Instruction]:
    """Up to `count` instructions from `pc` on. `read` gives bytes of the memory, and `names` the labels."""
    instructions: list[Instruction] = []
    reader = _Reader(read, names, max(pc, 0))
    while len(instructions) < count and reader.position < memory_size:
        start = reader.position
        text = reader.instruction()
        instructions.append(Instruction(start, reader.position - start, text))
    return instructions


class _Reader:
    def __init__(self, read: Callable[[int, int], bytes], names: dict[int, str], position: int) -> None:
        self._read: Final = read
        self._names: Final = names
        self.position = position

    def instruction(self) -> str:
        opcode = self._take(2)
        form = FORMS_BY_OPCODE.get(opcode)
        if form is None:
            return f"nop # 0x{opcode:04X}"
        flags = self._take(1) if form.has_flags else 0
        size = 1 << (flags >> 6) if form.sized else 8
        words = [form.mnemonic, _SIZE_NAMES[size]] if form.sized else [form.mnemonic]
        for index in range(len(form.operands)):
            kind = flags >> form.kind_position(index) & 3 if form.has_flags else LITERAL_OPERAND
            words.append(self._operand(form, kind, form.literals[index] if form.literals else size))
        return " ".join(words)

    def _operand(self, form: Form, kind: int, literal_size: int) -> str:
        if kind == REGISTER_OPERAND:
            return self._register()
        if kind == MEMORY_OPERAND:
            address = self._take(8)
            return f"*0x{address - (1 << 63):016x}" if address >> 63 else f"mem:0x{address:X}"
        if kind != LITERAL_OPERAND:
            return _NO_OPERAND
        number = self._take(literal_size)
        if form.sized or form.literals:
            return str(number)
        name = self._hardware_call(number) if form.mnemonic == "hwcall" else self._names.get(number)
        return name or f"mem:0x{number:X}"

    def _register(self) -> str:
        encoded = self._take(1)
        offset = f"{(self._take(4) ^ 0x8000_0000) - 0x8000_0000:+}" if encoded & OFFSET_BIT else ""
        number = encoded & ~(POINTER_BIT | OFFSET_BIT)
        name = REGISTERS[number] if number < len(REGISTERS) else _NO_OPERAND
        return f"*{name}{offset}" if encoded & POINTER_BIT else name + offset

    def _hardware_call(self, address: int) -> str | None:
        length = int.from_bytes(self._read(address, 4), "little")
        name = self._read(address + 4, min(length, _LONGEST_NAME))
        return f'"{name.decode()}"' if _HARDWARE_CALL.fullmatch(name) else None

    def _take(self, size: int) -> int:
        self.position += size
        return int.from_bytes(self._read(self.position - size, size), "little")
