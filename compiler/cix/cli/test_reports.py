"""The results of `cix test` as text, as lines of JSON and as JUnit XML."""

from __future__ import annotations

import json
import re
import sys
from collections.abc import Callable
from typing import Final

from cix.cli.options import show_diagnostics, uses_color
from cix.execution.backtraces import Failure, render_failure
from cix.execution.testing.coverage import Coverage, hits
from cix.execution.testing.discovery import Suite, Test
from cix.execution.testing.runner import Result
from cix.source.diagnostics import Diagnostic
from cix.source.locations import Location
from cix.source.problems import counted
from cix.source.rendering import display_path, harmless, render_location, render_short

_LAST_LINES_SHOWN: Final = 20
_MOST_GAPS_SHOWN: Final = 8
_NOT_IN_XML: Final = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


class TextReport:
    def __init__(self, line_text: Callable[[Location], str], wanted: str) -> None:
        self._line_text = line_text
        self._wanted = wanted
        self._color = uses_color(sys.stdout)

    def start(self, suite: Suite) -> None:
        message = "this function is not run as a test, since it has a result: a test is `void`"
        for misfit in suite.misfits:
            sys.stdout.write(render_location(misfit.location, "warning", message, self._line_text, self._color))

    def add(self, result: Result) -> None:
        print(f"{'ok  ' if result.failure is None else 'FAIL'}  {harmless(title_of(result.test))}")
        for finding in result.findings:
            sys.stdout.write(render_failure(finding, result.executable, "run-time warning", self._color))
        sys.stdout.write(describe_failure(result, self._color))

    def finish(self, results: list[Result], broken: list[Suite], coverage: Coverage | None) -> None:
        show_diagnostics(_errors_of(broken), self._line_text, sys.stdout)
        if coverage is not None and coverage.files:
            print(f"\n{coverage_table(coverage)}")
        if results or broken:
            failed = sum(result.failure is not None for result in results)
            rest = f", {counted(len(broken), 'program')} did not build" if broken else ""
            print(f"\n{len(results) - failed} passed, {failed} failed{rest}")
        elif self._wanted:
            print(f"No test matches `{harmless(self._wanted)}`.")
        else:
            print("There are no tests: write a `void test_NAME()`.")


class JsonReport:
    """Writes a line for each event as it happens, for an editor to read."""

    def start(self, suite: Suite) -> None:
        pass

    def add(self, result: Result) -> None:
        def placed(failure: Failure) -> dict[str, object]:
            notes = [note.text for note in failure.notes if note.text.startswith(("left: ", "right: "))]
            lines = [
                "; ".join([failure.cause, *notes]),
                *[each for each in failure.chain(display_path) if each.removeprefix("note: ") not in notes],
            ]
            return _place(failure.location or result.test.location) | {"message": "\n".join(lines)}

        expected = "".join([line + "\n" for line, _ in result.test.output]) if result.difference else None
        event = {"kind": "test", "name": result.test.name, **_place(result.test.location)}
        event |= {"steps": result.steps, "seconds": result.seconds, "output": result.output, "expected": expected}
        event["failure"] = None if result.failure is None else placed(result.failure)
        event["warnings"] = [placed(finding) for finding in result.findings]
        print(json.dumps(event))

    def finish(self, results: list[Result], broken: list[Suite], coverage: Coverage | None) -> None:
        for error in _errors_of(broken):
            print(json.dumps({"kind": "error", **_place(error.location), "message": error.message}))
        for path, file in sorted(coverage.files.items()) if coverage is not None else []:
            ways: dict[int, list[int]] = {}
            for branch, count in sorted(file.branches.items()):
                ways.setdefault(branch[0], []).append(count)
            lines = [
                {"line": at + 1, "count": count, "branches": ways.get(at, [])} for at, count in file.lines().items()
            ]
            print(json.dumps({"kind": "coverage", "path": path, "lines": lines}))


def _place(location: Location) -> dict[str, object]:
    return {"path": location.path, "line": location.line + 1, "column": location.column + 1}


def _errors_of(broken: list[Suite]) -> list[Diagnostic]:
    return list(dict.fromkeys([error for suite in broken for error in suite.errors]))


def title_of(test: Test) -> str:
    return f"{display_path(test.location.path)}: {test.name}"


def describe_failure(result: Result, color: bool) -> str:
    """Says where and why a test has failed, with the difference or else the end of its output. Empty if it passed."""
    if result.failure is None:
        return ""
    lines = result.difference
    if not lines and result.output:
        printed = result.output.removesuffix("\n").split("\n")
        heading = "output:" if len(printed) <= _LAST_LINES_SHOWN else f"the last {_LAST_LINES_SHOWN} lines of output:"
        lines = [heading, *["  " + line for line in printed[-_LAST_LINES_SHOWN:]]]
    text = render_failure(result.failure, result.executable, "error", color)
    return text + "".join([f"  {harmless(line)}\n" for line in lines])


def coverage_table(coverage: Coverage) -> str:
    rows = [["File", "Lines", "Branches", "Lines not run"]]
    all_lines: list[int] = []
    all_branches: list[int] = []
    for path, file in sorted(coverage.files.items()):
        lines, branches = file.lines(), list(file.branches.values())
        rows.append([harmless(display_path(path)), _share(list(lines.values())), _share(branches), _gaps(lines)])
        all_lines += lines.values()
        all_branches += branches
    if len(coverage.files) > 1:
        rows.append(["Total", _share(all_lines), _share(all_branches), ""])
    widths = [max(len(row[column]) for row in rows) for column in range(3)]
    return "\n".join(
        f"{name:<{widths[0]}}  {lines:>{widths[1]}}  {branches:>{widths[2]}}  {gaps}".rstrip()
        for name, lines, branches, gaps in rows
    )


def _share(counts: list[int]) -> str:
    """Says how many of the counts are not zero. The percentage is rounded down, so that only all is 100%."""
    return f"{hits(counts)}/{len(counts)} {100 * hits(counts) // len(counts):>3}%" if counts else "-"


def _gaps(lines: dict[int, int]) -> str:
    """Lists the stretches of lines that have not run, as in `3, 7-9`."""
    gaps: list[list[int]] = []
    is_in_gap = False
    for line, count in lines.items():
        if count == 0 and is_in_gap:
            gaps[-1][1] = line + 1
        elif count == 0:
            gaps.append([line + 1, line + 1])
        is_in_gap = count == 0
    shown = [str(first) if first == last else f"{first}-{last}" for first, last in gaps[:_MOST_GAPS_SHOWN]]
    return ", ".join(shown + (["..."] if len(gaps) > _MOST_GAPS_SHOWN else []))


def junit(results: list[Result], broken: list[Suite]) -> bytes:
    """Writes a `testsuite` for each file. A program that does not build is a test case with an `error`."""
    from xml.etree.ElementTree import Element, SubElement, indent, tostring

    root = Element("testsuites")
    suites: dict[str, Element] = {}

    def add_case(path: str, name: str, seconds: float) -> Element:
        file = display_path(path)
        if file not in suites:
            suites[file] = SubElement(root, "testsuite", name=file)
        return SubElement(suites[file], "testcase", name=name, classname=file, file=file, time=f"{seconds:.3f}")

    for result in results:
        case = add_case(result.test.location.path, result.test.name, result.seconds)
        case.set("line", str(result.test.location.line + 1))
        if result.failure is not None:
            SubElement(case, "failure", message=result.failure.cause).text = describe_failure(result, False)
        if result.output:
            SubElement(case, "system-out").text = result.output
        if result.findings:
            SubElement(case, "system-err").text = "\n".join([each.describe(display_path) for each in result.findings])
    for suite in broken:
        error = SubElement(add_case(suite.root, "build", 0), "error", message=suite.errors[0].message)
        error.text = "".join([render_short(each) for each in suite.errors])
    for group in [root, *suites.values()]:
        for attribute, tag in [("tests", "testcase"), ("failures", "failure"), ("errors", "error")]:
            group.set(attribute, str(len(list(group.iter(tag)))))
        group.set("time", f"{sum(float(case.attrib['time']) for case in group.iter('testcase')):.3f}")
    indent(root)
    text = _NOT_IN_XML.sub("\ufffd", tostring(root, encoding="unicode"))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'.encode()
