"""The server's commands: a file's assembly, any other stage, and running it. All work on unsaved text."""

from __future__ import annotations

import base64
import json
import os
import time
from collections.abc import Generator, Iterator
from typing import TYPE_CHECKING, Final, TypeVar

from lsprotocol import types as lsp

from cix.ide.snapshot import Snapshot
from cix.semantics.platform import PLATFORMS
from cix.source.diagnostics import Diagnostic, from_input_error
from cix.source.errors import InputError
from cix.source.files import printable
from cix.source.locations import Location
from cix.source.problems import counted
from cix.targets.machine import MemoryConsole
from cix.version import is_compiled
from cix.workspace.building import BuildError
from cix.workspace.inputs import Input, UsageError
from cix.workspace.settings import Settings
from cix.workspace.stages import STAGES, Output, Request, emit
from cix_lsp.positions import Json
from cix_lsp.protocol import Encoded, InvalidParameters
from cix_lsp.server import CixServer

if TYPE_CHECKING:
    from cix.workspace.running import Run

DEFAULT_MAX_STEPS: Final = 100_000_000
MAX_OUTPUT_CHARACTERS: Final = 1 << 20
# Most builds end within the first stretch, and so answer for exactly the text that was asked about.
_UNBROKEN_SECONDS: Final = 0.1
_SLICE_SECONDS: Final = 0.003
_MOST_SHOWN_CHARACTERS: Final = 1_000

Value = TypeVar("Value")


def register(server: CixServer) -> None:
    server.add_command("cix.emitAssembly", emit_assembly)
    server.add_command("cix.emit", emit_stage)
    server.add_command("cix.run", run)
    server.add_command("cix.settings", chosen_settings)
    server.add_command("cix.runAndShow", run_and_show)


def emit_assembly(server: CixServer, argument: Json) -> Generator[None, None, Encoded]:
    return emit_stage(server, argument | {"format": "asm"})


def emit_stage(server: CixServer, argument: Json) -> Generator[None, None, Encoded]:
    """The source map is most of a long reply, and many of its lines share a place, so each place is encoded once."""
    result, output = yield from emitted(server, argument)
    places: dict[Location, str] = {}
    entries: list[str] = []
    for line, location in [] if output is None else output.source_map():
        place = places.get(location)
        if place is None:
            place = places[location] = json.dumps(server.location(location))[1:]
        entries.append(f'{{"line":{line},{place}')
    return Encoded(f'{json.dumps(result)[:-1]},"sourceMap":[{",".join(entries)}]}}')


def emitted(server: CixServer, argument: Json) -> Generator[None, None, tuple[Json, Output | None]]:
    """The result of `cix.emit` but for its source map, and the output to take that from."""
    kind = _field(argument, "format", str) or "asm"
    kinds = [name for name, stage in STAGES.items() if stage.is_text]
    if kind not in kinds:
        raise InvalidParameters(f"`format` must be one of {', '.join(kinds)}")
    path, settings = _path(server, argument), _settings(argument)
    settings.target = settings.target or STAGES[kind].target
    result: Json = {"target": settings.target, "text": None, "errors": []}
    try:
        input = server.inputs.open(path, settings)
        result["target"] = input.platform.name
        function = _function_at(server, input, argument) if argument.get("position") is not None else None
        if function == "":
            return result | {"text": ""}, None
        if kind == "asm" and function is None:
            input = yield from _generate_code(server, path, settings)
        output = emit(Request(kind, input, function, _field(argument, "dot", bool) is True))
    except (BuildError, InputError) as error:
        return result | {"errors": _errors(server, path, error)}, None
    except UsageError as error:
        raise InvalidParameters(str(error)) from None
    return result | {"text": printable(output.text)}, output


def run(server: CixServer, argument: Json) -> Generator[None, None, Json]:
    from cix.workspace.running import Run

    path = _path(server, argument)
    max_steps = _field(argument, "maxSteps", int)
    if max_steps is not None and not 0 <= max_steps < 1 << 62:
        raise InvalidParameters("`maxSteps` must be a count of steps")
    console = MemoryConsole(_field(argument, "stdin", str) or "")
    try:
        input = yield from _generate_code(server, path, _settings(argument))
        running = Run(input, console, DEFAULT_MAX_STEPS if max_steps is None else max_steps)
    except (BuildError, InputError) as error:
        errors = _errors(server, path, error)
        return {"status": "build_error", "stdout": "", "exitCode": 1, "steps": 0, "errors": errors, "frame": None}
    except UsageError as error:
        raise InvalidParameters(str(error)) from None
    running.detach()
    return (yield from _run_in_slices(server, path, running, console))


def run_and_show(server: CixServer, argument: Json) -> Generator[None, None, Json]:
    """For a client with no plugin of ours: the end of the output, and how the run ended, appear as a message."""
    result = yield from run(server, argument)
    output, errors = result["stdout"].rstrip("\n"), result["errors"]
    if len(output) > _MOST_SHOWN_CHARACTERS:
        output = "..." + output[-_MOST_SHOWN_CHARACTERS:]
    name = printable(os.path.basename(_path(server, argument)))
    if result["status"] == "build_error":
        outcome = f"{name} cannot be built: {errors[0]['message']}"
    elif errors:
        outcome = f"{name} stopped: {errors[0]['message']}"
    else:
        outcome = f"{name} ended with status {result['exitCode']} after {counted(result['steps'], 'step')}."
    kind = lsp.MessageType.Error if errors else lsp.MessageType.Info
    server.window_show_message(lsp.ShowMessageParams(kind, f"{outcome}\n{output}".rstrip()))
    return result


def _generate_code(server: CixServer, path: str, settings: Settings) -> Generator[None, None, Input]:
    """Opens the input with all its code ready. A long build lets other messages in, and takes up their edits."""
    pause_at = time.monotonic() + _UNBROKEN_SECONDS
    steps: Iterator[None] = iter(())
    begun_for = None
    while True:
        input = server.inputs.open(path, settings)
        if input.unit is None or input.builder is None:
            return input
        if begun_for != (input.builder, input.unit.revision):
            begun_for, steps = (input.builder, input.unit.revision), input.builder.prepare()
        if all(time.monotonic() < pause_at for _ in steps):
            return input
        yield
        pause_at = time.monotonic() + _SLICE_SECONDS


def chosen_settings(server: CixServer, argument: Json) -> Json:
    """What the editor's settings and `cix.toml` come to for a file."""
    try:
        input = server.inputs.open(_path(server, argument), _settings(argument))
    except (InputError, UsageError) as error:
        raise InvalidParameters(str(error)) from None
    return {"target": input.platform.name, "optimize": int(input.builder is not None and input.builder.optimizes)}


def _run_in_slices(server: CixServer, path: str, running: Run, console: MemoryConsole) -> Generator[None, None, Json]:
    steps = 100_000 if is_compiled() else 2_000  # A few milliseconds.
    while running.advance(steps):
        if console.size > MAX_OUTPUT_CHARACTERS:
            running.stop("output_limit", f"the output is longer than the limit of {MAX_OUTPUT_CHARACTERS:,} characters")
        yield
    failure, frame = running.failure(), running.last_frame()
    errors: list[Json] = []
    if failure is not None:
        location = failure.calls[0].location if failure.calls else Location(path, 0, 0, 0, 0)
        message = "\n".join([failure.cause, *failure.chain(os.path.basename)])
        errors.append({**server.location(location), "message": printable(message)})
    return {
        "status": running.status,
        "stdout": printable(console.output()[:MAX_OUTPUT_CHARACTERS]),
        "exitCode": running.exit_code(),
        "steps": running.machine.steps,
        "errors": errors,
        "frame": None if frame is None else base64.b64encode(frame).decode("ascii"),
    }


def _function_at(server: CixServer, input: Input, argument: Json) -> str:
    """The link name of the function at the argument's position, or "" if there is none."""
    position = _field(argument, "position", dict) or {}
    line, character = _field(position, "line", int), _field(position, "character", int)
    if line is None or character is None or not (0 <= line < 1 << 31 and 0 <= character < 1 << 31):
        raise InvalidParameters("`position` must have a `line` and a `character`")
    if input.unit is None:
        return ""
    snapshot = Snapshot(server.core, input.path, input.unit)
    item = server.cursor(snapshot, lsp.Position(line, character)).function()
    return "" if item is None else item.link_name


def _errors(server: CixServer, path: str, error: BuildError | InputError) -> list[Json]:
    found: list[Diagnostic] = error.diagnostics if isinstance(error, BuildError) else [from_input_error(path, error)]
    return [{**server.location(each.location), "message": printable(each.message)} for each in found]


def _path(server: CixServer, argument: Json) -> str:
    uri = _field(argument, "uri", str)
    if uri is None:
        raise InvalidParameters("the argument needs a `uri`")
    return server.uris.path(uri)


def _settings(argument: Json) -> Settings:
    target, level = _field(argument, "target", str) or None, argument.get("optimize")
    if target is not None and target not in PLATFORMS:
        raise InvalidParameters(f"`target` must be one of {', '.join(PLATFORMS)}")
    if level not in (None, 0, 1):
        raise InvalidParameters("`optimize` must be true or false, or 1 or 0")
    return Settings(target, optimize=None if level is None else level == 1)


def _field(argument: Json, name: str, kind: type[Value]) -> Value | None:
    value = argument.get(name)
    if value is not None and not isinstance(value, kind):
        raise InvalidParameters(f"`{name}` has the wrong type")
    return value
