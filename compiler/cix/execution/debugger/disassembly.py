"""The instructions around an address, each with its source line."""

from __future__ import annotations

from bisect import bisect_right
from typing import Final

from cix.execution.debugger.evaluation.errors import EvaluationError
from cix.source.locations import Location
from cix.targets.debug.info import DebugInfo
from cix.targets.machine import Instruction, Machine

# How many instructions one request may ask for, and how far from its address they may start.
MAX_INSTRUCTIONS: Final = 100_000
# IronArc's longest: an opcode, flags and three addresses.
_LONGEST_INSTRUCTION: Final = 27


class Listed:
    """An instruction, or else padding where there is none, whose `pc` only keeps the order and may be negative."""

    def __init__(self, pc: int, text: str = "", label: str = "", location: Location | None = None) -> None:
        self.pc: Final = pc
        self.text: Final = text
        self.is_valid: Final = text != ""
        # The label that stands here, if any.
        self.label: Final = label
        # The innermost source that it was made from. Support code has none.
        self.location: Final = location


def disassemble(debug: DebugInfo, machine: Machine, pc: int, skipped: int, count: int) -> list[Listed]:
    """Gives exactly `count` entries, from `skipped` instructions after the one at `pc`, or before it if negative."""
    if count > MAX_INSTRUCTIONS or abs(skipped) > MAX_INSTRUCTIONS:
        raise EvaluationError(f"no more than {MAX_INSTRUCTIONS:,} instructions can be shown or skipped at once")
    image, end = debug.image, skipped + max(count, 0)
    if image.platform.is_byte_addressed and image.line_at(pc) < 0 and pc >= 0:
        # Nothing lists where instructions start here, as in an executable file.
        before, after = _decoded_before(machine, pc, -skipped), machine.disassemble(pc, max(end, 0))
        pcs, here = [each.pc for each in before + after], len(before)
    else:
        pcs = image.pcs
        here = pc - pcs[0] if pcs and pc < pcs[0] else bisect_right(pcs, pc) - 1 + max(pc + 1 - image.end, 0)
    listed: list[Listed] = []
    for index in range(here + skipped, here + end):
        if index < 0:
            listed.append(Listed((pcs[0] if pcs else pc) + index))
        elif index >= len(pcs):
            following = image.end if pcs is image.pcs else max(pcs[-1] + 1 if pcs else pc, pc)
            listed.append(Listed(following + index - len(pcs)))
        else:
            start = pcs[index]
            texts = [each.text for each in machine.disassemble(start, 1)]
            listed.append(Listed(start, "".join(texts), image.names.get(start, ""), debug.row(start).location))
    return listed


def _decoded_before(machine: Machine, pc: int, count: int) -> list[Instruction]:
    """Up to `count` instructions that end at `pc`. Decoding from anywhere soon falls into step with the real code."""
    earliest = max(pc - count * _LONGEST_INSTRUCTION, 0)
    for start in range(earliest, min(earliest + _LONGEST_INSTRUCTION, pc)):
        found: list[Instruction] = []
        position = start
        while position < pc and (decoded := machine.disassemble(position, 1)):
            found += decoded
            position += decoded[0].size
        if position == pc:
            return found[-count:]
    return []
