"""The handlers. Each module translates one feature, and has a `register(server)`."""

from __future__ import annotations

from cix_lsp.features import commands, documents, hover, navigation, session
from cix_lsp.server import CixServer


def register_features(server: CixServer) -> None:
    for module in (session, documents, hover, navigation, commands):
        module.register(server)
