"""The ways in which a debugger moves through a run, and how a move can end."""

from __future__ import annotations

from enum import Enum
from typing import Final

from cix.execution.backtraces import Failure


class Move(Enum):
    # From the start of the run to the first statement.
    ENTRY = "entry"
    CONTINUE = "continue"
    OVER = "over"
    IN = "in"
    OUT = "out"
    BACK = "back"
    # Back to the previous line that ran, in whichever call.
    BACK_IN = "back in"
    REVERSE = "reverse"


class Reason(Enum):
    ENTRY = "entry"
    STEP = "step"
    PAUSE = "pause"
    BREAKPOINT = "breakpoint"
    FUNCTION_BREAKPOINT = "function breakpoint"
    INSTRUCTION_BREAKPOINT = "instruction breakpoint"
    DATA_BREAKPOINT = "data breakpoint"
    # A run-time error or a failed check. Moving forwards from here gives EXITED.
    EXCEPTION = "exception"
    # The program has ended. It can still be run backwards.
    EXITED = "exited"
    # Going backwards has come to the first statement.
    START = "start"
    # Just before the write that was looked for.
    LAST_WRITE = "last write"
    # There is no such write, and the run is where it was.
    NO_WRITE = "no write"


class Stopped:
    """The end of a move. `description` is a line for the user, where the reason does not say it all."""

    def __init__(self, reason: Reason, description: str = "", site: int = 0) -> None:
        self.reason: Final = reason
        self.description: Final = description
        # Which of the sites at the pc is on top. The inlined calls inside it are yet to be stepped into.
        self.site: Final = site
        # The `id` of each breakpoint that was hit.
        self.breakpoints: list[int] = []
        # For EXCEPTION, and for EXITED after one.
        self.failure: Failure | None = None
        # For EXITED.
        self.exit_code = 0


class DebugError(Exception):
    """A request that the debugger cannot meet. The message tells the user why."""

    def __init__(self, message: str) -> None:
        super().__init__(message)
        self.message: Final = message
