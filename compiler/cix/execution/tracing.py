"""Follows a run step by step, and tells each source line that ran and the variables that it changed.

The program is the ordinary unoptimised one. Changes are found by comparing memory, so writes through pointers count.
"""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Final

from cix.driver.errors import UsageError
from cix.driver.inputs import Input
from cix.execution.running import Run
from cix.execution.watching import Watch
from cix.ir.instructions import Origin
from cix.semantics import typed
from cix.semantics.symbols import Local
from cix.semantics.types import StructType
from cix.source.lines import excerpt
from cix.source.locations import Location
from cix.targets.backend import Code

_MAX_INDENT: Final = 16
_CHANGES_COLUMN: Final = 56


class _Function:
    def __init__(self, definition: typed.FunctionDefinition, definitions: typed.Definitions, code: Code) -> None:
        self.definition: Final = definition
        self.layouts: Final = definitions.layouts
        self.places: Final = code.places
        self.declarations: Final[list[typed.Declaration]] = []
        pending: list[typed.Node] = [definition.body]
        while pending:
            node = pending.pop()
            if isinstance(node, typed.Declaration):
                self.declarations.append(node)
            elif isinstance(node, (typed.Statement, typed.Case)):
                pending += node.children()


class _Site:
    """The source of a line of assembly."""

    def __init__(self, function: _Function, origin: Origin, location: Location) -> None:
        self.function: Final = function
        self.location: Final = location
        self.is_prologue: Final = (origin.start, origin.end) == (function.definition.start, function.definition.end)
        # The variable whose declaration this is part of.
        self.declares: Local | None = None
        for declaration in function.declarations:
            if declaration.start <= origin.start < declaration.end and declaration.local.start in function.places:
                self.declares = declaration.local


class _Call:
    """An open call, and the source line that it is on."""

    def __init__(self, depth: int, site: _Site) -> None:
        self.depth: Final = depth
        self.site = site
        self.watches: Final[dict[Local, Watch]] = {}
        # The lines of assembly that have run since the source line began.
        self.visited: Final[set[int]] = set()
        self.is_told = False


class Tracer:
    def __init__(self, input: Input, run: Run, write: Callable[[str], None]) -> None:
        unit, builder, listing = input.unit, input.builder, run.listing
        if unit is None or builder is None or listing is None or builder.optimizes:
            raise UsageError("only Cix source can be traced, and only without optimisation")
        self._unit: Final = unit
        self._builder: Final = builder
        self._listing: Final = listing
        self._run: Final = run
        self._write: Final = write
        self._functions: Final[dict[str, _Function | None]] = {}
        self._sites: Final[dict[int, _Site | None]] = {}
        self._calls: Final[list[_Call]] = []
        self._globals: Final[list[Watch]] = []
        self._line = -1

    def advance(self, steps: int) -> bool:
        """As `Run.advance`."""
        machine = self._run.machine
        for _ in range(steps):
            line = machine.next_line()
            if line not in self._sites:
                self._sites[line] = self._site(line)
            site = self._sites[line]
            # On IronArc, a jump that is not taken spends several steps on its line.
            if site is not None and not site.is_prologue and line != self._line:
                self._arrive(site, line, machine.call_depth())
            self._line = line
            if not self._run.advance(1):
                if self._calls:
                    self._tell(self._calls[-1], reads_locals=False)
                return False
        return True

    def _arrive(self, site: _Site, line: int, depth: int) -> None:
        calls = self._calls
        while calls and calls[-1].depth > depth:
            # Its frame is gone.
            self._tell(calls[-1], reads_locals=False)
            calls.pop()
        if not calls or calls[-1].depth < depth:
            self._enter(site, depth)
        call = calls[-1]
        last, place = call.site.location, site.location
        if call.site.declares is not None and call.site.declares is not site.declares:
            call.watches[call.site.declares].announce()
        if last.line != place.line or line in call.visited:
            self._tell(call, reads_locals=True)
            call.visited.clear()
            call.is_told = False
        if site.declares is not None and (site.declares is not call.site.declares or not call.visited):
            # Until its declaration is done, a variable holds whatever was in the frame.
            call.watches[site.declares] = self._watch(site.function, site.declares)
        call.site = site
        call.visited.add(line)

    def _enter(self, site: _Site, depth: int) -> None:
        if self._calls:
            self._tell(self._calls[-1], reads_locals=True)
        else:
            self._watch_globals()
        call, definition = _Call(depth, site), site.function.definition
        arguments: list[str] = []
        for parameter in definition.parameters:
            if parameter.start in site.function.places:
                call.watches[parameter] = self._watch(site.function, parameter)
                call.watches[parameter].announce()
                arguments += call.watches[parameter].changes()
        self._calls.append(call)
        heading = self._unit.locate(definition.function.link_name, definition.start, definition.start)
        self._show(heading, f"-> {definition.function.name}({', '.join(arguments)})", [])

    def _tell(self, call: _Call, reads_locals: bool) -> None:
        """A line that has made a call is told again only if it has changed more."""
        watches = [*call.watches.values(), *self._globals] if reads_locals else self._globals
        changes = [change for watch in watches for change in watch.changes()]
        if changes or not call.is_told:
            self._show(call.site.location, excerpt(self._unit.line_text(call.site.location)), changes)
        call.is_told = True

    def _show(self, location: Location, text: str, changes: list[str]) -> None:
        place = excerpt(f"{os.path.basename(location.path)}:{location.line + 1}:")
        line = f"{place.ljust(len(place) + 3 - len(str(location.line + 1)))} {self._indent()}{text}"
        self._write(f"{line.ljust(_CHANGES_COLUMN)} | {', '.join(changes)}\n" if changes else line + "\n")

    def _indent(self) -> str:
        return "  " * min(len(self._calls) - 1, _MAX_INDENT)

    def _watch(self, function: _Function, local: Local) -> Watch:
        machine, platform = self._run.machine, self._unit.platform
        address = machine.address_of(function.places[local.start])
        is_by_address = local.is_parameter and isinstance(local.type, StructType)
        return Watch(machine, platform, function.layouts, local.name, local.type, address, is_by_address)

    def _watch_globals(self) -> None:
        for name, address in self._listing.addresses.items():
            definitions = self._unit.definitions(name)
            for definition in [] if definitions is None else definitions.globals:
                variable = definition.variable
                if definitions is not None and variable.link_name == name:
                    machine, platform = self._run.machine, self._unit.platform
                    watch = Watch(machine, platform, definitions.layouts, variable.name, variable.type, address, False)
                    watch.start()
                    self._globals.append(watch)

    def _site(self, line: int) -> _Site | None:
        origin = self._listing.lines[line].origin if line >= 0 else None
        location = None if origin is None else self._builder.program.locate(origin)
        if origin is None or location is None:
            return None
        if origin.owner not in self._functions:
            self._functions[origin.owner] = self._function(origin.owner)
        function = self._functions[origin.owner]
        return None if function is None else _Site(function, origin, location)

    def _function(self, link_name: str) -> _Function | None:
        definitions, code = self._unit.definitions(link_name), self._builder.code(link_name)
        if definitions is None or code is None:
            return None
        definition = next(each for each in definitions.functions if each.function.link_name == link_name)
        return _Function(definition, definitions, code)
