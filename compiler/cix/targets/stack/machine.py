"""What the emulators of the two stack processors have in common: all but their instructions.

A breakpoint is a trap in the emulator's own copy of the code. A store tests one flag of its page, which serves both
snapshots and watchpoints.
"""

from __future__ import annotations

import math
import struct
from abc import abstractmethod
from typing import Final, Generic, TypeVar

from cix.targets.image import Image
from cix.targets.machine import Frame, Machine, Memory, State
from cix.targets.pages import PageJournal, Pages
from cix.targets.storage import STACK_CELL

# The real machines' stacks grow until the host's memory is gone.
STACK_LIMIT: Final = 1 << 20
STACK_OVERFLOW: Final = f"stack overflow: a stack has outgrown its {STACK_LIMIT:,} cells"
# The opcode that stands in for an instruction with a breakpoint.
TRAP: Final = -1
# The one that stands in for a memory check's placeholder.
CHECK: Final = -2
# No tagged pointer reaches this.
TAGGED_LIMIT: Final = 1 << 54
PAGE_BITS: Final = 7

Cell = TypeVar("Cell", bound=int | float)


class StackState(State):
    """A stack processor's share of a snapshot. Its lists of cells are packed into bytes."""

    def __init__(
        self,
        memory: Pages,
        position: int,
        calls: list[int],
        depths: list[int],
        bases: bytes,
        registers: bytes,
        stack: bytes,
    ) -> None:
        super().__init__([memory], 64 * len(calls) + len(bases) + len(registers) + len(stack))
        self.position: Final = position
        self.calls: Final = calls
        self.depths: Final = depths
        self.bases: Final = bases
        self.registers: Final = registers
        self.stack: Final = stack
        # What the keyboard had saved, on the machine that has one.
        self.keyboard = ("", 0, False)


class _Frame(Frame):
    def __init__(self, pc: int, base: int, resume_pc: int, level: int, depth: int) -> None:
        super().__init__(pc, base, resume_pc)
        # How many calls are open outside it.
        self.level: Final = level
        # How many cells the data stack has, or had, at that pc.
        self.depth: Final = depth


class StackMachine(Machine, Generic[Cell]):
    """A stack processor. An instruction that stops it counts as a step, and `position` stays on it.

    `format` is a cell's code in `struct`. `register_numbers` gives each register's index in `register_file`.
    """

    def __init__(
        self,
        image: Image,
        entry: int,
        format: str,
        memory: list[Cell],
        register_file: list[Cell],
        register_numbers: dict[str, int],
        base_register: int,
    ) -> None:
        super().__init__(image)
        self.memory: Final = memory
        self.register_file: Final = register_file
        # The stack is the first `depth` of these. They never shrink, since resizing is slow.
        self.cells: Final[list[Cell]] = []
        self.depth = 0
        # Positions are indices in the emulator's own list of code.
        self.position = entry
        # The position of each open call, and the stack's depth and the base register there.
        self.open_calls: Final[list[int]] = []
        self.depths: Final[list[int]] = []
        self.bases: Final[list[Cell]] = []
        # By page: whether a store must call `note_store`.
        self.is_guarded: Final = [True] * ((len(memory) >> PAGE_BITS) + 1)
        self._journal: Final = PageJournal()
        self._format: Final = format
        self._register_numbers: Final = register_numbers
        self._base_register: Final = base_register

    def execute(self, steps: int) -> None:
        position, pc = self.position, self.pc
        # A step adds at most one cell to a stack. So the loop needs no test for room, and only a slice of a single
        # step can overflow.
        steps = max(1, min(steps, STACK_LIMIT - max(self.depth, len(self.open_calls))))
        if self.depth + steps > len(self.cells):
            self.cells.extend([self.cell(0)] * (self.depth + steps - len(self.cells)))
        calls = len(self.open_calls)
        if pc in self.breakpoints:
            self.set_trap(pc, False)
            try:
                self.interpret(1)
            finally:
                self.set_trap(pc, True)
        else:
            self.interpret(steps)
        if (self.depth > STACK_LIMIT or len(self.open_calls) > STACK_LIMIT) and self.overflows():
            self.position = position
            self.forget_calls(calls, len(self.open_calls))

    def forget_calls(self, start: int, end: int) -> None:
        del self.open_calls[start:end]
        del self.depths[start:end]
        del self.bases[start:end]

    def note_store(self, address: int, pc: int) -> bool:
        """The slow path of a store, for a page that `is_guarded`. Says whether it has hit a watchpoint."""
        page = address >> PAGE_BITS
        self._journal.dirty.add(page)
        if not self.watchpoints.overlap(page << PAGE_BITS, page + 1 << PAGE_BITS):
            self.is_guarded[page] = False
            return False
        self.last_pc = pc
        return self.watchpoints.note_write(address, address + 1)

    def stop(self, status: str, cause: str) -> None:
        self.status = status
        self.cause = cause

    @property
    def pc(self) -> int:
        return self.pc_at(self.position)

    def frames(self, limit: int | None = None) -> list[Frame]:
        depth = self.call_depth()
        last = 0 if limit is None else max(depth - max(limit, 1) + 1, 0)
        return [self._frame(level) for level in range(depth, last - 1, -1)]

    def callee_of(self, frame: Frame) -> Frame | None:
        assert isinstance(frame, _Frame)
        return self._frame(frame.level + 1) if frame.level < self.call_depth() else None

    def _frame(self, level: int) -> Frame:
        if level == self.call_depth():
            return _Frame(self.pc, whole_part(self.register_file[self._base_register]), self.pc, level, self.depth)
        position, base = self.open_calls[level], whole_part(self.bases[level])
        return _Frame(self.pc_at(position), base, self.pc_after_call(position), level, self.depths[level])

    def call_depth(self) -> int:
        return len(self.open_calls)

    def result(self) -> int:
        return whole_part(self.cells[self.depth - 1]) if self.depth else 0

    def registers(self) -> dict[str, int | float]:
        return {name: self.register_file[number] for name, number in self._register_numbers.items()}

    def set_register(self, name: str, value: int | float) -> None:
        if name not in self._register_numbers:
            raise ValueError(f"there is no register `{name}`")
        self.register_file[self._register_numbers[name]] = self.cell(value)

    def frame_register(self, frame: Frame, name: str) -> int | float | None:
        if name.startswith(STACK_CELL):
            index = _stack_index(frame, name)
            return self.cells[index] if 0 <= index < self.depth else None
        return self.read(self._address_of(name), 1)[0] if name.startswith("[") else self.registers().get(name)

    def set_frame_register(self, frame: Frame, name: str, value: int | float) -> None:
        if name.startswith(STACK_CELL):
            self.cells[_stack_index(frame, name)] = self.cell(value)
        elif name.startswith("["):
            self.write(self._address_of(name), [float(value)])
        else:
            self.set_register(name, value)

    def _address_of(self, cell: str) -> int:
        inside = cell.strip("[]")
        return int(inside) if inside.isdigit() else whole_part(self.registers()[inside])

    def stack(self) -> list[int | float]:
        return list(self.cells[: self.depth])

    def memory_size(self) -> int:
        return len(self.memory)

    def read(self, address: int, size: int) -> Memory:
        start, end = max(address, 0), min(address + size, len(self.memory))
        cells = [0.0] * (start - address) + [float(cell) for cell in self.memory[start:end]] if start < end else []
        return cells + [0.0] * (size - len(cells))

    def write(self, address: int, content: Memory) -> None:
        if isinstance(content, bytes):
            raise ValueError("this machine's memory holds cells")
        size, end = len(self.memory), address + len(content)
        if address < 0 or end > size:
            raise ValueError(outside_memory(str(address if address < 0 else max(address, size)), size))
        self.memory[address:end] = [self.cell(value) for value in content]
        self._journal.dirty.update(range(address >> PAGE_BITS, (end - 1 >> PAGE_BITS) + 1))

    def begin_call(self, pc: int, arguments: list[Memory]) -> int:
        for argument in arguments:
            self.push(argument[0])
        self.open_calls.append(0)
        self.depths.append(self.depth)
        self.bases.append(self.register_file[self._base_register])
        self.enter(pc)
        return self.pc_after_call(0)

    def returned(self, base: int, size: int) -> Memory:
        return [float(self.cells[self.depth - 1]) if self.depth else 0.0]

    def push(self, value: int | float) -> None:
        self.cells[self.depth : self.depth + 1] = [self.cell(value)]
        self.depth += 1

    def update_breakpoint(self, pc: int) -> None:
        self.set_trap(pc, pc in self.breakpoints)

    def guard_memory(self) -> None:
        for page in self._journal.dirty:
            self.is_guarded[page] = True

    def save_state(self) -> StackState:
        self.guard_memory()
        return StackState(
            self._journal.save(self._read_page),
            self.position,
            self.open_calls.copy(),
            self.depths.copy(),
            self._pack(self.bases),
            self._pack(self.register_file),
            self._pack(self.cells[: self.depth]),
        )

    def restore_state(self, state: State) -> None:
        assert isinstance(state, StackState)
        self.guard_memory()
        self._journal.restore(state.memories[0], self._write_page)
        self.position = state.position
        self.open_calls[:] = state.calls
        self.depths[:] = state.depths
        self.bases[:] = self._unpack(state.bases)
        self.register_file[:] = self._unpack(state.registers)
        stack = self._unpack(state.stack)
        self.depth = len(stack)
        self.cells[: self.depth] = stack

    def _pack(self, cells: list[Cell]) -> bytes:
        return struct.pack(f"{len(cells)}{self._format}", *cells)

    def _unpack(self, packed: bytes) -> list[Cell]:
        return list(struct.unpack(f"{len(packed) // struct.calcsize(self._format)}{self._format}", packed))

    def _read_page(self, page: int) -> bytes:
        return self._pack(self.memory[page << PAGE_BITS : page + 1 << PAGE_BITS])

    def _write_page(self, page: int, content: bytes | None) -> None:
        start, end = page << PAGE_BITS, min(page + 1 << PAGE_BITS, len(self.memory))
        self.memory[start:end] = [self.cell(0)] * (end - start) if content is None else self._unpack(content)

    @abstractmethod
    def interpret(self, steps: int) -> None:
        """Runs a slice that both stacks have room for. A `TRAP` ends it, and is no step."""

    @abstractmethod
    def overflows(self) -> bool:
        """Deals with a stack that has outgrown `STACK_LIMIT`, and says whether that has stopped the machine."""

    @abstractmethod
    def set_trap(self, pc: int, is_set: bool) -> None:
        """Puts a `TRAP` in place of the instruction that starts at `pc`, if one does, or puts that back."""

    @abstractmethod
    def cell(self, value: int | float) -> Cell:
        """A value as a cell holds it. Raises `ValueError` if none can."""

    @abstractmethod
    def enter(self, pc: int) -> None:
        """Goes to a function, as a call at position 0 would."""

    @abstractmethod
    def pc_at(self, position: int) -> int: ...

    @abstractmethod
    def pc_after_call(self, position: int) -> int: ...


def _stack_index(frame: Frame, name: str) -> int:
    assert isinstance(frame, _Frame)
    return frame.depth - 1 - int(name.removeprefix(STACK_CELL))


def whole_part(cell: int | float) -> int:
    """A cell as an address or an exit code, for which an infinity is 0."""
    return int(cell) if math.isfinite(cell) else 0


def outside_memory(address: str, size: int) -> str:
    return f"address {address} is outside the memory, which has cells 0 to {size - 1}"
