"""The emulator's memory, which knows which of its bytes have been decoded as instructions."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final, final

from mypy_extensions import i64, mypyc_attr, u64

if TYPE_CHECKING:
    from cix.targets.ironarc.emulator.processor import Operation

# A `u64` wraps only when compiled, so every result that may overflow is masked.
ALL_BITS: Final[u64] = 0xFFFF_FFFF_FFFF_FFFF

# The kinds of fault.
MEMORY_RANGE: Final = "memory_range"
DIVIDE_BY_ZERO: Final = "divide_by_zero"
FLOAT: Final = "float"
END_OF_INPUT: Final = "end_of_input"
OTHER: Final = "other"

_LONGEST_INSTRUCTION: Final = 27


class Fault(Exception):
    """Stops the machine in the middle of an instruction, where upstream's would crash or hang."""

    def __init__(self, kind: str, cause: str) -> None:
        super().__init__(cause)
        self.kind = kind
        self.cause = cause


@final
@mypyc_attr(acyclic=True)
class Cell:
    """Eight bytes. Compiled code reads and writes these several times faster than a `bytearray`."""

    def __init__(self, needs_care: bool) -> None:
        self.bits: u64 = 0
        # It holds code that has been decoded, or it stands in for all the cells that were never written.
        self.needs_care = needs_care


@final
class Memory:
    """As on the real machine, only a single byte or a block write can reach the last address."""

    def __init__(self, size: int) -> None:
        self.size: Final[u64] = size
        self._untouched: Final = Cell(True)
        self._cells: Final = [self._untouched] * (size // 8 + 1)
        # The instruction at each address, from when it first runs until one of its bytes is written.
        self._decoded: Final[list[Operation | None]] = []

    def load(self, address: u64, size: u64) -> u64:
        if address >= self.size or (address + size >= self.size and size != 1):
            raise bad_address(address)
        skipped = (address & 7) * 8
        bits = self._cells[i64(address >> 3)].bits >> skipped
        if skipped + size * 8 > 64:
            bits |= self._cells[i64(address >> 3) + 1].bits << (64 - skipped)
        return bits & ALL_BITS >> (64 - size * 8)

    def store(self, address: u64, size: u64, value: u64) -> None:
        """`value` must fit `size` bytes."""
        if address >= self.size or (address + size >= self.size and size != 1):
            raise bad_address(address)
        self._store(address, size, value)

    def read_block(self, address: int, length: int) -> bytes:
        self._check_block(address, length + 1)
        return self.peek(address, length)

    def peek(self, address: int, length: int) -> bytes:
        """Copies bytes that lie in the memory, for a debugger: even the last one."""
        cells = self._cells[address // 8 : (address + length + 7) // 8]
        content = b"".join([int(cell.bits).to_bytes(8, "little") for cell in cells])
        return content[address % 8 : address % 8 + length]

    def write_block(self, address: int, block: bytes) -> None:
        self._check_block(address, len(block))
        for offset in range(0, len(block), 8):
            part = block[offset : offset + 8]
            self._store(address + offset, len(part), int.from_bytes(part, "little"))

    def copy_block(self, source: u64, destination: u64, length: u64) -> None:
        """The two may overlap."""
        self._check_block(source, length + 1)
        self._check_block(destination, length)
        done: u64 = 0
        while done < length:
            size: u64 = 8 if length - done > 8 else length - done
            offset = done if destination < source else length - done - size
            self._store(destination + offset, size, self.load(source + offset, size))
            done += size

    def operation_at(self, address: u64) -> Operation | None:
        return self._decoded[i64(address)] if address < u64(len(self._decoded)) else None

    def remember(self, operation: Operation) -> None:
        address = int(operation.address)
        if address >= len(self._decoded):
            self._decoded.extend([None] * (address + 1 - len(self._decoded)))
        self._decoded[address] = operation
        for index in range(address // 8, min((address + operation.length + 7) // 8, len(self._cells))):
            self._own_cell(index).needs_care = True

    def _store(self, address: u64, size: u64, value: u64) -> None:
        skipped = (address & 7) * 8
        if skipped + size * 8 > 64:
            first = 8 - (address & 7)
            self._store(address + first, size - first, value >> first * 8)
            size = first
            value &= ALL_BITS >> skipped
        cell = self._cells[i64(address >> 3)]
        if cell.needs_care:
            cell = self._prepare_write(address, size)
        cell.bits = cell.bits & ~(ALL_BITS >> (64 - size * 8) << skipped) | value << skipped

    def _prepare_write(self, start: int, size: int) -> Cell:
        for address in range(max(start - _LONGEST_INSTRUCTION, 0), min(start + size, len(self._decoded))):
            operation = self._decoded[address]
            if operation is not None and address + operation.length > start:
                operation.is_stale = True
                self._decoded[address] = None
        return self._own_cell(start // 8)

    def _own_cell(self, index: int) -> Cell:
        if self._cells[index] is self._untouched:
            self._cells[index] = Cell(False)
        return self._cells[index]

    def _check_block(self, address: int, length: int) -> None:
        if address + length > int(self.size):
            raise bad_address(max(address, int(self.size)))


def bad_address(address: int) -> Fault:
    return Fault(MEMORY_RANGE, f"bad address: 0x{address:X} is outside the machine's memory")
