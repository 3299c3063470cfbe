"""The devices that `hwcall` reaches. Each pops its arguments, and pushes its result."""

from __future__ import annotations

import struct
from abc import abstractmethod
from typing import Any, Final

from mypy_extensions import i64

from cix.targets.ironarc.conventions import STOP_CAUSES
from cix.targets.ironarc.emulator.keyboard import Keyboard
from cix.targets.ironarc.emulator.memory import MEMORY_RANGE, OTHER, Fault, signed
from cix.targets.ironarc.emulator.processor import DEVICE_NOT_PRESENT, HARDWARE_ERROR, Processor
from cix.targets.machine import Console
from cix.targets.pages import PageJournal, Pages

SYSTEM: Final = "System"
TERMINAL: Final = "TerminalDevice"
DYNAMIC_TERMINAL: Final = "DynamicTerminalDevice"
DEBUGGER: Final = "Debugger"
STORAGE: Final = "Storage"


_STORAGE_PAGE: Final = 4096


class Device:
    @abstractmethod
    def call(self, processor: Processor, method: str) -> None:
        """Runs a method. One that reads input does so before it pops anything, since `InputWanted` may cut it short."""

    def save(self) -> object:
        """The device's state as a value, for `restore`."""
        return None

    def restore(self, saved: Any) -> None:
        """Goes back to what `save` gave."""


class Devices:
    """A machine's devices. System is always there, with id 0; those that `names` lists get 2, 3, ... in order."""

    def __init__(self, names: list[str], console: Console, storage: bytes) -> None:
        keyboard = Keyboard(console)
        self._keyboard: Final = keyboard
        self.storage: Final = Storage(storage)
        self.system: Final = System({0: SYSTEM} | dict(enumerate(names, 2)))
        available: dict[str, Device] = {
            SYSTEM: self.system,
            TERMINAL: Terminal(console, keyboard),
            DYNAMIC_TERMINAL: DynamicTerminal(console, keyboard),
            DEBUGGER: Debugger(),
            STORAGE: self.storage,
        }
        self._attached: Final = {name: available[name] for name in [SYSTEM, *names]}

    def save(self) -> list[object]:
        return [self._keyboard.save(), *[device.save() for device in self._attached.values()]]

    def restore(self, saved: list[Any]) -> None:
        self._keyboard.restore(saved[0])
        for device, state in zip(self._attached.values(), saved[1:], strict=True):
            device.restore(state)

    def call(self, processor: Processor, name_address: int) -> None:
        name, separator, method = _read_string(processor, name_address).partition("::")
        if name not in self._attached:
            advice = ": give it a file with --storage" if name == STORAGE else ""
            processor.raise_error(DEVICE_NOT_PRESENT, f"the device {name[:60]!r} is not attached{advice}")
        elif not separator:
            raise Fault(OTHER, f"the hardware call {name!r} names no method")
        else:
            self._attached[name].call(processor, method)


class Terminal(Device):
    def __init__(self, console: Console, keyboard: Keyboard) -> None:
        self._console: Final = console
        self._keyboard: Final = keyboard
        self._line_limit: int | None = None

    def save(self) -> object:
        return self._line_limit

    def restore(self, saved: Any) -> None:
        self._line_limit = saved

    def call(self, processor: Processor, method: str) -> None:
        if method.startswith("Write"):
            text = _pop_string(processor)
            if method in ("Write", "WriteLine"):
                self._console.write(text if method == "Write" else text + "\n")
        elif method == "Read":
            processor.push(2, self._keyboard.read_unit())
        elif method == "ReadLine":
            self._read_line(processor)
        elif method == "LimitLine":
            self._line_limit = int(processor.pop(4))
        elif method == "ReadCodePoint":
            _answer(processor, "<i", self._keyboard.read_code_point())
        elif method == "IsAtEnd":
            _answer(processor, "<i", int(self._keyboard.is_at_end()))
        elif method in ("WaitForKey", "PollKey"):
            _answer(processor, "<i", self._keyboard.read_key(method == "WaitForKey"))
        elif method == "ReadClock":
            _answer(processor, "<q", int(self._console.read_clock() * 1000))
        elif method == "Sleep":
            self._console.sleep(int(processor.memory.load(max(int(processor.esp.value) - 4, 0), 4)) / 1000)
            processor.pop(4)
        elif method == "Control":
            self._console.control(_pop_string(processor))

    def _read_line(self, processor: Processor) -> int:
        line = self._keyboard.read_line().encode()[: self._line_limit].decode("utf-8", "ignore")
        self._line_limit = None
        buffer = processor.pop(8)
        _write(processor, buffer, _string(line))
        return buffer


class DynamicTerminal(Terminal):
    """The terminal with a cursor. The window is the user's own, so its size is left alone."""

    def call(self, processor: Processor, method: str) -> None:
        if method in ("Write", "WriteLine"):
            super().call(processor, method)
        elif method == "SetCursorPosition":
            row = int(processor.pop(2))
            self._console.control(f"\x1b[{row + 1};{int(processor.pop(2)) + 1}H")
        elif method == "SetWindowSize":
            processor.pop(2)
            processor.pop(2)
        elif method == "ReadKey":
            self._keyboard.wait_for_key()
            processor.push(4, self._keyboard.read_key(True))
        elif method == "ReadChar":
            self._keyboard.wait_for_key()
            processor.push(2, self._keyboard.read_unit())
        elif method == "ReadLine":
            processor.push(8, self._read_line(processor))
        else:
            raise Fault(OTHER, f"{DYNAMIC_TERMINAL} has no method {method[:60]!r}")


class Debugger(Device):
    def call(self, processor: Processor, method: str) -> None:
        """Does nothing, like the real `Break` unless its host is being debugged."""


class Stream:
    def __init__(self, start: int, length: int, position: int = 0) -> None:
        self.start: Final = start
        self.length: Final = length
        self.position = position


class Storage(Device):
    def __init__(self, content: bytes) -> None:
        self.content: Final = bytearray(content)
        self._original: Final = content
        self._journal: Final = PageJournal()
        self._streams: dict[int, Stream] = {}
        self._next_id = 0

    def pages(self) -> Pages:
        """What has been written to the content, for a snapshot."""
        return self._journal.save(self._read_page)

    def save(self) -> object:
        streams = {number: (each.start, each.length, each.position) for number, each in self._streams.items()}
        return self.pages(), streams, self._next_id

    def restore(self, saved: Any) -> None:
        pages, streams, self._next_id = saved
        self._journal.restore(pages, self._write_page)
        self._streams = {number: Stream(*fields) for number, fields in streams.items()}

    def _read_page(self, page: int) -> bytes:
        return bytes(self.content[page * _STORAGE_PAGE : (page + 1) * _STORAGE_PAGE])

    def _write_page(self, page: int, content: bytes | None) -> None:
        start, end = page * _STORAGE_PAGE, (page + 1) * _STORAGE_PAGE
        self.content[start:end] = content or self._original[start:end]

    def call(self, processor: Processor, method: str) -> None:
        method = method.lower()
        if method == "openstream":
            length = processor.pop(8)
            self._open(processor, processor.pop(8), length)
            return
        if method not in ("closestream", "getstreamlength", "seek", "read", "write"):
            return
        amount = int(processor.pop(8)) if method in ("seek", "read", "write") else 0
        buffer = int(processor.pop(8)) if method in ("read", "write") else 0
        number = int(processor.pop(4))
        stream = self._streams.get(number)
        if stream is None:
            processor.raise_error(HARDWARE_ERROR, f"Storage has no open stream {number}")
        elif method == "closestream":
            del self._streams[number]
        elif method == "getstreamlength":
            processor.push(8, stream.length)
        elif method != "seek":
            self._transfer(processor, stream, buffer, amount, method == "write")
        elif amount < stream.length:
            stream.position = amount
        else:
            processor.raise_error(HARDWARE_ERROR, f"cannot seek to {amount} in a stream of {stream.length} bytes")

    def _open(self, processor: Processor, start: int, length: int) -> None:
        if start + length >= len(self.content):
            processor.raise_error(
                HARDWARE_ERROR, f"a stream must end before the last byte of the storage, which has {len(self.content)}"
            )
            return
        if length == 0:
            raise Fault(MEMORY_RANGE, "Storage cannot open a stream of 0 bytes")
        self._streams[self._next_id] = Stream(start, length)
        processor.push(4, self._next_id)
        self._next_id += 1

    def _transfer(self, processor: Processor, stream: Stream, buffer: int, length: int, writes: bool) -> None:
        room = stream.length - stream.position - (1 if writes else 0)
        if not 0 < length <= room:
            verb = "write" if writes else "read"
            processor.raise_error(HARDWARE_ERROR, f"cannot {verb} {length} bytes where the stream allows {room}")
            return
        start = stream.start + stream.position
        if writes:  # The real device writes zeros, and then copies them over the buffer.
            self.content[start : start + length] = bytes(length)
            self._journal.dirty.update(range(start // _STORAGE_PAGE, (start + length - 1) // _STORAGE_PAGE + 1))
        _write(processor, buffer, bytes(self.content[start : start + length]))
        stream.position += length


class System(Device):
    def __init__(self, names: dict[int, str]) -> None:
        self._names: Final = names
        # The devices whose arrival has yet to be announced.
        self.events: Final = [number for number in names if number != 0]
        self._interrupt_handlers: dict[tuple[int, str], int] = {}

    def save(self) -> object:
        return self.events.copy(), self._interrupt_handlers.copy()

    def restore(self, saved: Any) -> None:
        events, handlers = saved
        self.events[:] = events
        self._interrupt_handlers = handlers.copy()

    def deliver_event(self, processor: Processor) -> None:
        device = self.events.pop(0)
        handler = self._interrupt_handlers.get((0, "hardwaredeviceattached"))
        if handler is not None:
            processor.switch_context(0)
            processor.push(4, device)
            processor.call(handler)

    def call(self, processor: Processor, method: str) -> None:
        method = method.lower()
        if method == "raiseerror":
            code = int(processor.pop(4))
            processor.raise_error(code, STOP_CAUSES.get(code, f"the program raised error {code}"))
        elif method == "registererrorhandler":
            code = int(processor.pop(4))
            processor.error_handlers[code] = (processor.bare(processor.pop(8)) + int(processor.erp.value)) % (1 << 64)
        elif method == "unregistererrorhandler":
            processor.error_handlers.pop(int(processor.pop(4)), 0)
        elif method == "getlasterrordescriptionsize":
            processor.push(8, len(_last_error(processor, 0)))
        elif method == "getlasterrordescription":
            buffer = processor.pop(8)
            _write(processor, buffer, _last_error(processor, buffer))
        elif method in ("gethardwaredevicedescriptionsize", "gethardwaredevicedescription"):
            self._describe_device(processor, method.endswith("size"))
        elif method == "getallhardwaredevicedescriptionssize":
            processor.push(8, len(self._all_descriptions(0)))
        elif method == "getallhardwaredevicedescriptions":
            buffer = processor.pop(8)
            _write(processor, buffer, self._all_descriptions(buffer))
        elif method in ("readhardwarememory", "writehardwarememory"):
            raise Fault(OTHER, "no device has memory of its own")
        elif method in ("registerinterrupthandler", "unregisterinterrupthandler"):
            self._change_interrupt_handler(processor, method.startswith("register"))

    def _describe_device(self, processor: Processor, size_only: bool) -> None:
        number = int(processor.pop(4))
        buffer = 0 if size_only else int(processor.pop(8))
        if not self._has_device(processor, number):
            return
        description = self._description(number, buffer)
        if size_only:
            processor.push(8, len(description))
        else:
            _write(processor, buffer, description)

    def _description(self, number: int, address: int) -> bytes:
        """A device's description, to be stored at `address`. The real device points 8 bytes past the name."""
        return _pointer(address + 28) + struct.pack("<IQ", number, 0) + _string(self._names[number])

    def _all_descriptions(self, address: int) -> bytes:
        pointers = descriptions = b""
        for number in self._names:
            start = address + 8 * len(self._names) + len(descriptions)
            pointers += _pointer(start)
            descriptions += self._description(number, start)
        return pointers + descriptions

    def _change_interrupt_handler(self, processor: Processor, registers: bool) -> None:
        """Registers or removes an interrupt handler. The real device puts every handler in slot 1."""
        number = int(processor.pop(4))
        key = (number, _pop_string(processor).lower())
        handler_or_slot = processor.bare(processor.pop(8 if registers else 1))
        if not self._has_device(processor, number):
            return
        if registers:
            self._interrupt_handlers[key] = handler_or_slot
        elif handler_or_slot == 1 and key in self._interrupt_handlers:
            del self._interrupt_handlers[key]
        else:
            processor.raise_error(HARDWARE_ERROR, f"slot {handler_or_slot} holds no interrupt handler")

    def _has_device(self, processor: Processor, number: int) -> bool:
        if number not in self._names:
            processor.raise_error(HARDWARE_ERROR, f"there is no device with the id {number}")
        return number in self._names


def _last_error(processor: Processor, address: int) -> bytes:
    if processor.last_error < 0:
        raise Fault(OTHER, "the program asked for the last error before there was one")
    return _pointer(address + 12) + struct.pack("<I", processor.last_error) + _string(processor.last_error_message)


def _pointer(address: int) -> bytes:
    return (address % (1 << 64)).to_bytes(8, "little")


def _string(text: str) -> bytes:
    content = text.encode()
    return struct.pack("<I", len(content)) + content


def _write(processor: Processor, buffer: int, content: bytes) -> None:
    processor.memory.write_block(processor.reach(buffer, len(content), True), content)


def _answer(processor: Processor, layout: str, value: int) -> None:
    """Stores a result through the call's argument, over the default that the real machine would leave there."""
    _write(processor, processor.pop(8), struct.pack(layout, value))


def _pop_string(processor: Processor) -> str:
    pointer = processor.pop(8)
    address = processor.reach(pointer, 4, False)
    if processor.checker is not None:
        processor.checker.string(signed(pointer), i64(processor.memory.load(address, 4)), None)
    return _read_string(processor, address)


def _read_string(processor: Processor, address: int) -> str:
    length = processor.memory.load(address, 4)
    return processor.memory.read_block(address + 4, length).decode("utf-8", "replace")
