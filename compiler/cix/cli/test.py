"""`cix test`."""

from __future__ import annotations

import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator

from cix.cli.options import (
    add_build_options,
    add_source_options,
    build_settings,
    parse_count,
)
from cix.cli.outputs import refuse_overwriting, write_output
from cix.cli.projects import files_in
from cix.cli.status import PROGRAM_HAS_ERRORS
from cix.cli.test_reports import JsonReport, TextReport, junit, title_of
from cix.driver.errors import BuildError, UsageError
from cix.driver.inputs import Inputs
from cix.execution.testing.coverage import Coverage
from cix.execution.testing.discovery import Suite, find_suites
from cix.execution.testing.runner import DEFAULT_MAX_STEPS, Result, Runner
from cix.source.languages import CIX, language_of
from cix.source.rendering import display_path
from cix.source.steps import finish
from cix.workspace.discovery import source_files
from cix.workspace.files import canonical
from cix.workspace.settings import Settings
from cix.workspace.workspace import Workspace


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("paths", nargs="*", metavar="PATH", help="files, folders or FILE::NAME (default: the project)")
    parser.add_argument("-k", dest="text", default="", help="run only the tests with this text in `FILE: NAME`")
    parser.add_argument("--format", choices=["text", "json"], default="text", help="json is a line for each event")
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
    parser.add_argument("--memory", type=parse_count, metavar="N", help="the memory's size, as for `cix run`")
    add_source_options(parser)
    add_build_options(parser, "0")


def run(arguments: Namespace) -> int:
    workspace = Workspace(build_settings(arguments).over(Settings(optimize=False)))
    suites = _chosen_suites(workspace, arguments.paths, arguments.text)
    _refuse_bad_outputs(arguments, workspace, suites)
    coverage = Coverage() if arguments.coverage or arguments.lcov is not None else None
    report = JsonReport() if arguments.format == "json" else TextReport(workspace.files.line_text, arguments.text)
    results: list[Result] = []
    for suite in suites:
        report.start(suite)
        for result in _run_suite(workspace, suite, arguments, coverage):
            results.append(result)
            report.add(result)
            sys.stdout.flush()
    broken = [suite for suite in suites if suite.errors]
    report.finish(results, broken, coverage if arguments.coverage else None)
    if coverage is not None and arguments.lcov is not None:
        write_output(arguments.lcov, "coverage", coverage.lcov().encode("utf-8", "surrogateescape"))
    if arguments.junit is not None:
        write_output(arguments.junit, "report", junit(results, broken))
    return 0 if results and not broken and all(each.failure is None for each in results) else PROGRAM_HAS_ERRORS


def _chosen_suites(workspace: Workspace, written: list[str], text: str) -> list[Suite]:
    """Finds the tests that the command line asks for. Raises `UsageError` for a `FILE::NAME` that there is not."""
    singles = [each for each in written if "::" in each and not os.path.exists(each)]
    wholes = [each for each in written if each not in singles]
    named = {(canonical(os.path.abspath(file)), name) for file, _, name in [each.rpartition("::") for each in singles]}
    paths = _open_files(workspace, [*wholes, *sorted({file for file, _ in named})])
    suites = find_suites(workspace, paths)
    missing = named - {(test.location.path, test.name) for suite in suites for test in suite.tests}
    if missing and not any(suite.errors for suite in suites):
        raise UsageError(f"{display_path(min(missing)[0])} has no test `{min(missing)[1]}`")
    if named:
        files = [canonical(os.path.abspath(file)) for file in (files_in(wholes, may_be_empty=True) if wholes else [])]
        whole = set(files).union(*[workspace.included_paths(file) for file in files])
        for suite in suites:
            suite.tests[:] = [
                each for each in suite.tests if each.location.path in whole or (each.location.path, each.name) in named
            ]
    for suite in suites:
        suite.tests[:] = [test for test in suite.tests if text.replace("/", os.sep) in title_of(test)]
    return suites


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


def _run_suite(workspace: Workspace, suite: Suite, arguments: Namespace, coverage: Coverage | None) -> Iterator[Result]:
    if not suite.tests:
        return
    try:
        input = Inputs(workspace).open_root(suite.root, Settings())
        if arguments.memory is not None:
            input.memory = arguments.memory
        runner = Runner(input, workspace.settings_for(suite.root), suite.tests, coverage)
    except BuildError as error:
        suite.errors.extend(error.diagnostics)
        return
    for test in suite.tests:
        yield finish(runner.run(test, arguments.max_steps))
