"""The double SPU's back end: its start-up code and its routines around the generator."""

from __future__ import annotations

from cix.ir.instructions import Function, Global
from cix.ir.values import CELL_POINTER, Constant, FunctionAddress, GlobalAddress
from cix.targets.backend import CannotGenerate, Code
from cix.targets.listing import Line
from cix.targets.spu_double.codegen import DoubleGenerator, pushes_of
from cix.targets.spu_double.instructions import MEMORY_CELLS, SCREEN_SIDE
from cix.targets.spu_double.registers import SCRATCH_CELLS
from cix.targets.spu_double.routines import ROUTINES, SCREEN_ROWS
from cix.targets.stack.code import Reference, instruction_text, label_of
from cix.targets.stack.linking import Layout, StackBackend
from cix.targets.stack.locations import storage_map
from cix.targets.storage import StorageMap


class DoubleBackend(StackBackend):
    def __init__(self) -> None:
        super().__init__(memory_cells=MEMORY_CELLS, screen_cells=SCREEN_SIDE * SCREEN_ROWS, frame_register="rbx")

    def generate(self, function: Function, optimize: bool) -> Code:
        return DoubleGenerator(function, optimize).generate(self.memory_cells)

    def storage_map(self, function: Function, optimize: bool) -> StorageMap:
        return storage_map(DoubleGenerator(function, optimize), self.memory_cells)

    def start_up(self, globals: list[Global], entry: str | None, layout: Layout) -> list[Line]:
        lines = [
            Line(instruction_text(f"push {MEMORY_CELLS - layout.fixed_cells}")),
            Line(instruction_text("pop rbx", "frames grow down from here")),
        ]
        for variable in globals:
            origin = variable.origin
            for offset, value in variable.values:
                if isinstance(value, Constant):
                    lines += [Line(instruction_text(text), origin) for text in pushes_of(value.value)]
                elif isinstance(value, GlobalAddress):
                    lines.append(Reference("push {}", value, origin))
                elif isinstance(value, FunctionAddress):
                    lines.append(Line(instruction_text("push " + label_of(value.name)), origin))
                else:
                    raise CannotGenerate("this machine has no strings", origin)
                lines.append(Reference("pop [{}]", GlobalAddress(CELL_POINTER, variable.name, offset), origin))
        if entry is not None:
            lines.append(Line(instruction_text("call " + label_of(entry))))
        return [*lines, Line(instruction_text("hlt"))]

    def room_for_globals(self, fixed_cells: int) -> range:
        return range(1, self.memory_cells - fixed_cells)

    def fixed_cells_of(self, routine: str) -> int:
        return max([0, *[index + 1 for index, cell in enumerate(SCRATCH_CELLS) if cell in ROUTINES[routine]]])

    def routine(self, name: str, layout: Layout) -> str:
        return ROUTINES[name]
