"""Writes a block IR file."""

from __future__ import annotations

from collections.abc import Iterator

from cix.formats.block_ir.blocks import ABSENT, BLOCK, DOUBLE, NONE, Block, BlockProgram, Operand
from cix.source.lines import joined_lines


def blocks_text(program: BlockProgram) -> str:
    """Writes a block program as text. Slot 0 heads the list, so each block's slot is one more than its index."""
    return joined_lines(_lines(program))


def _lines(program: BlockProgram) -> Iterator[str]:
    count = len(program.blocks) + 1
    yield f"{count}\n{{{{-1}}, 1}}"
    for index, block in enumerate(program.blocks):
        yield f"{{{{{_fields(block)}}}, {(index + 2) % count}}}"


def _fields(block: Block) -> str:
    operands = [] if block.kind == NONE else [block.first, block.second, block.destination]
    subtype = [str(block.subtype)] if block.subtype else []
    return ", ".join([str(block.kind), *[_operand(operand) for operand in operands], *subtype, block.debug])


def _operand(operand: Operand) -> str:
    if operand.type == ABSENT:
        return "{0}"
    if operand.type != DOUBLE:
        return f"{{{operand.type}, {operand.payload + 1 if operand.type == BLOCK else operand.payload}}}"
    usual = f"{operand.number:.6f}"
    return f"{{{DOUBLE}, {usual if float(usual) == operand.number else repr(operand.number)}}}"
