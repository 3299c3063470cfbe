"""Loop-invariant code motion: moves what an innermost loop computes alike in every round out in front of it."""

from __future__ import annotations

from cix.ir.analysis.cfg import Block, Graph
from cix.ir.analysis.usage import count_assignments, is_harmless
from cix.ir.instructions import Function, Instruction, Op
from cix.ir.values import Register
from cix.semantics.platform import Platform


def hoist_invariants(function: Function, platform: Platform) -> None:
    graph = Graph(function)
    graph.dominator_order()
    assignments = count_assignments(function)
    for loop in innermost_loops(graph):
        start, end = loop[0].start, loop[-1].end
        varying = {instruction.result for instruction in function.instructions[start:end]}
        hoisted: list[Instruction] = []
        kept: list[Instruction] = []
        for block in loop:
            runs_every_round = block.dominates(loop[-1])
            for instruction in function.instructions[block.start : block.end]:
                result = instruction.result
                is_movable = runs_every_round and result is not None and assignments[result.number] == 1
                if is_movable and _is_invariant(instruction, varying) and is_harmless(instruction, platform):
                    varying.remove(result)
                    instruction.origin = instruction.origin.moved()
                    hoisted.append(instruction)
                else:
                    kept.append(instruction)
        function.instructions[start:end] = hoisted + kept


def _is_invariant(instruction: Instruction, varying: set[Register | None]) -> bool:
    if instruction.op is Op.LOAD:
        return False
    return not any(isinstance(operand, Register) and operand in varying for operand in instruction.operands)


def innermost_loops(graph: Graph) -> list[list[Block]]:
    """Runs of blocks that control enters only by running into the first, and that end in a jump back to it."""
    loops: list[list[Block]] = []
    next_head = len(graph.blocks)
    for head in reversed(graph.blocks):
        last = max(head.predecessors) if head.predecessors else -1
        if last < head.index:
            continue
        if last < next_head:
            loop = graph.blocks[head.index : last + 1]
            entries = [index for block in loop for index in block.predecessors if not head.index <= index <= last]
            runs_in = head.start == 0 or not graph.function.instructions[head.start - 1].ends_flow()
            if entries == [head.index - 1] and runs_in:
                loops.append(loop)
        next_head = head.index
    return loops
