"""Quick fixes, as code actions."""

from __future__ import annotations

from functools import partial
from typing import Final

from lsprotocol import types as lsp

from cix.ide.core.snapshot import Snapshot
from cix.ide.fixes.quick_fixes import quick_fixes_in_steps
from cix.source.files import printable
from cix.source.steps import Steps
from cix_lsp.diagnostics import translate
from cix_lsp.pacing import on_asked_text
from cix_lsp.positions import Json
from cix_lsp.server import CixServer

QUICK_FIX: Final = lsp.CodeActionKind.QuickFix.value


def quick_fix_actions(server: CixServer, params: lsp.CodeActionParams) -> Steps[list[Json]]:
    """Lists the quick fixes in the range. A client that takes only commands gets none."""
    if not server.supports("text_document.code_action.code_action_literal_support"):
        return []
    uri, work = params.text_document.uri, partial(_actions, server, params)
    server.snapshot(params.text_document)  # A file that is not open is read again.
    server.queue.lengthen_slice()
    actions = yield from on_asked_text(server, uri, work)
    # Editors ask at every move of the cursor, so the disk is read only when there is an edit to vouch for.
    if actions and server.reread(server.files.watched_paths()):
        return (yield from on_asked_text(server, uri, work))
    return actions


def _actions(server: CixServer, params: lsp.CodeActionParams, snapshot: Snapshot) -> Steps[list[Json]]:
    within = server.positions.location(snapshot.document.path, params.range)
    marks_preferred = server.supports("text_document.code_action.is_preferred_support")
    actions: list[Json] = []
    for diagnostic, fixes in (yield from quick_fixes_in_steps(snapshot, within)):
        for fix in fixes:
            action: Json = {
                "title": printable(fix.title[0].upper() + fix.title[1:]),
                "kind": QUICK_FIX,
                "diagnostics": [translate(server, diagnostic)],
                "edit": server.workspace_edit(fix.edits),
            }
            if marks_preferred and fix is fixes[0]:
                action["isPreferred"] = True
            actions.append(action)
    return actions
