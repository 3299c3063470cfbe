"""The program's code: disassembled, and as the compiler wrote it."""

from __future__ import annotations

from cix.execution.debugger.disassembly import Listed
from cix_dap.adapter import Adapter
from cix_dap.messages import Arguments, Json, spell_address


def disassemble(adapter: Adapter, arguments: Arguments) -> Json:
    pc = arguments.address("memoryReference") + arguments.get("offset", 0)
    skipped, count = arguments.get("instructionOffset", 0), arguments.count("instructionCount")
    listed = adapter.stopped().inspector.disassemble(pc, skipped, count)
    return {"instructions": [_translate(adapter, each) for each in listed]}


def assembly(adapter: Adapter, arguments: Arguments) -> Json:
    executable, frame = adapter.stopped().executable, adapter.frame(arguments)
    image, debug = executable.image, executable.debug
    source_map: list[Json] = []
    for pc, line in zip(image.pcs, image.lines, strict=True):
        location = debug.row(pc).location
        if location is not None:
            start = {"line": location.line, "character": 0}
            path = adapter.positions.spelling(location.path)
            source_map.append({"line": line, "uri": path, "range": {"start": start, "end": start}})
    shown = {"target": image.platform.name, "text": debug.assembly(), "sourceMap": source_map, "errors": []}
    return shown | {"line": image.line_at(frame.frame.pc)}


def _translate(adapter: Adapter, listed: Listed) -> Json:
    fields: Json = {"address": spell_address(listed.pc), "instruction": listed.text or "??"}
    if not listed.is_valid:
        fields["presentationHint"] = "invalid"
    if listed.label:
        fields["symbol"] = listed.label
    if listed.location is not None:
        fields["location"] = adapter.positions.source(listed.location.path)
        fields["line"] = listed.location.line + adapter.positions.first_line
    return fields
