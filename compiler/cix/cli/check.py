"""`cix check`."""

from __future__ import annotations

import os
import sys
from argparse import ArgumentParser, Namespace

from cix.cli.options import add_source_options, settings_from, show_diagnostics
from cix.cli.status import PROGRAM_HAS_ERRORS
from cix.driver.checking import check_file
from cix.source.diagnostics import ERROR, Diagnostic
from cix.source.languages import CIX, language_of
from cix.source.rendering import render_json, render_short
from cix.workspace.files import canonical
from cix.workspace.workspace import Workspace


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="one that another of them includes is checked there")
    parser.add_argument("--format", choices=["text", "short", "json"], default="text")
    add_source_options(parser)


def run(arguments: Namespace) -> int:
    paths = [canonical(os.path.abspath(file)) for file in arguments.files]
    workspace = Workspace(settings_from(arguments))
    workspace.set_known([path for path in paths if language_of(path) == CIX])
    # Two programs may share a file, and its mistakes.
    distinct: dict[str, Diagnostic] = {repr(found): found for path in paths for found in check_file(workspace, path)}
    diagnostics = list(distinct.values())
    if arguments.format == "json":
        sys.stdout.write(render_json(diagnostics))
    elif arguments.format == "short":
        sys.stdout.writelines([render_short(diagnostic) for diagnostic in diagnostics])
    else:
        show_diagnostics(diagnostics, workspace.files.line_text, sys.stdout)
    return PROGRAM_HAS_ERRORS if any(diagnostic.severity == ERROR for diagnostic in diagnostics) else 0
