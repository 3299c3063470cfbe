"""Writes one function's assembly.

The caller puts the arguments just above its own frame and points esp at them, so the callee finds them at
ebp. The callee leaves its result at the same address. Neither needs a prologue or an epilogue for that.
"""

from __future__ import annotations

from typing import Final

from cix.ir.analysis.lifetimes import Lifetimes, Loops
from cix.ir.instructions import Function, Instruction, Op
from cix.ir.values import FunctionAddress, Register, SlotAddress
from cix.source.limits import MAX_OBJECT_SIZE
from cix.targets.backend import CannotGenerate
from cix.targets.ironarc.codegen import folding
from cix.targets.ironarc.codegen.addressing import Addressing
from cix.targets.ironarc.codegen.arithmetic import Arithmetic
from cix.targets.ironarc.codegen.branches import Branches
from cix.targets.ironarc.codegen.conditions import Conditions, uses_stack
from cix.targets.ironarc.codegen.induction import improve_loops
from cix.targets.ironarc.codegen.operands import EAX, EBP, EBX, ESP, ZERO, Number, Operand, function_label, pointed_to
from cix.targets.ironarc.codegen.regalloc import Allocation
from cix.targets.ironarc.codegen.writer import IronArcCode, RecordingWriter, Writer
from cix.targets.ironarc.conventions import TRAP_CODE, UNCLAIMED_FRAME
from cix.targets.storage import InFrame, StorageMap

_RESULT_CELL: Final = pointed_to(EBP, 0)
# These are declared with a result, but push none. A handler always goes into slot 1.
_MISSING_RESULTS: Final = {"system::gethardwaredevicecount": 0, "system::registerinterrupthandler": 1}


def emit_function(function: Function, optimize: bool) -> IronArcCode:
    """Writes the assembly of a function that has been through `legalize`."""
    return _Emitter(function, optimize, records=False).emit_function()


def storage_map(function: Function, optimize: bool) -> StorageMap:
    """Says how `emit_function` lays the function out."""
    return _Emitter(function, optimize, records=True).storage_map()


class _Emitter:
    def __init__(self, function: Function, optimize: bool, records: bool) -> None:
        in_flags = improve_loops(function) if optimize else []
        loops = Loops(function)
        lifetimes = Lifetimes(function, loops)
        folds = folding.find_folds(function, lifetimes, loops) if optimize else folding.Folds(function)
        allocation = Allocation(function, lifetimes, folds, in_flags, optimize)
        if allocation.frame_size > MAX_OBJECT_SIZE:
            message = f"the local variables take {allocation.frame_size} bytes, but may take at most {MAX_OBJECT_SIZE}"
            raise CannotGenerate(message, function.origin)
        name, label, origin = function.name, function_label(function.name), function.origin
        count = function.label_count
        writer = RecordingWriter(name, label, origin, count) if records else Writer(name, label, origin, count)
        conditions = Conditions(writer, optimize)

        self._function: Final = function
        self._optimize: Final = optimize
        self._lifetimes: Final = lifetimes
        self._folds: Final = folds
        self._allocation: Final = allocation
        self._writer: Final = writer
        self._conditions: Final = conditions
        self._addressing: Final = Addressing(allocation, writer)
        self._arithmetic: Final = Arithmetic(writer, conditions, optimize)
        self._branches: Final = Branches(function, loops, writer, conditions, optimize)
        # Whether esp is known to be just above the frame. After a call it is there or higher.
        self._stack_is_set = allocation.frame_size == 0
        self._line_starts: Final[list[int]] = []

    def emit_function(self) -> IronArcCode:
        function = self._function
        self._list_variables()
        self._enter()
        for position in range(len(function.instructions)):
            self._line_starts.append(len(self._writer.lines))
            self._translate(position)
        return self._writer.finish(0 if function.result_type is None else function.result_type.bits >> 3)

    def storage_map(self) -> StorageMap:
        function, allocation = self._function, self._allocation
        line_count = len(self.emit_function().lines)
        storage = StorageMap(function, [*self._line_starts, line_count])
        writer = self._writer
        assert isinstance(writer, RecordingWriter)
        for position, instruction in enumerate(function.instructions):
            written = None if instruction.result is None else allocation.homes[instruction.result.number]
            if written is not None:
                start, end = storage.line_starts[position], storage.line_starts[position + 1]
                storage.after_write.update(writer.lines_after_write(written, start, end))
        for lifetime in self._lifetimes.all:
            register = lifetime.register
            kind = self._folds.kinds[register.number]
            home = InFrame(0) if kind == folding.RETURNED else allocation.home_of(register)
            if home is not None:
                storage.homes[register] = home
                if kind != folding.KEPT or self._is_unused(register):
                    storage.unkept.add(register)
        for parameter, offset in zip(function.parameters, allocation.parameter_offsets, strict=False):
            storage.arrivals[parameter] = InFrame(offset)
        for slot in function.slots:
            storage.slots[slot] = InFrame(allocation.slot_offsets[slot.number])
        return storage

    def _list_variables(self) -> None:
        """Writes a comment for each variable that says where it lives."""
        allocation = self._allocation
        variables = [
            (lifetime.register.name, allocation.homes[lifetime.register.number])
            for lifetime in self._lifetimes.all
            if lifetime.register.name and not self._is_unused(lifetime.register)
        ]
        for slot in self._function.slots:
            variables.append((slot.name, pointed_to(EBP, allocation.slot_offsets[slot.number])))
        for name, home in variables:
            if name and home is not None:
                self._writer.comment(f"{name}: {home.text}")

    def _is_unused(self, register: Register) -> bool:
        return self._optimize and self._lifetimes.of(register).uses == 0

    def _enter(self) -> None:
        function, allocation = self._function, self._allocation
        # Pushes must miss the frame, and the emulator tells a stack overflow by how close esp is to it.
        if not self._optimize or allocation.frame_size > UNCLAIMED_FRAME // 2 or self._compares_on_stack():
            self._set_stack()
        for parameter, offset in zip(function.parameters, allocation.parameter_offsets, strict=False):
            self._writer.move(parameter.type.bits >> 3, pointed_to(EBP, offset), self._addressing.operand(parameter))

    def _compares_on_stack(self) -> bool:
        for instruction in self._function.instructions:
            if uses_stack(instruction):
                return True
        return False

    def _translate(self, position: int) -> None:
        instruction = self._function.instructions[position]
        op, values, writer, operands = instruction.op, instruction.operands, self._writer, self._addressing
        writer.origin = instruction.origin
        if op is Op.CALL:
            self._call(instruction, position)
        elif op is Op.HARDWARE:
            self._hardware_call(instruction, position)
        elif op is Op.CHECK:
            self._check(instruction, position)
        elif instruction.result is not None:
            self._compute(instruction, instruction.result, position)
        elif op is Op.LABEL:
            writer.define_label(instruction.labels[0])
            self._stack_is_set = False
        elif op is Op.BRANCH:
            self._branches.branch(position, operands.operand(values[0]), operands.operand(values[1]))
        elif op is Op.JUMP:
            writer.jump(instruction.labels[0])
        elif op is Op.STORE:
            stored = values[1]
            if not isinstance(stored, Register) or self._folds.kinds[stored.number] != folding.STORED:
                operands.move(stored, operands.memory(values[0], instruction.amount, EBX))
        elif op is Op.RETURN:
            if values:
                operands.move(values[0], _RESULT_CELL)
            writer.emit("ret", 0)
        elif op is Op.SWITCH:
            self._branches.switch(instruction, operands.operand(values[0]))
        elif op is Op.COPY_BLOCK:
            operands.copy_block(values[0], values[1], instruction.amount)
        elif op is Op.ZERO_BLOCK:
            operands.zero_block(values[0], instruction.amount)
        elif op is Op.EXIT:
            operands.move(values[0], EAX)
            writer.halt()
        else:
            assert op is Op.TRAP
            self._set_stack()
            writer.emit("push", 4, Number(TRAP_CODE))
            writer.hardware_call("System::RaiseError", instruction.text)
            writer.emit("end", 0)  # A handler for the error might return.

    def _compute(self, instruction: Instruction, result: Register, position: int) -> None:
        op, values, operands = instruction.op, instruction.operands, self._addressing
        kind = self._folds.kinds[result.number]
        if op is Op.LOAD:
            self._deliver(operands.memory(values[0], instruction.amount, EAX), result, position)
        elif op is Op.COPY:
            if not self._is_unused(result):
                operands.move(values[0], self._destination(result, position))
        elif kind == folding.WIDENED:
            operands.bind(result, operands.operand(values[0]))
        elif op is Op.ADD and (kind == folding.DISPLACED or _has_slot(instruction)):
            self._add_to_address(instruction, result, position)
        elif len(values) == 1:
            self._arithmetic.unary(instruction, operands.operand(values[0]), self._destination(result, position))
        else:
            a, b = operands.operand(values[0]), operands.operand(values[1])
            if op is Op.COMPARE:
                self._conditions.truth(instruction, a, b, self._destination(result, position))
            else:
                self._arithmetic.binary(instruction, a, b, self._destination(result, position))

    def _add_to_address(self, instruction: Instruction, result: Register, position: int) -> None:
        operands = self._addressing
        index, address = instruction.operands[0], instruction.operands[1]
        if not isinstance(index, Register):
            index, address = address, index
        kind = self._folds.kinds[result.number]
        if kind == folding.DISPLACED:
            operands.bind_sum(result, operands.operand(index), address)
        elif kind == folding.FRAME_INDEX:
            self._writer.emit("addl", 8, EBP, operands.operand(index), operands.operand(result))
            operands.bind_sum(result, operands.operand(result), address)
        else:
            assert isinstance(address, SlotAddress)
            operands.add_to_slot(address, operands.operand(index), self._destination(result, position))

    def _deliver(self, source: Operand, result: Register, position: int) -> None:
        """Makes what is in memory the value of `result`."""
        kind = self._folds.kinds[result.number]
        if kind == folding.LOADED or kind == folding.CALL_RESULT:
            self._addressing.bind(result, source)
        else:
            self._writer.move(result.type.bits >> 3, source, self._destination(result, position))

    def _destination(self, result: Register, position: int) -> Operand:
        kind = self._folds.kinds[result.number]
        if kind == folding.ARGUMENT:
            self._addressing.bind(result, self._above_frame(self._folds.argument_offsets[result.number]))
        elif kind == folding.RETURNED:
            self._addressing.bind(result, _RESULT_CELL)
        elif kind == folding.STORED:
            store = self._function.instructions[position + 1]
            return self._addressing.memory(store.operands[0], store.amount, EBX)
        return self._addressing.operand(result)

    def _call(self, instruction: Instruction, position: int) -> None:
        callee, arguments = instruction.operands[0], instruction.operands[1:]
        offsets = folding.argument_offsets(arguments)
        for index, argument in enumerate(arguments):
            self._addressing.move(argument, self._above_frame(offsets[index]))
        self._set_stack()
        target = EAX if isinstance(callee, SlotAddress) else self._addressing.operand(callee)
        if not isinstance(callee, FunctionAddress) and (target is EAX or not target.is_register):
            self._addressing.move(callee, EAX)
            target = EAX
        self._writer.emit("call", 0, target)
        self._stack_is_set = False
        if instruction.result is not None:
            self._deliver(self._above_frame(0), instruction.result, position)

    def _hardware_call(self, instruction: Instruction, position: int) -> None:
        name = instruction.text
        self._set_stack()
        # System alone pops its arguments first to last.
        for argument in instruction.operands[::-1] if name.startswith("System::") else instruction.operands:
            self._writer.emit("push", argument.type.bits >> 3, self._addressing.operand(argument))
        self._writer.hardware_call(name)
        # What the call really pops and pushes may differ from its declaration.
        self._stack_is_set = False
        result = instruction.result
        if result is not None:
            if name.lower() in _MISSING_RESULTS:
                self._writer.move(result.type.bits >> 3, Number(_MISSING_RESULTS[name.lower()]), self._above_frame(0))
            self._deliver(self._above_frame(0), result, position)

    def _check(self, instruction: Instruction, position: int) -> None:
        """Writes an addition, whose operands the emulator hands to its memory checker instead."""
        given = [*[self._addressing.operand(value) for value in instruction.operands], ZERO, ZERO]
        destination = EAX if instruction.result is None else self._destination(instruction.result, position)
        self._writer.emit("addl", 8, given[0], given[1], destination)
        self._writer.lines[-1].check = instruction.check

    def _set_stack(self) -> None:
        if not self._stack_is_set:
            self._writer.emit("addl", 8, EBP, Number(self._allocation.frame_size), ESP)
            self._stack_is_set = True

    def _above_frame(self, offset: int) -> Operand:
        return pointed_to(EBP, self._allocation.frame_size + offset)


def _has_slot(instruction: Instruction) -> bool:
    return isinstance(instruction.operands[0], SlotAddress) or isinstance(instruction.operands[1], SlotAddress)
