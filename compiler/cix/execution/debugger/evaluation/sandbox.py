"""A second machine, on which calls and assignments run, so that the program itself stays as it is."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Final

from cix.execution.debugger.evaluation.errors import EvaluationError
from cix.execution.debugger.variables import Moment
from cix.execution.values import Values
from cix.targets.machine import (
    BUDGET,
    HALTED,
    INPUT_WANTED,
    RUNNING,
    Console,
    Frame,
    InputWanted,
    Machine,
    Memory,
    Snapshot,
)
from cix.targets.storage import registers_of

# For all the calls of one expression together.
MAX_CALL_STEPS: Final = 5_000_000


class _DeafConsole(Console):
    def write(self, text: str) -> None:
        pass

    def read_line(self) -> str | None:
        raise InputWanted

    def read_key(self, waits: bool) -> str | None:
        raise InputWanted


class Sandbox:
    """Holds one `Copy` at a time. `load` makes a machine like the program's, which is done when it is first wanted."""

    def __init__(self, program: Values, load: Callable[[Console], Machine]) -> None:
        self.program: Final = program
        self.max_steps = MAX_CALL_STEPS
        self._load: Final = load
        self._values: Values | None = None
        self._held: Snapshot | None = None

    def copy(self) -> Copy:
        """A copy of the program as it stands."""
        return Copy(self, self.program.machine.snapshot())

    def showing(self, snapshot: Snapshot) -> Values:
        """The second machine, restored to that snapshot unless it was the last one shown."""
        if self._values is None:
            self._values = Values(self._load(_DeafConsole()), self.program.debug)
        if self._held is not snapshot:
            self._values.machine.restore(snapshot)
            self._held = snapshot
        return self._values


class Copy(Moment):
    """A state of its own. It may be changed until it is frozen, and no other copy may be used meanwhile."""

    def __init__(self, sandbox: Sandbox, snapshot: Snapshot) -> None:
        super().__init__(sandbox.program)
        self.is_copy = True
        self.program: Final = sandbox.program
        # What `reserve` has given out, which means nothing in the program itself.
        self.reserved: Final[list[range]] = []
        self._sandbox: Final = sandbox
        self._snapshot = snapshot
        self._steps_left = sandbox.max_steps
        self._is_abandoned = False
        self._caller_saved: list[tuple[Frame, str]] = []

    def values(self) -> Values:
        return self._sandbox.showing(self._snapshot)

    def freeze(self) -> None:
        """Keeps the state, so that values can be read from it after the sandbox has held others."""
        self._snapshot = self.values().machine.snapshot()

    def reserve(self, content: Memory) -> int:
        """Puts a temporary in the memory, and gives its address."""
        machine = self._abandoned()
        with self._keeping_variables():
            address = machine.reserve(len(content))
        if not self.values().holds(address, len(content)):
            raise EvaluationError("the machine's memory has no room left for this expression")
        machine.write(address, content)
        self.reserved.append(range(address, address + max(len(content), 1)))
        return address

    def call(self, title: str, pc: int, arguments: list[Memory], result_size: int) -> Memory:
        """Runs the function at `pc` until it returns, and gives its scalar result, of that size."""
        machine = self._abandoned()
        with self._keeping_variables():
            try:
                machine.set_breakpoints([machine.begin_call(pc, arguments)])
            except ValueError as error:
                raise EvaluationError(f"{title} cannot be called: {error}") from None
            base, steps = machine.frames(1)[0].base, machine.steps
            stop = machine.run(self._steps_left)
        self._steps_left -= machine.steps - steps
        if stop.at_breakpoint:
            return machine.returned(base, result_size)
        if stop.reason == BUDGET:
            raise EvaluationError(f"{title} has not returned within the limit of {self._sandbox.max_steps:,} steps")
        if stop.reason == INPUT_WANTED:
            raise EvaluationError(f"{title} reads input, which a call from the debugger cannot do")
        if stop.reason == HALTED:
            raise EvaluationError(f"{title} ends the program")
        raise EvaluationError(f"{title} fails: {self.values().debug.row(machine.pc).trap or machine.cause}")

    @contextmanager
    def _keeping_variables(self) -> Iterator[None]:
        machine = self.values().machine
        contents = [machine.frame_register(frame, name) for frame, name in self._caller_saved]
        yield
        for (frame, name), content in zip(self._caller_saved, contents, strict=True):
            if content is not None:
                # Fails only if the memory is full, which is reported anyway.
                with suppress(ValueError):
                    machine.set_frame_register(frame, name, content)

    def _abandoned(self) -> Machine:
        """Gives the copy's machine with its own run given up, so that it can take temporaries and calls."""
        values = self.values()
        machine = values.machine
        if not self._is_abandoned:
            if machine.status == RUNNING and machine.call_depth() == 0:
                raise EvaluationError("this needs the program's stack, and `main` is not running")
            # The innermost may be a routine that has no frame, and is freeing its caller's.
            ends = [frame.base + values.debug.frame_size(frame.pc) for frame in machine.frames(2)]
            self._caller_saved = _caller_saved(values)
            with self._keeping_variables():
                machine.abandon(max(ends))
            self._is_abandoned = True
        return machine


def _caller_saved(values: Values) -> list[tuple[Frame, str]]:
    """The registers in which variables are, if a call would overwrite them. On IronArc, it keeps them by itself."""
    debug, found = values.debug, list[tuple[Frame, str]]()
    # Up to two routines may be open inside the innermost function.
    for frame in [] if debug.image.platform.is_register_machine else values.machine.frames(3):
        for site in range(len(debug.row(frame.pc).sites)):
            for variable in debug.variables(frame.pc, site):
                found += [(frame, register.kept_in) for register in registers_of(variable.storage)]
    return found
