"""textDocument/codeAction, and codeAction/resolve."""

from __future__ import annotations

from functools import partial

from lsprotocol import types as lsp

from cix.source.steps import Steps
from cix_lsp.features.commands.write_assembly import EMIT_ASSEMBLY, assembly_actions
from cix_lsp.features.quick_fixes import QUICK_FIX, quick_fix_actions
from cix_lsp.features.refactorings import REFACTORING_KINDS, refactoring_actions, resolve_action
from cix_lsp.positions import Json
from cix_lsp.server import CixServer


def register(server: CixServer) -> None:
    options = lsp.CodeActionOptions([QUICK_FIX, *REFACTORING_KINDS, EMIT_ASSEMBLY], resolve_provider=True)
    server.handle(lsp.TEXT_DOCUMENT_CODE_ACTION, code_actions, options)
    server.handle(lsp.CODE_ACTION_RESOLVE, resolve_action)


def code_actions(server: CixServer, params: lsp.CodeActionParams) -> Steps[list[Json]]:
    actions = (yield from quick_fix_actions(server, params)) if _is_wanted(QUICK_FIX, params.context) else []
    actions += yield from refactoring_actions(server, params, partial(_is_wanted, context=params.context))
    if _is_wanted(EMIT_ASSEMBLY, params.context):
        actions += assembly_actions(server, params)
    return actions


def _is_wanted(kind: str, context: lsp.CodeActionContext) -> bool:
    """Whether the client asks for this kind of action, or for one above it, such as `source`."""
    return not context.only or any(f"{kind}.".startswith(f"{wanted}.") for wanted in context.only)
