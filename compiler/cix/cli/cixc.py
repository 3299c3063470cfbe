"""`cixc`: the command line of ChrisAkridge/Cix, for the scripts that were written for it."""

from __future__ import annotations

import json
import os
import sys
from argparse import ArgumentParser, Namespace
from typing import Final

from cix.cli.inputs import refuse_overwriting
from cix.cli.main import guarded, prepare_process
from cix.cli.options import parse_define, settings_from, show_diagnostics
from cix.cli.status import PROGRAM_HAS_ERRORS, WRONG_CALL
from cix.source.diagnostics import ERROR
from cix.source.files import printable, write_bytes
from cix.version import describe_version
from cix.workspace.building import BuildError
from cix.workspace.files import canonical
from cix.workspace.inputs import Input, Inputs, UsageError, read_source
from cix.workspace.stages import Request, emit
from cix.workspace.workspace import Workspace

_LEVELS: Final = ["trace", "debug", "info", "warn", "error", "fatal"]


def main(argv: list[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    if argv is None:
        prepare_process()
    return guarded(lambda: _compile(arguments))


def _parser() -> ArgumentParser:
    parser = ArgumentParser(prog="cixc", description="Compile Cix to IronArc assembly.", add_help=False)
    parser.set_defaults(target="ironarc", include_folders=[])
    add = parser.add_argument
    add("-i", "--input", required=True, metavar="IN", help="the source file")
    add("-o", "--output", required=True, metavar="OUT", help="the assembly file to write")
    add("-h", "--hardware-definition", dest="hardware", metavar="JSON", help="in place of the built-in one")
    add("-s", "--symbols", dest="defines", type=_symbols, default=[], metavar="A,B", help="macros to define")
    add("-t", "--save-temps", action="store_true", help="also write the preprocessed text and the tree beside OUT")
    add("-l", "--log-level", type=str.lower, choices=_LEVELS, default="info", help="how much to say (default: info)")
    add("--help", action="help", help="show this help")
    add("--version", action="version", version=describe_version(), help="show the version")
    return parser


def _symbols(text: str) -> list[tuple[str, str]]:
    return [parse_define(name.strip()) for name in text.split(",") if name.strip()]


def _compile(arguments: Namespace) -> int:
    workspace, level = Workspace(), _LEVELS.index(arguments.log_level)
    source = read_source(Inputs(workspace), canonical(os.path.abspath(arguments.input)), settings_from(arguments))
    assert source.unit is not None
    shown = [each for each in source.unit.diagnostics() if each.severity == ERROR or level <= _LEVELS.index("warn")]
    show_diagnostics(shown, source.line_text, sys.stderr)
    try:
        files = _outputs(source, arguments.output, arguments.save_temps)
        for path in files:
            refuse_overwriting(path, [source.path, arguments.hardware, *workspace.files.watched_paths()])
    except BuildError as error:
        show_diagnostics([each for each in error.diagnostics if each not in shown], source.line_text, sys.stderr)
        return PROGRAM_HAS_ERRORS
    except UsageError as error:
        print(f"cixc: {printable(str(error))}", file=sys.stderr)
        return WRONG_CALL
    for path, content in files.items():
        write_bytes(path, content)
        if level <= _LEVELS.index("debug"):
            print(f"cixc: wrote {printable(path)}", file=sys.stderr)
    return 0


def _outputs(source: Input, output: str, saves_temporaries: bool) -> dict[str, bytes]:
    """All are made before any is written, so that a failure leaves no file changed."""
    files = {output: emit(Request("asm", source)).content()}
    if saves_temporaries:
        from cix.workspace.source_stages import ast_as_data

        stem = os.path.splitext(output)[0]
        files[f"{stem}_preprocessed.cix"] = emit(Request("preprocessed", source)).content()
        files[f"{stem}_ast.json"] = (json.dumps(ast_as_data(Request("ast", source))) + "\n").encode()
    return files
