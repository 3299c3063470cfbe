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
    def __init__(
        self,
        name: str,
        macro: str,
        *,
        has_bytes: bool,
        has_floats: bool,
        has_input: bool,
        has_screen: bool,
    ) -> None:
        self.name: Final = name
        self.macro: Final = macro
        # A machine without bytes has one scalar in each cell, and neither strings nor hardware calls.
        self.has_bytes: Final = has_bytes
        self.has_floats: Final = has_floats
        self.has_input: Final = has_input
        self.has_screen: Final = has_screen
        self.long: Final[IntegerType] = LONG if has_bytes else IntegerType("long", 32, True)
        self.ulong: Final[IntegerType] = ULONG if has_bytes else IntegerType("ulong", 32, False)
        self.float: Final[FloatingType] = FLOAT if has_bytes else FloatingType("float", DOUBLE.bits)
        self.size_unit: Final[str] = "byte" if has_bytes else "cell"

    def size_of(self, type: ScalarType) -> int:
        if not self.has_bytes:
            return 1
        return type.bits >> 3 if isinstance(type, NumberType) else 8

    def object_size(self, type: Type, layouts: dict[str, Layout]) -> int:
        """Of an array or a struct too, in a program without errors."""
        if isinstance(type, ScalarType):
            return self.size_of(type)
        if isinstance(type, ArrayType):
            return type.length * self.object_size(type.element, layouts)
        return layouts[type.spelling].size


IRONARC: Final = Platform("ironarc", "CIX_IRONARC", has_bytes=True, has_floats=True, has_input=True, has_screen=False)
SPU: Final = Platform("spu", "CIX_SPU", has_bytes=False, has_floats=False, has_input=False, has_screen=False)
SPU_DOUBLE: Final = Platform(
    "spu-double", "CIX_SPU_DOUBLE", has_bytes=False, has_floats=True, has_input=True, has_screen=True
)

PLATFORMS: Final = {platform.name: platform for platform in (IRONARC, SPU, SPU_DOUBLE)}
