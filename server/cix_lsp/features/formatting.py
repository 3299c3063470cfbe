"""Formatting a document, a range, or what has just been typed."""

from __future__ import annotations

from lsprotocol import types as lsp

from cix.ide.display.formatting import format_document, format_range, format_typed
from cix.source.diagnostics import TextEdit
from cix.source.steps import Steps, map_in_steps
from cix.syntax.formatting.formatter import Style
from cix.workspace.document import Document
from cix_lsp.encoded import Encoded, encode_in_steps
from cix_lsp.errors import ContentModified
from cix_lsp.pacing import unless_changed
from cix_lsp.positions import Json
from cix_lsp.server import CixServer


def register(server: CixServer) -> None:
    server.handle(lsp.TEXT_DOCUMENT_FORMATTING, handle_document)
    server.handle(lsp.TEXT_DOCUMENT_RANGE_FORMATTING, handle_range)
    server.handle(
        lsp.TEXT_DOCUMENT_ON_TYPE_FORMATTING, handle_typed, lsp.DocumentOnTypeFormattingOptions(";", ["}", "\n"])
    )


def handle_document(server: CixServer, params: lsp.DocumentFormattingParams) -> Steps[Encoded]:
    snapshot = server.snapshot(params.text_document)
    return _unless_edited(server, snapshot.document, format_document(snapshot, _style(params.options)))


def handle_range(server: CixServer, params: lsp.DocumentRangeFormattingParams) -> Steps[Encoded]:
    snapshot = server.snapshot(params.text_document)
    within = server.positions.location(snapshot.document.path, params.range)
    return _unless_edited(server, snapshot.document, format_range(snapshot, within, _style(params.options)))


def handle_typed(server: CixServer, params: lsp.DocumentOnTypeFormattingParams) -> list[Json]:
    snapshot = server.snapshot(params.text_document)
    line, column = server.positions.from_client(snapshot.document.path, params.position)
    edits = format_typed(snapshot, line, column, params.ch, _style(params.options))
    return [server.positions.edit(edit) for edit in edits]


def _unless_edited(server: CixServer, document: Document, formatting: Steps[list[TextEdit]]) -> Steps[Encoded]:
    """Formats, but fails after an edit: the result has no version, and would damage any other text."""

    def steps() -> Steps[Encoded]:
        edits = yield from formatting
        translated = yield from map_in_steps(server.positions.edit, edits)
        encoded = yield from encode_in_steps(translated)
        if server.reread([document.path]):
            raise ContentModified
        server.discard([edits, translated])
        return encoded

    def text() -> object:
        return server.files.documents.get(document.path), document.chunks.copy()

    server.queue.lengthen_slice()
    return unless_changed(server, text, steps())


def _style(options: lsp.FormattingOptions) -> Style:
    return Style(options.tab_size, not options.insert_spaces)
