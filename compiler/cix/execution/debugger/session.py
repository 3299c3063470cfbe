"""One program under the debugger.

A move is begun with `start`, and made by calling `advance` until that gives a stop. Between those calls the caller is
free to pause, to set breakpoints and to give input. Frames and values are to be looked at only while nothing moves.
"""

from __future__ import annotations

from typing import Final

from cix.driver.executable import Executable
from cix.execution.backtraces import backtrace
from cix.execution.debugger.breakpoints import (
    Breakpoint,
    DataBreakpoint,
    FunctionBreakpoint,
    InstructionBreakpoint,
    LineBreakpoint,
)
from cix.execution.debugger.frames import StackFrame, stack_frames
from cix.execution.debugger.moves import DebugError, Move, Reason, Stopped
from cix.execution.debugger.terminal import Output, Terminal
from cix.execution.debugger.watched import Watched
from cix.execution.recording import Picture
from cix.execution.running import exit_code, fault_cause, load
from cix.execution.timeline import Timeline
from cix.execution.values import Values
from cix.semantics.types import Type
from cix.source.locations import Location
from cix.targets.machine import BREAKPOINT, FAULT, HALTED, INPUT_WANTED, RUNNING
from cix.targets.storage import Storage


class StepTarget:
    """A call that the current line is still to make."""

    def __init__(self, label: str, location: Location) -> None:
        self.label: Final = label
        self.location: Final = location


class Returned:
    """What a call gave back during the latest step."""

    def __init__(self, function: str, type: Type, storage: Storage) -> None:
        self.function: Final = function
        self.type: Final = type
        self.storage: Final = storage


class Session:
    """Making one loads the program, and raises `UsageError` or `InputError` as `Run` does.

    With `stdin`, that is all the input. Without it, the program waits for `give_input`.
    Change the machine only through `timeline`, which starts a new future from there.
    """

    def __init__(
        self, executable: Executable, stdin: str | None = None, memory: int | None = None, storage: bytes | None = None
    ) -> None:
        self.executable: Final = executable
        self._options: Final = (stdin, memory, storage)
        self._terminal: Final = Terminal()
        self.timeline: Final = Timeline(lambda console: load(executable, console, memory, storage), self._terminal)
        self.values: Final = Values(self.timeline.machine, executable.debug)
        # How the latest move ended. None before the first, and during one.
        self.stopped: Stopped | None = None
        self.returned: Returned | None = None
        self._is_moving = self._is_pausing = self._wants_input = False
        self._pcs: Final[dict[str, list[int]]] = {}
        self._count = 0
        if stdin is not None:
            self.give_input(stdin)
            self.end_input()

    def restarted(self, executable: Executable, replays_input: bool) -> Session:
        """A new session with the same options and no breakpoints, which may be given all the input typed so far."""
        stdin, memory, storage = self._options
        session = Session(executable, stdin, memory, storage)
        if replays_input and stdin is None:
            session.give_input(self._terminal.input)
        return session

    # Breakpoints. Each call replaces all of its kind, or of its file.

    def set_line_breakpoints(self, path: str, breakpoints: list[LineBreakpoint]) -> None:
        debug = self.executable.debug
        self._pcs[path] = []
        for each in breakpoints:
            pcs = debug.addresses(path, each.line)
            self._place(each, pcs)
            self._pcs[path] += pcs[:1]
        self.timeline.set_breakpoints([pc for pcs in self._pcs.values() for pc in pcs])

    def set_function_breakpoints(self, breakpoints: list[FunctionBreakpoint]) -> None:
        for each in breakpoints:
            self._place(each, [])

    def set_instruction_breakpoints(self, breakpoints: list[InstructionBreakpoint]) -> None:
        for each in breakpoints:
            self._place(each, [])

    def set_data_breakpoints(self, breakpoints: list[DataBreakpoint]) -> None:
        for each in breakpoints:
            self._place(each, [])

    def watch(self, expression: str, frame: StackFrame) -> Watched:
        """What a data breakpoint on the expression would watch. Raises `DebugError` if there can be none."""
        raise DebugError(f"`{expression}` cannot be watched")

    def _place(self, breakpoint: Breakpoint, pcs: list[int]) -> None:
        self._count += 1
        breakpoint.id = self._count
        breakpoint.location = self.executable.debug.row(pcs[0]).location if pcs else None
        breakpoint.problem = "" if pcs else "there is no code here"

    # Moving.

    @property
    def is_moving(self) -> bool:
        return self._is_moving

    @property
    def is_waiting_for_input(self) -> bool:
        """Whether `advance` can get no further until there is a line of input, the end of it, or a pause."""
        return self._is_moving and self._wants_input and not self._is_pausing and not self._terminal.has_line()

    def start(self, move: Move, by_instruction: bool = False, target: StepTarget | None = None) -> None:
        """Begins a move. `target` is one of `step_targets`, for `Move.IN`. Raises `DebugError` during another move."""
        if self._is_moving:
            raise DebugError("the program is running")
        self._is_moving, self._is_pausing, self.stopped = True, False, None

    def start_to_last_write(self, expression: str, frame: StackFrame) -> None:
        """Begins a move back to just before the expression was last written. Raises `DebugError` if it cannot."""
        self.watch(expression, frame)

    def advance(self, seconds: float = 0.02) -> Stopped | None:
        """Goes on with the move for about that long. Gives its end, or None if there is more to do."""
        machine, debug = self.timeline.machine, self.executable.debug
        had_ended = machine.status != RUNNING
        reason = "" if self._is_pausing else self.timeline.run(1 << 60, seconds).reason
        self._wants_input = reason == INPUT_WANTED
        if reason in (HALTED, FAULT):
            cause = fault_cause(machine, debug, self.timeline.recording.latest_line())
            self.stopped = Stopped(Reason.EXITED if had_ended or reason == HALTED else Reason.EXCEPTION, cause)
            self.stopped.failure = backtrace(cause, machine, debug) if reason == FAULT else None
            self.stopped.exit_code = exit_code(self.executable, machine)
        elif reason == BREAKPOINT or self._is_pausing:
            self.stopped = Stopped(Reason.BREAKPOINT if reason else Reason.PAUSE)
        self._is_moving = self.stopped is None
        return self.stopped

    def pause(self) -> None:
        """Cuts the move short, if there is one. Keep calling `advance`, which soon gives the stop."""
        self._is_pausing = self._is_moving

    # Looking.

    def frames(self, limit: int | None = None) -> list[StackFrame]:
        """The open calls from the innermost outwards, or the first `limit` of them. There is always one."""
        site = 0 if self.stopped is None else self.stopped.site
        return stack_frames(self.timeline.machine, self.executable.debug, site, limit)

    def step_targets(self) -> list[StepTarget]:
        """The calls that the top frame's line can step into."""
        return []

    # Input and output.

    def give_input(self, text: str) -> None:
        """Adds to the input. The program can read a line once its LF is there."""
        self._terminal.add_input(text)

    def end_input(self) -> None:
        self._terminal.is_closed = True

    def take_output(self) -> list[Output]:
        """What has been printed since the last call, in order. A stretch that is replayed prints nothing."""
        return self._terminal.take_output()

    def picture(self) -> Picture | None:
        """The drawing as it is at the current moment."""
        return self.timeline.picture()
