"""Compares the values that debug information shows at -O1 with those at -O0.

For a long run: `python -m tests.support.debugging TARGET FIRST_SEED COUNT`.
"""

import sys

from cix.driver.executable import link
from cix.execution.running import Run
from cix.execution.values import Values
from cix.semantics.types import ArrayType, NumberType, StructType
from cix.targets.debug.info import Author
from cix.targets.machine import MemoryConsole
from tests.support.programs import open_source
from tests.support.random_programs import generate


def wrong_values(source, target):
    """A line for each value that only the optimised program shows, and how many values were compared."""
    plain, optimized = [_Record(link(open_source(source, target, optimize))) for optimize in (False, True)]
    # Hoisted code runs when its line does not. Only parameters show there, so they are compared whatever the line.
    possible = plain.within_lines | {(0, name, value) for _, name, value in plain.within_lines}
    mistakes = [f"within a line: {each}" for each in sorted(optimized.within_lines - possible)]
    # The optimised program starts some of the same statements, in the same order.
    expected = iter(plain.statements)
    for statement, values in optimized.statements:
        if not any(statement == other and values.items() <= theirs.items() for other, theirs in expected):
            mistakes.append(f"at {statement}: {values}")
            break
    return mistakes, sum(len(values) for _, values in optimized.statements)


def statements_run(executable):
    """Each statement as it starts, with the values of the variables that are not gone."""
    return _Record(executable).statements


class _Record:
    """What shows at each of the user's instructions. Pointers are left out, since addresses differ by level."""

    def __init__(self, executable):
        self.statements, self.within_lines = [], set()
        running, debug = Run(executable, MemoryConsole(), 5_000_000), executable.debug
        machine, self._debug, self._variables = running.machine, debug, {}
        self._values = Values(machine, debug)
        machine.set_breakpoints(pc for pc in executable.image.pcs if debug.row(pc).author is Author.USER)
        while running.advance(5_000_000):
            for depth, frame in enumerate(machine.frames(2)):
                for index, site in reversed(list(enumerate(debug.row(frame.pc).sites))):
                    values = self._shown(frame, index)
                    has_locals = not all(each.is_parameter for each in self._variables[frame.pc, index])
                    self.within_lines |= {
                        (site.location.line + 1 if has_locals else 0, *each) for each in values.items()
                    }
                    if site.statement is not None and depth == 0:
                        self.statements.append((site.statement, values))
        assert running.status == "halted"

    def _shown(self, frame, site):
        if (frame.pc, site) not in self._variables:
            found = self._debug.variables(frame.pc, site)
            self._variables[frame.pc, site] = [each for each in found if self._is_numbers(each.type)]
        shown = {each.name: self._values.show(each, frame) for each in self._variables[frame.pc, site]}
        return {name: value for name, value in shown.items() if value is not None}

    def _is_numbers(self, type):
        if isinstance(type, StructType):
            return all(self._is_numbers(member.type) for member in self._debug.layouts[type.spelling].members.values())
        return self._is_numbers(type.element) if isinstance(type, ArrayType) else isinstance(type, NumberType)


def main(target, first, count):
    failures = compared = 0
    for seed in range(first, first + count):
        mistakes, values = wrong_values(generate(seed, target == "ironarc").cix, target)
        failures, compared = failures + bool(mistakes), compared + values
        for mistake in mistakes[:3]:
            print(f"seed {seed}: {mistake}", flush=True)
    print(f"{count} programs on {target}: {compared} values compared, {failures} programs wrong", file=sys.stderr)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3])))
