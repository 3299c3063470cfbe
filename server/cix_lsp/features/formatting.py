"""Formatting a document, a range, or what has just been typed."""

from __future__ import annotations

from lsprotocol import types as lsp

from cix.ide.formatting import format_document, format_range, format_typed
from cix.source.diagnostics import TextEdit
from cix.syntax.formatter import Style
from cix.workspace.document import Document
from cix_lsp.positions import Json
from cix_lsp.server import CixServer


def register(server: CixServer) -> None:
    server.handle(lsp.TEXT_DOCUMENT_FORMATTING, handle_document)
    server.handle(lsp.TEXT_DOCUMENT_RANGE_FORMATTING, handle_range)
    server.handle(
        lsp.TEXT_DOCUMENT_ON_TYPE_FORMATTING, handle_typed, lsp.DocumentOnTypeFormattingOptions(";", ["}", "\n"])
    )


def handle_document(server: CixServer, params: lsp.DocumentFormattingParams) -> list[Json]:
    return _edits(server, format_document(_document(server, params.text_document), _style(params.options)))


def handle_range(server: CixServer, params: lsp.DocumentRangeFormattingParams) -> list[Json]:
    document = _document(server, params.text_document)
    within = server.positions.location(document.path, params.range)
    return _edits(server, format_range(document, within, _style(params.options)))


def handle_typed(server: CixServer, params: lsp.DocumentOnTypeFormattingParams) -> list[Json]:
    document = _document(server, params.text_document)
    line, column = server.positions.from_client(document.path, params.position)
    return _edits(server, format_typed(document, line, column, params.ch, _style(params.options)))


def _document(server: CixServer, identifier: lsp.TextDocumentIdentifier) -> Document:
    return server.snapshot(identifier).document


def _style(options: lsp.FormattingOptions) -> Style:
    return Style(options.tab_size, not options.insert_spaces)


def _edits(server: CixServer, edits: list[TextEdit]) -> list[Json]:
    return [server.positions.edit(edit) for edit in edits]
