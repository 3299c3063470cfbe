"""Works out a typed expression against a machine, from left to right. The value of a struct is its address.

In a run that checks memory, a pointer keeps its tag for as long as it is a pointer, as it does in the program.
"""

from __future__ import annotations

import math
from typing import Final, assert_never

from cix.execution.debugger.evaluation.environment import Bound
from cix.execution.debugger.evaluation.errors import EvaluationError
from cix.execution.debugger.evaluation.sandbox import Copy
from cix.execution.pointees import pointee
from cix.execution.values import Values, decoded
from cix.semantics import arithmetic, typed
from cix.semantics.types import (
    LENGTH_SIZE,
    VOID,
    VOID_POINTER,
    ArrayType,
    FunctionType,
    NumberType,
    PointerType,
    ScalarType,
    StructType,
    Type,
)
from cix.source.problems import quoted
from cix.targets.debug.info import AssemblyInfo
from cix.targets.machine import Frame, Memory
from cix.targets.storage import GONE, AtAddress, InCallee, Indirect, InFrame, InRegister, Known, Storage

# A longer move could carry into a pointer's tag.
_TAGGED_REACH: Final = 1 << 25


class Change:
    """An assignment that an expression has made to its copy of the program."""

    def __init__(self, storage: AtAddress | InRegister, type: Type, content: Memory) -> None:
        self.storage: Final = storage
        self.type: Final = type
        self.content: Final = content

    def register_content(self) -> int | float:
        return int.from_bytes(self.content, "little") if isinstance(self.content, bytes) else self.content[0]


class Interpreter:
    """One evaluation of the expression `text`. It needs a `copy` if that has calls, assignments or strings."""

    def __init__(self, text: str, values: Values, frame: Frame, copy: Copy | None) -> None:
        self.changes: Final[list[Change]] = []
        # The scalar lvalues that it has read.
        self.reads: Final[list[tuple[typed.Expression, Storage]]] = []
        self._text: Final = text
        self._values: Final = values
        self._platform: Final = values.debug.image.platform
        self._frame: Final = frame
        self._copy: Final = copy

    def result(self, node: typed.Expression) -> Storage:
        """Where an lvalue, a struct or an array is, which may be gone; or else the value, as `Known`."""
        if isinstance(node, typed.VariableName) or (node.constant is None and _is_stored(node)):
            return self._lvalue(node)
        return Known(self.value(node))

    def value(self, node: typed.Expression) -> int | float:
        constant = node.constant
        if constant is not None:
            return constant
        node = node.variant()
        if isinstance(node, (typed.VariableName, typed.Element, typed.MemberAccess, typed.Dereference)):
            return self._read(self._lvalue(node), node)
        if isinstance(node, typed.Binary):
            so_far = self.value(node.first)
            for step in node.steps:
                so_far = self._step(so_far, step)
            return so_far
        if isinstance(node, typed.Conversion):
            return self._conversion(self.value(node.operand), node.operand.type, node.type)
        if isinstance(node, typed.Logical):
            decisive = node.operator == "||"
            for operand in node.operands:
                if (self.value(operand) != 0) == decisive:
                    return 1 if decisive else 0
            return 0 if decisive else 1
        if isinstance(node, typed.Unary):
            return self._unary(node)
        if isinstance(node, typed.AddressOf):
            return self._pointer_to(node.lvalue, is_accessed=False)
        if isinstance(node, typed.Conditional):
            return self.value(node.if_true if self.value(node.condition) != 0 else node.if_false)
        if isinstance(node, typed.Assignment):
            return self._store(self._lvalue(node.target), self.value(node.value), node.target)
        if isinstance(node, typed.CompoundAssignment):
            storage = self._lvalue(node.target)
            new = self._step(self._read(storage, node.target), node.step)
            return self._store(storage, self._conversion(new, node.step.type, node.type), node.target)
        if isinstance(node, typed.Increment):
            storage = self._lvalue(node.target)
            old = self._read(storage, node.target)
            new = self._store(storage, self._moved(old, node.amount, node.type), node.target)
            return new if node.is_prefix else old
        if isinstance(node, typed.Call):
            return self._call(node)
        if isinstance(node, typed.Intrinsic):
            return self._intrinsic(node)
        if isinstance(node, typed.String):
            return self._sandbox().reserve(_with_length(node.content))
        if isinstance(node, typed.FunctionName):
            pointer = self._values.debug.names.pointers.get(node.function.link_name)
            if pointer is None:
                raise EvaluationError(f"`{node.function.name}` has no code of its own: it was optimised away")
            return pointer
        if isinstance(node, (typed.Number, typed.SizeOf, typed.Invalid, typed.FunctionLiteral)):
            raise AssertionError("constants have their values, and the checker has refused the rest")
        if isinstance(node, typed.BraceList):
            size, copy = self._values.size_of(node.type), self._sandbox()
            address = copy.reserve(bytes(size) if self._platform.is_byte_addressed else [0.0] * size)
            self._initialize(address, node)
            return address
        if isinstance(node, (typed.Trap, typed.StringCopy)):
            raise AssertionError("no expression is checked into one of these")
        assert_never(node)

    def _initialize(self, address: int, node: typed.Expression) -> None:
        type, machine = node.type, self._sandbox().values().machine
        if isinstance(node, typed.BraceList):
            for part, offset in zip(node.values, node.offsets, strict=True):
                self._initialize(address + offset, part)
        elif isinstance(node, typed.StringCopy):
            machine.write(address, _with_length(node.content))
        else:
            value = self.value(node)
            machine.write(address, self._passed(value, type) if isinstance(type, ScalarType) else self._at(value, type))

    # Lvalues.

    def _lvalue(self, node: typed.Expression) -> Storage:
        if isinstance(node, typed.VariableName):
            assert isinstance(node.variable, Bound)
            storage = node.variable.storage
            if not isinstance(storage, (InFrame, Indirect)):
                return storage
            address = self._values.address(storage, self._frame)
            return GONE if address is None else AtAddress(address)
        if isinstance(node, typed.MemberAccess):
            struct = self._lvalue(node.struct)
            return AtAddress(struct.address + node.member.offset) if isinstance(struct, AtAddress) else GONE
        if not isinstance(node, (typed.Dereference, typed.Element)):
            return AtAddress(int(self.value(node)))
        pointer = self._pointer_to(node, is_accessed=True)
        known, address = pointee(self._values.machine, pointer), int(self._values.bare(pointer, VOID_POINTER))
        if known is not None and known.problem:
            raise EvaluationError(f"{self._quoted(node)} is {known.problem}")
        if not self._values.holds(address, self._values.size_of(node.type)):
            address_text = self._values.spell(address, VOID_POINTER)
            raise EvaluationError(f"{self._quoted(node)} is at {address_text}, which is outside the memory")
        return AtAddress(address)

    def _pointer_to(self, node: typed.Expression, is_accessed: bool) -> int:
        """`&*p` and `&a[n]` access nothing, so `p` may be null and `n` may be the array's length."""
        if isinstance(node, typed.MemberAccess):
            return self._pointer_to(node.struct, is_accessed) + node.member.offset
        if not isinstance(node, (typed.Dereference, typed.Element)):
            return self._address(self._lvalue(node), node)
        pointer = int(self.value(node.pointer))
        if is_accessed and pointer == 0 and not isinstance(self._values.debug, AssemblyInfo):
            raise EvaluationError(f"{self._quoted(node.pointer)} is a null pointer")
        if isinstance(node, typed.Element):
            index = int(self.value(node.index))
            array = node.pointer.lvalue.type if isinstance(node.pointer, typed.AddressOf) else None
            if is_accessed and isinstance(array, ArrayType) and not 0 <= index < array.length:
                raise EvaluationError(f"the index {index} is outside {self._quoted(node.pointer)}, an `{array}`")
            return int(self._moved(pointer, index * node.scale, VOID_POINTER))
        return pointer

    def _address(self, storage: Storage, node: typed.Expression) -> int:
        if isinstance(storage, AtAddress):
            return storage.address
        if isinstance(storage, InRegister):
            raise EvaluationError(f"{self._quoted(node)} has no address: it is in the register {storage.name}")
        raise self._gone(node)

    def _read(self, storage: Storage, node: typed.Expression) -> int | float:
        if not isinstance(node.type, ScalarType):
            return self._address(storage, node)
        # A copy that has made a call has given up the program's innermost one.
        values = self._copy.program if self._copy is not None and isinstance(storage, InCallee) else self._values
        number = values.held(storage, node.type, self._frame)
        if number is None:
            raise self._gone(node)
        self.reads.append((node, storage))
        return number

    def _store(self, storage: Storage, value: int | float, target: typed.Expression) -> int | float:
        if not isinstance(storage, (AtAddress, InRegister)):
            raise EvaluationError(f"{self._quoted(target)} cannot be changed: it is {self._values.gone_reason} here")
        type, machine = target.type, self._sandbox().values().machine
        change = Change(
            storage, type, self._passed(value, type) if isinstance(type, ScalarType) else self._at(value, type)
        )
        try:
            if isinstance(storage, InRegister):
                machine.set_frame_register(self._frame, storage.kept_in, change.register_content())
            else:
                machine.write(storage.address, change.content)
        except ValueError as error:
            raise EvaluationError(str(error)) from None
        self.changes.append(change)
        return value if isinstance(type, ScalarType) else self._address(storage, target)

    def _at(self, address: int | float, type: Type) -> Memory:
        return self._values.machine.read(int(address), self._values.size_of(type))

    # Operators.

    def _number_type(self, type: Type) -> NumberType:
        """The type in which arithmetic on a scalar is done."""
        if isinstance(type, NumberType):
            return type
        return self._platform.ulong if self._platform.is_byte_addressed else self._platform.long

    def _converted(self, value: int | float, type: Type) -> int | float:
        return arithmetic.convert(value, self._number_type(type)) if isinstance(type, ScalarType) else 0

    def _conversion(self, value: int | float, source: Type, type: Type) -> int | float:
        if isinstance(source, PointerType) and isinstance(type, PointerType):
            return value
        return self._converted(self._values.bare(value, source), type)

    def _moved(self, value: int | float, distance: int | float, type: Type) -> int | float:
        """Adds to a number, or to a pointer, whose tag stays."""
        bare = self._values.bare(value, type)
        if bare == value:
            return self._converted(value + distance, type)
        moved = self._converted(bare + distance, type)
        return value + moved - bare if abs(moved - bare) < _TAGGED_REACH else moved

    def _unary(self, node: typed.Unary) -> int | float:
        operand = self.value(node.operand)
        if node.operator == "!":
            return 1 if operand == 0 else 0
        if node.operator == "+":
            return operand
        return self._converted(-operand if node.operator == "-" else ~int(operand), node.type)

    def _step(self, so_far: int | float, step: typed.Step) -> int | float:
        operator = step.operator
        if operator == "&&" or operator == "||":
            is_decided = (so_far != 0) == (operator == "||")
            return 1 if (so_far if is_decided else self.value(step.operand)) != 0 else 0
        right = self.value(step.operand)
        if isinstance(step.type, PointerType) and isinstance(step.left_type, PointerType):
            return self._moved(so_far, (right if operator == "+" else -right) * step.scale, step.type)
        left = self._converted(self._values.bare(so_far, step.left_type), step.left_type)
        if isinstance(step.type, PointerType):
            return self._moved(right, left * step.scale, step.type)
        right, type = self._values.bare(right, step.operand.type), self._number_type(step.left_type)
        if isinstance(step.left_type, PointerType) and operator == "-":
            operator, type = "/", self._number_type(step.type)
            left, right = arithmetic.convert(left - right, type), max(step.scale, 1)
        result = arithmetic.binary(operator, left, right, type)
        if result is None:
            raise EvaluationError("division by zero")
        return result

    def _intrinsic(self, node: typed.Intrinsic) -> int | float:
        if node.name not in arithmetic.MATHEMATICAL:
            raise EvaluationError(f"`{node.name}` acts on the run, so it cannot be evaluated")
        arguments = [self.value(argument) for argument in node.arguments]
        first = arguments[0]
        if not isinstance(first, int):
            return arithmetic.mathematical(node.name, first, float(arguments[-1]))
        if first < 0:
            raise EvaluationError(f"{first} has no integer square root")
        return math.isqrt(first)

    # Calls.

    def _call(self, node: typed.Call) -> int | float:
        """A struct is passed as the address of a copy, and returned through an address that comes first."""
        values, copy, pointer = self._values, self._sandbox(), int(self.value(node.callee))
        entry, function = values.debug.names.entry_of(pointer), values.debug.function_of(pointer)
        if entry is None or function is None:
            raise EvaluationError(f"{self._quoted(node.callee)} {'points at no function' if pointer else 'is null'}")
        arguments: list[Memory] = []
        for argument in node.arguments:
            value, type = self.value(argument), argument.type
            if isinstance(type, ScalarType):
                arguments.append(self._passed(value, type))
            else:
                arguments.append(values.encoded(copy.reserve(self._at(value, type)), self._platform.ulong))
        result, destination = node.type, 0
        if isinstance(result, StructType):
            destination = copy.reserve(self._at(0, result))
            arguments.insert(0, values.encoded(destination, self._platform.ulong))
        size = values.size_of(result) if isinstance(result, ScalarType) else 0
        content = copy.call(function.title, entry, arguments, size)
        return decoded(content, result) if isinstance(result, ScalarType) else destination

    def _passed(self, value: int | float, type: ScalarType) -> Memory:
        """A scalar as the program is to be given it."""
        function = self._values.debug.function_of(int(value)) if isinstance(type, FunctionType) and value < 0 else None
        if function is not None:
            raise EvaluationError(f"on this machine {function.title} has no address, since the program never takes it")
        return self._values.encoded(value, type)

    def _sandbox(self) -> Copy:
        assert self._copy is not None
        return self._copy

    def _quoted(self, node: typed.Expression) -> str:
        if isinstance(node, typed.VariableName):
            return quoted(node.variable.name)
        return quoted(self._text[node.start : node.end])

    def _gone(self, node: typed.Expression) -> EvaluationError:
        return EvaluationError(f"{self._quoted(node)} is {self._values.gone_reason} here")


def _with_length(content: bytes) -> bytes:
    return len(content).to_bytes(LENGTH_SIZE, "little") + content


def _is_stored(node: typed.Expression) -> bool:
    is_lvalue = isinstance(node, (typed.Element, typed.MemberAccess, typed.Dereference))
    return is_lvalue or not (isinstance(node.type, ScalarType) or node.type == VOID)
