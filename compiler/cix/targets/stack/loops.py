"""Strength reduction with test replacement: a pointer takes the place of a counter that only indexes one array."""

from __future__ import annotations

from typing import Final

from cix.ir.analysis.cfg import Graph
from cix.ir.analysis.usage import count_assignments, count_reads
from cix.ir.instructions import Function, Instruction, Op
from cix.ir.passes.licm import innermost_loops
from cix.ir.values import CELL_POINTER, I32, MAX_OFFSET, Constant, GlobalAddress, Register, Value

# The integer SPU's memory ends this far below the number that its registers cannot hold.
_SAFE_STRIDE: Final = 5


class Walk:
    """A loop whose counter a pointer has replaced. At its `positions`, the counter is the pointer less the base."""

    def __init__(self, counter: Register, pointer: Register, base: Value, stays_in_memory: bool) -> None:
        self.counter: Final = counter
        self.pointer: Final = pointer
        self.base: Final = base
        # Whether the pointer is never more than a few cells from one that was just accessed.
        self.stays_in_memory: Final = stays_in_memory
        self.positions = range(0)
        # By position, what the step and the counter's recovery stand for in the source.
        self.as_written: Final[dict[int, Instruction]] = {}


def walk_pointers(function: Function, addresses_wrap: bool) -> list[Walk]:
    """Rewrites each innermost loop that can walk a pointer. The old instructions are shared, so none is changed.

    `addresses_wrap` on a machine of integers. The other adds a global's address for nothing, and gains less.
    """
    instructions = function.instructions
    if not any(each.op is Op.CONVERT and each.operands[0].type is I32 for each in instructions):
        return []
    assignments, reads = count_assignments(function), count_reads(function)
    walks: list[Walk] = []
    code: list[Instruction] = []
    done = 0
    for blocks in reversed(innermost_loops(Graph(function))):
        start, end = blocks[0].start, blocks[-1].end
        loop = _Loop(instructions[start:end], assignments, reads)
        if loop.is_walkable(instructions[end] if end < len(instructions) else None, addresses_wrap):
            code += instructions[done:start]
            walks.append(loop.rewrite(function, code))
            done = end
    function.instructions = code + instructions[done:]
    return walks


class _Loop:
    """An innermost loop that ends by testing its counter. All numbers are positions in its body."""

    def __init__(self, body: list[Instruction], assignments: list[int], reads: list[int]) -> None:
        self._body: Final = body
        self._assignments: Final = assignments
        self._reads: Final = reads
        self._changed: Final = {instruction.result for instruction in body}
        self._counter: Final = body[-1].operands[0] if body[-1].op is Op.BRANCH else None
        self._base: Value | None = None
        # What the pointer replaces, and the distance from it of each load and store.
        self._needless: Final[list[int]] = []
        self._accesses: Final[dict[int, int]] = {}
        inside = {instruction.labels[0] for instruction in body if instruction.op is Op.LABEL}
        self._exits: Final = {label for instruction in body for label in instruction.labels} - inside

    def is_walkable(self, following: Instruction | None, addresses_wrap: bool) -> bool:
        counter, body = self._counter, self._body
        if not isinstance(counter, Register) or counter.type is not I32 or len(body) < 3:
            return False
        step, bound = body[-2], body[-1].operands[1]
        if step.result is not counter or step.op not in (Op.ADD, Op.SUBTRACT) or step.operands[0] is not counter:
            return False
        if not step.never_wraps or step.operands[1] in self._changed or bound in self._changed:
            return False
        # The counter is worked out again where the loop ends, so that must be one place.
        if self._exits and (following is None or following.op is not Op.LABEL or self._exits != {following.labels[0]}):
            return False
        if not self._find_accesses(counter):
            return False
        if not addresses_wrap:
            return isinstance(self._base, Register)
        is_near = isinstance(bound, Constant) and abs(bound.value) <= MAX_OFFSET
        return is_near and (step.is_small or self._stays_in_memory())

    def rewrite(self, function: Function, code: list[Instruction]) -> Walk:
        """Appends the new loop to `code`."""
        counter, base, step, test = self._counter, self._base, self._body[-2], self._body[-1]
        assert isinstance(counter, Register) and base is not None
        origin, pointer, bound = test.origin.moved(), function.new_register(CELL_POINTER), test.operands[1]
        walk = Walk(counter, pointer, base, self._stays_in_memory())
        limit: Value = base
        if isinstance(base, GlobalAddress) and isinstance(bound, Constant):
            limit = GlobalAddress(CELL_POINTER, base.name, base.offset + int(bound.value))
        elif not isinstance(bound, Constant) or bound.value != 0:
            limit = end = function.new_register(CELL_POINTER)
            code.append(Instruction(Op.ADD, end, [base, bound], origin))
        code.append(Instruction(Op.ADD, pointer, [counter, base], origin))

        start, way_out, needless = len(code), function.new_label(), set(self._needless)
        for position, instruction in enumerate(self._body[:-2]):
            if position in self._accesses:
                instruction = instruction.copy()
                instruction.operands[0] = pointer
                instruction.amount += self._accesses[position]
            elif not self._exits.isdisjoint(instruction.labels):
                is_nonnegative, instruction = instruction.is_nonnegative, instruction.copy()
                instruction.labels, instruction.is_nonnegative = [way_out], is_nonnegative
            if position not in needless:
                code.append(instruction)
        walk.as_written[len(code)] = step
        code.append(Instruction(step.op, pointer, [pointer, step.operands[1]], step.origin))
        code.append(Instruction(Op.BRANCH, None, [pointer, limit], test.origin, test.labels, test.relation))
        walk.positions = range(start, len(code))
        if self._exits:
            code.append(Instruction(Op.LABEL, None, [], origin, [way_out]))
        # Even if nothing reads it: the debugger does. That also keeps the base at hand throughout the loop.
        walk.as_written[len(code)] = Instruction(Op.COPY, None, [counter], origin)
        code.append(Instruction(Op.SUBTRACT, counter, [pointer, base], origin))
        code[-1].never_wraps = True
        return walk

    def _find_accesses(self, counter: Register) -> bool:
        """Whether all that the loop does with its counter, before the step, is to reach cells near `base + counter`."""
        # How far each index is from the counter, and each address from the pointer.
        indices: dict[Value, int] = {counter: 0}
        addresses: dict[Value, int] = {}
        unread = 0
        for position, instruction in enumerate(self._body[:-2]):
            op, result, operands = instruction.op, instruction.result, instruction.operands
            derived = [operand for operand in operands if operand in indices or operand in addresses]
            if result is counter or len(derived) > 1:
                return False
            if not derived:
                continue
            source, other = derived[0], operands[-1] if derived[0] is operands[0] else operands[0]
            unread -= 0 if source is counter else 1
            if source in addresses:
                if (op is not Op.LOAD and op is not Op.STORE) or source is not operands[0]:
                    return False
                self._accesses[position] = addresses[source]
                continue
            if result is None or result.name or self._assignments[result.number] != 1:
                return False
            if op is Op.CONVERT and result.type is CELL_POINTER:
                indices[result] = indices[source]
            elif op is Op.ADD and result.type is CELL_POINTER and self._takes_base(other):
                addresses[result] = indices[source]
            elif op in (Op.ADD, Op.SUBTRACT) and source is operands[0] and isinstance(other, Constant):
                indices[result] = indices[source] + int(other.value if op is Op.ADD else -other.value)
                if not instruction.never_wraps or abs(indices[result]) > MAX_OFFSET:
                    return False
            else:
                return False
            unread += self._reads[result.number]
            self._needless.append(position)
        return unread == 0 and len(self._accesses) > 0

    def _takes_base(self, value: Value) -> bool:
        base = self._base = self._base or value
        if isinstance(base, GlobalAddress) and isinstance(value, GlobalAddress):
            return base.name == value.name and base.offset == value.offset
        return value is base and isinstance(value, Register) and value not in self._changed

    def _stays_in_memory(self) -> bool:
        """Whether each round starts by accessing the pointer's own cell, and ends with a short step."""
        first, stride = min(self._accesses), self._body[-2].operands[1]
        is_sure = not any(each.labels for each in self._body[1:first])
        is_short = isinstance(stride, Constant) and abs(stride.value) <= _SAFE_STRIDE
        return is_sure and is_short and self._accesses[first] + self._body[first].amount == 0
