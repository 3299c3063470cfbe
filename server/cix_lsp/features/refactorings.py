"""Refactorings, as code actions. Their edits are made when one is chosen, if the client can ask for them then."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Final

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcInvalidParams

from cix.ide.core.snapshot import Snapshot
from cix.source.files import printable
from cix.source.lines import width
from cix.source.locations import Location
from cix.source.steps import Steps
from cix_lsp.errors import RequestFailed
from cix_lsp.freshness import catch_up, from_current_files
from cix_lsp.pacing import on_asked_text
from cix_lsp.positions import Json
from cix_lsp.server import CixServer

if TYPE_CHECKING:
    from cix.ide.refactor.catalog import Refactoring

REFACTORING_KINDS: Final = ["refactor.extract", "refactor.inline", "refactor.rewrite"]
# What our plugins have, to start a rename at a position.
_RENAME: Final = "cix.renameAt"


def refactoring_actions(
    server: CixServer, params: lsp.CodeActionParams, is_wanted: Callable[[str], bool]
) -> Steps[list[Json]]:
    """Lists the refactorings at a range. A client that takes only commands gets none."""
    if not server.supports("text_document.code_action.code_action_literal_support"):
        return []
    from cix.ide.refactor.catalog import REFACTORINGS

    wanted = [each for each in REFACTORINGS if is_wanted(each.kind)]
    if not wanted:
        return []
    uri, work = params.text_document.uri, partial(_actions, server, params, wanted)
    server.snapshot(params.text_document)  # A file that is not open is read again.
    actions = yield from on_asked_text(server, uri, work)
    # As for quick fixes, the disk is read only when there is an edit to vouch for.
    if any("edit" in action for action in actions) and catch_up(server, [server.uris.path(uri)]):
        return (yield from on_asked_text(server, uri, work))
    return actions


def resolve_action(server: CixServer, action: lsp.CodeAction) -> Steps[lsp.CodeAction | Json]:
    """Gives a refactoring its edit. Any other action is complete."""
    if action.data is None:
        return action
    from cix.ide.refactor.catalog import REFACTORINGS
    from cix.ide.refactor.drafts import Refused

    refactoring = next((each for each in REFACTORINGS if each.kind == action.kind), None)
    match action.data:
        case {"uri": str(uri), "range": [int(line), int(column), int(end_line), int(end_column)]} if refactoring:
            within = Location(server.uris.path(uri), line, column, end_line, end_column)
        case _:
            raise JsonRpcInvalidParams("this is no action of the server's")
    if action.data.get("version") != server.files.version(within.path):
        raise RequestFailed("the file has changed since this was offered; ask again")
    attempt = partial(on_asked_text, server, uri, partial(_carried_out, server, within, refactoring))
    try:
        parts = yield from from_current_files(server, [within.path], attempt)
    except Refused as refusal:
        raise RequestFailed(f"cannot {refactoring.title.lower()}: {printable(str(refusal))}") from None
    return {"title": action.title, "kind": refactoring.kind} | parts


def _actions(
    server: CixServer, params: lsp.CodeActionParams, wanted: list[Refactoring], snapshot: Snapshot
) -> Steps[list[Json]]:
    from cix.ide.refactor.catalog import is_in_long_function, offers
    from cix.ide.refactor.drafts import Refused

    within, trigger = server.positions.location(snapshot.document.path, params.range), params.context.trigger_kind
    is_automatic = trigger == lsp.CodeActionTriggerKind.Automatic
    shows_disabled = server.supports("text_document.code_action.disabled_support") and not is_automatic
    resolves = server.supports("text_document.code_action.data_support") and "edit" in server.supports(
        "text_document.code_action.resolve_support.properties", []
    )
    data = {"uri": params.text_document.uri, "version": server.files.version(within.path), "range": within.key()[1:]}
    # A user who asks for the list is told at once of what only the other configurations or the calls show.
    is_thorough = trigger == lsp.CodeActionTriggerKind.Invoked and not is_in_long_function(snapshot, within)
    actions: list[Json] = []
    for offer in (yield from offers(snapshot, within, wanted, is_automatic)):
        action: Json = {"title": offer.refactoring.title, "kind": offer.refactoring.kind}
        refusal = offer.refusal
        if refusal is None and (is_thorough or not resolves):
            try:
                parts = yield from _carried_out(server, within, offer.refactoring, snapshot)
                action |= {} if resolves else parts
            except (Refused, RequestFailed) as error:
                refusal = str(error)
        if refusal is None:
            actions.append(action | {"data": data} if resolves else action)
        elif shows_disabled:
            actions.append(action | {"disabled": {"reason": printable(refusal[:1].upper() + refusal[1:])}})
    return actions


def _carried_out(server: CixServer, within: Location, refactoring: Refactoring, snapshot: Snapshot) -> Steps[Json]:
    """Gives an action's `edit`, and the `command` that offers to rename what it has named."""
    from cix.ide.refactor.catalog import carry_out

    outcome = yield from carry_out(snapshot, within, refactoring, server.folders.passed_limit)
    parts: Json = {"edit": server.workspace_edit(outcome.edits)}
    if outcome.placeholder is not None and server.client_has_command(_RENAME):
        line, before = outcome.placeholder
        position = {"line": line, "character": width(before, server.positions.encoding)}
        place = {"uri": server.uris.uri(within.path), "position": position}
        parts["command"] = {"title": "Rename", "command": _RENAME, "arguments": [place]}
    return parts
