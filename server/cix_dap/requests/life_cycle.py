"""From `initialize` to `disconnect`."""

from __future__ import annotations

from typing import Final

from cix_dap.adapter import Adapter
from cix_dap.launching import Launch
from cix_dap.messages import Arguments, Json, Refusal
from cix_dap.positions import Positions
from cix_dap.requests.breakpoints import END_FILTER

_SUPPORTED: Final = [
    *["ConfigurationDoneRequest", "RestartRequest", "TerminateRequest"],
    *["FunctionBreakpoints", "InstructionBreakpoints", "DataBreakpoints"],
    *["ConditionalBreakpoints", "HitConditionalBreakpoints", "LogPoints"],
    *["StepBack", "StepInTargetsRequest", "SteppingGranularity"],
    *["DelayedStackTraceLoading", "ExceptionInfoRequest"],
    *["SetVariable", "SetExpression", "EvaluateForHovers", "CompletionsRequest"],
    *["ReadMemoryRequest", "WriteMemoryRequest", "DisassembleRequest"],
]


def initialize(adapter: Adapter, arguments: Arguments) -> Json:
    if adapter.client.capabilities is not None:
        raise Refusal("`initialize` has come already")
    adapter.positions = Positions(arguments)
    adapter.client.capabilities = arguments
    return {
        **{f"supports{name}": True for name in _SUPPORTED},
        "completionTriggerCharacters": [".", ">", ":"],
        "exceptionBreakpointFilters": [END_FILTER],
    }


def launch(adapter: Adapter, arguments: Arguments) -> None:
    """Builds the program. It starts, and this request is answered, once the client has set its breakpoints."""
    if adapter.session is not None:
        raise Refusal("a program has been launched already")
    chosen = Launch(arguments, adapter.positions)
    adapter.load(chosen)
    if chosen.wants_terminal:
        adapter.devices.open_terminal(chosen)
    adapter.ask_for_configuration()


def configuration_done(adapter: Adapter, arguments: Arguments) -> None:
    adapter.is_configured = True


def restart(adapter: Adapter, arguments: Arguments, replays_input: bool = False) -> None:
    adapter.launched()
    newer = arguments.nested("arguments")
    assert adapter.launch is not None
    adapter.load(Launch(newer, adapter.positions) if newer.fields else adapter.launch, replays_input)
    adapter.start_program()
    adapter.announce_move()


def terminate(adapter: Adapter, arguments: Arguments) -> None:
    adapter.terminate()


def disconnect(adapter: Adapter, arguments: Arguments) -> None:
    if adapter.unanswered_launch is not None:
        adapter.client.refuse(adapter.unanswered_launch, "cancelled")
        adapter.unanswered_launch = None
    adapter.close()  # The client may kill the process as soon as it has the response.
    if adapter.session is not None:
        adapter.client.release_events()
        adapter.terminate()
    adapter.is_disconnected = True
