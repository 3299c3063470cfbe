"""`cix run`."""

from __future__ import annotations

import sys
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Final

from cix.cli.console import ProcessConsole
from cix.cli.frames import FRAME, FrameFolder
from cix.cli.inputs import add_input_options, with_input
from cix.cli.options import parse_count, uses_color
from cix.cli.outputs import write_output
from cix.cli.status import OUTPUT_UNREAD
from cix.cli.streams import Stream
from cix.driver.errors import UsageError
from cix.driver.executable import Executable, link
from cix.driver.inputs import Input, SourceInput
from cix.execution.backtraces import render_failure
from cix.execution.running import INTERRUPTED, Run
from cix.source.files import read_bytes
from cix.source.interrupts import Unwinding
from cix.targets.machine import HALTED

if TYPE_CHECKING:
    from cix.cli.screens import LiveScreen

# Output is passed on after this many steps, or this long, at the latest.
_SLICE: Final = 1 << 20
_SLICE_SECONDS: Final = 0.05
_TRACED_SLICE: Final = 1 << 14
# How long a program may go on printing for a reader that has left. One that ends by then has its own status and files.
_GRACE_SECONDS: Final = 5
_GRACE_SECONDS_FOR_FILES: Final = 60


def add_machine_options(parser: ArgumentParser) -> None:
    parser.add_argument("--max-steps", type=parse_count, metavar="N", help="stop with an error after this many steps")
    parser.add_argument(
        "--memory", type=parse_count, metavar="N", help="the memory's size, in bytes or, on an SPU, cells"
    )
    parser.add_argument("--storage", metavar="FILE", help="the content of IronArc's storage device")


def add_arguments(parser: ArgumentParser) -> None:
    add_input_options(parser)
    add_machine_options(parser)
    parser.add_argument("--frames", metavar="DIR", help="write each picture of the double SPU's screen here, as PNG")
    parser.add_argument("--screen", metavar="OUT.png", help="keep the latest picture in this file, as the program runs")
    parser.add_argument("--trace", action="store_true", help="show each line as it runs, and what it changes; sets -O0")
    parser.add_argument("--report", metavar="OUT.json", help="write the status, the steps and IronArc's registers")


def run(arguments: Namespace) -> int:
    if arguments.trace:
        arguments.level = "0"
    frames = None if arguments.frames is None else FrameFolder(arguments.frames)
    outputs = dict.fromkeys([] if frames is None else frames.earlier_frames(), FRAME)
    if arguments.screen is not None:
        outputs[arguments.screen] = FRAME
    if arguments.report is not None:
        outputs[arguments.report] = "report"
    return with_input(arguments, outputs, lambda input: run_input(input, arguments, frames))


def run_input(
    input: Input, arguments: Namespace, frames: FrameFolder | None, observe: Callable[[Run], None] | None = None
) -> int:
    """Runs a program to its end, and gives the exit status. `observe` is given the run before it starts."""
    for option in ("frames", "screen"):
        if getattr(arguments, option) is not None and not input.platform.has_screen:
            raise UsageError(f"`--{option}` needs a screen, which the target `{input.platform.name}` lacks")
    if arguments.trace and not isinstance(input, SourceInput):
        raise UsageError("only Cix source can be traced")
    storage = None if arguments.storage is None else read_bytes(arguments.storage)
    console = ProcessConsole(frames)
    running = Run(link(input), console, arguments.max_steps, arguments.memory, storage)
    console.screen = _live_screen(running.executable, console, arguments)
    advance = partial(running.advance, _SLICE, _SLICE_SECONDS)
    if arguments.trace:
        from cix.execution.tracing import Tracer

        advance = partial(Tracer(running, console.notice).advance, _TRACED_SLICE)
    if observe is not None:
        observe(running)
    if frames is not None:
        frames.prepare()
    writes_files = frames is not None or arguments.report is not None or observe is not None
    grace = _GRACE_SECONDS_FOR_FILES if writes_files else _GRACE_SECONDS
    is_cut_short = False
    try:
        with Unwinding():
            try:
                is_cut_short = _run_while_heard(advance, console, grace if arguments.max_steps is None else None)
            finally:
                console.close(has_failed=running.status != HALTED)
    except KeyboardInterrupt:
        running.stop(INTERRUPTED, "interrupted")
    if is_cut_short:
        running.stop(INTERRUPTED, "what the program prints can no longer be delivered")
    sys.stdout.flush()
    for finding in running.findings():
        sys.stderr.write(render_failure(finding, running.executable, "run-time warning", uses_color(sys.stderr)))
    failure = running.failure()
    if failure is not None and (writes_files or not is_cut_short):
        sys.stderr.write(render_failure(failure, running.executable, "run-time error", uses_color(sys.stderr)))
    if arguments.report is not None:
        import json

        write_output(arguments.report, "report", (json.dumps(running.report(), indent=2) + "\n").encode())
    return OUTPUT_UNREAD if is_cut_short else running.exit_code()


def _live_screen(executable: Executable, console: ProcessConsole, arguments: Namespace) -> LiveScreen | None:
    if not executable.image.platform.has_screen:
        return None
    from cix.cli.screens import FileScreen, TerminalScreen

    if arguments.screen is not None:
        return FileScreen(executable.screen_rows, arguments.screen)
    is_watched = console.tty.has_screen and arguments.frames is None
    return TerminalScreen(executable.screen_rows, console.tty) if is_watched else None


def _run_while_heard(advance: Callable[[], bool], console: ProcessConsole, grace: float | None) -> bool:
    """Runs slices until the program ends. Returns true if it gave up first, since the output is not getting through."""
    dropped = _dropped_writes()
    deadline: float | None = None
    while advance():
        console.flush()
        if isinstance(sys.stdout, Stream) and sys.stdout.failure is not None:
            return True
        before, dropped = dropped, _dropped_writes()
        if dropped > before and grace is not None:
            deadline = deadline or time.monotonic() + grace
            if time.monotonic() >= deadline:
                return True
    return False


def _dropped_writes() -> int:
    return sum(stream.dropped_writes for stream in (sys.stdout, sys.stderr) if isinstance(stream, Stream))
