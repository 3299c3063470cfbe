"""The control-flow graph and its dominators.

The passes never rewrite a function into static single assignment form. They walk the dominator tree, and forget
what they know of a register in the blocks where that form would merge its assignments.
"""

from __future__ import annotations

from typing import Final, Generic, TypeVar

from cix.ir.analysis.dominators import immediate_dominators
from cix.ir.analysis.usage import count_assignments
from cix.ir.instructions import Function, Op
from cix.ir.values import Register

Fact = TypeVar("Fact")

_FREE_WORK: Final = 100_000
_WORK_AN_INSTRUCTION: Final = 32
_NO_BLOCKS: Final[list[int]] = []


class Block:
    """The instructions from `start` to `end`. Blocks name one another by index, in the order of the code."""

    def __init__(self, index: int, start: int, end: int) -> None:
        self.index: Final = index
        self.start: Final = start
        self.end: Final = end
        # The block that control runs on into, if there is one, comes last.
        self.successors: Final[list[int]] = []
        # Only those that can be reached, in reverse postorder.
        self.predecessors: Final[list[int]] = []
        # The index in reverse postorder, and in the order of the search for it; or -1 if the block cannot be reached.
        self.rank = -1
        self.found = -1
        self.dominator = -1
        self.depth = 0
        # The block's subtree is this stretch of the dominator tree's preorder.
        self.tree_start = 0
        self.tree_size = 1

    def dominates(self, other: Block) -> bool:
        return self.tree_start <= other.tree_start < self.tree_start + self.tree_size


class Graph:
    """A function's basic blocks. Valid until instructions are added or removed. Nothing jumps to the first."""

    def __init__(self, function: Function) -> None:
        self.function: Final = function
        self.blocks: Final = _split(function)
        # The blocks as a depth-first search finds them, and for each the index here of the one that led to it.
        self._found: Final[list[Block]] = []
        self._parents: Final[list[int]] = []
        self.reverse_postorder: Final[list[Block]] = []
        self._search()

    def work_budget(self) -> int:
        """How many steps an analysis may take before it gives up, so that its time stays linear."""
        return _FREE_WORK + _WORK_AN_INSTRUCTION * len(self.function.instructions)

    def dominator_order(self) -> list[Block]:
        """Finds the dominators, and gives their tree in preorder. Only a loop's edge leads back in this order."""
        blocks, order = self.blocks, self.reverse_postorder
        self._find_dominators()
        for rank in range(len(order) - 1, 0, -1):
            blocks[order[rank].dominator].tree_size += order[rank].tree_size
        preorder = order.copy()
        next_child = [1] * len(blocks)
        for block in order[1:]:
            block.depth = blocks[block.dominator].depth + 1
            block.tree_start = next_child[block.dominator]
            next_child[block.dominator] += block.tree_size
            next_child[block.index] = block.tree_start + 1
            preorder[block.tree_start] = block
        return preorder

    def merges(self) -> dict[int, list[Register]] | None:
        """Finds the registers whose assignments meet in each block, by iterated dominance frontiers.

        Needs the dominators. Gives None if `goto` has made such a tangle that this would take quadratic time.
        """
        budget = self.work_budget()
        frontiers = self._frontiers(budget)
        if frontiers is None:
            return None
        merges: dict[int, list[Register]] = {}
        for register, pending in self._assigning_blocks().items():
            while pending:
                frontier = frontiers.get(pending.pop(), _NO_BLOCKS)
                budget -= len(frontier)
                if budget < 0:
                    return None
                for index in frontier:
                    merged = merges.setdefault(index, [])
                    if not merged or merged[-1] is not register:
                        merged.append(register)
                        pending.append(index)
        return merges

    def _search(self) -> None:
        blocks, order = self.blocks, self.reverse_postorder
        next_successor = [0] * len(blocks)
        path = [self._find(blocks[0], 0)]
        while path:
            block = path[-1]
            if next_successor[block.index] == len(block.successors):
                order.append(path.pop())
                continue
            successor = blocks[block.successors[next_successor[block.index]]]
            next_successor[block.index] += 1
            if successor.found < 0:
                path.append(self._find(successor, block.found))
        order.reverse()
        for rank, block in enumerate(order):
            block.rank = rank
            for index in block.successors:
                blocks[index].predecessors.append(block.index)

    def _find(self, block: Block, parent: int) -> Block:
        block.found = len(self._found)
        self._found.append(block)
        self._parents.append(parent)
        return block

    def _find_dominators(self) -> None:
        blocks, found = self.blocks, self._found
        predecessors = [[blocks[index].found for index in block.predecessors] for block in found]
        for number, dominator in enumerate(immediate_dominators(self._parents, predecessors)):
            found[number].dominator = found[dominator].index

    def _frontiers(self, budget: int) -> dict[int, list[int]] | None:
        frontiers: dict[int, list[int]] = {}
        for block in self.reverse_postorder:
            for index in block.predecessors:
                while index != block.dominator:
                    frontier = frontiers.setdefault(index, [])
                    if frontier and frontier[-1] == block.index:
                        break
                    frontier.append(block.index)
                    index = self.blocks[index].dominator
                    budget -= 1
            if budget < 0:
                return None
        return frontiers

    def _assigning_blocks(self) -> dict[Register, list[int]]:
        """Lists the blocks that assign each register with several assignments. A sole one dominates all its uses."""
        assignments = count_assignments(self.function)
        instructions = self.function.instructions
        found: dict[Register, list[int]] = {}
        for block in self.reverse_postorder:
            for position in range(block.start, block.end):
                result = instructions[position].result
                if result is not None and assignments[result.number] > 1:
                    found.setdefault(result, []).append(block.index)
        return found


class ScopedFacts(Generic[Fact]):
    """A fact for each register, during a walk in dominator order. A block's facts hold in its subtree alone."""

    def __init__(self, register_count: int) -> None:
        self._facts: Final[list[Fact | None]] = [None] * register_count
        self._changed: Final[list[int]] = []
        self._replaced: Final[list[Fact | None]] = []
        self._marks: Final[list[int]] = []

    def enter(self, block: Block) -> None:
        while len(self._marks) > block.depth:
            for _ in range(len(self._changed) - self._marks.pop()):
                self._facts[self._changed.pop()] = self._replaced.pop()
        self._marks.append(len(self._changed))

    def get(self, register: Register) -> Fact | None:
        return self._facts[register.number]

    def set(self, register: Register, fact: Fact | None) -> None:
        self._changed.append(register.number)
        self._replaced.append(self._facts[register.number])
        self._facts[register.number] = fact


def _split(function: Function) -> list[Block]:
    instructions = function.instructions
    # If the code opens with a label, the first block is empty.
    blocks: list[Block] = []
    block_of_label = [0] * function.label_count
    start = 0
    for position, instruction in enumerate(instructions):
        if instruction.op is Op.LABEL:
            if position > start or not blocks:
                blocks.append(Block(len(blocks), start, position))
                start = position
            block_of_label[instruction.labels[0]] = len(blocks)
        elif instruction.op is Op.BRANCH or instruction.ends_flow():
            blocks.append(Block(len(blocks), start, position + 1))
            start = position + 1
    for block in blocks:
        last = instructions[max(block.start, block.end - 1)]
        if last.op is not Op.LABEL:
            for label in last.labels:
                block.successors.append(block_of_label[label])
        if not last.ends_flow():
            block.successors.append(block.index + 1)
    return blocks
