"""What the emulators of the two stack processors have in common."""

from __future__ import annotations

from abc import abstractmethod
from typing import Final

from cix.targets.machine import Machine, Memory

# The real machines' stacks grow until the host's memory is gone.
STACK_LIMIT: Final = 1 << 20
STACK_OVERFLOW: Final = f"stack overflow: a stack has outgrown its {STACK_LIMIT:,} cells"


class StackMachine(Machine):
    """An instruction that stops the machine counts as a step, and `position` stays on it."""

    def __init__(self, lines: list[int], entry: int) -> None:
        super().__init__()
        # These three count in the positions of the machine's own code.
        self.lines: Final = lines
        self.position = entry
        self.open_calls: Final[list[int]] = []

    def active_lines(self) -> list[int]:
        if not self.lines:
            return []
        position = min(self.position, len(self.lines) - 1)
        return [self.lines[index] for index in [position, *reversed(self.open_calls)]]

    def next_line(self) -> int:
        return self.lines[self.position] if self.position < len(self.lines) else -1

    def call_depth(self) -> int:
        return len(self.open_calls)

    def address_of(self, place: str) -> int:
        return self.frame_base() + int(place.strip("[]").partition("+")[2])

    def read(self, address: int, size: int) -> Memory:
        cells = self.cells_between(address, address + size) if address >= 0 else []
        return cells + [0.0] * (size - len(cells))

    @abstractmethod
    def frame_base(self) -> int: ...

    @abstractmethod
    def cells_between(self, start: int, end: int) -> list[float]: ...

    def stop(self, status: str, cause: str) -> None:
        self.status = status
        self.cause = cause


def outside_memory(address: str, size: int) -> str:
    return f"address {address} is outside the memory, which has cells 0 to {size - 1}"
