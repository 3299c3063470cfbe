"""What each instruction does. A class for each, since compiled code dispatches fastest through a method table."""

from __future__ import annotations

from typing import Final

from mypy_extensions import i64, u64

from cix.ir.memory_checks import Check
from cix.targets.checking.checker import Checker
from cix.targets.ironarc.emulator.devices import Devices
from cix.targets.ironarc.emulator.memory import ALL_BITS, DIVIDE_BY_ZERO, Fault, signed
from cix.targets.ironarc.emulator.operands import Literal
from cix.targets.ironarc.emulator.processor import (
    ADDRESS_OUT_OF_RANGE,
    INVALID_DESTINATION_TYPE,
    Operand,
    Operation,
    Processor,
)

# What a comparison leaves in eflags. Equality sets bit 62, and two more that nothing tests.
LESS_FLAG: Final[u64] = 0x2000_0000_0000_0000
GREATER_FLAG: Final[u64] = 0x1000_0000_0000_0000
_ALL_EQUAL_FLAGS: Final[u64] = 0x4C00_0000_0000_0000
_OTHER_FLAGS: Final[u64] = 0x83FF_FFFF_FFFF_FFFF
_DWORD: Final[u64] = 0xFFFF_FFFF
_SHORT_BLOCK: Final[u64] = 128


class Sized(Operation):
    def __init__(self, size: u64) -> None:
        super().__init__()
        self.size: Final = size
        self.mask: Final[u64] = ALL_BITS >> (64 - 8 * size)


class End(Operation):
    def run(self, processor: Processor) -> None:
        processor.stopped = processor.slice.is_over = True


class Jump(Operation):
    def __init__(self, target: Operand) -> None:
        super().__init__()
        self.target: Final = target

    def run(self, processor: Processor) -> None:
        processor.eip.value = (self.target.read(processor) + processor.erp.value) & ALL_BITS


class ConditionalJump(Operation):
    """A jump on flags. Its `next` is its own operand, which runs as code if the jump is not taken."""

    def __init__(self, target: Operand, flags: u64, when_set: bool, end: u64) -> None:
        super().__init__()
        self.target: Final = target
        self.flags: Final = flags
        self.when_set: Final = when_set
        self.end: Final = end

    def run(self, processor: Processor) -> None:
        if (processor.eflags.value & self.flags != 0) == self.when_set:
            processor.eip.value = self.end  # The target may be read through eip.
            processor.eip.value = (self.target.read(processor) + processor.erp.value) & ALL_BITS


class Call(Jump):
    def run(self, processor: Processor) -> None:
        processor.call((self.target.read(processor) + processor.erp.value) & ALL_BITS)


class Return(Operation):
    def run(self, processor: Processor) -> None:
        processor.return_from_call()


class HardwareCall(Operation):
    def __init__(self, devices: Devices, name: u64) -> None:
        super().__init__()
        self.devices: Final = devices
        self.name: Final = name
        self.checker: Checker | None = None

    def run(self, processor: Processor) -> None:
        processor.slice.is_over = True
        processor.checker = self.checker
        self.devices.call(processor, self.name)


class Move(Sized):
    """`mov`, and also `push`, whose destination is the top of the stack."""

    def __init__(self, size: u64, source: Operand, destination: Operand) -> None:
        super().__init__(size)
        self.source: Final = source
        self.destination: Final = destination

    def run(self, processor: Processor) -> None:
        self.destination.write(processor, self.source.read(processor) & self.mask)


class MoveBlock(Operation):
    def __init__(self, source: Operand, destination: Operand, count: Operand) -> None:
        super().__init__()
        self.source: Final = source
        self.destination: Final = destination
        self.count: Final = count

    def run(self, processor: Processor) -> None:
        source = self.source.read(processor)
        destination = self.destination.read(processor)
        count = self.count.read(processor) & _DWORD
        processor.memory.copy_block(source, destination, count)
        if count > _SHORT_BLOCK:
            processor.slice.is_over = True


class Pop(Sized):
    def __init__(self, size: u64, destination: Operand) -> None:
        super().__init__(size)
        self.destination: Final = destination

    def run(self, processor: Processor) -> None:
        processor.lower_stack(self.size)
        value = processor.memory.load(processor.esp.value, self.size)
        if isinstance(self.destination, Literal):
            processor.raise_error(INVALID_DESTINATION_TYPE, "`pop` cannot write to a literal")
        self.destination.write(processor, value)


class ArrayAccess(Sized):
    """`arraywrite` if it has a source, else `arrayread`."""

    def __init__(self, size: u64, index: Operand, source: Operand | None) -> None:
        super().__init__(size)
        self.index: Final = index
        self.source: Final = source

    def run(self, processor: Processor) -> None:
        index = self.index.read(processor) & (_DWORD if isinstance(self.index, Literal) else self.mask & _DWORD)
        address = (processor.pop(8) + index * self.size) & ALL_BITS
        if self.source is None:
            processor.push(self.size, processor.memory.load(address, self.size))
        else:
            processor.memory.store(address, self.size, self.source.read(processor) & self.mask)


class ContextOperation(Operation):
    def __init__(self, mnemonic: str, numbers: list[int]) -> None:
        super().__init__()
        self.mnemonic: Final = mnemonic
        self.numbers: Final = numbers

    def run(self, processor: Processor) -> None:
        processor.slice.is_over = True
        first = self.numbers[0]
        if self.mnemonic == "ctxcreate":
            processor.create_context(first)
        elif self.mnemonic == "ctxdestroy":
            processor.destroy_context(first)
        elif self.mnemonic == "ctxswitch":
            processor.switch_context(first)
        elif self.mnemonic == "ctxmov":
            self._move(processor, first, self.numbers[1], self.numbers[2])
        elif processor.has_context(first):
            processor.destination_context = first

    def _move(self, processor: Processor, source: int, destination: int, count: int) -> None:
        if not processor.has_context(processor.destination_context):
            return
        memory = processor.memory
        target = processor.contexts[processor.destination_context].memory
        if source + count > int(memory.size) or destination + count > int(target.size):
            processor.raise_error(ADDRESS_OUT_OF_RANGE, "`ctxmov` reaches outside a context's memory")
            return
        for offset in range(count):
            memory.store(destination + offset, 1, memory.load(source + offset, 1))


class Arithmetic(Sized):
    """An arithmetic instruction in its long form. A unary one is a binary one with a fixed `b`."""

    def __init__(self, size: u64, a: Operand, b: Operand, result: Operand) -> None:
        super().__init__(size)
        self.a: Final = a
        self.b: Final = b
        self.result: Final = result

    def divisor(self, processor: Processor) -> u64:
        divisor = self.b.read(processor) & self.mask
        if divisor == 0:
            raise Fault(DIVIDE_BY_ZERO, "division by zero")
        return divisor

    def truth(self, operand: Operand, processor: Processor) -> u64:
        return 1 if operand.read(processor) & self.mask else 0


class Add(Arithmetic):
    def run(self, processor: Processor) -> None:
        self.result.write(processor, (self.a.read(processor) + self.b.read(processor)) & self.mask)


class Subtract(Arithmetic):
    def run(self, processor: Processor) -> None:
        self.result.write(processor, (self.a.read(processor) - self.b.read(processor)) & self.mask)


class Multiply(Arithmetic):
    def run(self, processor: Processor) -> None:
        self.result.write(processor, (self.a.read(processor) * self.b.read(processor)) & self.mask)


class Divide(Arithmetic):
    def run(self, processor: Processor) -> None:
        self.result.write(processor, (self.a.read(processor) & self.mask) // self.divisor(processor))


class Remainder(Arithmetic):
    def run(self, processor: Processor) -> None:
        self.result.write(processor, (self.a.read(processor) & self.mask) % self.divisor(processor))


class And(Arithmetic):
    def run(self, processor: Processor) -> None:
        self.result.write(processor, self.a.read(processor) & self.b.read(processor) & self.mask)


class Or(Arithmetic):
    def run(self, processor: Processor) -> None:
        self.result.write(processor, (self.a.read(processor) | self.b.read(processor)) & self.mask)


class Xor(Arithmetic):
    def run(self, processor: Processor) -> None:
        self.result.write(processor, (self.a.read(processor) ^ self.b.read(processor)) & self.mask)


class ShiftLeft(Arithmetic):
    def run(self, processor: Processor) -> None:
        self.result.write(processor, (self.a.read(processor) << (self.b.read(processor) & 63)) & self.mask)


class ShiftRight(Arithmetic):
    def run(self, processor: Processor) -> None:
        self.result.write(processor, (self.a.read(processor) & self.mask) >> (self.b.read(processor) & 63))


class LogicalAnd(Arithmetic):
    def run(self, processor: Processor) -> None:
        self.result.write(processor, self.truth(self.a, processor) & self.truth(self.b, processor))


class LogicalOr(Arithmetic):
    def run(self, processor: Processor) -> None:
        self.result.write(processor, self.truth(self.a, processor) | self.truth(self.b, processor))


class LogicalXor(Arithmetic):
    def run(self, processor: Processor) -> None:
        self.result.write(processor, self.truth(self.a, processor) ^ self.truth(self.b, processor))


class Compare(Arithmetic):
    def run(self, processor: Processor) -> None:
        a = self.a.read(processor) & self.mask
        b = self.b.read(processor) & self.mask
        flags = LESS_FLAG if a < b else GREATER_FLAG if a > b else _ALL_EQUAL_FLAGS
        processor.eflags.value = processor.eflags.value & _OTHER_FLAGS | flags


class MemoryCheck(Operation):
    """Stands in for the addition that a build for running has at each memory check."""

    def __init__(self, addition: Arithmetic, check: Check, checker: Checker) -> None:
        super().__init__()
        self.address, self.next, self.length = addition.address, addition.next, addition.length
        self.a: Final = addition.a
        self.b: Final = addition.b if check.operand_count > 1 else None
        self.result: Final = addition.result if check.has_result else None
        self.check: Final = check
        self.checker: Final = checker

    def run(self, processor: Processor) -> None:
        b: i64 = 0 if self.b is None else signed(self.b.read(processor))
        value = self.checker.run(self.check, signed(self.a.read(processor)), b)
        if self.result is not None:
            self.result.write(processor, u64(value) if value >= 0 else ALL_BITS - u64(-(value + 1)))
        if self.checker.due is not None:
            processor.slice.is_over = True


class StackForm(Operation):
    """A binary stack form: it pops into the two literals of a long form, `b` first."""

    def __init__(self, long_form: Arithmetic, a: Literal, b: Literal) -> None:
        super().__init__()
        self.long_form: Final = long_form
        self.a: Final = a
        self.b: Final = b

    def run(self, processor: Processor) -> None:
        self.b.value = processor.pop(self.long_form.size)
        self.a.value = processor.pop(self.long_form.size)
        self.long_form.run(processor)
