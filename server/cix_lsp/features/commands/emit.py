"""`cix.emitAssembly` and `cix.emit`."""

from __future__ import annotations

from typing import Final

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcInvalidParams

from cix.driver.errors import BuildError
from cix.driver.inputs import Input, SourceInput
from cix.driver.stages import STAGES, Output, Request, emit, emit_in_steps
from cix.ide.core.snapshot import Snapshot
from cix.source.errors import InputError
from cix.source.locations import Location
from cix.source.steps import Steps, finish
from cix_lsp.encoded import HOLE, Encoded, Template, encode_in_steps, joined, record
from cix_lsp.features.commands.arguments import field, path_in, settings_in
from cix_lsp.features.commands.building import build_errors, build_in_slices
from cix_lsp.positions import Json
from cix_lsp.server import CixServer

_ENTRIES_IN_BATCH: Final = 1_000
_FORMATS: Final = [kind for kind, stage in STAGES.items() if stage.is_text]


def emit_assembly(server: CixServer, argument: Json) -> Steps[Encoded]:
    return emit_stage(server, argument | {"format": "asm"})


def emit_stage(server: CixServer, argument: Json) -> Steps[Encoded]:
    kind, dot = field(argument, "format", str) or "asm", field(argument, "dot", bool) is True
    if kind not in _FORMATS:
        raise JsonRpcInvalidParams(f"`format` must be one of {', '.join(_FORMATS)}")
    path, settings = path_in(server, argument), settings_in(argument)
    settings.target = target = settings.target or STAGES[kind].target

    def whole_program(input: Input) -> Steps[Encoded]:
        nonlocal target
        target = input.platform.name
        output = yield from emit_in_steps(Request(kind, input, dot=dot, short_steps=True))
        return (yield from _reply(server, target, output))

    try:
        if argument.get("position") is None:
            return (yield from build_in_slices(server, path, settings, whole_program))
        # In one step, since an edit would make the position stale.
        input = server.inputs.open(path, settings)
        target, function = input.platform.name, _function_at(server, input, argument)
        output = Output() if function is None else emit(Request(kind, input, function, dot))
        return finish(_reply(server, target, output))
    except (BuildError, InputError) as error:
        errors = build_errors(server, path, error)
        return record({"target": target, "text": None, "errors": errors, "sourceMap": []})


def _reply(server: CixServer, target: str, output: Output) -> Steps[Encoded]:
    """Encodes a stage. Its source map is most of it, and many lines share a location, so each is encoded once."""
    templates: dict[Location, Template] = {}
    batches: list[Encoded] = []
    entries: list[Encoded] = []
    for line, location in output.source_map():
        template = templates.get(location)
        if template is None:
            template = templates[location] = Template([{"line": HOLE, **server.location(location)}])
            yield
        entries.append(template.fill([line]))
        if len(entries) == _ENTRIES_IN_BATCH:
            batches.append(joined(entries))
            templates, entries = {}, []
    reply = {"target": target, "text": output.text, "errors": [], "sourceMap": [*batches, joined(entries)]}
    encoded = yield from encode_in_steps(reply)
    server.discard([output, reply])
    return encoded


def _function_at(server: CixServer, input: Input, argument: Json) -> str | None:
    """The link name of the function at the argument's position, if there is one."""
    position = field(argument, "position", dict) or {}
    line, character = field(position, "line", int), field(position, "character", int)
    if line is None or character is None or not (0 <= line < 1 << 31 and 0 <= character < 1 << 31):
        raise JsonRpcInvalidParams("`position` must have a `line` and a `character`")
    if not isinstance(input, SourceInput):
        return None
    snapshot = Snapshot(server.workspace, input.path, input.unit)
    item = server.cursor(snapshot, lsp.Position(line, character)).function()
    return None if item is None else item.link_name
