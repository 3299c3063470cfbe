"""Noticing what no message tells of: changes on disk, and the end of the editor's process.

Not every client watches files for us: Neovim on Linux does not. The system tells of changes in the folders that were
searched. Only the few files elsewhere are polled, and the folders for which the system has no watch to give.
"""

from __future__ import annotations

import os
import time
from collections.abc import Iterator
from typing import Final

from cix.source.steps import Steps
from cix.workspace.discovery import is_source_name
from cix_lsp.disk_events import DiskEvents, Tree
from cix_lsp.processes import is_running
from cix_lsp.server import CixServer
from cix_lsp.work_queue import Job, Priority

# Matches source files, whatever the case of their ending.
SOURCE_GLOB: Final = "**/*.[cC][iI][xX]"

_POLL_SECONDS: Final = 0.5
# Polling may take one part in this many of the time.
_POLL_SHARE: Final = 50
# A network drive may take a watch and then report nothing, so every so many polls cover all files.
_POLLS_A_SWEEP: Final = 40


class Watcher:
    def __init__(self, server: CixServer) -> None:
        self._server: Final = server
        self._events: Final = DiskEvents(self._matters, server.connection.wake)
        self._next_poll = time.monotonic() + _POLL_SECONDS
        self._polls = 0
        self._editor_seen = 0.0
        self._polling: Job | None = None
        self._catching_up: Job | None = None

    def editor_has_died(self) -> bool:
        editor = self._server.editor_process
        if editor is None or time.monotonic() < self._editor_seen + _POLL_SECONDS / 2:
            return False
        self._editor_seen = time.monotonic()
        return not is_running(editor)

    def seconds_to_next_look(self) -> float:
        return min(self._next_poll, self._events.burst_end() or self._next_poll) - time.monotonic()

    def look_if_due(self) -> None:
        """Queues the taking in of a burst of events that is over, and a poll, unless the last is under way."""
        now, burst_end = time.monotonic(), self._events.burst_end()
        if burst_end is not None and now >= burst_end and _is_over(self._catching_up):
            self._catching_up = self._server.queue.add(self._catch_up(self._events.take()), Priority.FOREGROUND)
        if now >= self._next_poll and _is_over(self._polling):
            self._next_poll = now + _POLL_SECONDS
            self._polling = self._server.queue.add(self._poll(), Priority.IDLE)

    def _matters(self, path: str) -> bool:
        return is_source_name(os.path.basename(path)) or self._server.files.is_watched(path)

    def _catch_up(self, paths: set[str]) -> Steps[None]:
        """Takes in a burst as one change. The folders are listed again only if more than a source's text may be new."""
        server, folders = self._server, self._server.folders
        near = [path for path in paths if folders.is_listed(path) or folders.is_listed(os.path.dirname(path))]
        if not all(folders.still_has(path) for path in near):
            for has_changed in folders.find_changes():
                server.has_changed |= has_changed
                yield
        server.reread([path for path in paths if server.files.is_watched(path)])

    def _poll(self) -> Steps[None]:
        started = time.monotonic()
        for has_changed in self._find_unreported_changes():
            self._server.has_changed |= has_changed
            self._next_poll += (time.monotonic() - started) * _POLL_SHARE
            yield
            started = time.monotonic()

    def _find_unreported_changes(self) -> Iterator[bool]:
        folders = self._server.folders
        trees = {Tree(top, is_deep, _inode(top)): listing for (top, is_deep), listing in folders.searches().items()}
        # Past the limit of a search, a tree could use up all the watches that the user has.
        self._events.observe(frozenset([tree for tree in trees if tree.inode >= 0 and not trees[tree].cut_short]))
        self._polls += 1
        if self._polls % _POLLS_A_SWEEP == 0:
            return folders.find_changes()
        return folders.find_changes([trees[tree] for tree in self._events.observed if tree in trees])


def _is_over(job: Job | None) -> bool:
    return job is None or job.has_ended


def _inode(folder: str) -> int:
    try:
        return os.stat(folder).st_ino
    except (OSError, ValueError):
        return -1
