"""Inlay hints."""

from __future__ import annotations

import json
from typing import Final

from lsprotocol import types as lsp

from cix.ide.display.inlay_hints import CONVERSIONS, DEFAULTS, LAYOUT, PARAMETER_NAMES, Hint, inlay_hints
from cix.source.locations import Location
from cix.source.steps import Steps
from cix_lsp.positions import Json
from cix_lsp.refreshing import Refresher
from cix_lsp.replies import ContentModified, Deferred, Encoded
from cix_lsp.server import CixServer

# Some clients ask about the whole file.
_LINES_A_STEP: Final = 500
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
    server.handle(lsp.TEXT_DOCUMENT_INLAY_HINT, lambda server, params: Deferred(_hints(server, params, refresher)))


def _hints(server: CixServer, params: lsp.InlayHintParams, refresher: Refresher) -> Steps[Encoded]:
    snapshot = server.snapshot(params.text_document)
    path = snapshot.document.path
    version = server.versions.get(path)
    within = server.positions.location(path, params.range)
    refresher.note_answer(snapshot)
    last_line = min(within.end_line, snapshot.document.end()[0])
    pieces: list[str] = []
    for line in range(within.line, last_line + 1, _LINES_A_STEP):
        if line > within.line:
            yield
            if server.versions.get(path) != version:
                raise ContentModified
        start = max((line, 0), (within.line, within.column))
        end = min((line + _LINES_A_STEP - 1, _PAST_ANY_LINE_END), (within.end_line, within.end_column))
        hints = inlay_hints(server.snapshot(params.text_document), Location(path, *start, *end), _kinds(server))
        if hints:
            pieces.append(json.dumps([_translate(server, hint) for hint in hints])[1:-1])
    return Encoded(f"[{','.join(pieces)}]")


def _kinds(server: CixServer) -> list[str]:
    chosen = server.preferences.inlay_hints()
    return [kind for kind, default in DEFAULTS.items() if chosen.get(kind, default)]


def _translate(server: CixServer, hint: Hint) -> Json:
    position = server.positions.position(hint.location.path, hint.location.line, hint.location.column)
    return {"position": position, "label": hint.label, **_APPEARANCE[hint.kind]}
