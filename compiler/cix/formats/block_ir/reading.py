"""Reads a block IR file.

file  = count, then that many slots, a line each
slot  = "{{-1}," next "}" | "{{0," debug "}," next "}"
      | "{{" kind "," value "," value "," value ["," subtype] "," debug "}," next "}"
value = "{0}" | "{" type "," payload "}"
"""

from __future__ import annotations

from typing import Final

from cix.formats.block_ir import blocks
from cix.formats.block_ir.blocks import NOTHING, Block, BlockProgram, Operand
from cix.formats.block_ir.variables import infer_variables
from cix.formats.cursor import Cursor, Malformed

_UNUSED: Final = -1
_REAL_TYPES: Final = {1 << bit: 1 << bit for bit in range(9)}
_DOCUMENTED_TYPES: Final = {bit + 1: 1 << bit for bit in range(9)}
# The description has a kind 7 that reserves the globals, and gives SWAP the number of COMPARE.
_DOCUMENTED_KINDS: Final = {7: blocks.NONE, 8: blocks.SELECT, 9: blocks.ADD_INDEX, 10: blocks.MOVE}


def read_blocks(text: str, documented: bool) -> BlockProgram:
    """Parses a block IR file.

    `documented` chooses the numbering of upstream's description over that of its tools. Raises `Malformed`.
    """
    cursor = Cursor(text)
    count = cursor.integer("the number of slots")
    cursor.end_line()
    slots: list[tuple[Block, int]] = []
    while len(slots) < max(count, 1):
        if cursor.offset == len(text):
            raise cursor.expected(f"slot {len(slots)} of {count}")
        slots.append(_read_slot(cursor, documented))
    if text[cursor.offset :].strip():
        raise cursor.expected(f"the end of the file after {len(slots)} slots")
    program = _in_list_order(slots)
    if documented:
        _count_globals_at_start(program)
    infer_variables(program)
    return program


def _read_slot(cursor: Cursor, documented: bool) -> tuple[Block, int]:
    start = cursor.skip_spaces()
    cursor.expect("{")
    cursor.expect("{")
    kind = cursor.integer("a block's kind")
    if not _UNUSED <= kind <= blocks.SHOW:
        raise Malformed(f"there is no block of kind {kind}", start, cursor.offset)
    operands = (
        [NOTHING, NOTHING, NOTHING] if kind <= blocks.NONE else [_read_operand(cursor, documented) for _ in range(3)]
    )
    subtype, debug = 0, "{}"
    if kind != _UNUSED:
        cursor.expect(",")
        if not cursor.sees("{"):
            subtype = cursor.integer("a subtype or a place")
            cursor.expect(",")
        debug = cursor.debug_part()
    cursor.expect("}")
    cursor.expect(",")
    following = cursor.integer("the next slot's number")
    cursor.expect("}")
    if documented:
        kind = blocks.SWAP if kind == blocks.COMPARE and subtype == 0 else _DOCUMENTED_KINDS.get(kind, kind)
    subtypes = blocks.SUBTYPE_COUNTS.get(kind, 0)
    if not min(1, subtypes) <= subtype <= subtypes:
        wanted = f"needs a subtype from 1 to {subtypes}" if subtypes else "has no subtype"
        raise Malformed(f"a block of this kind {wanted}", start, cursor.offset)
    block = Block(kind, operands[0], operands[1], operands[2], subtype)
    block.start, block.end, block.debug = start, cursor.offset, debug
    cursor.end_line()
    return block, following


def _read_operand(cursor: Cursor, documented: bool) -> Operand:
    cursor.expect(",")
    cursor.expect("{")
    start = cursor.skip_spaces()
    written = cursor.integer("an operand's type")
    if written == blocks.ABSENT:
        cursor.expect("}")
        return NOTHING
    type = (_DOCUMENTED_TYPES if documented else _REAL_TYPES).get(written, blocks.ABSENT)
    if type == blocks.ABSENT:
        hint = "; try `--numbering documented`" if not documented and written in _DOCUMENTED_TYPES else ""
        raise Malformed(f"there is no operand of type {written}{hint}", start, cursor.offset)
    cursor.expect(",")
    if type == blocks.DOUBLE:
        operand = Operand(type, number=cursor.number())
    else:
        operand = Operand(type, cursor.integer("a whole number"))
    if operand.payload < 0 and type != blocks.INTEGER:
        raise Malformed("only a constant can be negative", start, cursor.offset)
    cursor.expect("}")
    return operand


def _in_list_order(slots: list[tuple[Block, int]]) -> BlockProgram:
    program = BlockProgram()
    indexes: dict[int, int] = {}
    block, slot = slots[0]
    while slot != 0:
        if not 0 < slot < len(slots) or slots[slot][0].kind == _UNUSED:
            raise Malformed(f"the next slot, {slot}, holds no block", block.start, block.end)
        if slot in indexes:
            raise Malformed(f"the list comes back to slot {slot}, and never ends", block.start, block.end)
        indexes[slot] = len(program.blocks)
        block, slot = slots[slot]
        program.blocks.append(block)
    first = program.blocks[0] if program.blocks else block
    if first.kind != blocks.START:
        raise Malformed(f"the list must begin with a START block, of kind {blocks.START}", first.start, first.end)
    for block in program.blocks:
        target = block.destination
        if target.type == blocks.BLOCK:
            if target.payload not in indexes:
                raise Malformed(f"slot {target.payload} is not in the list", block.start, block.end)
            target.payload = indexes[target.payload]
    return program


def _count_globals_at_start(program: BlockProgram) -> None:
    """Sets the number of cells that the globals take. The block that reserves them was read as an empty one."""
    counts = [block.first.payload for block in program.blocks if block.kind in (blocks.START, blocks.NONE)]
    program.blocks[0].first = Operand(blocks.INTEGER, max(counts))
