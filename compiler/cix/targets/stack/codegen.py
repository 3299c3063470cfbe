"""Turns one function into stack code. Each machine derives its own generator, which supplies the instructions.

Arguments and results travel on the stack. The callee makes its own frame, and pops its arguments into it.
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
from cix.targets.stack.legalize import legalize
from cix.targets.stack.scheduling import has_address_below, schedule
from cix.targets.storage import InFrame, StorageMap


class Generator:
    def __init__(self, function: Function, optimize: bool) -> None:
        self.function: Final = legalize(function)
        self.optimize: Final = optimize
        self.plan: Final = schedule(self.function, keep_variables=not optimize)
        self.frame: Final = lay_out(self.function, self.plan)
        self.origin = function.origin
        self.draws = False
        self.lines: Final[list[Line]] = []
        # Dictionaries serve as sets that keep their order.
        self._functions: Final[dict[str, None]] = {}
        self._globals: Final[dict[str, None]] = {}
        self._routines: Final[dict[str, None]] = {}
        self._label_names: Final[dict[int, str]] = {}
        self._line_starts: Final[list[int]] = []

    def generate(self, memory_cells: int) -> StackCode:
        function = self.function
        if self.frame.size > memory_cells:
            message = f"the frame of `{function.name}` needs {self.frame.size:,} cells; the memory has {memory_cells:,}"
            raise CannotGenerate(message, function.origin)
        self._name_labels()
        self.define(label_of(function.name))
        self.enter()
        for parameter in reversed(function.parameters):
            self._pop_into(parameter)
        for index, instruction in enumerate(function.instructions):
            self.origin = instruction.origin
            self._line_starts.append(len(self.lines))
            for value in reversed(self.plan.pushes[index]):
                self.push(value)
            self._translate(instruction, index)
            result = instruction.result
            if result is not None and not self.plan.stays_on_stack[result.number]:
                self._pop_into(result)
        functions, globals, routines = list(self._functions), list(self._globals), list(self._routines)
        return StackCode(function.name, functions, globals, self.lines, routines, self.draws)

    def storage_map(self, memory_cells: int) -> StorageMap:
        """Generates the code, and says how it is laid out."""
        self.generate(memory_cells)
        function, cells = self.function, self.frame.registers
        storage = StorageMap(function, [*self._line_starts, len(self.lines)])
        for parameter in function.parameters:
            storage.homes[parameter] = storage.arrivals[parameter] = InFrame(cells[parameter.number])
        for instruction in function.instructions:
            if instruction.result is not None and cells[instruction.result.number]:
                storage.homes[instruction.result] = InFrame(cells[instruction.result.number])
        for position, instruction in enumerate(function.instructions):
            # A result is popped last, but maybe by a routine, whose caller is still on that line after the write.
            if instruction.result in storage.homes:
                storage.after_write.add(storage.line_starts[position + 1] - 1)
        for slot in function.slots:
            storage.slots[slot] = InFrame(self.frame.slots[slot.number])
        return storage

    # What the machines' generators call.

    def emit(self, instruction: str, comment: str = "") -> None:
        self.lines.append(Line(instruction_text(instruction, comment), self.origin))

    def emit_all(self, instructions: list[str]) -> None:
        for instruction in instructions:
            self.emit(instruction)

    def emit_stop(self, instruction: str, cause: str) -> None:
        """An instruction that is sure to fail, which is the only way to stop these machines with an error."""
        self.lines.append(Line(instruction_text(instruction, "stop: " + excerpt(cause)), self.origin, cause))

    def emit_reference(self, template: str, symbol: GlobalAddress | FunctionAddress) -> None:
        (self._globals if isinstance(symbol, GlobalAddress) else self._functions)[symbol.name] = None
        self.lines.append(Reference(template, symbol, self.origin))

    def function_label(self, name: str) -> str:
        self._functions[name] = None
        return label_of(name)

    def call_function(self, name: str) -> None:
        self.call(self.function_label(name))

    def routine_label(self, name: str) -> str:
        self._routines[name] = None
        return f"@{name}$"

    def call_routine(self, name: str) -> None:
        self.call(self.routine_label(name))

    def push(self, value: Value) -> None:
        if isinstance(value, Register):
            self.access_frame(False, self.frame.registers[value.number], described(value.name))
        elif isinstance(value, Constant):
            self.push_number(value.value)
        elif isinstance(value, SlotAddress):
            name = described(value.slot.name, value.offset)
            self.push_frame_address(self.frame.slots[value.slot.number] + value.offset, name and "&" + name)
        elif isinstance(value, GlobalAddress) or isinstance(value, FunctionAddress):
            self.push_symbol(value)
        else:
            raise CannotGenerate("this machine has no strings", self.origin)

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
    def leave(self) -> None: ...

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
    def push_symbol(self, symbol: GlobalAddress | FunctionAddress) -> None: ...

    @abstractmethod
    def push_frame_address(self, offset: int, comment: str) -> None: ...

    @abstractmethod
    def access_frame(self, store: bool, offset: int, comment: str) -> None:
        """Pops the stack into a cell of the frame if `store`, or else pushes the cell."""

    @abstractmethod
    def access_global(self, store: bool, address: GlobalAddress) -> None: ...

    @abstractmethod
    def access_pointee(self, store: bool, offset: int) -> None:
        """Pops a pointer, then stores to or pushes the cell at that offset from it."""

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
            self._push_truth(instruction, index)
        elif has_address_below(instruction):
            self.store_through_pointer_below(instruction.amount)
        elif op is Op.LOAD or op is Op.STORE:
            self._access(op is Op.STORE, instruction.operands[0], instruction.amount)
        elif op is Op.CALL:
            callee = instruction.operands[0]
            if isinstance(callee, FunctionAddress):
                self.call_function(callee.name)
            else:
                self.call_routine("call_pointer")
        elif op is Op.RETURN:
            self.leave()
        elif op is Op.CHECK:
            self.emit(self.placeholder())
            self.lines[-1].check = instruction.check
        elif op is Op.TRAP:
            self.trap(instruction.text)
        elif op is Op.EXIT:
            self.halt()
        else:
            self.compute(instruction)

    def _name_labels(self) -> None:
        """Numbers the labels in the order of the text. Labels in a row get one name."""
        count, follows_label = 0, False
        for instruction in self.function.instructions:
            if instruction.op is Op.LABEL:
                count += 0 if follows_label else 1
                self._label_names[instruction.labels[0]] = label_of(self.function.name, str(count))
            follows_label = instruction.op is Op.LABEL

    def _define_target(self, label: int, index: int) -> None:
        # Any other instruction yields code before a label, if only to take its result off the stack.
        if index == 0 or self.function.instructions[index - 1].op is not Op.LABEL:
            self.define(self._label_names[label])

    def _push_truth(self, comparison: Instruction, index: int) -> None:
        holds, known = label_of(self.function.name, f"true{index}"), label_of(self.function.name, f"known{index}")
        self.branch(comparison, holds)
        self.push_number(0)
        self.jump(known)
        self.define(holds)
        self.push_number(1)
        self.define(known)

    def _access(self, store: bool, address: Value, amount: int) -> None:
        if isinstance(address, SlotAddress):
            offset = address.offset + amount
            self.access_frame(
                store, self.frame.slots[address.slot.number] + offset, described(address.slot.name, offset)
            )
        elif isinstance(address, GlobalAddress):
            self.access_global(store, GlobalAddress(address.type, address.name, address.offset + amount))
        else:
            self.access_pointee(store, amount)

    def _pop_into(self, register: Register) -> None:
        offset = self.frame.registers[register.number]
        if offset == 0:
            self.drop()
            return
        self.access_frame(True, offset, described(register.name))


def integer_constant(instruction: Instruction) -> int | None:
    """The right operand of an integer instruction, if that is constant."""
    right = instruction.operands[-1]
    return int(right.value) if isinstance(right, Constant) else None


def needs_wrapping(conversion: Instruction, source: IntegerType, type: IntegerType) -> bool:
    return not conversion.never_wraps and not (type.holds(source.minimum) and type.holds(source.maximum))
