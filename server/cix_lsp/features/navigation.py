"""Going from a name to other places."""

from __future__ import annotations

from lsprotocol import types as lsp

from cix.ide.definition import definition
from cix_lsp.positions import Json
from cix_lsp.server import CixServer


def register(server: CixServer) -> None:
    server.handle(lsp.TEXT_DOCUMENT_DEFINITION, handle_definition)


def handle_definition(server: CixServer, params: lsp.DefinitionParams) -> list[Json] | None:
    snapshot = server.snapshot(params.text_document)
    location = definition(snapshot, server.cursor(snapshot, params.position))
    return None if location is None else [server.location(location)]
