"""`cix.settings`."""

from __future__ import annotations

from pygls.exceptions import JsonRpcInvalidParams

from cix.driver.errors import BuildError
from cix.driver.inputs import CompiledInput
from cix.source.errors import InputError
from cix_lsp.features.commands.arguments import path_in, settings_in
from cix_lsp.positions import Json
from cix_lsp.server import CixServer


def chosen_settings(server: CixServer, argument: Json) -> Json:
    """What the editor's settings and `cix.toml` come to for a file."""
    try:
        input = server.inputs.open(path_in(server, argument), settings_in(argument))
    except (BuildError, InputError) as error:
        raise JsonRpcInvalidParams(str(error)) from None
    return {
        "target": input.platform.name,
        "optimize": int(isinstance(input, CompiledInput) and input.builder.optimizes),
    }
