"""What `cix build`, `cix run` and `cixc` have in common: opening the input, reporting on it, and keeping it safe."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable

from cix.cli.options import add_build_options, add_source_options, build_settings, show_diagnostics
from cix.cli.outputs import refuse_overwriting
from cix.cli.projects import main_file
from cix.cli.status import PROGRAM_HAS_ERRORS
from cix.driver.errors import BuildError, UsageError
from cix.driver.inputs import Input, Inputs, SourceInput
from cix.source.diagnostics import ERROR, Diagnostic, from_input_error
from cix.source.errors import InputError
from cix.source.languages import IRONARC_ASSEMBLY, IRONARC_EXECUTABLE, PROGRAM_ENDINGS, language_of
from cix.source.locations import Location
from cix.workspace.workspace import Workspace


def add_input_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file",
        nargs="?",
        metavar="FILE",
        help=f"its ending says what it is: {', '.join(PROGRAM_ENDINGS)} (default: the project's `main`)",
    )
    add_source_options(parser)
    add_build_options(parser, "1")
    parser.add_argument("--direct", action="store_true", help="assemble an .iasm file in direct mode")
    parser.add_argument(
        "--numbering",
        choices=["real", "documented"],
        default="real",
        help="whether a tree or block IR file is numbered as by upstream's tools (the default) or its description",
    )


def with_input(
    arguments: Namespace,
    outputs: dict[str, str],
    command: Callable[[Input], int],
    language: str | None = None,
    shows_warnings: bool = True,
) -> int:
    """Shows the input's diagnostics and gives it to the command, which may write `outputs`: a kind by path."""
    path = main_file(arguments.file)
    workspace = Workspace()
    shown: set[Diagnostic] = set()

    def show(diagnostics: list[Diagnostic]) -> None:
        new = [each for each in diagnostics if each not in shown and (shows_warnings or each.severity == ERROR)]
        shown.update(new)
        show_diagnostics(new, workspace.files.line_text, sys.stderr)

    try:
        input = _open(arguments, path, workspace, language)
        # The project's hardware definition counts even where this command has no use for it.
        project = workspace.settings_for(path)
        named = [path, arguments.hardware, project.hardware, project.storage, getattr(arguments, "storage", None)]
        inputs = [*named, *workspace.files.watched_paths()]
        for output, kind in outputs.items():
            refuse_overwriting(output, kind, inputs)
        if isinstance(input, SourceInput):
            input.unit.declarations.keeps_trees = True
            show(input.unit.diagnostics())
        status = command(input)
        # The early stages can be written for a program with errors.
        return PROGRAM_HAS_ERRORS if isinstance(input, SourceInput) and input.unit.has_errors() else status
    except BuildError as error:
        show(error.diagnostics)
    except InputError as error:
        known = "" if language_of(path) == IRONARC_EXECUTABLE else error.line_text
        line_text: Callable[[Location], str] = workspace.files.line_text if known is None else (lambda _: known)
        show_diagnostics([from_input_error(path, error)], line_text, sys.stderr)
    return PROGRAM_HAS_ERRORS


def _open(arguments: Namespace, path: str, workspace: Workspace, language: str | None) -> Input:
    if arguments.direct and language_of(path) != IRONARC_ASSEMBLY:
        raise UsageError("`--direct` is a mode of IronArc's assembler, so it needs an .iasm file")
    inputs = Inputs(workspace)
    inputs.documented_numbering = arguments.numbering == "documented"
    inputs.direct_mode = arguments.direct
    return inputs.open(path, build_settings(arguments), language)
