"""Inlay hints."""

from __future__ import annotations

from functools import partial
from typing import Final

from lsprotocol import types as lsp

from cix.ide.core.snapshot import Snapshot
from cix.ide.display.inlay_hints import CONVERSIONS, DEFAULTS, LAYOUT, PARAMETER_NAMES, Hint, inlay_hints
from cix.source.locations import Location
from cix.source.steps import Steps
from cix_lsp.encoded import Encoded, array, run
from cix_lsp.pacing import on_newest_snapshot, unless_changed
from cix_lsp.positions import Json
from cix_lsp.refreshing import Refresher
from cix_lsp.server import CixServer

_PAST_ANY_LINE_END: Final = 1 << 30
_APPEARANCE: Final[dict[str, Json]] = {
    PARAMETER_NAMES: {"kind": lsp.InlayHintKind.Parameter.value, "paddingRight": True},
    CONVERSIONS: {"kind": lsp.InlayHintKind.Type.value},
    LAYOUT: {"paddingLeft": True},
}


def register(server: CixServer) -> None:
    refresher = Refresher(
        server,
        lsp.WORKSPACE_INLAY_HINT_REFRESH,
        "workspace.inlay_hint.refresh_support",
        lambda snapshot: (snapshot.unit, snapshot.unit.parameters_revision, snapshot.document.revision, _kinds(server)),
    )
    server.handle(lsp.TEXT_DOCUMENT_INLAY_HINT, partial(handle_hints, refresher))


def handle_hints(refresher: Refresher, server: CixServer, params: lsp.InlayHintParams) -> Steps[Encoded]:
    path = server.uris.path(params.text_document.uri)
    steps = on_newest_snapshot(server, params.text_document, partial(_hints, refresher, server, params.range))
    return unless_changed(server, lambda: server.files.version(path), steps)


def _hints(refresher: Refresher, server: CixServer, range: lsp.Range, snapshot: Snapshot) -> Steps[Encoded]:
    """Lists the hints in the range, yielding after each chunk's lines, since some clients ask about the whole file."""
    document, kinds = snapshot.document, _kinds(server)
    within = server.positions.location(document.path, range)
    refresher.note_answer(snapshot)
    first_lines = sorted({document.line_of(part.chunk) for part in snapshot.parts(within)})
    breaks = [line for line in first_lines if line > within.line]
    starts = [(within.line, within.column), *[(line, 0) for line in breaks]]
    ends = [*[(line - 1, _PAST_ANY_LINE_END) for line in breaks], (within.end_line, within.end_column)]
    parts: list[Encoded] = []
    for start, end in zip(starts, ends, strict=True):
        hints = inlay_hints(snapshot, Location(document.path, *start, *end), kinds)
        if hints:
            parts.append(run([_translate(server, hint) for hint in hints]))
        yield
    return array(parts)


def _kinds(server: CixServer) -> list[str]:
    chosen = server.preferences.inlay_hints()
    return [kind for kind, default in DEFAULTS.items() if chosen.get(kind, default)]


def _translate(server: CixServer, hint: Hint) -> Json:
    position = server.positions.position(hint.location.path, hint.location.line, hint.location.column)
    return {"position": position, "label": hint.label, **_APPEARANCE[hint.kind]}
