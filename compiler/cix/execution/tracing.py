"""Follows a run from statement to statement, and tells each of the user's lines that ran and what it changed.

The program is the ordinary unoptimised one. Breakpoints find the statements and watchpoints the writes, so the
machine runs through the library and the support routines at its usual speed.
"""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Final

from cix.execution.running import Run
from cix.execution.values import MAX_PARTS_SHOWN, Values
from cix.execution.watching import Watch, Watches
from cix.source.lines import excerpt
from cix.source.locations import Location
from cix.targets.debug.info import Author, Row, Target, Variable
from cix.targets.machine import RUNNING, Frame, Stop
from cix.targets.storage import AtAddress

_MAX_INDENT: Final = 16
_CHANGES_COLUMN: Final = 56
# Through how many calls a struct result is followed, to the assignment that it is for.
_MAX_DELEGATIONS: Final = 8


class _Call:
    """An open call of one of the user's functions, and the source line that it is on."""

    def __init__(self, depth: int, frame: Frame, location: Location, stack: range) -> None:
        self.depth: Final = depth
        self.frame: Final = frame
        self.location = location
        # The addresses among which its variables and those of all its callers lie.
        self.stack = stack
        self.watches: Final[dict[int, Watch]] = {}
        # The statements that have started since the line began, and the variable that the latest declares.
        self.visited: Final[set[int]] = set()
        self.declaring: Variable | None = None
        self.is_told = False
        # What is still to be told: variables that are new or were written, and writes through pointers.
        self.declared: Final[set[Watch]] = set()
        self.written: Final[dict[Watch, None]] = {}
        self.assigned: Final[dict[tuple[str, int], str]] = {}


class Tracer:
    """Traces a run that has not started, of a program that was not optimised."""

    def __init__(self, run: Run, write: Callable[[str], None]) -> None:
        self._run: Final = run
        self._machine: Final = run.machine
        self._debug: Final = run.executable.debug
        self._values: Final = Values(run.machine, self._debug)
        self._write: Final = write
        self._calls: Final[list[_Call]] = []
        self._by_depth: Final[dict[int, _Call]] = {}
        self._watches: Final = Watches()
        self._variables: Final[dict[int, list[Variable]]] = {}
        # Globals and `static` locals by address, and those of them that were written since the last line was told.
        self._statics: Final[dict[int, Watch]] = {}
        self._written_statics: Final[dict[Watch, None]] = {}
        # All memory is watched from one of the user's assignments on, until other code writes for its own ends.
        self._watches_all = False
        self._is_delegating = False
        # The address of the struct that is being assigned piece by piece.
        self._struct_address: int | None = None
        self._machine.set_breakpoints(self._breakpoints())

    def advance(self, steps: int) -> bool:
        """Runs and traces that many more steps at most. Returns whether there is more to do."""
        machine = self._machine
        end = machine.steps + steps
        while self._run.status == RUNNING and machine.steps < end:
            stop = self._run.resume(end - machine.steps)
            if stop.writes and self._calls:
                self._note_writes(stop)
            if stop.at_breakpoint and self._run.status == RUNNING:
                self._arrive(machine.pc)
        if self._run.status != RUNNING and self._calls:
            self._tell(self._calls[-1])
        return self._run.status == RUNNING

    def _breakpoints(self) -> list[int]:
        debug, pcs = self._debug, []
        for extent in debug.functions:
            for pc in debug.instructions(extent) if extent.function.author is Author.USER else []:
                row = debug.row(pc)
                if row.starts_statement or row.starts_return or row.target is not None:
                    pcs.append(pc)
        return pcs

    # Following control.

    def _arrive(self, pc: int) -> None:
        row = self._debug.row(pc)
        statement = row.sites[0].statement
        if statement is not None:
            self._start_statement(pc, row, statement)
        if row.target is not None:
            self._is_delegating = row.target.is_delegated
            self._watch_all()
        if row.starts_return and self._calls:
            self._leave()

    def _start_statement(self, pc: int, row: Row, location: Location) -> None:
        depth = self._machine.call_depth()
        if not self._calls or self._calls[-1].depth < depth:
            self._enter(pc, row, location, depth)
        call = self._calls[-1]
        if call.declaring is not None:
            self._declare(call, call.declaring)
        if location.line != call.location.line or pc in call.visited:
            self._tell(call)
            call.visited.clear()
            call.is_told = False
        call.location, call.declaring = location, row.declares
        call.visited.add(pc)
        self._is_delegating, self._struct_address = False, None
        # No statement declares a `static` local, and a `goto` may pass a declaration by.
        for variable in reversed(self._in_scope(pc)):
            address = self._values.address(variable.storage, call.frame)
            if address in call.watches:
                break
            if address is not None and address not in self._statics:
                self._watch(call, variable, address)

    def _enter(self, pc: int, row: Row, location: Location, depth: int) -> None:
        frame = self._machine.frames(1)[0]
        if self._calls:
            self._tell(self._calls[-1])
        call = _Call(depth, frame, location, self._calls[-1].stack if self._calls else range(frame.base, frame.base))
        for variable in [] if self._calls else self._debug.globals[Author.USER]:
            self._watch(call, variable, self._address(call, variable))
        self._calls.append(call)
        self._by_depth[depth] = call
        parameters = [variable for variable in self._in_scope(pc) if variable.is_parameter]
        arguments = [self._watch(call, each, self._address(call, each)).whole() for each in parameters]
        function = row.sites[0].function
        self._show(function.location or location, f"-> {function.name}({', '.join(arguments)})", [])

    def _leave(self) -> None:
        call = self._calls[-1]
        self._tell(call)
        for watch in call.watches.values():
            self._watches.remove(watch)
        del self._by_depth[self._calls.pop().depth]

    def _in_scope(self, pc: int) -> list[Variable]:
        if pc not in self._variables:
            self._variables[pc] = self._debug.variables(pc)
        return self._variables[pc]

    # Following writes.

    def _address(self, call: _Call, variable: Variable) -> int:
        address = self._values.address(variable.storage, call.frame)
        assert address is not None, "without optimisation, every variable is in memory"
        return address

    def _declare(self, call: _Call, variable: Variable) -> None:
        address = self._address(call, variable)
        if address in call.watches:
            earlier = call.watches.pop(address)
            self._watches.remove(earlier)
            call.written.pop(earlier, None)
        watch = self._watch(call, variable, address)
        call.declared.add(watch)
        call.written[watch] = None

    def _watch(self, call: _Call, variable: Variable, address: int) -> Watch:
        is_static = isinstance(variable.storage, AtAddress)
        watch = Watch(self._values, variable.name, variable.type, address, -1 if is_static else call.depth)
        (self._statics if is_static else call.watches)[address] = watch
        self._watches.add(watch)
        if not is_static:
            call.stack = range(min(call.stack.start, watch.start), max(call.stack.stop, watch.end))
        self._watch_all()
        return watch

    def _watch_all(self) -> None:
        if not self._watches_all:
            self._watches_all = True
            self._machine.set_watchpoints([range(self._debug.image.platform.max_memory)])

    def _watch_only_variables(self) -> None:
        if self._watches_all:
            self._watches_all = False
            statics = [range(watch.start, watch.end) for watch in self._statics.values()]
            self._machine.set_watchpoints([*statics, self._calls[-1].stack])

    def _note_writes(self, stop: Stop) -> None:
        writer = self._debug.row(stop.writer_pc)
        for written in stop.writes:
            touched = self._watches.touched_by(written)
            for watch in touched:
                watch.note_write(written)
                (self._written_statics if watch.depth < 0 else self._by_depth[watch.depth].written)[watch] = None
            if writer.target is not None and not writer.target.is_delegated and writer.author is not Author.LIBRARY:
                self._note_assignment(writer.target, written.start, touched)
            elif not touched and writer.author is not Author.USER and not self._is_delegating:
                self._watch_only_variables()

    def _note_assignment(self, target: Target, address: int, touched: list[Watch]) -> None:
        """Names a write as the source does, unless it is to a variable that will be told on the same line."""
        depth = self._machine.call_depth()
        for frame in [] if target.text else self._machine.frames(_MAX_DELEGATIONS)[1:]:
            delegated = self._debug.row(frame.pc).target
            if delegated is None or not delegated.is_delegated:
                return
            target, depth = delegated, depth - 1
            if target.text:
                break
        call = self._by_depth.get(depth)
        if call is None or not target.text or (touched and touched[0].depth in (-1, depth)):
            return
        size, start = self._values.size_of(target.type), self._struct_address
        if start is not None and (target.text, start) in call.assigned and start <= address < start + size:
            address = start
        self._struct_address = address
        call.assigned[target.text, address] = self._values.show_at(address, target.type)

    # Telling.

    def _tell(self, call: _Call) -> None:
        """Shows the call's line. One that was shown before it made a call is shown again if it has changed more."""
        changes: list[str] = []
        for watch in [*_in_order(call), *sorted(self._written_statics, key=_start)]:
            parts = watch.take_changes()
            changes += [watch.whole()] if watch in call.declared else parts
        assigned = [f"{text} = {value}" for (text, _), value in call.assigned.items()]
        changes += assigned if len(assigned) <= MAX_PARTS_SHOWN else [*assigned[:MAX_PARTS_SHOWN], "..."]
        for collection in (call.written, self._written_statics):
            collection.clear()
        call.declared.clear()
        call.assigned.clear()
        if changes or not call.is_told:
            self._show(call.location, excerpt(self._debug.line_text(call.location)), changes)
        call.is_told = True

    def _show(self, location: Location, text: str, changes: list[str]) -> None:
        label = excerpt(f"{os.path.basename(location.path)}:{location.line + 1}:")
        indent = "  " * min(len(self._calls) - 1, _MAX_INDENT)
        line = f"{label.ljust(len(label) + 3 - len(str(location.line + 1)))} {indent}{text}"
        self._write(f"{line.ljust(_CHANGES_COLUMN)} | {', '.join(changes)}\n" if changes else line + "\n")


def _in_order(call: _Call) -> list[Watch]:
    """The call's variables that were written, in the order of their declarations."""
    if len(call.written) < 2:
        return list(call.written)
    return [watch for watch in call.watches.values() if watch in call.written]


def _start(watch: Watch) -> int:
    return watch.start
