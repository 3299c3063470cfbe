"""Dominator-based value numbering: propagates constants and copies, folds, and reuses what is already computed."""

from __future__ import annotations

from typing import Final

from cix.ir.analysis.cfg import Graph
from cix.ir.analysis.usage import only_computes
from cix.ir.instructions import Function, Instruction, Op
from cix.ir.passes.folding import fold
from cix.ir.passes.known_values import Known, KnownValues
from cix.ir.values import Register
from cix.semantics.platform import Platform
from cix.semantics.types import NumberType


def number_values(function: Function, platform: Platform) -> bool:
    """Runs the pass, and says whether a branch or a switch was decided."""
    return _Numbering(function, platform).run()


class _Numbering:
    def __init__(self, function: Function, platform: Platform) -> None:
        self._function: Final = function
        self._platform: Final = platform
        self._values: Final = KnownValues(function.register_count)
        # By the operation, the result's type, and the numbers of the operands.
        self._computed: Final[dict[tuple[object, str, int, int], Known]] = {}
        # By the state of memory, the type, the address's number and the offset. Any write makes a new state.
        self._in_memory: Final[dict[tuple[int, str, int, int], Known]] = {}
        self._memory = 0
        self._memory_count = 0

    def run(self) -> bool:
        graph = Graph(self._function)
        order = graph.dominator_order()
        merges = graph.merges()
        if merges is None:
            return False
        instructions = self._function.instructions
        rewritten: list[Instruction | None] = [None] * len(instructions)
        memory_at_end = [0] * len(graph.blocks)
        has_decided = False
        for block in order:
            self._values.enter(block)
            if block.index == 0 or block.index in merges:
                for register in merges[block.index] if block.index else self._function.parameters:
                    self._values.assign_unknown(register)
            if len(block.predecessors) == 1:
                self._memory = memory_at_end[block.dominator]
            else:
                self._forget_memory()
            for position in range(block.start, block.end):
                old = instructions[position]
                new = rewritten[position] = self._visit(old)
                if old.labels and (new is None or new.op is not old.op):
                    has_decided = True
            memory_at_end[block.index] = self._memory
        self._function.instructions = [instruction for instruction in rewritten if instruction is not None]
        return has_decided

    def _visit(self, original: Instruction) -> Instruction | None:
        operands = original.operands
        for index, operand in enumerate(operands):
            if isinstance(operand, Register):
                operands[index] = self._values.best(operand)
        instruction = fold(original, self._values) if operands else original
        if instruction is None:
            return None
        result, op = instruction.result, instruction.op
        if result is not None and op is Op.COPY:
            return self._copy(instruction, result, self._values.of(instruction.operands[0]))
        if result is not None and op is Op.LOAD:
            return self._load(instruction, result)
        if result is not None and only_computes(instruction):
            return self._computation(instruction, result)
        if not instruction.labels and op is not Op.CHECK:
            self._forget_memory()
        if op is Op.STORE:
            value = instruction.operands[1]
            self._in_memory[self._memory_key(instruction, value.type)] = self._values.of(value)
        if result is not None:
            self._values.assign_unknown(result)
        return instruction

    def _copy(self, instruction: Instruction, result: Register, known: Known) -> Instruction | None:
        if self._values.of(result) is known:
            return None
        self._values.assign(result, known)
        return instruction

    def _load(self, instruction: Instruction, result: Register) -> Instruction | None:
        key = self._memory_key(instruction, result.type)
        known = self._in_memory.get(key)
        if known is not None:
            return self._reuse(instruction, result, known)
        self._in_memory[key] = self._values.assign_unknown(result)
        return instruction

    def _computation(self, instruction: Instruction, result: Register) -> Instruction | None:
        operands = instruction.operands
        first = self._values.of(operands[0])
        second = self._values.of(operands[1]) if len(operands) > 1 else None
        operation: object = instruction.relation if instruction.op is Op.COMPARE else instruction.op
        key = (operation, result.type.spelling, first.number, 0 if second is None else second.number)
        known = self._computed.get(key)
        if known is not None:
            return self._reuse(instruction, result, known)
        known = self._computed[key] = self._values.assign_unknown(result)
        known.source, known.first, known.second = instruction, first, second
        return instruction

    def _reuse(self, instruction: Instruction, result: Register, known: Known) -> Instruction | None:
        holder = self._values.holder(known)
        if holder is not None and (not isinstance(holder, Register) or holder.name or self._is_dear(instruction.op)):
            return self._copy(Instruction(Op.COPY, result, [holder], instruction.origin), result, known)
        # From here on it is this result that holds the value, so that the earlier one need not be kept.
        known.holder = result
        self._values.assign(result, known)
        return instruction

    def _is_dear(self, op: Op) -> bool:
        """Whether a result is worth keeping. On a stack machine, that costs more than repeating a simple step."""
        is_simple = op is Op.ADD or op is Op.SUBTRACT or op is Op.CONVERT or op is Op.LOAD or op is Op.NEGATE
        return self._platform.is_register_machine or not is_simple

    def _memory_key(self, access: Instruction, type: NumberType) -> tuple[int, str, int, int]:
        return self._memory, type.spelling, self._values.of(access.operands[0]).number, access.amount

    def _forget_memory(self) -> None:
        self._memory_count += 1
        self._memory = self._memory_count
