"""The handlers. Each module translates one feature, and has a `register(server)`."""

from __future__ import annotations

from cix_lsp.features import (
    assembly,
    calls,
    code_actions,
    commands,
    completion,
    disk_notice,
    documents,
    formatting,
    hover,
    inlay_hints,
    inline_values,
    lenses,
    navigation,
    rename,
    semantic_tokens,
    session,
    settings_file,
    signature_help,
    structure,
    symbols,
)
from cix_lsp.server import CixServer


def register_features(server: CixServer) -> None:
    for module in (
        session,
        documents,
        disk_notice,
        hover,
        navigation,
        calls,
        symbols,
        structure,
        rename,
        formatting,
        lenses,
        assembly,
        settings_file,
        commands,
        code_actions,
        completion,
        signature_help,
        semantic_tokens,
        inlay_hints,
        inline_values,
    ):
        module.register(server)
