"""Going from a name to other places."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Final

from lsprotocol import types as lsp

from cix.ide.core.snapshot import Cursor, Snapshot
from cix.ide.navigation.definition import declarations, definition, type_definition
from cix.ide.navigation.references import highlights, references
from cix.semantics.occurrences import DECLARES, WRITES
from cix.source.locations import Location
from cix.source.steps import Steps
from cix_lsp.pacing import check_newest, unless_changed
from cix_lsp.positions import Json
from cix_lsp.server import CixServer

_HIGHLIGHT_KINDS: Final = {DECLARES: lsp.DocumentHighlightKind.Text, WRITES: lsp.DocumentHighlightKind.Write}


def register(server: CixServer) -> None:
    server.handle(lsp.TEXT_DOCUMENT_DEFINITION, handle_definition)
    server.handle(lsp.TEXT_DOCUMENT_DECLARATION, handle_declaration)
    server.handle(lsp.TEXT_DOCUMENT_TYPE_DEFINITION, handle_type_definition)
    server.handle(lsp.TEXT_DOCUMENT_REFERENCES, handle_references)
    server.handle(lsp.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT, handle_highlight)


def handle_definition(server: CixServer, params: lsp.DefinitionParams) -> list[Json] | None:
    snapshot = server.snapshot(params.text_document)
    return _only(server, definition(snapshot, server.cursor(snapshot, params.position)))


def handle_declaration(server: CixServer, params: lsp.DeclarationParams) -> list[Json] | None:
    snapshot = server.snapshot(params.text_document)
    return [server.location(each) for each in declarations(snapshot, server.cursor(snapshot, params.position))] or None


def handle_type_definition(server: CixServer, params: lsp.TypeDefinitionParams) -> list[Json] | None:
    snapshot = server.snapshot(params.text_document)
    return _only(server, type_definition(snapshot, server.cursor(snapshot, params.position)))


def handle_references(server: CixServer, params: lsp.ReferenceParams) -> Steps[object]:
    def answer(snapshot: Snapshot, cursor: Cursor) -> list[Json]:
        return [server.location(each) for each in references(snapshot, cursor, params.context.include_declaration)]

    return when_checked(server, params.text_document.uri, params.position, answer)


def handle_highlight(server: CixServer, params: lsp.DocumentHighlightParams) -> Steps[object]:
    def answer(snapshot: Snapshot, cursor: Cursor) -> list[Json]:
        return [
            {"range": server.positions.range(at), "kind": _HIGHLIGHT_KINDS.get(role, lsp.DocumentHighlightKind.Read)}
            for at, role in highlights(snapshot, cursor)
        ]

    return when_checked(server, params.text_document.uri, params.position, answer)


def when_checked(
    server: CixServer, uri: str, position: lsp.Position, answer: Callable[[Snapshot, Cursor], object]
) -> Steps[object]:
    """Answers a search once every body of the file's programs is checked. An edit of the file meanwhile fails it."""
    path = server.uris.path(uri)
    checking = check_newest(server, partial(server.workspace.units, path))
    yield from unless_changed(server, partial(server.files.version, path), checking)
    snapshot = Snapshot(server.workspace, path)
    return answer(snapshot, server.cursor(snapshot, position))


def _only(server: CixServer, location: Location | None) -> list[Json] | None:
    return None if location is None else [server.location(location)]
