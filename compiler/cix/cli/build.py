"""`cix build`."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace

from cix.cli.inputs import add_input_options, with_input
from cix.cli.outputs import write_output
from cix.cli.streams import is_terminal, write_binary
from cix.driver.errors import UsageError
from cix.driver.stages import STAGES, Request, emit


def add_arguments(parser: ArgumentParser) -> None:
    add_input_options(parser)
    kinds = "; ".join([f"{kind}: {stage.summary}" for kind, stage in STAGES.items()])
    parser.add_argument("--emit", choices=list(STAGES), default="asm", metavar="KIND", help=f"{kinds} (default: asm)")
    parser.add_argument("--dot", action="store_true", help="write ast, scopes or ir as a graph for Graphviz")
    parser.add_argument("-o", dest="output", metavar="OUT", help="the file to write (default: standard output)")


def run(arguments: Namespace) -> int:
    output = None if arguments.output == "-" else arguments.output
    arguments.target = arguments.target or STAGES[arguments.emit].target
    outputs = {} if output is None else {output: arguments.emit}
    return with_input(
        arguments, outputs, lambda input: _build(Request(arguments.emit, input, dot=arguments.dot), output)
    )


def _build(request: Request, output: str | None) -> int:
    if output is None and not STAGES[request.kind].is_text and is_terminal(sys.stdout):
        raise UsageError(f"`{request.kind}` is not text, so it would garble the terminal: name a file with `-o`")
    content = emit(request).content()
    if output is None:
        write_binary(sys.stdout, content)
    else:
        write_output(output, request.kind, content)
    return 0
