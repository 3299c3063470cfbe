"""Text synchronisation."""

from __future__ import annotations

import logging
from collections import deque

from lsprotocol import types as lsp

from cix.source.languages import CIX, language_of
from cix_lsp.changes import DocumentChanges, TextChange
from cix_lsp.server import CixServer

logger = logging.getLogger(__name__)


def register(server: CixServer) -> None:
    server.handle(lsp.TEXT_DOCUMENT_DID_OPEN, open_document)
    server.handle(lsp.TEXT_DOCUMENT_DID_CHANGE, change_document)
    server.handle(lsp.TEXT_DOCUMENT_DID_CLOSE, close_document)


def open_document(server: CixServer, params: lsp.DidOpenTextDocumentParams) -> None:
    path = server.uris.learn(params.text_document.uri)
    stated = params.text_document.language_id  # lsprotocol lets any value through here.
    language = language_of(path, stated if isinstance(stated, str) else "")
    _release(server, path)
    server.workspace.open_as(language, path, params.text_document.text)
    if language == CIX:
        server.folders.note_opened(path)
    _set_version(server, path, params.text_document.version)


def change_document(server: CixServer, params: DocumentChanges) -> None:
    path = server.uris.path(params.uri)
    if path not in server.files.buffers:
        logger.warning("ignoring a change to %s, which is not open", params.uri)
        return
    _set_version(server, path, params.version)
    waiting = deque(params.changes)
    while waiting:
        _apply_next(server, path, waiting)


def close_document(server: CixServer, params: lsp.DidCloseTextDocumentParams) -> None:
    path = server.uris.path(params.text_document.uri)
    if path in server.files.buffers:
        _release(server, path)
        server.uris.forget(params.text_document.uri)
        server.has_changed = True


def _apply_next(server: CixServer, path: str, waiting: deque[TextChange]) -> None:
    change = waiting.popleft()
    if change.span is None:
        server.workspace.open_as(server.files.buffers[path].language, path, change.text)
        return
    start, end = (server.positions.to_compiler(path, *position) for position in change.span)
    if waiting and server.positions.follows_character(path, *change.span[0]):
        while waiting and change.absorb(waiting[0]):
            waiting.popleft()
    server.workspace.edit(path, start[0], start[1], end[0], end[1], change.text)


def _release(server: CixServer, path: str) -> None:
    was_source = server.files.is_open_source(path)
    server.workspace.close(path)
    if was_source:
        server.folders.note_closed()


def _set_version(server: CixServer, path: str, version: int) -> None:
    server.files.set_version(path, version)
    server.has_changed = True
