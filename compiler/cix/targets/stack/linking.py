"""Joins start-up code, functions and routines into one program, and gives the globals their cells."""

from __future__ import annotations

import re
from abc import abstractmethod
from typing import Final

from cix.ir.instructions import SUPPORT_PREFIX, Global, Origin
from cix.source.steps import paced
from cix.targets.backend import START_UP, Backend, CannotGenerate, Code, Describe
from cix.targets.listing import Inserted, Line, Listing
from cix.targets.stack.code import Reference, StackCode, instruction_text
from cix.targets.storage import Home, InFrame

# A symbol for the first cell after the globals.
END_OF_GLOBALS: Final = "the end of the globals"
_ROUTINE_LABEL: Final = re.compile(r" @(\w+)\$")


class Layout:
    """What the link step has decided."""

    def __init__(self, fixed_cells: int) -> None:
        # How many cells the register bank and the scratch cells take.
        self.fixed_cells: Final = fixed_cells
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
        return line.resolved(self.end if line.name == END_OF_GLOBALS else self.addresses[line.name])


class StackBackend(Backend):
    def __init__(self, memory_cells: int, screen_cells: int, frame_register: str) -> None:
        self._frame_register: Final = frame_register
        self.memory_cells: Final = memory_cells
        self.screen_cells: Final = screen_cells
        # Whether a pointer to a function is one of the `function_numbers`.
        self.numbers_functions = False

    def link(self, functions: list[Code], globals: list[Global], entry: str | None, describe: Describe) -> Listing:
        codes = [code for code in functions if isinstance(code, StackCode)]
        routines = self._routines_for(codes)
        fixed_cells = max([0, *[code.fixed_cells for code in codes], *map(self.fixed_cells_of, routines)])
        layout = self._lay_out(globals, any(code.draws for code in codes), fixed_cells)
        lines: list[Line] = []
        listing = Listing(lines, layout.addresses)
        listing.starts[START_UP] = 0
        listing.function_numbers = layout.function_numbers if self.numbers_functions else None
        _append(lines, [layout.resolve(line) for line in self.start_up(globals, entry, layout)], describe)
        for code in paced(codes):
            lines.append(Line(""))
            listing.starts[code.name] = len(lines)
            _append(lines, [layout.resolve(line) for line in code.lines], describe)
        for name in routines:
            listing.starts[SUPPORT_PREFIX + name] = len(lines)
            lines.extend([_routine_line(text) for text in self.routine(name, layout).rstrip().split("\n")])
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

    @abstractmethod
    def room_for_globals(self, fixed_cells: int) -> range:
        """The memory without cell 0, so that no variable's address is the null pointer, and without those cells."""

    def fixed_cells_of(self, routine: str) -> int:
        return 0

    def _routines_for(self, codes: list[StackCode]) -> list[str]:
        routines = list(dict.fromkeys([name for code in codes for name in code.routines]))
        # The list grows as routines turn out to call others.
        for name in routines:
            for called in _ROUTINE_LABEL.findall(self.routine(name, Layout(0))):
                if called not in routines:
                    routines.append(called)
        return routines

    def _lay_out(self, globals: list[Global], draws: bool, fixed_cells: int) -> Layout:
        layout, cells = Layout(fixed_cells), self.room_for_globals(fixed_cells)
        fixed_ends = [variable.address + variable.size for variable in globals if variable.address >= 0]
        layout.end = max(fixed_ends) if fixed_ends else self.screen_cells if draws else cells.start
        room = f"the {self.memory_cells - layout.end:,} cells below the screen" if draws and not fixed_ends else ""
        for variable in globals:
            address = variable.address if variable.address >= 0 else layout.end
            layout.addresses[variable.name] = address
            layout.end = max(layout.end, address + variable.size)
            if address + variable.size > cells.stop:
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
