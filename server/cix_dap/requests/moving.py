"""Requests that begin a move. The loop makes it, and reports the stop after the response."""

from __future__ import annotations

from cix.execution.debugger.moves import Move
from cix_dap.adapter import Adapter
from cix_dap.messages import Arguments, Json
from cix_dap.requests.variables import named_expression


def resume(adapter: Adapter, arguments: Arguments) -> Json:
    adapter.start(Move.CONTINUE)
    return {"allThreadsContinued": True}


def step_over(adapter: Adapter, arguments: Arguments) -> None:
    adapter.start(Move.OVER, _by_instruction(arguments))


def step_in(adapter: Adapter, arguments: Arguments) -> None:
    adapter.start(Move.IN, _by_instruction(arguments), arguments.optional("targetId", int))


def step_in_targets(adapter: Adapter, arguments: Arguments) -> Json:
    session, frame = adapter.stopped(), adapter.frame(arguments)
    targets: list[Json] = []
    for id, target in enumerate(session.step_targets() if session.is_top(frame) else [], 1):
        place = adapter.place(target.location)
        targets.append({"id": id, "label": target.label, "line": place["line"], "column": place["column"]})
    return {"targets": targets}


def step_out(adapter: Adapter, arguments: Arguments) -> None:
    adapter.start(Move.OUT, _by_instruction(arguments))


def step_back(adapter: Adapter, arguments: Arguments) -> None:
    adapter.start(Move.BACK, _by_instruction(arguments))


def reverse(adapter: Adapter, arguments: Arguments) -> None:
    adapter.start(Move.REVERSE)


def pause(adapter: Adapter, arguments: Arguments) -> None:
    adapter.launched().pause()


def last_write(adapter: Adapter, arguments: Arguments) -> None:
    """Goes back to the last write of what the arguments name, as those of `dataBreakpointInfo` do."""
    adapter.start_to_last_write(*named_expression(adapter, arguments))


def _by_instruction(arguments: Arguments) -> bool:
    return arguments.get("granularity", "") == "instruction"
