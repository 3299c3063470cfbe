"""Renaming a name, and moving files."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from lsprotocol import types as lsp

from cix.ide.core.snapshot import Cursor, Snapshot
from cix.ide.navigation.references import Report
from cix.ide.refactor.moving import include_edits
from cix.ide.refactor.rename import RenameRefused, prepare_rename_in_steps, rename_in_steps
from cix.source.steps import Steps, finish, map_in_steps
from cix_lsp.errors import RequestFailed
from cix_lsp.freshness import from_current_files
from cix_lsp.positions import Json
from cix_lsp.searching import searching, shown_progress
from cix_lsp.server import CixServer
from cix_lsp.watching import SOURCE_GLOB


def register(server: CixServer) -> None:
    server.handle(lsp.TEXT_DOCUMENT_PREPARE_RENAME, handle_prepare)
    server.handle(
        lsp.TEXT_DOCUMENT_RENAME, handle_rename, lsp.RenameOptions(prepare_provider=True, work_done_progress=True)
    )
    patterns = [
        lsp.FileOperationPattern(SOURCE_GLOB, lsp.FileOperationPatternKind.File),
        lsp.FileOperationPattern("**", lsp.FileOperationPatternKind.Folder),
    ]
    filters = [lsp.FileOperationFilter(pattern, "file") for pattern in patterns]
    server.handle(lsp.WORKSPACE_WILL_RENAME_FILES, handle_moves, lsp.FileOperationRegistrationOptions(filters))


def handle_prepare(server: CixServer, params: lsp.PrepareRenameParams) -> Steps[object]:
    def answer(snapshot: Snapshot, cursor: Cursor, report: Report) -> Steps[Json]:
        location, name = yield from prepare_rename_in_steps(snapshot, cursor, report)
        return {"range": server.positions.range(location), "placeholder": name}

    return _at_current_name(server, params, answer)


def handle_rename(server: CixServer, params: lsp.RenameParams) -> Steps[object]:
    def answer(snapshot: Snapshot, cursor: Cursor, report: Report) -> Steps[Json]:
        edits = yield from rename_in_steps(snapshot, cursor, params.new_name, server.folders.passed_limit, report)
        return server.workspace_edit(edits)

    edit = yield from _at_current_name(server, params, answer)
    _mention_unreadable(server)
    return edit


def handle_moves(server: CixServer, params: lsp.RenameFilesParams) -> Json | None:
    """Gives the edits that keep includes right when files move.

    A move cannot be refused, so where includes may be missed, the user is told.
    """
    moves = {server.uris.path(file.old_uri): server.uris.new_path(file.new_uri) for file in params.files}

    def steps() -> Steps[Json | None]:
        paths = server.workspace.reachable_paths()
        by_file = yield from map_in_steps(lambda path: include_edits(server.workspace, [path], moves), paths)
        edits = [edit for each in by_file for edit in each]
        return server.workspace_edit(edits) if edits else None

    edit = finish(from_current_files(server, list(moves), steps))
    for reason in sorted({reason for path in moves if (reason := server.folders.passed_limit(path))}):
        server.warn(f"Cix may not have updated every include: {reason}")
    _mention_unreadable(server)
    return edit


def _at_current_name(
    server: CixServer,
    params: lsp.PrepareRenameParams | lsp.RenameParams,
    answer: Callable[[Snapshot, Cursor, Report], Steps[Json]],
) -> Steps[object]:
    uri = params.text_document.uri
    with shown_progress(server, "Renaming", params.work_done_token) as report:
        attempt = partial(searching, server, uri, params.position, answer, report)
        try:
            return (yield from from_current_files(server, [server.uris.path(uri)], attempt))
        except RenameRefused as refusal:
            raise RequestFailed(str(refusal)) from None


def _mention_unreadable(server: CixServer) -> None:
    """Warns of the files and folders that could not be read.

    Nothing known leads to these, but one might hold another program that shares an edited file.
    """
    paths = server.folders.unreadable()
    if paths:
        more = f" and {len(paths) - 1:,} more" if len(paths) > 1 else ""
        server.warn(f"Cix cannot read {paths[0]}{more}, and has changed nothing there")
