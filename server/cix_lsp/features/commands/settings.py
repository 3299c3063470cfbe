"""`cix.settings` and `cix.override`."""

from __future__ import annotations

from pygls.exceptions import JsonRpcInvalidParams

from cix.driver.errors import BuildError
from cix.driver.inputs import CompiledInput
from cix.source.errors import InputError
from cix_lsp.features.commands.arguments import path_in, settings_in
from cix_lsp.positions import Json
from cix_lsp.server import CixServer


def chosen_settings(server: CixServer, argument: Json) -> Json:
    """What the editor's settings and `cix.toml` come to for a file, and what its project would have by itself."""
    try:
        input = server.inputs.open(path_in(server, argument), settings_in(argument))
    except (BuildError, InputError) as error:
        raise JsonRpcInvalidParams(str(error)) from None
    project = server.workspace.project_settings(input.path)
    return {
        "target": input.platform.name,
        "optimize": int(isinstance(input, CompiledInput) and input.builder.optimizes),
        "root": server.uris.uri(input.path),
        "project": {"target": project.target, "optimize": int(project.optimize is True)},
    }


def override_settings(server: CixServer, argument: Json) -> None:
    """Lays a target and a level over all other settings, for the program with that root."""
    server.workspace.override(path_in(server, argument), settings_in(argument))
    server.has_changed = True
