"""Hover and label navigation in assembly files. Their diagnostics come from the ledger."""

from __future__ import annotations

from lsprotocol import types as lsp

from cix.driver.assembly import AssemblyFile
from cix.ide.display import assembly
from cix_lsp.features.hover import translate_hover
from cix_lsp.features.symbols import translate_outline
from cix_lsp.positions import Json
from cix_lsp.server import CixServer


def register(server: CixServer) -> None:
    server.handle_assembly(lsp.TEXT_DOCUMENT_HOVER, handle_hover)
    server.handle_assembly(lsp.TEXT_DOCUMENT_DEFINITION, handle_definition)
    server.handle_assembly(lsp.TEXT_DOCUMENT_DECLARATION, handle_definition)
    server.handle_assembly(lsp.TEXT_DOCUMENT_REFERENCES, handle_references)
    server.handle_assembly(lsp.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT, handle_highlight)
    server.handle_assembly(lsp.TEXT_DOCUMENT_DOCUMENT_SYMBOL, handle_outline)


def handle_hover(server: CixServer, params: lsp.HoverParams) -> Json | None:
    file, line, column = _at(server, params.text_document, params.position)
    return translate_hover(server, assembly.hover(file, line, column), server.language(file.path))


def handle_definition(server: CixServer, params: lsp.DefinitionParams) -> list[Json] | None:
    location = assembly.definition(*_at(server, params.text_document, params.position))
    return None if location is None else [server.location(location)]


def handle_references(server: CixServer, params: lsp.ReferenceParams) -> list[Json]:
    file, line, column = _at(server, params.text_document, params.position)
    found = assembly.references(file, line, column, params.context.include_declaration)
    return [server.location(location) for location in found]


def handle_highlight(server: CixServer, params: lsp.DocumentHighlightParams) -> list[Json]:
    found = assembly.references(*_at(server, params.text_document, params.position))
    return [{"range": server.positions.range(location)} for location in found]


def handle_outline(server: CixServer, params: lsp.DocumentSymbolParams) -> list[Json]:
    return translate_outline(server, assembly.outline(server.assembly(server.uris.path(params.text_document.uri))))


def _at(
    server: CixServer, document: lsp.TextDocumentIdentifier, position: lsp.Position
) -> tuple[AssemblyFile, int, int]:
    path = server.uris.path(document.uri)
    return server.assembly(path), *server.positions.from_client(path, position)
