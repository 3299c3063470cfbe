"""Runs each test on a fresh machine, and judges it."""

from __future__ import annotations

import difflib
import re
import time
from typing import Final

from cix.driver.building import Builder
from cix.driver.executable import Executable, link
from cix.driver.harness import CHOSEN_TEST, RETURNED, ProgramWithTests
from cix.driver.inputs import SourceInput
from cix.execution.backtraces import Failure
from cix.execution.running import STEP_LIMIT, Run
from cix.execution.testing.coverage import Coverage
from cix.execution.testing.discovery import MAIN, Test
from cix.execution.values import Values
from cix.ir.instructions import COMPARED, COMPARED_SIZE, Origin
from cix.semantics.types import BOOL, INT, EnumType, ScalarType
from cix.source.steps import Steps
from cix.targets.checking.wording import Note
from cix.targets.counters import Counters
from cix.targets.machine import RUNNING, MemoryConsole
from cix.version import is_compiled
from cix.workspace.settings import Settings

DEFAULT_MAX_STEPS: Final = 20_000_000
_MAX_OUTPUT: Final = 1 << 20
_MOST_DIFFERING_LINES: Final = 60
# Finding the differences takes time in the square of the lines.
_MOST_COMPARED_LINES: Final = 2_000
# How the double SPU prints every number.
_FIXED_POINT: Final = re.compile(r"-?\d+\.\d{6}")


class Result:
    def __init__(self, test: Test, run: Run, output: str, seconds: float) -> None:
        self.test: Final = test
        self.executable: Final = run.executable
        self.output: Final = output
        self.steps: Final = run.machine.steps
        self.seconds: Final = seconds
        # The memory checker's warnings, which fail no test.
        self.findings: Final = run.findings()
        # None if the test has passed.
        self.failure: Failure | None = None
        # For a wrong output, the lines of a unified diff from the expected to the printed.
        self.difference: list[str] = []


class Runner:
    """Runs tests of one program, which must be free of errors. Making one builds them, and may raise `BuildError`.

    `settings` are all that hold for the program. With `coverage`, the build is not optimised.
    """

    def __init__(self, input: SourceInput, settings: Settings, tests: list[Test], coverage: Coverage | None) -> None:
        self._coverage: Final = coverage
        # By whether it is for `main`, which must be where its machine starts.
        self._builds: Final[dict[bool, tuple[ProgramWithTests, Executable]]] = {}
        functions = [test.link_name for test in tests if test.name != MAIN]
        for is_main in sorted({test.name == MAIN for test in tests}):
            program = ProgramWithTests(input.unit, [] if is_main else functions, settings.checked, coverage is not None)
            executable = link(input, Builder(program, settings.optimize is True and coverage is None))
            self._builds[is_main] = (program, executable)
            if coverage is not None:
                coverage.add_program(program, executable)

    def run(self, test: Test, max_steps: int) -> Steps[Result]:
        """Runs a test, yielding every few milliseconds."""
        started = time.perf_counter()
        program, executable = self._builds[test.name == MAIN]
        console = MemoryConsole(test.typed())
        run = Run(executable, console, max_steps)
        values, chosen = Values(run.machine, executable.debug), executable.debug.names.addresses.get(CHOSEN_TEST)
        if chosen is not None:
            # The start-up code may clear the globals.
            run.machine.set_breakpoints([executable.debug.names.entries[program.entry]])
            while run.advance(_slice()) and not run.machine.is_at_breakpoint():
                yield
            run.machine.set_breakpoints([])
            if run.status == RUNNING:
                run.machine.write(chosen, values.encoded(program.tests.index(test.link_name), INT))
        counters = Counters(lambda pc, callee: None)
        run.machine.counter = None if self._coverage is None else counters.start()
        try:
            while run.advance(_slice()):
                if console.size > _MAX_OUTPUT:
                    run.stop("output_limit", f"the output is longer than the limit of {_MAX_OUTPUT:,} characters")
                yield
            if self._coverage is not None:
                self._coverage.add_run(executable, counters.by_pc())
        finally:
            counters.close()
        result = Result(test, run, console.output(), time.perf_counter() - started)
        result.failure = _wrong_ending(test, run, chosen is not None and values.read(chosen, INT) != RETURNED)
        if result.failure is None:
            _compare_output(result)
        elif run.status == STEP_LIMIT:
            result.failure.notes.append(Note("`--max-steps` raises the limit"))
        else:
            result.failure.notes.extend(_compared_values(program, values))
        return result


def _slice() -> int:
    """The steps of a few milliseconds."""
    return 100_000 if is_compiled() else 2_000


def _wrong_ending(test: Test, run: Run, has_left_early: bool) -> Failure | None:
    status = run.exit_code()
    is_as_wanted = status == 0 and not has_left_early if test.exit_code is None else status == test.exit_code
    # To be stopped from outside, as at the step limit, is never the error that a test wants.
    if is_as_wanted and run.status == run.machine.status:
        return None
    failure = run.failure()
    if failure is not None:
        return failure
    if test.exit_code is None and has_left_early:
        return Failure(f"the test has called `@exit({status})` before its end", [], test.location)
    return Failure(f"the exit status is {status}, not {test.exit_code or 0}", [], test.location)


def _compared_values(program: ProgramWithTests, values: Values) -> list[Note]:
    """Says what the two sides were, if the machine has stopped at a failed assertion of a comparison."""
    row = values.debug.row(values.machine.pc)
    if not row.trap.startswith("assertion failed"):
        return []
    notes: list[Note] = []
    for trap, sides in program.comparisons.items():
        for index, side in enumerate(sides if program.locate(trap) == row.location else []):
            if isinstance(side.type, ScalarType):
                number = values.read(values.debug.names.addresses[COMPARED] + index * COMPARED_SIZE, side.type)
                written = side.written_type
                type = written if isinstance(written, EnumType) else BOOL if written is BOOL else side.type
                value, text = values.spell(number, type), _text(program, side.origin)
                notes.append(
                    Note(f"{'right' if index else 'left'}: {value}" + ("" if text == value else f", from `{text}`"))
                )
    # The operands of one macro's assertions all have the location of its use.
    return notes if len(notes) == 2 else []


def _text(program: ProgramWithTests, origin: Origin) -> str:
    fragment = program.fragment(origin.owner)
    return "" if fragment is None else " ".join(fragment.lines.text[origin.start : origin.end].split())


def _compare_output(result: Result) -> None:
    comments = result.test.output
    expected = [line for line, _ in comments]
    printed = [line.rstrip() for line in result.output.removesuffix("\n").split("\n")] if result.output else []
    if not result.executable.image.platform.has_strings:
        printed = [_as_written(line, expected[at] if at < len(expected) else "") for at, line in enumerate(printed)]
    if not expected or printed == expected:
        return
    first = 0
    while first < min(len(expected), len(printed)) and expected[first] == printed[first]:
        first += 1
    location = comments[min(first, len(comments) - 1)][1]
    result.failure = Failure(f"the output differs from the `//>` comments, first at its line {first + 1}", [], location)
    start, end = max(first - 3, 0), first + _MOST_COMPARED_LINES
    lines = [*difflib.unified_diff(expected[start:end], printed[start:end], lineterm="")][3:]
    lines = ["..." if line.startswith("@@") else line for line in lines]
    rest = ["..."] if len(lines) > _MOST_DIFFERING_LINES else []
    result.difference = ["--- expected", "+++ printed", *lines[:_MOST_DIFFERING_LINES], *rest]


def _as_written(printed: str, expected: str) -> str:
    """Drops the zeros that the double SPU prints after a number, unless they are expected."""
    return printed if printed == expected or not _FIXED_POINT.fullmatch(printed) else printed.rstrip("0").rstrip(".")
