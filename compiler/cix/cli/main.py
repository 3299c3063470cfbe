"""`cix`: picks the command, and turns every way of failing into a message and an exit status."""

from __future__ import annotations

import errno
import gc
import os
import sys
from argparse import ArgumentParser
from collections.abc import Callable
from importlib import import_module
from io import TextIOWrapper
from typing import Final

from cix.cli.status import INTERRUPTED, WRONG_CALL
from cix.version import describe_version

# Each module has `add_arguments(parser)` and `run(arguments) -> int`, and is imported only when it is chosen.
COMMANDS: Final = {
    "check": ("cix.cli.check", "report errors and warnings"),
    "build": ("cix.cli.build", "write a program's assembly, or another stage"),
    "run": ("cix.cli.run", "build a program and run it"),
    "fmt": ("cix.cli.fmt", "format source files in place"),
    "explain": ("cix.cli.explain", "say what the code of an error or a warning means"),
}


def main(argv: list[str] | None = None) -> int:
    words = sys.argv[1:] if argv is None else argv
    parser = ArgumentParser(prog="cix", description="The Cix compiler.")
    parser.add_argument(
        "--version", action="version", version=describe_version(), help="show the version, and whether it is compiled"
    )
    chosen = next((word for word in words if not word.startswith("-")), None)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (module, summary) in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary.capitalize() + ".")
        if name == chosen:
            import_module(module).add_arguments(command)
    arguments = parser.parse_args(words)
    if argv is None:
        prepare_process()
    status = guarded("cix", lambda: import_module(COMMANDS[arguments.command][0]).run(arguments))
    if argv is None:
        # Python collects once more as it exits, which would take an eighth of a build's time.
        gc.freeze()
    return status


def prepare_process() -> None:
    # The trees hold no cycles, so the collector would only pause.
    gc.disable()
    # A stream that was closed before the start is None.
    sys.stdout, sys.stderr = [stream or open(os.devnull, "w") for stream in (sys.stdout, sys.stderr)]  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, TextIOWrapper):
            stream.reconfigure(errors="replace")


def guarded(program: str, command: Callable[[], int]) -> int:
    from cix.driver.errors import UsageError
    from cix.source.files import FileError, printable

    try:
        status = command()
        sys.stdout.flush()
        return status
    except (FileError, UsageError) as error:
        cause = printable(str(error))
    except MemoryError:
        cause = "there is not enough memory for this program"
    except KeyboardInterrupt:
        return INTERRUPTED
    except OSError as error:
        # Files raise `FileError`, so this is a standard stream. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError) or (os.name == "nt" and error.errno == errno.EINVAL):
            return 0  # The reader has seen enough.
        cause = f"cannot write the output: {str(error.strerror).lower()}"
    # Only here is there memory to print with: the frames of an exception, and of those before it, hold the program.
    print(f"{program}: {cause}", file=sys.stderr)
    return WRONG_CALL
