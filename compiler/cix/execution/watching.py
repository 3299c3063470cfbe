"""Reads a variable out of a machine's memory, and says how it has changed."""

from __future__ import annotations

import struct
from typing import Final

from cix.semantics.platform import Platform
from cix.semantics.types import VOID_POINTER, ArrayType, FloatingType, IntegerType, Layout, ScalarType, Type
from cix.targets.machine import Machine, Memory

_MAX_PARTS_SHOWN: Final = 8


class Watch:
    """It says nothing until `start` or `announce`. With `is_by_address`, a pointer to the variable is at `address`."""

    def __init__(
        self,
        machine: Machine,
        platform: Platform,
        layouts: dict[str, Layout],
        name: str,
        type: Type,
        address: int,
        is_by_address: bool,
    ) -> None:
        self._machine: Final = machine
        self._platform: Final = platform
        self._layouts: Final = layouts
        self._name: Final = name
        self._type: Final = type
        self._size: Final[int] = self._size_of(type)
        if is_by_address:
            address = int(_number(machine.read(address, platform.size_of(VOID_POINTER)), VOID_POINTER))
        self._address: Final = address
        self._seen: Memory | None = None
        self._is_announced = False

    def start(self) -> None:
        self._seen = self._machine.read(self._address, self._size)

    def announce(self) -> None:
        """Makes the whole value the next change."""
        self._is_announced = True

    def changes(self) -> list[str]:
        """Such as `points[2].x = 7`, for each part that differs from the last time."""
        before = None if self._is_announced else self._seen
        if before is None and not self._is_announced:
            return []
        now = self._seen = self._machine.read(self._address, self._size)
        self._is_announced = False
        if now == before:
            return []
        parts = self._parts(now, before)
        more = ["..."] if len(parts) > _MAX_PARTS_SHOWN else []
        if before is not None or isinstance(self._type, ScalarType):
            return [f"{name} = {value}" for name, value in parts[:_MAX_PARTS_SHOWN]] + more
        values = ", ".join([value for _, value in parts[:_MAX_PARTS_SHOWN]] + more)
        return [f"{self._name} = {{{values}}}"]

    def _parts(self, now: Memory, before: Memory | None) -> list[tuple[str, str]]:
        """The first few scalars that differ, by name."""
        parts: list[tuple[str, str]] = []
        # A name, a type, an offset and, for a stretch of an array, the index that it starts at.
        pending = [(self._name, self._type, 0, 0)]
        while pending and len(parts) <= _MAX_PARTS_SHOWN:
            name, type, offset, first = pending.pop()
            end = offset + self._size_of(type)
            if before is not None and now[offset:end] == before[offset:end]:
                continue
            if isinstance(type, ScalarType):
                parts.append((name, self._format(_number(now[offset:end], type), type)))
            elif not isinstance(type, ArrayType):
                members = reversed(list(self._layouts[type.spelling].members.values()))
                pending += [(f"{name}.{member.name}", member.type, offset + member.offset, 0) for member in members]
            elif type.length == 1:
                pending.append((f"{name}[{first}]", type.element, offset, 0))
            else:
                # By halves, so that one change in a large array is found quickly.
                lower, upper = ArrayType(type.element, type.length // 2), ArrayType(type.element, -(-type.length // 2))
                pending.append((name, upper, offset + self._size_of(lower), first + lower.length))
                pending.append((name, lower, offset, first))
        return parts

    def _size_of(self, type: Type) -> int:
        return self._platform.object_size(type, self._layouts)

    def _format(self, value: int | float, type: ScalarType) -> str:
        if isinstance(value, float):
            return f"{value:.9g}" if isinstance(type, FloatingType) and type.bits == 32 else repr(value)
        return str(value) if isinstance(type, IntegerType) or not self._platform.is_byte_addressed else hex(value)


def _number(content: Memory, type: ScalarType) -> int | float:
    if isinstance(content, bytes):
        if isinstance(type, FloatingType):
            value: float = struct.unpack("<f" if type.bits == 32 else "<d", content)[0]
            return value
        whole = int.from_bytes(content, "little")
    elif isinstance(type, FloatingType) or not content[0].is_integer():
        return content[0]
    else:
        whole = int(content[0])
    return type.wrap(whole) if isinstance(type, IntegerType) else whole
