"""The kinds of breakpoint, as the user asks for them and as the debugger has placed them."""

from __future__ import annotations

from typing import Final

from cix.execution.debugger.watched import Watched
from cix.source.locations import Location


class Breakpoint:
    """Where a run stops, or logs a message. Setting it fills in `id`, `location` and `problem`.

    `condition` is a Cix expression. `hit_condition` is `N`, `== N`, `>= N`, `> N`, `<= N`, `< N` or `% N`, where hits
    count from the start of the run. With a `log_message`, in which `{...}` holds an expression, it never stops.
    """

    def __init__(self, condition: str = "", hit_condition: str = "", log_message: str = "") -> None:
        self.condition: Final = condition.strip()
        self.hit_condition: Final = hit_condition.strip()
        self.log_message: Final = log_message
        self.id = 0
        self.location: Location | None = None
        # Why it can never be hit. Empty if it is in place.
        self.problem = ""


class LineBreakpoint(Breakpoint):
    """Lines count from 0."""

    def __init__(self, line: int, condition: str = "", hit_condition: str = "", log_message: str = "") -> None:
        super().__init__(condition, hit_condition, log_message)
        self.line: Final = line


class FunctionBreakpoint(Breakpoint):
    """At a function's first statement, or at a label of an assembly file."""

    def __init__(self, name: str, condition: str = "", hit_condition: str = "") -> None:
        super().__init__(condition, hit_condition)
        self.name: Final = name.strip()


class InstructionBreakpoint(Breakpoint):
    def __init__(self, pc: int, condition: str = "", hit_condition: str = "") -> None:
        super().__init__(condition, hit_condition)
        self.pc: Final = pc


class DataBreakpoint(Breakpoint):
    """Stops just after a write or, going backwards, just before it."""

    def __init__(self, watched: Watched, condition: str = "", hit_condition: str = "") -> None:
        super().__init__(condition, hit_condition)
        self.watched: Final = watched
