"""`cix test`."""

from __future__ import annotations

import os
import sys
from argparse import ArgumentParser, Namespace
from typing import Final

from cix.cli.options import (
    add_build_options,
    add_source_options,
    build_settings,
    parse_count,
    show_diagnostics,
    uses_color,
)
from cix.cli.outputs import refuse_overwriting, write_output
from cix.cli.projects import files_in
from cix.cli.status import PROGRAM_HAS_ERRORS
from cix.cli.test_reports import coverage_table, describe_failure, junit, title_of
from cix.driver.errors import BuildError, UsageError
from cix.driver.inputs import Inputs
from cix.execution.backtraces import render_failure
from cix.execution.testing.coverage import Coverage
from cix.execution.testing.discovery import Suite, find_suites
from cix.execution.testing.runner import DEFAULT_MAX_STEPS, Result, Runner
from cix.source.languages import CIX, language_of
from cix.source.problems import counted
from cix.source.rendering import display_path, harmless, render_location
from cix.source.steps import finish
from cix.workspace.discovery import source_files
from cix.workspace.files import canonical
from cix.workspace.settings import Settings
from cix.workspace.workspace import Workspace

_MISFIT: Final = "this function is not run as a test, since it has a result: a test is `void`"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("paths", nargs="*", metavar="PATH", help="files or folders (default: the project)")
    parser.add_argument("-k", dest="text", default="", help="run only the tests with this text in `FILE: NAME`")
    parser.add_argument("--coverage", action="store_true", help="show the lines and branches that the tests reach")
    parser.add_argument("--lcov", metavar="OUT", help="write the coverage in LCOV's format")
    parser.add_argument("--junit", metavar="OUT", help="write the results as JUnit XML")
    parser.add_argument(
        "--max-steps",
        type=parse_count,
        default=DEFAULT_MAX_STEPS,
        metavar="N",
        help=f"fail a test after this many steps (default: {DEFAULT_MAX_STEPS:,})",
    )
    add_source_options(parser)
    add_build_options(parser, "0")


def run(arguments: Namespace) -> int:
    workspace = Workspace(build_settings(arguments).over(Settings(optimize=False)))
    suites = find_suites(workspace, _open_files(workspace, arguments.paths))
    _refuse_bad_outputs(arguments, workspace, suites)
    coverage = Coverage() if arguments.coverage or arguments.lcov is not None else None
    results: list[Result] = []
    for suite in suites:
        results += _run_suite(workspace, suite, arguments, coverage)
    broken = [suite for suite in suites if suite.errors]
    show_diagnostics(
        [*dict.fromkeys([each for suite in broken for each in suite.errors])], workspace.files.line_text, sys.stdout
    )
    if coverage is not None and arguments.coverage and coverage.files:
        print(f"\n{coverage_table(coverage)}")
    print(_summary(results, len(broken), arguments.text))
    if coverage is not None and arguments.lcov is not None:
        write_output(arguments.lcov, "coverage", coverage.lcov().encode("utf-8", "surrogateescape"))
    if arguments.junit is not None:
        write_output(arguments.junit, "report", junit(results, broken))
    return 0 if results and not broken and all(each.failure is None for each in results) else PROGRAM_HAS_ERRORS


def _open_files(workspace: Workspace, written: list[str]) -> list[str]:
    """Gives the files to test, and has the workspace know those that may include them."""
    paths = [canonical(os.path.abspath(file)) for file in files_in(written, may_be_empty=True)]
    for path in paths:
        if language_of(path) != CIX:
            raise UsageError(f"cannot test {display_path(path)}: by its ending, it is not Cix source")
        workspace.files.document(path)
    projects = {folder for path in paths for folder in workspace.project_folders(path)[:1]}
    workspace.set_known(paths + [file for folder in projects for file in source_files(folder)])
    return paths


def _refuse_bad_outputs(arguments: Namespace, workspace: Workspace, suites: list[Suite]) -> None:
    outputs = [each for each in (arguments.lcov, arguments.junit) if each is not None]
    if len({os.path.realpath(output) for output in outputs}) < len(outputs):
        raise UsageError("`--lcov` and `--junit` name the same file")
    inputs = [*workspace.files.watched_paths(), *[workspace.settings_for(suite.root).storage for suite in suites]]
    for output in outputs:
        refuse_overwriting(output, "report", inputs)


def _run_suite(workspace: Workspace, suite: Suite, arguments: Namespace, coverage: Coverage | None) -> list[Result]:
    color = uses_color(sys.stdout)
    for misfit in suite.misfits:
        sys.stdout.write(render_location(misfit.location, "warning", _MISFIT, workspace.files.line_text, color))
    tests = [test for test in suite.tests if arguments.text in title_of(test)]
    if not tests:
        return []
    try:
        input = Inputs(workspace).open_root(suite.root, Settings())
        runner = Runner(input, workspace.settings_for(suite.root), tests, coverage)
    except BuildError as error:
        suite.errors.extend(error.diagnostics)
        return []
    results: list[Result] = []
    for test in tests:
        result = finish(runner.run(test, arguments.max_steps))
        results.append(result)
        print(f"{'ok  ' if result.failure is None else 'FAIL'}  {harmless(title_of(test))}")
        for finding in result.findings:
            sys.stdout.write(render_failure(finding, result.executable, "run-time warning", color))
        sys.stdout.write(describe_failure(result, color))
        sys.stdout.flush()
    return results


def _summary(results: list[Result], broken: int, text: str) -> str:
    if not results and not broken:
        return f"No test matches `{harmless(text)}`." if text else "There are no tests: write a `void test_NAME()`."
    failed = sum(result.failure is not None for result in results)
    rest = f", {counted(broken, 'program')} did not build" if broken else ""
    return f"\n{len(results) - failed} passed, {failed} failed{rest}"
