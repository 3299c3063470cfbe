"""Reads a command's argument, which the protocol leaves unchecked."""

from __future__ import annotations

from typing import TypeVar

from pygls.exceptions import JsonRpcInvalidParams

from cix.semantics.platform import PLATFORMS
from cix.workspace.settings import Settings
from cix_lsp.positions import Json
from cix_lsp.server import CixServer

Value = TypeVar("Value")


def path_in(server: CixServer, argument: Json) -> str:
    uri = field(argument, "uri", str)
    if uri is None:
        raise JsonRpcInvalidParams("the argument needs a `uri`")
    return server.uris.path(uri)


def settings_in(argument: Json) -> Settings:
    target, level = field(argument, "target", str) or None, argument.get("optimize")
    if target is not None and target not in PLATFORMS:
        raise JsonRpcInvalidParams(f"`target` must be one of {', '.join(PLATFORMS)}")
    if level not in (None, 0, 1):
        raise JsonRpcInvalidParams("`optimize` must be true or false, or 1 or 0")
    return Settings(target, optimize=None if level is None else level == 1, checked=field(argument, "checked", bool))


def field(argument: Json, name: str, kind: type[Value]) -> Value | None:
    value = argument.get(name)
    if value is not None and not isinstance(value, kind):
        raise JsonRpcInvalidParams(f"`{name}` has the wrong type")
    return value
