"""Branches and switches."""

from __future__ import annotations

from typing import Final

from cix.ir import relations
from cix.ir.analysis.lifetimes import Loops
from cix.ir.instructions import Function, Instruction, Op, Relation
from cix.ir.values import BYTE_POINTER, U32, U64, Constant
from cix.semantics.types import IntegerType
from cix.targets.ironarc.codegen.conditions import Conditions
from cix.targets.ironarc.codegen.operands import EBX, EIP, Number, Operand
from cix.targets.ironarc.codegen.writer import JUMP_SIZE, Writer

# Up to this many cases are tested one by one. A table has up to this many entries for each case.
_FEW_CASES: Final = 3
_MAX_TABLE_SPREAD: Final = 4
# How far ahead of a test the loop that it guards is looked for.
_MAX_GUARD_DISTANCE: Final = 16
# How many instructions may come between the end of that loop and the target of the test.
_MAX_EPILOGUE: Final = 5
_OPERATORS: Final = {relation: operator for operator, relation in relations.BY_OPERATOR.items()}


class Branches:
    def __init__(
        self, function: Function, loops: Loops, writer: Writer, conditions: Conditions, optimize: bool
    ) -> None:
        self._instructions: Final = function.instructions
        self._loops: Final = loops
        self._writer: Final = writer
        self._conditions: Final = conditions
        self._optimize: Final = optimize

    def branch(self, position: int, a: Operand, b: Operand) -> None:
        instruction = self._instructions[position]
        relation, label = instruction.relation, instruction.labels[0]
        if instruction.never_wraps:
            flags = self._conditions.test_difference(relation, a, b)
        else:
            flags = self._conditions.test(relation, a, b, _type(instruction), instruction.is_nonnegative)
        if self._optimize:  # The jump's mnemonic may no longer say what is tested.
            comment = f"{_shown(a)} {_OPERATORS[relation]} {_shown(b)}"
            self._conditions.jump(flags, label, self._is_likely(position), comment)
        else:
            self._conditions.jump(flags, label)

    def switch(self, instruction: Instruction, subject: Operand) -> None:
        cases: list[tuple[int, int]] = []
        for value, label in zip(instruction.operands[1:], instruction.labels[1:], strict=True):
            assert isinstance(value, Constant)
            cases.append((int(value.value), label))
        if self._optimize:
            self._search(subject, _type(instruction), sorted(cases), instruction.labels[0])
        else:
            self._chain(subject, _type(instruction), cases, instruction.labels[0])

    def _is_likely(self, position: int) -> bool:
        """Predicts a branch. Unlikely are leaving or skipping a loop, a failed check and one value of many."""
        instruction = self._instructions[position]
        target = self._loops.label_positions[instruction.labels[0]]
        if target < position:
            return True
        if target > self._loops.innermost_ends[position] or self._instructions[target + 1].op is Op.TRAP:
            return False
        if self._guards_loop(position, target):
            return False
        b = instruction.operands[1]
        is_truth_test = isinstance(b, Constant) and b.value == 0 and b.type is not BYTE_POINTER
        return instruction.relation is not Relation.EQUAL or is_truth_test

    def _guards_loop(self, position: int, target: int) -> bool:
        for start in range(position + 1, min(position + _MAX_GUARD_DISTANCE, target)):
            if self._instructions[start].labels:
                return 0 < target - self._loops.ends.get(start, target) <= _MAX_EPILOGUE
        return False

    def _search(self, subject: Operand, type: IntegerType, cases: list[tuple[int, int]], default: int) -> None:
        if len(cases) <= _FEW_CASES:
            self._chain(subject, type, cases, default)
        elif cases[-1][0] - cases[0][0] < _MAX_TABLE_SPREAD * len(cases):
            self._table(subject, type, cases, default)
        else:
            middle = len(cases) // 2
            lower = self._writer.new_label()
            pivot = Number(cases[middle][0], type.bits >> 3)
            flags = self._conditions.test(Relation.LESS, subject, pivot, type)
            self._conditions.jump(flags, lower, comment=f"{_shown(subject)} < {pivot.value}")
            self._search(subject, type, cases[middle:], default)
            self._writer.define_label(lower)
            self._search(subject, type, cases[:middle], default)

    def _chain(self, subject: Operand, type: IntegerType, cases: list[tuple[int, int]], default: int) -> None:
        for value, label in cases:
            flags = self._conditions.test(Relation.EQUAL, subject, Number(value, type.bits >> 3), type)
            self._conditions.jump(flags, label, not self._optimize, f"{_shown(subject)} == {value}")
        self._writer.jump(default)

    def _table(self, subject: Operand, type: IntegerType, cases: list[tuple[int, int]], default: int) -> None:
        """Emits a jump table. The assembler has no data, so it is a row of jumps."""
        writer, size = self._writer, type.bits >> 3
        first, last = cases[0][0], cases[-1][0]
        index = subject if first == 0 and subject.is_register else EBX
        if index is EBX:
            writer.emit("subl", size, subject, Number(first, size), EBX)
        flags = self._conditions.test(
            Relation.GREATER_EQUAL, index, Number(last - first + 1), U64 if size == 8 else U32
        )
        self._conditions.jump(flags, default, False, f"outside {first} to {last}")
        writer.emit("multl", 4, index, Number(JUMP_SIZE), EBX)
        writer.emit("addl", 8, EIP, EBX, EIP)
        labels = dict(cases)
        for value in range(first, last + 1):
            writer.jump(labels.get(value, default))


def _type(instruction: Instruction) -> IntegerType:
    type = instruction.operands[0].type
    assert isinstance(type, IntegerType)
    return type


def _shown(operand: Operand) -> str:
    return str(operand.value) if isinstance(operand, Number) else operand.name or operand.text
