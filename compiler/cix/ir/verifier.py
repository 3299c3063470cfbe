"""The IR verifier: checks that functions and globals keep the promises of `instructions.py` and `values.py`.

With `CIX_VERIFY_IR=1`, as in the tests, it runs after lowering and after each pass of the optimiser.
"""

from __future__ import annotations

import os
from typing import Final

from cix.ir.analysis.cfg import Graph
from cix.ir.analysis.liveness import Liveness
from cix.ir.instructions import Function, Global, Instruction, Op, Relation
from cix.ir.values import (
    BYTE_POINTER,
    CELL_POINTER,
    F32,
    F64,
    I8,
    I16,
    I32,
    I64,
    U8,
    U16,
    U32,
    U64,
    Constant,
    Register,
    SlotAddress,
    Value,
)
from cix.semantics import arithmetic
from cix.semantics.types import IntegerType, NumberType

IS_ENABLED: Final = os.environ.get("CIX_VERIFY_IR") == "1"


class InvalidIR(Exception):
    """A fault of the compiler, never of the program that it was given."""


class _Class:
    """The types that an operand or a result may have. Types are compared by identity."""

    def __init__(self, name: str, types: list[NumberType]) -> None:
        self.name: Final = name
        self.ids: Final = {id(type) for type in types}


_INTEGERS: Final[list[NumberType]] = [I8, U8, I16, U16, I32, U32, I64, U64, BYTE_POINTER, CELL_POINTER]
_ANY: Final = _Class("a type of the IR", [*_INTEGERS, F32, F64])
_INTEGER: Final = _Class("an integer", _INTEGERS)
_ADDRESS: Final = _Class("a pointer", [BYTE_POINTER, CELL_POINTER])
_I32: Final = _Class("an i32", [I32])
_F64: Final = _Class("an f64", [F64])
_ROOTED: Final = _Class("an integer or an f64", [*_INTEGERS, F64])
_READ: Final = _Class("an i32 or an f64", [I32, F64])


class _Signature:
    """What an operation takes and gives. `rest` is the class of any further operands.

    The first `alike` operands have one type; and so has the result, if it is of the same class as they.
    """

    def __init__(
        self, result: _Class | None, operands: list[_Class], alike: int = 0, labels: int = 0, rest: _Class | None = None
    ) -> None:
        self.result: Final = result
        self.operands: Final = operands
        self.alike: Final = alike
        self.labels: Final = labels
        self.rest: Final = rest


# Stands for one label, or a type in common, for each operand.
_EACH: Final = -1

SIGNATURES: Final = {
    Op.COPY: _Signature(_ANY, [_ANY], alike=1),
    Op.CONVERT: _Signature(_ANY, [_ANY]),
    Op.NEGATE: _Signature(_ANY, [_ANY], alike=1),
    Op.COMPLEMENT: _Signature(_INTEGER, [_INTEGER], alike=1),
    Op.ADD: _Signature(_ANY, [_ANY, _ANY], alike=2),
    Op.SUBTRACT: _Signature(_ANY, [_ANY, _ANY], alike=2),
    Op.MULTIPLY: _Signature(_ANY, [_ANY, _ANY], alike=2),
    Op.DIVIDE: _Signature(_ANY, [_ANY, _ANY], alike=2),
    Op.REMAINDER: _Signature(_ANY, [_ANY, _ANY], alike=2),
    Op.AND: _Signature(_INTEGER, [_INTEGER, _INTEGER], alike=2),
    Op.OR: _Signature(_INTEGER, [_INTEGER, _INTEGER], alike=2),
    Op.XOR: _Signature(_INTEGER, [_INTEGER, _INTEGER], alike=2),
    Op.SHIFT_LEFT: _Signature(_INTEGER, [_INTEGER, _INTEGER], alike=1),
    Op.SHIFT_RIGHT: _Signature(_INTEGER, [_INTEGER, _INTEGER], alike=1),
    Op.COMPARE: _Signature(_I32, [_ANY, _ANY], alike=2),
    Op.SQRT: _Signature(_ROOTED, [_ROOTED], alike=1),
    Op.SIN: _Signature(_F64, [_F64]),
    Op.COS: _Signature(_F64, [_F64]),
    Op.LN: _Signature(_F64, [_F64]),
    Op.POW: _Signature(_F64, [_F64, _F64]),
    Op.LOAD: _Signature(_ANY, [_ADDRESS]),
    Op.STORE: _Signature(None, [_ADDRESS, _ANY]),
    Op.COPY_BLOCK: _Signature(None, [_ADDRESS, _ADDRESS], alike=2),
    Op.ZERO_BLOCK: _Signature(None, [_ADDRESS]),
    Op.LABEL: _Signature(None, [], labels=1),
    Op.JUMP: _Signature(None, [], labels=1),
    Op.BRANCH: _Signature(None, [_ANY, _ANY], alike=2, labels=1),
    Op.SWITCH: _Signature(None, [_INTEGER], alike=_EACH, labels=_EACH, rest=_INTEGER),
    Op.CALL: _Signature(_ANY, [_ADDRESS], rest=_ANY),
    Op.RETURN: _Signature(None, [], rest=_ANY),
    Op.TRAP: _Signature(None, []),
    Op.EXIT: _Signature(None, [_I32]),
    Op.CHECK: _Signature(_INTEGER, [], rest=_INTEGER),
    Op.HARDWARE: _Signature(_ANY, [], rest=_ANY),
    Op.OUT: _Signature(None, [_ANY]),
    Op.OUT_STRING: _Signature(None, [_ADDRESS]),
    Op.IN: _Signature(_READ, []),
    Op.PIXEL: _Signature(None, [_I32, _I32, _I32]),
    Op.SHOW: _Signature(None, []),
    Op.FPS: _Signature(None, [_I32]),
}
_MAY_LACK_RESULT: Final = frozenset([Op.CALL, Op.HARDWARE, Op.CHECK])
_NEAR_RELATIONS: Final = frozenset([relation for relation in Relation if relation.value.startswith("~")])
_WITH_MORE_RULES: Final = frozenset(
    [Op.COMPARE, Op.BRANCH, Op.SWITCH, Op.RETURN, Op.COPY_BLOCK, Op.ZERO_BLOCK, Op.TRAP, Op.HARDWARE]
)


def verify(function: Function, after: str) -> None:
    """Raises `InvalidIR` at the function's first fault. `after` names the step that made or changed it."""
    verifier = _Verifier(function)
    try:
        verifier.run()
    except InvalidIR as fault:
        position = verifier.position
        at = "" if position < 0 else f", instruction {position} ({function.instructions[position].op.value})"
        raise InvalidIR(f"after {after}, in `{function.name}`{at}: {fault}") from None


def verify_global(variable: Global) -> None:
    """Raises `InvalidIR` unless the global starts with constants and static addresses alone, all inside it."""
    for offset, value in variable.values:
        if isinstance(value, (Register, SlotAddress)):
            raise InvalidIR(f"`{variable.name}` starts with a value that only a function has")
        if not 0 <= offset < variable.size:
            raise InvalidIR(f"`{variable.name}` has a value at {offset}, outside its size of {variable.size}")


class _Verifier:
    def __init__(self, function: Function) -> None:
        # Of the instruction that is being looked at, or -1.
        self.position = -1
        self._function: Final = function
        self._slots: Final = set(function.slots)
        self._registers: Final[dict[int, Register]] = {}
        self._parameters: Final = set(function.parameters)
        # The registers that are read with no assignment since the last label. Only these need data-flow analysis.
        self._exposed: Final[dict[Register, None]] = {}

    def run(self) -> None:
        function = self._function
        if not function.instructions or not function.instructions[-1].ends_flow():
            raise InvalidIR("control runs off the end")
        if len(self._parameters) < len(function.parameters):
            raise InvalidIR("two parameters share a register")
        numbers = {slot.number for slot in function.slots if 0 <= slot.number < function.slot_count}
        if len(numbers) < len(function.slots):
            raise InvalidIR("a slot's number is taken, or out of range")
        for parameter in function.parameters:
            self._register(parameter)
        self._instructions()
        self._assignment_before_use()

    def _instructions(self) -> None:
        defined: set[int] = set()
        named: dict[int, int] = {}
        assigned: set[Register] = set()
        for position, instruction in enumerate(self._function.instructions):
            self.position = position
            for operand in instruction.operands:
                if not isinstance(operand, Register):
                    self._constant(operand)
                elif operand not in assigned and operand not in self._parameters:
                    self._register(operand)
                    self._exposed[operand] = None
            if instruction.result is not None:
                self._register(instruction.result)
                assigned.add(instruction.result)
            self._signature(instruction)
            for label in instruction.labels:
                if instruction.op is not Op.LABEL:
                    named.setdefault(label, position)
                elif label in defined or not 0 <= label < self._function.label_count:
                    raise InvalidIR(f"L{label} is defined twice, or out of range")
                else:
                    defined.add(label)
                    assigned = set()
        for label, position in named.items():
            if label not in defined:
                self.position = position
                raise InvalidIR(f"L{label} is not defined")
        self.position = -1

    def _register(self, register: Register) -> None:
        number = register.number
        if self._registers.setdefault(number, register) is not register:
            raise InvalidIR(f"two registers have the number {number}")
        if not 0 <= number < self._function.register_count:
            raise InvalidIR(f"%{number} is out of range")

    def _constant(self, value: Value) -> None:
        """Checks a number, or an address that is known without computing."""
        if isinstance(value, Constant):
            held, type = value.value, value.type
            if isinstance(type, IntegerType):
                fits = isinstance(held, int) and type.minimum <= held <= type.maximum
            else:
                fits = isinstance(held, float) and (held != held or arithmetic.convert(held, type) == held)
            if not fits:
                raise InvalidIR(f"{held!r} is no value of {type}")
        elif id(value.type) not in _ADDRESS.ids:
            raise InvalidIR(f"an address has the type {value.type}")
        elif isinstance(value, SlotAddress) and value.slot not in self._slots:
            raise InvalidIR(f"${value.slot.number} is not a slot of this function")

    def _signature(self, instruction: Instruction) -> None:
        op, operands, result = instruction.op, instruction.operands, instruction.result
        signature = SIGNATURES[op]
        count, fixed = len(operands), len(signature.operands)
        if count < fixed:
            raise InvalidIR("it has too few operands")
        alike = count if signature.alike == _EACH else signature.alike
        for index, operand in enumerate(operands):
            wanted = signature.operands[index] if index < fixed else signature.rest
            if wanted is None:
                raise InvalidIR("it has too many operands")
            if id(operand.type) not in wanted.ids:
                raise InvalidIR(f"operand {index} must be {wanted.name}, not {operand.type}")
            if 0 < index < alike and operand.type is not operands[0].type:
                raise InvalidIR(f"its operands are {operands[0].type} and {operand.type}")
        if result is None:
            if signature.result is not None and op not in _MAY_LACK_RESULT:
                raise InvalidIR("it lacks a result")
        elif signature.result is None:
            raise InvalidIR("it can have no result")
        elif id(result.type) not in signature.result.ids:
            raise InvalidIR(f"its result must be {signature.result.name}, not {result.type}")
        elif alike and signature.result is signature.operands[0] and result.type is not operands[0].type:
            raise InvalidIR(f"its result is {result.type}, but its operand {operands[0].type}")
        if len(instruction.labels) != (count if signature.labels == _EACH else signature.labels):
            raise InvalidIR("it has the wrong number of labels")
        if (instruction.is_nonnegative or instruction.never_wraps) and not _has_integer_operands(instruction):
            raise InvalidIR("only an instruction on integers can carry a proof")
        if op in _WITH_MORE_RULES:
            self._more_rules(instruction)

    def _more_rules(self, instruction: Instruction) -> None:
        op, operands = instruction.op, instruction.operands
        if op is Op.BRANCH or op is Op.COMPARE:
            if operands[0].type is not F64 and instruction.relation in _NEAR_RELATIONS:
                raise InvalidIR("a near relation compares f64s")
        elif op is Op.RETURN:
            result = self._function.result_type
            if len(operands) > 1 or (operands[0].type if operands else None) is not result:
                raise InvalidIR(f"the function returns {'nothing' if result is None else result}")
        elif op is Op.SWITCH:
            if len({case.value for case in operands[1:] if isinstance(case, Constant)}) < len(operands) - 1:
                raise InvalidIR("its cases must be different constants")
        elif op is Op.TRAP or op is Op.HARDWARE:
            if not instruction.text:
                raise InvalidIR("it lacks its text")
        elif instruction.amount < 0:
            raise InvalidIR("the block's size is negative")

    def _assignment_before_use(self) -> None:
        """Checks that no register is live on entry, which would mean that some path reads it before assigning it."""
        if not self._exposed:
            return
        bits = [0] * self._function.register_count
        for index, register in enumerate(self._exposed):
            bits[register.number] = 1 << index
        graph = Graph(self._function)
        liveness = Liveness(graph, bits)
        live = liveness.at_start(graph.blocks[0]) if liveness.solve() else 0
        if live:
            register = list(self._exposed)[live.bit_length() - 1]
            raise InvalidIR(f"%{register.number} may be read before it is assigned")


def _has_integer_operands(instruction: Instruction) -> bool:
    return all(isinstance(operand.type, IntegerType) for operand in instruction.operands)
