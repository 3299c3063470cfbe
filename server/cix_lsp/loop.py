"""The main loop. Messages always go first; the work queue gets a slice of time whenever none is waiting.

There is one thread of work, so no feature needs a lock, and a burst of edits is checked once.
"""

from __future__ import annotations

import gc
from typing import Final

from cix_lsp.diagnostics import Ledger
from cix_lsp.server import CixServer
from cix_lsp.watching import Watcher

_GARBAGE_WORTH_COLLECTING: Final = 700
_GARBAGE_TOO_SLOW_TO_COLLECT: Final = 30_000


def serve(server: CixServer) -> int:
    """Runs until the client goes away, and gives the exit status. At `exit`, pygls raises `SystemExit` instead."""
    connection, inbox, queue = server.connection, server.inbox, server.queue
    ledger, watcher = Ledger(server), Watcher(server)
    while not (connection.is_closed or watcher.editor_has_died()):
        is_idle = queue.is_empty() and (inbox.is_shut_down or not server.has_changed)
        if is_idle:
            _collect_garbage()
        inbox.receive(connection.take(watcher.seconds_to_next_look() if is_idle else 0.0))
        if server.has_changed and not inbox.is_shut_down:
            server.has_changed = False
            ledger.refresh()
        else:
            watcher.look_if_due()
            queue.run_slice()
    return 0 if inbox.is_shut_down else 1


def _collect_garbage() -> None:
    """Looks only at what is new, then freezes it. Left to itself, the collector walks every tree in mid-keystroke."""
    young = gc.get_count()[0]
    if young > _GARBAGE_WORTH_COLLECTING:
        # So many new objects are a file that was just loaded, and the compiler's data holds no garbage cycles.
        if young < _GARBAGE_TOO_SLOW_TO_COLLECT:
            gc.collect()
        gc.freeze()
