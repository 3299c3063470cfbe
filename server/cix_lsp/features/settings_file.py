"""Completion and hover in an open `cix.toml`."""

from __future__ import annotations

from lsprotocol import types as lsp

from cix.ide.completion import settings_file
from cix.source.lines import LineIndex
from cix_lsp.features.hover import translate_hover
from cix_lsp.positions import Json
from cix_lsp.server import CixServer


def register(server: CixServer) -> None:
    server.handle_settings_file(lsp.TEXT_DOCUMENT_HOVER, handle_hover)
    server.handle_settings_file(lsp.TEXT_DOCUMENT_COMPLETION, handle_completion)


def handle_hover(server: CixServer, params: lsp.HoverParams) -> Json | None:
    return translate_hover(server, settings_file.hover(*_at(server, params.text_document, params.position)), "toml")


def handle_completion(server: CixServer, params: lsp.CompletionParams) -> list[Json]:
    return [
        {
            "label": each.label,
            "kind": lsp.CompletionItemKind.Value if each.label == each.text else lsp.CompletionItemKind.Property,
            "documentation": each.documentation,
            "textEdit": {"range": server.positions.range(each.location), "newText": each.text},
        }
        for each in settings_file.complete(*_at(server, params.text_document, params.position))
    ]


def _at(
    server: CixServer, document: lsp.TextDocumentIdentifier, position: lsp.Position
) -> tuple[str, LineIndex, int, int]:
    path = server.uris.path(document.uri)
    return path, server.files.plain_buffer(path) or LineIndex(""), *server.positions.from_client(path, position)
