"""What each target's emulator provides: a program that can be run, stopped, looked into, saved and restored.

A run is a function of its program and of what it reads from its `Console`. However it is sliced, stopped or restored,
it reaches the same state at the same step.
"""

from __future__ import annotations

import time
from abc import abstractmethod
from collections.abc import Iterable
from typing import Final

from mypy_extensions import mypyc_attr

from cix.source.interrupts import allow_interrupts
from cix.targets.checking.audit import settle
from cix.targets.checking.checker import Checker, CheckerState
from cix.targets.checking.wording import Violation
from cix.targets.counters import Counter
from cix.targets.image import Image
from cix.targets.keys import key_at
from cix.targets.pages import NO_PAGES, Pages
from cix.targets.watchpoints import Watchpoints

RUNNING: Final = "running"
HALTED: Final = "halted"
# With HALTED, the reasons for a `Stop`.
BUDGET: Final = "budget"
BREAKPOINT: Final = "breakpoint"
WATCHPOINT: Final = "watchpoint"
INPUT_WANTED: Final = "input_wanted"
FAULT: Final = "fault"

_SLICE: Final = 1 << 16

# The causes with which every target refuses a line for `@in`, and for `@read`.
BAD_INT_INPUT: Final = "the input is not a whole number that fits an int"
BAD_DOUBLE_INPUT: Final = "the input is not a number"

# A copy of some bytes, or of some cells.
Memory = bytes | list[float]


class InputWanted(Exception):
    """Raised by a console that would have to wait. The machine stops before that instruction, and tries it again."""


@mypyc_attr(allow_interpreted_subclasses=True)
class Console:
    """A program's link to the outside."""

    @abstractmethod
    def write(self, text: str) -> None: ...

    @abstractmethod
    def read_line(self) -> str | None:
        """The next line with its LF, if it has one, or None at the end of the input. May raise `InputWanted`."""

    def read_key(self, waits: bool) -> str | None:
        """The next key, as `key_at` cuts it, or None at the end of the input. May raise `InputWanted`.

        Unless it `waits`, it gives an empty string if no key has been pressed.
        """
        return None

    def read_clock(self) -> float:
        """The time, in seconds since the epoch."""
        return time.time()

    def sleep(self, seconds: float) -> None:
        """Lets that much time pass. May raise `InputWanted`."""

    def control(self, sequence: str) -> None:
        """Sends an escape sequence, if a terminal is there to obey it: no part of the program's output."""

    def notice(self, text: str) -> None:
        """Shows what the machine itself says, such as a prompt: no part of the program's output."""

    def set_frame_rate(self, rate: float) -> None:
        """Limits the pictures a second, if someone is watching and the rate is more than 0."""

    def show_frame(self, width: int, height: int, rgb: bytes) -> None:
        """Shows one picture of the screen: three bytes a pixel, row by row. May raise `InputWanted`."""


@mypyc_attr(allow_interpreted_subclasses=True)
class MemoryConsole(Console):
    """Reads its input from a string, and collects the output. Sleeping only puts its clock forward."""

    def __init__(self, input: str = "") -> None:
        self._input = input
        self._position = 0
        self._written: list[str] = []
        self.size = 0
        self._slept = 0.0

    def write(self, text: str) -> None:
        self._written.append(text)
        self.size += len(text)

    def read_line(self) -> str | None:
        start = self._position
        self._position = self._input.find("\n", start) + 1 or len(self._input)
        return self._input[start : self._position] or None

    def read_key(self, waits: bool) -> str | None:
        key = key_at(self._input, self._position)
        self._position += len(key)
        return key or None

    def read_clock(self) -> float:
        return time.time() + self._slept

    def sleep(self, seconds: float) -> None:
        self._slept += seconds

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


class Instruction:
    """A disassembled instruction. The next one starts at `pc + size`."""

    def __init__(self, pc: int, size: int, text: str) -> None:
        self.pc: Final = pc
        self.size: Final = size
        self.text: Final = text


class Stop:
    """Why a run came back: HALTED or FAULT, or else INPUT_WANTED, WATCHPOINT, BREAKPOINT or BUDGET, in that order."""

    def __init__(self, reason: str, writes: list[range], writer_pc: int = -1, at_breakpoint: bool = False) -> None:
        self.reason: Final = reason
        # The watched addresses that the last step wrote, even with the values that they had, and its instruction.
        self.writes: Final = writes
        self.writer_pc: Final = writer_pc
        # The last step led to a breakpoint. Resuming will not stop for it, so this is set whatever the reason.
        self.at_breakpoint: Final = at_breakpoint


class State:
    """A target's own share of a snapshot: its memories, and the rest, which takes about `size` bytes."""

    def __init__(self, memories: list[Pages], size: int) -> None:
        self.memories: Final = memories
        self.size: Final = size


class Snapshot:
    """A machine's whole state, as a value. Breakpoints, watchpoints and the console are no part of it."""

    def __init__(self, status: str, cause: str, steps: int, last_pc: int, state: State) -> None:
        self.status: Final = status
        self.cause: Final = cause
        self.steps: Final = steps
        self.last_pc: Final = last_pc
        self.state: Final = state
        self.checker: CheckerState | None = None

    def size_beyond(self, other: Snapshot | None) -> int:
        """About how many bytes keeping this snapshot takes, where `other` is kept anyway."""
        theirs = [] if other is None else other.state.memories
        size = self.state.size + (0 if self.checker is None else self.checker.size)
        for index, pages in enumerate(self.state.memories):
            size += pages.size_beyond(theirs[index] if index < len(theirs) else NO_PAGES)
        return size


class Machine:
    """A loaded program. It runs in slices, so that a caller can limit, trace or cancel it."""

    def __init__(self, image: Image) -> None:
        self.image: Final = image
        # RUNNING, HALTED, or the machine's own word for the way that it failed, which `cause` then explains.
        self.status = RUNNING
        self.cause = ""
        self.steps = 0
        self.breakpoints: set[int] = set()
        self.watchpoints: Final = Watchpoints()
        # The instruction that hit a watchpoint or, on IronArc, that ended the program.
        self.last_pc = 0
        # While steps are counted, the counter of the latest one. See `Counters`.
        self.counter: Counter | None = None
        self.checker: Final = None if image.plan is None else Checker(image.plan, image.platform)

    def run(self, steps: int, seconds: float | None = None) -> Stop:
        """Runs until something stops the program, for that many more steps at most, and for about that long at most.

        It stops before an instruction that has a breakpoint, unless it starts there, and after one that writes to a
        watched address.
        """
        end = self.steps + steps
        started = 0.0 if seconds is None else time.perf_counter()
        at_breakpoint = False
        while self.status == RUNNING and self.steps < end:
            try:
                self.execute(min(_SLICE, end - self.steps))
            except InputWanted:
                return Stop(INPUT_WANTED, [])
            checker = self.checker
            if checker is not None and checker.due is not None:
                due, checker.due = checker.due, None
                settle(checker, due, self)
            allow_interrupts()
            at_breakpoint = self.is_at_breakpoint()
            if at_breakpoint or self.watchpoints.hits:
                break
            if seconds is not None and time.perf_counter() - started >= seconds:
                break
        writes = self.watchpoints.take_hits()
        if self.status == RUNNING:
            reason = WATCHPOINT if writes else BREAKPOINT if at_breakpoint else BUDGET
        else:
            reason = HALTED if self.status == HALTED else FAULT
        return Stop(reason, writes, self.last_pc if writes else -1, at_breakpoint)

    def fail(self, violation: Violation) -> None:
        """Stops at a failed memory check, with everything as it was before that instruction."""
        assert self.checker is not None
        self.status, self.cause = FAULT, violation.report.message
        self.checker.progress.violation = violation.report

    def steps_begun(self) -> int:
        """The `steps`, and one more if a fault has cut short an instruction that they do not count."""
        return self.steps

    def set_breakpoints(self, pcs: Iterable[int]) -> None:
        """Replaces all the breakpoints. They cost nothing until they are reached."""
        old, self.breakpoints = self.breakpoints, set(pcs)
        for pc in old ^ self.breakpoints:
            self.update_breakpoint(pc)

    def is_at_breakpoint(self) -> bool:
        return len(self.breakpoints) > 0 and self.status == RUNNING and self.pc in self.breakpoints

    def set_watchpoints(self, ranges: Iterable[range]) -> None:
        """Replaces all the watchpoints. The ranges may overlap, and may reach outside the memory."""
        self.watchpoints.replace(list(ranges))
        self.guard_memory()

    def snapshot(self) -> Snapshot:
        """Saves the machine, at a cost that goes by its stacks and by the pages written since the last snapshot."""
        snapshot = Snapshot(self.status, self.cause, self.steps, self.last_pc, self.save_state())
        if self.checker is not None:
            snapshot.checker = self.checker.save()
        return snapshot

    def restore(self, snapshot: Snapshot) -> None:
        """Goes to a snapshot of this machine, or of another with the same image, memory size and storage."""
        self.status, self.cause = snapshot.status, snapshot.cause
        self.steps, self.last_pc = snapshot.steps, snapshot.last_pc
        self.restore_state(snapshot.state)
        if self.checker is not None and snapshot.checker is not None:
            self.checker.restore(snapshot.checker)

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

    def frame_registers(self, frame: Frame) -> dict[str, int | float]:
        """The registers that hold variables, as they are in one of the `frames`."""
        return self.registers()

    def callee_of(self, frame: Frame) -> Frame | None:
        """The frame of the call that this one waits for. Only a stack processor is asked."""
        return None

    def frame_register(self, frame: Frame, name: str) -> int | float | None:
        """What an `InRegister` is `kept_in`, if the frame has that."""
        return self.frame_registers(frame).get(name)

    @abstractmethod
    def set_register(self, name: str, value: int | float) -> None:
        """Changes a register. Raises `ValueError` if there is no such register, or it cannot be given that value."""

    def set_frame_register(self, frame: Frame, name: str, value: int | float) -> None:
        """Changes a `frame_register`, as `set_register` does."""
        self.set_register(name, value)

    def stack(self) -> list[int | float]:
        """A stack processor's data stack, from the bottom up. IronArc has none outside its memory."""
        return []

    @abstractmethod
    def disassemble(self, pc: int, count: int) -> list[Instruction]:
        """That many instructions from `pc` on, or as many as there are."""

    @abstractmethod
    def memory_size(self) -> int:
        """How many bytes or cells the memory has."""

    @abstractmethod
    def read(self, address: int, size: int) -> Memory:
        """Copies bytes or cells out of the memory. What is outside it reads as zero."""

    @abstractmethod
    def write(self, address: int, content: Memory) -> None:
        """Changes the memory, unseen by watchpoints. Raises `ValueError` if it cannot hold that content there."""

    def details(self) -> dict[str, object]:
        """What a report on the run has besides the status and the steps."""
        return {}

    # Calls of a compiled program's functions from outside. The program itself cannot go on afterwards.

    def abandon(self, frames_end: int) -> None:
        """Gives the run up, also one that has ended. Where frames grow upwards, it keeps all below `frames_end`."""
        self.status, self.cause = RUNNING, ""

    @abstractmethod
    def reserve(self, size: int) -> int:
        """Takes room in the memory next to the frames, where no later call will write, and gives its address."""

    @abstractmethod
    def begin_call(self, pc: int, arguments: list[Memory]) -> int:
        """Enters the function at `pc`, and gives the pc that it will return to, which lies in the start-up code."""

    @abstractmethod
    def returned(self, base: int, size: int) -> Memory:
        """The scalar that a compiled function has just returned. Its frame had that base."""

    # What each target supplies for the methods above.

    @abstractmethod
    def execute(self, steps: int) -> None:
        """Runs one slice, whose first instruction runs even if it has a breakpoint.

        The slice ends at the next breakpoint, after a write to a watched address, and after a step that may take long,
        such as a copy of much of the memory. If `InputWanted` ends it, the instruction that reads has not begun.
        """

    @abstractmethod
    def update_breakpoint(self, pc: int) -> None:
        """Makes the code follow `breakpoints`, which has gained or lost this pc."""

    @abstractmethod
    def guard_memory(self) -> None:
        """Sends the next write to each page down the slow path, which marks it dirty and looks for watchpoints."""

    @abstractmethod
    def save_state(self) -> State: ...

    @abstractmethod
    def restore_state(self, state: State) -> None: ...
