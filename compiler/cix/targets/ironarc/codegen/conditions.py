"""Comparisons, in as few steps as the machine allows.

`cmp` takes three steps, and knows no sign. But eflags is a register like any other: the 64-bit difference of
two narrow values has all its top bits set exactly when it is negative, so one `subl` into eflags compares them.
"""

from __future__ import annotations

from typing import Final

from cix.ir.instructions import Instruction, Op, Relation
from cix.ir.values import Constant
from cix.semantics.types import IntegerType
from cix.targets.ironarc.codegen.operands import EAX, EBX, EFLAGS, ONE, ZERO, Number, Operand
from cix.targets.ironarc.codegen.writer import Writer


class Flags:
    """How eflags says that a condition holds: `bit` is set, or is clear if `negated`."""

    def __init__(self, jump_if_set: str, jump_if_clear: str, bit: int, negated: bool = False) -> None:
        self.jump_if_set: Final = jump_if_set
        self.jump_if_clear: Final = jump_if_clear
        self.bit: Final = bit
        self.negated: Final = negated

    def opposite(self) -> Flags:
        return Flags(self.jump_if_set, self.jump_if_clear, self.bit, not self.negated)

    def jump(self) -> str:
        return self.jump_if_clear if self.negated else self.jump_if_set


_EQUAL: Final = Flags("je", "jne", 62)
_LESS: Final = Flags("jlt", "jgte", 61)
_GREATER: Final = Flags("jgt", "jlte", 60)
_AFTER_CMP: Final = {
    Relation.EQUAL: _EQUAL,
    Relation.NOT_EQUAL: _EQUAL.opposite(),
    Relation.LESS: _LESS,
    Relation.GREATER_EQUAL: _LESS.opposite(),
    Relation.GREATER: _GREATER,
    Relation.LESS_EQUAL: _GREATER.opposite(),
}
# The top three bits are alike. `jne` is the only jump that is taken when a bit is clear.
_NEGATIVE: Final = Flags("jlt", "jne", 63)
_MINUS_ONE: Final = Flags("je", "jne", 63)


def is_equality(relation: Relation) -> bool:
    return relation is Relation.EQUAL or relation is Relation.NOT_EQUAL


def may_set_flags(instruction: Instruction) -> bool:
    op = instruction.op
    if op is Op.DIVIDE or op is Op.REMAINDER:
        return not instruction.is_nonnegative
    return op is Op.BRANCH or op is Op.COMPARE or op is Op.SWITCH


def uses_stack(instruction: Instruction) -> bool:
    """Whether even optimised code needs `cmp` for it."""
    if (instruction.op is not Op.BRANCH and instruction.op is not Op.COMPARE) or instruction.is_nonnegative:
        return False
    a, b = instruction.operands[0], instruction.operands[1]
    if a.type.bits < 64 or instruction.never_wraps or isinstance(a, Constant) or isinstance(b, Constant):
        return False
    return not is_equality(instruction.relation)


def operands_wanting_registers(instruction: Instruction) -> int:
    """How many operands of a comparison are read at 64 bits, which a narrow one in memory cannot be."""
    type, b = instruction.operands[0].type, instruction.operands[1]
    assert isinstance(type, IntegerType)
    if type.bits == 64:
        return 0
    relation = instruction.relation
    against_zero = isinstance(b, Constant) and b.value == 0
    if is_equality(relation):
        return 1 if against_zero and instruction.op is Op.BRANCH else 0
    if instruction.is_nonnegative or not type.signed:
        return 2
    return 1 if against_zero and (relation is Relation.LESS or relation is Relation.GREATER_EQUAL) else 0


class Conditions:
    """Emits comparisons of `a` with `b`, and the jumps on them.

    `a` may pass through eax, and `b` through ebx. `is_nonnegative` says that neither has its top bit set.
    """

    def __init__(self, writer: Writer, optimize: bool) -> None:
        self._writer: Final = writer
        self._optimize: Final = optimize

    def test(
        self, relation: Relation, a: Operand, b: Operand, type: IntegerType, is_nonnegative: bool = False
    ) -> Flags:
        size = type.bits >> 3
        if not self._optimize:
            return self._compare(relation, a, b, type)
        if is_equality(relation):
            flags = self._is_zero(self._difference(a, b, size), size)
            return flags if relation is Relation.EQUAL else flags.opposite()
        if size == 8 and not (is_nonnegative or isinstance(a, Number) or isinstance(b, Number)):
            return self._compare(relation, a, b, type)
        if relation is Relation.GREATER or relation is Relation.LESS_EQUAL:
            a, b = b, a
        flags = self._is_less(a, b, type, is_nonnegative)
        return flags if relation is Relation.LESS or relation is Relation.GREATER else flags.opposite()

    def test_difference(self, relation: Relation, a: Operand, b: Operand) -> Flags:
        """Tests for LESS or GREATER_EQUAL by subtracting, where two wide values are less than 2**61 apart."""
        if a is not EFLAGS or not (isinstance(b, Number) and b.value == 0):
            self._writer.emit("subl", 8, a, b, EFLAGS)
        return _NEGATIVE if relation is Relation.LESS else _NEGATIVE.opposite()

    def is_negative(self, a: Operand, size: int) -> Flags:
        if size == 8:
            self._writer.emit("rshiftl", 8, a, ONE, EFLAGS)
        else:
            self._writer.emit("lshiftl", 8, self._wide(a, size, EAX), Number(63 - 8 * size), EFLAGS)
        return _EQUAL

    def jump(self, flags: Flags, label: int, is_likely: bool = True, comment: str = "") -> None:
        """Jumps if the flags hold.

        A jump costs one step if taken and five if not, so an unlikely one is turned round to skip a `jmp`.
        """
        if is_likely:
            self._writer.jump(label, flags.jump(), comment and f"if {comment}")
            return
        past = self._writer.new_label()
        self._writer.jump(past, flags.opposite().jump(), comment and f"unless {comment}")
        self._writer.jump(label)
        self._writer.define_label(past)

    def truth(self, instruction: Instruction, a: Operand, b: Operand, result: Operand) -> None:
        """Emits a COMPARE, which leaves 0 or 1 in `result`."""
        writer, relation, type = self._writer, instruction.relation, instruction.operands[0].type
        assert isinstance(type, IntegerType)
        size = type.bits >> 3
        if self._optimize and is_equality(relation):
            difference = self._difference(a, b, size)
            truth = result if result.is_register or size == 4 else EAX
            if relation is Relation.EQUAL:
                writer.emit("lnotl", size, difference, truth)
            else:
                writer.emit("landl", size, difference, ONE, truth)
            writer.move(4, truth, result)
            return
        flags = self.test(relation, a, b, type, instruction.is_nonnegative)
        truth = result if result.is_register and flags.bit == 63 and not flags.negated else EAX
        writer.emit("rshiftl", 8, EFLAGS, Number(flags.bit), truth)
        if flags.bit != 63:
            truth = EAX if flags.negated else result
            writer.emit("bwandl", 4, EAX, ONE, truth)
        if flags.negated:
            writer.emit("lnotl", 4, truth, result)
        else:
            writer.move(4, truth, result)

    def _compare(self, relation: Relation, a: Operand, b: Operand, type: IntegerType) -> Flags:
        size = type.bits >> 3
        if not is_equality(relation):
            a, b = self._unsigned(a, type, EAX), self._unsigned(b, type, EBX)
        self._writer.emit("push", size, a)
        self._writer.emit("push", size, b)
        self._writer.emit("cmp", size)
        return _AFTER_CMP[relation]

    def _is_zero(self, a: Operand, size: int) -> Flags:
        if size < 8:
            self._writer.emit("decl", 8, self._wide(a, size, EAX), EFLAGS)
            return _MINUS_ONE
        self._writer.emit("lnotl", 8, a, EAX)
        self._writer.emit("lshiftl", 8, EAX, Number(62), EFLAGS)
        return _EQUAL

    def _is_less(self, a: Operand, b: Operand, type: IntegerType, is_nonnegative: bool) -> Flags:
        size = type.bits >> 3
        if type.signed and isinstance(b, Number) and b.value == 0:
            return self.is_negative(a, size)
        if size < 8:
            if type.signed and not is_nonnegative:
                a, b = self._unsigned(a, type, EAX), self._unsigned(b, type, EBX)
            self._writer.emit("subl", 8, self._wide(a, size, EAX), self._wide(b, size, EBX), EFLAGS)
            return _NEGATIVE
        if is_nonnegative:
            self._writer.emit("subl", 8, a, b, EAX)
            return self.is_negative(EAX, 8)
        if isinstance(b, Number):
            return self._is_below(a, b.value, type)
        assert isinstance(a, Number)
        if a.value == type.maximum:
            return self._is_below(b, type.minimum, type)
        return self._is_below(b, a.value + 1, type).opposite()

    def _is_below(self, a: Operand, limit: int, type: IntegerType) -> Flags:
        """Tests a wide value by dividing: a difference may wrap, but a quotient is zero exactly below the divisor."""
        divisor = limit - type.minimum
        if divisor == 0:
            self._writer.move(8, ZERO, EFLAGS)
            return _NEGATIVE
        self._writer.emit("divl", 8, self._unsigned(a, type, EAX), Number(divisor), EAX)
        # From a divisor of 4 up, the quotient leaves its top two bits clear, as a narrow value does.
        return self._is_zero(EAX, 4 if divisor >= 4 else 8)

    def _difference(self, a: Operand, b: Operand, size: int) -> Operand:
        """A value that is zero exactly if the two are equal."""
        if isinstance(b, Number) and b.value == 0:
            return a
        self._writer.emit("bwxorl", size, a, b, EAX)
        return EAX

    def _unsigned(self, a: Operand, type: IntegerType, scratch: Operand) -> Operand:
        """Flips a signed operand's sign bit, which turns the signed order into the unsigned one."""
        if not type.signed:
            return a
        if isinstance(a, Number):
            return Number(a.value - type.minimum)
        self._writer.emit("bwxorl", type.bits >> 3, a, Number(-type.minimum), scratch)
        return scratch

    def _wide(self, a: Operand, size: int, scratch: Operand) -> Operand:
        if a.is_register or isinstance(a, Number):
            return a
        self._writer.move(size, a, scratch)
        return scratch
