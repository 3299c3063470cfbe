"""Ctrl-C. This module is never compiled, and imports next to nothing, since a process starts with it."""

import os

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


def allow_interrupts() -> None:
    """Entering interpreted code delivers a pending Ctrl-C and lets other threads run."""


def _on_interrupt(number: int, frame: object) -> None:
    if Unwinding.depth:
        raise KeyboardInterrupt
    os._exit(INTERRUPTED)
