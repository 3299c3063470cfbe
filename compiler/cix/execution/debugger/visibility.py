"""Which code a step may stop in: the user's, and a function of the library that has a breakpoint in it."""

from __future__ import annotations

from typing import Final

from cix.execution.debugger.frames import StackFrame, stack_frames
from cix.execution.debugger.lines import Lines
from cix.execution.debugger.triggers import Triggers
from cix.source.locations import Location
from cix.targets.debug.compiled import CompiledInfo
from cix.targets.debug.info import Author, DebugInfo, Subprogram
from cix.targets.machine import Machine

# The frame that a step starts from is nearly always among this many.
_FEW_FRAMES: Final = 8


class StepTarget:
    """A call that the current line is still to make."""

    def __init__(self, label: str, location: Location) -> None:
        self.label: Final = label
        self.location: Final = location


class Visibility:
    def __init__(self, machine: Machine, debug: DebugInfo, lines: Lines, triggers: Triggers) -> None:
        # Without it, every step is by instruction. In an assembly file, that is by line too.
        self.has_source: Final[bool] = isinstance(debug, CompiledInfo) and any(
            extent.function.author is Author.USER for extent in debug.functions
        )
        self._machine: Final = machine
        self._debug: Final = debug
        self._lines: Final = lines
        self._triggers: Final = triggers

    def shows(self, function: Subprogram | None) -> bool:
        return function is not None and (function.author is Author.USER or function in self._triggers.functions)

    def is_support(self, pc: int) -> bool:
        """Whether even a step by instruction passes through the code."""
        return self.has_source and not self._debug.row(pc).sites

    def frame(self, top_site: int) -> StackFrame | None:
        """The innermost frame that a step may stop in."""
        for limit in (_FEW_FRAMES, None):
            for frame in stack_frames(self._machine, self._debug, top_site, limit):
                if self.shows(frame.function):
                    return frame
        return None

    def entries(self, only_shown: bool) -> set[int]:
        """The first pc of each function that has source."""
        return {
            extent.start
            for extent in self._debug.functions
            if (self.shows(extent.function) if only_shown else extent.function.author is not Author.SUPPORT)
        }

    def line_starts(self, pc: int, frame: StackFrame | None = None) -> dict[int, int]:
        """The pcs at which a line begins in the function that holds `pc`, each with the outermost site that does.

        With a `frame` there, only its own lines count, and those of the calls that it is inlined into.
        """
        starts: dict[int, int] = {}
        for start, indices in self._lines.starts_around(pc).items():
            sites = self._debug.row(start).sites
            for index in indices:
                if self.shows(sites[index].function) and (frame is None or self._encloses(start, index, frame)):
                    starts.setdefault(start, index)
        return starts

    def calls_to(self, pc: int, site: int) -> list[Location]:
        """The inlined calls that lead to a site, from the outermost."""
        return [each.location for each in reversed(self._debug.row(pc).sites[site + 1 :])]

    def targets(self, frame: StackFrame) -> list[StepTarget]:
        """The calls between the frame's pc and the start of its next line."""
        debug, here = self._debug, frame.frame.pc
        extent, starts = debug.function_at(here), self.line_starts(here, frame)
        found: dict[Location, StepTarget] = {}
        for pc in debug.instructions(extent) if extent is not None else []:
            if pc > here and pc in starts:
                break
            row = debug.row(pc)
            index = len(row.sites) - 1 - frame.level
            if pc >= here and index >= 0:
                callee, location = row.sites[index - 1].function if index else row.callee, row.sites[index].location
                if self.shows(callee) or (callee is None and row.is_call):
                    end = location.end_column if location.end_line == location.line else None
                    found[location] = StepTarget(debug.line_text(location)[location.column : end].strip(), location)
        return list(found.values())

    def _encloses(self, pc: int, site: int, frame: StackFrame) -> bool:
        calls = self.calls_to(pc, site)
        return calls == self.calls_to(frame.frame.pc, frame.site)[: len(calls)]
