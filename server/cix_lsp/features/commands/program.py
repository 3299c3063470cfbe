"""`cix.program`."""

from __future__ import annotations

from pygls.exceptions import JsonRpcInvalidParams

from cix.source.files import FileError
from cix.source.languages import CIX, language_of
from cix_lsp.features.commands.arguments import path_in
from cix_lsp.positions import Json
from cix_lsp.server import CixServer


def program_of(server: CixServer, argument: Json) -> Json:
    """The file to run for a file: itself, unless it has no `main` and is included in a program that has one."""
    path = path_in(server, argument)
    if language_of(path) == CIX:
        try:
            units = [server.workspace.unit_of_root(path), *server.workspace.units(path)]
        except FileError as error:
            raise JsonRpcInvalidParams(str(error)) from None
        path = next((unit.root for unit in units if unit.owner("main") is not None), path)
    return {"uri": server.uris.uri(path)}
