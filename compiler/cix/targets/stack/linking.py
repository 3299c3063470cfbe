"""Joins start-up code, functions and routines into one program, and gives the globals their cells."""

from __future__ import annotations

import re
from abc import abstractmethod
from typing import Final

from cix.ir.instructions import SUPPORT_PREFIX, Global, Origin
from cix.targets.backend import START_UP, Backend, CannotGenerate, Code, Describe
from cix.targets.listing import Inserted, Line, Listing
from cix.targets.stack.code import Reference, StackCode, instruction_text
from cix.targets.storage import Home, InFrame

_ROUTINE_LABEL: Final = re.compile(r" @(\w+)\$")


class Layout:
    """What the link step has decided."""

    def __init__(self) -> None:
        self.addresses: Final[dict[str, int]] = {}
        # The first cell after the globals.
        self.end = 0
        # For a machine whose code has no addresses to point at. They count from 1, since 0 is the null pointer.
        self.function_numbers: Final[dict[str, int]] = {}

    def resolve(self, line: Line) -> Line:
        if not isinstance(line, Reference):
            return line
        if line.is_function:
            return line.resolved(self.function_numbers.setdefault(line.name, len(self.function_numbers) + 1))
        return line.resolved(self.addresses[line.name])


class StackBackend(Backend):
    def __init__(self, memory_cells: int, screen_cells: int, frame_register: str) -> None:
        self._frame_register: Final = frame_register
        self.memory_cells: Final = memory_cells
        self.screen_cells: Final = screen_cells
        # Whether a pointer to a function is one of the `function_numbers`.
        self.numbers_functions = False

    def link(self, functions: list[Code], globals: list[Global], entry: str | None, describe: Describe) -> Listing:
        codes = [code for code in functions if isinstance(code, StackCode)]
        layout = self._lay_out(globals, any(code.draws for code in codes))
        lines: list[Line] = []
        listing = Listing(lines, layout.addresses)
        listing.starts[START_UP] = 0
        listing.function_numbers = layout.function_numbers if self.numbers_functions else None
        _append(lines, [layout.resolve(line) for line in self.start_up(globals, entry, layout)], describe)
        for code in codes:
            lines.append(Line(""))
            listing.starts[code.name] = len(lines)
            _append(lines, [layout.resolve(line) for line in code.lines], describe)
        # The list grows as routines turn out to call others.
        routines = list(dict.fromkeys([name for code in codes for name in code.routines]))
        for name in routines:
            source = self.routine(name, layout)
            listing.starts[SUPPORT_PREFIX + name] = len(lines)
            lines.extend([_routine_line(text) for text in source.rstrip().split("\n")])
            for called in _ROUTINE_LABEL.findall(source):
                if called not in routines:
                    routines.append(called)
        return listing

    def show(self, code: Code, describe: Describe) -> Listing:
        assert isinstance(code, StackCode)
        lines: list[Line] = []
        _append(lines, code.lines, describe)
        return Listing(lines)

    def spell(self, home: Home) -> str:
        return f"[{self._frame_register} + {home.offset}]" if isinstance(home, InFrame) else home.name

    @abstractmethod
    def start_up(self, globals: list[Global], entry: str | None, layout: Layout) -> list[Line]:
        """Sets the registers and the globals, calls the entry, and halts with its result on the stack."""

    @abstractmethod
    def routine(self, name: str, layout: Layout) -> str:
        """The assembly of the routine whose label is `@name$`. A comment `stop: cause` marks a trap."""

    def _lay_out(self, globals: list[Global], draws: bool) -> Layout:
        layout = Layout()
        fixed_ends = [variable.address + variable.size for variable in globals if variable.address >= 0]
        # Cell 0 is left out, so that no variable's address is the null pointer.
        layout.end = max(fixed_ends) if fixed_ends else self.screen_cells if draws else 1
        room = f"the {self.memory_cells - layout.end:,} cells below the screen" if draws and not fixed_ends else ""
        for variable in globals:
            address = variable.address if variable.address >= 0 else layout.end
            layout.addresses[variable.name] = address
            layout.end = max(layout.end, address + variable.size)
            if address + variable.size > self.memory_cells:
                room = room or f"the memory's {self.memory_cells:,} cells"
                raise CannotGenerate(f"the globals, up to `{variable.name}`, do not fit in {room}", variable.origin)
        return layout


def _append(listing: list[Line], lines: list[Line], describe: Describe) -> None:
    """Adds the lines, with their source as a comment wherever that changes."""
    origin: Origin | None = None
    shown = ""
    for line in lines:
        # A label belongs to the code after it, unless it opens the function.
        is_inner_label = origin is not None and not line.text.startswith(" ")
        if line.origin is not None and line.origin is not origin and not is_inner_label:
            origin = line.origin
            comment = describe(origin)
            if comment and comment != shown:
                listing.append(Inserted(("    ; " if line.text.startswith(" ") else "; ") + comment, origin))
                shown = comment
        listing.append(line)


def _routine_line(text: str) -> Line:
    instruction, _, comment = text.partition(" ; ")
    if not instruction.strip() or not comment:
        return Line(text)
    trap = comment.removeprefix("stop: ") if comment.startswith("stop: ") else ""
    return Line(instruction_text(instruction.strip(), comment), None, trap)
