"""Ctrl-C, and pauses in long work.

This module is never compiled, and imports next to nothing, since a process starts with it.
"""

import os

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import ClassVar

INTERRUPTED = 130


def exit_on_interrupt() -> None:
    """From now on, Ctrl-C ends the process at once and quietly, except inside `Unwinding`.

    A `KeyboardInterrupt` would not do: one that arrives during an import can be printed, wrapped or lost.
    """
    try:
        import signal

        # A shell's background job ignores Ctrl-C, and must go on doing so.
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, _on_interrupt)
    except KeyboardInterrupt:
        os._exit(INTERRUPTED)


class Unwinding:
    """A `with` block in which Ctrl-C raises `KeyboardInterrupt`, for work that has something to tidy or to say."""

    depth = 0

    def __enter__(self) -> None:
        Unwinding.depth += 1

    def __exit__(self, *exception: object) -> None:
        Unwinding.depth -= 1


class Pausing:
    # While the server runs a job: says whether its slice of time is spent.
    is_due: "ClassVar[Callable[[], bool] | None]" = None
    # While that job runs work in a fiber: suspends the work, if the time has come.
    pause: "ClassVar[Callable[[], None] | None]" = None


class Unbroken:
    """A `with` block that is never suspended, since it leaves shared state half changed on the way."""

    def __enter__(self) -> None:
        self._pause, Pausing.pause = Pausing.pause, None

    def __exit__(self, *exception: object) -> None:
        Pausing.pause = self._pause


def allow_interrupts() -> None:
    """Marks a point where long work may be suspended or given up. Call it about once in a millisecond.

    Entering interpreted code also delivers a pending Ctrl-C, and lets other threads run.
    """
    if Pausing.pause is not None:
        Pausing.pause()


def _on_interrupt(number: int, frame: object) -> None:
    if Unwinding.depth:
        raise KeyboardInterrupt
    os._exit(INTERRUPTED)
