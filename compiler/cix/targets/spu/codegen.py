"""Code for the integer SPU.

RAX is the first free cell, RBX the frame's base and RCX the address in use. Registers hold only addresses,
because one that holds 57005 cannot be pushed. The machine cannot copy or swap the top of its stack, so a
scratch cell does that. A `uint` is held as the `int` with the same bits.
"""

from __future__ import annotations

from typing import Final

from cix.ir.instructions import Function, Instruction, Op, Relation
from cix.ir.values import I32, U32, FunctionAddress, Value
from cix.semantics.types import IntegerType
from cix.targets.listing import Line
from cix.targets.spu.instructions import MEMORY_CELLS
from cix.targets.spu.registers import BASE, BASE_CELL, FREE_CELL, SCRATCH_CELL, IntegerRegisters
from cix.targets.stack.codegen import Generator, integer_constant, needs_wrapping
from cix.targets.stack.legalize import exponent_of, legalize
from cix.targets.stack.loops import walk_pointers
from cix.targets.stack.operands import TOP, Sum
from cix.targets.stack.peephole import improve
from cix.targets.storage import Home, InFrame, InRegister

# The machine takes the top of the stack as the left side, so each jump is its relation's mirror image.
_JUMPS: Final = {
    Relation.EQUAL: "JE",
    Relation.NOT_EQUAL: "JNE",
    Relation.LESS: "JA",
    Relation.LESS_EQUAL: "JAE",
    Relation.GREATER: "JB",
    Relation.GREATER_EQUAL: "JBE",
}
_BITWISE: Final = {Op.AND: "@bit_and", Op.OR: "@bit_or", Op.XOR: "@bit_xor"}
_UNSIGNED: Final = {Op.DIVIDE: "@divide_unsigned", Op.REMAINDER: "@remainder_unsigned", Op.SQRT: "@root_unsigned"}
_FLIP_SIGN: Final = [f"PUSH {I32.minimum}", "ADD"]


class IntegerGenerator(Generator):
    def __init__(self, function: Function, optimize: bool) -> None:
        function = legalize(function, _support_for)
        if optimize:
            improve(function, divides_integers=True)
        walks = walk_pointers(function, addresses_wrap=True) if optimize else []
        super().__init__(function, optimize, IntegerRegisters(walks), walks)
        taken = self.allocation.busy
        self._borrows_base: Final = BASE in taken or BASE_CELL in taken
        self._scratch: Final = InRegister(SCRATCH_CELL if FREE_CELL in taken else FREE_CELL)
        # After the bank: a cell for the caller's RBX, and one for RBX to point at.
        self._callers_base: Final = InRegister(f"[{self.allocation.bank_cells + 1}]")
        self.fixed_cells = self.allocation.bank_cells + (2 if BASE_CELL in taken else 1 if BASE in taken else 0)
        # What RCX is known to point at, or "". A `*` starts what was reached through a pointer.
        self._selected = ""
        # The same for each label, as far as all the jumps to it so far agree.
        self._selected_at: Final[dict[str, str]] = {}

    def define(self, label: str) -> None:
        self.flush()
        last = self.lines[-1].text.strip() if self.lines else "RET"
        if last.startswith(":"):
            self.emit("JMP " + label, "the assembler refuses two labels in a row")
        if not last.startswith(("JMP ", "RET")):
            self._note_way_to(label)
        self.append(Line(": " + label, self.origin))
        self._selected = "" if label in self.loop_labels else self._selected_at.get(label, "")

    def jump(self, label: str) -> None:
        self.emit("JMP " + label)
        self._note_way_to(label)

    def branch(self, comparison: Instruction, label: str) -> None:
        relation, constant = comparison.relation, integer_constant(comparison)
        if relation is Relation.EQUAL or relation is Relation.NOT_EQUAL or not _may_set_top_bit(comparison):
            self.push_withheld(comparison)
        elif constant is not None:
            # Flipping the sign bits turns unsigned order into signed order.
            self.emit_all(_FLIP_SIGN)
            self.push_number(constant + I32.minimum)
        else:
            self.emit_all(_FLIP_SIGN)
            self.pop_home(self._scratch, "")
            self.emit_all(_FLIP_SIGN)
            self._push_home(self._scratch, "")
        self.emit(f"{_JUMPS[relation]} {label}")
        self._note_way_to(label)

    def call(self, label: str) -> None:
        self.emit("CALL " + label)
        self._selected = ""

    def enter(self) -> None:
        size = self.frame.size
        if not self.optimize:
            self.emit(f"PUSH {size}", "the frame's size")
            self.call_routine("enter_scope")
        elif self.allocation.has_frame:
            self.emit("PUSHR RAX", "a new frame")
            self.emit_all([f"PUSH {MEMORY_CELLS - size}", "JBE " + self.routine_label("stack_overflow")])
            self.emit_all(["PUSHR RBX", "POPM [RAX]", "PUSHR RAX", "POPR RBX"])
            self.emit_all(["PUSHR RAX", f"PUSH {size}", "ADD", "POPR RAX"])
        elif self._borrows_base:
            self.emit("PUSHR RBX")
            self.pop_home(self._callers_base, "the caller's frame")
            if BASE_CELL in self.allocation.busy:
                self.emit_all([f"PUSH {self.fixed_cells}", "POPR RBX"])

    def leave(self, instruction: Instruction) -> None:
        self.flush()
        if not self.optimize:
            self.call_routine("exit_scope")
        elif self.allocation.has_frame:
            self.emit_all(["PUSHR RBX", "POPR RAX", "PUSHM [RBX]", "POPR RBX"])
        elif self._borrows_base:
            self._push_home(self._callers_base, "the caller's frame")
            self.emit("POPR RBX")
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

    def push_function(self, function: FunctionAddress) -> None:
        self.emit_reference("PUSH {}", function)

    def push_frame_address(self, offset: int, comment: str) -> None:
        self.emit("PUSHR RBX")
        self.emit(f"PUSH {I32.wrap(offset)}", comment)
        self.emit("ADD")

    def push_sum(self, operand: Sum) -> None:
        if operand.home is not None:
            self._push_home(operand.home, operand.comment)
        if operand.symbol:
            self.emit_reference("PUSH {}", operand.address())
        elif operand.offset or not operand.has_base():
            self.push_number(operand.offset)
        if operand.has_base() and operand.has_displacement():
            self.emit("ADD")

    def pop_home(self, home: Home, comment: str) -> None:
        self._access_home(True, home, comment)
        if self._selected.startswith("*"):
            self._selected = ""

    def scratch_for(self, value: Value) -> Home:
        return self._scratch

    def access(self, store: bool, address: Sum) -> None:
        home, register = address.home, "RCX"
        if isinstance(home, InRegister) and home.name == BASE and not address.has_displacement():
            register = BASE
        else:
            wanted = "" if address.is_on_stack else f"*{_name_of(home)} {address.offset} {address.symbol}"
            if not wanted or wanted != self._selected:
                self.push_sum(address)
                self._select(wanted)
        self.emit(f"{'POPM' if store else 'PUSHM'} [{register}]")

    def store_through_pointer_below(self, offset: int) -> None:
        self.emit("POPM [RAX]")
        self.push_sum(TOP.moved(offset))
        self._select("")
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
        if op is Op.ADD or op is Op.SUBTRACT or op is Op.MULTIPLY:
            if op is Op.MULTIPLY:
                self.emit("MUL")
            else:
                self.add(op is Op.SUBTRACT, "ADD" if op is Op.ADD else "SUB")
            if not instruction.never_wraps:
                self._wrap(type)
        elif op is Op.CONVERT:
            if needs_wrapping(instruction, source, type):
                self._wrap(type)
        elif op is Op.DIVIDE or op is Op.REMAINDER:
            self._divide(instruction, type)
        elif op is Op.AND:
            self._keep_low_bits(_mask_width(instruction))
        elif op is Op.SHIFT_RIGHT:
            self._shift_right(instruction, type)
        elif op is Op.SQRT:
            self.call_routine("root")
        else:
            raise self.lacking(instruction)

    def _note_way_to(self, label: str) -> None:
        if self._selected_at.setdefault(label, self._selected) != self._selected:
            self._selected_at[label] = ""

    def _push_home(self, home: Home, comment: str) -> None:
        self._access_home(False, home, comment)

    def _access_home(self, store: bool, home: Home, comment: str) -> None:
        self.flush()
        name = _name_of(home)
        if isinstance(home, InFrame) and not self.optimize:
            # Easier to read, and two steps longer.
            self.emit(f"PUSH {I32.wrap(home.offset)}", comment)
            self.call_routine("set_local" if store else "get_local")
        elif name == BASE:
            self.emit("POPR RBX" if store else "PUSHR RBX", comment)
        elif name in (FREE_CELL, BASE_CELL):
            self.emit(("POPM " if store else "PUSHM ") + name, comment)
        else:
            if name != self._selected:
                if isinstance(home, InFrame):
                    self.push_frame_address(home.offset, "")
                else:
                    self.emit("PUSH " + name.strip("[]"))
                self._select(name)
            self.emit("POPM [RCX]" if store else "PUSHM [RCX]", comment)

    def _select(self, name: str) -> None:
        self.emit("POPR RCX")
        self._selected = name

    def _duplicate(self) -> None:
        top = self.take()
        if top.is_on_stack or top.has_displacement():
            self.push_sum(top)
            self.pop_home(self._scratch, "")
            top = Sum(self._scratch)
        self.push_sum(top)
        self.push_sum(top)

    def _divide(self, instruction: Instruction, type: IntegerType) -> None:
        divisor = integer_constant(instruction)
        if instruction.op is Op.DIVIDE:
            self.push_withheld(instruction)
            if instruction.is_nonnegative or not type.signed or (divisor is not None and divisor != -1):
                self.emit("DIV")
            else:
                self.call_routine("divide")
                self._wrap(type)
        elif divisor is not None and divisor != -1:
            self._duplicate()
            self._apply("DIV", divisor)
            self._apply("MUL", divisor)
            self.emit("SUB")
        else:
            assert not self.optimize, "the routine takes the free cell, where a variable may be"
            self.push_withheld(instruction)
            self.call_routine("remainder")

    def _shift_right(self, instruction: Instruction, type: IntegerType) -> None:
        count, is_unsigned = integer_constant(instruction), _may_set_top_bit(instruction)
        assert count is not None
        if is_unsigned or (type.signed and not instruction.is_nonnegative):
            # DIV rounds toward zero, so the bits that fall off are cleared first.
            self._duplicate()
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


def _support_for(instruction: Instruction) -> str:
    op = instruction.op
    if op in _BITWISE:
        return "" if op is Op.AND and _mask_width(instruction) else _BITWISE[op]
    if op is Op.SHIFT_LEFT:
        return "@shift_left"
    if op is Op.SHIFT_RIGHT and integer_constant(instruction) in (None, 31):
        return "@shift_right_unsigned" if _may_set_top_bit(instruction) else "@shift_right"
    return _UNSIGNED[op] if op in _UNSIGNED and _may_set_top_bit(instruction) else ""


def _mask_width(instruction: Instruction) -> int:
    """How many low bits an AND keeps, if that is all that it does; or else 0."""
    mask = integer_constant(instruction)
    width = 0 if mask is None else exponent_of(mask + 1)
    return width if 0 < width < 32 else 0


def _name_of(home: Home | None) -> str:
    return "" if home is None else f"[RBX + {home.offset}]" if isinstance(home, InFrame) else home.name


def _may_set_top_bit(instruction: Instruction) -> bool:
    """Whether an operand may be a `uint` that the machine would take for a negative number."""
    return instruction.operands[0].type is U32 and not instruction.is_nonnegative
