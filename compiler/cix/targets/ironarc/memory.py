"""The emulator's memory, which knows which of its bytes have been decoded as instructions."""

from __future__ import annotations

import struct
from typing import TYPE_CHECKING, Final

from mypy_extensions import i64, u64

if TYPE_CHECKING:
    from cix.targets.ironarc.processor import Operation

# The kinds of fault.
MEMORY_RANGE: Final = "memory_range"
DIVIDE_BY_ZERO: Final = "divide_by_zero"
FLOAT: Final = "float"
END_OF_INPUT: Final = "end_of_input"
OTHER: Final = "other"

_LONGEST_INSTRUCTION: Final = 27
_FORMATS: Final = {2: struct.Struct("<H"), 4: struct.Struct("<I"), 8: struct.Struct("<Q")}


class Fault(Exception):
    """Stops the machine in the middle of an instruction, where upstream's would crash or hang."""

    def __init__(self, kind: str, cause: str) -> None:
        super().__init__(cause)
        self.kind = kind
        self.cause = cause


class Memory:
    """As on the real machine, only a single byte or a block write can reach the last address."""

    def __init__(self, size: int) -> None:
        self.bytes: Final = bytearray(size)
        self.size: Final[u64] = size
        # Compiled, moving single bytes is several times faster than `struct`. Interpreted, it is the reverse.
        self._interpreted: Final[bool] = hasattr(bad_address, "__code__")
        # The instruction at each address, once it has run. All of them lie between the two bounds.
        self.decoded: Final[list[Operation | None]] = []
        self._code_start: u64 = size
        self._code_end: u64 = 0

    def load(self, address: u64, size: u64) -> u64:
        if address >= self.size or (address + size >= self.size and size != 1):
            raise bad_address(address)
        data = self.bytes
        at = i64(address)
        if size == 1:
            return u64(data[at])
        if self._interpreted:
            return u64(_FORMATS[size].unpack_from(data, at)[0])
        low = i64(data[at]) | i64(data[at + 1]) << 8
        if size == 2:
            return u64(low)
        low |= i64(data[at + 2]) << 16 | i64(data[at + 3]) << 24
        if size == 4:
            return u64(low)
        high = i64(data[at + 4]) | i64(data[at + 5]) << 8 | i64(data[at + 6]) << 16 | i64(data[at + 7]) << 24
        return u64(low) | u64(high) << 32

    def store(self, address: u64, size: u64, value: u64) -> None:
        """`value` must fit `size` bytes."""
        if address >= self.size or (address + size >= self.size and size != 1):
            raise bad_address(address)
        if address < self._code_end and address + size > self._code_start:
            self._forget(address, address + size)
        data = self.bytes
        at = i64(address)
        if self._interpreted and size != 1:
            _FORMATS[size].pack_into(data, at, value)
            return
        data[at] = i64(value & 0xFF)
        if size == 1:
            return
        data[at + 1] = i64(value >> 8 & 0xFF)
        if size == 2:
            return
        data[at + 2] = i64(value >> 16 & 0xFF)
        data[at + 3] = i64(value >> 24 & 0xFF)
        if size == 4:
            return
        data[at + 4] = i64(value >> 32 & 0xFF)
        data[at + 5] = i64(value >> 40 & 0xFF)
        data[at + 6] = i64(value >> 48 & 0xFF)
        data[at + 7] = i64(value >> 56)

    def read_block(self, address: int, length: int) -> bytearray:
        if address + length >= int(self.size):
            raise bad_address(max(address, int(self.size) - 1))
        return self.bytes[address : address + length]

    def write_block(self, address: int, block: bytearray) -> None:
        end = address + len(block)
        if end > int(self.size):
            raise bad_address(max(address, int(self.size)))
        if address < int(self._code_end) and end > int(self._code_start):
            self._forget(address, end)
        self.bytes[address:end] = block

    def remember(self, address: int, operation: Operation) -> None:
        """Keeps `operation` until one of its bytes is written."""
        if address >= len(self.decoded):
            self.decoded.extend([None] * (address + 1 - len(self.decoded)))
        self.decoded[address] = operation
        self._code_start = min(address, int(self._code_start))
        self._code_end = max(address + operation.length, int(self._code_end))

    def _forget(self, start: int, end: int) -> None:
        for address in range(max(start - _LONGEST_INSTRUCTION, 0), min(end, len(self.decoded))):
            operation = self.decoded[address]
            if operation is not None and address + operation.length > start:
                self.decoded[address] = None


def bad_address(address: int) -> Fault:
    return Fault(MEMORY_RANGE, f"bad address: 0x{address:X} is outside the machine's memory")
