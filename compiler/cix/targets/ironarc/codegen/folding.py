"""Finds the temporaries that need no storage of their own, since an operand of another instruction can stand for them.

`a[i] = b[i] + 1`, on global arrays of bytes, is eight instructions of the IR and one of the machine.
"""

from __future__ import annotations

from typing import Final

from cix.ir.analysis.lifetimes import Lifetime, Lifetimes, Loops
from cix.ir.instructions import Function, Instruction, Op, Origin
from cix.ir.values import I64, Constant, GlobalAddress, Register, SlotAddress, Value
from cix.semantics.types import IntegerType
from cix.targets.ironarc.codegen.conditions import operands_wanting_registers, uses_stack

# What becomes of a register.
KEPT: Final = 0
# It is written straight to where its only use would put it.
ARGUMENT: Final = 1
STORED: Final = 2
RETURNED: Final = 3
# Its uses read what its instruction would have read.
LOADED: Final = 4
WIDENED: Final = 5  # A narrow value in a machine register is already zero-extended.
CALL_RESULT: Final = 6
# It is a sum that is only used as an address, and the offset in an operand does the adding.
DISPLACED: Final = 7
# The same, for an index into a slot: it is kept, but holds ebp plus the index, without the slot's offset.
FRAME_INDEX: Final = 8

# A global's address plus two such offsets still fits an operand.
MAX_DISPLACEMENT: Final = 1 << 24


class Folds:
    """What becomes of each register of a function. All lists are by register number."""

    def __init__(self, function: Function) -> None:
        self.kinds: Final = [KEPT] * function.register_count
        # The steps that it would cost to have the register in memory.
        self.needs: Final = [0] * function.register_count
        # Where an ARGUMENT goes among the call's arguments.
        self.argument_offsets: Final[dict[int, int]] = {}
        # The register that the fold goes through. Only a DISPLACED one can do with that in memory.
        self.bases: Final[list[Register | None]] = [None] * function.register_count


def find_folds(function: Function, lifetimes: Lifetimes, loops: Loops) -> Folds:
    """Lengthens the lifetimes of the registers that are now read later."""
    finder = _Finder(function, lifetimes)
    for position in range(len(function.instructions) - 1, -1, -1):
        finder.visit(position, loops.weights[position])
    return finder.folds


def argument_offsets(arguments: list[Value]) -> list[int]:
    """Where each argument lies above the callee's ebp, and then where they end."""
    offsets: list[int] = []
    end = 0
    for argument in arguments:
        size = argument.type.bits >> 3
        offsets.append(end + -end % size)
        end = offsets[-1] + size
    offsets.append(end)
    return offsets


def is_zero_extension(instruction: Instruction) -> bool:
    """Whether a CONVERT keeps all the bits of its operand, and adds only zeros."""
    source = instruction.operands[0].type
    assert instruction.result is not None and isinstance(source, IntegerType)
    bits = instruction.result.type.bits
    return bits == source.bits or (bits > source.bits and (instruction.is_nonnegative or not source.signed))


def signed_offset(offset: Value) -> int:
    """What a constant or an address adds to a pointer, beyond any global or slot."""
    if isinstance(offset, Constant):
        return I64.wrap(int(offset.value))
    if isinstance(offset, GlobalAddress) or isinstance(offset, SlotAddress):
        return offset.offset
    return 0


class _Finder:
    """Walks backwards, so that it knows what lies between an instruction and the last use of its result."""

    def __init__(self, function: Function, lifetimes: Lifetimes) -> None:
        self.folds: Final = Folds(function)
        self._instructions: Final = function.instructions
        self._lifetimes: Final = lifetimes
        never = len(function.instructions)
        self._next_assignments: Final = [never] * function.register_count
        self._next_store = never
        # The next instruction that writes above the frame.
        self._next_stack_use = never
        self._address_uses: Final = [0] * function.register_count

    def visit(self, position: int, weight: int) -> None:
        instruction = self._instructions[position]
        op, result = instruction.op, instruction.result
        if result is not None:
            lifetime = self._lifetimes.of(result)
            if lifetime.is_temporary():
                self.folds.kinds[result.number] = self._fold(instruction, lifetime)
            self._next_assignments[result.number] = position
        self._count_needs(instruction, weight)
        calls = op is Op.CALL or op is Op.HARDWARE
        if calls or op is Op.STORE or op is Op.COPY_BLOCK or op is Op.ZERO_BLOCK:
            self._next_store = position
        if calls or uses_stack(instruction):
            self._next_stack_use = position
        if op is Op.CALL:
            arguments = instruction.operands[1:]
            offsets = argument_offsets(arguments)
            for index, argument in enumerate(arguments):
                if isinstance(argument, Register) and self._lifetimes.of(argument).uses == 1:
                    self.folds.argument_offsets[argument.number] = offsets[index]

    def _count_needs(self, instruction: Instruction, weight: int) -> None:
        op = instruction.op
        count = 0
        if op is Op.LOAD or op is Op.STORE:
            count = 1
            address = instruction.operands[0]
            if isinstance(address, Register) and abs(instruction.amount) <= MAX_DISPLACEMENT:
                self._address_uses[address.number] += 1
        elif op is Op.COPY_BLOCK:
            count = 2
        elif op is Op.ZERO_BLOCK or op is Op.SWITCH:
            count = 1
        elif op is Op.BRANCH or op is Op.COMPARE:
            count = operands_wanting_registers(instruction)
        for index in range(count):
            operand = instruction.operands[index]
            if isinstance(operand, Register):
                self.folds.needs[operand.number] += weight

    def _fold(self, instruction: Instruction, lifetime: Lifetime) -> int:
        op, number = instruction.op, lifetime.register.number
        user = self._instructions[lifetime.end]
        is_next = lifetime.end == lifetime.start + 1
        if lifetime.uses == 1:
            if number in self.folds.argument_offsets and lifetime.end == self._next_stack_use:
                return ARGUMENT
            if is_next and user.op is Op.RETURN:
                return RETURNED
            is_stored = is_next and user.op is Op.STORE and user.operands[1] is lifetime.register
            if is_stored and self._may_fuse(instruction, user, user):
                address = user.operands[0]
                self.folds.bases[number] = address if isinstance(address, Register) else None
                return STORED
        if op is Op.ADD and self._address_uses[number] == lifetime.uses:
            return self._fold_sum(instruction, lifetime)
        if op is Op.CONVERT and is_zero_extension(instruction):
            source = instruction.operands[0]
            if isinstance(source, Register) and self._delay(source, lifetime):
                self.folds.needs[source.number] += lifetime.weight // (lifetime.uses + 1)
                return WIDENED
        if self.folds.needs[number] > 0:
            return KEPT
        if op is Op.LOAD and lifetime.uses == 1 and lifetime.end <= self._next_store:
            if self._may_fuse(instruction, user, instruction) and self._delay(instruction.operands[0], lifetime):
                return LOADED
        elif (op is Op.CALL or op is Op.HARDWARE) and is_next and lifetime.end < self._next_stack_use:
            return CALL_RESULT
        return KEPT

    def _fold_sum(self, instruction: Instruction, lifetime: Lifetime) -> int:
        base, offset = instruction.operands[0], instruction.operands[1]
        if not isinstance(base, Register):
            base, offset = offset, base
        if not isinstance(base, Register) or abs(signed_offset(offset)) > MAX_DISPLACEMENT:
            return KEPT
        if isinstance(offset, SlotAddress):
            return FRAME_INDEX
        return DISPLACED if not isinstance(offset, Register) and self._delay(base, lifetime) else KEPT

    def _delay(self, source: Value, lifetime: Lifetime) -> bool:
        """Keeps `source` until the end of `lifetime`, unless it changes before then."""
        if not isinstance(source, Register):
            return True
        if self._next_assignments[source.number] < lifetime.end:
            return False
        kept = self._lifetimes.of(source)
        kept.end = max(kept.end, lifetime.end)
        self.folds.bases[lifetime.register.number] = source
        self.folds.needs[source.number] += self.folds.needs[lifetime.register.number]
        return True

    def _may_fuse(self, first: Instruction, second: Instruction, access: Instruction) -> bool:
        """Whether two instructions may become one.

        An access that may fail must stay within its statement, or the failure would name another line.
        """
        if abs(access.amount) > MAX_DISPLACEMENT:
            return False
        address = access.operands[0]
        if isinstance(address, GlobalAddress) or isinstance(address, SlotAddress):
            return abs(address.offset) <= MAX_DISPLACEMENT and (
                access is first or _overlap(first.origin, second.origin)
            )
        return _overlap(first.origin, second.origin)


def _overlap(one: Origin, other: Origin) -> bool:
    return one.start < other.end and other.start < one.end and one.owner == other.owner
