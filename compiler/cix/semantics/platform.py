"""A target's sizes and abilities, as plain data: all that the checker knows of a machine."""

from __future__ import annotations

from typing import Final

from cix.semantics.types import (
    DOUBLE,
    FLOAT,
    LONG,
    ULONG,
    ArrayType,
    FloatingType,
    IntegerType,
    Layout,
    NumberType,
    ScalarType,
    Type,
)


class Platform:
    """A target machine. It lacks each ability that it is not given."""

    def __init__(
        self,
        name: str,
        macro: str,
        *,
        usual_memory: int,
        max_memory: int,
        is_byte_addressed: bool = False,
        is_register_machine: bool = False,
        has_bit_operations: bool = False,
        has_floats: bool = False,
        has_nan: bool = False,
        has_strings: bool = False,
        has_hardware_calls: bool = False,
        has_input: bool = False,
        has_screen: bool = False,
        has_storage: bool = False,
    ) -> None:
        self.name: Final = name
        self.macro: Final = macro
        # What its emulator has by default, and the most that it can be given, in `size_unit`s.
        self.usual_memory: Final = usual_memory
        self.max_memory: Final = max_memory
        # Otherwise an address names a cell, which holds one scalar of any type, and integers have at most 32 bits.
        self.is_byte_addressed: Final = is_byte_addressed
        # Otherwise it computes on a stack, and a value that is used twice must be kept in memory.
        self.is_register_machine: Final = is_register_machine
        # Shifts and masks are single instructions.
        self.has_bit_operations: Final = has_bit_operations
        self.has_floats: Final = has_floats
        # Otherwise computing a NaN stops the program.
        self.has_nan: Final = has_nan
        self.has_strings: Final = has_strings
        self.has_hardware_calls: Final = has_hardware_calls
        self.has_input: Final = has_input
        self.has_screen: Final = has_screen
        self.has_storage: Final = has_storage
        self.long: Final[IntegerType] = LONG if is_byte_addressed else IntegerType("long", 32, True)
        self.ulong: Final[IntegerType] = ULONG if is_byte_addressed else IntegerType("ulong", 32, False)
        self.float: Final[FloatingType] = FLOAT if is_byte_addressed else FloatingType("float", DOUBLE.bits)
        self.size_unit: Final[str] = "byte" if is_byte_addressed else "cell"

    def size_of(self, type: ScalarType) -> int:
        if not self.is_byte_addressed:
            return 1
        return type.bits >> 3 if isinstance(type, NumberType) else 8

    def object_size(self, type: Type, layouts: dict[str, Layout]) -> int:
        """The size of a value of any type, arrays and structs included, in a program without errors."""
        if isinstance(type, ScalarType):
            return self.size_of(type)
        if isinstance(type, ArrayType):
            return type.length * self.object_size(type.element, layouts)
        return layouts[type.key].size


IRONARC: Final = Platform(
    "ironarc",
    "CIX_IRONARC",
    usual_memory=1 << 20,
    max_memory=(1 << 31) - 1,
    is_byte_addressed=True,
    is_register_machine=True,
    has_bit_operations=True,
    has_floats=True,
    has_nan=True,
    has_strings=True,
    has_hardware_calls=True,
    has_input=True,
    has_storage=True,
)
SPU: Final = Platform("spu", "CIX_SPU", usual_memory=57_000, max_memory=1 << 24)
SPU_DOUBLE: Final = Platform(
    "spu-double",
    "CIX_SPU_DOUBLE",
    usual_memory=200 * 200,
    max_memory=1 << 24,
    has_floats=True,
    has_input=True,
    has_screen=True,
)

PLATFORMS: Final = {platform.name: platform for platform in (IRONARC, SPU, SPU_DOUBLE)}
