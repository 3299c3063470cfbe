"""Runs an executable exactly as upstream's IronArc VM does, but says why where that would crash.

Each instruction is decoded once, into an object that is kept until one of its bytes is written.
"""

from __future__ import annotations

from typing import Final

from mypy_extensions import i64, u64

from cix.source.errors import InputError
from cix.targets.ironarc.assembler import IronArcImage
from cix.targets.ironarc.conventions import UNCLAIMED_FRAME
from cix.targets.ironarc.emulator.decoder import decode
from cix.targets.ironarc.emulator.devices import DEBUGGER, DYNAMIC_TERMINAL, STORAGE, TERMINAL, Devices
from cix.targets.ironarc.emulator.memory import MEMORY_RANGE, Fault
from cix.targets.ironarc.emulator.processor import Operation, Processor
from cix.targets.ironarc.instruction_set import HEADER_SIZE, MAX_MEMORY, REGISTERS, SMALLEST_EXECUTABLE
from cix.targets.machine import HALTED, RUNNING, Console, Frame, Machine, Memory

ERROR: Final = "error"
FAULT: Final = "fault"
DEFAULT_MEMORY: Final = 1 << 20

# Code this far past the end of the executable is decoded each time it runs: the cache takes 8 bytes an address.
_CACHED_BEYOND_IMAGE: Final = 1 << 20


class Emulator(Machine):
    """Without `devices`, it has the terminal, the storage if there is one, and any other that the program names."""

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
        self.processor: Final = _loaded(content, DEFAULT_MEMORY if memory is None else memory, load_address)
        self.storage: Final = bytearray(storage or b"")
        # The kind of fault, once `status` says so.
        self.fault = ""
        self._cache_end: Final = load_address + len(content) + _CACHED_BEYOND_IMAGE
        self._devices: Final = Devices(devices or _usual_devices(content, storage is not None), console, self.storage)
        self._failed_at = 0

    def execute(self, steps: int) -> None:
        processor = self.processor
        system = self._devices.system
        try:
            self._run_steps(1 if system.events else steps)
            if processor.stopped:
                self.status = ERROR if processor.failed else HALTED
                self.cause = processor.last_error_message if processor.failed else ""
            elif system.events:
                system.deliver_event(processor)
        except Fault as fault:
            self.status = FAULT
            self.fault = fault.kind
            self.cause = self._explain(fault)

    def result(self) -> int:
        return (int(self.processor.eax.value & 0xFFFF_FFFF) ^ 0x8000_0000) - 0x8000_0000

    def registers(self) -> dict[str, int | float]:
        return {name: int(self.processor.registers[number].value) for number, name in enumerate(REGISTERS)}

    def details(self) -> dict[str, object]:
        details: dict[str, object] = {"regs": {name: hex(int(value)) for name, value in self.registers().items()}}
        if self.status == ERROR:
            details["error"] = int(self.processor.last_error)
        elif self.status == FAULT:
            details["fault"] = self.fault
        return details

    @property
    def pc(self) -> int:
        return int(self.processor.eip.value) if self.status == RUNNING else self._failed_at

    def frames(self, limit: int | None = None) -> list[Frame]:
        processor = self.processor
        frames = [Frame(self.pc, int(processor.ebp.value), self.pc)]
        depth = self.call_depth()
        for saved in reversed(processor.frames[0 if limit is None else max(depth + 1 - limit, 0) : depth]):
            frames.append(Frame(self.image.start_of(int(saved.eip) - 1), int(saved.ebp), int(saved.eip)))
        return frames

    def call_depth(self) -> int:
        return int(self.processor.depth)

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

    def _run_steps(self, steps: i64) -> None:
        processor = self.processor
        eip = processor.eip
        address: u64 = 0
        done: i64 = 0
        operation = Operation()
        processor.ends_slice = processor.stopped
        try:
            while done < steps and not processor.ends_slice:
                address = eip.value
                expected = operation.successor
                if expected is not None and expected.address == address and not expected.is_stale:
                    operation = expected
                else:
                    operation = self._fetch(address, operation)
                eip.value = operation.next
                operation.run(processor)
                done += 1
        finally:
            self.steps += done
            self._failed_at = address

    def _fetch(self, address: u64, previous: Operation) -> Operation:
        memory = self.processor.memory
        operation = memory.operation_at(address)
        if operation is None:
            operation = decode(self.processor, self._devices, address)
            if int(address) < self._cache_end:
                memory.remember(operation)
        elif previous.address < address and memory.operation_at(previous.address) is previous:
            previous.successor = operation
        return operation

    def _explain(self, fault: Fault) -> str:
        """To the machine, running out of stack is just another bad address."""
        processor = self.processor
        size = int(processor.memory.size)
        if fault.kind != MEMORY_RANGE or not size - UNCLAIMED_FRAME <= int(processor.esp.value) < 1 << 63:
            return fault.cause
        bottom = int(processor.frames[0].ebp if processor.depth else processor.ebp.value)
        what = "out of memory: the program's globals need" if bottom >= size else "stack overflow: the stack needs"
        return f"{what} more than the machine's {size} bytes of memory"


def _loaded(image: bytes, memory: int, address: int) -> Processor:
    """Like the real machine, this minds neither the magic number nor the version."""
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
        processor = Processor(memory)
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
