"""The emulator's memory.

A store tests one flag of its cell. Only if that is set does it take the slow path, which makes the page, marks it
dirty for the next snapshot, drops the instructions that were decoded from it, and looks for watchpoints.
"""

from __future__ import annotations

import struct
from abc import abstractmethod
from typing import Final, final

from mypy_extensions import i64, u64

from cix.source.steps import allow_pause, filled
from cix.targets.pages import PageJournal, Pages
from cix.targets.watchpoints import Watchpoints

# A `u64` wraps only when compiled, so every result that may overflow is masked.
ALL_BITS: Final[u64] = 0xFFFF_FFFF_FFFF_FFFF

# The kinds of fault.
MEMORY_RANGE: Final = "memory_range"
DIVIDE_BY_ZERO: Final = "divide_by_zero"
FLOAT: Final = "float"
END_OF_INPUT: Final = "end_of_input"
MEMORY_CHECK: Final = "memory_check"
OTHER: Final = "other"

_BYTES_BETWEEN_PAUSES: Final = 1 << 14
_PAGE_CELLS: Final = 128
_PAGE_SIZE: Final = 8 * _PAGE_CELLS
_PAGE: Final = struct.Struct(f"<{_PAGE_CELLS}Q")


class Fault(Exception):
    """Stops the machine in the middle of an instruction, where upstream's would crash or hang."""

    def __init__(self, kind: str, cause: str) -> None:
        super().__init__(cause)
        self.kind = kind
        self.cause = cause


@final
class Cell:
    """Eight bytes. Compiled code reads and writes these several times faster than a `bytearray`."""

    def __init__(self) -> None:
        self.bits: u64 = 0
        # A store must take the slow path.
        self.is_guarded = True
        self.holds_code = False


@final
class Slice:
    """One flag for all that ends a slice early, which keeps the inner loop at one test."""

    def __init__(self) -> None:
        self.is_over = False


class CodeObserver:
    """Whoever keeps instructions that were decoded from a memory."""

    @abstractmethod
    def forget(self, start: int, size: int) -> None:
        """Drops every instruction that has a byte in this range."""


@final
class Memory:
    """A context's bytes. As on the real machine, only a single byte or a block write can reach the last address."""

    def __init__(self, size: int, code: CodeObserver, watchpoints: Watchpoints, slice: Slice) -> None:
        self.size: Final[u64] = size
        self._code: Final = code
        self._watchpoints: Final = watchpoints
        self._slice: Final = slice
        # It stands in for every cell of the pages that were never written.
        self._untouched: Final = Cell()
        self._cells: Final = filled(self._untouched, (size // _PAGE_SIZE + 1) * _PAGE_CELLS)
        self._journal: Final = PageJournal()
        # The dirty pages that may have unguarded cells.
        self._open_pages: Final[set[int]] = set()

    def load(self, address: u64, size: u64) -> u64:
        if address >= self.size or (address + size >= self.size and size != 1):
            raise bad_address(address)
        skipped = (address & 7) * 8
        bits = self._cells[i64(address >> 3)].bits >> skipped
        if skipped + size * 8 > 64:
            bits |= self._cells[i64(address >> 3) + 1].bits << (64 - skipped)
        return bits & ALL_BITS >> (64 - size * 8)

    def store(self, address: u64, size: u64, value: u64) -> None:
        """Writes a value, which must fit `size` bytes."""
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
            if offset % _BYTES_BETWEEN_PAUSES == _BYTES_BETWEEN_PAUSES - 8:
                allow_pause()

    def copy_block(self, source: u64, destination: u64, length: u64) -> None:
        """Copies bytes between two ranges, which may overlap."""
        self._check_block(source, length + 1)
        self._check_block(destination, length)
        done: u64 = 0
        while done < length:
            size: u64 = 8 if length - done > 8 else length - done
            offset = done if destination < source else length - done - size
            self._store(destination + offset, size, self.load(source + offset, size))
            done += size
            if done & (_BYTES_BETWEEN_PAUSES - 1) == 0:
                allow_pause()

    def mark_code(self, start: int, size: int) -> None:
        """From now on, the observer hears of writes to these bytes."""
        for index in range(start // 8, min((start + size + 7) // 8, len(self._cells))):
            self._first_cell(index // _PAGE_CELLS)
            cell = self._cells[index]
            cell.holds_code = cell.is_guarded = True

    def guard(self) -> None:
        """Sends the next store to each page down the slow path."""
        for page in self._open_pages:
            first = self._first_cell(page)
            for index in range(first, first + _PAGE_CELLS):
                self._cells[index].is_guarded = True
        self._open_pages.clear()

    def save(self) -> Pages:
        self.guard()
        return self._journal.save(self._read_page)

    def restore(self, pages: Pages) -> None:
        self.guard()
        self._journal.restore(pages, self._write_page)

    def _store(self, address: u64, size: u64, value: u64) -> None:
        skipped = (address & 7) * 8
        if skipped + size * 8 > 64:
            first = 8 - (address & 7)
            self._store(address + first, size - first, value >> first * 8)
            size = first
            value &= ALL_BITS >> skipped
        cell = self._cells[i64(address >> 3)]
        if cell.is_guarded:
            cell = self._prepare_store(address, size)
        cell.bits = cell.bits & ~(ALL_BITS >> (64 - size * 8) << skipped) | value << skipped

    def _prepare_store(self, start: int, size: int) -> Cell:
        """The slow path of a store that lies within one cell."""
        page = start // _PAGE_SIZE
        if page not in self._open_pages:
            self._open(page)
        cell = self._cells[start // 8]
        if cell.holds_code:
            self._code.forget(start, size)
        if not self._watchpoints.overlap(start & ~7, (start & ~7) + 8):
            cell.is_guarded = cell.holds_code
        elif self._watchpoints.note_write(start, start + size):
            self._slice.is_over = True
        return cell

    def _open(self, page: i64) -> None:
        """Marks a page dirty. One with a watchpoint is unguarded cell by cell, and any other at once."""
        self._open_pages.add(page)
        self._journal.dirty.add(page)
        first = self._first_cell(page)
        if not self._watchpoints.overlap(page * _PAGE_SIZE, (page + 1) * _PAGE_SIZE):
            for index in range(first, first + _PAGE_CELLS):
                cell = self._cells[index]
                cell.is_guarded = cell.holds_code

    def _first_cell(self, page: i64) -> i64:
        """The index at which a page's cells start. They are made when they are first wanted."""
        first = page * _PAGE_CELLS
        if self._cells[first] is self._untouched:
            for index in range(first, first + _PAGE_CELLS):
                self._cells[index] = Cell()
            allow_pause()
        return first

    def _read_page(self, page: int) -> bytes:
        first = self._first_cell(page)
        return _PAGE.pack(*[self._cells[index].bits for index in range(first, first + _PAGE_CELLS)])

    def _write_page(self, page: int, content: bytes | None) -> None:
        index = self._first_cell(page)
        values: tuple[u64, ...] = _PAGE.unpack(content or bytes(_PAGE_SIZE))
        for bits in values:
            cell = self._cells[index]
            if cell.holds_code and cell.bits != bits:
                self._code.forget(8 * index, 8)
            cell.bits = bits
            index += 1

    def _check_block(self, address: int, length: int) -> None:
        if address + length > int(self.size):
            raise bad_address(max(address, int(self.size)))


def signed(bits: u64) -> i64:
    return i64(bits) if bits >> 63 == 0 else -i64(ALL_BITS - bits) - 1


def bad_address(address: int) -> Fault:
    return Fault(MEMORY_RANGE, f"bad address: 0x{address:X} is outside the machine's memory")
