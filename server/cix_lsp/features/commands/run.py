"""`cix.run` and `cix.runAndShow`."""

from __future__ import annotations

import base64
import os
from functools import partial
from typing import TYPE_CHECKING, Final

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcInvalidParams

from cix.driver.errors import BuildError
from cix.driver.inputs import CompiledInput, Input
from cix.source.errors import InputError
from cix.source.fibers import in_fiber
from cix.source.files import printable
from cix.source.locations import Location
from cix.source.problems import counted
from cix.source.steps import Steps, finish
from cix.targets.machine import MemoryConsole
from cix.version import is_compiled
from cix_lsp.features.commands.arguments import field, path_in, settings_in
from cix_lsp.features.commands.building import build_errors, build_in_slices
from cix_lsp.positions import Json
from cix_lsp.server import CixServer

if TYPE_CHECKING:
    from cix.driver.executable import Executable
    from cix.execution.backtraces import Failure
    from cix.execution.running import Run

_DEFAULT_MAX_STEPS: Final = 100_000_000
_MAX_OUTPUT_CHARACTERS: Final = 1 << 20
_MOST_SHOWN_CHARACTERS: Final = 1_000
_MOST_SHOWN_WARNINGS: Final = 3


def run_program(server: CixServer, argument: Json) -> Steps[Json]:
    from cix.execution.running import Run

    path = path_in(server, argument)
    max_steps = field(argument, "maxSteps", int)
    if max_steps is not None and not 0 <= max_steps < 1 << 62:
        raise JsonRpcInvalidParams("`maxSteps` must be a count of steps")
    console = MemoryConsole(field(argument, "stdin", str) or "")
    try:
        executable = yield from build_in_slices(server, path, settings_in(argument), _linked)
        running = yield from in_fiber(
            partial(Run, executable, console, _DEFAULT_MAX_STEPS if max_steps is None else max_steps)
        )
    except (BuildError, InputError) as error:
        errors = build_errors(server, path, error)
        nothing: Json = {"stdout": "", "steps": 0, "warnings": [], "frame": None}
        return {"status": "build_error", "exitCode": 1, "errors": errors, **nothing}
    try:
        # In a fiber, even one instruction that copies much of the memory can pause.
        return (yield from in_fiber(partial(finish, _run_in_slices(server, path, running, console)), may_repeat=False))
    finally:
        server.discard([running, executable])


def run_and_show(server: CixServer, argument: Json) -> Steps[Json]:
    """Runs the program, and shows its outcome and last output as a message, for a client with no plugin of ours."""
    result = yield from run_program(server, argument)
    output, errors = result["stdout"].rstrip("\n"), result["errors"]
    if len(output) > _MOST_SHOWN_CHARACTERS:
        output = "..." + output[-_MOST_SHOWN_CHARACTERS:]
    name = os.path.basename(path_in(server, argument))
    if result["status"] == "build_error":
        outcome = f"{name} cannot be built: {errors[0]['message']}"
    elif errors:
        outcome = f"{name} stopped: {errors[0]['message']}"
    else:
        outcome = f"{name} ended with status {result['exitCode']} after {counted(result['steps'], 'step')}."
    warnings = result["warnings"]
    for warning in warnings[:_MOST_SHOWN_WARNINGS]:
        place = f"{os.path.basename(server.uris.path(warning['uri']))}:{warning['range']['start']['line'] + 1}"
        outcome += f"\n{place}: {warning['message'].splitlines()[0]}"
    kind = lsp.MessageType.Error if errors else lsp.MessageType.Warning if warnings else lsp.MessageType.Info
    server.pygls.tell(kind, f"{outcome}\n{output}".rstrip())
    return result


def _linked(input: Input) -> Steps[Executable]:
    from cix.driver.executable import link

    for _ in input.run_builder.prepare() if isinstance(input, CompiledInput) else ():
        yield
    return link(input)


def _run_in_slices(server: CixServer, path: str, running: Run, console: MemoryConsole) -> Steps[Json]:
    steps = 100_000 if is_compiled() else 2_000  # A few milliseconds.
    # One step may copy or print much of the memory, so a count of steps alone bounds no time.
    while running.advance(steps, server.queue.slice_seconds):
        if console.size > _MAX_OUTPUT_CHARACTERS:
            cause = f"the output is longer than the limit of {_MAX_OUTPUT_CHARACTERS:,} characters"
            running.stop("output_limit", cause)
        yield
    failure, frame = running.failure(), running.last_frame()
    return {
        "status": running.status,
        "stdout": printable(console.output()[:_MAX_OUTPUT_CHARACTERS]),
        "exitCode": running.exit_code(),
        "steps": running.machine.steps,
        "errors": [] if failure is None else [_placed(server, path, failure)],
        "warnings": [_placed(server, path, finding) for finding in running.findings()],
        "frame": None if frame is None else base64.b64encode(frame).decode("ascii"),
    }


def _placed(server: CixServer, path: str, failure: Failure) -> Json:
    message = "\n".join([failure.cause, *failure.chain(os.path.basename)])
    return {**server.location(failure.location or Location(path, 0, 0, 0, 0)), "message": printable(message)}
