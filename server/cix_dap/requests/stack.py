"""The one thread, its frames, and the run-time error that it stopped at."""

from __future__ import annotations

from cix.execution.backtraces import shown_arguments
from cix.execution.debugger.frames import StackFrame
from cix.execution.debugger.session import Session
from cix.targets.debug.info import Author
from cix.targets.machine import HALTED
from cix_dap.adapter import THREAD, Adapter
from cix_dap.messages import Arguments, Json, Refusal


def threads(adapter: Adapter, arguments: Arguments) -> Json:
    return {"threads": [{"id": THREAD, "name": "main"}]}


def stack_trace(adapter: Adapter, arguments: Arguments) -> Json:
    start, levels = arguments.count("startFrame"), arguments.count("levels")
    # One frame more tells the client that there is another page.
    frames = adapter.stopped().frames(start + levels + 1 if levels else None)
    page = frames[start : start + levels if levels else None]
    return {"stackFrames": [_translate(adapter, frame) for frame in page], "totalFrames": len(frames)}


def exception_info(adapter: Adapter, arguments: Arguments) -> Json:
    stop = adapter.stopped().stopped
    if stop is None or stop.failure is None:
        raise Refusal("the program has not stopped at a run-time error")
    details = {"stackTrace": "\n".join(stop.failure.chain(adapter.positions.short_spelling))}
    return {
        "exceptionId": "run-time error",
        "description": stop.failure.cause,
        "breakMode": "always",
        "details": details,
    }


def _translate(adapter: Adapter, frame: StackFrame) -> Json:
    is_users = frame.function is not None and frame.function.author is Author.USER
    return {
        "id": adapter.frames.add(frame),
        "name": _title(adapter.launched(), frame),
        **({"line": 0, "column": 0} if frame.location is None else adapter.place(frame.location)),
        "instructionPointerReference": hex(frame.frame.pc),
        "presentationHint": "normal" if is_users else "subtle",
    }


def _title(session: Session, frame: StackFrame) -> str:
    """A function's name with its arguments, or an assembly label."""
    if frame.function is None and session.timeline.machine.status == HALTED:
        return "(the program has ended)"
    if frame.function is None or not frame.function.title:
        return frame.name
    return f"{frame.name}({', '.join(shown_arguments(session.inspector.values, frame.frame, frame.site))})"
