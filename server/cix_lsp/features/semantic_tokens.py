"""Semantic tokens: whole, as a delta, and for a range."""

from __future__ import annotations

from functools import cached_property, partial
from typing import Final

from lsprotocol import types as lsp

from cix.ide.core.snapshot import Snapshot
from cix.ide.display.semantic_tokens import MODIFIERS, TYPES
from cix.source.steps import Steps
from cix_lsp.encoded import Encoded, encode, encode_in_steps
from cix_lsp.pacing import on_asked_text, on_newest_snapshot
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

    def full(self, server: CixServer, params: lsp.SemanticTokensParams) -> Steps[Encoded]:
        return on_newest_snapshot(server, params.text_document, self._full)

    def delta(self, server: CixServer, params: lsp.SemanticTokensDeltaParams) -> Steps[Encoded]:
        return on_newest_snapshot(server, params.text_document, partial(self._delta, params.previous_result_id))

    def range(self, server: CixServer, params: lsp.SemanticTokensRangeParams) -> Steps[Encoded]:
        server.snapshot(params.text_document)  # A file that is not open is read again.
        server.queue.lengthen_slice()
        return on_asked_text(server, params.text_document.uri, partial(self._range, params.range))

    @cached_property
    def _encoder(self) -> Encoder:
        """The encoder, which cannot be made until the position encoding has been agreed on."""
        return Encoder(self._server.positions.encoding)

    def _full(self, snapshot: Snapshot) -> Steps[Encoded]:
        stream = TokenStream(self._encoder)
        yield from stream.fill(snapshot)
        self._refresher.note_answer(snapshot)
        reply = {"resultId": self._remember(snapshot.document.path, stream), "data": stream.numbers()}
        return (yield from encode_in_steps(reply))

    def _delta(self, previous_id: str, snapshot: Snapshot) -> Steps[Encoded]:
        id, stream = self._sent.get(snapshot.document.path, ("", None))
        if stream is None or id != previous_id or stream.is_far_behind(snapshot):
            return (yield from self._full(snapshot))
        edits = [
            {"start": each.start, "deleteCount": each.count, "data": each.numbers} for each in stream.update(snapshot)
        ]
        self._refresher.note_answer(snapshot)
        return encode({"resultId": self._remember(snapshot.document.path, stream), "edits": edits})

    def _range(self, range: lsp.Range, snapshot: Snapshot) -> Steps[Encoded]:
        within = self._server.positions.location(snapshot.document.path, range)
        self._refresher.note_answer(snapshot)
        numbers = yield from self._encoder.numbers_within(snapshot, within)
        return (yield from encode_in_steps({"data": numbers}))

    def _remember(self, path: str, stream: TokenStream) -> str:
        self._results += 1
        self._sent[path] = (str(self._results), stream)
        return str(self._results)

    def _forget_closed_files(self) -> None:
        for path in self._sent.keys() - self._server.files.buffers.keys():
            del self._sent[path]
