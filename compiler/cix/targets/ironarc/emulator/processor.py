"""The state that instructions work on: registers, the hidden call stack, contexts and error handlers."""

from __future__ import annotations

from abc import abstractmethod
from typing import Final, final

from mypy_extensions import i64, u64

from cix.targets.checking.checker import Checker
from cix.targets.ironarc.emulator.memory import ALL_BITS, OTHER, CodeObserver, Fault, Memory, Slice, signed
from cix.targets.ironarc.instruction_set import MAX_MEMORY, REGISTERS
from cix.targets.watchpoints import Watchpoints

INVALID_ADDRESS_TYPE: Final = 1
ADDRESS_OUT_OF_RANGE: Final = 2
CALL_STACK_UNDERFLOW: Final = 3
DEVICE_NOT_PRESENT: Final = 5
INVALID_DESTINATION_TYPE: Final = 6
STACK_UNDERFLOW: Final = 9
HARDWARE_ERROR: Final = 10
REGISTER_READ_ONLY: Final = 11
UNAUTHORIZED_CONTEXT_OPERATION: Final = 12
PROTECTED_CONTEXT: Final = 14
NO_SUCH_CONTEXT: Final = 15

_LONGEST_INSTRUCTION: Final = 27


class Operand:
    @abstractmethod
    def read(self, processor: Processor) -> u64:
        """The operand's value. A register gives all its bits, whatever the instruction's size."""

    def write(self, processor: Processor, value: u64) -> None:
        processor.raise_error(INVALID_ADDRESS_TYPE, "the instruction writes to an operand that is no place")


@final
class Register(Operand):
    def __init__(self) -> None:
        self.value: u64 = 0

    def read(self, processor: Processor) -> u64:
        return self.value

    def write(self, processor: Processor, value: u64) -> None:
        self.value = value


class Operation:
    """A decoded instruction. When it runs, `eip` is already at `next`."""

    def __init__(self) -> None:
        self.address: u64 = 0
        self.next: u64 = 0
        # How many bytes it was decoded from. The machine does not always step over all of them.
        self.length = 0
        # What ran after it last time, which saves a look-up. It lies at a higher address, so these form no cycle.
        self.successor: Operation | None = None
        # It is in the `CodeCache`, which it leaves when one of its bytes is written or it is given a breakpoint.
        self.is_cached = False

    def run(self, processor: Processor) -> None:
        """Does the instruction's work. This one does nothing, as do all unassigned opcodes."""


@final
class CallRecord:
    """What `call` saves."""

    def __init__(self) -> None:
        self.eax: u64 = 0
        self.ebx: u64 = 0
        self.ecx: u64 = 0
        self.edx: u64 = 0
        self.eex: u64 = 0
        self.efx: u64 = 0
        self.egx: u64 = 0
        self.ehx: u64 = 0
        self.ebp: u64 = 0
        self.eip: u64 = 0
        self.eflags: u64 = 0


@final
class CodeCache(CodeObserver):
    """The instruction at each address, from when it first runs until one of its bytes is written."""

    def __init__(self) -> None:
        self._operations: Final[list[Operation | None]] = []

    def after(self, previous: Operation, address: u64) -> Operation | None:
        """The instruction at an address, which becomes the `successor` of the one that led there if it can."""
        operation = self._operations[i64(address)] if address < u64(len(self._operations)) else None
        if operation is not None and previous.address < address and previous.is_cached:
            previous.successor = operation
        return operation

    def add(self, operation: Operation) -> None:
        address = int(operation.address)
        if address >= len(self._operations):
            self._operations.extend([None] * (address + 1 - len(self._operations)))
        self._operations[address] = operation
        operation.is_cached = True

    def forget(self, start: int, size: int) -> None:
        for address in range(max(start - _LONGEST_INSTRUCTION, 0), min(start + size, len(self._operations))):
            operation = self._operations[address]
            if operation is not None and address + operation.length > start:
                operation.is_cached = False
                self._operations[address] = None


class Context:
    """A memory, and the registers that were in use when the machine last switched away from it."""

    def __init__(self, memory_size: int, watchpoints: Watchpoints, slice: Slice) -> None:
        self.code: Final = CodeCache()
        self.memory: Final = Memory(memory_size, self.code, watchpoints, slice)
        self.registers = [0] * len(REGISTERS)


@final
class Processor:
    def __init__(self, memory_size: int, watchpoints: Watchpoints) -> None:
        registers = [Register() for _ in REGISTERS]
        self.registers: Final = registers
        self.eax: Final = registers[0]
        self.ebx: Final = registers[1]
        self.ecx: Final = registers[2]
        self.edx: Final = registers[3]
        self.eex: Final = registers[4]
        self.efx: Final = registers[5]
        self.egx: Final = registers[6]
        self.ehx: Final = registers[7]
        self.ebp: Final = registers[8]
        self.esp: Final = registers[9]
        self.eip: Final = registers[10]
        self.eflags: Final = registers[11]
        self.erp: Final = registers[12]
        self.ecc: Final = registers[13]

        # It ends with `stopped`, at a watchpoint, and after an instruction that may take long.
        self.slice: Final = Slice()
        self.watchpoints: Final = watchpoints
        first = Context(memory_size, watchpoints, self.slice)
        # Those of the current context.
        self.memory = first.memory
        self.code = first.code
        self.contexts: Final = {0: first}
        self.destination_context = 0
        self.freed_contexts: Final[list[int]] = []

        # Frames above `depth` are kept, so that a call allocates nothing.
        self.frames: Final[list[CallRecord]] = []
        self.depth: i64 = 0
        # Upstream's call stack grows until its host runs out of memory.
        self._max_depth: Final = max(1 << 20, memory_size >> 4)

        self.error_handlers: Final[dict[int, int]] = {}
        self.last_error = -1
        self.last_error_message = ""
        # Set by `end` and by an error without a handler, which both let the instruction finish.
        self.stopped = False
        self.failed = False
        # What checks the buffers of the hardware call in progress.
        self.checker: Checker | None = None

    def reach(self, pointer: u64, size: int, writes: bool) -> int:
        """The address of a buffer that a device is given. In a checked run, it must lie within its object."""
        return pointer if self.checker is None else self.checker.access(signed(pointer), size, writes, None)

    def bare(self, pointer: u64) -> int:
        return pointer if self.checker is None else int(self.checker.pointers.address(signed(pointer))) % (1 << 64)

    def push(self, size: u64, value: u64) -> None:
        self.memory.store(self.esp.value, size, value)
        self.esp.value += size

    def lower_stack(self, size: u64) -> bool:
        """Lowers esp, and says whether it stayed within the frame."""
        self.esp.value = (self.esp.value - size) & ALL_BITS
        if self.esp.value >= self.ebp.value:
            return True
        self.raise_error(STACK_UNDERFLOW, "stack underflow: a pop took esp below ebp")
        return False

    def pop(self, size: u64) -> u64:
        if not self.lower_stack(size):
            return 0
        return self.memory.load(self.esp.value, size)

    def call(self, address: u64) -> None:
        if self.depth == len(self.frames):
            if self.depth == self._max_depth:
                raise Fault(OTHER, f"stack overflow: {self.depth} calls are open")
            self.frames.append(CallRecord())
        frame = self.frames[self.depth]
        self.depth += 1
        frame.eax, self.eax.value = self.eax.value, 0
        frame.ebx, self.ebx.value = self.ebx.value, 0
        frame.ecx, self.ecx.value = self.ecx.value, 0
        frame.edx, self.edx.value = self.edx.value, 0
        frame.eex, self.eex.value = self.eex.value, 0
        frame.efx, self.efx.value = self.efx.value, 0
        frame.egx, self.egx.value = self.egx.value, 0
        frame.ehx, self.ehx.value = self.ehx.value, 0
        frame.eflags, self.eflags.value = self.eflags.value, 0
        frame.ebp, self.ebp.value = self.ebp.value, self.esp.value
        frame.eip, self.eip.value = self.eip.value, address

    def return_from_call(self) -> None:
        if self.depth == 0:
            self.raise_error(CALL_STACK_UNDERFLOW, "`ret` ran, but no call is open")
            return
        self.depth -= 1
        frame = self.frames[self.depth]
        self.eax.value = frame.eax
        self.ebx.value = frame.ebx
        self.ecx.value = frame.ecx
        self.edx.value = frame.edx
        self.eex.value = frame.eex
        self.efx.value = frame.efx
        self.egx.value = frame.egx
        self.ehx.value = frame.ehx
        self.eflags.value = frame.eflags
        self.ebp.value = frame.ebp
        self.eip.value = frame.eip

    def raise_error(self, code: int, message: str) -> None:
        """Calls the handler at once, or marks the machine as stopped. Either way the instruction goes on."""
        self.last_error = code
        self.last_error_message = message
        if code in self.error_handlers:
            self.call(self.error_handlers[code])
        else:
            self.stopped = self.failed = self.slice.is_over = True

    def create_context(self, memory_size: int) -> None:
        if not self._may_manage_contexts():
            return
        if memory_size + sum([int(context.memory.size) for context in self.contexts.values()]) > MAX_MEMORY:
            raise Fault(OTHER, f"there is no room for a context of {memory_size} bytes")
        number = self.freed_contexts.pop(0) if self.freed_contexts else len(self.contexts)
        self.contexts[number] = Context(memory_size, self.watchpoints, self.slice)
        self.push(4, number)

    def destroy_context(self, number: int) -> None:
        if not self._may_manage_contexts():
            return
        if number == 0:
            self.raise_error(PROTECTED_CONTEXT, "context 0 cannot be destroyed")
        elif self.has_context(number):
            del self.contexts[number]
            self.freed_contexts.append(number)

    def switch_context(self, number: int) -> None:
        if not self.has_context(number):
            return
        eip = self.eip.value
        self.contexts[self.ecc.value].registers = [int(register.value) for register in self.registers]
        for register, value in zip(self.registers, self.contexts[number].registers, strict=True):
            register.value = value
        self.enter(self.contexts[number])
        self.eip.value = eip
        self.ecc.value = number

    def enter(self, context: Context) -> None:
        self.memory = context.memory
        self.code = context.code

    def has_context(self, number: int) -> bool:
        """Whether the context exists. If it does not, this raises the machine's error."""
        if number not in self.contexts:
            self.raise_error(NO_SUCH_CONTEXT, f"there is no context {number}")
        return number in self.contexts

    def _may_manage_contexts(self) -> bool:
        if self.ecc.value == 0:
            return True
        self.raise_error(UNAUTHORIZED_CONTEXT_OPERATION, "only context 0 may create and destroy contexts")
        return False
