"""A way out of compiled loops. This module is never compiled."""


def allow_interrupts() -> None:
    """Entering interpreted code delivers a pending Ctrl-C and lets other threads run."""
