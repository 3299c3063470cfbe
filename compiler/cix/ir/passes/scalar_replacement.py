"""Scalar replacement of aggregates: moves small variables from slots into registers, if their address goes nowhere.

After `swap(&a, &b)` is inlined, for one, `a` and `b` need no memory.
"""

from __future__ import annotations

from typing import Final

from cix.ir.instructions import Function, Instruction, Op
from cix.ir.values import Register, Slot, SlotAddress, Value, zero
from cix.semantics.platform import Platform
from cix.semantics.types import NumberType

_MAX_PIECES: Final = 8


def promote_slots(function: Function, platform: Platform) -> bool:
    """Replaces slots by registers, and says whether it found any."""
    promoted = _Promotion(function, platform) if function.slots else None
    if promoted is None or not promoted.registers:
        return False
    instructions = function.instructions
    # A slot may be read before it is written, but a register may not.
    function.instructions = [
        Instruction(Op.COPY, register, [zero(register.type)], function.origin)
        for pieces in promoted.registers.values()
        for register in pieces.values()
    ]
    for instruction in instructions:
        function.instructions += promoted.rewrite(instruction)
    return True


class _Promotion:
    def __init__(self, function: Function, platform: Platform) -> None:
        self._platform: Final = platform
        # The type with which each offset of a slot is read or written, for the slots that are still candidates.
        self._types: Final[dict[Slot, dict[int, NumberType]]] = {slot: {} for slot in function.slots}
        for instruction in function.instructions:
            self._note_uses(instruction)
        for slot, types in list(self._types.items()):
            if not 0 < len(types) <= _MAX_PIECES or not self._are_apart(types, slot.size):
                del self._types[slot]
        for instruction in function.instructions:
            if instruction.op is Op.COPY_BLOCK or instruction.op is Op.ZERO_BLOCK:
                self._check_block(instruction)
        self.registers: Final = {
            slot: {offset: self._new_register(function, slot, types[offset]) for offset in sorted(types)}
            for slot, types in self._types.items()
        }

    def rewrite(self, instruction: Instruction) -> list[Instruction]:
        op, operands, origin = instruction.op, instruction.operands, instruction.origin
        for index, address in enumerate(operands):
            if not isinstance(address, SlotAddress) or address.slot not in self.registers:
                continue
            registers = self.registers[address.slot]
            if op is Op.LOAD:
                return [
                    Instruction(Op.COPY, instruction.result, [registers[address.offset + instruction.amount]], origin)
                ]
            if op is Op.STORE:
                return [Instruction(Op.COPY, registers[address.offset + instruction.amount], [operands[1]], origin)]
            return [
                _block_piece(instruction, index, register, offset - address.offset)
                for offset, register in registers.items()
                if 0 <= offset - address.offset < instruction.amount
            ]
        return [instruction]

    def _note_uses(self, instruction: Instruction) -> None:
        op = instruction.op
        for index, address in enumerate(instruction.operands):
            if not isinstance(address, SlotAddress) or op is Op.COPY_BLOCK or op is Op.ZERO_BLOCK:
                continue
            types = self._types.get(address.slot)
            if types is None:
                continue
            type = (instruction.result or instruction.operands[-1]).type
            is_access = index == 0 and (op is Op.LOAD or op is Op.STORE)
            if not is_access or types.setdefault(address.offset + instruction.amount, type) is not type:
                del self._types[address.slot]

    def _are_apart(self, types: dict[int, NumberType], size: int) -> bool:
        end = 0
        for offset in sorted(types):
            if offset < end:
                return False
            end = offset + self._platform.size_of(types[offset])
        return end <= size

    def _check_block(self, block: Instruction) -> None:
        """Rules out the slots in which a block operation cuts through a piece, or reads more than pieces."""
        is_taken = False
        for index, address in enumerate(block.operands):
            if not isinstance(address, SlotAddress) or address.slot not in self._types:
                continue
            covered, cuts = 0, False
            for offset, type in self._types[address.slot].items():
                size = self._platform.size_of(type)
                overlap = min(offset + size, address.offset + block.amount) - max(offset, address.offset)
                covered += max(overlap, 0)
                cuts = cuts or 0 < overlap < size
            # Of two slots in one copy, the source waits for the next round, when the copy has become loads.
            if cuts or (index == 1 and (is_taken or covered < block.amount)):
                del self._types[address.slot]
            else:
                is_taken = True

    def _new_register(self, function: Function, slot: Slot, type: NumberType) -> Register:
        if self._platform.size_of(type) == slot.size:
            return function.new_register(type, slot.name, slot.declared)
        return function.new_register(type)


def _block_piece(block: Instruction, index: int, register: Register, offset: int) -> Instruction:
    """The part of a block operation that concerns one piece of its operand number `index`."""
    if block.op is Op.ZERO_BLOCK:
        return Instruction(Op.COPY, register, [zero(register.type)], block.origin)
    if index == 0:
        return Instruction(Op.LOAD, register, [block.operands[1]], block.origin, amount=offset)
    operands: list[Value] = [block.operands[0], register]
    return Instruction(Op.STORE, None, operands, block.origin, amount=offset)
