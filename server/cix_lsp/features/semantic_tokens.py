"""Semantic tokens: whole, as a delta, and for a range."""

from __future__ import annotations

from functools import cached_property
from typing import Final

from lsprotocol import types as lsp

from cix.ide.core.snapshot import Snapshot
from cix.ide.display.semantic_tokens import MODIFIERS, TYPES
from cix.source.steps import Steps
from cix_lsp.pacing import on_newest_snapshot
from cix_lsp.positions import Json
from cix_lsp.refreshing import Refresher
from cix_lsp.server import CixServer
from cix_lsp.token_stream import Encoder, TokenStream


def register(server: CixServer) -> None:
    handlers = _Handlers(server)
    legend = lsp.SemanticTokensLegend(TYPES, MODIFIERS)
    server.handle(lsp.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, handlers.full, legend)
    server.handle(lsp.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL_DELTA, handlers.delta, legend)
    server.handle(lsp.TEXT_DOCUMENT_SEMANTIC_TOKENS_RANGE, handlers.range, legend)


class _Handlers:
    def __init__(self, server: CixServer) -> None:
        self._server: Final = server
        # For each open file, the id of the last result and the numbers that it stands for.
        self._sent: Final[dict[str, tuple[str, TokenStream]]] = {}
        self._results = 0
        self._refresher: Final = Refresher(
            server,
            lsp.WORKSPACE_SEMANTIC_TOKENS_REFRESH,
            "workspace.semantic_tokens.refresh_support",
            lambda snapshot: (snapshot.unit, snapshot.document.revision),
        )
        server.after_checking.append(self._forget_closed_files)

    def full(self, server: CixServer, params: lsp.SemanticTokensParams) -> Steps[Json]:
        return on_newest_snapshot(server, params.text_document, self._full)

    def delta(self, server: CixServer, params: lsp.SemanticTokensDeltaParams) -> Json | Steps[Json]:
        snapshot = server.snapshot(params.text_document)
        id, stream = self._sent.get(snapshot.document.path, ("", None))
        if stream is None or id != params.previous_result_id:
            return on_newest_snapshot(server, params.text_document, self._full)
        edits = [
            {"start": each.start, "deleteCount": each.count, "data": each.numbers} for each in stream.update(snapshot)
        ]
        self._refresher.note_answer(snapshot)
        return {"resultId": self._remember(snapshot.document.path, stream), "edits": edits}

    def range(self, server: CixServer, params: lsp.SemanticTokensRangeParams) -> Json:
        snapshot = server.snapshot(params.text_document)
        within = server.positions.location(snapshot.document.path, params.range)
        self._refresher.note_answer(snapshot)
        return {"data": self._encoder.numbers_within(snapshot, within)}

    @cached_property
    def _encoder(self) -> Encoder:
        """The encoder, which cannot be made until the position encoding has been agreed on."""
        return Encoder(self._server.positions.encoding)

    def _full(self, snapshot: Snapshot) -> Steps[Json]:
        for part in snapshot.parts():
            self._encoder.row(snapshot, part)
            yield
        stream = TokenStream(self._encoder)
        stream.update(snapshot)
        self._refresher.note_answer(snapshot)
        return {"resultId": self._remember(snapshot.document.path, stream), "data": stream.numbers()}

    def _remember(self, path: str, stream: TokenStream) -> str:
        self._results += 1
        self._sent[path] = (str(self._results), stream)
        return str(self._results)

    def _forget_closed_files(self) -> None:
        for path in self._sent.keys() - self._server.files.buffers.keys():
            del self._sent[path]
