"""The integer SPU: signed 32-bit cells, three registers, a data stack and a return stack."""

from __future__ import annotations

import math
from typing import Final

from mypy_extensions import i64

from cix.ir.memory_checks import Check
from cix.source.steps import allow_pause, filled
from cix.targets.checking.wording import Violation
from cix.targets.machine import FAULT, HALTED, Console, Instruction
from cix.targets.spu.assembler import IntegerImage
from cix.targets.spu.disassembler import disassemble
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
from cix.targets.stack.machine import CHECK, PAGE_BITS, STACK_OVERFLOW, TAGGED_LIMIT, TRAP, StackMachine, outside_memory

_MINIMUM: Final = -(1 << 31)
_MAXIMUM: Final = (1 << 31) - 1
# The number of RBX.
_BASE: Final = 2
_SHORT_STACK: Final = "the stack has too few values"


class IntegerSpu(StackMachine[int]):
    """The integer SPU's emulator, in which a position is the same as a pc."""

    def __init__(self, image: IntegerImage, console: Console, memory_cells: int) -> None:
        # Operands number the registers from 1.
        numbers = {name: number for number, name in enumerate(REGISTERS, 1)}
        format = "i" if image.plan is None else "q"
        super().__init__(
            image, image.entry, format, filled(0, memory_cells), [UNSET] * (len(REGISTERS) + 1), numbers, _BASE
        )
        self.console: Final = console
        self._program: Final = image
        allow_pause()
        # Reaching the end of the code halts.
        self.words: Final = [*image.words, HLT]
        self._checks: Final[list[Check | None]] = filled(None, len(self.words))
        for pc, check in ({} if image.plan is None else image.plan.checks).items():
            self.words[pc], self._checks[pc] = CHECK, check
        allow_pause()
        self._untrapped: Final = self.words.copy()

    @property
    def pc(self) -> int:
        """The position, except that a halt at the end of the code counts as the last instruction's."""
        is_past_end = self.status == HALTED and self.position == self.image.end
        return self.image.start_of(self.position - 1) if is_past_end else self.position

    def disassemble(self, pc: int, count: int) -> list[Instruction]:
        return disassemble(self._program, pc, count)

    def overflows(self) -> bool:
        self.stop(FAULT, STACK_OVERFLOW)
        return True

    def set_trap(self, pc: int, is_set: bool) -> None:
        if 0 <= pc <= self.image.end and self.image.start_of(pc) == pc:
            self.words[pc] = TRAP if is_set else self._untrapped[pc]

    def cell(self, value: int | float) -> int:
        """A value as a signed cell holds it, so an unsigned one wraps. In a checked run it may be a tagged pointer."""
        if self.checker is not None and 1 << 32 <= value < TAGGED_LIMIT:
            return int(value)
        if not _MINIMUM <= value < 1 << 32 or value % 1:
            raise ValueError(f"{value} is not a whole number of 32 bits")
        return ((int(value) - _MINIMUM) & 0xFFFFFFFF) + _MINIMUM

    def abandon(self, frames_end: int) -> None:
        super().abandon(frames_end)
        self.set_register("RAX", max(self.registers()["RAX"], frames_end))

    def reserve(self, size: int) -> int:
        address = int(self.registers()["RAX"])
        self.set_register("RAX", address + size)
        return address

    def enter(self, pc: int) -> None:
        self.position = pc

    def pc_at(self, position: int) -> int:
        return position

    def pc_after_call(self, position: int) -> int:
        return position + 2

    def interpret(self, steps: int) -> None:
        words, cells, registers, memory = self.words, self.cells, self.register_file, self.memory
        calls, bases, is_guarded, checker = self.open_calls, self.bases, self.is_guarded, self.checker
        depths = self.depths
        position: i64 = self.position
        depth: i64 = self.depth
        budget: i64 = steps
        done: i64 = 0
        counter = self.counter
        while done < budget:
            done += 1
            if counter is not None:
                counter = counter.next if counter.next_pc == position else counter.follow(position, len(calls))
                counter.count += 1
            opcode: i64 = words[position]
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
                # Only a tagged pointer is wider than a cell to begin with, and it stays so when it is moved.
                if not _MINIMUM <= value <= _MAXIMUM and not (
                    opcode <= SUB and (left > _MAXIMUM or right > _MAXIMUM) and 0 < value < TAGGED_LIMIT
                ):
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
                    if is_guarded[address >> PAGE_BITS] and self.note_store(address, position):
                        budget = done
                position += 2
            elif JA <= opcode <= JNE:
                if depth < 2:
                    self._complain(position, _SHORT_STACK)
                    position += 2
                    continue
                depth -= 2
                position = words[position + 1] if _jumps(opcode, cells[depth + 1], cells[depth]) else position + 2
            elif opcode == CHECK:
                after: i64 = self._check(position, depth)
                if after < 0:
                    break
                depth = after
                position += 1
                if checker is not None and checker.due is not None:
                    break
            elif opcode == JMP:
                position = words[position + 1]
            elif opcode == CALL:
                calls.append(position)
                depths.append(depth)
                bases.append(registers[_BASE])
                position = words[position + 1]
            elif opcode == RET:
                if not calls:
                    self.stop(FAULT, "`RET` has no call to return to")
                    break
                position = calls.pop() + 2
                depths.pop()
                bases.pop()
            elif opcode == HLT:
                self.stop(HALTED, "")
                break
            elif opcode == TRAP:
                done -= 1
                break
            else:
                depth = self._execute_rare(opcode, position, depth)
                position += 1
        self.position, self.depth, self.counter = position, depth, counter
        self.steps += done

    def _check(self, position: i64, depth: i64) -> i64:
        """Runs a memory check, and gives the new depth, or -1 if it fails."""
        check, checker, cells = self._checks[position], self.checker, self.cells
        assert check is not None and checker is not None
        count: i64 = check.operand_count
        depth -= count
        try:
            result = checker.run(check, cells[depth] if count else 0, cells[depth + 1] if count > 1 else 0)
        except Violation as violation:
            self.fail(violation)
            return -1
        if not check.has_result:
            return depth
        cells[depth] = result
        return depth + 1

    def _execute_rare(self, opcode: int, position: int, depth: int) -> int:
        """Runs a seldom used instruction without an operand, and gives the new depth. IN and MAIN do nothing."""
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
        """Reports a mistake after which the real machine goes on."""
        self.console.notice(f"line {self.image.line_at(position) + 1}: {problem}\n")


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
