"""Reads the values of a program's variables out of its machine, and spells them."""

from __future__ import annotations

import math
import struct
from typing import Final

from cix.semantics.types import (
    BOOL,
    VOID_POINTER,
    ArrayType,
    EnumType,
    FloatingType,
    IntegerType,
    PointerType,
    ScalarType,
    Type,
)
from cix.targets.debug.info import DebugInfo, Variable
from cix.targets.machine import Frame, Machine, Memory
from cix.targets.storage import GONE, AtAddress, Difference, InCallee, Indirect, InFrame, InRegister, Known, Storage

# A longer value, or list of changes, ends in "...".
MAX_PARTS_SHOWN: Final = 8
# More than an SPU's memory has room for in plain code.
_MAX_CALLS_FOLLOWED: Final = 30_000


class Part:
    """A scalar inside a larger value, such as `points[2].x`, at an offset from that value's start."""

    def __init__(self, name: str, type: ScalarType, offset: int) -> None:
        self.name: Final = name
        self.type: Final = type
        self.offset: Final = offset


class Values:
    def __init__(self, machine: Machine, debug: DebugInfo) -> None:
        self.machine: Final = machine
        self.debug: Final = debug
        # Plain code lacks a variable only while its function is being entered or left.
        self.gone_reason: Final = "optimised away" if debug.is_optimized else "not available"
        self._platform: Final = debug.image.platform
        self._layouts: Final = debug.layouts
        self._parameters: Final[dict[int, dict[str, Storage]]] = {}

    def show(self, variable: Variable, frame: Frame) -> str | None:
        """Spells the variable's value in that frame, or gives None if it is gone."""
        type = variable.type
        if isinstance(type, ScalarType):
            number = self.scalar(variable.storage, type, frame)
            return None if number is None else self.spell(number, type)
        address = self.address(variable.storage, frame)
        return None if address is None else self.show_at(address, type)

    def show_at(self, address: int, type: Type) -> str:
        """Spells the value at an address. A struct or an array shows its first few scalars, as in `{1, 2, ...}`."""
        if isinstance(type, ScalarType):
            return self.spell(self.read(address, type), type)
        parts = self.parts("", type, 0, self.size_of(type), MAX_PARTS_SHOWN + 1)
        shown = [self.show_at(address + part.offset, part.type) for part in parts[:MAX_PARTS_SHOWN]]
        return "{" + ", ".join(shown + (["..."] if len(parts) > MAX_PARTS_SHOWN else [])) + "}"

    def address(self, storage: Storage, frame: Frame) -> int | None:
        """Where the storage lies in memory, or None if it is not in memory."""
        if isinstance(storage, InFrame):
            return frame.base + storage.offset
        if isinstance(storage, AtAddress):
            return storage.address
        pointer = self.scalar(storage.pointer, VOID_POINTER, frame) if isinstance(storage, Indirect) else None
        return None if pointer is None else int(pointer)

    def read(self, address: int, type: ScalarType) -> int | float:
        return self.bare(decoded(self.machine.read(address, self.size_of(type)), type), type)

    def encoded(self, number: int | float, type: ScalarType) -> Memory:
        """The bytes, or the cell, that hold a scalar. To the memory checker, such a pointer is made from an integer."""
        checker = self.machine.checker
        if checker is not None and isinstance(type, PointerType) and 0 < number < int(checker.pointers.half):
            number = checker.pointers.from_integer(int(number))
        if not self._platform.is_byte_addressed:
            return [float(number)]
        if isinstance(type, FloatingType):
            return struct.pack("<f" if type.bits == 32 else "<d", number)
        size = self.size_of(type)
        return (int(number) % (1 << 8 * size)).to_bytes(size, "little")

    def holds(self, address: int, size: int) -> bool:
        """Whether all those bytes or cells lie in the memory."""
        return 0 <= address <= self.machine.memory_size() - size

    def spell(self, number: int | float, type: ScalarType) -> str:
        if isinstance(number, float):
            return f"{number:.9g}" if isinstance(type, FloatingType) and type.bits == 32 else repr(number)
        if type is BOOL:
            return "true" if number else "false"
        if isinstance(type, EnumType):
            return self.debug.names.enumerations[type.name].names.get(number, str(number))
        return hex(number) if self._platform.is_byte_addressed and not isinstance(type, IntegerType) else str(number)

    def size_of(self, type: Type) -> int:
        return self._platform.object_size(type, self._layouts)

    def parts(self, name: str, type: Type, start: int, end: int, limit: int) -> list[Part]:
        """The first `limit` scalars of a value that reach into the offsets from `start` to before `end`."""
        parts: list[Part] = []
        # A name, a type, an offset and, in an array, the first index that is still to be visited.
        pending = [(name, type, 0, 0)]
        while pending and len(parts) < limit:
            name, type, offset, index = pending.pop()
            if offset >= end or offset + self.size_of(type) <= start:
                continue
            if isinstance(type, ScalarType):
                parts.append(Part(name, type, offset))
            elif isinstance(type, ArrayType):
                size = self.size_of(type.element)
                index = max(index, (start - offset) // size) if size else type.length
                if index < type.length and offset + index * size < end:
                    pending.append((name, type, offset, index + 1))
                    pending.append((f"{name}[{index}]", type.element, offset + index * size, 0))
            else:
                members = reversed(list(self._layouts[type.key].members.values()))
                pending += [(f"{name}.{member.name}", member.type, offset + member.offset, 0) for member in members]
        return parts

    def scalar(self, storage: Storage, type: ScalarType, frame: Frame) -> int | float | None:
        """Reads a scalar in that frame, or gives None if it is gone."""
        number = self.held(storage, type, frame)
        return None if number is None else self.bare(number, type)

    def held(self, storage: Storage, type: ScalarType, frame: Frame) -> int | float | None:
        """Reads a scalar as the machine holds it: in a run that checks memory, a pointer has its tag."""
        if isinstance(storage, Known):
            return storage.value
        if isinstance(storage, InCallee):
            return self._passed_on(storage, type, frame)
        if isinstance(storage, Difference):
            pointer, base = [self.held(part, VOID_POINTER, frame) for part in (storage.pointer, storage.base)]
            return None if pointer is None or base is None else decoded([float(pointer - base)], type)
        if isinstance(storage, InRegister):
            content = self.machine.frame_register(frame, storage.kept_in)
            if content is None:
                return None
            if not self._platform.is_byte_addressed:
                return decoded([float(content)], type)
            return decoded(int(content).to_bytes(8, "little")[: self.size_of(type)], type)
        address = self.address(storage, frame)
        return None if address is None else decoded(self.machine.read(address, self.size_of(type)), type)

    def _passed_on(self, parameter: InCallee, type: ScalarType, frame: Frame) -> int | float | None:
        """Follows a parameter inwards through a recursion, to the first call that holds it."""
        storage: Storage = parameter
        distance = 0
        for _ in range(_MAX_CALLS_FOLLOWED):
            if not isinstance(storage, InCallee):
                number = self.held(storage, type, frame)
                return None if number is None else number - distance
            callee = self.machine.callee_of(frame)
            if callee is None:
                break
            distance, frame = distance + storage.distance, callee
            storage = self._parameters_at(frame.pc).get(parameter.name, GONE)
        return None

    def _parameters_at(self, pc: int) -> dict[str, Storage]:
        if pc not in self._parameters:
            variables = self.debug.variables(pc, len(self.debug.row(pc).sites) - 1)
            self._parameters[pc] = {each.name: each.storage for each in variables if each.is_parameter}
        return self._parameters[pc]

    def bare(self, number: int | float, type: Type) -> int | float:
        """A scalar without the tag that a pointer has in a run that checks memory."""
        checker = self.machine.checker
        if checker is None or not isinstance(type, PointerType) or not 0 < number < 1 << 63:
            return number
        return checker.pointers.address(int(number))


def decoded(content: Memory, type: ScalarType) -> int | float:
    if isinstance(content, bytes):
        if isinstance(type, FloatingType):
            value: float = struct.unpack("<f" if type.bits == 32 else "<d", content)[0]
            return value
        whole = int.from_bytes(content, "little")
    elif isinstance(type, FloatingType) or not (content[0].is_integer() or math.isinf(content[0])):
        return content[0]
    else:
        whole = 0 if math.isinf(content[0]) else int(content[0])
    return type.wrap(whole) if isinstance(type, IntegerType) else whole
