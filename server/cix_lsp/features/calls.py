"""The call hierarchy. An item is found again by the place of its name."""

from __future__ import annotations

from lsprotocol import types as lsp

from cix.ide.core.snapshot import Cursor, Snapshot
from cix.ide.navigation.calls import Calls, function_at, incoming_calls_in_steps, outgoing_calls
from cix.ide.navigation.outline import Entry
from cix.ide.navigation.references import Report
from cix.source.steps import Steps
from cix_lsp.features.symbols import describe
from cix_lsp.positions import Json
from cix_lsp.searching import searching, shown_progress
from cix_lsp.server import CixServer


def register(server: CixServer) -> None:
    server.handle(lsp.TEXT_DOCUMENT_PREPARE_CALL_HIERARCHY, handle_prepare)
    server.handle(lsp.CALL_HIERARCHY_INCOMING_CALLS, handle_incoming)
    server.handle(lsp.CALL_HIERARCHY_OUTGOING_CALLS, handle_outgoing)


def handle_prepare(server: CixServer, params: lsp.CallHierarchyPrepareParams) -> list[Json] | None:
    snapshot = server.snapshot(params.text_document)
    entry = function_at(snapshot, server.cursor(snapshot, params.position))
    return None if entry is None else [_item(server, entry)]


def handle_incoming(server: CixServer, params: lsp.CallHierarchyIncomingCallsParams) -> Steps[object]:
    def answer(snapshot: Snapshot, cursor: Cursor, report: Report) -> Steps[list[Json]]:
        return _translate(server, "from", (yield from incoming_calls_in_steps(snapshot, cursor, report)))

    with shown_progress(server, "Finding callers", params.work_done_token) as report:
        return (yield from searching(server, params.item.uri, params.item.selection_range.start, answer, report))


def handle_outgoing(server: CixServer, params: lsp.CallHierarchyOutgoingCallsParams) -> list[Json]:
    snapshot = server.snapshot(lsp.TextDocumentIdentifier(params.item.uri))
    cursor = server.cursor(snapshot, params.item.selection_range.start)
    return _translate(server, "to", outgoing_calls(snapshot, cursor))


def _translate(server: CixServer, end: str, calls: list[Calls]) -> list[Json]:
    return [
        {
            end: _item(server, each.other),
            "fromRanges": [server.positions.range(location) for location in each.locations],
        }
        for each in calls
    ]


def _item(server: CixServer, entry: Entry) -> Json:
    return describe(server, entry) | {"uri": server.uris.uri(entry.location.path)}
