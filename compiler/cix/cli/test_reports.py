"""The results of `cix test` as text and as JUnit XML, and its coverage as a table."""

from __future__ import annotations

import re
from typing import Final

from cix.execution.backtraces import render_failure
from cix.execution.testing.coverage import Coverage, hits
from cix.execution.testing.discovery import Suite, Test
from cix.execution.testing.runner import Result
from cix.source.rendering import display_path, harmless, render_short

_LAST_LINES_SHOWN: Final = 20
_MOST_GAPS_SHOWN: Final = 8
_NOT_IN_XML: Final = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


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
    """Rounds down, so that only all is 100%."""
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
