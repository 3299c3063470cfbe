"""The double SPU: IEEE doubles but for NaN, eight registers, and one stack for data and return addresses."""

from __future__ import annotations

import math
import time
from typing import Final

from mypy_extensions import i64

from cix.ir.memory_checks import Check
from cix.semantics.arithmetic import mathematical
from cix.source.steps import allow_pause, filled, paced
from cix.targets.checking.wording import Violation
from cix.targets.machine import HALTED, RUNNING, Console, Instruction, State
from cix.targets.spu_double.assembler import DoubleImage, Operation
from cix.targets.spu_double.disassembler import disassemble
from cix.targets.spu_double.instructions import (
    ADD,
    CALL,
    COS,
    DIV,
    DMP,
    END_OF_CODE,
    FPS,
    HLT,
    IN,
    JA,
    JAE,
    JB,
    JBE,
    JE,
    JF,
    JMP,
    LN,
    MUL,
    OUT,
    POP,
    POP_MEMORY,
    PUSH,
    PUSH_MEMORY,
    REGISTERS,
    RET,
    SHW,
    SIN,
    SQRT,
    SUB,
    TOLERANCE,
)
from cix.targets.spu_double.keyboard import Keyboard, NoInput
from cix.targets.spu_double.numerals import numeral_for
from cix.targets.spu_double.screen import show_screen
from cix.targets.stack.machine import (
    CHECK,
    PAGE_BITS,
    STACK_LIMIT,
    STACK_OVERFLOW,
    TAGGED_LIMIT,
    TRAP,
    StackMachine,
    StackState,
    outside_memory,
)

RUNTIME_ERROR: Final = "runtime_error"
INPUT_ERROR: Final = "input_error"
NOT_A_NUMBER: Final = "the result is not a number (NaN), which this machine cannot hold"
EMPTY_STACK: Final = "the stack has too few values"
# The number of rbx.
_BASE: Final = 1
_FRIDAY: Final = 4
_INTRINSICS: Final = {SQRT: "@sqrt", LN: "@ln", SIN: "@sin", COS: "@cos"}


class DoubleSpu(StackMachine[float]):
    """The double SPU's emulator, in which a position is the index of an operation."""

    def __init__(self, image: DoubleImage, console: Console, memory_cells: int) -> None:
        numbers = {name: number for number, name in enumerate(REGISTERS)}
        super().__init__(image, 0, "d", filled(0.0, memory_cells), [0.0] * (len(REGISTERS) + 1), numbers, _BASE)
        self.console: Final = console
        self.keyboard: Final = Keyboard(console)
        self._program: Final = image
        self.operations: Final = image.operations.copy()
        self.positions: Final = {operation.address: index for index, operation in enumerate(paced(image.operations))}
        self._checks: Final[list[Check | None]] = filled(None, len(self.operations))
        for pc, check in paced(({} if image.plan is None else image.plan.checks).items()):
            self.operations[self.positions[pc]], self._checks[self.positions[pc]] = Operation(CHECK, pc), check
        allow_pause()
        self._untrapped: Final = self.operations.copy()

    def disassemble(self, pc: int, count: int) -> list[Instruction]:
        return disassemble(self._program, pc, count)

    def save_state(self) -> StackState:
        state = super().save_state()
        state.keyboard = self.keyboard.save()
        return state

    def restore_state(self, state: State) -> None:
        assert isinstance(state, StackState)
        super().restore_state(state)
        self.keyboard.restore(state.keyboard)

    def overflows(self) -> bool:
        if self.depth > STACK_LIMIT:
            self.stop(RUNTIME_ERROR, STACK_OVERFLOW)
            return True
        # A program may call for ever without returning, if it drops the addresses.
        self.forget_calls(0, STACK_LIMIT // 2)
        return False

    def set_trap(self, pc: int, is_set: bool) -> None:
        position = self.positions.get(pc)
        if position is not None:
            self.operations[position] = Operation(TRAP, pc) if is_set else self._untrapped[position]

    def cell(self, value: int | float) -> float:
        if math.isnan(value):
            raise ValueError("this machine cannot hold a NaN")
        return float(value)

    def reserve(self, size: int) -> int:
        self.register_file[_BASE] -= size
        return int(self.register_file[_BASE])

    def enter(self, pc: int) -> None:
        self.push(self.pc_after_call(0))
        self.position = self.positions[pc]

    def pc_at(self, position: int) -> int:
        """An operation's address. Running past the last instruction counts as a failure of that instruction."""
        return self.operations[position if self.status == RUNNING else min(position, len(self.operations) - 2)].address

    def pc_after_call(self, position: int) -> int:
        return self.operations[position + 1].address

    def interpret(self, steps: int) -> None:
        operations, cells, registers, memory = self.operations, self.cells, self.register_file, self.memory
        is_guarded, steps_before, checker = self.is_guarded, self.steps, self.checker
        position: i64 = self.position
        depth: i64 = self.depth
        budget: i64 = steps
        done: i64 = 0
        counter = self.counter
        while done < budget:
            done += 1
            operation = operations[position]
            if counter is not None:
                pc = operation.address
                counter = counter.next if counter.next_pc == pc else counter.follow(pc, len(self.open_calls))
                counter.count += 1
            opcode: i64 = operation.opcode
            # An instruction that has no result to push goes on, or stops, by itself.
            if opcode == PUSH:
                value = registers[operation.register] + operation.number + 0.0
            elif opcode in (PUSH_MEMORY, POP_MEMORY):
                base = registers[operation.register]
                # The bounds keep infinities from `int`, which refuses them.
                address = int(base) + int(operation.number) if abs(base) + abs(operation.number) < 1e18 else -1
                if not 0 <= address < len(memory):
                    self.stop(RUNTIME_ERROR, outside_memory(numeral_for(base + operation.number), len(memory)))
                    break
                if opcode == PUSH_MEMORY:
                    value = memory[address]
                elif depth == 0:
                    self.stop(RUNTIME_ERROR, EMPTY_STACK)
                    break
                else:
                    depth -= 1
                    memory[address] = cells[depth]
                    if is_guarded[address >> PAGE_BITS] and self.note_store(address, operation.address):
                        budget = done
                    position += 1
                    continue
            elif opcode == CHECK:
                after: i64 = self._check(position, depth)
                if after < 0:
                    break
                depth = after
                position += 1
                if checker is not None and checker.due is not None:
                    break
                continue
            elif opcode >= POP and depth < (2 if opcode >= ADD else 1):
                self.stop(RUNTIME_ERROR, EMPTY_STACK)
                break
            elif ADD <= opcode < JA:
                depth -= 2
                left, right = cells[depth], cells[depth + 1]
                if opcode == ADD:
                    value = left + right
                elif opcode == SUB:
                    value = left - right
                elif opcode == MUL:
                    value = left * right
                else:
                    value = _quotient(left, right) if opcode == DIV else mathematical("@pow", left, right)
            elif opcode == POP:
                depth -= 1
                registers[operation.register] = cells[depth]
                position += 1
                continue
            elif opcode >= JA or JMP <= opcode <= JF or opcode == RET:
                destination = operation.target
                if opcode >= JA:
                    depth -= 2
                    if not _jumps(opcode, cells[depth], cells[depth + 1]):
                        position += 1
                        continue
                elif opcode == CALL:
                    cells[depth] = float(operations[position + 1].address)
                    depth += 1
                elif opcode == RET:
                    depth -= 1
                elif opcode == JF and time.localtime(self.console.read_clock()).tm_wday != _FRIDAY:
                    position += 1
                    continue
                if destination < 0:
                    destination = self._position_at(cells[depth] if opcode == RET else registers[operation.register])
                    if destination < 0:
                        break
                if opcode == CALL:
                    self.open_calls.append(position)
                    self.depths.append(depth - 1)
                    self.bases.append(registers[_BASE])
                position = destination
                continue
            elif opcode >= SQRT:
                depth -= 1
                value = mathematical(_INTRINSICS[opcode], cells[depth], 0.0)
            elif opcode == TRAP:
                done -= 1
                break
            else:
                # The console may raise, and the machine must then stand before this instruction.
                self.position, self.depth, self.steps = position, depth, steps_before + int(done) - 1
                depth = self._use_device(opcode, position, depth)
                if self.status != RUNNING:
                    break
                position += 1
                if opcode in (SHW, DMP):  # These read the whole screen, or the whole stack.
                    break
                continue
            if value != value:
                self.stop(RUNTIME_ERROR, NOT_A_NUMBER)
                break
            cells[depth] = value
            depth += 1
            position += 1
        self.position, self.depth, self.counter = position, depth, counter
        self.steps = steps_before + int(done)

    def _check(self, position: i64, depth: i64) -> i64:
        """Runs a memory check, and gives the new depth, or -1 if it fails."""
        check, checker, cells = self._checks[position], self.checker, self.cells
        assert check is not None and checker is not None
        count: i64 = check.operand_count
        depth -= count
        a, b = _operand(cells[depth]) if count else 0, _operand(cells[depth + 1]) if count > 1 else 0
        try:
            result = checker.run(check, a, b)
        except Violation as violation:
            self.fail(violation)
            return -1
        if not check.has_result:
            return depth
        cells[depth] = float(result)
        return depth + 1

    def _position_at(self, address: float) -> int:
        """Where a computed jump leads, or -1 if nowhere. One that leads back to the latest call closes it."""
        position = -1 if math.isinf(address) else self.positions.get(int(address), -1)
        if position < 0:
            self.stop(RUNTIME_ERROR, f"a jump to address {numeral_for(address)}, where no instruction starts")
        elif self.open_calls and self.open_calls[-1] == position - 1:
            self.open_calls.pop()
            self.depths.pop()
            self.bases.pop()
        return position

    def _use_device(self, opcode: int, position: int, depth: int) -> int:
        """Runs a device's instruction, and gives the new depth."""
        if opcode == OUT:
            self.console.write(f"{self.cells[depth - 1]:.6f}\n")
            return depth - 1
        if opcode == IN:
            try:
                self.cells[depth] = self._read_number(position)
                return depth + 1
            except NoInput as reason:
                self.stop(INPUT_ERROR, str(reason))
        elif opcode == SHW:
            show_screen(self.memory, self.console)
        elif opcode == FPS:
            self.console.set_frame_rate(self._frame_rate(self.operations[position]))
        elif opcode == DMP:
            registers = [f"{name}={numeral_for(self.register_file[index])}" for index, name in enumerate(REGISTERS)]
            stack = [numeral_for(cell) for cell in self.cells[:depth]]
            self.console.notice(f"registers: {' '.join(registers)}\nstack: {' '.join(stack)}\n")
        elif opcode == HLT:
            self.stop(HALTED, "")
        elif opcode == END_OF_CODE:
            self.stop(RUNTIME_ERROR, "the program has run past its last instruction without a `hlt`")
        return depth

    def _frame_rate(self, operation: Operation) -> float:
        value = self.register_file[operation.register] + operation.number
        if not operation.is_in_memory:
            return value
        return self.memory[int(value)] if 0 <= value < len(self.memory) else 0.0

    def _read_number(self, position: int) -> float:
        wants_int = self.image.reads.get(self.image.lines[position])
        return self.keyboard.scan_number() if wants_int is None else self.keyboard.read_line_as_number(wants_int)


def _operand(cell: float) -> i64:
    """A cell as an integer or a pointer. Through a cast it may hold any double."""
    return int(cell) if abs(cell) < TAGGED_LIMIT else TAGGED_LIMIT


def _jumps(opcode: int, left: float, right: float) -> bool:
    equal = abs(left - right) < TOLERANCE
    if opcode == JE:
        return equal
    if opcode == JA:
        return left > right and not equal
    if opcode == JAE:
        return left > right or equal
    if opcode == JB:
        return left < right and not equal
    if opcode == JBE:
        return left < right or equal
    return not equal


def _quotient(left: float, right: float) -> float:
    """Divides as IEEE 754 does. Python raises where that gives an infinity or a NaN."""
    return left / right if right != 0.0 else left * math.copysign(math.inf, right)
