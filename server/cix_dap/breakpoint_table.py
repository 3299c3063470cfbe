"""The client's breakpoints. They may come before there is a program, and they outlast a restart."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Final, TypeVar

from cix.execution.debugger.breakpoints import Breakpoint
from cix.execution.debugger.session import Session
from cix.execution.debugger.watched import Watched
from cix_dap.messages import Json
from cix_dap.positions import Positions

DATA: Final = "data"
_Kind = TypeVar("_Kind", bound=Breakpoint)


class BreakpointTable:
    """A group is what one request replaces: a file's breakpoints, or all those of another kind."""

    def __init__(self) -> None:
        # What each `dataId` stands for: its index.
        self.watched: Final[list[Watched | None]] = []
        self._groups: Final[dict[str, dict[int, Breakpoint]]] = {}
        self._placers: Final[dict[str, Callable[[Session], None]]] = {}
        self._last_id = 0

    def __bool__(self) -> bool:
        return any(self._groups.values())

    def replace(self, group: str, breakpoints: list[_Kind], place: Callable[[Session, list[_Kind]], None]) -> None:
        self._groups[group] = dict(enumerate(breakpoints, self._last_id + 1))
        self._placers[group] = lambda session: place(session, breakpoints)
        self._last_id += len(breakpoints)

    def place(self, group: str, session: Session | None, positions: Positions) -> list[Json]:
        """Sets the group's breakpoints in the session, if there is one, and describes them."""
        if session is None:
            return [{"id": id, "verified": False, "reason": "pending"} for id in self._groups[group]]
        self._placers[group](session)
        return [{"id": id, **_describe(each, session, positions)} for id, each in self._groups[group].items()]

    def place_all(self, session: Session, positions: Positions) -> list[Json]:
        """Sets the breakpoints in a new session. Those on data are lost, since they watch another run's addresses."""
        self.watched[:] = [None] * len(self.watched)
        lost = [{"id": id, **unverified("the program was restarted")} for id in self._groups.pop(DATA, {})]
        return lost + [each for group in self._groups for each in self.place(group, session, positions)]

    def client_ids(self, hit: Sequence[int]) -> list[int]:
        return [id for group in self._groups.values() for id, each in group.items() if each.id in hit]


def unverified(problem: str) -> Json:
    return {"verified": False, "reason": "failed", "message": problem}


def _describe(breakpoint: Breakpoint, session: Session, positions: Positions) -> Json:
    if breakpoint.problem:
        return unverified(breakpoint.problem)
    location = breakpoint.location
    if location is None:
        return {"verified": True}
    # With a column, VS Code would draw a second mark inside the line.
    return {"verified": True, "source": positions.source(location.path), "line": location.line + positions.first_line}
