"""Line, branch and function coverage, from the machine's counters. The library and the tests are left out."""

from __future__ import annotations

from typing import Final

from cix.driver.executable import Executable
from cix.driver.harness import ProgramWithTests
from cix.execution.testing.discovery import MAIN, tests_of
from cix.targets.debug.compiled import CompiledInfo
from cix.targets.debug.info import Author


class FileCoverage:
    """Lines count from 0."""

    def __init__(self) -> None:
        # How often each statement has started, by its line and column.
        self.statements: Final[dict[tuple[int, int], int]] = {}
        # How often each way out of a branch was taken: by the branch's line, column and copy, and the way's number.
        self.branches: Final[dict[tuple[int, int, int, int], int]] = {}
        # How often each function was called, by its line and name.
        self.functions: Final[dict[tuple[int, str], int]] = {}

    def lines(self) -> dict[int, int]:
        """For each line that starts a statement or has a branch, in order, how often the busiest of those has run."""
        decisions: dict[tuple[int, int, int], int] = {}
        for (line, column, copy, _), count in self.branches.items():
            decisions[line, column, copy] = decisions.get((line, column, copy), 0) + count
        counts = [(statement[0], count) for statement, count in self.statements.items()]
        counts += [(decision[0], count) for decision, count in decisions.items()]
        return dict(sorted(counts))


class _Points:
    """The instructions of one executable that are counted, each with its file and its key there."""

    def __init__(self) -> None:
        self.statements: Final[list[tuple[int, FileCoverage, tuple[int, int]]]] = []
        self.branches: Final[list[tuple[int, FileCoverage, tuple[int, int, int, int]]]] = []
        self.functions: Final[list[tuple[int, FileCoverage, tuple[int, str]]]] = []


class Coverage:
    """Adds up the runs of any number of programs, by source file."""

    def __init__(self) -> None:
        self.files: Final[dict[str, FileCoverage]] = {}
        self._points: Final[dict[Executable, _Points]] = {}

    def add_program(self, program: ProgramWithTests, executable: Executable) -> None:
        """Lists all that could run in a build that has probes and is not optimised."""
        debug, points = executable.debug, self._points.setdefault(executable, _Points())
        assert isinstance(debug, CompiledInfo)
        tests = {test.name for test in tests_of(program.unit) if test.name != MAIN}
        counted = set[int]()
        for extent in debug.functions:
            function = extent.function
            if function.author is not Author.USER or function.location is None or function.name in tests:
                continue
            file, line = self.files.setdefault(function.location.path, FileCoverage()), function.location.line
            name = f"literal:{line + 1}:{function.location.column + 1}" if function.is_literal else function.name
            points.functions.append((extent.start, file, (line, name)))
            for pc in debug.instructions(extent):
                counted.add(pc)
                sites = debug.row(pc).sites
                start = sites[0].statement if sites else None
                if start is not None:
                    points.statements.append((pc, file, (start.line, start.column)))
        pcs = debug.first_pcs({probe for probes in program.probes for probe in probes})
        # A macro may put several branches in one place.
        copies: dict[tuple[str, int, int], int] = {}
        for probes in program.probes:
            location = program.locate(probes[0])
            if location is not None and pcs.get(probes[0]) in counted:
                place = (location.path, location.line, location.column)
                copy = copies[place] = copies.get(place, -1) + 1
                for way, probe in enumerate(probes):
                    key = (location.line, location.column, copy, way)
                    points.branches.append((pcs[probe], self.files[location.path], key))
        self.add_run(executable, {})

    def add_run(self, executable: Executable, counts: dict[int, int]) -> None:
        """Takes in how often each pc has run."""
        points = self._points[executable]
        for pc, file, statement in points.statements:
            file.statements[statement] = file.statements.get(statement, 0) + counts.get(pc, 0)
        for pc, file, branch in points.branches:
            file.branches[branch] = file.branches.get(branch, 0) + counts.get(pc, 0)
        for pc, file, function in points.functions:
            file.functions[function] = file.functions.get(function, 0) + counts.get(pc, 0)

    def lcov(self) -> str:
        """Writes LCOV's tracefile format."""
        records: list[str] = []
        for path, file in sorted(self.files.items()):
            records += ["TN:", f"SF:{path}".replace("\n", "?").replace("\r", "?")]
            records += [f"FN:{line + 1},{name}" for line, name in sorted(file.functions)]
            records += [f"FNDA:{count},{name}" for (_, name), count in sorted(file.functions.items())]
            records += [f"FNF:{len(file.functions)}", f"FNH:{hits(list(file.functions.values()))}"]
            lines = file.lines()
            blocks: dict[tuple[int, int, int], int] = {}
            reached = {(key[0], key[1], key[2]) for key, count in file.branches.items() if count}
            for (line, column, copy, way), count in sorted(file.branches.items()):
                block = blocks.setdefault((line, column, copy), len(blocks))
                is_reached = (line, column, copy) in reached
                records.append(f"BRDA:{line + 1},{block},{way},{count if is_reached else '-'}")
            records += [f"BRF:{len(file.branches)}", f"BRH:{hits(list(file.branches.values()))}"]
            records += [f"DA:{line + 1},{count}" for line, count in lines.items()]
            records += [f"LF:{len(lines)}", f"LH:{hits(list(lines.values()))}", "end_of_record"]
        return "".join([record + "\n" for record in records])


def hits(counts: list[int]) -> int:
    """Counts the statements, branches or functions that have run at all."""
    return len(counts) - counts.count(0)
