"""Steps forwards: in, over and out, by line or by instruction."""

from __future__ import annotations

from typing import Final

from cix.execution.debugger.frames import StackFrame, frame_at, top_frame
from cix.execution.debugger.inspector import Inspector
from cix.execution.debugger.moves import Reason, Stopped
from cix.execution.debugger.resuming import Goal, Resumer
from cix.execution.debugger.variables import Value
from cix.execution.debugger.visibility import StepTarget, Visibility
from cix.semantics.types import StructType
from cix.source.locations import Location
from cix.source.steps import Steps


class _WithinCall(Goal):
    """Reached at one of `stops` in the call at that depth, at one of `entries` in a call inside, or at its return."""

    def __init__(self, stepper: Stepper, depth: int, stops: set[int], entries: set[int]) -> None:
        machine, debug = stepper.inspector.values.machine, stepper.inspector.values.debug
        frames = machine.frames(machine.call_depth() - depth + 2)
        frame = frames[machine.call_depth() - depth]
        extent = debug.function_at(frame.pc)
        self._function: Final = None if extent is None else extent.function
        # A function may make its own frame, so the one that says where a struct went is seen as it starts to return.
        gives_struct = self._function is not None and isinstance(self._function.result, StructType)
        pcs = debug.instructions(extent) if extent is not None and gives_struct else []
        self._returns: Final = {pc for pc in pcs if debug.row(pc).starts_return}
        self._base = None if gives_struct and frame.pc not in self._returns else frame.base
        super().__init__(stops | entries | self._returns | ({frames[-1].resume_pc} if depth else set()))
        self._stepper: Final = stepper
        self._depth: Final = depth
        self._stops: Final = stops
        self._entries: Final = entries

    def is_reached(self) -> bool:
        inspector = self._stepper.inspector
        machine = inspector.values.machine
        depth = machine.call_depth()
        if depth > self._depth:
            return machine.pc in self._entries
        if depth == self._depth:
            if machine.pc in self._returns:
                self._base = machine.frames(1)[0].base
            return machine.pc in self._stops
        if self._function is not None and self._base is not None:
            self._stepper.returned = inspector.returned(self._function, self._base) or self._stepper.returned
        return True


class Stepper:
    """Each step takes the site that is on top where it starts, and may raise `Interrupted`."""

    def __init__(self, inspector: Inspector, visibility: Visibility, resumer: Resumer) -> None:
        self.inspector: Final = inspector
        # What the last call that a step has finished gave back.
        self.returned: Value | None = None
        self._machine: Final = inspector.values.machine
        self._debug: Final = inspector.values.debug
        self._visibility: Final = visibility
        self._resumer: Final = resumer

    def to_first_line(self) -> Steps[int]:
        """Runs from the start of the program to its first line, and gives the site there."""
        if not self._visibility.has_source:
            return 0
        stopped = yield from self.by_line(0, True, None)
        return stopped.site

    def enters_inlined(self, top_site: int, target: StepTarget | None) -> bool:
        """Whether a step in only has to show the next of the calls that are inlined at the pc."""
        sites = self._debug.row(self._machine.pc).sites
        is_wanted = target is None or target.location == sites[top_site].location
        return is_wanted and self._visibility.shows(sites[top_site - 1].function)

    def by_line(self, top_site: int, enters: bool, target: StepTarget | None) -> Steps[Stopped]:
        """Runs to the start of a line, or to just after the call returns. With a `target`, it enters only that call."""
        machine, visibility = self._machine, self._visibility
        frame = visibility.frame(top_site)
        while True:
            stops = {} if frame is None else self._stops(frame, enters, target)
            depth = 0 if frame is None else frame.depth
            entries = visibility.entries(only_shown=enters or frame is None)
            yield from self._resumer.forward(_WithinCall(self, depth, set(stops), entries))
            if machine.call_depth() < depth:
                stopped = yield from self._after_return()
                if stopped is not None:
                    return stopped
                # It was called back by the library, which may well do so again.
                frame, enters, target = visibility.frame(0), True, None
                continue
            if machine.call_depth() > depth:
                if frame is None or (enters and self._is_target(frame, target)):
                    frame = self._entered()
                    enters, target, stops = False, None, visibility.line_starts(machine.pc, frame)
                else:
                    yield from self._finish(machine.call_depth())
            if frame is not None and machine.call_depth() == frame.depth and machine.pc in stops:
                return Stopped(Reason.STEP, site=stops[machine.pc])

    def by_instruction(self, enters: bool) -> Steps[Stopped]:
        """Runs one instruction. Support code goes with the instruction that leads to it."""
        machine, image = self._machine, self._debug.image
        top = top_frame(machine, self._debug)
        enters = enters or self._visibility.is_support(top.frame.pc)
        while True:
            if self._visibility.is_support(machine.pc):
                caller = top_frame(machine, self._debug)
                pcs = self._visibility.entries(only_shown=False) | {caller.frame.resume_pc}
                yield from self._resumer.forward(Goal(pcs))
            else:
                yield from self._resumer.forward(Goal(set()), 1)
            if not enters and machine.call_depth() > top.depth:
                yield from self._finish(top.depth + 1)
            # On IronArc, a jump that is not taken runs its own operand as no-ops.
            if not self._visibility.is_support(machine.pc) and image.start_of(machine.pc) == machine.pc:
                return Stopped(Reason.STEP)

    def out(self, top_site: int) -> Steps[Stopped]:
        """Runs until the top frame has returned, and the library's frames outside it too."""
        machine, debug = self._machine, self._debug
        if not self._visibility.has_source:
            yield from self._finish(machine.call_depth())
            return Stopped(Reason.STEP)
        frame = top_frame(machine, debug, top_site)
        while True:
            extent, calls = debug.function_at(frame.frame.pc), self._visibility.calls_to(frame.frame.pc, frame.site)
            pcs = debug.instructions(extent) if extent is not None and calls else []
            outside = {pc for pc in pcs if self._visibility.calls_to(pc, 0)[: len(calls)] != calls}
            yield from self._resumer.forward(_WithinCall(self, frame.depth, outside, set()))
            if machine.call_depth() == frame.depth:
                site = max(len(debug.row(machine.pc).sites) - frame.level, 0)
                return Stopped(Reason.STEP, site=max(site, self._visibility.line_starts(machine.pc).get(machine.pc, 0)))
            stopped = yield from self._after_return()
            if stopped is not None:
                return stopped
            frame = top_frame(machine, debug)

    def _finish(self, depth: int) -> Steps[None]:
        yield from self._resumer.forward(_WithinCall(self, depth, set(), set()))

    def _after_return(self) -> Steps[Stopped | None]:
        """Stops in the caller, unless a step may not: on the line of the call, or else at the start of the next."""
        machine = self._machine
        frame = self._visibility.frame(0)
        if frame is None or frame.depth != machine.call_depth():
            return None
        starts = self._visibility.line_starts(machine.pc)
        if machine.pc in starts:
            return Stopped(Reason.STEP, site=starts[machine.pc])
        call = self._debug.row(self._debug.image.start_of(machine.pc - 1)).location
        here = self._debug.row(machine.pc).location
        if call is not None and here is not None and _share_a_line(call, here):
            return Stopped(Reason.STEP, site=frame.site)
        return (yield from self.by_line(0, False, None))

    def _entered(self) -> StackFrame:
        """The function that has just been called, without the calls that are inlined at its start."""
        machine = self._machine
        site = len(self._debug.row(machine.pc).sites) - 1
        return StackFrame(self._debug, machine.frames(1)[0], machine.call_depth(), site)

    def _stops(self, frame: StackFrame, enters: bool, target: StepTarget | None) -> dict[int, int]:
        """Where a step from the frame ends in its function's code, each with the site that is then on top."""
        visibility, pc = self._visibility, frame.frame.pc
        stops = visibility.line_starts(pc, frame)
        for start, site in visibility.line_starts(pc).items() if enters else []:
            if target is None or target.location in visibility.calls_to(start, site):
                stops.setdefault(start, site)
        return stops

    def _is_target(self, frame: StackFrame, target: StepTarget | None) -> bool:
        """Whether the call that the frame is making is the one to enter."""
        sites = self._debug.row(frame_at(self._machine, frame.depth).pc).sites
        return target is None or any(site.location == target.location for site in sites)


def _share_a_line(one: Location, other: Location) -> bool:
    return one.path == other.path and one.line <= other.end_line and other.line <= one.end_line
