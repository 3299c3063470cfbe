"""Appends instructions to a function, and leaves out those that control cannot reach."""

from __future__ import annotations

from typing import Final

from cix.ir import relations
from cix.ir.instructions import Function, Instruction, Op, Origin, Relation
from cix.ir.statements import Statement
from cix.ir.values import I32, Constant, Register, Value, moved, number
from cix.semantics.types import NumberType


class Emitter:
    def __init__(self, function: Function) -> None:
        self.function: Final = function
        self.is_reachable = True
        # The statement that is being lowered.
        self.statement: Statement | None = None
        self._instructions: Final = function.instructions
        self._used_labels: Final[set[int]] = set()
        # Where each variable's register was last assigned.
        self._assigned_at: Final[dict[int, int]] = {}

    def emit(self, instruction: Instruction) -> None:
        if not self.is_reachable:
            return
        self._instructions.append(instruction)
        for label in instruction.labels:
            self._used_labels.add(label)
        if instruction.ends_flow():
            self.is_reachable = False

    def compute(self, op: Op, type: NumberType, operands: list[Value], origin: Origin) -> Register:
        result = self.function.new_register(type)
        self.emit(Instruction(op, result, operands, origin))
        return result

    def compare(self, relation: Relation, left: Value, right: Value, origin: Origin) -> Register:
        result = self.function.new_register(I32)
        self.emit(Instruction(Op.COMPARE, result, [left, right], origin, relation=relation))
        return result

    def convert(self, value: Value, type: NumberType, origin: Origin) -> Value:
        if value.type is type:
            return value
        if isinstance(value, Constant):
            return number(type, value.value)
        return self.compute(Op.CONVERT, type, [value], origin)

    def assign(self, register: Register, value: Value, origin: Origin) -> None:
        """Sets a register. A temporary may be computed straight into it, and so must not be used again."""
        if not self.is_reachable:
            return
        last = self._instructions[-1] if self._instructions else None
        if last is not None and last.result is value and isinstance(value, Register) and not value.name:
            last.result = register
        else:
            self.emit(Instruction(Op.COPY, register, [value], origin))
        self._assigned_at[register.number] = len(self._instructions)

    def last_origin(self) -> Origin:
        """The latest instruction's origin, for a jump or a label between statements, which has no source of its own."""
        return self._instructions[-1].origin if self._instructions else self.function.origin

    def mark(self) -> int:
        return len(self._instructions)

    def as_it_was(self, value: Value, mark: int, origin: Origin) -> Value:
        """What `value` was at `mark`: in `x + (x = 1)`, the left operand needs a copy after all.

        This moves the instructions behind the mark, so settle later marks first.
        """
        if not isinstance(value, Register) or self._assigned_at.get(value.number, 0) <= mark:
            return value
        copy = self.function.new_register(value.type)
        self._instructions.insert(mark, Instruction(Op.COPY, copy, [value], origin))
        return copy

    # Memory.

    def load(self, type: NumberType, address: Value, offset: int, origin: Origin) -> Register:
        result = self.function.new_register(type)
        self.emit(Instruction(Op.LOAD, result, [address], origin, amount=offset))
        return result

    def store(self, address: Value, offset: int, value: Value, origin: Origin) -> None:
        self.emit(Instruction(Op.STORE, None, [address, value], origin, amount=offset))

    def copy_block(self, destination: Value, source: Value, size: int, origin: Origin) -> None:
        if size:
            self.emit(Instruction(Op.COPY_BLOCK, None, [destination, source], origin, amount=size))

    def zero_block(self, address: Value, size: int, origin: Origin) -> None:
        if size:
            self.emit(Instruction(Op.ZERO_BLOCK, None, [address], origin, amount=size))

    def add_offset(self, address: Value, offset: int, origin: Origin) -> Value:
        known = moved(address, offset)
        if known is not None:
            return known
        distance = number(address.type, abs(offset))
        return self.compute(Op.ADD if offset > 0 else Op.SUBTRACT, address.type, [address, distance], origin)

    # Control.

    def define_label(self, label: int, origin: Origin) -> None:
        """Defines a label that only earlier instructions jump to, if any does."""
        if label in self._used_labels:
            self.define_entry(label, origin)

    def define_entry(self, label: int, origin: Origin) -> None:
        """Defines a label that later instructions may jump to as well."""
        self.is_reachable = True
        self.emit(Instruction(Op.LABEL, None, [], origin, [label]))

    def jump(self, label: int, origin: Origin) -> None:
        self.emit(Instruction(Op.JUMP, None, [], origin, [label]))

    def branch(self, relation: Relation, left: Value, right: Value, label: int, origin: Origin) -> None:
        if not (isinstance(left, Constant) and isinstance(right, Constant)):
            self.emit(Instruction(Op.BRANCH, None, [left, right], origin, [label], relation))
        elif relations.decide(relation, left.value, right.value):
            self.jump(label, origin)

    def branch_unless(self, relation: Relation, left: Value, right: Value, label: int, origin: Origin) -> None:
        opposite = relations.opposite(relation, left.type)
        if opposite is not None:
            self.branch(opposite, left, right, label, origin)
            return
        holds = self.function.new_label()
        self.branch(relation, left, right, holds, origin)
        self.jump(label, origin)
        self.define_label(holds, origin)

    def trap(self, cause: str, origin: Origin) -> None:
        self.emit(Instruction(Op.TRAP, None, [], origin, text=cause))
