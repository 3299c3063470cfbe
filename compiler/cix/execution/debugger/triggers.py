"""The breakpoints of a session: where each lies in the code, and whether it fires when the run gets there."""

from __future__ import annotations

from array import array
from bisect import bisect_right
from typing import Final

from cix.execution.debugger.breakpoints import (
    Breakpoint,
    DataBreakpoint,
    FunctionBreakpoint,
    InstructionBreakpoint,
    LineBreakpoint,
)
from cix.execution.debugger.conditions import HitCondition, LogMessage
from cix.execution.debugger.evaluation.errors import EvaluationError
from cix.execution.debugger.evaluation.expressions import Expression
from cix.execution.debugger.frames import frame_at, is_open
from cix.execution.debugger.inspector import Inspector
from cix.execution.debugger.lines import Lines, Point
from cix.execution.debugger.moves import Reason, Stopped
from cix.execution.debugger.terminal import Channel, Terminal
from cix.execution.debugger.watched import Watched
from cix.execution.timeline import Timeline
from cix.source.problems import quoted
from cix.targets.debug.info import Subprogram
from cix.targets.machine import Frame, Stop


class HitCounter:
    """The steps at which a breakpoint was hit. A hit has the same number whichever way the run comes to it."""

    def __init__(self, condition: HitCondition) -> None:
        self.condition: Final = condition
        self.steps: Final[array[int]] = array("q")
        # Whether the hits from before it was set have been counted.
        self.is_complete = False

    def holds_at(self, step: int) -> bool:
        if not self.steps or self.steps[-1] < step:
            self.steps.append(step)
        return self.condition.holds(bisect_right(self.steps, step))


class _Trigger:
    """A breakpoint at one of its places. For a data breakpoint, that is where it was set."""

    def __init__(self, breakpoint: Breakpoint, reason: Reason, point: Point, inspector: Inspector) -> None:
        pc, site = point
        self.breakpoint: Final = breakpoint
        self.reason: Final = reason
        self.pc: Final = pc
        self.site: Final = site
        self.counter: HitCounter | None = None
        self.watched: Final = breakpoint.watched if isinstance(breakpoint, DataBreakpoint) else None
        self.condition: Expression | None = None
        if breakpoint.condition:
            self.condition = inspector.compile(breakpoint.condition, pc, site)
            self.condition.require_truth()
        self.message: Final = (
            LogMessage(breakpoint.log_message, inspector, pc, site) if breakpoint.log_message else None
        )


class Triggers:
    def __init__(self, timeline: Timeline, inspector: Inspector, lines: Lines, terminal: Terminal) -> None:
        # It rises with each change to the breakpoints.
        self.version = 0
        self.by_pc: dict[int, list[_Trigger]] = {}
        # The functions that have a breakpoint in them, and the counters of all hit conditions.
        self.functions: set[Subprogram] = set()
        self.counters: list[HitCounter] = []
        self._on_data: list[_Trigger] = []
        self._groups: Final[dict[str, list[_Trigger]]] = {}
        self._last_id = 0
        self._changes_seen = 0
        self._timeline: Final = timeline
        self._inspector: Final = inspector
        self._debug: Final = inspector.values.debug
        self._lines: Final = lines
        self._terminal: Final = terminal

    # Setting.

    def set_lines(self, path: str, breakpoints: list[LineBreakpoint]) -> None:
        triggers: list[_Trigger] = []
        for each in breakpoints:
            has_file = self._lines.has_file(path)
            problem = f"the program has no code {'on this line' if has_file else 'from this file'}"
            triggers += self._place(each, Reason.BREAKPOINT, self._lines.at_or_after(path, each.line), problem)
        self._replace(f"file {path}", triggers)

    def set_functions(self, breakpoints: list[FunctionBreakpoint]) -> None:
        triggers: list[_Trigger] = []
        for each in breakpoints:
            problem = f"the program calls no function {quoted(each.name)}"
            triggers += self._place(each, Reason.FUNCTION_BREAKPOINT, self._lines.first_of(each.name), problem)
        self._replace("functions", triggers)

    def set_instructions(self, breakpoints: list[InstructionBreakpoint]) -> None:
        triggers: list[_Trigger] = []
        image = self._debug.image
        for each in breakpoints:
            # An executable file does not say where its instructions start.
            is_start = each.pc >= 0 and (not image.pcs or image.line_at(each.pc) >= 0)
            points = [(each.pc, 0)] if is_start and image.start_of(each.pc) == each.pc else []
            triggers += self._place(each, Reason.INSTRUCTION_BREAKPOINT, points, "no instruction starts here")
        self._replace("instructions", triggers)

    def set_data(self, breakpoints: list[DataBreakpoint]) -> None:
        triggers: list[_Trigger] = []
        for each in breakpoints:
            frame = each.watched.frame
            triggers += self._place(each, Reason.DATA_BREAKPOINT, [(frame.frame.pc, frame.site)], "")
            each.location = None
        self._replace("data", triggers)

    def ranges(self) -> list[range]:
        return [each.watched.addresses for each in self._on_data if each.watched is not None]

    def has_uncounted_hits(self) -> bool:
        return not all(counter.is_complete for counter in self.counters)

    def forget_dropped_futures(self) -> None:
        """Drops the hits that came after a change that has since been made to the past."""
        for step in self._timeline.changes[self._changes_seen :]:
            for counter in self.counters:
                del counter.steps[bisect_right(counter.steps, step) :]
        self._changes_seen = len(self._timeline.changes)

    def _place(self, breakpoint: Breakpoint, reason: Reason, points: list[Point], problem: str) -> list[_Trigger]:
        """Leaves out the points where its expressions mean nothing, such as the one that declares a loop's counter."""
        self._last_id += 1
        breakpoint.id = self._last_id
        sites = self._debug.row(points[0][0]).sites if points else []
        breakpoint.location = (sites[points[0][1]].statement or sites[points[0][1]].location) if sites else None
        triggers: list[_Trigger] = []
        for point in points:
            try:
                counter = triggers[0].counter if triggers else _counter(breakpoint)
                triggers.append(_Trigger(breakpoint, reason, point, self._inspector))
                triggers[-1].counter = counter
            except EvaluationError as error:
                problem = error.message
        breakpoint.problem = "" if triggers else problem
        return triggers

    def _replace(self, group: str, triggers: list[_Trigger]) -> None:
        self._groups[group] = triggers
        self.version += 1
        everything = [each for triggers in self._groups.values() for each in triggers]
        self.counters = list({each.counter for each in everything if each.counter is not None})
        self._on_data = self._groups.get("data", [])
        self.by_pc, self.functions = {}, set()
        for each in everything:
            if each.watched is None:
                self.by_pc.setdefault(each.pc, []).append(each)
                sites = self._debug.row(each.pc).sites
                if sites and each.message is None:
                    self.functions.add(sites[each.site].function)

    # Firing.

    def fired(self, stop: Stop, logs: bool, sites: range | None = None) -> Stopped | None:
        """Says whether a stop of the machine is one for the user. Of those at the pc, only the `sites` count."""
        machine = self._timeline.machine
        hits: list[tuple[_Trigger, str]] = []
        if stop.writes:
            for trigger in self._on_data:
                if trigger.watched is not None and trigger.watched.is_written_by(stop, self._inspector.values):
                    self._try(trigger, logs, hits)
        if stop.at_breakpoint and machine.pc in self.by_pc:
            for trigger in self.by_pc[machine.pc]:
                if sites is None or trigger.site in sites:
                    self._try(trigger, logs, hits)
        if not hits:
            return None
        # Breakpoints in calls that are inlined at this pc fire when the run goes on from here.
        site = max([trigger.site if trigger.watched is None else 0 for trigger, _ in hits])
        hits = [hit for hit in hits if hit[0].watched is not None or hit[0].site == site]
        stopped = Stopped(hits[0][0].reason, "; ".join([text for _, text in hits if text]), site)
        stopped.breakpoints = [trigger.breakpoint.id for trigger, _ in hits]
        return stopped

    def _try(self, trigger: _Trigger, logs: bool, hits: list[tuple[_Trigger, str]]) -> None:
        """Tests a trigger's conditions. If they hold, it logs its message or joins the `hits`, with a description."""
        watched, machine = trigger.watched, self._timeline.machine
        try:
            condition = trigger.condition
            if condition is not None:
                frame = machine.frames(1)[0]
                if watched is not None:
                    condition, frame = self._data_condition(condition, watched)
                if not condition.holds(frame):
                    return
        except EvaluationError as error:
            hits.append((trigger, f"the condition {quoted(trigger.breakpoint.condition)} has failed: {error.message}"))
            return
        if trigger.counter is not None and not trigger.counter.holds_at(self._timeline.step):
            return
        if trigger.message is None:
            hits.append((trigger, "" if watched is None else f"{quoted(watched.name)} is written"))
        elif logs:
            self._terminal.show(Channel.LOG_POINT, trigger.message.line(machine.frames(1)[0]))

    def _data_condition(self, condition: Expression, watched: Watched) -> tuple[Expression, Frame]:
        """Gives a watchpoint's condition with the frame in which it was set, or over the globals if that is gone."""
        machine, call = self._timeline.machine, watched.frame
        if is_open(call, machine, self._debug):
            return condition, frame_at(machine, call.depth)
        return self._inspector.compile(condition.text, -1), machine.frames(1)[0]


def _counter(breakpoint: Breakpoint) -> HitCounter | None:
    return HitCounter(HitCondition(breakpoint.hit_condition)) if breakpoint.hit_condition else None
