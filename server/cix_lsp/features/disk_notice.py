"""`cix/didChangeOnDisk`, for a live view in an editor that does not watch files itself."""

from __future__ import annotations

from cix_lsp.encoded import record
from cix_lsp.server import CixServer


def register(server: CixServer) -> None:
    told = 0

    def tell() -> None:
        nonlocal told
        experimental = server.supports("experimental")
        is_wanted = isinstance(experimental, dict) and experimental.get("didChangeOnDisk") is True
        if is_wanted and told != server.workspace.disk_changes:
            told = server.workspace.disk_changes
            server.outbox.notify("cix/didChangeOnDisk", record({}))

    server.after_checking.append(tell)
