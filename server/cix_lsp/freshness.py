"""Making sure that an edit is computed from the files as they are now.

Watchers and polling lag behind the disk, which only delays a diagnostic. An edit made from old text damages the file.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from cix.source.steps import Result, Steps
from cix_lsp.errors import RequestFailed
from cix_lsp.server import CixServer

_ATTEMPTS: Final = 3


def from_current_files(server: CixServer, around: list[str], work: Callable[[], Steps[Result]]) -> Steps[Result]:
    """Does the work on what the disk holds now, and again if that changes meanwhile.

    `around` names the files whose programs must be found, even if they are not open.
    """
    catch_up(server, around)
    for _ in range(_ATTEMPTS):
        result = yield from work()
        if not catch_up(server, around):
            return result
    raise RequestFailed("the files keep changing on disk; try again when they have settled")


def catch_up(server: CixServer, around: list[str]) -> bool:
    """Reads the closed files and lists the folders again, all at once. Gives whether anything has changed."""
    has_changed = any([server.reread(server.files.watched_paths()), *server.folders.search_again(around)])
    server.has_changed |= has_changed
    return has_changed
