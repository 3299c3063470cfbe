"""Run-time errors: their cause, their source line and the chain of calls that led there."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from cix.driver.inputs import Input
from cix.ir.instructions import Origin
from cix.source.locations import Location
from cix.targets.listing import Listing

# A longer chain loses its middle.
_INNERMOST_SHOWN: Final = 12
_OUTERMOST_SHOWN: Final = 4


class Call:
    """Where one function had got to. It stands for `count` open calls in a row, all at that place."""

    def __init__(self, function: str, location: Location, count: int = 1) -> None:
        # Such as "`main`". Empty in a program that was written in assembly.
        self.function: Final = function
        self.location: Final = location
        self.count = count
        # How many further calls are left out before the next one in the chain.
        self.omitted_after = 0


class Failure:
    def __init__(self, cause: str, calls: list[Call]) -> None:
        self.cause: Final = cause
        # From the innermost outwards, inlined calls included. Empty if the program has no source.
        self.calls: Final = calls

    def chain(self, show_path: Callable[[str], str]) -> list[str]:
        """A line of text for each call."""
        lines: list[str] = []
        for call in self.calls:
            place = f"{show_path(call.location.path)}:{call.location.line + 1}:{call.location.column + 1}"
            where = f"{call.function} at {place}" if call.function else place
            repeats = f" ({call.count:,} times)" if call.count > 1 else ""
            lines.append(f"{'called from' if lines else 'in'} {where}{repeats}")
            if call.omitted_after:
                lines.append(f"... {call.omitted_after:,} more calls ...")
        return lines


class CallSites:
    """Maps the lines of a program's assembly to places in its source."""

    def __init__(self, input: Input, listing: Listing | None) -> None:
        self._input: Final = input
        self._listing: Final = listing
        self._locations: Final[dict[Origin, Location | None]] = {}

    def locate_all(self) -> None:
        for line in [] if self._listing is None else self._listing.lines:
            self._calls_at(line.origin)

    def failure(self, cause: str, lines: list[int]) -> Failure:
        """`lines` are the machine's `active_lines`."""
        by_line = {line: self._calls_on(line) for line in set(lines)}
        calls: list[Call] = []
        for line in lines:
            for function, location in by_line[line]:
                if calls and (calls[-1].location is location or calls[-1].location == location):
                    calls[-1].count += 1
                else:
                    calls.append(Call(function, location))
        if len(calls) > _INNERMOST_SHOWN + _OUTERMOST_SHOWN + 1:
            omitted = calls[_INNERMOST_SHOWN:-_OUTERMOST_SHOWN]
            calls[_INNERMOST_SHOWN - 1].omitted_after = sum([call.count for call in omitted])
            calls = calls[:_INNERMOST_SHOWN] + calls[-_OUTERMOST_SHOWN:]
        return Failure(cause, calls)

    def _calls_on(self, line: int) -> list[tuple[str, Location]]:
        if self._listing is not None:
            return self._calls_at(self._listing.lines[line].origin)
        text = self._input.line_text(Location(self._input.path, line, 0, line, 0))
        return [("", Location(self._input.path, line, len(text) - len(text.lstrip()), line, len(text.rstrip())))]

    def _calls_at(self, origin: Origin | None) -> list[tuple[str, Location]]:
        """Several if the code was inlined, and none for a support routine."""
        calls: list[tuple[str, Location]] = []
        builder = self._input.builder
        while origin is not None and builder is not None:
            if origin not in self._locations:
                self._locations[origin] = builder.program.locate(origin)
            location = self._locations[origin]
            if location is not None:
                calls.append((builder.program.function_title(origin.owner), location))
            origin = origin.call
        return calls
