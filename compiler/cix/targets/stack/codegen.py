"""Turns one function into stack code. Each machine derives its own generator, which supplies the instructions.

Arguments and results travel on the stack. The callee makes its own frame, if it needs one, and pops its arguments.
At -O1 a push is deferred until the next line of code, since that may do without it: see `operands.py`.
"""

from __future__ import annotations

from abc import abstractmethod
from typing import Final

from cix.ir.instructions import Function, Instruction, Op
from cix.ir.values import Constant, FunctionAddress, GlobalAddress, Register, SlotAddress, Value
from cix.semantics.types import IntegerType
from cix.source.lines import excerpt
from cix.targets.backend import CannotGenerate
from cix.targets.listing import Line
from cix.targets.stack.code import Reference, StackCode, described, instruction_text, label_of
from cix.targets.stack.frames import lay_out
from cix.targets.stack.loops import Walk
from cix.targets.stack.operands import TOP, Sum
from cix.targets.stack.regalloc import Allocation, RegisterFile, allocate
from cix.targets.stack.scheduling import has_address_below, schedule
from cix.targets.storage import Home, InFrame, InRegister


class Generator:
    """Generates the code of one function, which has been through `legalize`."""

    def __init__(self, function: Function, optimize: bool, file: RegisterFile, walks: list[Walk]) -> None:
        self.function: Final = function
        self.optimize: Final = optimize
        self.walks: Final = walks
        self.plan: Final = schedule(function, optimize)
        self.allocation: Final = allocate(function, self.plan, file) if optimize else Allocation()
        self.frame: Final = lay_out(function, self.plan, self.allocation)
        self.origin = function.origin
        self.position = -1
        self.draws = False
        self.fixed_cells = 0
        self.lines: Final[list[Line]] = []
        self.line_starts: Final[list[int]] = []
        # By position: the line of each call, and then the line after the last of each `pop` that restores a value.
        self.call_lines: Final[dict[int, list[int]]] = {}
        # What belongs on top of the stack, from the bottom. Only the first may have its base there.
        self._deferred: list[Sum] = []
        # Dictionaries serve as sets that keep their order.
        self._functions: Final[dict[str, None]] = {}
        self._globals: Final[dict[str, None]] = {}
        self._routines: Final[dict[str, None]] = {}
        self._label_names: Final[dict[int, str]] = {}
        # The labels that some later instruction jumps back to.
        self.loop_labels: Final[set[str]] = set()

    def generate(self, memory_cells: int) -> StackCode:
        function = self.function
        if self.frame.size > memory_cells:
            message = f"the frame of `{function.name}` needs {self.frame.size:,} cells; the memory has {memory_cells:,}"
            raise CannotGenerate(message, function.origin)
        self._name_labels()
        self.define(label_of(function.name))
        self.enter()
        for parameter in reversed(function.parameters):
            self.pop_into(parameter)
        for index, instruction in enumerate(function.instructions):
            self.origin, self.position = instruction.origin, index
            self.line_starts.append(len(self.lines))
            for pushed in reversed(self.plan.pushes[index]):
                if isinstance(pushed, Instruction):
                    self._save(pushed)
                else:
                    self.push(pushed)
            if instruction.op is Op.CALL:
                self._call(instruction)
            else:
                self._translate(instruction, index)
                self._keep_result(instruction)
        functions, globals, routines = list(self._functions), list(self._globals), list(self._routines)
        code = StackCode(function.name, functions, globals, self.lines, routines, self.draws)
        code.fixed_cells = self.fixed_cells
        return code

    def home_of(self, register: Register) -> Home | None:
        home = self.allocation.homes.get(register)
        if home is not None:
            return home
        offset = self.frame.registers[register.number]
        return InFrame(offset) if offset else None

    # What the machines' generators call.

    def append(self, line: Line) -> None:
        if self._deferred:
            self.flush()
        self.lines.append(line)

    def emit(self, instruction: str, comment: str = "") -> None:
        self.append(Line(instruction_text(instruction, comment), self.origin))

    def emit_all(self, instructions: list[str]) -> None:
        for instruction in instructions:
            self.emit(instruction)

    def emit_stop(self, instruction: str, cause: str) -> None:
        """An instruction that is sure to fail, which is the only way to stop these machines with an error."""
        self.append(Line(instruction_text(instruction, "stop: " + excerpt(cause)), self.origin, cause))

    def emit_reference(self, template: str, symbol: GlobalAddress | FunctionAddress) -> None:
        (self._globals if isinstance(symbol, GlobalAddress) else self._functions)[symbol.name] = None
        self.append(Reference(template, symbol, self.origin))

    def local_label(self, purpose: str) -> str:
        """A label within the code of the current instruction."""
        return label_of(self.function.name, f"{purpose}{self.position}")

    def function_label(self, name: str) -> str:
        self._functions[name] = None
        return label_of(name)

    def routine_label(self, name: str) -> str:
        self._routines[name] = None
        return f"@{name}$"

    def call_routine(self, name: str) -> None:
        self.call(self.routine_label(name))

    def push(self, value: Value) -> None:
        if isinstance(value, Register):
            self.defer(Sum(self.home_of(value), comment=described(value.name)))
        elif isinstance(value, Constant) and isinstance(value.type, IntegerType):
            self.defer(Sum(None, int(value.value)))
        elif isinstance(value, Constant):
            self.push_number(value.value)
        elif isinstance(value, GlobalAddress):
            self.defer(Sum(None, value.offset, value.name))
        elif isinstance(value, SlotAddress):
            name = described(value.slot.name, value.offset)
            self.push_frame_address(self.frame.slots[value.slot.number] + value.offset, name and "&" + name)
        elif isinstance(value, FunctionAddress):
            self.push_function(value)
        else:
            raise CannotGenerate("this machine has no strings", self.origin)

    def defer(self, operand: Sum) -> None:
        if self.optimize:
            self._deferred.append(operand)
        else:
            self.push_sum(operand)

    def flush(self) -> None:
        deferred, self._deferred = self._deferred, []
        for operand in deferred:
            self.push_sum(operand)

    def take(self) -> Sum:
        """Takes the top operand, and pushes all that is deferred beneath it."""
        top = self._deferred.pop() if self._deferred else TOP
        self.flush()
        return top

    def take_off_stack(self, value: Value) -> Sum:
        """Takes the top operand, which is `value`, so that what lies beneath it can be popped."""
        top = self.take()
        if not top.is_on_stack:
            return top
        scratch = self.scratch_for(value)
        self.pop_home(scratch, "")
        return Sum(scratch, top.offset, top.symbol)

    def add(self, subtracts: bool, mnemonic: str) -> None:
        """Adds or subtracts two integers, without wrapping. A constant only changes the other's displacement."""
        deferred = self._deferred
        if deferred and not deferred[-1].is_on_stack:
            left = deferred[-2] if len(deferred) > 1 else TOP
            total = left.minus(deferred[-1]) if subtracts else left.plus(deferred[-1])
            if total is not None:
                deferred[-2:] = [total]
                return
        self.emit(mnemonic)

    def pop_into(self, register: Register) -> None:
        home, top = self.home_of(register), self.take()
        if home is None:
            if top.is_on_stack:
                self.drop()
        elif top.has_displacement() or not _is_same_register(top.home, home):
            self.push_sum(top)
            self.pop_home(home, described(register.name))

    def push_withheld(self, instruction: Instruction) -> None:
        """Pushes a constant right operand that the schedule left to the instruction, if there is one."""
        if isinstance(instruction.operands[1], Constant):
            self.push(instruction.operands[1])

    def lacking(self, instruction: Instruction) -> CannotGenerate:
        return CannotGenerate(f"this machine has no `{instruction.op.value}` operation", instruction.origin)

    # What they supply. Where an instruction is given, its `stack_operands` are on the stack.

    @abstractmethod
    def define(self, label: str) -> None: ...

    @abstractmethod
    def jump(self, label: str) -> None: ...

    @abstractmethod
    def branch(self, comparison: Instruction, label: str) -> None: ...

    @abstractmethod
    def call(self, label: str) -> None: ...

    @abstractmethod
    def enter(self) -> None: ...

    @abstractmethod
    def leave(self, instruction: Instruction) -> None: ...

    @abstractmethod
    def trap(self, cause: str) -> None: ...

    @abstractmethod
    def halt(self) -> None: ...

    @abstractmethod
    def placeholder(self) -> str:
        """An instruction without operands, to stand where the emulator runs a memory check."""

    @abstractmethod
    def drop(self) -> None: ...

    @abstractmethod
    def push_number(self, value: int | float) -> None: ...

    @abstractmethod
    def push_function(self, function: FunctionAddress) -> None: ...

    @abstractmethod
    def push_frame_address(self, offset: int, comment: str) -> None: ...

    @abstractmethod
    def push_sum(self, operand: Sum) -> None: ...

    @abstractmethod
    def pop_home(self, home: Home, comment: str) -> None: ...

    @abstractmethod
    def scratch_for(self, value: Value) -> Home:
        """Room for the value that no variable has. It lasts until the next line that is no push or pop."""

    @abstractmethod
    def access(self, store: bool, address: Sum) -> None:
        """Pops the stack into the cell at the address if `store`, or else pushes the cell."""

    @abstractmethod
    def store_through_pointer_below(self, offset: int) -> None: ...

    @abstractmethod
    def compute(self, instruction: Instruction) -> None:
        """Translates arithmetic, a conversion, input or output."""

    def _translate(self, instruction: Instruction, index: int) -> None:
        op = instruction.op
        if op is Op.COPY:
            pass
        elif op is Op.LABEL:
            self._define_target(instruction.labels[0], index)
        elif op is Op.JUMP:
            self.jump(self._label_names[instruction.labels[0]])
        elif op is Op.BRANCH:
            self.branch(instruction, self._label_names[instruction.labels[0]])
        elif op is Op.COMPARE:
            self._push_truth(instruction)
        elif not self.optimize and has_address_below(instruction):
            self.store_through_pointer_below(instruction.amount)
        elif op is Op.LOAD or op is Op.STORE:
            self._access(op is Op.STORE, instruction.operands[0], instruction.amount)
        elif op is Op.RETURN:
            self.leave(instruction)
        elif op is Op.CHECK:
            self.emit(self.placeholder())
            self.lines[-1].check = instruction.check
        elif op is Op.TRAP:
            self.trap(instruction.text)
        elif op is Op.EXIT:
            self.halt()
        else:
            self.compute(instruction)

    def _keep_result(self, instruction: Instruction) -> None:
        result = instruction.result
        if result is not None and not self.plan.stays_on_stack[result.number]:
            self.pop_into(result)

    def _save(self, call: Instruction) -> None:
        for register in self.allocation.saves.get(call, []):
            self.defer(Sum(self.home_of(register), comment="saves " + (described(register.name) or "a temporary")))

    def _call(self, call: Instruction) -> None:
        callee, result = call.operands[0], call.result
        if isinstance(callee, FunctionAddress):
            self.call(self.function_label(callee.name))
        else:
            self.call_routine("call_pointer")
        lines = self.call_lines[self.position] = [len(self.lines) - 1]
        self._keep_result(call)
        saved = self.allocation.saves.get(call)
        if not saved:
            return
        held = self.take_off_stack(result) if result is not None and self.plan.stays_on_stack[result.number] else None
        for register in reversed(saved):
            self.pop_into(register)
            lines.append(len(self.lines))
        if held is not None:
            self.defer(held)

    def _name_labels(self) -> None:
        """Numbers the labels in the order of the text. Labels in a row get one name."""
        count, follows_label = 0, False
        for instruction in self.function.instructions:
            if instruction.op is Op.LABEL:
                count += 0 if follows_label else 1
                self._label_names[instruction.labels[0]] = label_of(self.function.name, str(count))
            elif instruction.labels and instruction.labels[0] in self._label_names:
                self.loop_labels.add(self._label_names[instruction.labels[0]])
            follows_label = instruction.op is Op.LABEL

    def _define_target(self, label: int, index: int) -> None:
        if index == 0 or self.function.instructions[index - 1].op is not Op.LABEL:
            self.define(self._label_names[label])

    def _push_truth(self, comparison: Instruction) -> None:
        holds, known = self.local_label("true"), self.local_label("known")
        self.branch(comparison, holds)
        self.push_number(0)
        self.jump(known)
        self.define(holds)
        self.push_number(1)
        self.define(known)

    def _access(self, store: bool, address: Value, amount: int) -> None:
        if isinstance(address, SlotAddress):
            offset = address.offset + amount
            cell, name = InFrame(self.frame.slots[address.slot.number] + offset), described(address.slot.name, offset)
            self.flush()
            if store:
                self.pop_home(cell, name)
            else:
                self.push_sum(Sum(cell, comment=name))
        elif isinstance(address, GlobalAddress):
            self.flush()
            self.access(store, Sum(None, address.offset + amount, address.name))
        else:
            self.access(store, self.take().moved(amount))


def _is_same_register(one: Home | None, other: Home) -> bool:
    return isinstance(one, InRegister) and isinstance(other, InRegister) and one.name == other.name


def integer_constant(instruction: Instruction) -> int | None:
    """The right operand of an integer instruction, if that is constant."""
    right = instruction.operands[-1]
    return int(right.value) if isinstance(right, Constant) else None


def needs_wrapping(conversion: Instruction, source: IntegerType, type: IntegerType) -> bool:
    return not conversion.never_wraps and not (type.holds(source.minimum) and type.holds(source.maximum))
