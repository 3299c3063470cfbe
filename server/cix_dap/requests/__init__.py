"""The handlers. Each takes the adapter and a request's arguments, and gives the response's body or raises `Refusal`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from cix_dap.adapter import Adapter
from cix_dap.messages import Arguments, Json
from cix_dap.requests import breakpoints, code, console, life_cycle, memory, moving, stack, variables

HANDLERS: Final[dict[str, Callable[[Adapter, Arguments], Json | None]]] = {
    "initialize": life_cycle.initialize,
    "launch": life_cycle.launch,
    "configurationDone": life_cycle.configuration_done,
    "restart": life_cycle.restart,
    "terminate": life_cycle.terminate,
    "disconnect": life_cycle.disconnect,
    "setBreakpoints": breakpoints.set_on_lines,
    "setFunctionBreakpoints": breakpoints.set_on_functions,
    "setInstructionBreakpoints": breakpoints.set_on_instructions,
    "setExceptionBreakpoints": breakpoints.set_on_exceptions,
    "dataBreakpointInfo": breakpoints.data_info,
    "setDataBreakpoints": breakpoints.set_on_data,
    "continue": moving.resume,
    "next": moving.step_over,
    "stepIn": moving.step_in,
    "stepInTargets": moving.step_in_targets,
    "stepOut": moving.step_out,
    "stepBack": moving.step_back,
    "reverseContinue": moving.reverse,
    "pause": moving.pause,
    "cix/lastWrite": moving.last_write,
    "threads": stack.threads,
    "stackTrace": stack.stack_trace,
    "exceptionInfo": stack.exception_info,
    "scopes": variables.scopes,
    "variables": variables.variables,
    "setVariable": variables.set_variable,
    "setExpression": variables.set_expression,
    "evaluate": console.evaluate,
    "completions": console.completions,
    "readMemory": memory.read,
    "writeMemory": memory.write,
    "disassemble": code.disassemble,
    "cix/assembly": code.assembly,
}
