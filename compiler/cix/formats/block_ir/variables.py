"""Infers what a block IR file leaves unsaid: which cells belong together, and how many parameters a function has."""

from __future__ import annotations

from cix.formats.block_ir import blocks
from cix.formats.block_ir.blocks import Block, BlockProgram, Operand, Signature, Variable
from cix.formats.cursor import Malformed


def infer_variables(program: BlockProgram) -> None:
    _infer_globals(program)
    parameter_counts = _parameter_counts(program)
    starts = [index for index, block in enumerate(program.blocks) if block.kind == blocks.BEGIN_FUNCTION]
    for start, end in zip(starts, [*starts[1:], len(program.blocks)], strict=False):
        parameters = [Operand(blocks.LOCAL, cell) for cell in range(parameter_counts.get(start, 0))]
        program.signatures[start] = Signature(f"function{len(program.signatures) + 1}", parameters)
        _infer_locals(program.blocks[start:end], parameters)


def _infer_globals(program: BlockProgram) -> None:
    """Infers the global variables. An index may lead anywhere, so the globals are one array."""
    start = program.blocks[0]
    size = start.first.payload
    variable = Variable("globals", 0, size, True, start.start, start.end)
    if size > 0:
        program.globals.append(variable)
    for block in program.blocks:
        for operand in _cells(block, blocks.GLOBAL, size):
            operand.variable = variable


def _parameter_counts(program: BlockProgram) -> dict[int, int]:
    counts: dict[int, int] = {}
    stored: set[int] = set()
    for block in program.blocks:
        target = block.destination
        if target.type == blocks.ARGUMENT:
            stored.add(target.payload)
        elif block.kind == blocks.CALL and target.type == blocks.BLOCK:
            count = max(stored) + 1 if stored else 0
            frame_size = program.blocks[target.payload].first.payload
            # No file can set more arguments than it has blocks.
            counts[target.payload] = max(counts.get(target.payload, 0), min(count, frame_size, len(program.blocks)))
            stored.clear()
    return counts


def _infer_locals(function: list[Block], parameters: list[Operand]) -> None:
    """Infers a function's local variables.

    The frame is one array from its first selected cell on. Each cell before that is a variable of its own.
    """
    begin = function[0]
    size = begin.first.payload
    selected = [block.first for block in function if block.kind == blocks.SELECT]
    array_start = min([size, *[operand.payload for operand in selected if operand.type == blocks.LOCAL]])
    array = Variable("arrays", array_start, size - array_start, True, begin.start, begin.end)
    scalars: dict[int, Variable] = {}
    for operand in parameters + [operand for block in function for operand in _cells(block, blocks.LOCAL, size)]:
        cell = operand.payload
        if cell < array_start and cell not in scalars:
            scalars[cell] = Variable(f"local{cell}", cell, 1, False, begin.start, begin.end)
        operand.variable = scalars.get(cell, array)


def _cells(block: Block, type: int, count: int) -> list[Operand]:
    operands = [operand for operand in (block.first, block.second, block.destination) if operand.type == type]
    for operand in operands:
        if operand.payload >= count:
            owner = "the frame has" if type == blocks.LOCAL else "the globals have"
            raise Malformed(f"there is no cell {operand.payload}: {owner} {count}", block.start, block.end)
    return operands
