"""Rewrites a function into the part of the IR that the machine can do: the rest becomes calls of support routines."""

from __future__ import annotations

import struct
from typing import Final

from cix.ir import values
from cix.ir.instructions import SUPPORT_PREFIX, Function, Instruction, Op, Relation
from cix.ir.values import (
    BYTE_POINTER,
    F32,
    F64,
    I32,
    I64,
    U64,
    Constant,
    FunctionAddress,
    GlobalAddress,
    Register,
    Value,
)
from cix.semantics.types import FloatingType, IntegerType, NumberType
from cix.targets.backend import CannotGenerate

# A `float` is worked on as a `double`. That has over twice the digits, so rounding twice does no harm.
_DOUBLE_ROUTINES: Final = {
    Op.ADD: "add_doubles",
    Op.SUBTRACT: "subtract_doubles",
    Op.MULTIPLY: "multiply_doubles",
    Op.DIVIDE: "divide_doubles",
    Op.REMAINDER: "remainder_of_doubles",
    Op.SQRT: "square_root",
    Op.SIN: "sine",
    Op.COS: "cosine",
    Op.LN: "logarithm",
    Op.POW: "power",
}
# The bits of a comparison routine's result. A NaN sets none.
_ORDER_BITS: Final = {"<": 1, "=": 2, ">": 4}


def legalize(function: Function) -> Function:
    """Leaves `function` as it is, and shares the instructions that need no change."""
    legalizer = _Legalizer(function)
    for instruction in function.instructions:
        legalizer.legalize(instruction)
    return legalizer.function


def bits_of(constant: Constant) -> int:
    """An integer as it is, or the bits of a floating value."""
    value = constant.value
    if isinstance(constant.type, IntegerType):
        return int(value)
    return int.from_bytes(struct.pack("<f" if constant.type is F32 else "<d", value), "little")


class _Legalizer:
    def __init__(self, original: Function) -> None:
        self.function: Final = original.without_code()
        self._origin = original.origin

    def legalize(self, instruction: Instruction) -> None:
        op, result, operands = instruction.op, instruction.result, instruction.operands
        self._origin = instruction.origin
        is_floating = len(operands) > 0 and isinstance(operands[0].type, FloatingType)
        if op is Op.OUT:
            self._print(operands[0])
        elif op is Op.OUT_STRING:
            self._add(Instruction(Op.HARDWARE, None, operands, self._origin, text="TerminalDevice::WriteLine"))
        elif op is Op.PIXEL or op is Op.SHOW or op is Op.FPS:
            raise CannotGenerate("IronArc has no screen", self._origin)
        elif is_floating and (op is Op.COMPARE or op is Op.BRANCH):
            self._compare(instruction)
        elif result is None:
            self._add(instruction)
        elif op is Op.IN:
            self._call("read_int" if result.type is I32 else "read_double", [], result)
        elif op is Op.CONVERT and (is_floating or isinstance(result.type, FloatingType)):
            self._convert(operands[0], result)
        elif is_floating and op is Op.NEGATE:
            self._add(Instruction(Op.XOR, result, [operands[0], Constant(result.type, -0.0)], self._origin))
        elif is_floating and op in _DOUBLE_ROUTINES:
            wide = result if result.type is F64 else self.function.new_register(F64)
            self._call(_DOUBLE_ROUTINES[op], [self._as_double(operand) for operand in operands], wide)
            if wide is not result:
                self._convert(wide, result)
        elif op is Op.SQRT:
            self._call(f"root_of_{_long_name(operands[0])}", [self._as_long(operands[0])], result)
        else:
            self._add(instruction)

    def _add(self, instruction: Instruction) -> None:
        """Puts in a register each address that cannot be an operand where it stands."""
        original = instruction
        for index in range(len(original.operands)):
            operand = original.operands[index]
            if isinstance(operand, Register) or isinstance(operand, Constant) or _may_stand(original, index):
                continue
            if instruction is original:
                instruction = original.copy()
            instruction.operands[index] = self._computed(Op.COPY, operand.type, [operand])
        self.function.instructions.append(instruction)

    def _computed(self, op: Op, type: NumberType, operands: list[Value]) -> Register:
        result = self.function.new_register(type)
        self._add(Instruction(op, result, operands, self._origin))
        return result

    def _call(self, routine: str, arguments: list[Value], result: Register | None) -> None:
        """Calls a support routine. A `result` that is narrower than what it returns gets the low bytes."""
        callee = FunctionAddress(BYTE_POINTER, SUPPORT_PREFIX + routine)
        self._add(Instruction(Op.CALL, result, [callee, *arguments], self._origin))

    def _print(self, value: Value) -> None:
        if isinstance(value.type, FloatingType):
            self._call("print_double", [self._as_double(value)], None)
        else:
            self._call(f"print_{_long_name(value)}", [self._as_long(value)], None)

    def _compare(self, instruction: Instruction) -> None:
        operator: str = instruction.relation.value
        order = self.function.new_register(I32)
        operands = [self._as_double(operand) for operand in instruction.operands]
        self._call("compare_nearly" if "~" in operator else "compare_doubles", operands, order)
        wanted = sum([_ORDER_BITS.get(character, 0) for character in set(operator)])
        test: list[Value] = [self._computed(Op.AND, I32, [order, Constant(I32, wanted)]), Constant(I32, 0)]
        relation = Relation.EQUAL if "!" in operator else Relation.NOT_EQUAL
        self._add(Instruction(instruction.op, instruction.result, test, self._origin, instruction.labels, relation))

    def _convert(self, value: Value, result: Register) -> None:
        type = result.type
        if isinstance(type, IntegerType):
            bounds: list[Value] = [Constant(U64, -type.minimum), Constant(U64, type.maximum)]
            self._call("double_to_integer", [self._as_double(value), *bounds], result)
        elif value.type is type:
            self._add(Instruction(Op.COPY, result, [value], self._origin))
        elif isinstance(value.type, FloatingType):
            self._call("double_to_float" if type is F32 else "float_to_double", [value], result)
        else:
            self._call(f"{_long_name(value)}_to_{'float' if type is F32 else 'double'}", [self._as_long(value)], result)

    def _as_double(self, value: Value) -> Value:
        if value.type is F64:
            return value
        if isinstance(value, Constant):
            return values.number(F64, value.value)
        result = self.function.new_register(F64)
        self._convert(value, result)
        return result

    def _as_long(self, value: Value) -> Value:
        if value.type.bits == 64:
            return value
        if isinstance(value, Constant):
            return values.number(I64, value.value)
        return self._computed(Op.CONVERT, I64, [value])


def _long_name(value: Value) -> str:
    """The 64-bit type that holds an integer."""
    return "ulong" if value.type is U64 or value.type is BYTE_POINTER else "long"


def _may_stand(instruction: Instruction, index: int) -> bool:
    """Whether an address can be that operand of the instruction as it is.

    A global's is a number like any other. A slot's must be added up, and a label or a string can be trusted only as the
    source of a move.
    """
    op, operand = instruction.op, instruction.operands[index]
    if isinstance(operand, GlobalAddress) or op is Op.COPY or op is Op.CALL or op is Op.RETURN:
        return True
    if isinstance(operand, values.SlotAddress):
        if op is Op.ADD:
            return isinstance(instruction.operands[1 - index], Register)
        return op is Op.COPY_BLOCK or op is Op.ZERO_BLOCK or op is Op.LOAD or op is Op.STORE
    return op is Op.HARDWARE or (op is Op.STORE and index == 1)
