"""The main loop. Messages always go first; everything else runs in short steps when none is waiting.

There is one thread of work, so no feature needs a lock, and a burst of edits is checked once.
"""

from __future__ import annotations

import gc
import logging
import time
from collections.abc import Iterator
from typing import Final

from cix_lsp.diagnostics import Ledger
from cix_lsp.processes import is_running
from cix_lsp.server import CixServer

_POLL_SECONDS: Final = 1.0
# Looking at the disk may take one part in this many of the time.
_POLL_SHARE: Final = 50
_GARBAGE_WORTH_COLLECTING: Final = 700
_GARBAGE_TOO_SLOW_TO_COLLECT: Final = 30_000

logger = logging.getLogger(__name__)


def serve(server: CixServer) -> int:
    """Runs until the client says `exit` or goes away, and gives the exit status."""
    connection, router, replies = server.connection, server.router, server.replies
    chores = _Chores(server)
    while not (connection.is_closed or chores.editor_has_died()):
        if chores.is_busy() or replies.pending:
            router.receive(connection.take(0.0))
        else:
            _collect_garbage()
            router.receive(connection.take(chores.next_look - time.monotonic()))
        if router.exit_status is not None:
            return router.exit_status
        chores.step()
        replies.resume_pending()
    return 0 if router.is_shut_down else 1


class _Chores:
    """Keeping the diagnostics true and, when they are, looking at the disk."""

    def __init__(self, server: CixServer) -> None:
        self.next_look = time.monotonic() + _POLL_SECONDS
        self._editor_seen = 0.0
        self._server: Final = server
        self._ledger: Final = Ledger(server)
        self._checking: Iterator[None] | None = None
        self._looking: Iterator[None] | None = None

    def is_busy(self) -> bool:
        return self._server.has_changed or self._checking is not None or self._looking is not None

    def editor_has_died(self) -> bool:
        editor = self._server.editor_process
        if editor is None or time.monotonic() < self._editor_seen + _POLL_SECONDS / 2:
            return False
        self._editor_seen = time.monotonic()
        return not is_running(editor)

    def step(self) -> None:
        if self._server.has_changed:
            self._server.has_changed = False
            self._checking = self._ledger.refresh()
        if self._server.router.is_shut_down:
            self._checking = None
        if self._checking is not None:
            self._checking = _advance(self._checking)
        elif self._looking is not None:
            self._looking = _advance(self._looking)
        elif time.monotonic() >= self.next_look:
            self.next_look = time.monotonic() + _POLL_SECONDS
            self._looking = self._look_around()

    def _look_around(self) -> Iterator[None]:
        """Not every client watches files for us: Neovim on Linux does not."""
        started = time.monotonic()
        for has_changed in self._server.folders.find_changes():
            self._server.has_changed |= has_changed
            self.next_look += (time.monotonic() - started) * _POLL_SHARE
            yield
            started = time.monotonic()


def _advance(steps: Iterator[None]) -> Iterator[None] | None:
    try:
        next(steps)
        return steps
    except StopIteration:
        return None
    except Exception:
        logger.exception("background work failed")
        return None


def _collect_garbage() -> None:
    """Looks only at what is new, then freezes it. Left to itself, the collector walks every tree in mid-keystroke."""
    young = gc.get_count()[0]
    if young > _GARBAGE_WORTH_COLLECTING:
        # So many new objects are a file that was just loaded, and the compiler's data holds no garbage cycles.
        if young < _GARBAGE_TOO_SLOW_TO_COLLECT:
            gc.collect()
        gc.freeze()
