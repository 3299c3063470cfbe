"""The memory view. A reference is one of the program's own addresses, and an offset from it counts bytes."""

from __future__ import annotations

from base64 import b64decode, b64encode

from cix_dap.adapter import Adapter
from cix_dap.messages import Arguments, Json, Refusal, spell_address


def read(adapter: Adapter, arguments: Arguments) -> Json:
    address, offset = arguments.address("memoryReference"), arguments.get("offset", 0)
    found = adapter.stopped().inspector.memory.read(address, offset, arguments.count("count"))
    data = b64encode(found.content).decode("ascii")
    return {"address": spell_address(found.address), "data": data, "unreadableBytes": found.unreadable}


def write(adapter: Adapter, arguments: Arguments) -> Json:
    try:
        content = b64decode(arguments.required("data", str), validate=True)
    except ValueError:
        raise Refusal("`data` must be base64") from None
    written = adapter.stopped().inspector.memory.write(
        arguments.address("memoryReference"), arguments.get("offset", 0), content
    )
    adapter.note_change(written)
    return {"bytesWritten": len(content)}
