"""`cix`: picks the command."""

from __future__ import annotations

import sys
from argparse import ArgumentParser
from importlib import import_module
from typing import Final

from cix.version import build_notice, describe_version

# Each module has `add_arguments(parser)` and `run(arguments) -> int`, and is imported only when it is chosen.
COMMANDS: Final = {
    "new": ("cix.cli.new", "start a project"),
    "check": ("cix.cli.check", "report errors and warnings"),
    "build": ("cix.cli.build", "write a program's assembly, or another stage"),
    "run": ("cix.cli.run", "build a program and run it"),
    "test": ("cix.cli.test", "run the tests"),
    "profile": ("cix.cli.profile", "run a program, and count the steps of each function and line"),
    "fmt": ("cix.cli.fmt", "format source files in place"),
    "explain": ("cix.cli.explain", "say what the code of an error or a warning means"),
}


def run(words: list[str]) -> int:
    parser = ArgumentParser(prog="cix", description="The Cix compiler.")
    parser.add_argument(
        "--version", action="version", version=describe_version(), help="show the version, and whether it is compiled"
    )
    if words[:1] == ["--version"]:
        sys.stderr.write(build_notice())
    chosen = next((word for word in words if not word.startswith("-")), None)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (module, summary) in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary.capitalize() + ".")
        if name == chosen:
            import_module(module).add_arguments(command)
    arguments = parser.parse_args(words)
    status: int = import_module(COMMANDS[arguments.command][0]).run(arguments)
    return status
