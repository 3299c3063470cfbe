"""`cix run`."""

from __future__ import annotations

import os
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from typing import Final

from cix.cli.console import ProcessConsole
from cix.cli.inputs import add_input_options, with_input
from cix.cli.options import uses_color
from cix.driver.errors import UsageError
from cix.driver.failures import Failure
from cix.driver.inputs import Input
from cix.driver.running import INTERRUPTED, Run
from cix.source.files import FileError, read_bytes, write_bytes
from cix.source.rendering import display_path, harmless, render_place

# Output is passed on after this many steps at the latest.
_SLICE: Final = 1 << 20


def add_arguments(parser: ArgumentParser) -> None:
    add_input_options(parser)
    parser.add_argument("--max-steps", type=_count, metavar="N", help="stop with an error after this many steps")
    parser.add_argument("--memory", type=_count, metavar="N", help="the memory's size, in bytes or, on an SPU, cells")
    parser.add_argument("--storage", metavar="FILE", help="the content of IronArc's storage device")
    parser.add_argument("--frames", metavar="DIR", help="write each picture of the double SPU's screen here, as PNG")
    parser.add_argument("--trace", action="store_true", help="show each line as it runs, and what it changes; sets -O0")
    parser.add_argument("--report", metavar="OUT.json", help="write the status, the steps and IronArc's registers")


def run(arguments: Namespace) -> int:
    if arguments.trace:
        arguments.level = "0"
    return with_input(arguments, [arguments.report], lambda input: _run(input, arguments))


def _run(input: Input, arguments: Namespace) -> int:
    if arguments.frames is not None and not input.platform.has_screen:
        raise UsageError(f"`--frames` needs a screen, which the target `{input.platform.name}` lacks")
    storage = None if arguments.storage is None else read_bytes(arguments.storage)
    console = ProcessConsole(arguments.frames)
    running = Run(input, console, arguments.max_steps, arguments.memory, storage)
    advance: Callable[[int], bool] = running.advance
    if arguments.trace:
        from cix.driver.tracing import Tracer

        advance = Tracer(input, running, console.notice).advance
    if arguments.frames is not None:
        _make_folder(arguments.frames)
    try:
        while advance(_SLICE):
            sys.stdout.flush()
    except KeyboardInterrupt:
        running.stop(INTERRUPTED, "interrupted")
    sys.stdout.flush()
    failure = running.failure()
    if failure is not None:
        _show_failure(failure, input)
    if arguments.report is not None:
        import json

        write_bytes(arguments.report, (json.dumps(running.report(), indent=2) + "\n").encode())
    return running.exit_code()


def _show_failure(failure: Failure, input: Input) -> None:
    if not failure.calls:
        print(harmless(f"{display_path(input.path)}: run-time error: {failure.cause}"), file=sys.stderr)
        return
    location = failure.calls[0].location
    sys.stderr.write(render_place(location, "run-time error", failure.cause, input.line_text, uses_color(sys.stderr)))
    for line in failure.chain(display_path):
        print("  " + harmless(line), file=sys.stderr)


def _make_folder(path: str) -> None:
    try:
        os.makedirs(path, exist_ok=True)
    except OSError as error:
        raise FileError("create the folder", path, str(error.strerror).lower()) from None


def _count(text: str) -> int:
    try:
        count = int(text, 16 if text.lower().startswith("0x") else 10)
    except ValueError:
        count = -1
    if count < 0:
        raise ArgumentTypeError(f"expected a whole number from 0 up, found {text!r}")
    return count
