"""Decodes the bytes at an address into an operation, as the real machine reads them, mistakes included."""

from __future__ import annotations

from typing import Final

from cix.targets.ironarc.emulator import operations
from cix.targets.ironarc.emulator.devices import Devices
from cix.targets.ironarc.emulator.memory import FLOAT, OTHER, Fault
from cix.targets.ironarc.emulator.operands import (
    Absolute,
    ContextNumber,
    Faulty,
    Literal,
    RegisterPlusOffset,
    StackTop,
    ThroughMemory,
    ThroughRegister,
)
from cix.targets.ironarc.emulator.processor import Operand, Operation, Processor
from cix.targets.ironarc.instruction_set import (
    FORMS_BY_OPCODE,
    LITERAL_OPERAND,
    MEMORY_OPERAND,
    OFFSET_BIT,
    POINTER_BIT,
    REGISTER_OPERAND,
    Form,
)

_ALL_BITS: Final = (1 << 64) - 1
_ADDRESS_BITS: Final = (1 << 63) - 1
# The flags that each conditional jump tests.
_TESTED_FLAGS: Final = {"je": 1 << 62, "jne": 1 << 62, "jlt": 1 << 61, "jgt": 1 << 60, "jlte": 3 << 61, "jgte": 5 << 60}
_BINARY: Final[dict[str, type[operations.Arithmetic]]] = {
    "add": operations.Add,
    "sub": operations.Subtract,
    "mult": operations.Multiply,
    "div": operations.Divide,
    "mod": operations.Remainder,
    "bwand": operations.And,
    "bwor": operations.Or,
    "bwxor": operations.Xor,
    "lshift": operations.ShiftLeft,
    "rshift": operations.ShiftRight,
    "land": operations.LogicalAnd,
    "lor": operations.LogicalOr,
    "lxor": operations.LogicalXor,
    "cmp": operations.Compare,
}
_UNARY: Final = {"inc": ("add", 1), "dec": ("sub", 1), "bwnot": ("bwxor", _ALL_BITS), "lnot": ("lxor", 1)}


def decode(processor: Processor, devices: Devices, address: int) -> Operation:
    """Decodes one instruction. Raises `Fault` if the machine cannot even read it."""
    decoder = _Decoder(processor, address)
    operation = decoder.operation(devices)
    operation.address = address
    operation.next = decoder.next or decoder.position
    operation.length = decoder.position - address
    return operation


class _Decoder:
    def __init__(self, processor: Processor, address: int) -> None:
        self.processor: Final = processor
        self.position = address
        # Where the machine goes on, if that is not where the instruction ends.
        self.next = 0
        self.flags = 0

    def operation(self, devices: Devices) -> Operation:
        form = FORMS_BY_OPCODE.get(self.take(2))
        if form is None or form.mnemonic in ("nop", "stackargs", "jmpa"):
            return Operation()
        name = form.mnemonic
        if name == "end":
            return operations.End()
        if name == "ret":
            return operations.Return()
        if not form.has_flags:
            return operations.ContextOperation(name, [self.take(size) for size in form.literals])
        self.flags = self.take(1)
        if form.sized:
            return self.sized_operation(form, 1 << (self.flags >> 6))
        if name == "jmp":
            return operations.Jump(self.address(0))
        if name == "call":
            return operations.Call(self.address(0))
        if name == "movln":
            return operations.MoveBlock(self.address(0), self.address(1), self.value(2, 4))
        if name == "hwcall":
            return operations.HardwareCall(devices, self.raw_number())
        return self.conditional_jump(name)

    def conditional_jump(self, name: str) -> Operation:
        self.next = self.position
        try:
            target = self.address(0)
        except Fault as fault:
            target = Faulty(fault.kind, fault.cause)
            self.position = self.next + 8
        return operations.ConditionalJump(target, _TESTED_FLAGS[name], name != "jne", self.position)

    def sized_operation(self, form: Form, size: int) -> Operation:
        name = form.mnemonic
        if name == "mov":
            return operations.Move(size, self.value(0, size), self.value(1, size))
        if name == "push":
            return operations.Move(size, self.value(0, size), StackTop(size))
        if name == "pop":
            return operations.Pop(size, self.value(0, size))
        if name.startswith("array"):
            return self.array_access(size, name == "arraywrite")
        if name.startswith("f"):
            raise Fault(FLOAT, f"`{name}` ran, but none of the machine's floating-point instructions works")
        if form.operands:
            return self.long_form(name[:-1], size)
        top = StackTop(size)
        if name in _UNARY:
            return _unary(name, size, top, top)
        a, b = Literal(0), Literal(0)
        return operations.StackForm(_BINARY[name](size, a, b, top), a, b)

    def long_form(self, name: str, size: int) -> Operation:
        a = self.value(0, size)
        if name in _UNARY:
            return _unary(name, size, a, self.value(2, size))
        b = self.value(1, size)
        # The third operand of `cmpl` is left to run as code.
        return _BINARY[name](size, a, b, b if name == "cmp" else self.value(2, size))

    def array_access(self, size: int, writes: bool) -> Operation:
        start = self.position
        index = self.value(0, 4 if self.kind(0) == LITERAL_OPERAND else size)
        if not writes:
            return operations.ArrayAccess(size, index, None)
        self.next = self.position + (self.position - start)
        return operations.ArrayAccess(size, index, self.value(1, size))

    def value(self, index: int, size: int) -> Operand:
        kind = self.kind(index)
        if kind == LITERAL_OPERAND:
            return Literal(self.take(size))
        if kind == REGISTER_OPERAND:
            return self.register(size, False)
        number = self.take(8)
        return ThroughMemory(number & _ADDRESS_BITS, size) if number >> 63 else Absolute(number, size)

    def address(self, index: int) -> Operand:
        """Reads an operand whose value is an address, and so has one indirection fewer."""
        kind = self.kind(index)
        if kind == REGISTER_OPERAND:
            return self.register(8, True)
        number = self.take(8)
        return Absolute(number & _ADDRESS_BITS, 8) if kind == MEMORY_OPERAND and number >> 63 else Literal(number)

    def register(self, size: int, is_address: bool) -> Operand:
        encoded = self.take(1)
        offset = ((self.take(4) ^ 0x8000_0000) - 0x8000_0000) & _ALL_BITS if encoded & OFFSET_BIT else 0
        number = encoded & ~(POINTER_BIT | OFFSET_BIT)
        if number >= len(self.processor.registers):
            return Faulty(OTHER, f"an instruction names register {number}, which does not exist")
        register = self.processor.registers[number]
        if encoded & POINTER_BIT:
            return ThroughRegister(register, offset, size)
        if encoded & OFFSET_BIT:
            return RegisterPlusOffset(register, offset, is_address)
        return ContextNumber() if register is self.processor.ecc else register

    def raw_number(self) -> int:
        """Reads the operand of `hwcall`, which is not evaluated: a register gives its own number."""
        kind = self.kind(0)
        if kind != REGISTER_OPERAND:
            return self.take(8) & (_ADDRESS_BITS if kind == MEMORY_OPERAND else _ALL_BITS)
        encoded = self.take(1)
        if encoded & OFFSET_BIT:
            self.take(4)
        return encoded & ~(POINTER_BIT | OFFSET_BIT)

    def kind(self, index: int) -> int:
        kind = self.flags >> (4 - 2 * index) & 3
        if kind == 3:
            raise Fault(OTHER, "an instruction has an operand of kind 3, which does not exist")
        return kind

    def take(self, size: int) -> int:
        number = self.processor.memory.load(self.position, size)
        self.position += size
        return number


def _unary(name: str, size: int, a: Operand, result: Operand) -> Operation:
    binary, b = _UNARY[name]
    return _BINARY[binary](size, a, Literal(b), result)
