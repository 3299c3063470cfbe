"""Asking the client to request a feature again, when its answer was outdated by something other than typing."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from cix.ide.core.snapshot import Snapshot
from cix.source.files import FileError
from cix_lsp.server import CixServer


class Refresher:
    """Sends one feature's refresh request. `basis` gives what its answers for a file rest on, besides the text."""

    def __init__(self, server: CixServer, method: str, capability: str, basis: Callable[[Snapshot], object]) -> None:
        self._server: Final = server
        self._method: Final = method
        self._capability: Final = capability
        self._basis: Final = basis
        # For each file, its version and the basis at the last answer.
        self._answered: Final[dict[str, tuple[int | None, object]]] = {}
        server.after_checking.append(self._refresh_if_outdated)

    def note_answer(self, snapshot: Snapshot) -> None:
        path = snapshot.document.path
        if self._server.supports(self._capability) and path in self._server.files.buffers:
            self._answered[path] = (self._server.files.version(path), self._basis(snapshot))

    def _refresh_if_outdated(self) -> None:
        for path, (version, basis) in list(self._answered.items()):
            if self._server.files.version(path) != version:
                del self._answered[path]  # After an edit the client asks by itself.
            elif self._present_basis(path) != basis:
                self._answered.clear()
                self._server.pygls.ask(self._method)
                return

    def _present_basis(self, path: str) -> object:
        try:
            return self._basis(Snapshot(self._server.workspace, path))
        except FileError:
            return None
