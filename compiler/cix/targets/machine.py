"""What each target's emulator provides."""

from __future__ import annotations

import time
from abc import abstractmethod
from typing import Final

from mypy_extensions import mypyc_attr

from cix.source.interrupts import allow_interrupts
from cix.targets.image import Image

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


class Frame:
    """An open call, or the code that the machine started in."""

    def __init__(self, pc: int, base: int, resume_pc: int) -> None:
        # In the innermost frame, the machine's pc. In any other, that of the call that it waits for.
        self.pc: Final = pc
        # The register that compiled code addresses its frame from, `ebp` or `rbx`, as it is or was at that pc.
        self.base: Final = base
        # Where it goes on, once the frames inside it have returned.
        self.resume_pc: Final = resume_pc


class Machine:
    """A loaded program. It runs in slices, so that a caller can limit, trace or cancel it."""

    def __init__(self, image: Image) -> None:
        self.image: Final = image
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

    @abstractmethod
    def execute(self, steps: int) -> None:
        """Runs one slice. It ends early after a step that may take long, such as a copy of much of the memory."""

    @abstractmethod
    def result(self) -> int:
        """What `main` returned, once a compiled program has halted."""

    @property
    @abstractmethod
    def pc(self) -> int:
        """The address of the instruction that is next or, once the program has ended, that ended it."""

    @abstractmethod
    def frames(self, limit: int | None = None) -> list[Frame]:
        """The open calls from the innermost outwards: `call_depth() + 1` frames, or the first `limit` of them."""

    @abstractmethod
    def call_depth(self) -> int:
        """How many calls are open. It takes constant time."""

    @abstractmethod
    def registers(self) -> dict[str, int | float]:
        """The value of each register, by its name in the assembly."""

    @abstractmethod
    def read(self, address: int, size: int) -> Memory:
        """Copies bytes or cells out of the memory. What is outside it reads as zero."""

    @abstractmethod
    def write(self, address: int, content: Memory) -> None:
        """Changes the memory. Raises `ValueError`, and changes nothing, if it cannot hold that content there."""

    def active_lines(self) -> list[int]:
        """The line of the assembly that each frame is on, if it is on one."""
        lines = [self.image.line_at(frame.pc) for frame in self.frames()]
        return [line for line in lines if line >= 0]

    def next_line(self) -> int:
        return self.image.line_at(self.pc)

    def address_of(self, place: str) -> int:
        """The address of one of the `Code.places` of the function that is running, if that was not optimised."""
        offset = place.removeprefix("*ebp") if place.startswith("*") else place.strip("[]").partition("+")[2]
        return self.frames(1)[0].base + int(offset or "0")

    def details(self) -> dict[str, object]:
        """What a report on the run has besides the status and the steps."""
        return {}
