"""The one loop that runs a program forwards, and the one that runs it backwards.

As in Delve, every kind of step is some temporary breakpoints, with a condition that says whether it has arrived. The
user's breakpoints are tried on the way, so one whose condition fails does not disturb the step.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Final

from cix.driver.executable import Executable
from cix.execution.backtraces import backtrace
from cix.execution.debugger.moves import Reason, Stopped
from cix.execution.debugger.triggers import Triggers
from cix.execution.running import exit_code, fault_cause
from cix.execution.timeline import SLICE_SECONDS, START, Timeline
from cix.source.steps import Steps
from cix.targets.machine import BREAKPOINT, HALTED, INPUT_WANTED, RUNNING, Machine, Stop

_FOREVER: Final = 1 << 60


class Interrupted(Exception):
    """Ends a move early: at one of the user's breakpoints, or at the end of the program."""

    def __init__(self, stopped: Stopped) -> None:
        super().__init__()
        self.stopped: Final = stopped


class Goal:
    """The temporary breakpoints at which a move ends. A subclass may add a condition."""

    def __init__(self, pcs: set[int]) -> None:
        self.pcs: Final = pcs

    def is_reached(self) -> bool:
        """Called with the machine at one of the `pcs`."""
        return True


class AtDepths(Goal):
    """A goal of pairs of a pc and a call depth, which is reached where both match."""

    def __init__(self, machine: Machine, depths: set[tuple[int, int]]) -> None:
        super().__init__({pc for pc, _ in depths})
        self._machine: Final = machine
        self._depths: Final = depths

    def is_reached(self) -> bool:
        return (self._machine.pc, self._machine.call_depth()) in self._depths


class Resumer:
    def __init__(self, executable: Executable, timeline: Timeline, triggers: Triggers) -> None:
        self.wants_input = False
        # Whether the user's breakpoints are passed over.
        self.is_quiet = False
        self._executable: Final = executable
        self._timeline: Final = timeline
        self._machine: Final = timeline.machine
        self._triggers: Final = triggers
        # While it replays in search of something: the step that the user would say the run is at.
        self._standpoint: int | None = None
        self._is_searching = False
        # The stop that a search has accepted last, if it was for one of the user's breakpoints.
        self._found: Stopped | None = None

    def forward(self, goal: Goal, steps: int = _FOREVER) -> Steps[None]:
        """Runs until it reaches the goal, or for that many steps. Raises `Interrupted`."""
        timeline, machine, triggers = self._timeline, self._machine, self._triggers
        end, version = timeline.step + steps, -1
        while timeline.step < end:
            while version != triggers.version:
                version = triggers.version
                yield from self._arm(goal)
            stop = timeline.run(end - timeline.step, SLICE_SECONDS)
            self.wants_input = stop.reason == INPUT_WANTED
            if machine.status != RUNNING:
                raise Interrupted(self.ending(Reason.EXITED if machine.status == HALTED else Reason.EXCEPTION))
            is_reached = stop.at_breakpoint and machine.pc in goal.pcs and goal.is_reached()
            self._fire(stop, None)
            if is_reached:
                return
            yield

    def run_on(self) -> Steps[Stopped]:
        """Runs until it is `Interrupted`."""
        while True:
            yield from self.forward(Goal(set()))

    def fire_here(self, sites: range | None) -> Steps[None]:
        """Tries the user's breakpoints at the pc, which resuming passes over. Raises `Interrupted`."""
        yield from self._arm(Goal(set()))
        self._fire(Stop(BREAKPOINT, [], at_breakpoint=True), sites)

    def backward(self, goal: Goal) -> Steps[bool]:
        """Goes back to where the goal was last reached, or to step 0 and gives False. Raises `Interrupted`."""
        while True:
            version = self._triggers.version
            yield from self._arm(goal)
            search = self.search(partial(self._accepts, goal))
            try:
                while version == self._triggers.version:
                    next(search)
                    yield
            except StopIteration as end:
                stop: Stop = end.value
                if stop.reason != START and self._found is not None:
                    raise Interrupted(self._found) from None
                return stop.reason != START
            # The breakpoints have changed under it.
            yield from self.settle()

    def search(self, accepts: Callable[[Stop], bool]) -> Steps[Stop]:
        """Runs backwards with the breakpoints and watchpoints that the timeline has."""
        self._is_searching, self._timeline.searched_from = True, self._timeline.step
        stop = yield from self._timeline.run_backward(accepts)
        self._is_searching = False
        return stop

    def go_to(self, step: int) -> Steps[None]:
        self._standpoint = step
        yield from self._timeline.seeking(step)
        self._standpoint = None

    def settle(self) -> Steps[None]:
        """Leaves a replay that was given up, for the step up to which it has been dealt with."""
        if self._is_searching:
            self._standpoint = self._timeline.searched_from
        self._is_searching = False
        if self._standpoint is not None:
            yield from self.go_to(self._standpoint)

    def ending(self, reason: Reason) -> Stopped:
        """Describes a program that has halted or failed."""
        machine, debug = self._machine, self._executable.debug
        cause = "" if machine.status == HALTED else fault_cause(machine, debug, self._timeline.recording.latest_line())
        stopped = Stopped(reason, cause)
        stopped.failure = None if machine.status == HALTED else backtrace(cause, machine, debug)
        stopped.exit_code = exit_code(self._executable, machine)
        return stopped

    def _accepts(self, goal: Goal, stop: Stop) -> bool:
        fired = self._triggers.fired(stop, logs=False)
        if fired is None and not (stop.at_breakpoint and self._machine.pc in goal.pcs and goal.is_reached()):
            return False
        self._found = fired
        return True

    def _fire(self, stop: Stop, sites: range | None) -> None:
        stopped = None if self.is_quiet else self._triggers.fired(stop, True, sites)
        if stopped is not None:
            raise Interrupted(stopped)

    def _arm(self, goal: Goal) -> Steps[None]:
        timeline, triggers = self._timeline, self._triggers
        triggers.forget_dropped_futures()
        while triggers.has_uncounted_hits():
            yield from self._count_hits()
        timeline.set_breakpoints(goal.pcs.union(triggers.by_pc))
        timeline.set_watchpoints(triggers.ranges())

    def _count_hits(self) -> Steps[None]:
        """Replays the run so far, for the hit conditions that are new."""
        timeline, triggers = self._timeline, self._triggers
        now, version = timeline.step, triggers.version
        self._standpoint = now
        yield from timeline.seeking(0)
        timeline.set_breakpoints(triggers.by_pc)
        timeline.set_watchpoints(triggers.ranges())
        if version == triggers.version:
            triggers.fired(Stop(BREAKPOINT, [], at_breakpoint=True), logs=False)
        while timeline.step < now and version == triggers.version:
            triggers.fired(timeline.run(now - timeline.step, SLICE_SECONDS), logs=False)
            yield
        for counter in triggers.counters if version == triggers.version else []:
            counter.is_complete = True
        yield from self.go_to(now)
