"""Inline values, which the editor asks for while a debugger is stopped."""

from __future__ import annotations

from lsprotocol import types as lsp

from cix.ide.display.inline_values import inline_values
from cix_lsp.positions import Json
from cix_lsp.server import CixServer


def register(server: CixServer) -> None:
    server.handle(lsp.TEXT_DOCUMENT_INLINE_VALUE, handle_inline_values)


def handle_inline_values(server: CixServer, params: lsp.InlineValueParams) -> list[Json]:
    snapshot = server.snapshot(params.text_document)
    stop = server.cursor(snapshot, params.context.stopped_location.start)
    return [
        {"range": server.positions.range(location), "variableName": name, "caseSensitiveLookup": True}
        for location, name in inline_values(snapshot, stop)
        if params.range.start.line <= location.line <= params.range.end.line
    ]
