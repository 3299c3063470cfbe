"""One program under the debugger.

A move is begun with `start`, and made by calling `advance` until that gives a stop. Between those calls the caller is
free to pause, to set breakpoints and to give input. Frames and values are to be looked at only while nothing moves.
"""

from __future__ import annotations

import time
from functools import partial
from typing import Final

from cix.driver.executable import Executable
from cix.execution.backtraces import Failure, findings
from cix.execution.debugger.breakpoints import DataBreakpoint, FunctionBreakpoint, InstructionBreakpoint, LineBreakpoint
from cix.execution.debugger.frames import StackFrame, stack_frames
from cix.execution.debugger.inspector import Inspector
from cix.execution.debugger.lines import Lines
from cix.execution.debugger.moves import DebugError, Move, Reason, Stopped
from cix.execution.debugger.resuming import Interrupted, Resumer
from cix.execution.debugger.reversing import Reverser
from cix.execution.debugger.scopes import Scope
from cix.execution.debugger.stepping import Stepper
from cix.execution.debugger.terminal import Output, Terminal
from cix.execution.debugger.triggers import Triggers
from cix.execution.debugger.variables import Value
from cix.execution.debugger.visibility import StepTarget, Visibility
from cix.execution.debugger.watched import Watched, watched_memory
from cix.execution.pictures import Picture
from cix.execution.running import load
from cix.execution.timeline import Timeline
from cix.source.steps import Steps
from cix.targets.machine import RUNNING
from cix.targets.storage import InRegister


class Session:
    """Making one loads the program, and raises `UsageError` or `InputError` as `Run` does.

    With `stdin`, that is all the input. Without it, the program waits for `give_input`.
    Change the program through `inspector` or `timeline`, which starts a new future from there.
    """

    def __init__(
        self, executable: Executable, stdin: str | None = None, memory: int | None = None, storage: bytes | None = None
    ) -> None:
        debug, terminal = executable.debug, Terminal()
        make_machine = partial(load, executable, memory=memory, storage=storage)
        timeline = Timeline(make_machine, terminal)
        inspector, lines = Inspector(debug, timeline, make_machine), Lines(debug)
        triggers = Triggers(timeline, inspector, lines, terminal)
        visibility = Visibility(timeline.machine, debug, lines, triggers)
        resumer = Resumer(executable, timeline, triggers)
        stepper = Stepper(inspector, visibility, resumer)

        self.executable: Final = executable
        self.timeline: Final = timeline
        self.inspector: Final = inspector
        # How the latest move ended. None before the first, and during one.
        self.stopped: Stopped | None = None
        self._options: Final = (stdin, memory, storage)
        self._terminal: Final = terminal
        self._triggers: Final = triggers
        self._visibility: Final = visibility
        self._resumer: Final = resumer
        self._stepper: Final = stepper
        self._reverser: Final = Reverser(timeline, inspector.values, visibility, resumer, stepper)
        self._move: Steps[Stopped] | None = None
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
        self._triggers.set_lines(path, breakpoints)

    def set_function_breakpoints(self, breakpoints: list[FunctionBreakpoint]) -> None:
        self._triggers.set_functions(breakpoints)

    def set_instruction_breakpoints(self, breakpoints: list[InstructionBreakpoint]) -> None:
        self._triggers.set_instructions(breakpoints)

    def set_data_breakpoints(self, breakpoints: list[DataBreakpoint]) -> None:
        self._triggers.set_data(breakpoints)

    def watch(self, expression: str, frame: StackFrame) -> Watched:
        """What a data breakpoint on the expression would watch. Raises `DebugError` or `EvaluationError`."""
        self._require_stopped()
        value = self.inspector.evaluate(expression, frame.frame, frame.site)
        return watched_memory(value, frame, self.inspector.values)

    # Moving.

    @property
    def is_moving(self) -> bool:
        return self._move is not None

    @property
    def is_waiting_for_input(self) -> bool:
        """Whether `advance` can get no further until there is a line or a key, the end of the input, or a pause."""
        return self._resumer.wants_input and self._terminal.lacks_input()

    @property
    def is_waiting(self) -> bool:
        """Whether `advance` can get no further for now: the program waits for input, or sleeps."""
        return self.is_waiting_for_input or (self._resumer.wants_input and self._terminal.is_asleep())

    def start(self, move: Move, by_instruction: bool = False, target: StepTarget | None = None) -> None:
        """Begins a move. `target` is one of `step_targets`, for `Move.IN`. Raises `DebugError` during another move."""
        self._require_stopped()
        site, by_instruction = self._top_site(), by_instruction or not self._visibility.has_source
        if move is Move.REVERSE:
            self._begin(self._reverser.to_breakpoint())
        elif move is Move.BACK or move is Move.BACK_IN:
            reverser, enters = self._reverser, move is Move.BACK_IN
            self._begin(reverser.by_instruction(enters) if by_instruction else reverser.by_line(site, enters))
        else:
            self._begin(self._forward(move, by_instruction, target, site, self.stopped is None))

    def start_to_last_write(self, expression: str, frame: StackFrame) -> None:
        """Begins a move back to just before the last write of an lvalue, or of any operand of another expression.

        Raises `DebugError` or `EvaluationError`.
        """
        self._require_stopped()
        operands = self.inspector.compile(expression, frame.frame.pc, frame.site).operands(frame.frame)
        site = self._top_site()
        name, storage = operands[0].name, operands[0].storage
        if len(operands) == 1 and isinstance(storage, InRegister):
            self._begin(self._reverser.to_register_write(name, storage.name, frame, site))
        else:
            parts = [watched_memory(each, frame, self.inspector.values) for each in operands]
            self._begin(self._reverser.to_memory_write(expression.strip(), parts, site))

    def advance(self, seconds: float = 0.02) -> Stopped | None:
        """Goes on with the move for about that long. Gives its end, or None if there is more to do."""
        deadline = time.perf_counter() + seconds
        try:
            while self._move is not None:
                next(self._move)
                if self.is_waiting or time.perf_counter() >= deadline:
                    break
        except StopIteration as end:
            self.stopped, self._move = end.value, None
        except Interrupted as interruption:
            self.stopped, self._move = interruption.stopped, None
        return self.stopped

    def pause(self) -> None:
        """Cuts the move short, if there is one. Keep calling `advance`, which soon gives the stop."""
        if self._move is not None:
            self._resumer.wants_input = False
            self._move = self._pausing()

    def _begin(self, move: Steps[Stopped]) -> None:
        self._move, self.stopped, self._stepper.returned, self._resumer.is_quiet = move, None, None, False

    def _forward(
        self, move: Move, by_instruction: bool, target: StepTarget | None, site: int, is_first: bool
    ) -> Steps[Stopped]:
        resumer, stepper = self._resumer, self._stepper
        if self.timeline.machine.status != RUNNING:
            return resumer.ending(Reason.EXITED)
        # Resuming passes over the breakpoints at the pc, but the user has not been shown all of them yet.
        if is_first:
            yield from resumer.fire_here(None)
        elif site > 0:
            is_entering = move is Move.IN and not by_instruction and stepper.enters_inlined(site, target)
            yield from resumer.fire_here(range(site - 1 if is_entering else 0, site))
            if is_entering:
                return Stopped(Reason.STEP, site=site - 1)
        if move is Move.ENTRY:
            site = yield from stepper.to_first_line()
            return Stopped(Reason.ENTRY, site=site)
        if move is Move.CONTINUE:
            return (yield from resumer.run_on())
        if move is Move.OUT:
            return (yield from stepper.out(site))
        if by_instruction:
            return (yield from stepper.by_instruction(move is Move.IN))
        return (yield from stepper.by_line(site, move is Move.IN, target))

    def _pausing(self) -> Steps[Stopped]:
        yield from self._resumer.settle()
        if (
            self._visibility.has_source
            and self.timeline.machine.status == RUNNING
            and self._visibility.frame(0) is None
        ):
            # The start-up code has no line to show.
            return Stopped(Reason.PAUSE, site=(yield from self._stepper.to_first_line()))
        return Stopped(Reason.PAUSE)

    def _require_stopped(self) -> None:
        if self._move is not None:
            raise DebugError("the program is running")

    # Looking.

    @property
    def returned(self) -> Value | None:
        """What the last call to return during the latest step gave back."""
        return self._stepper.returned

    def frames(self, limit: int | None = None) -> list[StackFrame]:
        """The open calls from the innermost outwards, or the first `limit` of them. There is always one."""
        return stack_frames(self.timeline.machine, self.executable.debug, self._top_site(), limit)

    def scopes(self, frame: StackFrame) -> list[Scope]:
        """The frame's values. The top frame has the `returned` one too."""
        return self.inspector.scopes(frame.frame, frame.site, self.returned if self.is_top(frame) else None)

    def is_top(self, frame: StackFrame) -> bool:
        top = self.frames(1)[0]
        return frame.depth == top.depth and frame.site == top.site

    def step_targets(self) -> list[StepTarget]:
        """The calls that the top frame's line can step into."""
        return self._visibility.targets(self.frames(1)[0])

    def findings(self) -> list[Failure]:
        """The mistakes up to the current moment that did not stop the program."""
        return findings(self.timeline.machine, self.executable.debug)

    def _top_site(self) -> int:
        return 0 if self.stopped is None else self.stopped.site

    # Input and output.

    @property
    def takes_input(self) -> bool:
        return not self._terminal.is_closed

    @property
    def reads_keys(self) -> bool:
        """Whether the program is to get each key at once. It may poll for them, and never wait."""
        return self._terminal.reads_keys

    def give_input(self, text: str) -> None:
        """Adds to the input. The program can read a key at once, and a line once its LF is there."""
        self._terminal.add_input(text)

    def end_input(self) -> None:
        self._terminal.is_closed = True

    def take_output(self) -> list[Output]:
        """What has been printed since the last call, in order. A stretch that is replayed prints nothing."""
        return self._terminal.take_output()

    def picture(self) -> Picture | None:
        """The drawing as it is at the current moment."""
        return self.timeline.picture()
