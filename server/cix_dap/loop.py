"""Takes turns between the client's requests and slices of the program's move."""

from __future__ import annotations

import json
import traceback
from typing import Final

from cix.execution.debugger.evaluation.errors import EvaluationError
from cix.execution.debugger.moves import DebugError
from cix.source.limits import refuse_deep_json
from cix.source.problems import quoted
from cix_dap.adapter import Adapter
from cix_dap.messages import Arguments, Refusal, Request
from cix_dap.requests import HANDLERS

# Breakpoints that follow `launch` are verified at once, so a client is given this long to send that first.
_LAUNCH_SECONDS: Final = 0.25
_TERMINAL_SECONDS: Final = 0.01
_IDLE_SECONDS: Final = 60.0
_MAX_SEQ: Final = (1 << 31) - 1


def serve(adapter: Adapter) -> None:
    """Returns at `disconnect`, or at the end of the input."""
    connection = adapter.client.connection
    while not connection.is_closed:
        was_initialized = adapter.client.capabilities is not None
        messages = connection.take(_patience(adapter))
        for message in messages:
            _receive(adapter, message)
            if adapter.is_disconnected:
                return
        if was_initialized and not messages:
            adapter.ask_for_configuration()
        if adapter.is_moving():
            _advance(adapter)


def _patience(adapter: Adapter) -> float:
    """How long to wait for a message."""
    if adapter.is_moving():
        return _TERMINAL_SECONDS if adapter.is_waiting() else 0.0
    return _IDLE_SECONDS if adapter.has_asked_for_configuration else _LAUNCH_SECONDS


def _receive(adapter: Adapter, data: bytes) -> None:
    try:
        text = data.decode()
        refuse_deep_json(text)
        message = json.loads(text)
    except (ValueError, RecursionError):
        message = None
    fields = message if isinstance(message, dict) else {}
    seq, command = fields.get("seq"), fields.get("command")
    if fields.get("type") == "response":
        adapter.client.receive_response(fields)
    elif type(seq) is int and 0 <= seq <= _MAX_SEQ:
        _answer(adapter, Request(seq, command if isinstance(command, str) else ""), fields.get("arguments"))
    elif adapter.client.capabilities is not None:  # No event may precede the response to `initialize`.
        adapter.client.output("A message was ignored, since it is not a JSON object with a `seq`.\n")


def _answer(adapter: Adapter, request: Request, arguments: object) -> None:
    client = adapter.client
    client.hold_events()
    try:
        if request.command not in HANDLERS:
            raise Refusal(f"there is no request {quoted(request.command)}")
        if client.capabilities is None and request.command not in ("initialize", "disconnect"):
            raise Refusal("`initialize` must come first")
        body = HANDLERS[request.command](adapter, Arguments(arguments))
        if request.command == "launch":
            adapter.unanswered_launch = request
        else:
            client.respond(request, body)
    except (Refusal, DebugError, EvaluationError) as refusal:
        client.release_events()  # A client stops listening once its launch is refused.
        client.refuse(request, str(refusal), shows_user=request.command in ("launch", "restart"))
    except Exception as error:
        client.refuse(request, _log_fault(error))
    client.release_events()
    adapter.start_when_ready()


def _advance(adapter: Adapter) -> None:
    try:
        adapter.advance()
    except Exception as error:
        adapter.client.output(_log_fault(error) + "\n", "stderr")
        adapter.terminate()


def _log_fault(error: Exception) -> str:
    traceback.print_exception(error)
    return f"the debugger has a fault of its own: {error!r}"
