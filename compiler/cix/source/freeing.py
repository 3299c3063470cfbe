"""Frees large data a little at a time. This module is never compiled, since it counts references."""

from __future__ import annotations

import gc
import sys
from typing import Any, Final

from cix.source.interrupts import allow_interrupts
from cix.source.steps import Steps

_BATCH: Final = 200


def empty(pieces: list[Any]) -> None:
    """Clears a list, and allows interrupts on the way."""
    while pieces:
        del pieces[-_BATCH:]
        allow_interrupts()


def free_in_steps(garbage: list[object]) -> Steps[None]:
    """Takes apart whatever only the list refers to, down to the long containers, which it empties in batches."""
    while garbage:
        if sys.getrefcount(garbage[-1]) > 2:  # The list, and the argument.
            garbage.pop()
            continue
        last = garbage.pop()
        inner = last if type(last) is list else gc.get_referents(last)
        del last
        is_long = len(inner) > _BATCH
        while is_long and inner:
            del inner[-_BATCH:]
            yield
        garbage += inner
        del inner
        yield
