"""The machine's memory as bytes. A stack processor's cell shows as a little-endian `int` or `double`."""

from __future__ import annotations

import struct
from typing import Final

from cix.execution.debugger.evaluation.errors import EvaluationError
from cix.execution.timeline import Timeline

# More than any view shows at once. A longer read gives this much.
MAX_READ: Final = 1 << 24


class Bytes:
    """What was read at `address`. The `unreadable` bytes after the content lie outside the memory."""

    def __init__(self, address: int, content: bytes, unreadable: int) -> None:
        self.address: Final = address
        self.content: Final = content
        self.unreadable: Final = unreadable


class MemoryView:
    """An `address` is the program's own, of a byte or a cell. An `offset` from it counts bytes, and may be negative."""

    def __init__(self, timeline: Timeline) -> None:
        platform = timeline.machine.image.platform
        self._timeline: Final = timeline
        self._format: Final[str] = "" if platform.is_byte_addressed else "d" if platform.has_floats else "i"
        # How many bytes each address has.
        self.unit: Final[int] = struct.calcsize("<" + self._format) or 1

    def read(self, address: int, offset: int, count: int) -> Bytes:
        start, count = address * self.unit + offset, max(count, 0)
        if start < 0:
            return Bytes(start // self.unit, b"", min(count, -start))
        readable = max(min(count, self._size() - start), 0)
        first, skipped = divmod(start, self.unit)
        length = min(readable, MAX_READ)
        content = self._units(first, skipped + length)[skipped : skipped + length] if length else b""
        return Bytes(first, content, count - readable if length == readable else 0)

    def write(self, address: int, offset: int, content: bytes) -> range:
        """Writes all the bytes or none, which starts a new future, and gives the addresses that they lie in."""
        start = address * self.unit + offset
        first, skipped = divmod(start, self.unit)
        if not content:
            return range(first, first)
        if not 0 <= start <= self._size() - len(content):
            raise EvaluationError(f"the write reaches outside the memory, which has {self._size():,} bytes")
        old = self._units(first, skipped + len(content))
        new = old[:skipped] + content + old[skipped + len(content) :]
        count = len(new) // self.unit
        try:
            cells = struct.unpack(f"<{count}{self._format}", new) if self._format else None
            self._timeline.write(first, new if cells is None else [float(cell) for cell in cells])
        except ValueError as error:
            raise EvaluationError(str(error)) from None
        return range(first, first + count)

    def _size(self) -> int:
        return self._timeline.machine.memory_size() * self.unit

    def _units(self, first: int, size: int) -> bytes:
        """The whole cells, from `first` on, that hold that many bytes."""
        content = self._timeline.machine.read(first, -(-size // self.unit))
        if isinstance(content, bytes):
            return content
        if self._format == "d":
            return struct.pack(f"<{len(content)}d", *content)
        return struct.pack(f"<{len(content)}i", *[int(cell) for cell in content])
