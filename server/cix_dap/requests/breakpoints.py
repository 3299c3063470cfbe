"""Setting breakpoints of each kind."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, TypeVar

from cix.execution.debugger.breakpoints import (
    Breakpoint,
    DataBreakpoint,
    FunctionBreakpoint,
    InstructionBreakpoint,
    LineBreakpoint,
)
from cix.execution.debugger.evaluation.errors import EvaluationError
from cix.execution.debugger.moves import DebugError
from cix.execution.debugger.session import Session
from cix_dap.adapter import Adapter
from cix_dap.breakpoint_table import DATA, unverified
from cix_dap.messages import Arguments, Json, Refusal
from cix_dap.requests.variables import named_expression

# A run-time error always stops, so it has no filter.
END_FILTER: Final = {
    "filter": "end",
    "label": "End of the program",
    "description": "In a run that has a breakpoint or has stopped, stay at the end, to go backwards from there.",
    "default": True,
}
_Kind = TypeVar("_Kind", bound=Breakpoint)


def set_on_lines(adapter: Adapter, arguments: Arguments) -> Json:
    path = adapter.positions.path(arguments.nested("source").required("path", str))
    lines = arguments.optional("lines", list) or []
    wanted = arguments.objects("breakpoints") or [Arguments({"line": each}) for each in lines]
    first = adapter.positions.first_line
    breakpoints = [
        LineBreakpoint(each.required("line", int) - first, *_conditions(each), each.get("logMessage", ""))
        for each in wanted
    ]
    return _replace(adapter, path, breakpoints, lambda session, all: session.set_line_breakpoints(path, all))


def set_on_functions(adapter: Adapter, arguments: Arguments) -> Json:
    wanted = arguments.objects("breakpoints")
    breakpoints = [FunctionBreakpoint(each.required("name", str), *_conditions(each)) for each in wanted]
    return _replace(adapter, "functions", breakpoints, Session.set_function_breakpoints)


def set_on_instructions(adapter: Adapter, arguments: Arguments) -> Json:
    breakpoints = [
        InstructionBreakpoint(each.address("instructionReference") + each.get("offset", 0), *_conditions(each))
        for each in arguments.objects("breakpoints")
    ]
    return _replace(adapter, "instructions", breakpoints, Session.set_instruction_breakpoints)


def set_on_exceptions(adapter: Adapter, arguments: Arguments) -> None:
    adapter.stays_at_end = END_FILTER["filter"] in arguments.required("filters", list)


def data_info(adapter: Adapter, arguments: Arguments) -> Json:
    session, all_watched = adapter.stopped(), adapter.breakpoints.watched
    try:
        watched = session.watch(*named_expression(adapter, arguments))
    except (DebugError, EvaluationError, Refusal) as error:
        return {"dataId": None, "description": str(error)}
    all_watched.append(watched)
    return {"dataId": str(len(all_watched) - 1), "description": watched.name, "accessTypes": ["write"]}


def set_on_data(adapter: Adapter, arguments: Arguments) -> Json:
    by_id = {str(index): watched for index, watched in enumerate(adapter.breakpoints.watched)}
    wanted = [(by_id.get(each.required("dataId", str)), each) for each in arguments.objects("breakpoints")]
    breakpoints = [DataBreakpoint(watched, *_conditions(each)) for watched, each in wanted if watched is not None]
    placed = iter(_replace(adapter, DATA, breakpoints, Session.set_data_breakpoints)["breakpoints"])
    lost = unverified("it was set in another run")
    return {"breakpoints": [lost if watched is None else next(placed) for watched, _ in wanted]}


def _replace(
    adapter: Adapter, group: str, breakpoints: list[_Kind], place: Callable[[Session, list[_Kind]], None]
) -> Json:
    adapter.breakpoints.replace(group, breakpoints, place)
    return {"breakpoints": adapter.breakpoints.place(group, adapter.debugged(), adapter.positions)}


def _conditions(breakpoint: Arguments) -> tuple[str, str]:
    return breakpoint.get("condition", ""), breakpoint.get("hitCondition", "")
