"""Which registers hold a value that may yet be read. A set of registers is an integer, with a bit for each."""

from __future__ import annotations

from typing import Final

from cix.ir.analysis.cfg import Block, Graph
from cix.ir.instructions import Instruction
from cix.ir.values import Register


class Liveness:
    """Backward liveness analysis. `bits` has each register's bit by its number, or 0 for one that is not followed."""

    def __init__(self, graph: Graph, bits: list[int]) -> None:
        self._graph: Final = graph
        self._bits: Final = bits
        self._at_start: Final = [0] * len(graph.blocks)

    def solve(self) -> bool:
        """Iterates to a fixed point, and says whether it got there.

        It gives up, and knows nothing, if `goto` has made such a tangle that this would take quadratic time.
        """
        graph, at_start = self._graph, self._at_start
        assigned = [0] * len(graph.blocks)
        for block in graph.reverse_postorder:
            for position in range(block.end - 1, block.start - 1, -1):
                instruction = graph.function.instructions[position]
                at_start[block.index] = self.before(instruction, at_start[block.index])
                if instruction.result is not None and self._bits[instruction.result.number]:
                    assigned[block.index] |= self._bits[instruction.result.number]
        for _ in range(graph.work_budget() // len(graph.blocks)):
            has_changed = False
            for block in reversed(graph.reverse_postorder):
                live = at_start[block.index] | (self.at_end(block) & ~assigned[block.index])
                if live != at_start[block.index]:
                    at_start[block.index] = live
                    has_changed = True
            if not has_changed:
                return True
        return False

    def at_start(self, block: Block) -> int:
        return self._at_start[block.index]

    def at_end(self, block: Block) -> int:
        live = 0
        for successor in block.successors:
            live |= self._at_start[successor]
        return live

    def before(self, instruction: Instruction, live_after: int) -> int:
        bits, live = self._bits, live_after
        if instruction.result is not None and bits[instruction.result.number]:
            live &= ~bits[instruction.result.number]
        for operand in instruction.operands:
            if isinstance(operand, Register) and bits[operand.number]:
                live |= bits[operand.number]
        return live
