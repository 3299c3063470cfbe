"""A value as a debugger shows it: a line of text, and children that are read when they are asked for."""

from __future__ import annotations

from typing import Final

from cix.execution.pointees import pointee
from cix.execution.values import Values
from cix.semantics.types import (
    BYTE,
    LENGTH_SIZE,
    STRING,
    UINT,
    VOID,
    ArrayType,
    FunctionType,
    Member,
    PointerType,
    ScalarType,
    StructType,
    Type,
)
from cix.targets.machine import Frame
from cix.targets.storage import GONE, AtAddress, Difference, InCallee, Indirect, InFrame, InRegister, Known, Storage

# A line shows this many scalars of a struct or an array, and this many bytes of a string.
_SCALARS_SHOWN: Final = 12
_BYTES_SHOWN: Final = 500
_ESCAPES: Final = {"\n": "\\n", "\r": "\\r", "\t": "\\t", "\0": "\\0", "\\": "\\\\"}


class Moment:
    """The state that a value is read from: the program as it stands or, in a subclass, a copy of it."""

    def __init__(self, values: Values) -> None:
        self._values: Final = values
        self.is_copy = False

    def values(self) -> Values:
        return self._values


class Value:
    """A variable, a part of one, or the result of an expression. It is good until the program moves or is changed.

    `storage` is `AtAddress` or `InRegister` for an lvalue, and otherwise `Known` or `Gone`.
    """

    def __init__(
        self, type: Type, storage: Storage, frame: Frame, moment: Moment, name: str = "", expression: str = ""
    ) -> None:
        values = moment.values()
        if isinstance(storage, (InFrame, Indirect)):
            address = values.address(storage, frame)
            storage = GONE if address is None else AtAddress(address)
        elif isinstance(storage, (Difference, InCallee)) and isinstance(type, ScalarType):
            number = values.held(storage, type, frame)
            storage = GONE if number is None else Known(number)
        self.type: Final = type
        self.storage: Final[Storage] = storage
        self.frame: Final = frame
        self.moment: Final = moment
        # Unique among its siblings.
        self.name: Final = name
        # What evaluates to it in its frame. Empty if nothing does.
        self.expression: Final = expression
        self.is_const = False
        held = values.held(storage, type, frame) if isinstance(type, ScalarType) else None
        # None for a struct, an array, or a scalar that is gone.
        self.number: Final[int | float | None] = None if held is None else values.bare(held, type)
        self._pointee: Final = pointee(values.machine, held) if held and isinstance(type, PointerType) else None

    @property
    def text(self) -> str:
        return self._text([_SCALARS_SHOWN])

    @property
    def printed(self) -> str:
        """The text for a log: a string's own characters, and a `byte` as a bare number."""
        length = self._string_length()
        if length is not None:
            return self._characters(length)
        return str(self.number) if self.type == BYTE and self.number is not None else self.text

    @property
    def addresses(self) -> range | None:
        """The bytes or cells that it takes, if it is in memory."""
        if not isinstance(self.storage, AtAddress):
            return None
        return range(self.storage.address, self.storage.address + self.moment.values().size_of(self.type))

    @property
    def memory_address(self) -> int | None:
        """Where a view of the memory opens for it: at what a pointer points to, or else at the value itself."""
        if isinstance(self.type, PointerType) and self.number:
            return int(self.number)
        return self.storage.address if isinstance(self.storage, AtAddress) else None

    @property
    def is_writable(self) -> bool:
        is_lvalue = isinstance(self.storage, (AtAddress, InRegister))
        return is_lvalue and not (self.is_const or self.moment.is_copy or isinstance(self.type, ArrayType))

    @property
    def indexed_count(self) -> int:
        """How many children are elements. A value has either these or named ones."""
        type = self._content_type()
        return type.length if isinstance(type, ArrayType) else 0

    @property
    def named_count(self) -> int:
        type = self._content_type()
        if type is None or isinstance(type, ArrayType):
            return 0
        return len(self._members(type)) if isinstance(type, StructType) else 1

    def children(self, start: int = 0, count: int = 0) -> list[Value]:
        """That many children from `start` on, or as many as there are. A count of 0 means all."""
        type, address = self._content_type(), self.memory_address
        if type is None or address is None:
            return []
        start, is_pointer, operand = max(start, 0), isinstance(self.type, PointerType), _operand(self.expression)
        if isinstance(type, ArrayType):
            if isinstance(self.type, PointerType) and type is self.type.pointee:
                operand = f"(*{operand})"
            size = self.moment.values().size_of(type.element)
            indexes = range(start, min(start + count, type.length) if count > 0 else type.length)
            return [self._child(type.element, address + at * size, f"[{at}]", f"{operand}[{at}]") for at in indexes]
        if isinstance(type, StructType):
            access = operand + ("->" if is_pointer else ".")
            found = [
                self._child(member.type, address + member.offset, member.name, access + member.name)
                for member in self._members(type)
            ]
        else:
            found = [self._child(type, address, "*" + self.name, "*" + operand)]
        return found[start : start + count] if count > 0 else found[start:]

    def reread(self) -> Value:
        """The same lvalue, with what it holds now."""
        value = Value(self.type, self.storage, self.frame, self.moment, self.name, self.expression)
        value.is_const = self.is_const
        return value

    def _child(self, type: Type, address: int, name: str, expression: str) -> Value:
        child = Value(type, AtAddress(address), self.frame, self.moment, name, expression if self.expression else "")
        child.is_const = self.is_const and not isinstance(self.type, PointerType)
        return child

    def _members(self, type: StructType) -> list[Member]:
        return list(self.moment.values().debug.layouts[type.key].members.values())

    def _content_type(self) -> Type | None:
        """The type of what lies at `memory_address`, if that is what the children are made of."""
        type, values = self.type, self.moment.values()
        if isinstance(type, (ArrayType, StructType)):
            return type if isinstance(self.storage, AtAddress) else None
        if not isinstance(type, PointerType) or not self.number or type.pointee == VOID:
            return None
        size, known = values.size_of(type.pointee), self._pointee
        if not values.holds(int(self.number), size) or (known is not None and known.problem):
            return None
        room = known.room if known is not None and known.is_block and known.is_at_start else 0
        if 0 < size < room and room % size == 0:
            return ArrayType(type.pointee, room // size)
        length = self._string_length()
        return ArrayType(BYTE, LENGTH_SIZE + length) if length else type.pointee

    def _text(self, budget: list[int]) -> str:
        """Spells the value. `budget` holds how many more parts the line may show, which also bounds the nesting."""
        if self.type == VOID:
            return "void"
        budget[0] -= 1
        if self.number is not None:
            return self._scalar_text(self.number)
        if not isinstance(self.storage, AtAddress):
            return f"<{self.moment.values().gone_reason}>"
        length = self._string_length()
        if length is not None:
            return self._quoted(length)
        parts: list[str] = []
        for child in self.children(0, _SCALARS_SHOWN):
            if budget[0] <= 0:
                return "{" + ", ".join([*parts, "..."]) + "}"
            text = child._text(budget)
            parts.append(f"{child.name} = {text}" if isinstance(self.type, StructType) else text)
        return "{" + ", ".join(parts) + "}"

    def _scalar_text(self, number: int | float) -> str:
        type, values = self.type, self.moment.values()
        assert isinstance(type, ScalarType)
        text = values.spell(number, type)
        if type == BYTE and 32 <= number < 127:
            return text + " '" + _escaped(chr(int(number)), "'") + "'"
        if not isinstance(type, (PointerType, FunctionType)):
            return text
        if number == 0:
            return "0 (null)"
        if isinstance(type, FunctionType):
            function = values.debug.function_of(int(number))
            if function is None:
                return f"{text} (no function)"
            return function.title if function.is_literal else function.name
        if self._pointee is not None and self._pointee.problem:
            return f"{text} ({self._pointee.problem})"
        if not values.holds(int(number), 1):
            return f"{text} (outside the memory)"
        length = self._string_length()
        if length is not None:
            return f"{text} {self._quoted(length)}"
        return f"{text} ({self.indexed_count:,} elements)" if self.indexed_count else text

    def _string_length(self) -> int | None:
        """The length that a `byte*` or an array of bytes starts with, if it has room for a string so long."""
        type, values, address = self.type, self.moment.values(), self.memory_address
        if address is None or not values.debug.image.platform.has_strings:
            return None
        if isinstance(type, ArrayType) and type.element == BYTE:
            least, room = 1, type.length
        elif type == STRING and self.number:
            least, room = 0, values.machine.memory_size() - address if self._pointee is None else self._pointee.room
        else:
            return None
        length = int(values.read(address, UINT))
        return length if least <= length <= room - LENGTH_SIZE else None

    def _characters(self, length: int) -> str:
        content = self.moment.values().machine.read((self.memory_address or 0) + LENGTH_SIZE, length)
        assert isinstance(content, bytes)
        return content.decode(errors="replace")

    def _quoted(self, length: int) -> str:
        text = _escaped(self._characters(min(length, _BYTES_SHOWN)), '"')
        return f'"{text}"' if length <= _BYTES_SHOWN else f'"{text}"... ({length:,} bytes)'


def _operand(expression: str) -> str:
    """The expression as it can stand before `[`, `.` or `->`."""
    is_plain = all(each.isalnum() or each in "_$.[]" for each in expression.replace("->", "."))
    return expression if is_plain else f"({expression})"


def _escaped(text: str, quote: str) -> str:
    escapes = _ESCAPES | {quote: "\\" + quote}
    return "".join([escapes.get(each) or (each if each.isprintable() else f"\\u{ord(each):04x}") for each in text])
