"""Code for the double SPU.

Frames grow down: rbx is the frame's base, and a frame's first cell holds the return address. Registers are only for
integers and addresses, since pushing one turns -0 into 0. Of them rax, rcx and rhx are scratch.
"""

from __future__ import annotations

import math
from typing import Final

from cix.ir.instructions import Function, Instruction, Op, Relation
from cix.ir.values import CELL_POINTER, F64, Constant, FunctionAddress, GlobalAddress, Register, Value
from cix.semantics.types import IntegerType
from cix.targets.listing import Line, Read
from cix.targets.spu_double.integers import MAX_EXACT, range_test, rounded, wrapped
from cix.targets.spu_double.numerals import numeral_for
from cix.targets.spu_double.registers import SCRATCH_CELLS, DoubleRegisters
from cix.targets.stack.code import Reference, instruction_text
from cix.targets.stack.codegen import Generator, integer_constant, needs_wrapping
from cix.targets.stack.legalize import exponent_of, legalize
from cix.targets.stack.linking import END_OF_GLOBALS
from cix.targets.stack.loops import walk_pointers
from cix.targets.stack.operands import Sum
from cix.targets.stack.peephole import improve
from cix.targets.storage import Home, InFrame, InRegister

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
# A larger factor is likely to be a hash function's, whose products overflow.
_MAX_SCALE: Final = 16
_RAX: Final = InRegister("rax")


def pushes_of(value: int | float) -> list[str]:
    if isinstance(value, float) and value == 0.0 and math.copysign(1.0, value) < 0.0:
        return ["push 0", "push -1", "mul"]
    return ["push " + numeral_for(value)]


class DoubleGenerator(Generator):
    def __init__(self, function: Function, optimize: bool) -> None:
        function = legalize(function, _support_for)
        if optimize:
            improve(function, divides_integers=False)
        walks = walk_pointers(function, addresses_wrap=False) if optimize else []
        super().__init__(function, optimize, DoubleRegisters(), walks)
        if self.allocation.bank_cells:
            self.fixed_cells = len(SCRATCH_CELLS) + self.allocation.bank_cells
        # A result that is about to be returned, and that `leave` is to wrap.
        self._unwrapped: Instruction | None = None

    def define(self, label: str) -> None:
        self.append(Line(label + ":", self.origin))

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
        return_address = self.allocation.return_address
        if return_address is not None:
            self.pop_into(return_address)
            return
        self.emit(f"push rbx + {-self.frame.size}", "a new frame")
        self.emit_all(["pop rbx", "push rbx"])
        self.append(Reference("push {}", GlobalAddress(CELL_POINTER, END_OF_GLOBALS), self.origin))
        self.emit("jb " + self.routine_label("stack_overflow"))
        self.emit("pop [rbx]", "the return address")

    def leave(self, instruction: Instruction) -> None:
        return_address = self.allocation.return_address
        if return_address is None:
            self.emit_all(["push [rbx]", f"push rbx + {self.frame.size}", "pop rbx", "ret"])
            return
        home, unwrapped = self.allocation.homes[return_address], self._unwrapped
        register = "" if unwrapped is None else self._take_in_register("rax")
        if instruction in self.allocation.saves:
            result = self.take_off_stack(instruction.operands[0])
            self.pop_into(return_address)
            self.defer(result)
        if unwrapped is not None:
            type = _integer_type(unwrapped)
            self.emit_all(range_test(register, type, unwrapped.op is not Op.SUBTRACT, home.name))
            self._wrap(type)
            self._unwrapped = None
        self.emit_all(["jmp " + home.name] if _register_of(home) else ["push " + home.name, "ret"])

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

    def push_function(self, function: FunctionAddress) -> None:
        self.emit("push " + self.function_label(function.name))

    def push_frame_address(self, offset: int, comment: str) -> None:
        self.emit(f"push rbx + {offset}", comment)

    def push_sum(self, operand: Sum) -> None:
        register = _register_of(operand.home)
        if register or not operand.has_base():
            self._emit_displaced("push {}", register, operand)
            return
        if operand.home is not None:
            self.emit("push " + _name_of(operand.home), operand.comment)
        if operand.has_displacement():
            self._emit_displaced("push {}", "", Sum(None, operand.offset, operand.symbol))
            self.emit("add")

    def pop_home(self, home: Home, comment: str) -> None:
        self.emit("pop " + _name_of(home), comment)

    def scratch_for(self, value: Value) -> Home:
        if value.type is not F64:
            return _RAX
        self.fixed_cells = max(self.fixed_cells, 1)
        return InRegister(SCRATCH_CELLS[0])

    def access(self, store: bool, address: Sum) -> None:
        register = _register_of(address.home)
        if address.has_base() and not register:
            if address.home is not None:
                self.emit("push " + _name_of(address.home), address.comment)
            register = "rcx"
            self.emit("pop rcx")
        self._emit_displaced("pop [{}]" if store else "push [{}]", register, address)

    def store_through_pointer_below(self, offset: int) -> None:
        self.emit_all(["pop rax", "pop rcx", "push rax"])
        self._emit_displaced("pop [{}]", "rcx", Sum(None, offset))

    def compute(self, instruction: Instruction) -> None:
        op, result = instruction.op, instruction.result
        if result is None:
            self._output(instruction)
        elif isinstance(result.type, IntegerType):
            self._compute_integer(instruction, result.type)
        elif op is Op.IN:
            self.append(Read(instruction_text("in"), False, self.origin))
        elif op in _FLOATING:
            if op is Op.DIVIDE:
                self.push_withheld(instruction)
            self.emit_all(_FLOATING[op])
        else:
            raise self.lacking(instruction)

    def _emit_displaced(self, template: str, register: str, operand: Sum) -> None:
        """Fills the template with the register, if there is one, plus the operand's displacement."""
        if operand.symbol:
            self.emit_reference(template.format(register + " + {}" if register else "{}"), operand.address())
        elif register and operand.offset:
            self.emit(template.format(f"{register} + {operand.offset}"), operand.comment)
        else:
            self.emit(template.format(register or operand.offset), operand.comment)

    def _take_in_register(self, spare: str) -> str:
        """Has the integer on top wait in a register, which is `spare` unless it is in another already."""
        top = self.take()
        register = "" if top.has_displacement() else _register_of(top.home)
        if not register:
            register = spare
            self.push_sum(top)
            self.emit("pop " + spare)
        self.defer(Sum(InRegister(register), comment=top.comment))
        return register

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
            self.add(op is Op.SUBTRACT, "add" if op is Op.ADD else "sub")
            if not instruction.never_wraps and type is not CELL_POINTER:
                self._wrap_if_needed(instruction, type)
        elif op is Op.MULTIPLY:
            self._multiply(instruction, type)
        elif op is Op.DIVIDE and self.optimize and integer_constant(instruction) not in (None, 0, -1):
            self._divide_by_constant(instruction, type)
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
                self.call_routine("divide_down")
            else:
                self._push_with_bias((1 - (1 << count)) / 2)
                self._round_quotient(1 << count)
        elif op is Op.SQRT:
            self.call_routine("root")
        elif op is Op.IN:
            self.append(Read(instruction_text("in"), True, self.origin))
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
        is_exact = (1 << type.bits if factor is None else abs(factor)) << type.bits <= MAX_EXACT
        if self.optimize and factor is None and not is_exact:
            self._multiply_speculatively(type)
            return
        if is_exact:
            self.emit("mul")
        else:
            self.call_routine("multiply")
        if not self.optimize:
            self._wrap(type)
        elif factor is not None and 0 < factor <= _MAX_SCALE:
            self._wrap_if_needed(instruction, type)
        else:
            self.emit_all(wrapped(type.bits, type.signed))

    def _multiply_speculatively(self, type: IntegerType) -> None:
        """A product that fits is exact. Only one that does not is worked out again, by halves."""
        fits = self.local_label("fits")
        self.emit_all(["pop rcx", "pop rax", "push rax", "push rcx", "mul", "pop rhx"])
        self.emit_all([*range_test("rhx", type, True, fits), "push rax", "push rcx"])
        self.call_routine("multiply")
        self._wrap(type)
        self.emit("pop rhx")
        self.define(fits)
        self.defer(Sum(InRegister("rhx")))

    def _divide_by_constant(self, instruction: Instruction, type: IntegerType) -> None:
        """Moves the dividend toward zero by just under half the divisor, so that rounding truncates."""
        divisor = integer_constant(instruction)
        assert divisor is not None
        bias = (1 - abs(divisor)) / 2
        if instruction.is_nonnegative or not type.signed:
            self._push_with_bias(bias)
        else:
            register, positive = self._take_in_register("rax"), self.local_label("positive")
            self._push_with_bias(bias)
            self.emit_all(["push " + register, "push 0", "jae " + positive, f"push {abs(divisor) - 1}", "add"])
            self.define(positive)
        self._round_quotient(divisor)

    def _push_with_bias(self, bias: float) -> None:
        top = self.take()
        register = "" if top.symbol else _register_of(top.home)
        if register:
            self.emit(f"push {register} + {numeral_for(top.offset + bias)}", top.comment)
        else:
            self.push_sum(top)
            self.emit_all(["push " + numeral_for(bias), "add"])

    def _round_quotient(self, divisor: int) -> None:
        self.emit_all([f"push {divisor}", "div", *rounded(0)])

    def _wrap_if_needed(self, instruction: Instruction, type: IntegerType) -> None:
        """For a result that seldom overflows: optimised code tests for that before it wraps."""
        result = instruction.result
        assert result is not None
        if not self.optimize:
            self._wrap(type)
        elif self._is_returned_by_jump(result):
            self._unwrapped = instruction
        else:
            spare = _register_of(self.home_of(result)) or "rax"
            self.flush()
            self.emit("pop " + spare)
            fits = self.local_label("fits")
            self.emit_all([*range_test(spare, type, instruction.op is not Op.SUBTRACT, fits), "push " + spare])
            self._wrap(type)
            self.emit("pop " + spare)
            self.define(fits)
            self.defer(Sum(InRegister(spare)))

    def _is_returned_by_jump(self, result: Register) -> bool:
        """Whether the next instruction returns the result to an address in a register, as any jump can."""
        following, return_address = self.function.instructions[self.position + 1], self.allocation.return_address
        if following.op is not Op.RETURN or return_address is None or not self.plan.stays_on_stack[result.number]:
            return False
        return _register_of(self.home_of(return_address)) != ""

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


def _support_for(instruction: Instruction) -> str:
    return "@floating_remainder" if instruction.op is Op.REMAINDER and instruction.operands[0].type is F64 else ""


def _integer_type(instruction: Instruction) -> IntegerType:
    assert instruction.result is not None and isinstance(instruction.result.type, IntegerType)
    return instruction.result.type


def _name_of(home: Home) -> str:
    return f"[rbx + {home.offset}]" if isinstance(home, InFrame) else home.name


def _register_of(home: Home | None) -> str:
    """The machine's own register that the home is, or ""."""
    return home.name if isinstance(home, InRegister) and not home.is_cell() else ""
