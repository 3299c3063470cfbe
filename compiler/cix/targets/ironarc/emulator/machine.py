"""Runs an executable exactly as upstream's IronArc VM does, but says why where that would crash.

Each instruction is decoded once, into an object that is kept until one of its bytes is written. One with a
breakpoint is never kept, so only the slow path of a fetch has to look for breakpoints.
"""

from __future__ import annotations

from typing import Final

from mypy_extensions import i64, u64

from cix.source.errors import InputError
from cix.targets.checking.wording import Violation
from cix.targets.counters import Counter
from cix.targets.ironarc.assembler import IronArcImage
from cix.targets.ironarc.conventions import UNCLAIMED_FRAME
from cix.targets.ironarc.disassembler import disassemble
from cix.targets.ironarc.emulator.decoder import decode
from cix.targets.ironarc.emulator.devices import DEBUGGER, DYNAMIC_TERMINAL, STORAGE, TERMINAL, Devices
from cix.targets.ironarc.emulator.memory import MEMORY_CHECK, MEMORY_RANGE, Fault
from cix.targets.ironarc.emulator.operations import Arithmetic, HardwareCall, MemoryCheck
from cix.targets.ironarc.emulator.processor import CallRecord, Operation, Processor
from cix.targets.ironarc.emulator.state import ProcessorState
from cix.targets.ironarc.instruction_set import HEADER_SIZE, MAX_MEMORY, REGISTERS, SMALLEST_EXECUTABLE
from cix.targets.machine import FAULT, HALTED, RUNNING, Console, Frame, InputWanted, Instruction, Machine, Memory, State
from cix.targets.watchpoints import Watchpoints

ERROR: Final = "error"

# Code this far past the end of the executable is decoded each time it runs: the cache takes 8 bytes an address.
_CACHED_BEYOND_IMAGE: Final = 1 << 20
_SAVED_BY_CALLS: Final = ("eax", "ebx", "ecx", "edx", "eex", "efx", "egx", "ehx", "ebp", "eip", "eflags")


class _EmulatorState(State):
    def __init__(self, processor: Processor, devices: Devices, fault: str, is_cut_short: bool) -> None:
        saved = ProcessorState(processor)
        super().__init__([devices.storage.pages(), *[each.pages for each in saved.contexts.values()]], len(saved.calls))
        self.processor: Final = saved
        self.devices: Final = devices.save()
        self.fault: Final = fault
        self.is_cut_short: Final = is_cut_short


class _CallerFrame(Frame):
    def __init__(self, pc: int, saved: CallRecord, level: int) -> None:
        super().__init__(pc, int(saved.ebp), int(saved.eip))
        # The index of its record, which holds in a restored machine too.
        self.level: Final = level


class Emulator(Machine):
    """An IronArc machine with a program in it.

    Unless `devices` lists them, it has the terminal, the storage if given, and any device that the program names.
    `read` and `write` reach the current context. Breakpoints and watchpoints hold in every context.
    """

    def __init__(
        self,
        image: IronArcImage,
        console: Console,
        memory: int | None = None,
        storage: bytes | None = None,
        devices: list[str] | None = None,
        load_address: int = 0,
    ) -> None:
        super().__init__(image)
        content = image.content
        self.processor: Final = _loaded(
            content, image.platform.usual_memory if memory is None else memory, load_address, self.watchpoints
        )
        # The kind of fault, once `status` says so.
        self.fault = ""
        self._cache_end: Final = load_address + len(content) + _CACHED_BEYOND_IMAGE
        self._devices: Final = Devices(devices or _usual_devices(content, storage is not None), console, storage or b"")
        self.storage: Final[bytearray] = self._devices.storage.content
        self._is_cut_short = False

    def execute(self, steps: int) -> None:
        processor = self.processor
        system = self._devices.system
        is_between_steps = False
        try:
            budget = 1 if system.events else steps
            if self.counter is None:
                self._run_steps(budget)
            else:
                self._run_counted_steps(budget, self.counter)
            is_between_steps = True
            if processor.stopped:
                self.status = ERROR if processor.failed else HALTED
                self.cause = processor.last_error_message if processor.failed else ""
            elif system.events:
                system.deliver_event(processor)
        except InputWanted:
            processor.eip.value = self.last_pc
            raise
        except Violation as violation:
            self._is_cut_short, self.fault = True, MEMORY_CHECK
            self.fail(violation)
        except Fault as fault:
            self._is_cut_short = not is_between_steps
            self.status = FAULT
            self.fault = fault.kind
            self.cause = self._explain(fault)

    def result(self) -> int:
        return (int(self.processor.eax.value & 0xFFFF_FFFF) ^ 0x8000_0000) - 0x8000_0000

    def registers(self) -> dict[str, int | float]:
        return {name: int(self.processor.registers[number].value) for number, name in enumerate(REGISTERS)}

    def set_register(self, name: str, value: int | float) -> None:
        if name not in REGISTERS:
            raise ValueError(f"there is no register `{name}`")
        if name == "ecc":
            raise ValueError("the register ecc cannot be written")
        self.processor.registers[REGISTERS.index(name)].value = _register_content(value)

    def steps_begun(self) -> int:
        return self.steps + 1 if self._is_cut_short else self.steps

    def disassemble(self, pc: int, count: int) -> list[Instruction]:
        return disassemble(self.read, int(self.processor.memory.size), self.image.names, pc, count)

    def details(self) -> dict[str, object]:
        details: dict[str, object] = {"regs": {name: hex(int(value)) for name, value in self.registers().items()}}
        if self.status == ERROR:
            details["error"] = int(self.processor.last_error)
        elif self.status == FAULT:
            details["fault"] = self.fault
        return details

    @property
    def pc(self) -> int:
        return int(self.processor.eip.value) if self.status == RUNNING else self.last_pc

    def frames(self, limit: int | None = None) -> list[Frame]:
        processor = self.processor
        frames = [Frame(self.pc, int(processor.ebp.value), self.pc)]
        depth = self.call_depth()
        for level in range(depth - 1, -1 if limit is None else max(depth - limit, -1), -1):
            saved = processor.frames[level]
            frames.append(_CallerFrame(self.image.start_of(int(saved.eip) - 1), saved, level))
        return frames

    def frame_registers(self, frame: Frame) -> dict[str, int | float]:
        if not isinstance(frame, _CallerFrame):
            return self.registers()
        if frame.level >= len(self.processor.frames):
            return {}
        saved = self.processor.frames[frame.level]
        return {name: getattr(saved, name) for name in _SAVED_BY_CALLS}

    def set_frame_register(self, frame: Frame, name: str, value: int | float) -> None:
        if not isinstance(frame, _CallerFrame):
            self.set_register(name, value)
        elif name in self.frame_registers(frame):
            setattr(self.processor.frames[frame.level], name, _register_content(value))
        else:
            raise ValueError(f"the register {name} is not kept for this frame")

    def call_depth(self) -> int:
        return int(self.processor.depth)

    def memory_size(self) -> int:
        return int(self.processor.memory.size)

    def read(self, address: int, size: int) -> bytes:
        memory = self.processor.memory
        start, end = max(address, 0), min(address + size, int(memory.size))
        return (bytes(start - address) + memory.peek(start, end - start) if start < end else b"").ljust(size, b"\0")

    def write(self, address: int, content: Memory) -> None:
        memory = self.processor.memory
        if not isinstance(content, bytes):
            raise ValueError("this machine's memory holds bytes")
        if not 0 <= address <= int(memory.size) - len(content):
            raise ValueError(f"{len(content)} bytes at {address:#x} reach outside the machine's memory")
        memory.write_block(address, content)
        self.watchpoints.hits.clear()

    def abandon(self, frames_end: int) -> None:
        super().abandon(frames_end)
        self.processor.stopped = self.processor.failed = self._is_cut_short = False
        self.reserve(frames_end - int(self.processor.ebp.value))

    def reserve(self, size: int) -> int:
        address = int(self.processor.ebp.value)
        self.set_register("ebp", address + size + -(address + size) % 8)
        return address

    def begin_call(self, pc: int, arguments: list[Memory]) -> int:
        processor, packed = self.processor, b""
        for argument in arguments:
            assert isinstance(argument, bytes)
            packed += bytes(-len(packed) % len(argument)) + argument
        self.write(int(processor.ebp.value), packed)
        processor.esp.value = processor.ebp.value
        processor.eip.value = self.image.pcs[0]
        try:
            processor.call(pc)
        except Fault as fault:
            raise ValueError(fault.cause) from None
        return self.image.pcs[0]

    def returned(self, base: int, size: int) -> Memory:
        return self.read(base, size)

    def update_breakpoint(self, pc: int) -> None:
        for context in self.processor.contexts.values():
            context.code.forget(pc, 1)

    def guard_memory(self) -> None:
        for context in self.processor.contexts.values():
            context.memory.guard()

    def save_state(self) -> State:
        return _EmulatorState(self.processor, self._devices, self.fault, self._is_cut_short)

    def restore_state(self, state: State) -> None:
        assert isinstance(state, _EmulatorState)
        state.processor.put_back(self.processor)
        self._devices.restore(state.devices)
        self.fault, self._is_cut_short = state.fault, state.is_cut_short

    def _run_steps(self, steps: i64) -> None:
        processor = self.processor
        # A switch of context ends the slice, so the code stays the same throughout.
        eip, code = processor.eip, processor.code
        address: u64 = 0
        done: i64 = 0
        operation = Operation()
        slice = processor.slice
        slice.is_over = processor.stopped
        try:
            while done < steps and not slice.is_over:
                address = eip.value
                expected = operation.successor
                if expected is not None and expected.address == address and expected.is_cached:
                    operation = expected
                else:
                    cached = code.after(operation, address)
                    if cached is not None:
                        operation = cached
                    elif done > 0 and int(address) in self.breakpoints:
                        break
                    else:
                        operation = self._decode(address)
                eip.value = operation.next
                operation.run(processor)
                done += 1
        finally:
            self.steps += done
            self.last_pc = address

    def _run_counted_steps(self, steps: i64, counter: Counter) -> None:
        """Runs as `_run_steps` does, and counts. One loop for both makes a plain run a tenth slower."""
        processor = self.processor
        eip, code, slice = processor.eip, processor.code, processor.slice
        address: u64 = 0
        done: i64 = 0
        operation = Operation()
        slice.is_over = processor.stopped
        try:
            while done < steps and not slice.is_over:
                address = eip.value
                cached = operation.successor
                if cached is None or cached.address != address or not cached.is_cached:
                    cached = code.after(operation, address)
                    if cached is None and done > 0 and int(address) in self.breakpoints:
                        break
                operation = self._decode(address) if cached is None else cached
                counter = counter.next if counter.next_pc == address else counter.follow(address, processor.depth)
                counter.count += 1
                eip.value = operation.next
                operation.run(processor)
                done += 1
        finally:
            self.steps += done
            self.last_pc, self.counter = address, counter

    def _decode(self, address: int) -> Operation:
        operation = decode(self.processor, self._devices, address)
        checker = self.checker
        if checker is not None and isinstance(operation, Arithmetic) and address in checker.plan.checks:
            operation = MemoryCheck(operation, checker.plan.checks[address], checker)
        elif checker is not None and isinstance(operation, HardwareCall):
            operation.checker = None if any(address in code for code in checker.plan.support) else checker
        if address < self._cache_end and address not in self.breakpoints:
            self.processor.code.add(operation)
            self.processor.memory.mark_code(address, operation.length)
        return operation

    def _explain(self, fault: Fault) -> str:
        """Words a fault for the user. To the machine, running out of stack is just another bad address."""
        processor = self.processor
        size = int(processor.memory.size)
        if fault.kind != MEMORY_RANGE or not size - UNCLAIMED_FRAME <= int(processor.esp.value) < 1 << 63:
            return fault.cause
        bottom = int(processor.frames[0].ebp if processor.depth else processor.ebp.value)
        what = "out of memory: the program's globals need" if bottom >= size else "stack overflow: the stack needs"
        return f"{what} more than the machine's {size} bytes of memory"


def _register_content(value: int | float) -> int:
    if not -(1 << 63) <= value < 1 << 64 or value % 1:
        raise ValueError(f"{value} is not a whole number of 64 bits")
    return int(value) % (1 << 64)


def _loaded(image: bytes, memory: int, address: int, watchpoints: Watchpoints) -> Processor:
    """A processor with the executable in its memory. Like the real one, it minds neither magic number nor version."""
    if len(image) < SMALLEST_EXECUTABLE:
        raise InputError(f"an executable has at least {SMALLEST_EXECUTABLE} bytes, but this one has {len(image)}")
    if not 0 < memory <= MAX_MEMORY:
        raise InputError(f"the memory size must be between 1 and {MAX_MEMORY} bytes, not {memory}")
    if address + len(image) > memory:
        raise InputError(f"the program takes {len(image)} bytes, but the machine has only {memory} bytes of memory")
    entry = address + int.from_bytes(image[HEADER_SIZE - 8 : HEADER_SIZE], "little")
    if entry >= memory:
        message = f"this is not an IronArc executable: its code would start at 0x{entry:X}, outside memory"
        raise InputError(message, 0, HEADER_SIZE - 8, 8)
    try:
        processor = Processor(memory, watchpoints)
    except MemoryError:
        raise InputError(f"this computer cannot spare {memory} bytes for the machine's memory") from None
    processor.memory.write_block(address, image)
    processor.erp.value = address
    processor.eip.value = entry
    processor.eax.value = len(image) + SMALLEST_EXECUTABLE
    return processor


def _usual_devices(image: bytes, has_storage: bool) -> list[str]:
    named = [name for name in (DYNAMIC_TERMINAL, DEBUGGER) if f"{name}::".encode() in image]
    return [TERMINAL, STORAGE, *named] if has_storage else [TERMINAL, *named]
