"""Building between other messages, and reporting why a build failed."""

from __future__ import annotations

from collections.abc import Callable

from cix.driver.errors import BuildError
from cix.driver.inputs import Input
from cix.source.diagnostics import from_input_error
from cix.source.errors import InputError
from cix.source.files import printable
from cix.source.steps import Result, Steps, finish
from cix.workspace.settings import Settings
from cix_lsp.diagnostics import ITEMS_A_STEP
from cix_lsp.positions import Json
from cix_lsp.server import CixServer
from cix_lsp.slices import in_slices


def build_in_slices(
    server: CixServer, path: str, settings: Settings, work: Callable[[Input], Steps[Result]]
) -> Steps[Result]:
    """Checks the input and does the work on it. That never sees an edit: after one, it is begun again."""
    input = server.inputs.open(path, settings)
    if input.unit is None:  # A file of another format cannot tell whether it has changed.
        return finish(work(input))
    begun_for = _state(input)

    def restart_if_edited() -> Steps[Result] | None:
        nonlocal begun_for
        newest = server.inputs.open(path, settings)
        if _state(newest) == begun_for:
            return None
        begun_for = _state(newest)
        return _after_checking(newest, work)

    return (yield from in_slices(_after_checking(input, work), restart_if_edited))


def build_errors(server: CixServer, path: str, error: BuildError | InputError) -> list[Json]:
    found = error.diagnostics if isinstance(error, BuildError) else [from_input_error(path, error)]
    return [{**server.location(each.location), "message": printable(each.message)} for each in found]


def _state(input: Input) -> object:
    return input.builder, None if input.unit is None else input.unit.revision


def _after_checking(input: Input, work: Callable[[Input], Steps[Result]]) -> Steps[Result]:
    while input.unit is not None and not input.unit.check_some(ITEMS_A_STEP):
        yield
    return (yield from work(input))
