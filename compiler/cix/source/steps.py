"""Long work as a generator that yields after each small step, so that its caller decides when to pause or give up."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable
from typing import TypeVar

from cix.source.interrupts import allow_interrupts

Piece = TypeVar("Piece")
Result = TypeVar("Result")

Steps = Generator[None, None, Result]


def finish(steps: Steps[Result]) -> Result:
    """Runs the steps to their end and gives the result, for a caller with nothing else to do."""
    try:
        while True:
            next(steps)
            allow_interrupts()
    except StopIteration as end:
        result: Result = end.value
        return result


def map_in_steps(work: Callable[[Piece], Result], pieces: Iterable[Piece]) -> Steps[list[Result]]:
    results: list[Result] = []
    for piece in pieces:
        results.append(work(piece))
        yield
    return results
