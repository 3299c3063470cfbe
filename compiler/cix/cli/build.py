"""`cix build`."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace

from cix.cli.inputs import add_input_options, with_input
from cix.source.files import write_bytes
from cix.workspace.inputs import Input, UsageError
from cix.workspace.stages import STAGES, Request, emit


def add_arguments(parser: ArgumentParser) -> None:
    add_input_options(parser)
    kinds = "; ".join([f"{kind}: {stage.summary}" for kind, stage in STAGES.items()])
    parser.add_argument("--emit", choices=list(STAGES), default="asm", metavar="KIND", help=f"{kinds} (default: asm)")
    parser.add_argument("-o", dest="output", metavar="OUT", help="the file to write (default: standard output)")


def run(arguments: Namespace) -> int:
    output = None if arguments.output == "-" else arguments.output
    arguments.target = arguments.target or STAGES[arguments.emit].target
    return with_input(arguments, output, lambda input: _build(input, arguments.emit, output))


def _build(input: Input, kind: str, output: str | None) -> int:
    if output is None and not STAGES[kind].is_text and sys.stdout.isatty():
        raise UsageError(f"`{kind}` is not text, so it would garble the terminal: name a file with `-o`")
    content = emit(Request(kind, input)).content()
    if output is None:
        sys.stdout.buffer.write(content)
    else:
        write_bytes(output, content)
    return 0
