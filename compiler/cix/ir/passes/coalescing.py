"""Copy coalescing: computes a value straight into the register that it is only copied to."""

from __future__ import annotations

from typing import Final

from cix.ir.analysis.usage import count_assignments, count_reads
from cix.ir.instructions import Function, Instruction, Op
from cix.ir.values import Register

# How far back from a copy its value's assignment is looked for.
_MAX_DISTANCE: Final = 8


def coalesce_copies(function: Function) -> None:
    reads, assignments = count_reads(function), count_assignments(function)
    arrivals = _arrivals(function)
    kept: list[Instruction] = []
    for instruction in function.instructions:
        source = instruction.operands[0] if instruction.op is Op.COPY else None
        result = instruction.result
        if not isinstance(source, Register) or result is None:
            kept.append(instruction)
            continue
        definitions = _definitions(source, result, kept, arrivals) if reads[source.number] == 1 else []
        if source is result or len(definitions) != assignments[source.number]:
            kept.append(instruction)
            continue
        for definition in definitions:
            definition.result = result
            if instruction.origin.is_early or not definition.origin.is_within(instruction.origin.statement):
                definition.origin = definition.origin.early()
        assignments[result.number] += len(definitions) - 1
        # The copy may itself be on record as an arrival.
        instruction.result = None
    function.instructions = kept


def _definitions(
    source: Register, result: Register, before: list[Instruction], arrivals: dict[int, list[Instruction]]
) -> list[Instruction]:
    """The assignments of `source` that could assign `result` in its place, as the alternatives of a `?:` can."""
    if before and before[-1].op is Op.LABEL:
        definitions = arrivals.get(before[-1].labels[0], [])
        return definitions if all(definition.result is source for definition in definitions) else []
    for position in range(len(before) - 1, max(-1, len(before) - 1 - _MAX_DISTANCE), -1):
        instruction = before[position]
        if instruction.result is source:
            return [instruction]
        if instruction.labels or instruction.result is result or result in instruction.operands:
            break
    return []


def _arrivals(function: Function) -> dict[int, list[Instruction]]:
    """For each label, the last thing done on every way to it: the instruction before a jump, or else the branch."""
    arrivals: dict[int, list[Instruction]] = {}
    previous = function.instructions[-1]
    for position, instruction in enumerate(function.instructions):
        if instruction.op is not Op.LABEL or position == 0 or not previous.ends_flow():
            for label in instruction.labels:
                is_direct = instruction.op is Op.JUMP or instruction.op is Op.LABEL
                arrivals.setdefault(label, []).append(previous if is_direct else instruction)
        previous = instruction
    return arrivals
