"""Range analysis: works out an interval for each integer, to prove facts about instructions and to decide comparisons.

Most checks of `--checked` go this way.

The first walk assumes that no loop changes anything. Wherever a jump back shows that to be wrong, the assumption
is widened and the function is walked again.
"""

from __future__ import annotations

from typing import Final

from cix.ir import relations
from cix.ir.analysis import intervals
from cix.ir.analysis.cfg import Block, Graph, ScopedFacts
from cix.ir.analysis.intervals import Interval
from cix.ir.instructions import Function, Instruction, Op, Relation
from cix.ir.memory_checks import Check, Kind
from cix.ir.passes.folding import decided
from cix.ir.values import BYTE_POINTER, CELL_POINTER, I8, I16, I32, I64, U8, U16, U32, U64, Constant, Register, Value
from cix.semantics.types import IntegerType

# After this many walks, nothing is assumed about what loops change.
_MAX_WALKS: Final = 6
# Nothing is worked out for a block where the ways in, times the registers that merge, are more than this.
_MAX_MERGE_WORK: Final = 4096
_WHOLE: Final = {
    type.spelling: Interval(type.minimum, type.maximum)
    for type in [I8, U8, I16, U16, I32, U32, I64, U64, BYTE_POINTER, CELL_POINTER]
}
_TRUTH: Final = Interval(0, 1)
_SMALL: Final = Interval(1 - (1 << 30), (1 << 30) - 1)


def prove_ranges(function: Function) -> bool:
    """Marks what the intervals prove, and says whether a comparison was decided."""
    graph = Graph(function)
    order = graph.dominator_order()
    merges = graph.merges()
    if merges is None:
        return False
    analysis = _Analysis(graph, order, merges)
    walks = 1
    while not analysis.walk(trusts_loops=walks <= _MAX_WALKS):
        walks += 1
    if not analysis.outcomes:
        return False
    rewritten = [
        decided(instruction, analysis.outcomes[position]) if position in analysis.outcomes else instruction
        for position, instruction in enumerate(function.instructions)
    ]
    function.instructions = [instruction for instruction in rewritten if instruction is not None]
    return True


class _Merge:
    """A register whose assignments meet at the start of some block."""

    def __init__(self, register: Register) -> None:
        self.register: Final = register
        # What the ways into the block have brought in this walk, and what jumps back brought in earlier ones.
        self.arrived: Interval | None = None
        self.assumed: Interval | None = None


class _Analysis:
    def __init__(self, graph: Graph, order: list[Block], merges: dict[int, list[Register]]) -> None:
        self.outcomes: Final[dict[int, bool]] = {}
        self._instructions: Final = graph.function.instructions
        self._graph: Final = graph
        self._order: Final = order
        self._merges: Final = {
            index: [_Merge(register) for register in registers if isinstance(register.type, IntegerType)]
            for index, registers in merges.items()
        }
        self._facts: Final[ScopedFacts[Interval]] = ScopedFacts(graph.function.register_count)

    def walk(self, trusts_loops: bool) -> bool:
        """Visits every block once, and says whether all that was assumed about loops held."""
        self.outcomes.clear()
        for merges in self._merges.values():
            for merge in merges:
                merge.arrived = None
        has_held = True
        for block in self._order:
            self._enter(block, trusts_loops)
            for position in range(block.start, block.end):
                self._visit(position)
            for way, index in enumerate(block.successors):
                if index in self._merges and not self._leave(block, way, self._graph.blocks[index]):
                    has_held = False
        return has_held

    def _enter(self, block: Block, trusts_loops: bool) -> None:
        self._facts.enter(block)
        blocks = self._graph.blocks
        ways_in = 0
        for index in block.predecessors:
            ways_in += 0 if block.dominates(blocks[index]) else 1
        parent = blocks[block.dominator]
        branch = self._branch_of(parent) if ways_in == 1 else None
        if branch is not None:
            way = 0 if parent.successors[0] == block.index else 1
            for operand in branch.operands:
                if isinstance(operand, Register):
                    self._facts.set(operand, self._after(branch, way, operand, self._interval(operand)))
        if block.index not in self._merges:
            return
        is_unknown = self._is_crowded(block) or not (trusts_loops or blocks[block.predecessors[-1]].rank < block.rank)
        for merge in self._merges[block.index]:
            if is_unknown or merge.arrived is None:
                merge.arrived = _whole(merge.register)
            elif merge.assumed is not None:
                merge.arrived = merge.arrived.union(merge.assumed)
            self._facts.set(merge.register, merge.arrived)

    def _leave(self, block: Block, way: int, target: Block) -> bool:
        """Brings values to the target's merges. Returns False if they break what was assumed there."""
        if self._is_crowded(target):
            return True
        branch = self._branch_of(block)
        has_held = True
        for merge in self._merges[target.index]:
            brought = self._after(branch, way, merge.register, self._interval(merge.register))
            used = merge.arrived
            if target.tree_start > block.tree_start or used is None:
                merge.arrived = brought if used is None else used.union(brought)
            elif not used.contains(brought):
                # Go straight to the bound that the loop's test sets, or else to the type's.
                limit = self._after(branch, way, merge.register, _whole(merge.register)).union(brought)
                low = limit.low if brought.low < used.low else used.low
                widened = Interval(low, limit.high if brought.high > used.high else used.high)
                merge.assumed = merge.arrived = widened
                has_held = False
        return has_held

    def _is_crowded(self, block: Block) -> bool:
        return len(block.predecessors) * len(self._merges[block.index]) > _MAX_MERGE_WORK

    def _branch_of(self, block: Block) -> Instruction | None:
        last = self._instructions[block.end - 1]
        return last if last.op is Op.BRANCH and isinstance(last.operands[0].type, IntegerType) else None

    def _after(self, branch: Instruction | None, way: int, register: Register, interval: Interval) -> Interval:
        """Narrows the register's interval by what holds if the branch is taken (way 0) or not (way 1)."""
        if branch is None:
            return interval
        left, right = branch.operands[0], branch.operands[1]
        if register is not left and register is not right:
            return interval
        relation: Relation | None = relations.opposite(branch.relation, left.type) if way else branch.relation
        assert relation is not None
        if register is not left:
            relation, right = relations.mirrored(relation), left
        narrowed = intervals.narrowed(interval, relation, self._interval(right))
        if narrowed is not None:
            return narrowed
        # Control cannot go this way, so any answer is true. The nearest that could be spoils the least.
        possible = intervals.narrowed(_whole(register), relation, self._interval(right)) or interval
        nearest = possible.low if interval.high < possible.low else possible.high
        return Interval(nearest, nearest)

    def _visit(self, position: int) -> None:
        instruction = self._instructions[position]
        op, result, operands = instruction.op, instruction.result, instruction.operands
        if instruction.check is not None:
            self._visit_check(position, instruction, instruction.check)
            return
        exact = _TRUTH if op is Op.COMPARE else None
        is_arithmetic = op is Op.BRANCH or (result is not None and op is not Op.CALL and op is not Op.LOAD)
        if is_arithmetic and op is not Op.HARDWARE and operands and isinstance(operands[0].type, IntegerType):
            first, last = self._interval(operands[0]), self._interval(operands[-1])
            if op is Op.BRANCH or op is Op.COMPARE:
                holds = intervals.outcome(instruction.relation, first, last)
                if holds is not None:
                    self.outcomes[position] = holds
            else:
                exact = intervals.unary(op, first) if len(operands) == 1 else intervals.binary(op, first, last)
            if op is not Op.COPY:
                instruction.is_nonnegative = _is_nonnegative(operands[0], first) and _is_nonnegative(operands[-1], last)
        if result is not None and isinstance(result.type, IntegerType):
            fits = exact is not None and _whole(result).contains(exact)
            instruction.never_wraps = fits and op is not Op.COPY and op is not Op.COMPARE
            instruction.is_small = exact is not None and _SMALL.contains(exact)
            self._facts.set(result, exact if fits else None)

    def _visit_check(self, position: int, instruction: Instruction, check: Check) -> None:
        """Finds the memory checks of indices that cannot fail."""
        result = instruction.result
        if result is None:
            return
        passed: Interval | None = None
        if check.kind is Kind.INDEX and check.length > 0:
            index, passed = self._interval(instruction.operands[0]), Interval(0, check.length - 1)
            if passed.contains(index):
                self.outcomes[position], passed = True, index
        self._facts.set(result, passed)

    def _interval(self, value: Value) -> Interval:
        if isinstance(value, Constant):
            return Interval(int(value.value), int(value.value))
        known = self._facts.get(value) if isinstance(value, Register) else None
        return known or _whole(value)


def _whole(value: Value) -> Interval:
    return _WHOLE[value.type.spelling]


def _is_nonnegative(value: Value, interval: Interval) -> bool:
    return interval.low >= 0 and interval.high >> (value.type.bits - 1) == 0
