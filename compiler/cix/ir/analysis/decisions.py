"""Finds the memory checks of reads whose values are sure to decide a branch.

It is a backward must-analysis, like that of very busy expressions: a register is *deciding* where every path onward
branches on it, or on something that is computed from it.
"""

from __future__ import annotations

from cix.ir.analysis.cfg import Block, Graph
from cix.ir.instructions import Function, Op
from cix.ir.values import Register


def mark_decisive_reads(function: Function) -> None:
    graph = Graph(function)
    # The deciding registers at the start of each block. One that has not been visited yet counts as having all.
    entries: dict[int, set[Register]] = {}
    budget, has_changed = graph.work_budget(), True
    while has_changed and budget > 0:
        has_changed = False
        for block in reversed(graph.reverse_postorder):
            known = [entries[index] for index in block.successors if index in entries]
            if known or not block.successors:
                deciding = _walk(function, block, known)
                budget -= block.end - block.start + len(deciding)
                has_changed = has_changed or deciding != entries.get(block.index)
                entries[block.index] = deciding
    # Without a fixed point, and in an endless loop, a block is judged alone.
    for block in graph.blocks:
        is_settled = not has_changed and all(index in entries for index in block.successors)
        _walk(function, block, [entries[index] for index in block.successors] if is_settled else [])


def _walk(function: Function, block: Block, successors: list[set[Register]]) -> set[Register]:
    """Marks the block's reads, and gives the deciding registers at its start."""
    deciding = successors[0].intersection(*successors[1:]) if successors else set[Register]()
    addresses: set[Register] = set()
    for instruction in reversed(function.instructions[block.start : block.end]):
        op, result = instruction.op, instruction.result
        if instruction.check is not None:
            instruction.check.is_decisive = result in addresses
        if op is not Op.BRANCH and op is not Op.SWITCH:
            if result is None or result not in deciding:
                continue
            deciding.remove(result)
        registers = [operand for operand in instruction.operands if isinstance(operand, Register)]
        if op is Op.LOAD:
            addresses.update(registers)
        elif op is not Op.CALL and op is not Op.HARDWARE:
            deciding.update(registers)
    return deciding
