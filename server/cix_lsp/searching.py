"""Requests about a name that may reach into many programs. They pause for other requests, and show their progress."""

from __future__ import annotations

import itertools
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Final

from lsprotocol import types as lsp

from cix.ide.core.snapshot import Cursor, Snapshot
from cix.ide.navigation.references import Report
from cix.source.steps import Result, Steps
from cix_lsp.pacing import on_asked_text
from cix_lsp.progress import Progress
from cix_lsp.server import CixServer

# A quicker search asks for no progress bar, which would only flicker.
_QUIET_SECONDS: Final = 0.1
_numbers: Final = itertools.count()


def searching(
    server: CixServer,
    uri: str,
    position: lsp.Position,
    work: Callable[[Snapshot, Cursor, Report], Steps[Result]],
    report: Report,
) -> Steps[Result]:
    """Does a search at a position, and then frees the units that it has made for other configurations."""

    def begin(snapshot: Snapshot) -> Steps[Result]:
        return work(snapshot, server.cursor(snapshot, position), report)

    try:
        return (yield from on_asked_text(server, uri, begin))
    finally:
        server.workspace.free_spare_units()


@contextmanager
def shown_progress(server: CixServer, title: str, token: lsp.ProgressToken | None) -> Iterator[Report]:
    """Shows a request's progress, under the token that the client gave for it, if it gave any."""
    progress = Progress(server, f"cix-search-{next(_numbers)}" if token is None else token, title)
    if token is not None:
        progress.begin()
    try:
        yield partial(_report, progress, time.monotonic() + (_QUIET_SECONDS if token is None else 0.0))
    finally:
        progress.end()


def _report(progress: Progress, start: float, done: int, total: int) -> None:
    if time.monotonic() >= start:
        progress.report(done, total)
