"""`cixc`: the command line of ChrisAkridge/Cix, for the scripts that were written for it."""

from __future__ import annotations

import json
import os
import sys
from argparse import ArgumentParser, Namespace
from typing import Final

from cix.cli.inputs import with_input
from cix.cli.options import parse_define
from cix.cli.outputs import write_output
from cix.driver.inputs import Input
from cix.driver.stages import Request, emit
from cix.source.files import printable
from cix.source.languages import CIX
from cix.version import describe_version

_LEVELS: Final = ["trace", "debug", "info", "warn", "error", "fatal"]


def run(words: list[str]) -> int:
    return _compile(_parser().parse_args(words))


def _parser() -> ArgumentParser:
    parser = ArgumentParser(prog="cixc", description="Compile Cix to IronArc assembly.", add_help=False)
    # The options of `cix build` that it lacks.
    parser.set_defaults(target="ironarc", include_folders=[], warnings=[], level=None, checked=None)
    parser.set_defaults(direct=False, numbering="real")
    add = parser.add_argument
    add("-i", "--input", dest="file", required=True, metavar="IN", help="the source file")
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
    level, stem = _LEVELS.index(arguments.log_level), os.path.splitext(arguments.output)[0]
    kinds = {arguments.output: "asm"}
    if arguments.save_temps:
        kinds |= {f"{stem}_preprocessed.cix": "preprocessed", f"{stem}_ast.json": "ast"}

    def write(source: Input) -> int:
        # All are made before any is written, so that a failure leaves no file changed.
        contents = {path: _content(Request(kind, source)) for path, kind in kinds.items()}
        for path, content in contents.items():
            write_output(path, kinds[path], content)
            if level <= _LEVELS.index("debug"):
                print(f"cixc: wrote {printable(path)}", file=sys.stderr)
        return 0

    return with_input(arguments, kinds, write, CIX, shows_warnings=level <= _LEVELS.index("warn"))


def _content(request: Request) -> bytes:
    if request.kind != "ast":
        return emit(request).content()
    from cix.driver.source_stages import ast_as_data

    return (json.dumps(ast_as_data(request)) + "\n").encode()
