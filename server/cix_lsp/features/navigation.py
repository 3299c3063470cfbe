"""Going from a name to other places."""

from __future__ import annotations

from typing import Final

from lsprotocol import types as lsp

from cix.ide.core.snapshot import Cursor, Snapshot
from cix.ide.navigation.definition import declarations, definition, type_definition
from cix.ide.navigation.references import Report, highlights_in_steps, references_in_steps
from cix.semantics.occurrences import DECLARES, WRITES
from cix.source.locations import Location
from cix.source.steps import Steps, map_in_steps
from cix_lsp.pacing import on_asked_text
from cix_lsp.positions import Json
from cix_lsp.searching import searching, shown_progress
from cix_lsp.server import CixServer

_HIGHLIGHT_KINDS: Final = {DECLARES: lsp.DocumentHighlightKind.Text, WRITES: lsp.DocumentHighlightKind.Write}


def register(server: CixServer) -> None:
    server.handle(lsp.TEXT_DOCUMENT_DEFINITION, handle_definition)
    server.handle(lsp.TEXT_DOCUMENT_DECLARATION, handle_declaration)
    server.handle(lsp.TEXT_DOCUMENT_TYPE_DEFINITION, handle_type_definition)
    server.handle(lsp.TEXT_DOCUMENT_REFERENCES, handle_references, lsp.ReferenceOptions(work_done_progress=True))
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
    def answer(snapshot: Snapshot, cursor: Cursor, report: Report) -> Steps[list[Json]]:
        locations = yield from references_in_steps(snapshot, cursor, params.context.include_declaration, report)
        return (yield from map_in_steps(server.location, locations))

    with shown_progress(server, "Finding references", params.work_done_token) as report:
        return (yield from searching(server, params.text_document.uri, params.position, answer, report))


def handle_highlight(server: CixServer, params: lsp.DocumentHighlightParams) -> Steps[object]:
    def answer(snapshot: Snapshot) -> Steps[list[Json]]:
        return [
            {"range": server.positions.range(at), "kind": _HIGHLIGHT_KINDS.get(role, lsp.DocumentHighlightKind.Read)}
            for at, role in (yield from highlights_in_steps(snapshot, server.cursor(snapshot, params.position)))
        ]

    return on_asked_text(server, params.text_document.uri, answer)


def _only(server: CixServer, location: Location | None) -> list[Json] | None:
    return None if location is None else [server.location(location)]
