"""Polling for what no message tells of: changes on disk, and the end of the editor's process.

Not every client watches files for us: Neovim on Linux does not.
"""

from __future__ import annotations

import time
from typing import Final

from cix.source.steps import Steps
from cix_lsp.processes import is_running
from cix_lsp.server import CixServer
from cix_lsp.work_queue import Job, Priority

_POLL_SECONDS: Final = 1.0
# Looking at the disk may take one part in this many of the time.
_POLL_SHARE: Final = 50


class Watcher:
    def __init__(self, server: CixServer) -> None:
        self._server: Final = server
        self._next_look = time.monotonic() + _POLL_SECONDS
        self._editor_seen = 0.0
        self._looking: Job | None = None

    def editor_has_died(self) -> bool:
        editor = self._server.editor_process
        if editor is None or time.monotonic() < self._editor_seen + _POLL_SECONDS / 2:
            return False
        self._editor_seen = time.monotonic()
        return not is_running(editor)

    def seconds_to_next_look(self) -> float:
        return self._next_look - time.monotonic()

    def look_if_due(self) -> None:
        """Queues a comparison of the disk with what was read from it, unless one is under way."""
        if time.monotonic() >= self._next_look and (self._looking is None or self._looking.has_ended):
            self._next_look = time.monotonic() + _POLL_SECONDS
            self._looking = self._server.queue.add(self._look(), Priority.IDLE)

    def _look(self) -> Steps[None]:
        started = time.monotonic()
        for has_changed in self._server.folders.find_changes():
            self._server.has_changed |= has_changed
            self._next_look += (time.monotonic() - started) * _POLL_SHARE
            yield
            started = time.monotonic()
