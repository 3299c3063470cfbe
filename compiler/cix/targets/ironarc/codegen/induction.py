"""Strength reduction of induction variables in innermost loops, with linear function test replacement.

An operand can add only a constant to a register, so `a[i]` costs a shift and an addition in every round. A pointer
that walks along with `i` costs one addition, and nothing at all if it can take the place of `i` in the loop's test.
"""

from __future__ import annotations

from typing import Final

from cix.ir import relations, values
from cix.ir.analysis.cfg import Graph
from cix.ir.analysis.usage import count_assignments, count_reads
from cix.ir.instructions import Function, Instruction, Op, Origin, Relation
from cix.ir.passes.licm import innermost_loops
from cix.ir.values import (
    BYTE_POINTER,
    I8,
    I16,
    I32,
    I64,
    UNSIGNED,
    Constant,
    GlobalAddress,
    Register,
    SlotAddress,
    Value,
)
from cix.semantics.types import IntegerType
from cix.targets.ironarc.codegen.conditions import is_equality, may_set_flags
from cix.targets.ironarc.codegen.folding import MAX_DISPLACEMENT, is_zero_extension
from cix.targets.ironarc.codegen.linear import Counter, Linear, LinearValues, invariant

# How far before a loop its counter's first value is looked for.
_LEAD_IN: Final = 8


def improve_loops(function: Function) -> list[Register]:
    """Rewrites the loops, and gives the registers that are to live in eflags.

    The instructions are shared with the caller's function, so they are replaced and never changed.
    """
    if not _has_loop(function):
        return []
    assignments, reads = count_assignments(function), count_reads(function)
    in_flags: list[Register] = []
    improved: list[Instruction] = []
    done = 0
    for blocks in reversed(innermost_loops(Graph(function))):
        start, end = blocks[0].start, blocks[-1].end
        loop = _Loop(function, start, end, assignments, reads)
        improved += function.instructions[done:start] + loop.improve()
        in_flags += loop.in_flags
        done = end
    function.instructions = improved + function.instructions[done:]
    return in_flags


def _has_loop(function: Function) -> bool:
    is_placed = [False] * function.label_count
    for instruction in function.instructions:
        for label in instruction.labels:
            if is_placed[label]:
                return True
            is_placed[label] = instruction.op is Op.LABEL
    return False


class _Family:
    """Addresses that one pointer can serve: they differ only by constants, and by the addresses of globals."""

    def __init__(self, scale: int, terms: list[tuple[Value, int]]) -> None:
        self.scale: Final = scale
        self.terms: Final = terms
        # For each position in the body, what its address has beyond the pointer: a global, or "", and a constant.
        self.members: Final[dict[int, tuple[str, int]]] = {}


class _Uses:
    """What a loop does with one counter. All numbers are positions in the body."""

    def __init__(self) -> None:
        self.steps: Final[list[int]] = []
        self.tests: Final[list[int]] = []
        self.derived: Final[list[int]] = []
        self.families: Final[dict[str, _Family]] = {}
        self.reads = 0


class _Loop:
    def __init__(self, function: Function, start: int, end: int, assignments: list[int], reads: list[int]) -> None:
        body = function.instructions[start:end]
        after = function.instructions[end] if end < len(function.instructions) else None
        self.in_flags: Final[list[Register]] = []
        self._function: Final = function
        self._body: Final = body
        self._lead_in: Final = function.instructions[max(start - _LEAD_IN, 0) : start]
        self._reads: Final = reads
        self._linear: Final = LinearValues(body, assignments)
        self._origin: Final[Origin] = body[-1].origin.moved()
        self._label_after: Final[int] = after.labels[0] if after is not None and after.op is Op.LABEL else -1
        inside = {instruction.labels[0] for instruction in body if instruction.op is Op.LABEL}
        self._exits: Final = {label for instruction in body for label in instruction.labels} - inside
        self._flag_setters: Final = len([instruction for instruction in body if may_set_flags(instruction)])

        self._before: Final[list[Instruction]] = []
        self._replacements: Final[dict[int, list[Instruction]]] = {}
        self._after: Final[list[Instruction]] = []

    def improve(self) -> list[Instruction]:
        for counter, uses in self._find_uses().items():
            if uses.families:
                self._walk_pointers(counter.register, uses)
        improved: list[Instruction] = []
        for position, instruction in enumerate(self._body):
            if position in self._replacements:
                improved += self._replacements[position]
            elif instruction.op is Op.BRANCH and self._has_invariant_sign_flip(instruction):
                improved += self._with_sign_flip_hoisted(instruction)
            else:
                improved.append(instruction)
        return self._before + (self._through_epilogue(improved) if self._after else improved)

    def _find_uses(self) -> dict[Counter, _Uses]:
        counters = self._linear.counters
        found = {counter: _Uses() for counter in counters.values()}
        addresses: set[Value] = set()
        for position, instruction in enumerate(self._body if counters else []):
            if instruction.op is Op.LOAD or instruction.op is Op.STORE:
                addresses.add(instruction.operands[0])
            for index, operand in enumerate(instruction.operands):
                if not isinstance(operand, Register) or operand not in counters:
                    continue
                uses = found[counters[operand]]
                uses.reads += 1
                if instruction.result is operand:
                    uses.steps.append(position)
                elif self._is_bound_test(instruction, index):
                    uses.tests.append(position)
        for position, form in self._linear.derived.items():
            assert form.counter is not None
            found[form.counter].derived.append(position)
            if self._body[position].result in addresses and 0 < abs(form.scale) < MAX_DISPLACEMENT:
                _join_family(found[form.counter].families, position, form)
        return found

    def _is_bound_test(self, instruction: Instruction, index: int) -> bool:
        if instruction.op is not Op.BRANCH or is_equality(instruction.relation):
            return False
        return self._linear.is_invariant(instruction.operands[1 - index])

    def _walk_pointers(self, counter: Register, uses: _Uses) -> None:
        families = list(uses.families.values())
        leader = families[-1]
        needless, lost_reads = self._needless(counter, uses)
        is_read_later = self._may_be_read_later(counter, uses)
        is_recoverable = leader.scale.bit_count() == 1 and self._exits <= {self._label_after}
        takes_over = leader.scale > 0 and uses.reads == lost_reads + len(uses.steps) + len(uses.tests)
        takes_over = takes_over and (is_recoverable or not is_read_later)
        zero_at = self._count_in_flags(counter, uses, leader) if takes_over else None

        saved = len([position for position in needless if not _is_free(self._body[position])])
        saved += (len(uses.steps) if takes_over else 0) + (0 if zero_at is None else 1)
        if saved <= len(families) * len(uses.steps):
            return
        for position in needless:
            self._replacements[position] = []
        for position in uses.steps:
            self._replacements[position] = [] if takes_over else [self._body[position]]
        for family in families[:-1]:
            self._walk(counter, uses, family, 0)
        pointer, origin = self._walk(counter, uses, leader, zero_at or 0)
        if zero_at is not None:
            self.in_flags.append(pointer)
        if takes_over:
            for position in uses.tests:
                self._replacements[position] = [self._pointer_test(position, counter, pointer, origin, leader.scale)]
        if takes_over and is_read_later:
            count = self._compute(self._after, Op.SUBTRACT, pointer, self._value(origin))
            if leader.scale > 1:
                count = self._compute(self._after, Op.DIVIDE, count, _pointer(leader.scale))
            self._after.append(Instruction(Op.CONVERT, counter, [count], self._origin))

    def _needless(self, counter: Register, uses: _Uses) -> tuple[list[int], int]:
        """The instructions that the pointers replace, and how often they read the counter."""
        members = {position for family in uses.families.values() for position in family.members}
        lost_reads: dict[Value, int] = {}
        needless: list[int] = []
        for position in reversed(uses.derived):
            instruction = self._body[position]
            assert instruction.result is not None
            if position in members or lost_reads.get(instruction.result, 0) == self._reads[instruction.result.number]:
                needless.append(position)
                for operand in instruction.operands:
                    lost_reads[operand] = lost_reads.get(operand, 0) + 1
        return needless, lost_reads.get(counter, 0)

    def _count_in_flags(self, counter: Register, uses: _Uses, leader: _Family) -> int | None:
        """Gives the counter's value at which the pointer is to be zero, if the pointer can live in eflags.

        It can if nothing but the loop's test needs them. It is then its own test, and changes sign where the loop ends.
        """
        if leader.terms or self._flag_setters != 1 or len(uses.tests) != 1:
            return None
        _, bound = _as_less_than(self._body[uses.tests[0]], counter)
        return bound.constant if not bound.terms and abs(bound.constant * leader.scale) < MAX_DISPLACEMENT else None

    def _walk(self, counter: Register, uses: _Uses, family: _Family, zero_at: int) -> tuple[Register, Linear]:
        """Makes a family's pointer. Also returns its origin: what it is when the counter is zero."""
        shift = zero_at * family.scale
        origin = Linear(None, 0, family.terms, -shift)
        if family.terms:
            origin = invariant(self._value(origin))
        known = self._function.register_count
        start = self._value(_offset_by(origin, invariant(self._initial_value(counter)), family.scale))
        pointer = (
            start
            if isinstance(start, Register) and start.number >= known
            else self._compute(self._before, Op.COPY, start)
        )
        for position in uses.steps:
            step = self._linear.step(self._body[position])
            assert step is not None
            distance = self._value(step.times(family.scale))
            self._replacements[position].append(Instruction(Op.ADD, pointer, [pointer, distance], self._origin))
        for position, (anchor, constant) in family.members.items():
            original = self._body[position]
            offset = GlobalAddress(BYTE_POINTER, anchor, constant + shift) if anchor else _pointer(constant + shift)
            operands: list[Value] = [pointer, offset]
            self._replacements[position] = [Instruction(Op.ADD, original.result, operands, original.origin)]
        return pointer, origin

    def _since_set(self, counter: Register) -> list[Instruction]:
        """The instructions from the one that sets the counter to the loop, if that is a short and straight way."""
        for position in range(len(self._lead_in) - 1, -1, -1):
            if self._lead_in[position].result is counter:
                return self._lead_in[position:]
            if self._lead_in[position].op is Op.LABEL:
                break
        return []

    def _initial_value(self, counter: Register) -> Value:
        way = self._since_set(counter)
        is_constant = len(way) > 0 and way[0].op is Op.COPY and isinstance(way[0].operands[0], Constant)
        return way[0].operands[0] if is_constant else counter

    def _may_be_read_later(self, counter: Register, uses: _Uses) -> bool:
        """Whether the counter may be live after the loop. One that is not set on the way in is, for the next entry."""
        way = self._since_set(counter)
        reads_on_way = sum([instruction.operands.count(counter) for instruction in way[1:]])
        return not way or self._reads[counter.number] > uses.reads + reads_on_way

    def _pointer_test(
        self, position: int, counter: Register, pointer: Register, origin: Linear, scale: int
    ) -> Instruction:
        original = self._body[position]
        relation, bound = _as_less_than(original, counter)
        limit = self._value(_offset_by(origin, bound, scale))
        test = Instruction(Op.BRANCH, None, [pointer, limit], original.origin, original.labels, relation)
        test.never_wraps = True  # The two are so close that their difference has the right sign.
        return test

    def _through_epilogue(self, body: list[Instruction]) -> list[Instruction]:
        """Sends every way out of the loop through the instructions that are to come after it."""
        if not self._exits:
            return body if body[-1].ends_flow() else body + self._after
        epilogue = self._function.new_label()
        for position, instruction in enumerate(body):
            if self._label_after in instruction.labels:
                redirected = body[position] = instruction.copy()
                redirected.labels = [epilogue if label == self._label_after else label for label in instruction.labels]
                redirected.is_nonnegative, redirected.never_wraps = instruction.is_nonnegative, instruction.never_wraps
        return [*body, Instruction(Op.LABEL, None, [], self._origin, [epilogue]), *self._after]

    def _has_invariant_sign_flip(self, branch: Instruction) -> bool:
        """Whether it is a signed comparison, which flips its operands' sign bits, and one operand is invariant."""
        type = branch.operands[0].type
        if branch.is_nonnegative or is_equality(branch.relation) or not (type is I32 or type is I16 or type is I8):
            return False
        a, b = branch.operands[0], branch.operands[1]
        are_registers = isinstance(a, Register) and isinstance(b, Register)
        return are_registers and (self._linear.is_invariant(a) or self._linear.is_invariant(b))

    def _with_sign_flip_hoisted(self, branch: Instruction) -> list[Instruction]:
        kept: list[Instruction] = []
        flipped: list[Value] = []
        for operand in branch.operands:
            type = operand.type
            assert isinstance(type, IntegerType)
            result = self._function.new_register(UNSIGNED[type.bits])
            is_hoisted = self._linear.is_invariant(operand)
            origin = branch.origin.moved() if is_hoisted else branch.origin
            flip = Instruction(Op.XOR, result, [operand, Constant(type, type.minimum)], origin)
            (self._before if is_hoisted else kept).append(flip)
            flipped.append(result)
        return [*kept, Instruction(Op.BRANCH, None, flipped, branch.origin, branch.labels, branch.relation)]

    def _value(self, form: Linear) -> Value:
        """Works out the terms and the constant before the loop."""
        total: Value | None = None
        for value, multiple in form.terms:
            if not isinstance(value, Register) or value.type.bits < 64:
                value = self._compute(self._before, Op.CONVERT if isinstance(value, Register) else Op.COPY, value)
            if multiple != 1:
                value = self._compute(self._before, Op.MULTIPLY, value, _pointer(multiple))
            total = value if total is None else self._compute(self._before, Op.ADD, total, value)
        if total is None:
            total = _pointer(form.constant)
        elif form.constant:
            total = self._compute(self._before, Op.ADD, total, _pointer(form.constant))
        return total

    def _compute(self, code: list[Instruction], op: Op, a: Value, b: Value | None = None) -> Register:
        result = self._function.new_register(BYTE_POINTER)
        code.append(Instruction(op, result, [a] if b is None else [a, b], self._origin))
        return result


def _join_family(families: dict[str, _Family], position: int, form: Linear) -> None:
    anchor = ""
    terms: list[tuple[Value, int]] = []
    for value, multiple in form.terms:
        if isinstance(value, GlobalAddress) and multiple == 1 and not anchor:
            anchor = value.name
        else:
            terms.append((value, multiple))
    constant = I64.wrap(form.constant)
    if abs(constant) < MAX_DISPLACEMENT:
        key = " ".join([str(form.scale), *[f"{multiple}*{_identity(value)}" for value, multiple in terms]])
        families.setdefault(key, _Family(form.scale, terms)).members[position] = (anchor, constant)


def _identity(value: Value) -> str:
    if isinstance(value, SlotAddress):
        return f"slot{value.slot.number}"
    return str(id(value))


def _as_less_than(test: Instruction, counter: Register) -> tuple[Relation, Linear]:
    """Restates a loop's test as `counter < bound`, or as `counter >= bound`."""
    relation, bound = test.relation, test.operands[1]
    if bound is counter:
        relation, bound = relations.mirrored(relation), test.operands[0]
    form = invariant(bound)
    if relation is Relation.LESS or relation is Relation.GREATER_EQUAL:
        return relation, form
    next_bound = Linear(None, 0, form.terms, form.constant + 1)
    return Relation.LESS if relation is Relation.LESS_EQUAL else Relation.GREATER_EQUAL, next_bound


def _offset_by(origin: Linear, index: Linear, scale: int) -> Linear:
    scaled = index.times(scale)
    return Linear(None, 0, scaled.terms + origin.terms, scaled.constant + origin.constant)


def _is_free(instruction: Instruction) -> bool:
    """Whether it would be folded into an operand anyway."""
    if instruction.op is Op.CONVERT:
        return is_zero_extension(instruction)
    last = instruction.operands[-1]
    is_displacement = isinstance(last, Constant) or isinstance(last, GlobalAddress)
    is_displacement = is_displacement or isinstance(instruction.operands[0], GlobalAddress)
    return instruction.op is Op.ADD and last.type.bits == 64 and is_displacement


def _pointer(value: int) -> Constant:
    return values.number(BYTE_POINTER, value)
