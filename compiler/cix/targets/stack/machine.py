"""What the emulators of the two stack processors have in common."""

from __future__ import annotations

from abc import abstractmethod
from typing import Final

from cix.targets.image import Image
from cix.targets.machine import Frame, Machine, Memory

# The real machines' stacks grow until the host's memory is gone.
STACK_LIMIT: Final = 1 << 20
STACK_OVERFLOW: Final = f"stack overflow: a stack has outgrown its {STACK_LIMIT:,} cells"


class StackMachine(Machine):
    """An instruction that stops the machine counts as a step, and `position` stays on it."""

    def __init__(self, image: Image, entry: int, memory_cells: int) -> None:
        super().__init__(image)
        self.memory_cells: Final = memory_cells
        # Positions are indices in the emulator's own list of code.
        self.position = entry
        self.open_calls: Final[list[int]] = []

    @property
    def pc(self) -> int:
        return self.pc_at(self.position)

    def frames(self, limit: int | None = None) -> list[Frame]:
        depth = self.call_depth()
        frames = [Frame(self.pc, self.frame_base(depth), self.pc)]
        for level in range(depth - 1, -1 if limit is None else max(depth - limit, -1), -1):
            position = self.open_calls[level]
            frames.append(Frame(self.pc_at(position), self.frame_base(level), self.pc_after_call(position)))
        return frames

    def call_depth(self) -> int:
        return len(self.open_calls)

    def read(self, address: int, size: int) -> Memory:
        start, end = max(address, 0), min(address + size, self.memory_cells)
        cells = [0.0] * (start - address) + self.cells_between(start, end) if start < end else []
        return cells + [0.0] * (size - len(cells))

    def write(self, address: int, content: Memory) -> None:
        if isinstance(content, bytes):
            raise ValueError("this machine's memory holds cells")
        if not 0 <= address <= self.memory_cells - len(content):
            outside = address if address < 0 else max(address, self.memory_cells)
            raise ValueError(outside_memory(str(outside), self.memory_cells))
        self.set_cells(address, content)

    @abstractmethod
    def pc_at(self, position: int) -> int: ...

    @abstractmethod
    def pc_after_call(self, position: int) -> int: ...

    @abstractmethod
    def frame_base(self, level: int) -> int:
        """The base of the frame that has `level` calls open outside it."""

    @abstractmethod
    def cells_between(self, start: int, end: int) -> list[float]: ...

    @abstractmethod
    def set_cells(self, start: int, values: list[float]) -> None:
        """Raises `ValueError`, and changes nothing, if a cell cannot hold one of the values."""

    def stop(self, status: str, cause: str) -> None:
        self.status = status
        self.cause = cause


def outside_memory(address: str, size: int) -> str:
    return f"address {address} is outside the memory, which has cells 0 to {size - 1}"
