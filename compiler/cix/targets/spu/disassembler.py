"""Turns the integer SPU's code back into assembly."""

from __future__ import annotations

from bisect import bisect_left
from typing import Final

from cix.targets.machine import Instruction
from cix.targets.spu.assembler import IntegerImage
from cix.targets.spu.instructions import ADDRESS, LABEL, MNEMONICS, NUMBER, REGISTERS

_BY_OPCODE: Final = {mnemonic.opcode: mnemonic for mnemonic in MNEMONICS.values()}


def disassemble(image: IntegerImage, pc: int, count: int) -> list[Instruction]:
    """Up to `count` instructions, from the first that starts at `pc` or after it."""
    first = bisect_left(image.pcs, pc)
    return [_instruction(image, start) for start in image.pcs[first : first + count]]


def _instruction(image: IntegerImage, pc: int) -> Instruction:
    mnemonic = _BY_OPCODE[image.words[pc]]
    if not mnemonic.operand:
        return Instruction(pc, 1, mnemonic.name)
    word = image.words[pc + 1]
    if mnemonic.operand == NUMBER:
        operand = str(word)
    elif mnemonic.operand == LABEL:
        operand = image.names[word]
    else:
        operand = f"[{REGISTERS[word - 1]}]" if mnemonic.operand == ADDRESS else REGISTERS[word - 1]
    return Instruction(pc, 2, f"{mnemonic.name} {operand}")
