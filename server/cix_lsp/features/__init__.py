"""The handlers. Each module translates one feature, and has a `register(server)`."""

from __future__ import annotations

from cix_lsp.features import (
    assembly_files,
    code_actions,
    commands,
    completion,
    documents,
    hover,
    navigation,
    session,
    signature_help,
)
from cix_lsp.server import CixServer


def register_features(server: CixServer) -> None:
    for module in (
        session,
        documents,
        hover,
        navigation,
        commands,
        assembly_files,
        code_actions,
        completion,
        signature_help,
    ):
        module.register(server)
