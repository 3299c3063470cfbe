"""Text synchronisation."""

from __future__ import annotations

import logging

from lsprotocol import types as lsp

from cix_lsp.server import CixServer

logger = logging.getLogger(__name__)


def register(server: CixServer) -> None:
    server.handle(lsp.TEXT_DOCUMENT_DID_OPEN, open_document)
    server.handle(lsp.TEXT_DOCUMENT_DID_CHANGE, change_document)
    server.handle(lsp.TEXT_DOCUMENT_DID_CLOSE, close_document)


def open_document(server: CixServer, params: lsp.DidOpenTextDocumentParams) -> None:
    path = server.uris.learn(params.text_document.uri)
    server.core.open(path, params.text_document.text)
    server.folders.note_opened(path)
    _set_version(server, path, params.text_document.version)


def change_document(server: CixServer, params: lsp.DidChangeTextDocumentParams) -> None:
    path = server.uris.path(params.text_document.uri)
    if path not in server.versions:
        logger.warning("ignoring a change to %s, which is not open", params.text_document.uri)
        return
    for change in params.content_changes:
        if isinstance(change, lsp.TextDocumentContentChangePartial):
            where = server.positions.location(path, change.range)
            server.core.edit(path, where.line, where.column, where.end_line, where.end_column, change.text)
        else:
            server.core.open(path, change.text)
    _set_version(server, path, params.text_document.version)


def close_document(server: CixServer, params: lsp.DidCloseTextDocumentParams) -> None:
    path = server.uris.path(params.text_document.uri)
    if server.versions.pop(path, None) is not None:
        server.core.close(path)
        server.folders.note_closed(path)
        server.uris.forget(params.text_document.uri)
        server.has_changed = True


def _set_version(server: CixServer, path: str, version: int) -> None:
    server.versions.pop(path, None)
    server.versions[path] = version
    server.has_changed = True
