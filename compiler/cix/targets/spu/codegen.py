"""Code for the integer SPU.

RAX is the first free cell, RBX the frame's base and RCX the address in use. Registers hold only addresses,
because one that holds 57005 cannot be pushed. The machine cannot copy or swap the top of its stack, so the
free cell at RAX does that. A `uint` is held as the `int` with the same bits.
"""

from __future__ import annotations

from typing import Final

from cix.ir.instructions import Function, Instruction, Op, Relation
from cix.ir.values import I32, U32, FunctionAddress, GlobalAddress
from cix.semantics.types import IntegerType
from cix.targets.listing import Line
from cix.targets.stack.codegen import Generator, integer_constant, needs_wrapping
from cix.targets.stack.legalize import exponent_of

# The machine takes the top of the stack as the left side, so each jump is its relation's mirror image.
_JUMPS: Final = {
    Relation.EQUAL: "JE",
    Relation.NOT_EQUAL: "JNE",
    Relation.LESS: "JA",
    Relation.LESS_EQUAL: "JAE",
    Relation.GREATER: "JB",
    Relation.GREATER_EQUAL: "JBE",
}
_WRAPPING: Final = {Op.ADD: "ADD", Op.SUBTRACT: "SUB", Op.MULTIPLY: "MUL"}
_BITWISE: Final = {Op.AND: "@bit_and", Op.OR: "@bit_or", Op.XOR: "@bit_xor"}
_DUPLICATE: Final = ["POPM [RAX]", "PUSHM [RAX]", "PUSHM [RAX]"]
_FLIP_SIGN: Final = [f"PUSH {I32.minimum}", "ADD"]


class IntegerGenerator(Generator):
    def __init__(self, function: Function, optimize: bool) -> None:
        super().__init__(function, optimize)
        # The cell of the frame that RCX is known to point at, or 0.
        self._selected = 0

    def define(self, label: str) -> None:
        self.lines.append(Line(": " + label, self.origin))
        self._selected = 0

    def jump(self, label: str) -> None:
        self.emit("JMP " + label)

    def branch(self, comparison: Instruction, label: str) -> None:
        relation, constant = comparison.relation, integer_constant(comparison)
        if relation is Relation.EQUAL or relation is Relation.NOT_EQUAL or not _may_set_top_bit(comparison):
            self.push_withheld(comparison)
        elif constant is not None:
            # Flipping the sign bits turns unsigned order into signed order.
            self.emit_all(_FLIP_SIGN)
            self.push_number(constant + I32.minimum)
        else:
            self.emit_all([*_FLIP_SIGN, "POPM [RAX]", *_FLIP_SIGN, "PUSHM [RAX]"])
        self.emit(f"{_JUMPS[relation]} {label}")

    def call(self, label: str) -> None:
        self.emit("CALL " + label)
        self._selected = 0

    def enter(self) -> None:
        self.emit(f"PUSH {self.frame.size}", "the frame's size")
        self.call_routine("enter_scope")

    def leave(self) -> None:
        self.call_routine("exit_scope")
        self.emit("RET")

    def trap(self, cause: str) -> None:
        self.emit_all(["PUSH 0", "PUSH 0"])
        self.emit_stop("DIV", cause)

    def halt(self) -> None:
        self.emit("HLT")

    def placeholder(self) -> str:
        return "IN"

    def drop(self) -> None:
        self.emit("POP")

    def push_number(self, value: int | float) -> None:
        self.emit(f"PUSH {I32.wrap(int(value))}")

    def push_symbol(self, symbol: GlobalAddress | FunctionAddress) -> None:
        self.emit_reference("PUSH {}", symbol)

    def push_frame_address(self, offset: int, comment: str) -> None:
        self.emit("PUSHR RBX")
        self.emit(f"PUSH {I32.wrap(offset)}", comment)
        self.emit("ADD")

    def access_frame(self, store: bool, offset: int, comment: str) -> None:
        if not self.optimize:
            # Easier to read, and two steps longer.
            self.emit(f"PUSH {I32.wrap(offset)}", comment)
            self.call_routine("set_local" if store else "get_local")
            return
        if offset == 0 or offset != self._selected:
            self.push_frame_address(offset, "")
            self.emit("POPR RCX")
            self._selected = offset
        self.emit("POPM [RCX]" if store else "PUSHM [RCX]", comment)

    def access_global(self, store: bool, address: GlobalAddress) -> None:
        self.push_symbol(address)
        self.access_pointee(store, 0)

    def access_pointee(self, store: bool, offset: int) -> None:
        self._select_pointee(offset)
        self.emit("POPM [RCX]" if store else "PUSHM [RCX]")

    def store_through_pointer_below(self, offset: int) -> None:
        self.emit("POPM [RAX]")
        self._select_pointee(offset)
        self.emit_all(["PUSHM [RAX]", "POPM [RCX]"])

    def compute(self, instruction: Instruction) -> None:
        op = instruction.op
        if op is Op.OUT:
            self.emit_all(["OUT", "POP"])
            return
        type = None if instruction.result is None else instruction.result.type
        source = instruction.operands[0].type if instruction.operands else None
        if not isinstance(type, IntegerType) or not isinstance(source, IntegerType):
            raise self.lacking(instruction)
        if op in _WRAPPING:
            self.emit(_WRAPPING[op])
            if not instruction.never_wraps:
                self._wrap(type)
        elif op is Op.CONVERT:
            if needs_wrapping(instruction, source, type):
                self._wrap(type)
        elif op is Op.DIVIDE or op is Op.REMAINDER:
            self._divide(instruction, type)
        elif op in _BITWISE:
            self._bitwise(instruction)
        elif op is Op.SHIFT_LEFT:
            self.call_function("@shift_left")
            self._wrap(type)
        elif op is Op.SHIFT_RIGHT:
            self._shift_right(instruction, type)
        elif op is not Op.SQRT:
            raise self.lacking(instruction)
        elif _may_set_top_bit(instruction):
            self.call_function("@root_unsigned")
        else:
            self.call_routine("root")

    def _select_pointee(self, offset: int) -> None:
        if offset != 0:
            self._apply("ADD", offset)
        self.emit("POPR RCX")
        self._selected = 0

    def _divide(self, instruction: Instruction, type: IntegerType) -> None:
        is_quotient, divisor = instruction.op is Op.DIVIDE, integer_constant(instruction)
        if _may_set_top_bit(instruction):
            self.push_withheld(instruction)
            self.call_function("@divide_unsigned" if is_quotient else "@remainder_unsigned")
        elif divisor is not None and divisor != -1:
            if is_quotient:
                self._apply("DIV", divisor)
            else:
                self.emit_all([*_DUPLICATE, f"PUSH {divisor}", "DIV", f"PUSH {divisor}", "MUL", "SUB"])
        else:
            self.push_withheld(instruction)
            if not is_quotient:
                self.call_routine("remainder")
            elif instruction.is_nonnegative or not type.signed:
                self.emit("DIV")
            else:
                self.call_routine("divide")
                self._wrap(type)

    def _bitwise(self, instruction: Instruction) -> None:
        if instruction.op is Op.AND:
            mask = integer_constant(instruction)
            if mask is not None and 0 < exponent_of(mask + 1) < 32:
                self._keep_low_bits(exponent_of(mask + 1))
                return
            self.push_withheld(instruction)
        self.call_function(_BITWISE[instruction.op])

    def _shift_right(self, instruction: Instruction, type: IntegerType) -> None:
        count = integer_constant(instruction)
        is_unsigned = _may_set_top_bit(instruction)
        if count is None or count == 31:
            self.push_withheld(instruction)
            self.call_function("@shift_right_unsigned" if is_unsigned else "@shift_right")
            return
        if is_unsigned or (type.signed and not instruction.is_nonnegative):
            # DIV rounds toward zero, so the bits that fall off are cleared first.
            self.emit_all(_DUPLICATE)
            self._keep_low_bits(count)
            self.emit("SUB")
        self._apply("DIV", 1 << count)
        if is_unsigned:
            self._keep_low_bits(32 - count)

    def _wrap(self, type: IntegerType) -> None:
        if type.bits < 32 and type.signed:
            self._extend_sign(type.bits)
        elif type.bits < 32:
            self._keep_low_bits(type.bits)

    def _keep_low_bits(self, bits: int) -> None:
        if bits == 1:
            # The factor is the most negative number, and that divided by itself is already 1.
            self._extend_sign(1)
            return
        self._apply("SUB", 1 << (bits - 1))
        self._extend_sign(bits)
        self._apply("ADD", 1 << (bits - 1))

    def _extend_sign(self, bits: int) -> None:
        self._apply("MUL", 1 << (32 - bits))
        self._apply("DIV", 1 << (32 - bits))

    def _apply(self, mnemonic: str, operand: int) -> None:
        self.push_number(operand)
        self.emit(mnemonic)


def _may_set_top_bit(instruction: Instruction) -> bool:
    """Whether an operand may be a `uint` that the machine would take for a negative number."""
    return instruction.operands[0].type is U32 and not instruction.is_nonnegative
