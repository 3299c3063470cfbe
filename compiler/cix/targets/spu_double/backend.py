"""The double SPU's back end: its start-up code and its routines around the generator."""

from __future__ import annotations

from cix.ir.instructions import Function, Global
from cix.ir.values import CELL_POINTER, Constant, FunctionAddress, GlobalAddress
from cix.targets.backend import CannotGenerate, Code
from cix.targets.listing import Line
from cix.targets.spu_double.codegen import DoubleGenerator, pushes_of
from cix.targets.spu_double.instructions import MEMORY_CELLS, SCREEN_SIDE
from cix.targets.spu_double.routines import ROUTINES, SCREEN_ROWS
from cix.targets.stack.code import Reference, instruction_text, label_of
from cix.targets.stack.linking import Layout, StackBackend
from cix.targets.storage import StorageMap


class DoubleBackend(StackBackend):
    def __init__(self) -> None:
        super().__init__(memory_cells=MEMORY_CELLS, screen_cells=SCREEN_SIDE * SCREEN_ROWS, frame_register="rbx")

    def generate(self, function: Function, optimize: bool) -> Code:
        return DoubleGenerator(function, optimize).generate(self.memory_cells)

    def storage_map(self, function: Function, optimize: bool) -> StorageMap:
        return DoubleGenerator(function, optimize).storage_map(self.memory_cells)

    def start_up(self, globals: list[Global], entry: str | None, layout: Layout) -> list[Line]:
        lines = [
            Line(instruction_text(f"push {MEMORY_CELLS}")),
            Line(instruction_text("pop rbx", "frames grow down from here")),
            Line(instruction_text(f"push {layout.end}")),
            Line(instruction_text("pop rgx", "to the end of the globals")),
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

    def routine(self, name: str, layout: Layout) -> str:
        return ROUTINES[name]
