"""The integer SPU: signed 32-bit cells, three registers, a data stack and a return stack."""

from __future__ import annotations

import math
from typing import Final

from cix.targets.machine import HALTED, Console
from cix.targets.spu.assembler import IntegerImage
from cix.targets.spu.instructions import (
    ADD,
    CALL,
    DIV,
    HLT,
    JA,
    JAE,
    JB,
    JBE,
    JE,
    JMP,
    JNE,
    MUL,
    OUT,
    POP,
    POPM,
    POPR,
    PUSH,
    PUSHM,
    PUSHR,
    REGISTERS,
    RET,
    SQRT,
    SUB,
    UNSET,
)
from cix.targets.stack.machine import STACK_LIMIT, STACK_OVERFLOW, StackMachine, outside_memory

FAULT: Final = "fault"
_MINIMUM: Final = -(1 << 31)
_MAXIMUM: Final = (1 << 31) - 1
_BASE: Final = 2
_SHORT_STACK: Final = "the stack has too few values"


class IntegerSpu(StackMachine):
    def __init__(self, image: IntegerImage, console: Console, memory_cells: int) -> None:
        super().__init__(image, image.entry, memory_cells)
        self.console: Final = console
        # Reaching the end of the code halts.
        self.words: Final = [*image.words, HLT]
        self.memory: Final = [0] * memory_cells
        # Operands number the registers from 1.
        self._registers: Final = [UNSET] * (len(REGISTERS) + 1)
        # The stack is the first `depth` of these. They never shrink, since resizing is slow.
        self.cells: Final[list[int]] = []
        self.depth = 0
        # What RBX held at each open call.
        self._bases: Final[list[int]] = []

    def stack(self) -> list[int]:
        return self.cells[: self.depth]

    def result(self) -> int:
        return self.cells[self.depth - 1] if self.depth else 0

    def registers(self) -> dict[str, int | float]:
        return {name: self._registers[number] for number, name in enumerate(REGISTERS, 1)}

    def pc_at(self, position: int) -> int:
        return position

    def pc_after_call(self, position: int) -> int:
        return position + 2

    def frame_base(self, level: int) -> int:
        return self._bases[level] if level < len(self._bases) else self._registers[_BASE]

    def set_cells(self, start: int, values: list[float]) -> None:
        self.memory[start : start + len(values)] = [_cell(value) for value in values]

    def cells_between(self, start: int, end: int) -> list[float]:
        return [float(cell) for cell in self.memory[start:end]]

    def execute(self, steps: int) -> None:
        words, cells, registers, memory, calls = self.words, self.cells, self._registers, self.memory, self.open_calls
        position, depth = self.position, self.depth
        # A step pushes one cell at most, so room for the whole slice saves a test in each push.
        cells.extend([0] * (depth + steps - len(cells)))
        done = 0
        while done < steps:
            done += 1
            opcode = words[position]
            if opcode == PUSH:
                cells[depth] = words[position + 1]
                depth += 1
                position += 2
            elif opcode == PUSHR:
                value = registers[words[position + 1]]
                if value == UNSET:
                    self._complain(position, f"{REGISTERS[words[position + 1] - 1]} is unset, so nothing is pushed")
                else:
                    cells[depth] = value
                    depth += 1
                position += 2
            elif opcode == POPR:
                if depth == 0:
                    self._complain(position, _SHORT_STACK)
                else:
                    depth -= 1
                    registers[words[position + 1]] = cells[depth]
                position += 2
            elif ADD <= opcode <= DIV:
                if depth < 2:
                    self._complain(position, _SHORT_STACK)
                    position += 1
                    continue
                left, right = cells[depth - 2], cells[depth - 1]
                if opcode == ADD:
                    value = left + right
                elif opcode == SUB:
                    value = left - right
                elif opcode == MUL:
                    value = left * right
                elif right == 0 or (right == -1 and left == _MINIMUM):
                    self.stop(FAULT, "division by zero" if right == 0 else f"{left} / -1 overflows")
                    break
                else:
                    value = left // right if (left < 0) == (right < 0) else -(-left // right)
                if not _MINIMUM <= value <= _MAXIMUM:
                    value = ((value - _MINIMUM) & 0xFFFFFFFF) + _MINIMUM
                depth -= 1
                cells[depth - 1] = value
                position += 1
            elif PUSHM <= opcode <= POPM:
                address = registers[words[position + 1]]
                if not 0 <= address < len(memory):
                    self.stop(FAULT, outside_memory(str(address), len(memory)))
                    break
                if opcode == PUSHM:
                    cells[depth] = memory[address]
                    depth += 1
                elif depth == 0:
                    self._complain(position, _SHORT_STACK)
                else:
                    depth -= 1
                    memory[address] = cells[depth]
                position += 2
            elif JA <= opcode <= JNE:
                if depth < 2:
                    self._complain(position, _SHORT_STACK)
                    position += 2
                    continue
                depth -= 2
                position = words[position + 1] if _jumps(opcode, cells[depth + 1], cells[depth]) else position + 2
            elif opcode == JMP:
                position = words[position + 1]
            elif opcode == CALL:
                calls.append(position)
                self._bases.append(registers[_BASE])
                position = words[position + 1]
            elif opcode == RET:
                if not calls:
                    self.stop(FAULT, "`RET` has no call to return to")
                    break
                position = calls.pop() + 2
                self._bases.pop()
            elif opcode == HLT:
                self.stop(HALTED, "")
                break
            else:
                depth = self._execute_rare(opcode, position, depth)
                position += 1
        self.position, self.depth = position, depth
        self.steps += done
        if depth > STACK_LIMIT or len(calls) > STACK_LIMIT:
            self.stop(FAULT, STACK_OVERFLOW)

    def _execute_rare(self, opcode: int, position: int, depth: int) -> int:
        """Gives the new depth. IN and MAIN do nothing."""
        if opcode == OUT and depth:
            self.console.write(f"{self.cells[depth - 1]}\n")
        elif depth == 0 and opcode in (POP, SQRT):
            self._complain(position, _SHORT_STACK)
        elif opcode == POP:
            return depth - 1
        elif opcode == SQRT:
            value = self.cells[depth - 1]
            self.cells[depth - 1] = _MINIMUM if value < 0 else math.isqrt(value)
        return depth

    def _complain(self, position: int, problem: str) -> None:
        """The real machine reports these mistakes and goes on."""
        self.console.notice(f"line {self.image.line_at(position) + 1}: {problem}\n")


def _cell(value: int | float) -> int:
    """A value as a cell holds it: signed, even if it was given as unsigned."""
    if not _MINIMUM <= value < 1 << 32 or value != int(value):
        raise ValueError(f"{value} is not a whole number of 32 bits")
    return ((int(value) - _MINIMUM) & 0xFFFFFFFF) + _MINIMUM


def _jumps(opcode: int, top: int, below: int) -> bool:
    if opcode == JE:
        return top == below
    if opcode == JA:
        return top > below
    if opcode == JAE:
        return top >= below
    if opcode == JB:
        return top < below
    if opcode == JBE:
        return top <= below
    return top != below
