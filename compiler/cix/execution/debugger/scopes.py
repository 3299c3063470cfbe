"""The groups of values that a frame shows."""

from __future__ import annotations

import os
from collections import Counter
from typing import Final

from cix.execution.debugger.evaluation.environment import Bound, FrameEnvironment, register_type
from cix.execution.debugger.variables import Moment, Value
from cix.targets.debug.info import DebugInfo
from cix.targets.debug.names import Declared
from cix.targets.machine import Frame
from cix.targets.storage import InRegister, Known

RETURNED: Final = "Returned"
ARGUMENTS: Final = "Arguments"
LOCALS: Final = "Locals"
GLOBALS: Final = "Globals"
REGISTERS: Final = "Registers"
STACK: Final = "Stack"


class Scope:
    """A group of values, whose `name` is one of the constants above. It has children as a `Value` has."""

    def __init__(self, name: str, values: list[Value]) -> None:
        self.name: Final = name
        self.named_count = len(values)
        self.indexed_count = 0
        self._values: Final = values

    def children(self, start: int = 0, count: int = 0) -> list[Value]:
        """That many children from `start` on, or as many as there are. A count of 0 means all."""
        start = max(start, 0)
        return self._values[start : start + count] if count > 0 else self._values[start:]


class _StackScope(Scope):
    """A stack processor's data stack, from the top down. It may hold a million cells."""

    def __init__(self, frame: Frame, moment: Moment) -> None:
        super().__init__(STACK, [])
        self._frame: Final = frame
        self._moment: Final = moment
        self._cells: Final = moment.values().machine.stack()[::-1]
        self.indexed_count = len(self._cells)

    def children(self, start: int = 0, count: int = 0) -> list[Value]:
        start, type = max(start, 0), register_type(self._moment.values().debug.image.platform)
        indexes = range(start, min(start + count, len(self._cells)) if count > 0 else len(self._cells))
        return [Value(type, Known(self._cells[at]), self._frame, self._moment, f"[{at}]") for at in indexes]


def scopes_of(environment: FrameEnvironment, frame: Frame, moment: Moment, returned: Value | None) -> list[Scope]:
    """The frame's scopes. Of the empty ones, only the locals of a function with source are listed."""
    values = moment.values()
    arguments: list[Value] = []
    locals: list[Value] = []
    for bound in environment.locals:
        rank = environment.rank(bound)
        name = bound.name + ("" if rank == 0 else " (shadowed)" if rank == 1 else f" (shadowed {rank})")
        (arguments if bound.is_parameter else locals).append(_value(environment, bound, name, frame, moment))
    scopes = [] if returned is None else [Scope(RETURNED, [returned])]
    if arguments:
        scopes.append(Scope(ARGUMENTS, arguments))
    if not environment.is_assembly:
        scopes.append(Scope(LOCALS, locals))
    globals = _globals(environment, values.debug, frame, moment)
    if globals:
        scopes.append(Scope(GLOBALS, globals))
    type, prefix = register_type(environment.platform), "" if environment.is_assembly else "$"
    names = values.machine.frame_registers(frame)
    scopes.append(Scope(REGISTERS, [Value(type, InRegister(n), frame, moment, n, prefix + n) for n in names]))
    if not environment.platform.is_register_machine:
        scopes.append(_StackScope(frame, moment))
    return scopes


def _globals(environment: FrameEnvironment, debug: DebugInfo, frame: Frame, moment: Moment) -> list[Value]:
    """The user's globals and, in a frame of the library, those of its file."""
    shown: list[tuple[Declared, Bound]] = []
    for declared in debug.names.declared:
        symbol = environment.bound(declared)
        if isinstance(symbol, Bound) and (not declared.is_library or declared.path == environment.path):
            shown.append((declared, symbol))
    counts = Counter([bound.name for _, bound in shown])
    taken: set[str] = set()
    found: list[Value] = []
    for declared, bound in shown:
        name = bound.name if counts[bound.name] == 1 else f"{bound.name} ({os.path.basename(declared.path)})"
        if name in taken:
            name = f"{bound.name} ({declared.path})"
        taken.add(name)
        found.append(_value(environment, bound, name, frame, moment))
    return found


def _value(environment: FrameEnvironment, bound: Bound, name: str, frame: Frame, moment: Moment) -> Value:
    rank = environment.rank(bound)
    value = Value(bound.type, bound.storage, frame, moment, name, f"{bound.name}${rank}" if rank else bound.name)
    value.is_const = bound.is_const
    return value
