"""The call stack as the source sees it: with inlined calls, and without the compiler's support code."""

from __future__ import annotations

from typing import Final

from cix.source.locations import Location
from cix.targets.debug.info import DebugInfo, Subprogram
from cix.targets.machine import Frame, Machine


class StackFrame:
    """One open call. Its variables are `DebugInfo.variables(frame.pc, site)`, read in the machine's `frame`."""

    def __init__(self, debug: DebugInfo, frame: Frame, depth: int, site: int) -> None:
        sites, extent = debug.row(frame.pc).sites, debug.function_at(frame.pc)
        self.frame: Final = frame
        # How many of the machine's calls are open outside it, and how many inlined calls lead from that frame to it.
        self.depth: Final = depth
        self.level: Final[int] = max(len(sites) - 1 - site, 0)
        self.site: Final = site
        # Neither is known for code without source, which shows only when there is nothing else.
        self.function: Final[Subprogram | None] = sites[site].function if sites else None
        self.location: Final[Location | None] = (sites[site].statement or sites[site].location) if sites else None
        name = sites[site].function.name if sites else "" if extent is None else extent.function.name
        self.name: Final[str] = name or hex(frame.pc)


def stack_frames(machine: Machine, debug: DebugInfo, top_site: int = 0, limit: int | None = None) -> list[StackFrame]:
    """The open calls from the innermost outwards, or the first `limit`. The first is the `top_site` at the pc."""
    depth, wanted = machine.call_depth(), limit
    while True:
        frames = machine.frames(wanted)
        shown = [
            StackFrame(debug, frame, depth - index, site)
            for index, frame in enumerate(frames)
            for site in range(0 if index else top_site, len(debug.row(frame.pc).sites))
        ]
        if wanted is None or len(frames) > depth or (limit is not None and len(shown) >= limit):
            return (shown or [StackFrame(debug, frame, depth - index, 0) for index, frame in enumerate(frames)])[:limit]
        wanted *= 2


def top_frame(machine: Machine, debug: DebugInfo, top_site: int = 0) -> StackFrame:
    """The first of the `stack_frames`."""
    return stack_frames(machine, debug, top_site, 1)[0]


def frame_at(machine: Machine, depth: int) -> Frame:
    """The machine's frame that has that many open calls outside it."""
    return machine.frames(machine.call_depth() - depth + 1)[-1]


def is_open(call: StackFrame, machine: Machine, debug: DebugInfo) -> bool:
    """Whether a call that was seen at another moment is open now, or one of the same function in its place."""
    if machine.call_depth() < call.depth:
        return False
    frame = frame_at(machine, call.depth)
    # A function without a frame may use the base register for something else.
    has_same_base = frame.base == call.frame.base or debug.frame_size(frame.pc) == 0
    return has_same_base and debug.function_at(frame.pc) is debug.function_at(call.frame.pc)
