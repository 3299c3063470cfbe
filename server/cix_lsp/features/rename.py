"""Renaming a name, and moving files."""

from __future__ import annotations

from lsprotocol import types as lsp

from cix.ide.moving import include_edits
from cix.ide.rename import RenameRefused, prepare_rename, rename
from cix.ide.snapshot import Cursor, Snapshot
from cix_lsp.features.navigation import when_checked
from cix_lsp.positions import Json
from cix_lsp.replies import RequestError
from cix_lsp.server import CixServer


def register(server: CixServer) -> None:
    server.handle(lsp.TEXT_DOCUMENT_PREPARE_RENAME, handle_prepare)
    server.handle(lsp.TEXT_DOCUMENT_RENAME, handle_rename, lsp.RenameOptions(prepare_provider=True))
    patterns = [
        lsp.FileOperationPattern("**/*.cix", lsp.FileOperationPatternKind.File),
        lsp.FileOperationPattern("**", lsp.FileOperationPatternKind.Folder),
    ]
    filters = [lsp.FileOperationFilter(pattern, "file") for pattern in patterns]
    server.handle(lsp.WORKSPACE_WILL_RENAME_FILES, handle_moves, lsp.FileOperationRegistrationOptions(filters))


def handle_prepare(server: CixServer, params: lsp.PrepareRenameParams) -> object:
    def answer(snapshot: Snapshot, cursor: Cursor) -> Json:
        try:
            location, name = prepare_rename(snapshot, cursor)
        except RenameRefused as refusal:
            raise RequestError(str(refusal)) from None
        return {"range": server.positions.range(location), "placeholder": name}

    return when_checked(server, params.text_document.uri, params.position, answer)


def handle_rename(server: CixServer, params: lsp.RenameParams) -> object:
    def answer(snapshot: Snapshot, cursor: Cursor) -> Json:
        try:
            return server.workspace_edit(rename(snapshot, cursor, params.new_name))
        except RenameRefused as refusal:
            raise RequestError(str(refusal)) from None

    return when_checked(server, params.text_document.uri, params.position, answer)


def handle_moves(server: CixServer, params: lsp.RenameFilesParams) -> Json | None:
    moves = {server.uris.path(file.old_uri): server.uris.path(file.new_uri) for file in params.files}
    edits = include_edits(server.core, server.source_paths(), moves)
    return server.workspace_edit(edits) if edits else None
