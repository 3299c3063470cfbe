"""Text synchronisation."""

from __future__ import annotations

import logging
from collections import deque

from lsprotocol import types as lsp

from cix.source.languages import CIX, language_of
from cix.source.lines import LineIndex
from cix.source.locations import Location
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
    _release(server, path)
    server.languages[path] = language_of(path, stated if isinstance(stated, str) else "")
    _replace(server, path, params.text_document.text)
    if server.language(path) == CIX:
        server.folders.note_opened(path)
    _set_version(server, path, params.text_document.version)


def change_document(server: CixServer, params: DocumentChanges) -> None:
    path = server.uris.path(params.uri)
    if path not in server.versions:
        logger.warning("ignoring a change to %s, which is not open", params.uri)
        return
    _set_version(server, path, params.version)
    waiting = deque(params.changes)
    while waiting:
        _apply_next(server, path, waiting)


def close_document(server: CixServer, params: lsp.DidCloseTextDocumentParams) -> None:
    path = server.uris.path(params.text_document.uri)
    if server.versions.pop(path, None) is not None:
        _release(server, path)
        server.uris.forget(params.text_document.uri)
        server.has_changed = True


def _apply_next(server: CixServer, path: str, waiting: deque[TextChange]) -> None:
    change = waiting.popleft()
    if change.span is None:
        _replace(server, path, change.text)
        return
    start, end = (server.positions.to_compiler(path, *position) for position in change.span)
    if waiting and server.positions.follows_character(path, *change.span[0]):
        while waiting and change.absorb(waiting[0]):
            waiting.popleft()
    _edit(server, Location(path, *start, *end), change.text)


def _replace(server: CixServer, path: str, text: str) -> None:
    if server.language(path) == CIX:
        server.workspace.open(path, text)
    else:
        server.workspace.files.plain_buffers[path] = LineIndex(text)


def _edit(server: CixServer, where: Location, text: str) -> None:
    buffer = server.workspace.files.plain_buffers.get(where.path)
    if buffer is None:
        server.workspace.edit(where.path, where.line, where.column, where.end_line, where.end_column, text)
        return
    start, end = buffer.offset(where.line, where.column), buffer.offset(where.end_line, where.end_column)
    _replace(server, where.path, buffer.text[:start] + text + buffer.text[end:])


def _release(server: CixServer, path: str) -> None:
    """Lets the disk be the file again."""
    server.workspace.files.plain_buffers.pop(path, None)
    if server.languages.pop(path, None) == CIX:
        server.workspace.close(path)
        server.folders.note_closed()


def _set_version(server: CixServer, path: str, version: int) -> None:
    server.versions.pop(path, None)
    server.versions[path] = version
    server.has_changed = True
