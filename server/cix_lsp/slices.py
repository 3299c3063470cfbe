"""Grouping small steps into slices of time, between which messages are let in."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Final

from cix.source.steps import Result, Steps

# Small work ends within the first stretch, and so answers for exactly the text that was asked about.
_UNBROKEN_SECONDS: Final = 0.025
_SLICE_SECONDS: Final = 0.003


def in_slices(steps: Steps[Result], after_pause: Callable[[], Steps[Result] | None]) -> Steps[Result]:
    """If an edit has outdated the work, `after_pause` raises, or gives the steps to take instead."""
    pause_at = time.monotonic() + _UNBROKEN_SECONDS
    while True:
        try:
            next(steps)
        except StopIteration as end:
            result: Result = end.value
            return result
        if time.monotonic() >= pause_at:
            yield
            steps = after_pause() or steps
            pause_at = time.monotonic() + _SLICE_SECONDS
