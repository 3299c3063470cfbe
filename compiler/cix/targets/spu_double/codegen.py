"""Code for the double SPU.

Frames grow down from the top of the memory: rbx is the frame's base, and rgx the end of the globals. A frame's
first cell holds the return address. The other registers are scratch, and only for integers and addresses, since
pushing a register turns -0 into 0.
"""

from __future__ import annotations

import math
from typing import Final

from cix.ir.instructions import Instruction, Op, Relation
from cix.ir.values import CELL_POINTER, F64, Constant, FunctionAddress, GlobalAddress
from cix.semantics.types import IntegerType
from cix.targets.listing import Line, Read
from cix.targets.spu_double.integers import MAX_EXACT, wrapped
from cix.targets.spu_double.numerals import numeral_for
from cix.targets.stack.code import instruction_text
from cix.targets.stack.codegen import Generator, integer_constant, needs_wrapping
from cix.targets.stack.legalize import exponent_of

_EXACT_JUMPS: Final = {
    Relation.EQUAL: "je",
    Relation.NOT_EQUAL: "jne",
    Relation.LESS: "jb",
    Relation.LESS_EQUAL: "jbe",
    Relation.GREATER: "ja",
    Relation.GREATER_EQUAL: "jae",
}
_NEAR_JUMPS: Final = {Relation("~" + relation.value): jump for relation, jump in _EXACT_JUMPS.items()}
_FLOATING: Final[dict[Op, list[str]]] = {
    Op.CONVERT: [],
    Op.NEGATE: ["push -1", "mul"],
    Op.ADD: ["add"],
    Op.SUBTRACT: ["sub"],
    Op.MULTIPLY: ["mul"],
    Op.DIVIDE: ["div"],
    Op.POW: ["pow"],
    Op.SQRT: ["sqrt"],
    Op.SIN: ["sin"],
    Op.COS: ["cos"],
    Op.LN: ["ln"],
}
_BITWISE: Final = {Op.AND: "bit_and", Op.OR: "bit_or", Op.XOR: "bit_xor"}
_MAGNIFY: Final = ["push 1e300", "mul"]


def pushes_of(value: int | float) -> list[str]:
    if isinstance(value, float) and value == 0.0 and math.copysign(1.0, value) < 0.0:
        return ["push 0", "push -1", "mul"]
    return ["push " + numeral_for(value)]


class DoubleGenerator(Generator):
    def define(self, label: str) -> None:
        self.lines.append(Line(label + ":", self.origin))

    def jump(self, label: str) -> None:
        self.emit("jmp " + label)

    def branch(self, comparison: Instruction, label: str) -> None:
        relation, right = comparison.relation, comparison.operands[1]
        # Different integers are further apart than the machine's tolerance.
        if relation in _NEAR_JUMPS or right.type is not F64:
            self.push_withheld(comparison)
        elif isinstance(right, Constant) and not math.isinf(right.value):
            self._magnify_difference(float(right.value))
        else:
            self.push_withheld(comparison)
            self.call_routine("compare")
            self.push_number(0)
        self.emit(f"{_NEAR_JUMPS.get(relation) or _EXACT_JUMPS[relation]} {label}")

    def call(self, label: str) -> None:
        self.emit("call " + label)

    def enter(self) -> None:
        self.emit(f"push rbx + {-self.frame.size}", "a new frame")
        self.emit_all(["pop rbx", "push rbx", "push rgx", "jb " + self.routine_label("stack_overflow")])
        self.emit("pop [rbx]", "the return address")

    def leave(self) -> None:
        self.emit_all(["push [rbx]", f"push rbx + {self.frame.size}", "pop rbx", "ret"])

    def trap(self, cause: str) -> None:
        self.emit_stop("push -nan", cause)

    def halt(self) -> None:
        self.emit("hlt")

    def placeholder(self) -> str:
        return "dmp"

    def drop(self) -> None:
        self.emit("pop rax")

    def push_number(self, value: int | float) -> None:
        self.emit_all(pushes_of(value))

    def push_symbol(self, symbol: GlobalAddress | FunctionAddress) -> None:
        if isinstance(symbol, FunctionAddress):
            self.emit("push " + self.function_label(symbol.name))
        else:
            self.emit_reference("push {}", symbol)

    def push_frame_address(self, offset: int, comment: str) -> None:
        self.emit(f"push rbx + {offset}", comment)

    def access_frame(self, store: bool, offset: int, comment: str) -> None:
        self.emit(f"{'pop' if store else 'push'} [rbx + {offset}]", comment)

    def access_global(self, store: bool, address: GlobalAddress) -> None:
        self.emit_reference("pop [{}]" if store else "push [{}]", address)

    def access_pointee(self, store: bool, offset: int) -> None:
        self.emit_all(["pop rcx", ("pop " if store else "push ") + _pointee(offset)])

    def store_through_pointer_below(self, offset: int) -> None:
        self.emit_all(["pop rax", "pop rcx", "push rax", "pop " + _pointee(offset)])

    def compute(self, instruction: Instruction) -> None:
        op, result = instruction.op, instruction.result
        if result is None:
            self._output(instruction)
        elif isinstance(result.type, IntegerType):
            self._compute_integer(instruction, result.type)
        elif op is Op.REMAINDER:
            self.push_withheld(instruction)
            self.call_function("@floating_remainder")
        elif op is Op.IN:
            self.lines.append(Read(instruction_text("in"), False, self.origin))
        elif op in _FLOATING:
            if op is Op.DIVIDE:
                self.push_withheld(instruction)
            self.emit_all(_FLOATING[op])
        else:
            raise self.lacking(instruction)

    def _magnify_difference(self, right: float) -> None:
        """Leaves two values that are beyond the tolerance apart, unless the top of the stack equals `right`."""
        if right != 0.0:
            self.push_number(right)
            self.emit("sub")
        self.emit_all(_MAGNIFY if abs(right) > 1e-280 else _MAGNIFY + _MAGNIFY)
        self.push_number(0)

    def _output(self, instruction: Instruction) -> None:
        op = instruction.op
        if op is Op.OUT:
            self.emit("out")
        elif op is Op.FPS:
            self.emit_all(["pop rax", "fps rax"])
        elif op is Op.SHOW:
            self.emit("shw")
            self.draws = True
        elif op is Op.PIXEL:
            self.call_routine("pixel")
            self.draws = True
        else:
            raise self.lacking(instruction)

    def _compute_integer(self, instruction: Instruction, type: IntegerType) -> None:
        op = instruction.op
        if op is Op.ADD or op is Op.SUBTRACT:
            self.emit("add" if op is Op.ADD else "sub")
            if not instruction.never_wraps and type is not CELL_POINTER:
                self._wrap(type)
        elif op is Op.MULTIPLY:
            self._multiply(instruction, type)
        elif op is Op.DIVIDE or op is Op.REMAINDER:
            self.push_withheld(instruction)
            self.call_routine("divide" if op is Op.DIVIDE else "remainder")
            # Only the most negative number divided by -1 is out of range.
            may_be_negative = type.signed and not instruction.is_nonnegative
            if op is Op.DIVIDE and may_be_negative and integer_constant(instruction) in (None, -1):
                self._wrap(type)
        elif op in _BITWISE:
            self._bitwise(instruction, type)
        elif op is Op.SHIFT_LEFT:
            self.call_routine("power_of_two")
            self.call_routine("multiply")
            self._wrap(type)
        elif op is Op.SHIFT_RIGHT:
            count = integer_constant(instruction)
            if count is None:
                self.call_routine("power_of_two")
            else:
                self.push_number(1 << count)
            self.call_routine("divide_down")
        elif op is Op.SQRT:
            self.call_routine("root")
        elif op is Op.IN:
            self.lines.append(Read(instruction_text("in"), True, self.origin))
            self.call_routine("require_int")
        elif op is Op.CONVERT:
            source = instruction.operands[0].type
            if not isinstance(source, IntegerType):
                self._saturate(type)
            elif needs_wrapping(instruction, source, type):
                self._wrap(type)
        else:
            raise self.lacking(instruction)

    def _multiply(self, instruction: Instruction, type: IntegerType) -> None:
        factor = integer_constant(instruction)
        if instruction.never_wraps or type is CELL_POINTER:
            self.emit("mul")
            if not instruction.is_nonnegative and (factor is None or factor <= 0):
                self.emit("push 0", "turns -0 into 0")
                self.emit("add")
            return
        if (1 << type.bits if factor is None else abs(factor)) << type.bits <= MAX_EXACT:
            self.emit("mul")
        else:
            self.call_routine("multiply")
        self._wrap(type)

    def _bitwise(self, instruction: Instruction, type: IntegerType) -> None:
        if instruction.op is Op.AND:
            mask = integer_constant(instruction)
            if mask is not None and exponent_of(mask + 1) > 0:
                self.emit_all(wrapped(exponent_of(mask + 1), signed=False))
                return
            self.push_withheld(instruction)
        self.call_routine(_BITWISE[instruction.op])
        if type.signed and not instruction.is_nonnegative:
            self._wrap(type)

    def _wrap(self, type: IntegerType) -> None:
        self.call_routine(f"wrap_{'i' if type.signed else 'u'}{type.bits}")

    def _saturate(self, type: IntegerType) -> None:
        self.push_number(type.minimum)
        self.push_number(type.maximum)
        self.call_routine("saturate")


def _pointee(offset: int) -> str:
    return f"[rcx + {offset}]" if offset else "[rcx]"
