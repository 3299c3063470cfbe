"""What each target's emulator provides."""

from __future__ import annotations

import time
from abc import abstractmethod
from typing import Final

from mypy_extensions import mypyc_attr

from cix.source.interrupts import allow_interrupts
from cix.targets.listing import Listing

RUNNING: Final = "running"
HALTED: Final = "halted"
_SLICE: Final = 1 << 16

# The causes with which every target refuses a line for `@in`, and for `@read`.
BAD_INT_INPUT: Final = "the input is not a whole number that fits an int"
BAD_DOUBLE_INPUT: Final = "the input is not a number"

# A copy of some bytes, or of some cells.
Memory = bytes | list[float]


@mypyc_attr(allow_interpreted_subclasses=True)
class Console:
    """A program's link to the outside."""

    @abstractmethod
    def write(self, text: str) -> None: ...

    @abstractmethod
    def read_line(self) -> str | None:
        """The next line with its LF, if it has one, or None at the end of the input."""

    def notice(self, text: str) -> None:
        """What the machine itself says, such as a prompt: no part of the program's output."""

    def show_frame(self, width: int, height: int, rgb: bytes) -> None:
        """One picture of the screen: three bytes a pixel, row by row."""


class MemoryConsole(Console):
    def __init__(self, input: str = "") -> None:
        self._input = input
        self._position = 0
        self._written: list[str] = []
        self.size = 0

    def write(self, text: str) -> None:
        self._written.append(text)
        self.size += len(text)

    def read_line(self) -> str | None:
        start = self._position
        self._position = self._input.find("\n", start) + 1 or len(self._input)
        return self._input[start : self._position] or None

    def output(self) -> str:
        return "".join(self._written)


class Machine:
    """A loaded program. It runs in slices, so that a caller can limit, trace or cancel it."""

    def __init__(self) -> None:
        # RUNNING, HALTED, or the machine's own word for the way that it failed, which `cause` then explains.
        self.status = RUNNING
        self.cause = ""
        self.steps = 0

    def run(self, steps: int, seconds: float | None = None) -> None:
        """Runs until the program stops, or for that many more steps, or until a slice ends after that time."""
        end = self.steps + steps
        started = 0.0 if seconds is None else time.perf_counter()
        while self.status == RUNNING and self.steps < end:
            self.execute(min(_SLICE, end - self.steps))
            allow_interrupts()
            if seconds is not None and time.perf_counter() - started >= seconds:
                break

    def check_input(self, listing: Listing) -> None:
        """Holds `@in` and `@read` to Cix's rules, on a machine where the compiled code never sees the input's text."""

    @abstractmethod
    def execute(self, steps: int) -> None:
        """Runs one slice. It ends early after a step that may take long, such as a copy of much of the memory."""

    @abstractmethod
    def result(self) -> int:
        """What `main` returned, once a compiled program has halted."""

    @abstractmethod
    def active_lines(self) -> list[int]:
        """Lines of the assembly, from 0: the instruction that is next or that failed, then each open call outwards.

        Empty for a program that was not assembled here.
        """

    @abstractmethod
    def next_line(self) -> int:
        """The first of the `active_lines` of a running program, or -1. Unlike them, it takes constant time."""

    @abstractmethod
    def call_depth(self) -> int: ...

    @abstractmethod
    def address_of(self, place: str) -> int:
        """Of one of the `Code.places` of the function that is running, if that was not optimised."""

    @abstractmethod
    def read(self, address: int, size: int) -> Memory:
        """What is outside the memory reads as zero."""

    def details(self) -> dict[str, object]:
        """What a report on the run has besides the status and the steps."""
        return {}
