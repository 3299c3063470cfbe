"""Tells the debugger where a function's stack code keeps each value."""

from __future__ import annotations

from cix.ir.instructions import Op
from cix.ir.values import Register
from cix.targets.listing import Line
from cix.targets.stack.codegen import Generator
from cix.targets.stack.scheduling import stack_operands
from cix.targets.storage import InCallee, InFrame, InRegister, StorageMap, stack_cell


def storage_map(generator: Generator, memory_cells: int) -> StorageMap:
    """Generates the code, and says how it is laid out."""
    generator.generate(memory_cells)
    function = generator.function
    storage = StorageMap(function, [*generator.line_starts, len(generator.lines)])
    for parameter in function.parameters:
        home = generator.home_of(parameter)
        if home is not None:
            storage.homes[parameter] = home
        if isinstance(home, InFrame):
            storage.arrivals[parameter] = home
    for position, instruction in enumerate(function.instructions):
        result, start, end = instruction.result, storage.line_starts[position], storage.line_starts[position + 1]
        home = None if result is None else generator.home_of(result)
        if result is not None and home is not None:
            storage.homes[result] = home
            # A result is popped last, but maybe by a routine, whose caller is still on that line after the write.
            # A register may get it before it is wrapped, and a call restores others after it.
            first = generator.call_lines[position][0] + 1 if instruction.op is Op.CALL else start
            storage.after_write.update(range(first if generator.optimize else end - 1, end))
        if instruction.op is Op.CALL and generator.optimize:
            _follow_saves(generator, position, storage)
    for slot in function.slots:
        storage.slots[slot] = InFrame(generator.frame.slots[slot.number])
    for walk in generator.walks:
        for position in walk.positions:
            storage.stand_ins[position] = (walk.counter, walk.pointer, walk.base)
        # To currency determination, the counter is assigned where the source does so.
        for position, instruction in walk.as_written.items():
            function.instructions[position] = instruction
    return storage


def _follow_saves(generator: Generator, position: int, storage: StorageMap) -> None:
    call, homes = generator.function.instructions[position], generator.allocation.homes
    saved = storage.saves[call] = generator.allocation.saves[call]
    call_line, *restored_at = generator.call_lines[position]
    # How many cells lie above the last that was saved. It goes below zero as they are popped.
    above = len(stack_operands(call, optimize=True))
    for line in range(call_line, storage.line_starts[position + 1]):
        places: dict[Register, InRegister | InCallee] = {}
        if line == call_line:
            for parameter, distance in generator.allocation.passed_on[call].items():
                places[parameter] = InCallee(parameter.name, distance)
        for depth, register in enumerate(reversed(saved)):
            home = homes[register]
            places[register] = home if line >= restored_at[depth] else InRegister(home.name, stack_cell(above + depth))
        storage.saved_at[line] = places
        if line == call_line:
            above = 0 if call.result is None else 1
        else:
            above += _growth(generator.lines[line])


def _growth(line: Line) -> int:
    """What a line that moves a value adds to the stack: it pushes, pops, or adds up an address."""
    return 1 if line.text.lstrip().lower().startswith("push") else -1
