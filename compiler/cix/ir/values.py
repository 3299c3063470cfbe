"""The types and operands of the IR. Every value is a scalar: structs and arrays live in memory."""

from __future__ import annotations

from typing import Final

from cix.semantics import arithmetic
from cix.semantics.types import FloatingType, IntegerType, NumberType

# Value types are compared by identity. `long` is I32 on a machine of cells, and `float` is F64.
I8: Final = IntegerType("i8", 8, True)
U8: Final = IntegerType("u8", 8, False)
I16: Final = IntegerType("i16", 16, True)
U16: Final = IntegerType("u16", 16, False)
I32: Final = IntegerType("i32", 32, True)
U32: Final = IntegerType("u32", 32, False)
I64: Final = IntegerType("i64", 64, True)
U64: Final = IntegerType("u64", 64, False)
F32: Final = FloatingType("f32", 32)
F64: Final = FloatingType("f64", 64)
# The integer types by their bits.
SIGNED: Final = {8: I8, 16: I16, 32: I32, 64: I64}
UNSIGNED: Final = {8: U8, 16: U16, 32: U32, 64: U64}
# Pointers and function pointers: on a machine of bytes, and on one of cells, where they need never wrap.
BYTE_POINTER: Final = IntegerType("ptr", 64, False)
CELL_POINTER: Final = IntegerType("cellptr", 32, True)
# A constant distance beyond this is added to an address, rather than kept as its offset.
MAX_OFFSET: Final = 1 << 24


class Value:
    def __init__(self, type: NumberType) -> None:
        self.type: Final = type


class Register(Value):
    """A virtual register, assigned any number of times. `number` counts from 0 in its function.

    One that holds a variable of the source has its `name`, and the offset in the chunk where it is `declared`.
    """

    def __init__(self, type: NumberType, number: int, name: str = "", declared: int = -1) -> None:
        super().__init__(type)
        self.number: Final = number
        self.name: Final = name
        self.declared: Final = declared


class Constant(Value):
    """An `int` within its integer type's range, or a `float` that its floating type holds exactly."""

    def __init__(self, type: NumberType, value: int | float) -> None:
        super().__init__(type)
        self.value: Final = value


class Slot:
    """Memory in a function's frame, for a struct, an array or a variable whose address is taken. It starts unset."""

    def __init__(self, number: int, size: int, name: str = "", declared: int = -1) -> None:
        self.number: Final = number
        self.size: Final = size
        self.name: Final = name
        self.declared: Final = declared


class SlotAddress(Value):
    def __init__(self, type: NumberType, slot: Slot, offset: int = 0) -> None:
        super().__init__(type)
        self.slot: Final = slot
        self.offset: Final = offset


class GlobalAddress(Value):
    def __init__(self, type: NumberType, name: str, offset: int = 0) -> None:
        super().__init__(type)
        self.name: Final = name
        self.offset: Final = offset


class FunctionAddress(Value):
    """A function's address: never zero, and different for different functions."""

    def __init__(self, type: NumberType, name: str) -> None:
        super().__init__(type)
        self.name: Final = name


class StringAddress(Value):
    """The address of a 4-byte length followed by `content`, which need not be valid UTF-8."""

    def __init__(self, content: bytes) -> None:
        super().__init__(BYTE_POINTER)
        self.content: Final = content


def number(type: NumberType, value: int | float) -> Constant:
    """The value, converted to the type."""
    return Constant(type, arithmetic.convert(value, type))


def zero(type: NumberType) -> Constant:
    return Constant(type, 0 if isinstance(type, IntegerType) else 0.0)


def moved(address: Value, distance: int) -> Value | None:
    """The address that far on, if it takes no instruction to work it out."""
    if distance == 0:
        return address
    if isinstance(address, SlotAddress) and abs(address.offset + distance) <= MAX_OFFSET:
        return SlotAddress(address.type, address.slot, address.offset + distance)
    if isinstance(address, GlobalAddress) and abs(address.offset + distance) <= MAX_OFFSET:
        return GlobalAddress(address.type, address.name, address.offset + distance)
    return None
