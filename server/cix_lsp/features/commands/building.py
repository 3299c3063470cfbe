"""Building between other messages, and reporting why a build failed."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Generator
from typing import Final, TypeVar

from cix.driver.errors import BuildError
from cix.driver.inputs import Input
from cix.source.diagnostics import from_input_error
from cix.source.errors import InputError
from cix.source.files import printable
from cix.workspace.settings import Settings
from cix_lsp.diagnostics import ITEMS_A_STEP
from cix_lsp.positions import Json
from cix_lsp.server import CixServer

# A small build ends within the first stretch, and so answers for exactly the text that was asked about.
_UNBROKEN_SECONDS: Final = 0.025
_SLICE_SECONDS: Final = 0.003

Result = TypeVar("Result")


def in_slices(
    server: CixServer, path: str, settings: Settings, work: Callable[[Input], Generator[None, None, Result]]
) -> Generator[None, None, Result]:
    """Checks the input and does the work on it. That never sees an edit: after one, it is begun again."""
    input = server.inputs.open(path, settings)
    # A file of another format cannot tell whether it has changed.
    pause_at = math.inf if input.unit is None else time.monotonic() + _UNBROKEN_SECONDS
    begun_for, steps = _state(input), _after_checking(input, work)
    while True:
        try:
            next(steps)
        except StopIteration as end:
            result: Result = end.value
            return result
        if time.monotonic() >= pause_at:
            yield
            input = server.inputs.open(path, settings)
            if _state(input) != begun_for:
                begun_for, steps = _state(input), _after_checking(input, work)
            pause_at = time.monotonic() + _SLICE_SECONDS


def build_errors(server: CixServer, path: str, error: BuildError | InputError) -> list[Json]:
    found = error.diagnostics if isinstance(error, BuildError) else [from_input_error(path, error)]
    return [{**server.location(each.location), "message": printable(each.message)} for each in found]


def _state(input: Input) -> object:
    return input.builder, None if input.unit is None else input.unit.revision


def _after_checking(
    input: Input, work: Callable[[Input], Generator[None, None, Result]]
) -> Generator[None, None, Result]:
    while input.unit is not None and not input.unit.check_some(ITEMS_A_STEP):
        yield
    return (yield from work(input))
