"""A run that can go to any of its steps, backwards too, by checkpoints and deterministic replay, as in rr."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable
from typing import Final

from cix.execution.checkpoints import INTERVAL, Checkpoint, Checkpoints
from cix.execution.pictures import Picture
from cix.execution.recording import Recording
from cix.source.steps import Steps
from cix.targets.machine import BREAKPOINT, BUDGET, WATCHPOINT, Console, Frame, Machine, Memory, Stop

# The reason for a stop at step 0, when running backwards.
START: Final = "start"
DEFAULT_BUDGET: Final = 128 << 20
# Running backwards searches a short stretch first, since a stop in a hot loop is near, and dear to search past.
_FIRST_STRETCH: Final = 1 << 8
_FOOTHOLD: Final = 1 << 12
# About how long work that is done in slices goes on between two yields.
SLICE_SECONDS: Final = 0.005


class Timeline:
    """Drives the machine that `load` makes on the console that it is given. Checkpoints take about `budget` bytes.

    Look at `machine` freely, but run and change it only through the timeline. The real console is asked for each line
    once, and is shown each piece of output once, when the run first gets there.
    """

    def __init__(self, load: Callable[[Console], Machine], console: Console, budget: int = DEFAULT_BUDGET) -> None:
        self.recording: Final = Recording(console)
        self.machine: Final = load(self.recording)
        # Saving takes about a tenth of the run's time. IronArc's emulator makes more steps in it than the others do.
        self.checkpoints: Final = Checkpoints(budget, 5 if self.machine.image.platform.is_register_machine else 2)
        # The furthest step that the run has reached.
        self.end = 0
        # While it runs backwards: the step from which on it has found no stop.
        self.searched_from = 0
        # The step of each change that was made to the machine, in the order of making.
        self.changes: Final[list[int]] = []
        self._watched: list[range] = []
        self._save(is_origin=True)

    @property
    def step(self) -> int:
        """Where the machine is. An instruction that failed counts, so one step back leads to just before it."""
        return self.machine.steps_begun()

    def output(self) -> str:
        """All that the program had printed by the current step."""
        return self.recording.output()

    def picture(self) -> Picture | None:
        """The last picture that the program had shown by the current step."""
        return self.recording.mark.picture

    def set_breakpoints(self, pcs: Iterable[int]) -> None:
        self.machine.set_breakpoints(pcs)

    def set_watchpoints(self, ranges: Iterable[range]) -> None:
        self._watched = list(ranges)
        self.machine.set_watchpoints(self._watched)

    def run(self, steps: int, seconds: float | None = None) -> Stop:
        """Runs forwards as `Machine.run` does, through the recorded stretch and on past its end."""
        end = self.step + steps
        deadline = 0.0 if seconds is None else time.perf_counter() + seconds
        while True:
            step = self.step
            due, following = max(self.checkpoints.latest(step).due, step + 1), self.checkpoints.following(step)
            pause = due if following is None else min(due, following.step)
            left = None if seconds is None else deadline - time.perf_counter()
            stop = self.machine.run(min(pause, end) - step, left)
            self.end = max(self.end, self.step)
            if following is not None and self.step == following.step:
                # This makes again a change that was made there, and lets later checkpoints share that one's pages.
                self._restore(following)
            elif self.step == due:
                self.checkpoint()
            if stop.reason != BUDGET or self.step >= end or (seconds is not None and time.perf_counter() >= deadline):
                return stop

    def seek(self, step: int, seconds: float | None = None) -> Stop:
        """Goes to a step, whatever breakpoints and watchpoints lie on the way.

        It falls short if the time is up, or, past `end`, if the program ends or waits for input.
        """
        step = max(step, 0)
        checkpoint = self.checkpoints.latest(step)
        if not checkpoint.step <= self.step <= step:
            self._restore(checkpoint)
        breakpoints = self.machine.breakpoints
        self.machine.set_breakpoints([])
        self.machine.set_watchpoints([])
        try:
            return self._approach(step, seconds)
        finally:
            self.machine.set_breakpoints(breakpoints)
            self.machine.set_watchpoints(self._watched)

    def seeking(self, step: int) -> Steps[None]:
        """Goes to a step that the run has reached before, in slices."""
        while self.step != step:
            self.seek(step, SLICE_SECONDS)
            yield

    def run_backward(self, accepts: Callable[[Stop], bool]) -> Steps[Stop]:
        """Goes back to the latest breakpoint, or to just before the latest watched write, or else to the START.

        `accepts` is a condition. It is shown stops in no fixed order, each with the machine as a forward run would
        leave it, and the last one that it accepts is where the run ends up. To give up, go to `searched_from`.
        """
        end = self.searched_from = self.step
        length = _FIRST_STRETCH
        # The short stretches would otherwise each replay from a distant checkpoint.
        foothold = (end // _FOOTHOLD - 1) * _FOOTHOLD
        if foothold - self.checkpoints.latest(end).step > 2 * _FOOTHOLD:
            yield from self.seeking(foothold)
            self.checkpoint()
        while end > 0:
            start = max(end - length, 0)
            # Getting to the start replays from a checkpoint anyway, so a long stretch may as well begin there.
            start = start if length < INTERVAL else self.checkpoints.latest(start).step
            found = yield from self._last_stop(start, end, accepts)
            if found is not None:
                yield from self.seeking(found[0])
                return found[1]
            end = self.searched_from = start
            length = min(4 * length, INTERVAL)
        yield from self.seeking(0)
        return Stop(START, [])

    def checkpoint(self) -> None:
        """Saves the current step, unless it is saved already, so that coming back to it is quick."""
        if self.checkpoints.latest(self.step).step != self.step:
            self._save(is_origin=False)

    def write(self, address: int, content: Memory) -> None:
        """Changes the memory as `Machine.write` does, and starts a new future from the current step."""
        self.machine.write(address, content)
        self._branch()

    def set_register(self, name: str, value: int | float, frame: Frame | None = None) -> None:
        """Changes a register, by default the innermost frame's, and starts a new future from the current step."""
        self.machine.set_frame_register(frame or self.machine.frames(1)[0], name, value)
        self._branch()

    def _approach(self, step: int, seconds: float | None) -> Stop:
        """Runs to a step. Where checkpoints are far apart, it leaves one close by, for the steps back that follow."""
        if step - self.checkpoints.latest(step).step > 2 * INTERVAL and self.step < step - INTERVAL:
            stop = self.run(step - INTERVAL - self.step, seconds)
            if self.step < step - INTERVAL:
                return stop
            if self.step - self.checkpoints.latest(self.step).step > INTERVAL:
                self.checkpoint()
        return self.run(step - self.step, seconds)

    def _last_stop(self, start: int, end: int, accepts: Callable[[Stop], bool]) -> Steps[tuple[int, Stop] | None]:
        """Replays a stretch, and gives the last step before its end at which running backwards would stop."""
        found: tuple[int, Stop] | None = None
        yield from self.seeking(start)
        while self.step < end:
            if self.machine.is_at_breakpoint():
                arrival = Stop(BREAKPOINT, [], at_breakpoint=True)
                if accepts(arrival):
                    found = (self.step, arrival)
            stop = self.run(end - self.step, SLICE_SECONDS)
            if stop.writes:
                write = Stop(WATCHPOINT, stop.writes, stop.writer_pc)
                if accepts(write):
                    was_at_breakpoint = found is not None and found[0] == self.step - 1
                    found = (self.step - 1, Stop(WATCHPOINT, stop.writes, stop.writer_pc, was_at_breakpoint))
            yield
        return found

    def _branch(self) -> None:
        self.end = self.step
        self.changes.append(self.step)
        self.recording.drop_future()
        self.checkpoints.drop_from(self.step)
        self._save(is_origin=True)

    def _save(self, is_origin: bool) -> None:
        self.checkpoints.add(Checkpoint(self.step, self.machine.snapshot(), self.recording.mark.copy(), is_origin))

    def _restore(self, checkpoint: Checkpoint) -> None:
        self.machine.restore(checkpoint.snapshot)
        self.recording.mark = checkpoint.mark.copy()
