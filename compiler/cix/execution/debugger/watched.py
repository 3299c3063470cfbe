"""What a data breakpoint watches, and what Go to Last Write looks for."""

from __future__ import annotations

from typing import Final

from cix.execution.debugger.frames import StackFrame, is_open, stack_frames, top_frame
from cix.execution.debugger.moves import DebugError
from cix.execution.debugger.variables import Value
from cix.execution.values import Values
from cix.source.problems import quoted
from cix.targets.debug.compiled import CompiledInfo
from cix.targets.debug.info import Variable
from cix.targets.machine import Stop
from cix.targets.storage import AtAddress, Gone, InRegister

# How far out the variable that holds an address is looked for.
_MAX_FRAMES: Final = 2000


class Watched:
    """Some addresses, and what the user calls them in `frame`. It outlives the stop at which it was made."""

    def __init__(self, name: str, addresses: range, frame: StackFrame) -> None:
        self.name: Final = name
        self.addresses: Final = addresses
        self.frame: Final = frame
        # The call and the variable that it is part of, unless it is static or on the heap.
        self.owner: StackFrame | None = None
        self.is_parameter = False

    def is_written_by(self, stop: Stop, values: Values) -> bool:
        """Whether a step wrote to it. Other calls put their own variables in the same part of the stack."""
        start, end, owner = self.addresses.start, self.addresses.stop, self.owner
        if not any(written.start < end and start < written.stop for written in stop.writes):
            return False
        machine, debug = values.machine, values.debug
        if owner is None:
            return not _is_starting_up(stop, values)
        if not is_open(owner, machine, debug):
            return False
        # A result may be left where a parameter was.
        return machine.call_depth() > owner.depth or not debug.row(stop.writer_pc).starts_return


def watched_memory(value: Value, frame: StackFrame, values: Values) -> Watched:
    """The memory that holds a value of that frame. Raises `DebugError` if none does."""
    name, storage = value.name, value.storage
    if isinstance(storage, InRegister):
        raise DebugError(f"{quoted(name)} is in the register {storage.name}, and only memory can be watched")
    if isinstance(storage, Gone):
        raise DebugError(f"{quoted(name)} is optimised away here")
    addresses = value.addresses
    if addresses is None or value.moment.is_copy:
        raise DebugError(f"{quoted(name)} is a value that the program does not keep anywhere")
    watched = Watched(name, addresses, frame)
    for each in stack_frames(values.machine, values.debug, 0, _MAX_FRAMES):
        for variable in values.debug.variables(each.frame.pc, each.site):
            if _holds(variable, each, addresses.start, values):
                # Of the calls that share it, as a struct's callee and caller do, the outermost owns it.
                watched.owner, watched.is_parameter = each, variable.is_parameter
    return watched


def _is_starting_up(stop: Stop, values: Values) -> bool:
    """Whether a write only gives a global its first value, as start-up code does where an image holds no data."""
    debug = values.debug
    if not isinstance(debug, CompiledInfo) or debug.row(stop.writer_pc).sites:
        return False
    return top_frame(values.machine, debug).function is None


def _holds(variable: Variable, frame: StackFrame, address: int, values: Values) -> bool:
    start = None if isinstance(variable.storage, AtAddress) else values.address(variable.storage, frame.frame)
    return start is not None and start <= address < start + values.size_of(variable.type)
