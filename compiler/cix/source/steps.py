"""Long work as a generator that yields after each small step, so that its caller decides when to pause or give up."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Iterator
from typing import Final, TypeVar

from cix.source.interrupts import Pausing, allow_interrupts

Piece = TypeVar("Piece")
Result = TypeVar("Result")

Steps = Generator[None, None, Result]

_PIECES_BETWEEN_INTERRUPTS: Final = 32
_PIECES_FILLED_AT_ONCE: Final = 1 << 19


def finish(steps: Steps[Result]) -> Result:
    """Runs the steps to their end and gives the result, for a caller with nothing else to do."""
    try:
        while True:
            next(steps)
            allow_interrupts()
    except StopIteration as end:
        result: Result = end.value
        return result


def allow_pause() -> None:
    """Lets a fiber be suspended, like `allow_interrupts`, but delivers no Ctrl-C."""
    if Pausing.pause is not None:
        allow_interrupts()


def paced(pieces: Iterable[Piece]) -> Iterator[Piece]:
    """Gives the pieces, and allows interrupts between them: for a loop over a whole program that is no generator."""
    count = 0
    for piece in pieces:
        yield piece
        count += 1
        if count == _PIECES_BETWEEN_INTERRUPTS:
            count = 0
            allow_interrupts()


def filled(piece: Piece, count: int) -> list[Piece]:
    """Makes a list of so many of one piece, and allows pauses on the way: fresh memory is slow to touch."""
    pieces = [piece] * min(count, _PIECES_FILLED_AT_ONCE)
    while len(pieces) < count:
        allow_pause()
        pieces += [piece] * min(count - len(pieces), _PIECES_FILLED_AT_ONCE)
    return pieces


def map_in_steps(work: Callable[[Piece], Result], pieces: Iterable[Piece]) -> Steps[list[Result]]:
    results: list[Result] = []
    for piece in pieces:
        results.append(work(piece))
        yield
    return results
