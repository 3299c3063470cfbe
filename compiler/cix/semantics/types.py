"""Cix's types. They are values: two are equal when they have one structure, and none knows a position.

A `typedef` makes no type of its own: its name stands for the type that it was given.
"""

from __future__ import annotations

from typing import Final


class Type:
    def __init__(self, spelling: str, key: str = "") -> None:
        # How messages show it.
        self.spelling: Final = spelling
        # What tells it from other types: its structure, down to the declarations that it is made of.
        self.key: Final[str] = key or spelling

    def is_identical(self, other: Type) -> bool:
        """Whether it is equal and reads alike too, so that a result that was made with one holds for the other."""
        return self.key == other.key and self.spelling == other.spelling

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Type) and self.key == other.key)

    def __hash__(self) -> int:
        return hash(self.key)

    def __repr__(self) -> str:
        return self.spelling


class ScalarType(Type):
    """A type whose values fit a register: a number, a pointer or a function pointer."""


class NumberType(ScalarType):
    def __init__(self, spelling: str, bits: int) -> None:
        super().__init__(spelling)
        self.bits: Final = bits


class IntegerType(NumberType):
    def __init__(self, spelling: str, bits: int, signed: bool) -> None:
        super().__init__(spelling, bits)
        self.signed: Final = signed
        self.minimum: Final[int] = -(1 << (bits - 1)) if signed else 0
        self.maximum: Final[int] = self.minimum + (1 << bits) - 1

    def holds(self, value: int) -> bool:
        return self.minimum <= value <= self.maximum

    def wrap(self, value: int) -> int:
        if self.minimum <= value <= self.maximum:
            return value
        return (value - self.minimum) % (1 << self.bits) + self.minimum


class FloatingType(NumberType):
    pass


class PointerType(ScalarType):
    def __init__(self, pointee: Type) -> None:
        super().__init__(pointee.spelling + "*", pointee.key + "*")
        self.pointee: Final = pointee


class FunctionType(ScalarType):
    """`@funcptr<result, parameters...>`, which is also the type of a function's name."""

    def __init__(self, result: Type, parameters: list[Type]) -> None:
        parts = [result, *parameters]
        spelling = ", ".join([part.spelling for part in parts])
        super().__init__(f"@funcptr<{spelling}>", f"@funcptr<{', '.join([part.key for part in parts])}>")
        self.result: Final = result
        self.parameters: Final = parameters


class ArrayType(Type):
    """The type of a variable or member alone: in an expression, an array gives a pointer to its first element."""

    def __init__(self, element: Type, length: int) -> None:
        super().__init__(f"{element.spelling}[{length}]", f"{element.key}[{length}]")
        self.element: Final = element
        self.length: Final = length


class StructType(Type):
    """Just a name, its `key`. The members are in the `Layout` of that name, so that types hold no cycles."""


# ERROR is the type of a mistake that has been reported. It fits anywhere, so one mistake gives one message.
ERROR: Final = Type("<error>")
VOID: Final = Type("void")
BYTE: Final = IntegerType("byte", 8, False)
SBYTE: Final = IntegerType("sbyte", 8, True)
SHORT: Final = IntegerType("short", 16, True)
USHORT: Final = IntegerType("ushort", 16, False)
INT: Final = IntegerType("int", 32, True)
UINT: Final = IntegerType("uint", 32, False)
LONG: Final = IntegerType("long", 64, True)
ULONG: Final = IntegerType("ulong", 64, False)
FLOAT: Final = FloatingType("float", 32)
DOUBLE: Final = FloatingType("double", 64)
STRING: Final = PointerType(BYTE)
# The bytes of the length that a string starts with.
LENGTH_SIZE: Final = 4
VOID_POINTER: Final = PointerType(VOID)


def is_small(type: Type) -> bool:
    """Whether it is an integer narrower than `int`, which every operator widens first."""
    return isinstance(type, IntegerType) and type.bits < INT.bits


def widened(type: NumberType) -> NumberType:
    return INT if is_small(type) else type


class Member:
    def __init__(self, owner: str, name: str, type: Type, offset: int, size: int, is_last: bool) -> None:
        self.owner: Final = owner
        self.name: Final = name
        self.type: Final = type
        self.offset: Final = offset
        self.size: Final = size
        self.is_last: Final = is_last

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Member)
            and (self.owner, self.name, self.offset, self.size) == (other.owner, other.name, other.offset, other.size)
            and self.type.is_identical(other.type)
        )


class Layout:
    """A struct's members in order, packed. One that is not `sound` has a reported mistake, and may lack members."""

    def __init__(self, members: dict[str, Member], size: int, sound: bool) -> None:
        self.members: Final = members
        self.size: Final = size
        self.sound: Final = sound

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Layout) and self.sound == other.sound and self.members == other.members
