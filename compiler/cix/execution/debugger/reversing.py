"""Moves backwards: by line, by instruction, to a breakpoint, and to the last write of a value."""

from __future__ import annotations

from typing import Final

from cix.execution.debugger.frames import StackFrame, frame_at, top_frame
from cix.execution.debugger.moves import DebugError, Reason, Stopped
from cix.execution.debugger.resuming import AtDepths, Goal, Resumer
from cix.execution.debugger.stepping import Stepper
from cix.execution.debugger.visibility import Visibility
from cix.execution.debugger.watched import Watched
from cix.execution.timeline import START, Timeline
from cix.execution.values import Values
from cix.source.problems import quoted
from cix.source.steps import Steps
from cix.targets.machine import RUNNING, Machine, Stop


class _Write(AtDepths):
    """What a search for a last write stops at: a write of any part, or the call before which one did not exist."""

    def __init__(self, values: Values, parts: list[Watched], depths: set[tuple[int, int]]) -> None:
        super().__init__(values.machine, depths)
        self.parts: Final = parts
        # The part that the latest accepted stop wrote.
        self.written = parts[0]
        self._values: Final = values

    def accepts(self, stop: Stop) -> bool:
        if not stop.writes:
            return self.is_reached()
        for part in self.parts:
            if part.is_written_by(stop, self._values) and not self._is_passing_of(part, stop):
                self.written = part
                return True
        return False

    def _is_passing_of(self, part: Watched, stop: Stop) -> bool:
        """Whether the write only puts an argument in place. A prologue may leave that to a support routine."""
        machine, debug = self._values.machine, self._values.debug
        if part.owner is None:
            return False
        top = top_frame(machine, debug)
        pc = stop.writer_pc if machine.call_depth() == top.depth else top.frame.pc
        extent = debug.function_at(pc)
        if extent is None or top.depth != part.owner.depth:
            return False
        return not any(debug.row(each).starts_statement for each in debug.instructions(extent) if each <= pc)


class _Change:
    """What a search for a change stops at: any instruction before which a register differs from now."""

    def __init__(self, machine: Machine, register: str) -> None:
        self._machine: Final = machine
        self._register: Final = register
        # As text, a NaN equals itself.
        self._content: Final = str(machine.registers()[register])

    def accepts(self, stop: Stop) -> bool:
        return str(self._machine.registers()[self._register]) != self._content


class Reverser:
    """Each move may raise `Interrupted`, but for those to a last write, which pass the user's breakpoints by."""

    def __init__(
        self, timeline: Timeline, values: Values, visibility: Visibility, resumer: Resumer, stepper: Stepper
    ) -> None:
        self._timeline: Final = timeline
        self._values: Final = values
        self._machine: Final = values.machine
        self._debug: Final = values.debug
        self._visibility: Final = visibility
        self._resumer: Final = resumer
        self._stepper: Final = stepper

    def to_breakpoint(self) -> Steps[Stopped]:
        yield from self._resumer.backward(Goal(set()))
        return (yield from self._to_start())

    def by_line(self, top_site: int, enters: bool) -> Steps[Stopped]:
        """Goes to where a line last began, in this call or in one outside it; or in any, if it `enters` calls."""
        machine, visibility = self._machine, self._visibility
        frame = visibility.frame(top_site)
        if frame is not None and frame.depth == machine.call_depth() and machine.status == RUNNING:
            # The line of an inlined call may begin at the same pc as its body.
            site = visibility.line_starts(machine.pc, frame).get(machine.pc, 0)
            if site > frame.site:
                return Stopped(Reason.STEP, site=site)
        if frame is None or enters:
            starts: dict[int, int] = {}
            for entry in visibility.entries(only_shown=True):
                starts.update(visibility.line_starts(entry))
            if (yield from self._resumer.backward(Goal(set(starts)))):
                return Stopped(Reason.STEP, site=starts[machine.pc])
            return (yield from self._to_start())
        while frame is not None:
            starts = visibility.line_starts(frame.frame.pc, frame)
            depths = {(pc, frame.depth) for pc in starts} | self._call_of(frame.depth)
            if not (yield from self._resumer.backward(AtDepths(machine, depths))):
                break
            if machine.call_depth() < frame.depth:
                frame = visibility.frame(0)
                is_on_top = frame is not None and frame.depth == machine.call_depth()
                starts = visibility.line_starts(machine.pc, frame) if is_on_top else {}
            if machine.pc in starts:
                return Stopped(Reason.STEP, site=starts[machine.pc])
        return (yield from self._to_start())

    def by_instruction(self, enters: bool) -> Steps[Stopped]:
        """Goes to the instruction that ran last. That is the whole of a call, unless it `enters` calls."""
        machine, timeline, visibility = self._machine, self._timeline, self._visibility
        top = top_frame(machine, self._debug)
        enters = enters or visibility.is_support(top.frame.pc)
        while timeline.step > 0:
            yield from self._resumer.go_to(timeline.step - 1)
            shown = top_frame(machine, self._debug).depth
            depth = shown if enters else min(shown, top.depth)
            if machine.call_depth() > depth:
                yield from self._resumer.backward(AtDepths(machine, self._call_of(depth + 1)))
            if not visibility.is_support(machine.pc) and self._debug.image.start_of(machine.pc) == machine.pc:
                return Stopped(Reason.STEP)
        return (yield from self._to_start())

    def to_memory_write(self, name: str, parts: list[Watched], top_site: int) -> Steps[Stopped]:
        youngest = max(parts, key=_age_order)
        depths = set() if youngest.owner is None else self._call_of(youngest.owner.depth)
        return self._to_write(name, youngest, _Write(self._values, parts, depths), 0, top_site)

    def to_register_write(self, name: str, register: str, frame: StackFrame, top_site: int) -> Steps[Stopped]:
        """Goes back to the last instruction that assigned a variable in a register. Raises `DebugError`."""
        pc, variables = frame.frame.pc, self._debug.variables(frame.frame.pc, frame.site)
        named = [each for each in variables if each.name == name.partition("$")[0]]
        if not named:
            if not self._debug.image.pcs:
                raise DebugError("an executable file does not say where its instructions are; debug its assembly")
            return self._to_change(name, register, top_site)
        stretches = self._debug.assignments(pc, register)
        watched = Watched(name, range(0), frame)
        watched.owner, watched.is_parameter = frame, named[-1].is_parameter and frame.level == 0
        depths = {(stretch.start, frame.depth) for stretch in stretches} | self._call_of(frame.depth)
        # An assignment that has begun, but not ended, has written nothing yet.
        has_begun = frame.depth < self._machine.call_depth() or self._machine.status != RUNNING
        is_amid = any(pc in stretch and (has_begun or pc > stretch.start) for stretch in stretches)
        return self._to_write(name, watched, _Write(self._values, [watched], depths), 1 if is_amid else 0, top_site)

    def _to_change(self, name: str, register: str, top_site: int) -> Steps[Stopped]:
        """Goes back to the last change of a register. It has no watchpoint, so a write of the same value is missed."""
        origin, goal = self._timeline.step, _Change(self._machine, register)
        self._timeline.set_breakpoints(self._debug.image.pcs)
        self._timeline.set_watchpoints([])
        stop = yield from self._resumer.search(goal.accepts)
        if stop.reason != START:
            return Stopped(Reason.LAST_WRITE, f"{quoted(name)} is about to change")
        yield from self._resumer.go_to(origin)
        return Stopped(Reason.NO_WRITE, f"{quoted(name)} has not changed since the program started", top_site)

    def _to_write(self, name: str, youngest: Watched, goal: _Write, passed_over: int, top_site: int) -> Steps[Stopped]:
        timeline, origin = self._timeline, self._timeline.step
        timeline.set_breakpoints(goal.pcs)
        timeline.set_watchpoints([part.addresses for part in goal.parts])
        for _ in range(passed_over):
            yield from self._resumer.search(goal.accepts)
        stop = yield from self._resumer.search(goal.accepts)
        owner = youngest.owner
        is_at_call = owner is not None and self._machine.call_depth() < owner.depth
        if stop.reason != START and not is_at_call:
            return Stopped(Reason.LAST_WRITE, f"{quoted(goal.written.name)} is about to be written")
        if is_at_call and youngest.is_parameter and not self._visibility.is_support(self._machine.pc):
            return Stopped(Reason.LAST_WRITE, f"{quoted(youngest.name)} gets its value from this call")
        yield from self._resumer.go_to(origin)
        since = "the program started" if owner is None else f"{quoted(owner.name)} was called"
        return Stopped(Reason.NO_WRITE, f"{quoted(name)} has not been written since {since}", top_site)

    def _to_start(self) -> Steps[Stopped]:
        yield from self._resumer.go_to(0)
        self._resumer.is_quiet = True
        site = yield from self._stepper.to_first_line()
        return Stopped(Reason.START, "this is the start of the run", site)

    def _call_of(self, depth: int) -> set[tuple[int, int]]:
        """The pc and the depth of the instruction that made the call at that depth, if one did."""
        return {(frame_at(self._machine, depth - 1).pc, depth - 1)} if depth else set()


def _age_order(part: Watched) -> tuple[int, bool]:
    """Sorts the innermost call's variables last, and among them its parameters, which the call writes."""
    return (-1 if part.owner is None else part.owner.depth, part.is_parameter)
