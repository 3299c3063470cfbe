"""The outline of a file, and the search for symbols in the whole workspace."""

from __future__ import annotations

import contextlib
from functools import partial
from typing import Final

from lsprotocol import types as lsp

from cix.ide.navigation import outline
from cix.ide.navigation.outline import Entry
from cix.source.files import FileError
from cix.source.steps import Steps
from cix.workspace.unit import Unit
from cix_lsp.chunk_replies import ChunkReplies
from cix_lsp.pacing import loading
from cix_lsp.positions import Json
from cix_lsp.server import CixServer

_KINDS: Final = {
    outline.FUNCTION: lsp.SymbolKind.Function,
    outline.VARIABLE: lsp.SymbolKind.Variable,
    outline.CONSTANT: lsp.SymbolKind.Constant,
    outline.STRUCT: lsp.SymbolKind.Struct,
    outline.ENUM: lsp.SymbolKind.Enum,
    outline.ENUMERATOR: lsp.SymbolKind.EnumMember,
    outline.ALIAS: lsp.SymbolKind.Class,
    outline.MEMBER: lsp.SymbolKind.Field,
    outline.MACRO: lsp.SymbolKind.Constant,
    outline.LABEL: lsp.SymbolKind.Function,
}
# What stands in for a kind in a client that knows only the protocol's first ones.
_OLDER_KINDS: Final = {lsp.SymbolKind.Struct: lsp.SymbolKind.Class, lsp.SymbolKind.EnumMember: lsp.SymbolKind.Constant}

_OUTLINES: Final = ChunkReplies(lambda server, part: translate_outline(server, outline.outline(part)))


def register(server: CixServer) -> None:
    server.handle(lsp.TEXT_DOCUMENT_DOCUMENT_SYMBOL, handle_outline)
    server.handle(lsp.WORKSPACE_SYMBOL, handle_search)


def handle_outline(server: CixServer, params: lsp.DocumentSymbolParams) -> Steps[object]:
    return _OUTLINES.reply(server, params.text_document)


def handle_search(server: CixServer, params: lsp.WorkspaceSymbolParams) -> Steps[list[Json]]:
    # Programs that are not loaded yet are loaded one at a time; gathering them again is then quick.
    for path in server.source_paths():
        yield from loading(server, partial(_units, server, [path]))
        yield
    entries = outline.find_symbols(_units(server, server.source_paths()), params.query)
    return [_flat(server, "workspace.symbol", entry) for entry in entries]


def translate_outline(server: CixServer, entries: list[Entry]) -> list[Json]:
    if not server.supports("text_document.document_symbol.hierarchical_document_symbol_support"):
        flat = [each for entry in entries for each in [entry, *entry.children]]
        return [_flat(server, "text_document.document_symbol", entry) for entry in flat]
    return [
        describe(server, entry) | ({"children": translate_outline(server, entry.children)} if entry.children else {})
        for entry in entries
    ]


def describe(server: CixServer, entry: Entry) -> Json:
    """What an outline and a call hierarchy both say of a symbol."""
    return {
        "name": entry.name,
        "detail": entry.detail,
        "kind": _kind(server, "text_document.document_symbol", entry),
        "range": server.positions.range(entry.extent),
        "selectionRange": server.positions.range(entry.location),
    }


def _flat(server: CixServer, capability: str, entry: Entry) -> Json:
    symbol = {"name": entry.name, "kind": _kind(server, capability, entry), "location": server.location(entry.location)}
    return symbol | {"containerName": entry.owner} if entry.owner else symbol


def _kind(server: CixServer, capability: str, entry: Entry) -> int:
    kind = _KINDS[entry.kind]
    if kind in _OLDER_KINDS and kind not in server.supports(f"{capability}.symbol_kind.value_set", []):
        return _OLDER_KINDS[kind].value
    return kind.value


def _units(server: CixServer, paths: list[str]) -> list[Unit]:
    units: dict[Unit, None] = {}
    for path in paths:
        with contextlib.suppress(FileError):
            units[server.workspace.unit(path)] = None
    return list(units)
