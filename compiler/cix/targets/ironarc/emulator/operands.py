"""The operands of decoded instructions, other than plain registers."""

from __future__ import annotations

from typing import Final

from mypy_extensions import u64

from cix.targets.ironarc.emulator.memory import ALL_BITS, Fault
from cix.targets.ironarc.emulator.processor import (
    INVALID_ADDRESS_TYPE,
    REGISTER_READ_ONLY,
    Operand,
    Processor,
    Register,
)


class Literal(Operand):
    def __init__(self, value: u64) -> None:
        self.value = value

    def read(self, processor: Processor) -> u64:
        return self.value


class Absolute(Operand):
    """The memory at a fixed address: `mem:0x14`."""

    def __init__(self, address: u64, size: u64) -> None:
        self.address: Final = address
        self.size: Final = size

    def read(self, processor: Processor) -> u64:
        return processor.memory.load(self.address, self.size)

    def write(self, processor: Processor, value: u64) -> None:
        processor.memory.store(self.address, self.size, value)


class ThroughMemory(Operand):
    """The memory that a pointer at a fixed address leads to: `*0x0000000000000014`."""

    def __init__(self, address: u64, size: u64) -> None:
        self.address: Final = address
        self.size: Final = size

    def read(self, processor: Processor) -> u64:
        return processor.memory.load(processor.memory.load(self.address, 8), self.size)

    def write(self, processor: Processor, value: u64) -> None:
        processor.memory.store(processor.memory.load(self.address, 8), self.size, value)


class ThroughRegister(Operand):
    """The memory at a register plus an offset: `*ebp+8`."""

    def __init__(self, base: Register, offset: u64, size: u64) -> None:
        self.base: Final = base
        self.offset: Final = offset
        self.size: Final = size

    def read(self, processor: Processor) -> u64:
        return processor.memory.load((self.base.value + self.offset) & ALL_BITS, self.size)

    def write(self, processor: Processor, value: u64) -> None:
        processor.memory.store((self.base.value + self.offset) & ALL_BITS, self.size, value)


class RegisterPlusOffset(Operand):
    """A register plus an offset, with no indirection. It has no spelling, and works only as an address."""

    def __init__(self, base: Register, offset: u64, is_address: bool) -> None:
        self.base: Final = base
        self.offset: Final = offset
        self.is_address: Final = is_address

    def read(self, processor: Processor) -> u64:
        if self.is_address:
            return (self.base.value + self.offset) & ALL_BITS
        processor.raise_error(INVALID_ADDRESS_TYPE, "a register has an offset, but is not a pointer")
        return 0


class ContextNumber(Operand):
    """The register `ecc`, which can only be read."""

    def read(self, processor: Processor) -> u64:
        return processor.ecc.value

    def write(self, processor: Processor, value: u64) -> None:
        processor.raise_error(REGISTER_READ_ONLY, "the register ecc cannot be written")


class StackTop(Operand):
    """The top of the stack: reading it pops, and writing it pushes."""

    def __init__(self, size: u64) -> None:
        self.size: Final = size

    def read(self, processor: Processor) -> u64:
        return processor.pop(self.size)

    def write(self, processor: Processor, value: u64) -> None:
        processor.push(self.size, value)


class Faulty(Operand):
    """An operand that could not be decoded, which matters only if it is used."""

    def __init__(self, kind: str, cause: str) -> None:
        self.kind: Final = kind
        self.cause: Final = cause

    def read(self, processor: Processor) -> u64:
        raise Fault(self.kind, self.cause)

    def write(self, processor: Processor, value: u64) -> None:
        raise Fault(self.kind, self.cause)
