"""`cix check`."""

from __future__ import annotations

import os
import sys
from argparse import ArgumentParser, Namespace

from cix.cli.options import add_source_options, settings_from, show_diagnostics
from cix.cli.projects import files_in
from cix.cli.status import PROGRAM_HAS_ERRORS
from cix.driver.checking import check_files
from cix.source.diagnostics import ERROR
from cix.source.rendering import render_json, render_short
from cix.workspace.files import canonical
from cix.workspace.workspace import Workspace


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", metavar="PATH", help="files or folders (default: the project)")
    parser.add_argument("--format", choices=["text", "short", "json"], default="text")
    add_source_options(parser)


def run(arguments: Namespace) -> int:
    paths = [canonical(os.path.abspath(file)) for file in files_in(arguments.files)]
    workspace = Workspace(settings_from(arguments))
    diagnostics = check_files(workspace, paths, _current_folder())
    if arguments.format == "json":
        sys.stdout.write(render_json(diagnostics))
    elif arguments.format == "short":
        sys.stdout.writelines([render_short(diagnostic) for diagnostic in diagnostics])
    else:
        show_diagnostics(diagnostics, workspace.files.line_text, sys.stdout)
    return PROGRAM_HAS_ERRORS if any(diagnostic.severity == ERROR for diagnostic in diagnostics) else 0


def _current_folder() -> str | None:
    try:
        return canonical(os.getcwd())
    except OSError:  # It has been deleted.
        return None
