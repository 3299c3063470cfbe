"""An exact profile: a run's steps by function, by line and by stack, from the machine's counters."""

from __future__ import annotations

from typing import Final

from cix.execution.running import Run
from cix.source.locations import Location
from cix.targets.counters import NOWHERE, Counter, Counters
from cix.targets.debug.info import Author, Extent, Subprogram

# Stands for code that debug information knows nothing of, as in an executable file.
_UNKNOWN: Final = Subprogram("(no name)", "", Author.SUPPORT, None)


class FunctionProfile:
    def __init__(self, function: Subprogram) -> None:
        self.function: Final = function
        self.calls = 0
        # The steps of its own code, and those at which it had an open call. Recursion counts a step once.
        self.own = 0
        self.total = 0


class Profile:
    """Lines count from 0."""

    def __init__(self, steps: int) -> None:
        self.steps: Final = steps
        self.functions: Final[dict[Subprogram, FunctionProfile]] = {}
        # By path and line. The steps of a support routine count for the line that needed it.
        self.lines: Final[dict[tuple[str, int], int]] = {}
        # By the open functions, from the outermost. Recursion is folded, so that a stack's depth is bounded.
        self.stacks: Final[dict[tuple[Subprogram, ...], int]] = {}

    def of(self, function: Subprogram) -> FunctionProfile:
        if function not in self.functions:
            self.functions[function] = FunctionProfile(function)
        return self.functions[function]

    def busiest_functions(self) -> list[FunctionProfile]:
        return sorted(self.functions.values(), key=lambda each: (-each.own, -each.total, each.function.name))

    def busiest_lines(self) -> list[tuple[tuple[str, int], int]]:
        return sorted(self.lines.items(), key=lambda entry: (-entry[1], entry[0]))


class _Caller:
    """The functions that are open at a call, inlined ones too, and its line if it is to a support routine."""

    def __init__(self, functions: tuple[Subprogram, ...], line: tuple[str, int] | None) -> None:
        self.functions: Final = functions
        self.line: Final = line


class Profiler:
    """Counts the steps of a run that has not started."""

    def __init__(self, run: Run) -> None:
        self.executable: Final = run.executable
        self._machine: Final = run.machine
        self._debug: Final = run.executable.debug
        self._callers: Final[dict[object, _Caller]] = {}
        self._open: Final[dict[int, tuple[Subprogram, ...]]] = {}
        self._counters: Final = Counters(self._caller_at)
        run.machine.counter = self._counters.start()

    def finish(self) -> Profile:
        """Makes the profile of the run so far, and ends the counting."""
        machine, counters = self._machine, self._counters.all()
        profile = Profile(machine.steps)
        if machine.counter is not None:
            # To IronArc, an instruction that a fault cuts short is no step.
            machine.counter.count -= sum([int(counter.count) for counter in counters]) - machine.steps
        for counter in counters:
            if counter.count > 0:
                self._add_steps(counter, profile)
        for stack, steps in profile.stacks.items():
            profile.of(stack[-1]).own += steps
            for function in set(stack):
                profile.of(function).total += steps
        self._add_calls(counters, profile)
        self.close()
        return profile

    def close(self) -> None:
        self._machine.counter = None
        self._counters.close()

    def _add_steps(self, counter: Counter, profile: Profile) -> None:
        callers = [caller for caller in counter.context.callers if isinstance(caller, _Caller)]
        stack = tuple([function for caller in callers for function in caller.functions]) + self._open_at(counter.pc)
        profile.stacks[stack] = profile.stacks.get(stack, 0) + int(counter.count)
        line = _line_of(self._debug.row(counter.pc).location)
        for caller in reversed(callers):
            line = line or caller.line
        if line is not None:
            profile.lines[line] = profile.lines.get(line, 0) + int(counter.count)

    def _add_calls(self, counters: list[Counter], profile: Profile) -> None:
        """Counts the ways into each function, and into each inlined copy of one."""
        debug = self._debug
        running = {debug.function_at(counter.pc) for counter in counters}
        copies: dict[int, list[tuple[Subprogram, set[int]]]] = {}
        for extent in running:
            if extent is not None and debug.is_optimized:
                self._find_inlined_entries(extent, copies)
        for counter in counters:
            ways = [(edge.target, int(edge.count), edge.is_call) for edge in counter.edges]
            if counter.next_pc != NOWHERE:
                left = int(counter.count) - int(counter is self._machine.counter and self._has_ended_in_step())
                ways.append((counter.next, 1 if counter.pc == NOWHERE else left - sum([way[1] for way in ways]), False))
            for target, count, is_call in ways:
                extent = debug.function_at(target.pc)
                is_entry = extent is not None and extent.start == target.pc
                if is_call or (is_entry and debug.function_at(counter.pc) is not extent):
                    profile.of(self._open_at(target.pc)[0]).calls += count
                for function, own_pcs in copies.get(target.pc, []):
                    if is_call or counter.pc < target.pc or debug.image.start_of(counter.pc) not in own_pcs:
                        profile.of(function).calls += count

    def _has_ended_in_step(self) -> bool:
        """Whether the last instruction, which leads nowhere, still counts: `finish` takes off one that failed."""
        return self._machine.steps_begun() == self._machine.steps

    def _find_inlined_entries(self, extent: Extent, entries: dict[int, list[tuple[Subprogram, set[int]]]]) -> None:
        """Notes where the first statement of each inlined call starts, with all the pcs of that call."""
        pcs: dict[tuple[Location, ...], set[int]] = {}
        entered: set[tuple[Location, ...]] = set()
        for pc in self._debug.instructions(extent):
            sites = self._debug.row(pc).sites[::-1]
            for level, site in enumerate(sites):
                call = tuple([outer.location for outer in sites[:level]])
                pcs.setdefault(call, set()).add(pc)
                if site.statement is not None:
                    if level > 0 and call not in entered:
                        entries.setdefault(pc, []).append((site.function, pcs[call]))
                    # The calls in a statement that starts anew, such as a loop's repeated test, are other copies.
                    entered = {each for each in entered if len(each) <= level or each[:level] != call} | {call}

    def _caller_at(self, pc: int, callee: int) -> object:
        functions, is_support = self._open_at(pc), self._open_at(callee)[0].author is Author.SUPPORT
        line = _line_of(self._debug.row(pc).location) if is_support else None
        return self._callers.setdefault((functions, line), _Caller(functions, line))

    def _open_at(self, pc: int) -> tuple[Subprogram, ...]:
        """The function that holds the pc, and then those that were inlined there."""
        if pc not in self._open:
            extent = self._debug.function_at(pc)
            own = _UNKNOWN if extent is None else extent.function
            inlined = [site.function for site in reversed(self._debug.row(pc).sites[:-1])]
            self._open[pc] = (own, *inlined)
        return self._open[pc]


def _line_of(location: Location | None) -> tuple[str, int] | None:
    return None if location is None else (location.path, location.line)
