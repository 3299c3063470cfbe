"""Run-time errors: their cause, their source line and the chain of calls that led there."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from cix.driver.executable import Executable
from cix.execution.values import Values
from cix.source.locations import Location
from cix.source.problems import counted
from cix.source.rendering import display_path, harmless, render_location
from cix.targets.checking.wording import Note
from cix.targets.debug.info import Author, DebugInfo, Site
from cix.targets.machine import Frame, Machine
from cix.workspace.files import STANDARD_LIBRARY, portable_name

# A longer chain loses its middle.
_INNERMOST_SHOWN: Final = 12
_OUTERMOST_SHOWN: Final = 4
_GONE: Final = "?"


class Call:
    """Where one function had got to. It stands for `count` open calls in a row, all at that location."""

    def __init__(self, site: Site) -> None:
        self.function: Final = site.function
        self.location: Final = site.location
        self.count = 1
        # Such as `n = 3`, for each parameter of the innermost of those calls.
        self.arguments: list[str] = []
        # How many further calls are left out before the next one in the chain.
        self.omitted_after = 0

    def describe(self, show_path: Callable[[str], str]) -> str:
        title = self.function.title
        text = f"{title}{' at ' if title else ''}{_position(self.location, show_path)}"
        if self.count > 1:
            text += f" ({self.count:,} times)"
        if self.arguments:
            text += f", {'last with' if self.count > 1 else 'with'} {', '.join(self.arguments)}"
        return text


class Failure:
    def __init__(self, cause: str, calls: list[Call], location: Location | None) -> None:
        self.cause: Final = cause
        # From the innermost outwards, inlined calls included. Empty if the program has no source.
        self.calls: Final = calls
        # The innermost location in the user's own code, which a report leads with.
        self.location: Final = location
        self.notes: Final[list[Note]] = []

    def describe(self, show_path: Callable[[str], str]) -> str:
        """The location and the cause, and the `chain` on further lines."""
        where = "" if self.location is None else f"{_position(self.location, show_path)}: "
        return "\n".join([where + self.cause, *self.chain(show_path)])

    def chain(self, show_path: Callable[[str], str]) -> list[str]:
        """A line of text for each call, and then for each note. `show_path` names the user's files."""
        lines: list[str] = []
        for call in self.calls:
            lines.append(f"{'called from' if lines else 'in'} {call.describe(show_path)}")
            if call.omitted_after:
                lines.append(f"... {call.omitted_after:,} more calls ...")
        for note in self.notes:
            where = "" if note.location is None else f" at {_position(note.location, show_path)}"
            lines.append(f"note: {note.text}{where}")
        return lines


def render_failure(
    failure: Failure, executable: Executable, kind: str, color: bool, show_path: Callable[[str], str] = display_path
) -> str:
    """Writes a failure for a terminal: its cause, its source line and its chain."""
    if failure.location is None:
        return harmless(f"{show_path(executable.path)}: {kind}: {failure.cause}") + "\n"
    text = render_location(failure.location, kind, failure.cause, executable.debug.line_text, color, show_path)
    return text + "".join([f"  {harmless(line)}\n" for line in failure.chain(show_path)])


def _position(location: Location, show_path: Callable[[str], str]) -> str:
    path = portable_name(location.path, "") if location.path.startswith(STANDARD_LIBRARY) else show_path(location.path)
    return f"{path}:{location.line + 1}:{location.column + 1}"


def backtrace(cause: str, machine: Machine, debug: DebugInfo) -> Failure:
    """Describes where the machine stands. Support code is left out."""
    calls: list[Call] = []
    # For each of those: its frame, and which of the sites at the frame's pc it is.
    frames: dict[Call, tuple[Frame, int]] = {}
    for frame in machine.frames():
        for index, site in enumerate(debug.row(frame.pc).sites):
            if calls and (calls[-1].location is site.location or calls[-1].location == site.location):
                calls[-1].count += 1
            else:
                calls.append(Call(site))
                frames[calls[-1]] = (frame, index)
    own = [call for call in calls if call.function.author is Author.USER] or calls
    if len(calls) > _INNERMOST_SHOWN + _OUTERMOST_SHOWN + 1:
        omitted = calls[_INNERMOST_SHOWN:-_OUTERMOST_SHOWN]
        calls[_INNERMOST_SHOWN - 1].omitted_after = sum([call.count for call in omitted])
        calls = calls[:_INNERMOST_SHOWN] + calls[-_OUTERMOST_SHOWN:]
    values = Values(machine, debug)
    for call in calls:
        frame, index = frames[call]
        call.arguments = shown_arguments(values, frame, index)
    failure = Failure(cause, calls, own[0].location if own else None)
    violation = None if machine.checker is None else machine.checker.progress.violation
    if violation is not None:
        failure.notes.extend(violation.notes)
    elif cause.startswith("stack overflow") and debug.globals_size is not None:
        platform = debug.image.platform
        advice = "give the machine more with `--memory`"
        if not platform.is_byte_addressed:
            advice = "on this target, compiled code uses no more with a larger `--memory`"
        taken = counted(debug.globals_size, platform.size_unit)
        failure.notes.append(Note(f"the globals take {taken} of the memory; {advice}"))
    return failure


def shown_arguments(values: Values, frame: Frame, site: int) -> list[str]:
    """Spells each parameter of an open call with its value, as in `n = 3`."""
    parameters = [variable for variable in values.debug.variables(frame.pc, site) if variable.is_parameter]
    return [f"{each.name} = {values.show(each, frame) or _GONE}" for each in parameters]


def findings(machine: Machine, debug: DebugInfo) -> list[Failure]:
    """The memory checker's findings, which stop nothing: leaks, and decisions on what was never written."""
    found: list[Failure] = []
    for report in [] if machine.checker is None else machine.checker.progress.findings:
        sites = [site for pc in report.pcs for site in debug.row(pc).sites if site.function.author is Author.USER]
        found.append(Failure(report.message, [], report.location or (sites[0].location if sites else None)))
        found[-1].notes.extend(report.notes)
    return found
