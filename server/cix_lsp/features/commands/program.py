"""The commands about the programs that hold a file: `cix.program`, `cix.programs` and `cix.setProgram`."""

from __future__ import annotations

from pygls.exceptions import JsonRpcInvalidParams

from cix.source.files import FileError
from cix.source.languages import CIX, language_of
from cix.source.steps import Steps
from cix_lsp.features.commands.arguments import field, path_in
from cix_lsp.positions import Json
from cix_lsp.server import CixServer


def program_of(server: CixServer, argument: Json) -> Json:
    """The file to run for a file: itself, unless it has no `main` and is included in a program that has one."""
    path, workspace = path_in(server, argument), server.workspace
    if language_of(path) == CIX:
        try:
            for root in [path, workspace.unit(path).root, *workspace.possible_roots(path)]:
                unit = workspace.unit_of_root(root)
                if unit.document(path) is not None and unit.owner("main") is not None:
                    return {"uri": server.uris.uri(root)}
        except FileError as error:
            raise JsonRpcInvalidParams(str(error)) from None
    return {"uri": server.uris.uri(path)}


def list_programs(server: CixServer, argument: Json) -> Steps[Json]:
    """The programs that hold a file, and the one in which it is viewed."""
    path = _source_in(server, argument)
    roots: list[str] = []
    for root in server.workspace.possible_roots(path):
        if _holds(server, root, path):
            roots.append(root)
        yield
    return {"programs": [server.uris.uri(root) for root in roots or [path]], "current": _current(server, path)}


def set_program(server: CixServer, argument: Json) -> Json:
    """Chooses the program in which a file is viewed. With none, that is the first again."""
    path, uri = _source_in(server, argument), field(argument, "program", str)
    root = None if uri is None else server.uris.path(uri)
    if root is not None:
        is_included = root in server.workspace.possible_roots(path) and _holds(server, root, path)
        if not is_included and server.uris.uri(root) != _current(server, path):
            raise JsonRpcInvalidParams(f"{uri} is not the root of a program that holds this file")
    server.workspace.choose_root(path, root)
    server.has_changed = True
    return {"current": _current(server, path)}


def _holds(server: CixServer, root: str, path: str) -> bool:
    server.has_changed = True  # A visit ends the one before, which may be the ledger's.
    try:
        return server.workspace.visit(root).document(path) is not None
    except FileError:
        return False


def _source_in(server: CixServer, argument: Json) -> str:
    path = path_in(server, argument)
    if server.language(path) != CIX:
        raise JsonRpcInvalidParams("only Cix source is part of a program")
    return path


def _current(server: CixServer, path: str) -> str:
    try:
        return server.uris.uri(server.workspace.unit(path).root)
    except FileError as error:
        raise JsonRpcInvalidParams(str(error)) from None
