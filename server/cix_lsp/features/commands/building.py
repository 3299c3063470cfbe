"""Building between other messages, and reporting why a build failed."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from cix.driver.errors import BuildError
from cix.driver.inputs import Input, SourceInput
from cix.source.diagnostics import from_input_error
from cix.source.errors import InputError
from cix.source.fibers import in_fiber
from cix.source.files import printable
from cix.source.steps import Result, Steps, finish
from cix.workspace.settings import Settings
from cix_lsp.pacing import check_in_steps, loading, restarting
from cix_lsp.positions import Json
from cix_lsp.server import CixServer


def build_in_slices(
    server: CixServer, path: str, settings: Settings, work: Callable[[Input], Steps[Result]]
) -> Steps[Result]:
    """Checks the input and does the work on it, beginning again after an edit, so that the work never sees one."""
    newest = partial(server.inputs.open, path, settings)
    input = yield from loading(server, newest)
    if not isinstance(input, SourceInput):  # A file of another format cannot tell whether it has changed.
        return finish(work(input))
    server.queue.lengthen_slice()
    return (yield from restarting(server, lambda: _state(newest()), lambda: _after_checking(newest(), work)))


def build_errors(server: CixServer, path: str, error: BuildError | InputError) -> list[Json]:
    found = error.diagnostics if isinstance(error, BuildError) else [from_input_error(path, error)]
    return [{**server.location(each.location), "message": printable(each.message)} for each in found]


def _state(input: Input) -> object:
    return (input.builder, input.unit.revision) if isinstance(input, SourceInput) else None


def _after_checking(input: Input, work: Callable[[Input], Steps[Result]]) -> Steps[Result]:
    if isinstance(input, SourceInput):
        yield from check_in_steps(input.unit)
    return (yield from in_fiber(lambda: finish(work(input))))
