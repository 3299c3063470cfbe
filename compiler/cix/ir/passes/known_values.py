"""Value numbers: which registers hold the same value at a point, and how that value was computed."""

from __future__ import annotations

from typing import Final

from cix.ir.analysis.cfg import Block, ScopedFacts
from cix.ir.analysis.usage import bulk_of
from cix.ir.instructions import Instruction, Op
from cix.ir.values import Constant, GlobalAddress, Register, SlotAddress, Value


class Known:
    """One value. Its `holder` is a constant, an address, or a register that has held it."""

    def __init__(self, number: int, holder: Value) -> None:
        self.number: Final = number
        self.holder = holder
        # The instruction that computed it, and the values of that instruction's operands.
        self.source: Instruction | None = None
        self.first: Known | None = None
        self.second: Known | None = None


class KnownValues:
    """Follows a walk of the blocks in dominator order."""

    def __init__(self, register_count: int) -> None:
        self._contents: Final[ScopedFacts[Known]] = ScopedFacts(register_count)
        self._fixed: Final[dict[tuple[str, object, int], Known]] = {}
        self._count = 0

    def enter(self, block: Block) -> None:
        self._contents.enter(block)

    def of(self, value: Value) -> Known:
        if isinstance(value, Register):
            return self._contents.get(value) or self.assign_unknown(value)
        key = _key(value)
        known = self._fixed.get(key)
        if known is None:
            known = self._fixed[key] = self._new(value)
        return known

    def assign(self, register: Register, known: Known) -> None:
        if self.holder(known) is None:
            known.holder = register
        self._contents.set(register, known)

    def assign_unknown(self, register: Register) -> Known:
        known = self._new(register)
        self._contents.set(register, known)
        return known

    def holder(self, known: Known | None) -> Value | None:
        """An operand that has this value here, if one is known and is cheap to repeat."""
        if known is None:
            return None
        holder = known.holder
        if isinstance(holder, Register):
            return holder if self._contents.get(holder) is known else None
        return None if bulk_of(holder) else holder

    def best(self, register: Register) -> Value:
        """The constant that the register holds, or else the register that first held its value."""
        known = self.of(register)
        if self.holder(known) is None:
            known.holder = register
        return known.holder

    def source(self, value: Value, op: Op) -> Instruction | None:
        """An `op` instruction that would compute the value here, if that is how it came about."""
        known = self._contents.get(value) if isinstance(value, Register) else None
        if known is None or known.source is None or known.source.op is not op:
            return None
        first, second = self.holder(known.first), self.holder(known.second)
        if first is None or (second is None and known.second is not None):
            return None
        source = known.source.copy()
        source.operands = [first] if second is None else [first, second]
        return source

    def _new(self, holder: Value) -> Known:
        self._count += 1
        return Known(self._count, holder)


def _key(value: Value) -> tuple[str, object, int]:
    if isinstance(value, Constant):
        # As numbers, 0.0 and -0.0 are equal.
        return value.type.spelling, value.value if isinstance(value.value, int) else repr(value.value), 0
    if isinstance(value, SlotAddress):
        return "slot", value.slot.number, value.offset
    if isinstance(value, GlobalAddress):
        return "global", value.name, value.offset
    return "other", value, 0
