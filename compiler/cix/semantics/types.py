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

    def __ne__(self, other: object) -> bool:  # Compiled code would otherwise look this up by name at each use.
        return not self.__eq__(other)

    def __hash__(self) -> int:
        return hash(self.key)

    def __repr__(self) -> str:
        return self.spelling


class ScalarType(Type):
    """A type whose values fit a register: a number, a pointer or a function pointer."""


class NumberType(ScalarType):
    def __init__(self, spelling: str, bits: int, key: str = "") -> None:
        super().__init__(spelling, key)
        self.bits: Final = bits


class IntegerType(NumberType):
    def __init__(self, spelling: str, bits: int, signed: bool, key: str = "", value_bits: int = 0) -> None:
        super().__init__(spelling, bits, key)
        self.signed: Final = signed
        self.minimum: Final[int] = -(1 << (bits - 1)) if signed else 0
        self.maximum: Final[int] = self.minimum + (1 << (value_bits or bits)) - 1

    def holds(self, value: int) -> bool:
        return self.minimum <= value <= self.maximum

    def wrap(self, value: int) -> int:
        if self.minimum <= value <= self.maximum:
            return value
        return (value - self.minimum) % (1 << self.bits) + self.minimum


class BoolType(IntegerType):
    """A byte that holds 0 or 1. Converting to it does not wrap: whatever is not zero gives 1."""

    def __init__(self) -> None:
        super().__init__("bool", 8, False, "<bool>", 1)

    def wrap(self, value: int) -> int:
        return 0 if value == 0 else 1


class EnumType(IntegerType):
    """An `int` with a name. Its constants are in the `Enumeration` of that name."""

    def __init__(self, name: str) -> None:
        super().__init__("enum {...}" if "." in name else name, 32, True, f"enum {name}")
        self.name: Final = name


class FloatingType(NumberType):
    pass


class PointerType(ScalarType):
    """A pointer. One that `is_const` is equal to one that is not: only a write through it is warned of."""

    def __init__(self, pointee: Type, is_const: bool = False) -> None:
        super().__init__((const_spelling(pointee) if is_const else pointee.spelling) + "*", pointee.key + "*")
        self.pointee: Final = pointee
        self.is_const: Final = is_const


class FunctionType(ScalarType):
    """`@funcptr<result, parameters...>`, which is also the type of a function's name."""

    def __init__(self, result: Type, parameters: list[Type]) -> None:
        parts = [result, *parameters]
        spelling = ", ".join([part.spelling for part in parts])
        super().__init__(f"@funcptr<{spelling}>", f"@funcptr<{', '.join([part.key for part in parts])}>")
        self.result: Final = result
        self.parameters: Final = parameters


class ArrayType(Type):
    """The type of an lvalue alone: in an expression, an array gives a pointer to its first element."""

    def __init__(self, element: Type, length: int) -> None:
        innermost = element.innermost if isinstance(element, ArrayType) else element
        dimensions = f"[{length}]" + (element.dimensions if isinstance(element, ArrayType) else "")
        super().__init__(innermost.spelling + dimensions, innermost.key + dimensions)
        # Of `int[3][4]`: `int`, and `[3][4]`.
        self.innermost: Final[Type] = innermost
        self.dimensions: Final[str] = dimensions
        self.element: Final = element
        self.length: Final = length


class StructType(Type):
    """A struct or a union, as just a name, its `key`. The members are in a `Layout`, so that types hold no cycles."""


# ERROR is the type of a mistake that has been reported. It fits anywhere, so one mistake gives one message.
ERROR: Final = Type("<error>")
VOID: Final = Type("void")
BOOL: Final = BoolType()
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
    return INT if is_small(type) or isinstance(type, EnumType) else type


def const_spelling(type: Type) -> str:
    """Spells the type with a `const`, which follows a pointer and leads any other type."""
    innermost, dimensions = (type.innermost, type.dimensions) if isinstance(type, ArrayType) else (type, "")
    return f"{innermost} const{dimensions}" if isinstance(innermost, PointerType) else f"const {type}"


class Member:
    """A member of the struct or union named `owner`. One that `is_shared` lies in a union, over others."""

    def __init__(self, owner: str, name: str, type: Type, offset: int, size: int, is_shared: bool) -> None:
        self.owner: Final = owner
        self.name: Final = name
        self.type: Final = type
        self.offset: Final = offset
        self.size: Final = size
        self.is_shared: Final = is_shared
        # Whether it ends where its owner does.
        self.is_last = False

    def title(self) -> str:
        """Its name after its owner's, or after that of the variable or member whose unnamed type that is."""
        path = [step for step in self.owner.partition(":")[0].split(".") if step != "struct" and step != "typedef"]
        return ".".join([*path, self.name])

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Member)
            and (self.owner, self.name, self.offset, self.size) == (other.owner, other.name, other.offset, other.size)
            and self.type.is_identical(other.type)
        )


class Group:
    """The parts of a struct or a union as they are written, with a group for each anonymous one inside it."""

    def __init__(self, is_union: bool, parts: list[Member | Group], offset: int, size: int) -> None:
        self.is_union: Final = is_union
        self.parts: Final = parts
        self.offset: Final = offset
        self.size: Final = size

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Group) and self.is_union == other.is_union and self.parts == other.parts


class Layout:
    """A struct's or a union's members in order, packed, with those of its anonymous parts.

    One that is not `sound` has a reported mistake, and may lack members.
    """

    def __init__(self, members: dict[str, Member], size: int, sound: bool, group: Group | None = None) -> None:
        self.members: Final = members
        self.size: Final = size
        self.sound: Final = sound
        self.group: Final[Group] = group or Group(False, [*members.values()], 0, size)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Layout) and self.sound == other.sound and self.group == other.group


class Enumeration:
    """An enum's constants in order, with their values. One that is not `sound` may lack some."""

    def __init__(self, constants: list[tuple[str, int]], sound: bool) -> None:
        self.constants: Final = constants
        self.sound: Final = sound
        # The first name of each value.
        self.names: Final[dict[int, str]] = {}
        for name, value in constants:
            self.names.setdefault(value, name)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Enumeration) and self.sound == other.sound and self.constants == other.constants
