"""Hearing from the system of changes on disk, through watchdog.

Importing it and setting up a tree's watches take time, so a thread does both. No thread touches the workspace.
"""

from __future__ import annotations

import logging
import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import TYPE_CHECKING, Final, NamedTuple

if TYPE_CHECKING:
    from watchdog.events import FileSystemEvent
    from watchdog.observers.api import ObservedWatch

# A burst ends after so long a silence, and is cut off after the longer time.
_QUIET_SECONDS: Final = 0.05
_LONGEST_BURST_SECONDS: Final = 0.4
# watchdog's others poll the disk, or hold every file open.
_GOOD_OBSERVERS: Final = ("InotifyObserver", "FSEventsObserver", "WindowsApiObserver")

logger = logging.getLogger(__name__)


class Tree(NamedTuple):
    folder: str
    is_recursive: bool
    # A watch follows the folder, and not its name.
    inode: int


class DiskEvents:
    """Gathers the paths of events into bursts. `matters` and `wake` are called from other threads."""

    def __init__(self, matters: Callable[[str], bool], wake: Callable[[], None]) -> None:
        self._matters: Final = matters
        self._wake: Final = wake
        # The trees whose events arrive. Any other must be polled.
        self.observed = frozenset[Tree]()
        self._wanted: frozenset[Tree] | None = None
        self._requests: Final[SimpleQueue[frozenset[Tree]]] = SimpleQueue()
        self._lock: Final = threading.Lock()
        self._paths: set[str] = set()
        self._began = self._last = 0.0

    def observe(self, trees: frozenset[Tree]) -> None:
        """Asks for the events of just these trees. The start of a watch counts as an event at its folder."""
        if self._wanted is None and trees:
            threading.Thread(target=self._keep_watches, name="watches", daemon=True).start()
        if trees != (self._wanted or frozenset()):
            self._wanted = trees
            self._requests.put(trees)

    def burst_end(self) -> float | None:
        """Gives the time on the monotonic clock at which the burst in hand is over, if there is one."""
        return min(self._last + _QUIET_SECONDS, self._began + _LONGEST_BURST_SECONDS) if self._paths else None

    def take(self) -> set[str]:
        with self._lock:
            paths, self._paths = self._paths, set()
        return paths

    def dispatch(self, event: FileSystemEvent) -> None:
        """Takes an event, as watchdog's handlers do."""
        for path in (os.fsdecode(event.src_path), os.fsdecode(event.dest_path)):
            if path and (event.is_directory or self._matters(path)):
                self._add(path)
        if event.is_directory and event.event_type == "deleted":  # Its watch has ended, if it had one.
            with self._lock:
                self.observed -= {tree for tree in self.observed if tree.folder == event.src_path}

    def _add(self, path: str) -> None:
        with self._lock:
            self._last = time.monotonic()
            if not self._paths:
                self._began = self._last
                self._wake()
            self._paths.add(path)

    def _keep_watches(self) -> None:
        from watchdog import events
        from watchdog.observers import Observer

        observer = Observer()
        if type(observer).__name__ not in _GOOD_OBSERVERS:
            return
        observer.start()
        kinds: list[type[FileSystemEvent]] = [
            *(events.FileCreatedEvent, events.FileDeletedEvent, events.FileMovedEvent),
            *(events.DirCreatedEvent, events.DirDeletedEvent, events.DirMovedEvent),
            *(events.FileModifiedEvent, events.FileAttribEvent, events.EventsLostEvent),
        ]
        watches: dict[Tree, ObservedWatch] = {}
        while True:
            trees = self._requests.get()
            with self._lock:
                self.observed &= trees
            for tree in watches.keys() - self.observed:
                with suppress(KeyError):
                    observer.unschedule(watches.pop(tree))
            for tree in trees - watches.keys():
                try:
                    watches[tree] = observer.schedule(
                        self,  # type: ignore[arg-type]  # Its base class would have to be imported at start-up.
                        tree.folder,
                        recursive=tree.is_recursive,
                        event_filter=kinds,
                    )
                except OSError as error:
                    logger.warning("cannot watch %s, so it is polled: %s", tree.folder, error)
                else:
                    with self._lock:
                        self.observed |= {tree}
                    self._add(tree.folder)
