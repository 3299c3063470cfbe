"""Decides where an optimised function holds the value that the source gives a variable: currency determination.

The passes carry no debug instructions. Instead, the function is compared afterwards with the one that was lowered.
An assignment is *intact* if the final code still makes it in its own statement. A variable is current where

- in the lowered function, every assignment that reaches the statement is intact, and
- in the final one, on every path, the last write to the variable's home is such an assignment.

Each is one backward search, made only when somebody asks.
"""

from __future__ import annotations

from typing import Final

from cix.ir.instructions import Function, Instruction, Op, Origin
from cix.ir.statements import Statement
from cix.ir.values import Constant, Register
from cix.semantics.platform import Platform
from cix.targets.storage import GONE, Home, InFrame, InRegister, Known, Storage, StorageMap


class Flow:
    """A function's instructions, with the ways into each and the assignments of each register."""

    def __init__(self, function: Function) -> None:
        self.function: Final = function
        self.assignments: Final[dict[Register, list[Instruction]]] = {}
        # The position of each statement's first instruction.
        self.entries: Final[dict[Statement, int]] = {}
        self._jumps: Final[dict[int, list[int]]] = {}
        for position, instruction in enumerate(function.instructions):
            if instruction.op is Op.LABEL:
                continue
            for label in instruction.labels:
                self._jumps.setdefault(label, []).append(position)
            if instruction.result is not None:
                self.assignments.setdefault(instruction.result, []).append(instruction)
            if instruction.origin.statement is not None:
                self.entries.setdefault(instruction.origin.statement, position)

    def predecessors(self, position: int) -> list[int]:
        """The positions that control can come from. -1 is the function's entry."""
        instructions = self.function.instructions
        found = [position - 1] if position == 0 or not instructions[position - 1].ends_flow() else []
        if instructions[position].op is Op.LABEL:
            found += self._jumps.get(instructions[position].labels[0], [])
        return found

    def reaching(self, register: Register, position: int) -> list[Instruction | None]:
        """The assignments of the register that reach the position. None stands for the function's entry."""
        found: list[Instruction | None] = []
        pending, seen = self.predecessors(position), set[int]()
        while pending:
            earlier = pending.pop()
            if earlier in seen:
                continue
            seen.add(earlier)
            if earlier < 0:
                found.append(None)
            elif self.function.instructions[earlier].result is register:
                found.append(self.function.instructions[earlier])
            else:
                pending += self.predecessors(earlier)
        return found


class Point:
    """A moment in the final code: before or in the instruction at `position`, which maybe `has_written` its result."""

    def __init__(self, position: int, has_written: bool) -> None:
        self.position: Final = position
        self.has_written: Final = has_written


class Currency:
    """Answers for one variable in a register, of the function itself or of the call inlined at `call`.

    `variable` is its register in the `lowered` function, and `register` the one in the final code, if it has any.
    """

    def __init__(
        self,
        lowered: Flow,
        final: Flow,
        storage: StorageMap,
        platform: Platform,
        call: Origin | None,
        variable: Register,
        register: Register | None,
    ) -> None:
        self._lowered: Final = lowered
        self._final: Final = final
        self._storage: Final = storage
        self._platform: Final = platform
        self._call: Final = call
        self._variable: Final = variable
        self._register: Final = register
        # How often each statement of the source assigns it. None stands for the function's entry.
        self._assigners: Final[dict[Statement | None, int]] = {}
        for instruction in lowered.assignments.get(variable, []):
            statement = instruction.origin.statement
            self._assigners[statement] = self._assigners.get(statement, 0) + 1

    def storage(self, point: Point, statement: Statement, is_start: bool) -> Storage:
        """Where the variable is at a point within a statement. `is_start` if nothing of that has run yet."""
        entry = self._lowered.entries.get(statement)
        if entry is None or (statement in self._assigners and not is_start):
            return GONE
        reaching = self._lowered.reaching(self._variable, entry)
        only = reaching[0] if len(reaching) == 1 else None
        if only is not None and only.op is Op.COPY:
            value = only.operands[0]
            if isinstance(value, Constant):
                return Known(value.value)
        register = self._register
        if register is None or register not in self._storage.homes or register in self._storage.unkept:
            return GONE
        is_current = all(self._is_intact(each, register) for each in reaching) and self._is_held(point, register)
        return self._storage.homes[register] if is_current else GONE

    def _is_intact(self, assignment: Instruction | None, register: Register) -> bool:
        if assignment is None and self._call is None:
            return True
        statement = None if assignment is None else assignment.origin.statement
        if assignment is not None and (statement is None or self._assigners[statement] > 1):
            return False
        writes = [each.origin for each in self._final.assignments.get(register, []) if not each.origin.is_early]
        repeats = [origin for origin, result in self._final.function.repeated if result is register]
        return self._count_in(writes, statement) > self._count_in(repeats, statement)

    def _count_in(self, origins: list[Origin], statement: Statement | None) -> int:
        """Counts those in a statement or, for None, in the passing of the inlined call's arguments."""
        return sum([origin.statement is not None and self._statement_of(origin) is statement for origin in origins])

    def _statement_of(self, origin: Origin) -> Statement | None:
        """The statement of the variable's function that the code is part of, through any calls inlined into that."""
        inner: Origin | None = origin
        while inner is not None and inner.call is not self._call:
            inner = inner.call
        return None if inner is None else inner.statement

    def _is_held(self, point: Point, register: Register) -> bool:
        """Whether the last write to the register's home is, on every path to the point, an intact assignment."""
        final = self._final
        instructions = final.function.instructions
        current = instructions[point.position]
        if point.has_written and self._overwrites(current, register):
            return False
        pending, seen = final.predecessors(point.position), set[int]()
        while pending:
            position = pending.pop()
            if position in seen:
                continue
            seen.add(position)
            if position < 0:
                if register not in final.function.parameters:
                    return False
                continue
            instruction = instructions[position]
            origin = instruction.origin
            statement = self._statement_of(origin)
            is_assigner = statement is not None and statement in self._assigners
            if instruction.result is register:
                is_argument = self._call is not None and statement is None and origin.statement is not None
                if origin.is_early or not (is_assigner or is_argument):
                    return False
            elif self._overwrites(instruction, register):
                return False
            elif is_assigner and instruction.op is not Op.LABEL and self._opens(position, statement):
                return False  # On this path, the statement's assignment was dropped.
            else:
                pending += final.predecessors(position)
        return True

    def _opens(self, position: int, statement: Statement | None) -> bool:
        """Whether control can come to the position from outside the statement."""
        instructions = self._final.function.instructions
        pending, seen = self._final.predecessors(position), set[int]()
        while pending:
            earlier = pending.pop()
            if earlier >= 0 and instructions[earlier].op is Op.LABEL:
                pending += [] if earlier in seen else self._final.predecessors(earlier)
                seen.add(earlier)
            elif earlier < 0 or self._statement_of(instructions[earlier].origin) is not statement:
                return True
        return False

    def _overwrites(self, instruction: Instruction, register: Register) -> bool:
        result, homes, saved = instruction.result, self._storage.homes, self._storage.saves.get(instruction)
        if saved is not None and register not in saved and isinstance(homes[register], InRegister):
            return True
        if result is None or result not in homes:
            return False
        size_of = self._platform.size_of
        return _overlap(homes[result], size_of(result.type), homes[register], size_of(register.type))


def _overlap(one: Home, one_size: int, other: Home, other_size: int) -> bool:
    if isinstance(one, InFrame) and isinstance(other, InFrame):
        return one.offset < other.offset + other_size and other.offset < one.offset + one_size
    return isinstance(one, InRegister) and isinstance(other, InRegister) and one.name == other.name
