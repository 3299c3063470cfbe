"""Integer operators. The machine's are unsigned, so signed division, shifts and widening are built from them.

Every sequence writes its result last, since the result's home may also be an operand's.
"""

from __future__ import annotations

from typing import Final

from cix.ir.instructions import Instruction, Op
from cix.semantics.types import IntegerType
from cix.targets.ironarc.codegen.conditions import Conditions
from cix.targets.ironarc.codegen.folding import is_zero_extension
from cix.targets.ironarc.codegen.operands import EAX, EBX, ONE, ZERO, Number, Operand
from cix.targets.ironarc.codegen.writer import Writer

_MNEMONICS: Final = {
    Op.ADD: "addl",
    Op.SUBTRACT: "subl",
    Op.MULTIPLY: "multl",
    Op.DIVIDE: "divl",
    Op.REMAINDER: "modl",
    Op.AND: "bwandl",
    Op.OR: "bworl",
    Op.XOR: "bwxorl",
    Op.SHIFT_LEFT: "lshiftl",
    Op.SHIFT_RIGHT: "rshiftl",
}


class Arithmetic:
    def __init__(self, writer: Writer, conditions: Conditions, optimize: bool) -> None:
        self._writer: Final = writer
        self._conditions: Final = conditions
        self._optimize: Final = optimize

    def unary(self, instruction: Instruction, a: Operand, result: Operand) -> None:
        size = instruction.operands[0].type.bits >> 3
        if instruction.op is Op.NEGATE:
            self._writer.emit("subl", size, ZERO, a, result)
        elif instruction.op is Op.COMPLEMENT:
            self._writer.emit("bwnotl", size, a, result)
        else:
            self._convert(instruction, a, size, result)

    def binary(self, instruction: Instruction, a: Operand, b: Operand, result: Operand) -> None:
        op, type = instruction.op, instruction.operands[0].type
        size = type.bits >> 3
        is_signed = isinstance(type, IntegerType) and type.signed and not instruction.is_nonnegative
        if is_signed and (op is Op.DIVIDE or op is Op.REMAINDER):
            self._divide(_MNEMONICS[op], a, b, size, result)
        elif is_signed and op is Op.SHIFT_RIGHT:
            self._shift_right(a, b, size, result)
        elif isinstance(b, Number) and (op is Op.ADD or op is Op.SUBTRACT):
            self._add(a, b.value if op is Op.ADD else -b.value, size, result)
        elif isinstance(b, Number) and (op is Op.SHIFT_LEFT or op is Op.SHIFT_RIGHT):
            self._writer.emit(_MNEMONICS[op], size, a, Number(b.value % 64), result)
        else:  # A shift looks at only six bits of its count, so it may read the count at any size.
            self._writer.emit(_MNEMONICS[op], size, a, b, result)

    def _add(self, a: Operand, amount: int, size: int, result: Operand) -> None:
        half = 1 << 8 * size - 1
        amount = (amount + half) % (2 * half) - half
        if abs(amount) == 1:
            self._writer.emit("incl" if amount > 0 else "decl", size, a, result)
        else:
            self._writer.emit("addl" if amount >= 0 else "subl", size, a, Number(abs(amount)), result)

    def _convert(self, instruction: Instruction, a: Operand, size: int, result: Operand) -> None:
        assert instruction.result is not None
        writer = self._writer
        result_size = instruction.result.type.bits >> 3
        if result_size < size:
            writer.emit("mov", result_size, a, result)
        elif not is_zero_extension(instruction):
            sign = Number(1 << 8 * size - 1)
            writer.emit("bwxorl", size, a, sign, EAX)
            writer.emit("subl", result_size, EAX, sign, result)
        elif result.is_register or result_size == size:
            writer.move(size, a, result)
        elif a.is_register:
            writer.move(result_size, a, result)
        else:
            writer.move(size, a, EAX)
            writer.move(result_size, EAX, result)

    def _shift_right(self, a: Operand, count: Operand, size: int, result: Operand) -> None:
        writer, top = self._writer, 8 * size - 1
        if isinstance(count, Number):
            distance = min(count.value % 64, top)
            writer.emit("bwxorl", size, a, Number(1 << top), EAX)
            writer.emit("rshiftl", size, EAX, Number(distance), EAX)
            writer.emit("subl", size, EAX, Number(1 << top - distance), result)
            return
        self._sign_mask(a, size, EBX)
        writer.emit("bwxorl", size, a, EBX, EAX)
        writer.emit("rshiftl", size, EAX, count, EAX)
        writer.emit("bwxorl", size, EAX, EBX, result)

    def _divide(self, mnemonic: str, a: Operand, b: Operand, size: int, result: Operand) -> None:
        """Emits a signed division or remainder. Optimised code takes a short cut if neither operand is negative."""
        writer = self._writer
        if not self._optimize:
            self._divide_magnitudes(mnemonic, a, b, size, result)
            return
        unsigned, done = writer.new_label(), writer.new_label()
        only_a_has_sign = isinstance(b, Number) and b.value > 0
        if not only_a_has_sign:
            writer.emit("bworl", size, a, b, EAX)
        is_negative = self._conditions.is_negative(a if only_a_has_sign else EAX, size)
        self._conditions.jump(is_negative.opposite(), unsigned, comment="nothing is negative")
        if only_a_has_sign:
            writer.emit("subl", size, ZERO, a, EAX)
            writer.emit(mnemonic, size, EAX, b, EAX)
            writer.emit("subl", size, ZERO, EAX, result)
        else:
            self._divide_magnitudes(mnemonic, a, b, size, result)
        writer.jump(done)
        writer.define_label(unsigned)
        writer.emit(mnemonic, size, a, b, result)
        writer.define_label(done)

    def _divide_magnitudes(self, mnemonic: str, a: Operand, b: Operand, size: int, result: Operand) -> None:
        self._writer.emit(mnemonic, size, self._magnitude(a, size, EAX), self._magnitude(b, size, EBX), EAX)
        if mnemonic == "divl" and not (isinstance(b, Number) and b.value >= 0):
            self._writer.emit("bwxorl", size, a, b, EBX)
            a = EBX
        self._sign(a, size, EBX)
        self._writer.emit("multl", size, EAX, EBX, result)

    def _magnitude(self, a: Operand, size: int, scratch: Operand) -> Operand:
        if isinstance(a, Number):
            return Number(abs(a.value))
        self._sign(a, size, scratch)
        self._writer.emit("multl", size, a, scratch, scratch)
        return scratch

    def _sign(self, a: Operand, size: int, scratch: Operand) -> None:
        """Puts -1 in `scratch` if `a` is negative, and otherwise 1."""
        self._sign_mask(a, size, scratch)
        self._writer.emit("bworl", size, scratch, ONE, scratch)

    def _sign_mask(self, a: Operand, size: int, scratch: Operand) -> None:
        """Puts -1 in `scratch` if `a` is negative, and otherwise 0."""
        self._writer.emit("rshiftl", size, a, Number(8 * size - 1), scratch)
        self._writer.emit("subl", size, ZERO, scratch, scratch)
