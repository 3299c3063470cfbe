"""Keeping a long request true to the text, which may be edited whenever the work queue pauses the request."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from lsprotocol import types as lsp

from cix.ide.core.snapshot import Snapshot
from cix.source.fibers import in_fiber
from cix.source.steps import Result, Steps
from cix.workspace.unit import Unit
from cix_lsp.errors import ContentModified
from cix_lsp.server import CixServer


def unless_changed(server: CixServer, state: Callable[[], object], steps: Steps[Result]) -> Steps[Result]:
    """Takes the steps, but raises `ContentModified` if `state` gives another value after a pause than at the start."""
    begun_for = state()
    while True:
        try:
            next(steps)
        except StopIteration as end:
            result: Result = end.value
            return result
        if server.queue.is_slice_spent():
            try:
                yield
                if state() != begun_for:
                    raise ContentModified
            except BaseException:
                steps.close()  # Only here, where they are paused: compiled steps that have ended cannot be closed.
                raise


def restarting(server: CixServer, state: Callable[[], object], begin: Callable[[], Steps[Result]]) -> Steps[Result]:
    """Does the work, and begins it again whenever `state` has changed during a pause. Caches make that cheap."""
    while True:
        try:
            return (yield from unless_changed(server, state, begin()))
        except ContentModified:
            continue


def loading(server: CixServer, load: Callable[[], Result]) -> Steps[Result]:
    """Does work that may have to make a program's unit, and begins it again after any change."""
    return restarting(server, lambda: server.workspace.generation, partial(in_fiber, load))


def on_newest_snapshot(
    server: CixServer, document: lsp.TextDocumentIdentifier, work: Callable[[Snapshot], Steps[Result]]
) -> Steps[Result]:
    """Does work that keeps a snapshot across its steps, and begins it again after an edit of the program."""
    return restarting(
        server, lambda: _revisions([server.snapshot(document).unit]), lambda: work(server.snapshot(document))
    )


def on_asked_text(server: CixServer, uri: str, work: Callable[[Snapshot], Steps[Result]]) -> Steps[Result]:
    """Does work that may look into any program, and begins it again after any change.

    An edit of the file itself fails it, since the request's positions then mean something else.
    """
    path = server.uris.path(uri)
    steps = restarting(server, lambda: server.workspace.generation, lambda: work(Snapshot(server.workspace, path)))
    return unless_changed(server, partial(server.files.version, path), steps)


def check_newest(server: CixServer, units: Callable[[], list[Unit]]) -> Steps[None]:
    """Checks every body of the units, asking for them again after each pause."""
    return restarting(server, lambda: _revisions(units()), partial(_check_all, units))


def check_in_steps(unit: Unit, path: str | None = None) -> Steps[None]:
    """Checks and analyses the bodies of one file of the unit, or of all, yielding after each.

    The unit must not change meanwhile.
    """
    while not unit.analyse_some(1, path):
        yield


def _check_all(units: Callable[[], list[Unit]]) -> Steps[None]:
    for unit in units():
        yield from check_in_steps(unit)


def _revisions(units: list[Unit]) -> object:
    return [(unit, unit.revision) for unit in units]
