"""Inlining: copies a function, with the bodies of the small functions that it calls in place of the calls."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from cix.ir.analysis.usage import size_of
from cix.ir.instructions import Function, InlinedCall, Instruction, Op
from cix.ir.values import FunctionAddress, Register, Slot, SlotAddress, Value

FindBody = Callable[[str], Function | None]

MAX_INLINED_SIZE: Final = 16
_MAX_DEPTH: Final = 3
# What inlining may add to a function, besides as much again as the function's own size.
_FREE_GROWTH: Final = 160
# Inlining a large array would make a recursive caller's frames large.
_MAX_SLOT_SIZE: Final = 32


def copy_function(function: Function, find_body: FindBody | None) -> Function:
    copy = function.without_code()
    inliner = _Inliner(copy, find_body, _FREE_GROWTH + len(function.instructions))
    for instruction in function.instructions:
        inliner.add(instruction.copy())
    return copy


def body_size(function: Function) -> int:
    return sum([size_of(instruction) for instruction in function.instructions])


class _Inliner:
    def __init__(self, function: Function, find_body: FindBody | None, budget: int) -> None:
        self._function: Final = function
        self._find_body: Final = find_body
        self._budget = budget
        self._open_calls: Final = [function.name]
        # Two copies of one body are never active at once, so they share their slots.
        self._slots: Final[dict[Slot, Slot]] = {}

    def add(self, instruction: Instruction) -> None:
        body = self._body_for(instruction) if instruction.op is Op.CALL else None
        if body is None:
            self._function.instructions.append(instruction)
            return
        self._budget -= len(body.instructions)
        self._open_calls.append(body.name)
        self._inline(instruction, body)
        self._open_calls.pop()

    def _body_for(self, call: Instruction) -> Function | None:
        callee = call.operands[0]
        if self._find_body is None or not isinstance(callee, FunctionAddress) or self._budget <= 0:
            return None
        if len(self._open_calls) > _MAX_DEPTH or callee.name in self._open_calls:
            return None
        body = self._find_body(callee.name)
        if body is None or _calls_itself(body) or sum([slot.size for slot in body.slots]) > _MAX_SLOT_SIZE:
            return None
        # A cast can call a function with the wrong signature.
        given = [None if call.result is None else call.result.type, *[value.type for value in call.operands[1:]]]
        return body if given == [body.result_type, *[parameter.type for parameter in body.parameters]] else None

    def _inline(self, call: Instruction, body: Function) -> None:
        function = self._function
        registers: dict[Register, Register] = {}
        first_label = function.label_count
        function.label_count += body.label_count
        end = [function.new_label()]
        arguments = dict(zip(body.parameters, call.operands[1:], strict=True))
        function.inlined[call.origin] = InlinedCall(body.lowered or body, arguments, registers, self._slots)
        for parameter, argument in arguments.items():
            self.add(Instruction(Op.COPY, self._register(parameter, registers), [argument], call.origin))
        for original in body.instructions:
            instruction = original.copy()
            origin = instruction.origin = original.origin.copy(call.origin)
            instruction.operands = [self._operand(operand, registers) for operand in original.operands]
            if original.op is Op.RETURN:
                origin.is_early = call.origin.is_early
                if call.result is not None:
                    self.add(Instruction(Op.COPY, call.result, instruction.operands, origin))
                instruction = Instruction(Op.JUMP, None, [], origin, end)
            elif original.labels:
                instruction.labels = [first_label + label for label in original.labels]
            elif original.result is not None:
                instruction.result = self._register(original.result, registers)
            self.add(instruction)
        self.add(Instruction(Op.LABEL, None, [], call.origin, end))

    def _register(self, original: Register, registers: dict[Register, Register]) -> Register:
        if original not in registers:
            registers[original] = self._function.new_register(original.type)
        return registers[original]

    def _operand(self, value: Value, registers: dict[Register, Register]) -> Value:
        if isinstance(value, Register):
            return self._register(value, registers)
        if not isinstance(value, SlotAddress):
            return value
        if value.slot not in self._slots:
            self._slots[value.slot] = self._function.new_slot(value.slot.size)
        return SlotAddress(value.type, self._slots[value.slot], value.offset)


def _calls_itself(function: Function) -> bool:
    for instruction in function.instructions:
        callee = instruction.operands[0] if instruction.op is Op.CALL else None
        if isinstance(callee, FunctionAddress) and callee.name == function.name:
            return True
    return False
