"""Frees large data a little at a time. This module is never compiled, since it counts references."""

from __future__ import annotations

import gc
import sys
from collections import deque
from typing import Any, Final

from cix.source.interrupts import allow_interrupts
from cix.source.steps import Steps

_BATCH: Final = 200
# Long containers lie near the top, and all else is quickest freed whole.
_MOST_TAKEN_APART: Final = 500


def empty(pieces: list[Any]) -> None:
    """Clears a list, and allows interrupts on the way."""
    while pieces:
        del pieces[-_BATCH:]
        allow_interrupts()


def free_in_steps(garbage: list[object]) -> Steps[None]:
    """Takes apart what only the list refers to, breadth first, and empties each long container in batches."""
    waiting, budget = deque(garbage), _MOST_TAKEN_APART
    garbage.clear()
    while waiting:
        first = waiting.popleft()
        if sys.getrefcount(first) > 2:  # More than the variable and the argument.
            continue
        inner = first if type(first) is list else gc.get_referents(first)
        del first
        if len(inner) > _BATCH:
            while inner:
                del inner[-_BATCH:]
                yield
        elif budget > 0:
            budget -= 1
            waiting.extend(inner)
        del inner
        yield
