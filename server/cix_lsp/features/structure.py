"""Folding, selection ranges and the links of includes."""

from __future__ import annotations

from typing import Final

from lsprotocol import types as lsp

from cix.ide.navigation.structure import Fold, directive_folds, folds, include_links, selection_ranges
from cix.source.steps import Steps
from cix_lsp.chunk_replies import ChunkReplies
from cix_lsp.positions import Json
from cix_lsp.server import CixServer

# Each range holds the next one out, and JSON readers give up on deep nesting.
_MOST_SELECTIONS: Final = 64

_FOLDS: Final = ChunkReplies(
    lambda server, part: _translate_folds(folds(part)), lambda snapshot: _translate_folds(directive_folds(snapshot))
)


def register(server: CixServer) -> None:
    server.handle(lsp.TEXT_DOCUMENT_FOLDING_RANGE, handle_folding)
    server.handle(lsp.TEXT_DOCUMENT_SELECTION_RANGE, handle_selection)
    server.handle(lsp.TEXT_DOCUMENT_DOCUMENT_LINK, handle_links, lsp.DocumentLinkOptions())


def handle_folding(server: CixServer, params: lsp.FoldingRangeParams) -> Steps[object]:
    return _FOLDS.reply(server, params.text_document)


def handle_selection(server: CixServer, params: lsp.SelectionRangeParams) -> list[Json]:
    snapshot = server.snapshot(params.text_document)
    selections: list[Json] = []
    for position in params.positions:
        outer: Json = {}
        for location in reversed(selection_ranges(snapshot, server.cursor(snapshot, position))[:_MOST_SELECTIONS]):
            outer = {"range": server.positions.range(location)} | ({"parent": outer} if outer else {})
        selections.append(outer)
    return selections


def handle_links(server: CixServer, params: lsp.DocumentLinkParams) -> list[Json]:
    links = include_links(server.snapshot(params.text_document))
    return [{"range": server.positions.range(location), "target": server.uris.uri(path)} for location, path in links]


def _translate_folds(found: list[Fold]) -> list[Json]:
    return [
        {"startLine": fold.first_line, "endLine": fold.last_line} | ({"kind": fold.kind} if fold.kind else {})
        for fold in found
    ]
