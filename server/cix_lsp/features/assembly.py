"""Hover, completion, navigation and rename in assembly files. Their diagnostics come from the ledger."""

from __future__ import annotations

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcInvalidParams

from cix.driver.assembly import AssemblyFile
from cix.ide.completion.assembly import complete_operand
from cix.ide.display import assembly
from cix.ide.refactor.labels import rename_label, renameable_label
from cix.ide.refactor.rename import RenameRefused
from cix.semantics.platform import IRONARC
from cix.source.languages import IRONARC_ASSEMBLY, SPU_ASSEMBLY
from cix_lsp.errors import RequestFailed
from cix_lsp.features.commands.arguments import field, settings_in
from cix_lsp.features.completion import is_triggered, translate_completions
from cix_lsp.features.hover import hover_contents, translate_hover
from cix_lsp.features.symbols import translate_outline
from cix_lsp.positions import Json
from cix_lsp.server import CixServer


def register(server: CixServer) -> None:
    server.handle_assembly(lsp.TEXT_DOCUMENT_HOVER, handle_hover)
    server.handle_assembly(lsp.TEXT_DOCUMENT_DEFINITION, handle_definition)
    server.handle_assembly(lsp.TEXT_DOCUMENT_DECLARATION, handle_definition)
    server.handle_assembly(lsp.TEXT_DOCUMENT_REFERENCES, handle_references)
    server.handle_assembly(lsp.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT, handle_highlight)
    server.handle_assembly(lsp.TEXT_DOCUMENT_DOCUMENT_SYMBOL, handle_outline)
    server.handle_assembly(lsp.TEXT_DOCUMENT_COMPLETION, handle_completion)
    server.handle_assembly(lsp.TEXT_DOCUMENT_PREPARE_RENAME, handle_prepare_rename)
    server.handle_assembly(lsp.TEXT_DOCUMENT_RENAME, handle_rename)
    server.handle_command("cix.explainAssembly", explain_assembly)


def handle_hover(server: CixServer, params: lsp.HoverParams) -> Json | None:
    file, line, column = _at(server, params.text_document, params.position)
    return translate_hover(server, assembly.hover(file, line, column), server.language(file.path))


def explain_assembly(server: CixServer, argument: Json) -> Json | None:
    """Hover for a live view, whose text is no document of ours."""
    text, target = field(argument, "text", str), settings_in(argument).target
    position = field(argument, "position", dict) or {}
    line, character = field(position, "line", int), field(position, "character", int)
    if text is None or target is None or line is None or character is None:
        raise JsonRpcInvalidParams("the argument needs a `text`, a `target` and a `position`")
    # Generated code is ASCII up to its comments, so columns are the same in every encoding.
    answer = assembly.hover_in_text(text, target, line, character)
    if answer is None:
        return None
    start, end = ({"line": line, "character": each} for each in (answer.location.column, answer.location.end_column))
    contents = hover_contents(server, answer, IRONARC_ASSEMBLY if target == IRONARC.name else SPU_ASSEMBLY)
    return {"contents": contents, "range": {"start": start, "end": end}}


def handle_definition(server: CixServer, params: lsp.DefinitionParams) -> list[Json] | None:
    location = assembly.definition(*_at(server, params.text_document, params.position))
    return None if location is None else [server.location(location)]


def handle_references(server: CixServer, params: lsp.ReferenceParams) -> list[Json]:
    file, line, column = _at(server, params.text_document, params.position)
    found = assembly.references(file, line, column, params.context.include_declaration)
    return [server.location(location) for location in found]


def handle_highlight(server: CixServer, params: lsp.DocumentHighlightParams) -> list[Json]:
    found = assembly.references(*_at(server, params.text_document, params.position))
    return [{"range": server.positions.range(location)} for location in found]


def handle_outline(server: CixServer, params: lsp.DocumentSymbolParams) -> list[Json]:
    return translate_outline(server, assembly.outline(server.assembly(server.uris.path(params.text_document.uri))))


def handle_completion(server: CixServer, params: lsp.CompletionParams) -> Json | None:
    if is_triggered(params):
        return None  # The punctuation is Cix's: here, `#` starts a comment.
    return translate_completions(server, complete_operand(*_at(server, params.text_document, params.position)))


def handle_prepare_rename(server: CixServer, params: lsp.PrepareRenameParams) -> Json:
    file, line, column = _at(server, params.text_document, params.position)
    try:
        label = renameable_label(file, line, column)
    except RenameRefused as refusal:
        raise RequestFailed(str(refusal)) from None
    return {"range": server.positions.range(file.locate(label)), "placeholder": label.text}


def handle_rename(server: CixServer, params: lsp.RenameParams) -> Json:
    file, line, column = _at(server, params.text_document, params.position)
    try:
        edits = rename_label(file, line, column, params.new_name)
    except RenameRefused as refusal:
        raise RequestFailed(str(refusal)) from None
    return server.workspace_edit(edits, server.language(file.path))


def _at(
    server: CixServer, document: lsp.TextDocumentIdentifier, position: lsp.Position
) -> tuple[AssemblyFile, int, int]:
    path = server.uris.path(document.uri)
    return server.assembly(path), *server.positions.from_client(path, position)
