"""Finds a loop's counters, and the values that are linear in one of them."""

from __future__ import annotations

from typing import Final

from cix.ir.instructions import Instruction, Op
from cix.ir.values import I64, Constant, GlobalAddress, Register, SlotAddress, Value
from cix.semantics.types import IntegerType

_MAX_TERMS: Final = 4


class Linear:
    """`scale` times the counter, plus multiples of values that the loop does not change, plus a constant.

    It is exact for a narrow type, and holds modulo 2**64 for a wide one.
    """

    def __init__(self, counter: Counter | None, scale: int, terms: list[tuple[Value, int]], constant: int) -> None:
        self.counter: Final = counter
        self.scale: Final = scale
        self.terms: Final = terms
        self.constant: Final = constant
        # It speaks of the counter as that is after this many of its steps in the code.
        self.steps_before: Final[int] = 0 if counter is None else counter.steps_seen

    def times(self, factor: int) -> Linear:
        # Unwrapped, the numbers would grow with every multiplication of a long run.
        terms = [(value, I64.wrap(multiple * factor)) for value, multiple in self.terms]
        return Linear(self.counter, I64.wrap(self.scale * factor), terms, I64.wrap(self.constant * factor))

    def plus(self, other: Linear) -> Linear | None:
        if self.counter is not None and other.counter is not None and self.counter is not other.counter:
            return None
        if len(self.terms) + len(other.terms) > _MAX_TERMS:
            return None
        counter = self.counter or other.counter
        return Linear(counter, self.scale + other.scale, self.terms + other.terms, self.constant + other.constant)


class Counter:
    """A narrow register that the loop changes only by amounts that stay the same, and that never wraps."""

    def __init__(self, register: Register) -> None:
        self.register: Final = register
        self.steps_seen = 0


class LinearValues:
    """The counters and the linear values in the `body` of an innermost loop.

    `assignments` counts those of the whole function, by register number.
    """

    def __init__(self, body: list[Instruction], assignments: list[int]) -> None:
        self._changed: Final = {instruction.result for instruction in body if instruction.result is not None}
        self.counters: Final = {register: Counter(register) for register in self._find_counters(body)}
        # What the instruction at each of these positions in the body computes.
        self.derived: Final[dict[int, Linear]] = {}
        self._forms: Final[dict[Register, Linear]] = {}
        for position, instruction in enumerate(body if self.counters else []):
            result = instruction.result
            if result is None:
                continue
            if result in self.counters:
                self.counters[result].steps_seen += 1
            elif assignments[result.number] == 1 and (result.type.bits == 64 or instruction.never_wraps):
                form = self._computed(instruction) if isinstance(result.type, IntegerType) else None
                if form is not None and form.counter is not None:
                    self.derived[position] = self._forms[result] = form

    def is_invariant(self, value: Value) -> bool:
        return not isinstance(value, Register) or value not in self._changed

    def step(self, instruction: Instruction) -> Linear | None:
        """What the instruction adds to its own result, if that is the same each time."""
        op, operands = instruction.op, instruction.operands
        if (op is not Op.ADD and op is not Op.SUBTRACT) or operands[0] is not instruction.result:
            return None
        if not instruction.never_wraps or not self.is_invariant(operands[1]):
            return None
        return invariant(operands[1]).times(1 if op is Op.ADD else -1)

    def _find_counters(self, body: list[Instruction]) -> list[Register]:
        qualifies: dict[Register, bool] = {}
        for instruction in body:
            result = instruction.result
            if result is not None and result.type.bits < 64:
                qualifies[result] = qualifies.get(result, True) and self.step(instruction) is not None
        return [register for register, is_counter in qualifies.items() if is_counter]

    def _computed(self, instruction: Instruction) -> Linear | None:
        op = instruction.op
        if op is Op.CONVERT or op is Op.COPY:
            return self._form(instruction.operands[0])
        if op is not Op.ADD and op is not Op.SUBTRACT and op is not Op.MULTIPLY and op is not Op.SHIFT_LEFT:
            return None
        a, b = self._form(instruction.operands[0]), self._form(instruction.operands[1])
        if a is None or b is None:
            return None
        if op is Op.ADD or op is Op.SUBTRACT:
            return a.plus(b if op is Op.ADD else b.times(-1))
        if not isinstance(instruction.operands[1], Constant):
            return None
        return a.times(b.constant if op is Op.MULTIPLY else 1 << b.constant % 64)

    def _form(self, value: Value) -> Linear | None:
        if not isinstance(value.type, IntegerType):
            return None
        if not isinstance(value, Register) or value not in self._changed:
            return invariant(value)
        if value in self.counters:
            return Linear(self.counters[value], 1, [], 0)
        form = self._forms.get(value)
        is_current = form is not None and form.counter is not None and form.steps_before == form.counter.steps_seen
        return form if is_current else None


def invariant(value: Value) -> Linear:
    if isinstance(value, Constant):
        return Linear(None, 0, [], int(value.value))
    if isinstance(value, GlobalAddress):
        return Linear(None, 0, [(GlobalAddress(value.type, value.name), 1)], value.offset)
    if isinstance(value, SlotAddress):
        return Linear(None, 0, [(SlotAddress(value.type, value.slot), 1)], value.offset)
    return Linear(None, 0, [(value, 1)], 0)
