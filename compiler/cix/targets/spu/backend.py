"""The integer SPU's back end: its start-up code and its routines around the generator."""

from __future__ import annotations

from typing import Final

from cix.ir.instructions import Function, Global
from cix.ir.values import CELL_POINTER, I32, Constant, FunctionAddress, GlobalAddress
from cix.targets.backend import CannotGenerate, Code
from cix.targets.listing import Line
from cix.targets.spu.codegen import IntegerGenerator
from cix.targets.spu.instructions import MEMORY_CELLS
from cix.targets.spu.routines import CALL_POINTER, CALL_POINTER_CASE, ROUTINES
from cix.targets.stack.code import Reference, instruction_text, label_of
from cix.targets.stack.linking import Layout, StackBackend
from cix.targets.stack.locations import storage_map
from cix.targets.storage import StorageMap

_CLEAR_NEXT: Final = ["PUSH 0", "POPM [RAX]", "PUSHR RAX", "PUSH 1", "ADD", "POPR RAX"]
_CLEARED_A_ROUND: Final = 4


class IntegerBackend(StackBackend):
    def __init__(self) -> None:
        # One cell is always free, for RAX to point at.
        super().__init__(memory_cells=MEMORY_CELLS - 1, screen_cells=0, frame_register="RBX")
        self.numbers_functions = True

    def generate(self, function: Function, optimize: bool) -> Code:
        return IntegerGenerator(function, optimize).generate(self.memory_cells)

    def storage_map(self, function: Function, optimize: bool) -> StorageMap:
        return storage_map(IntegerGenerator(function, optimize), self.memory_cells)

    def start_up(self, globals: list[Global], entry: str | None, layout: Layout) -> list[Line]:
        lines = _plain([f"PUSH {1 + layout.fixed_cells}", "POPR RAX", "PUSH 0", "POPR RBX", "PUSH 0", "POPR RCX"])
        rounds, rest = divmod(layout.end - 1 - layout.fixed_cells, _CLEARED_A_ROUND)
        if globals:
            lines.append(Line("; Clears the globals, since the real machine's memory may not start at zero."))
            lines += _plain(_CLEAR_NEXT * rest)
        if rounds:
            lines.append(Line(": @start#clear$"))
            lines += _plain([*_CLEAR_NEXT * _CLEARED_A_ROUND, "PUSHR RAX", f"PUSH {layout.end}", "JA @start#clear$"])
        for variable in globals:
            origin = variable.origin
            for offset, value in variable.values:
                if isinstance(value, Constant):
                    lines.append(Line(instruction_text(f"PUSH {I32.wrap(int(value.value))}"), origin))
                elif isinstance(value, GlobalAddress) or isinstance(value, FunctionAddress):
                    lines.append(Reference("PUSH {}", value, origin))
                else:
                    raise CannotGenerate("this machine has no strings", origin)
                lines.append(Reference("PUSH {}", GlobalAddress(CELL_POINTER, variable.name, offset), origin))
                lines += [Line(instruction_text(text), origin) for text in ("POPR RCX", "POPM [RCX]")]
        return lines + _plain(["HLT"] if entry is None else ["CALL " + label_of(entry), "HLT"])

    def room_for_globals(self, fixed_cells: int) -> range:
        return range(1 + fixed_cells, self.memory_cells)

    def routine(self, name: str, layout: Layout) -> str:
        if name != "call_pointer":
            return ROUTINES[name]
        cases = [
            CALL_POINTER_CASE.format(number=number, label=label_of(function))
            for function, number in layout.function_numbers.items()
        ]
        return CALL_POINTER.format(cases="".join(cases))


def _plain(instructions: list[str]) -> list[Line]:
    return [Line(instruction_text(instruction)) for instruction in instructions]
