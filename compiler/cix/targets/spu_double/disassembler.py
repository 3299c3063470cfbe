"""Turns the double SPU's code back into assembly."""

from __future__ import annotations

from bisect import bisect_left
from typing import Final

from cix.targets.machine import Instruction
from cix.targets.spu_double.assembler import NO_REGISTER, DoubleImage, Operation
from cix.targets.spu_double.instructions import MNEMONICS, POP_MEMORY, PUSH_MEMORY, REGISTERS
from cix.targets.spu_double.numerals import numeral_for

_NAMES: Final = {PUSH_MEMORY: "push", POP_MEMORY: "pop"} | {each.opcode: each.name for each in MNEMONICS.values()}
_OPCODE_SIZE: Final = 2
_NUMBER_SIZE: Final = 8


def disassemble(image: DoubleImage, pc: int, count: int) -> list[Instruction]:
    """Up to `count` instructions, from the first that starts at `pc` or after it."""
    first = bisect_left(image.pcs, pc)
    instructions: list[Instruction] = []
    for index in range(first, min(first + count, len(image.pcs))):
        operation = image.operations[index]
        size = image.operations[index + 1].address - operation.address
        text = f"{_NAMES[operation.opcode]} {_operand(image, operation, size)}"
        instructions.append(Instruction(operation.address, size, text.rstrip()))
    return instructions


def _operand(image: DoubleImage, operation: Operation, size: int) -> str:
    if operation.target >= 0:
        return image.names[image.operations[operation.target].address]
    terms = [] if operation.register == NO_REGISTER else [REGISTERS[operation.register]]
    if size >= _OPCODE_SIZE + _NUMBER_SIZE:
        terms.append(numeral_for(operation.number))
    return f"[{' + '.join(terms)}]" if operation.opcode in (PUSH_MEMORY, POP_MEMORY) else " + ".join(terms)
