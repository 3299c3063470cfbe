"""Code lenses: each function's instruction count, which opens its assembly, and "Run" and "Debug" on `main`."""

from __future__ import annotations

import contextlib
from typing import Final

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcInvalidParams

from cix.ide.display.generated import instruction_count
from cix.source.files import FileError
from cix.source.problems import counted
from cix.source.steps import Steps
from cix.workspace.parts import Part
from cix_lsp.chunk_replies import ChunkReplies
from cix_lsp.pacing import check_newest
from cix_lsp.positions import Json
from cix_lsp.refreshing import Refresher
from cix_lsp.server import CixServer

# A client with a plugin of ours has the first command of each pair, and the server has the second.
_ASSEMBLY: Final = ("cix.showAssembly", "cix.writeAssembly")
_RUN: Final = ("cix.runInTerminal", "cix.runAndShow")
_DEBUG: Final = "cix.debug"


def register(server: CixServer) -> None:
    lenses = _Lenses(server)
    server.handle(lsp.TEXT_DOCUMENT_CODE_LENS, lenses.handle_list, lsp.CodeLensOptions(resolve_provider=True))
    server.handle(lsp.CODE_LENS_RESOLVE, lenses.handle_resolve)


class _Lenses:
    def __init__(self, server: CixServer) -> None:
        self._replies: Final = ChunkReplies(_unresolved)
        # By file and link name. While a program has errors, its lenses keep these, and so do not flicker.
        self._last_counts: Final[dict[tuple[str, str], int]] = {}
        self._needed_counts = 0
        # A count also depends on the settings, and on the other files of the program.
        self._refresher: Final = Refresher(
            server,
            lsp.WORKSPACE_CODE_LENS_REFRESH,
            "workspace.code_lens.refresh_support",
            lambda snapshot: (server.inputs.builder_for(snapshot.unit), snapshot.unit.revision),
        )

    def handle_list(self, server: CixServer, params: lsp.CodeLensParams) -> Steps[object]:
        snapshot = server.snapshot(params.text_document)
        self._refresher.note_answer(snapshot)
        self._forget_stale_counts(server)
        if "command" in server.supports("text_document.code_lens.resolve_support.properties", ["command"]):
            return self._replies.reply(server, params.text_document)
        parts = snapshot.parts()
        return self._resolve_all(server, [lens for part in parts for lens in _unresolved(server, part)])

    def handle_resolve(self, server: CixServer, params: lsp.CodeLens) -> lsp.CodeLens | Steps[Json]:
        if params.command is not None:
            return params
        data = params.data
        if not (isinstance(data, dict) and isinstance(data.get("uri"), str) and isinstance(data.get("name"), str)):
            raise JsonRpcInvalidParams("this lens is not one of ours")
        start, end = ({"line": at.line, "character": at.character} for at in (params.range.start, params.range.end))
        return self._resolve(server, {"range": {"start": start, "end": end}, "data": data})

    def _forget_stale_counts(self, server: CixServer) -> None:
        """Drops the counts of closed files and renamed functions, once they may be as many as the rest."""
        if len(self._last_counts) > 2 * self._needed_counts:
            for path, name in list(self._last_counts):
                if path not in server.files.buffers or server.workspace.unit(path).owner(name) is None:
                    del self._last_counts[path, name]
            self._needed_counts = len(self._last_counts)

    def _resolve_all(self, server: CixServer, lenses: list[Json]) -> Steps[list[Json]]:
        resolved: list[Json] = []
        for lens in lenses:
            resolved.append(lens if "command" in lens else (yield from self._resolve(server, lens)))
            yield
        return resolved

    def _resolve(self, server: CixServer, lens: Json) -> Steps[Json]:
        uri, name = lens["data"]["uri"], lens["data"]["name"]
        path = server.uris.path(uri)
        with contextlib.suppress(FileError):
            yield from check_newest(server, lambda: [server.workspace.unit(path)])
            count = instruction_count(server.inputs, server.workspace.unit(path), name)
            if count is not None:
                self._last_counts[path, name] = count
        count = self._last_counts.get((path, name))
        title = "Assembly" if count is None else counted(count, "instruction")
        return lens | {"command": _command(server, title, _ASSEMBLY, uri, lens["range"]["start"])}


def _unresolved(server: CixServer, part: Part) -> list[Json]:
    lenses: list[Json] = []
    for item in [item for item in part.items if item.is_function]:
        uri, range = server.uris.uri(item.path), server.positions.range(item.name_location())
        if item.name == "main":
            lenses.append({"range": range, "command": _command(server, "Run", _RUN, uri, range["start"])})
            if server.client_has_command(_DEBUG):
                debug = {"title": "Debug", "command": _DEBUG, "arguments": [{"uri": uri}]}
                lenses.append({"range": range, "command": debug})
        lenses.append({"range": range, "data": {"uri": uri, "name": item.link_name}})
    return lenses


def _command(server: CixServer, title: str, commands: tuple[str, str], uri: str, position: Json) -> Json:
    if server.client_has_command(commands[0]):
        return {"title": title, "command": commands[0], "arguments": [{"uri": uri, "position": position}]}
    return {"title": title, "command": commands[1], "arguments": [{"uri": uri}]}
