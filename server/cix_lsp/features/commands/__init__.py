"""The server's commands. All work on unsaved text."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcInvalidParams

from cix_lsp.features.commands.emit import emit_assembly, emit_stage
from cix_lsp.features.commands.language import language_of_file
from cix_lsp.features.commands.program import list_programs, program_of, set_program
from cix_lsp.features.commands.run import run_and_show, run_program
from cix_lsp.features.commands.settings import chosen_settings, override_settings
from cix_lsp.features.commands.tests import list_tests
from cix_lsp.features.commands.write_assembly import write_beside_source
from cix_lsp.positions import Json
from cix_lsp.server import CixServer

# Each takes one argument, an object. One that takes a while gives `Steps`.
_COMMANDS: Final[dict[str, Callable[[CixServer, Json], object]]] = {
    "cix.emitAssembly": emit_assembly,
    "cix.emit": emit_stage,
    "cix.writeAssembly": write_beside_source,
    "cix.run": run_program,
    "cix.runAndShow": run_and_show,
    "cix.settings": chosen_settings,
    "cix.override": override_settings,
    "cix.program": program_of,
    "cix.programs": list_programs,
    "cix.setProgram": set_program,
    "cix.tests": list_tests,
    "cix.language": language_of_file,
}


def register(server: CixServer) -> None:
    server.handle(lsp.WORKSPACE_EXECUTE_COMMAND, execute)
    for name, command in _COMMANDS.items():
        server.handle_command(name, command)


def execute(server: CixServer, params: lsp.ExecuteCommandParams) -> object:
    command = server.pygls.protocol.fm.commands.get(params.command)
    if command is None:
        raise JsonRpcInvalidParams(f"there is no command {params.command}")
    if not params.arguments or len(params.arguments) != 1 or not isinstance(params.arguments[0], dict):
        raise JsonRpcInvalidParams(f"{params.command} takes one argument, an object")
    return command(params.arguments[0])
