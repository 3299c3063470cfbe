"""Completion."""

from __future__ import annotations

from typing import Final

from lsprotocol import types as lsp

from cix.ide.completion.candidates import COMPLETION, SIGNATURE_HELP, Candidate
from cix.ide.completion.completion import Completions, complete
from cix.source.files import printable
from cix.source.steps import Steps
from cix_lsp import markup
from cix_lsp.positions import Json
from cix_lsp.server import CixServer
from cix_lsp.work_queue import Job, Priority

_KINDS: Final = {
    "variable": lsp.CompletionItemKind.Variable.value,
    "constant": lsp.CompletionItemKind.Constant.value,
    "function": lsp.CompletionItemKind.Function.value,
    "member": lsp.CompletionItemKind.Field.value,
    "struct": lsp.CompletionItemKind.Struct.value,
    "enum": lsp.CompletionItemKind.Enum.value,
    "enumerator": lsp.CompletionItemKind.EnumMember.value,
    "alias": lsp.CompletionItemKind.Class.value,
    "macro": lsp.CompletionItemKind.Constant.value,
    "keyword": lsp.CompletionItemKind.Keyword.value,
    "snippet": lsp.CompletionItemKind.Snippet.value,
    "label": lsp.CompletionItemKind.Reference.value,
    "file": lsp.CompletionItemKind.File.value,
    "folder": lsp.CompletionItemKind.Folder.value,
}
# A client that lists no kinds knows only those of the protocol's first version.
_OLDER_KINDS: Final = _KINDS | {
    "constant": _KINDS["variable"],
    "enumerator": _KINDS["variable"],
    "macro": _KINDS["variable"],
    "struct": lsp.CompletionItemKind.Class.value,
    "folder": _KINDS["file"],
}
# VS Code's own commands. Any client that announces them gets them.
_COMMANDS: Final = {SIGNATURE_HELP: "editor.action.triggerParameterHints", COMPLETION: "editor.action.triggerSuggest"}


def register(server: CixServer) -> None:
    options = lsp.CompletionOptions(trigger_characters=[".", ">", "#", "@", '"', "<", "/"])
    server.handle(lsp.TEXT_DOCUMENT_COMPLETION, handle_completion, options)
    server.after_checking.append(_Indexer(server).catch_up)


class _Indexer:
    """Reads the names of closed files while nobody waits, so that completion finds them ready."""

    def __init__(self, server: CixServer) -> None:
        self._server: Final = server
        self._job: Job | None = None

    def catch_up(self) -> None:
        if (self._job is None or self._job.has_ended) and self._unread():
            self._job = self._server.queue.add(self._read(), Priority.IDLE)

    def _unread(self) -> list[str]:
        return [path for path in self._server.workspace.directory.outdated if path not in self._server.files.buffers]

    def _read(self) -> Steps[None]:
        while paths := self._unread():
            for path in paths:
                yield from self._server.workspace.directory.read(path)
                yield


def handle_completion(server: CixServer, params: lsp.CompletionParams) -> Json | None:
    snapshot = server.snapshot(params.text_document)
    answer = complete(snapshot, server.cursor(snapshot, params.position), is_triggered(params))
    return translate_completions(server, answer)


def is_triggered(params: lsp.CompletionParams) -> bool:
    """Whether the editor asks only because of the punctuation before the cursor."""
    return params.context is not None and params.context.trigger_kind == lsp.CompletionTriggerKind.TriggerCharacter


def translate_completions(server: CixServer, answer: Completions | None) -> Json | None:
    if answer is None:
        return None
    client = _Client(server)
    typed = server.positions.range(answer.typed)
    ranges = {"insert": typed, "replace": server.positions.range(answer.word)} if client.replaces else {"range": typed}
    candidates = [each for each in answer.candidates if client.has_snippets or each.kind != "snippet"]
    items = [_item(server, client, candidate, rank, ranges) for rank, candidate in enumerate(candidates)]
    return {"isIncomplete": answer.is_incomplete, "items": items}


class _Client:
    def __init__(self, server: CixServer) -> None:
        item = "text_document.completion.completion_item"
        self.has_snippets: Final = server.supports(f"{item}.snippet_support")
        self.has_label_details: Final = server.supports(f"{item}.label_details_support")
        self.replaces: Final = server.supports(f"{item}.insert_replace_support")
        self.formats: Final = list(server.supports(f"{item}.documentation_format", [lsp.MarkupKind.PlainText]))
        self.commands: Final = {what: name for what, name in _COMMANDS.items() if server.client_has_command(name)}
        self.kinds: Final = _KINDS if server.supports(f"{item}_kind.value_set") else _OLDER_KINDS


def _item(server: CixServer, client: _Client, candidate: Candidate, rank: int, ranges: Json) -> Json:
    is_snippet = client.has_snippets and candidate.snippet != ""
    item: Json = {
        "label": printable(candidate.name),
        "kind": client.kinds[candidate.kind],
        "sortText": f"{rank:03}",
        "textEdit": {"newText": candidate.snippet if is_snippet else candidate.text, **ranges},
    }
    if is_snippet:
        item["insertTextFormat"] = lsp.InsertTextFormat.Snippet.value
    if candidate.opens in client.commands and (is_snippet or candidate.snippet == ""):
        item["command"] = {"title": f"Open {candidate.opens}", "command": client.commands[candidate.opens]}
    detail = printable(candidate.detail)
    if candidate.parameters and client.has_label_details:
        item["labelDetails"] = {"detail": candidate.parameters, "description": candidate.header or detail}
    if detail:
        item["detail"] = f"{detail} {candidate.name}{candidate.parameters}" if candidate.parameters else detail
    if candidate.documentation or candidate.header:
        addition = f"Adds `#include {candidate.header}`." if candidate.header else ""
        item["documentation"] = markup.content(client.formats, "", [candidate.documentation, addition])
    if candidate.edits:
        item["additionalTextEdits"] = [server.positions.edit(edit) for edit in candidate.edits]
    return item
