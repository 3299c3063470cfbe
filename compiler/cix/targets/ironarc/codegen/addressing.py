"""Turns the IR's values and addresses into operands of the machine."""

from __future__ import annotations

from typing import Final

from cix.ir.values import Constant, FunctionAddress, GlobalAddress, Register, SlotAddress, StringAddress, Value
from cix.targets.ironarc.codegen.folding import signed_offset
from cix.targets.ironarc.codegen.legalize import bits_of
from cix.targets.ironarc.codegen.operands import EAX, EBP, EBX, ZERO, Number, Operand, absolute, pointed_to
from cix.targets.ironarc.codegen.regalloc import Allocation
from cix.targets.ironarc.codegen.writer import Writer
from cix.targets.ironarc.conventions import ZEROS_ADDRESS, ZEROS_SIZE

# A block of up to this many bytes takes no more steps piece by piece than with `movln`.
_SMALL_BLOCK: Final = 24


def literal(value: Value, writer: Writer) -> Operand:
    """Gives the operand for a constant, or for an address other than a slot's."""
    if isinstance(value, Constant):
        return Number(bits_of(value), value.type.bits >> 3)
    if isinstance(value, GlobalAddress):
        return writer.global_operand("", value.name, value.offset)
    if isinstance(value, FunctionAddress):
        return writer.function(value.name)
    assert isinstance(value, StringAddress)
    return writer.string(value.content)


class _Sum:
    """An address that is not worked out until it is used. `displacement` is a constant or an address."""

    def __init__(self, base: Operand, displacement: Value) -> None:
        self.base: Final = base
        self.displacement: Final = displacement


class Addressing:
    def __init__(self, allocation: Allocation, writer: Writer) -> None:
        self._homes: Final = allocation.homes
        self._slot_offsets: Final = allocation.slot_offsets
        self._writer: Final = writer
        self._sums: Final[dict[int, _Sum]] = {}

    def operand(self, value: Value) -> Operand:
        """Gives the operand for any value but a slot's address. It takes no instruction, and no scratch register."""
        if not isinstance(value, Register):
            return literal(value, self._writer)
        operand = self._homes[value.number]
        assert operand is not None
        return operand

    def bind(self, register: Register, operand: Operand) -> None:
        """Gives a folded register the operand that stands for it."""
        self._homes[register.number] = operand

    def bind_sum(self, register: Register, base: Operand, displacement: Value) -> None:
        self._sums[register.number] = _Sum(base, displacement)

    def move(self, value: Value, destination: Operand) -> None:
        if isinstance(value, SlotAddress):
            self._writer.emit("addl", 8, EBP, self._frame_offset(value), destination)
        else:
            self._writer.move(value.type.bits >> 3, self.operand(value), destination)

    def add_to_slot(self, address: SlotAddress, index: Operand, result: Operand) -> None:
        self._writer.emit("addl", 8, EBP, index, EAX)
        self._writer.emit("addl", 8, EAX, self._frame_offset(address), result)

    def memory(self, address: Value, offset: int, scratch: Operand) -> Operand:
        """What is at an address plus an offset. `scratch` is used only if the base is not in a register."""
        if isinstance(address, Constant):
            return absolute((int(address.value) + offset) % (1 << 64))
        if isinstance(address, GlobalAddress):
            return self._writer.global_operand("mem:", address.name, address.offset + offset)
        if isinstance(address, SlotAddress):
            return self._at(EBP, self._frame_offset(address).value + offset, scratch, address.slot.name)
        assert isinstance(address, Register)
        sum = self._sums.get(address.number)
        base = self._in_register(self.operand(address) if sum is None else sum.base, scratch)
        displacement = None if sum is None else sum.displacement
        if isinstance(displacement, GlobalAddress):
            return self._writer.global_operand("*" + base.text, displacement.name, displacement.offset + offset)
        if isinstance(displacement, SlotAddress):
            return self._at(base, self._frame_offset(displacement).value + offset, scratch, displacement.slot.name)
        if isinstance(displacement, Constant):
            offset += signed_offset(displacement)
        return self._at(base, offset, scratch, "")

    def copy_block(self, destination: Value, source: Value, size: int) -> None:
        if size > _SMALL_BLOCK:
            self._writer.move_block(self._address(source, EAX), self._address(destination, EBX), size)
            return
        for offset, piece in _pieces(size):
            self._writer.move(piece, self.memory(source, offset, EAX), self.memory(destination, offset, EBX))

    def zero_block(self, destination: Value, size: int) -> None:
        """Copies from the zeros below the code, and then doubles what is done."""
        if size <= _SMALL_BLOCK:
            for offset, piece in _pieces(size):
                self._writer.move(piece, ZERO, self.memory(destination, offset, EBX))
            return
        start = self._address(destination, EAX)
        done = min(size, ZEROS_SIZE)
        self._writer.move_block(Operand(str(ZEROS_ADDRESS), 0, "zeros"), start, done)
        while done < size:
            self._writer.emit("addl", 8, start, Number(done), EBX)
            self._writer.move_block(start, EBX, min(done, size - done))
            done *= 2

    def _address(self, address: Value, scratch: Operand) -> Operand:
        """An operand that means the same as an address as it does as a value: a literal or a register."""
        if isinstance(address, SlotAddress):
            self.move(address, scratch)
            return scratch
        operand = self.operand(address)
        return self._in_register(operand, scratch) if isinstance(address, Register) else operand

    def _in_register(self, operand: Operand, scratch: Operand) -> Operand:
        if operand.is_register:
            return operand
        self._writer.move(8, operand, scratch)
        return scratch

    def _at(self, base: Operand, offset: int, scratch: Operand, name: str) -> Operand:
        if abs(offset) < 1 << 31:
            return pointed_to(base, offset, name)
        self._writer.emit("addl", 8, base, Number(offset % (1 << 64)), scratch)
        return pointed_to(scratch, 0, name)

    def _frame_offset(self, address: SlotAddress) -> Number:
        return Number(self._slot_offsets[address.slot.number] + address.offset)


def _pieces(size: int) -> list[tuple[int, int]]:
    """The offsets and sizes of the moves that cover a block."""
    pieces: list[tuple[int, int]] = []
    offset = 0
    for piece in (8, 4, 2, 1):
        while size - offset >= piece:
            pieces.append((offset, piece))
            offset += piece
    return pieces
