"""What a global or a `static` local holds before the program starts."""

from __future__ import annotations

from typing import Final

from cix.semantics import typed
from cix.semantics.symbols import Function, Global, Local
from cix.semantics.types import BYTE, LENGTH_SIZE, UINT, NumberType, PointerType, Type

# The link name of a variable, the content of a string, or a function.
Base = str | bytes | Function


class StaticValue:
    """One scalar, `offset` into the variable: `number` plus the address of `base`, if there is one."""

    def __init__(self, offset: int, type: Type, base: Base | None, number: int | float) -> None:
        self.offset: Final = offset
        self.type: Final = type
        self.base: Final = base
        self.number: Final = number


def static_values(initializer: typed.Expression, offset: int = 0) -> list[StaticValue]:
    """The scalars that a static initialiser stores, by their offsets; all else is zero."""
    if isinstance(initializer, typed.BraceList):
        values: list[StaticValue] = []
        for part, part_offset in zip(initializer.values, initializer.offsets, strict=True):
            values += static_values(part, offset + part_offset)
        return sorted(values, key=_offset)
    if isinstance(initializer, typed.StringCopy):
        start = offset + LENGTH_SIZE
        text = [StaticValue(start + index, BYTE, None, byte) for index, byte in enumerate(initializer.content)]
        return [StaticValue(offset, UINT, None, len(initializer.content)), *text]
    if initializer.constant is not None:
        return [StaticValue(offset, initializer.type, None, initializer.constant)]
    address = _address(initializer)
    assert address is not None, "the checker refuses other initialisers"
    return [StaticValue(offset, initializer.type, address[0], address[1])]


def _offset(value: StaticValue) -> int:
    return value.offset


def first_dynamic_part(initializer: typed.Expression) -> typed.Expression | None:
    """The part of an initialiser, if any, that is not known before the program starts."""
    if isinstance(initializer, typed.BraceList):
        for part in initializer.values:
            dynamic = first_dynamic_part(part)
            if dynamic is not None:
                return dynamic
        return None
    if isinstance(initializer, typed.StringCopy) or initializer.constant is not None:
        return None
    return initializer if _address(initializer) is None else None


def _address(pointer: typed.Expression) -> tuple[Base, int] | None:
    if isinstance(pointer, typed.String):
        return pointer.content, 0
    if isinstance(pointer, typed.FunctionName):
        return pointer.function, 0
    if isinstance(pointer, typed.FunctionLiteral):
        return pointer.definition.function, 0
    if isinstance(pointer, typed.AddressOf):
        return _lvalue_address(pointer.lvalue)
    if isinstance(pointer, typed.Conversion) and not isinstance(pointer.type, NumberType):
        return _address(pointer.operand)
    if isinstance(pointer, typed.Conditional) and pointer.condition.constant is not None:
        return _address(pointer.if_true if pointer.condition.constant != 0 else pointer.if_false)
    return _sum_address(pointer) if isinstance(pointer, typed.Binary) else None


def _sum_address(sum: typed.Binary) -> tuple[Base, int] | None:
    address = _address(sum.first)
    for index, step in enumerate(sum.steps):
        if not isinstance(step.type, PointerType):
            return None
        if index == 0 and isinstance(step.operand.type, PointerType):
            address = _moved(_address(step.operand), sum.first.constant, step.scale)
        else:
            address = _moved(address, step.operand.constant, step.scale if step.operator == "+" else -step.scale)
    return address


def _lvalue_address(lvalue: typed.Expression) -> tuple[Base, int] | None:
    if isinstance(lvalue, typed.VariableName):
        variable = lvalue.variable
        if isinstance(variable, Global):
            return variable.link_name, 0
        if isinstance(variable, Local) and variable.link_name is not None:
            return variable.link_name, 0
    elif isinstance(lvalue, typed.Dereference):
        return _address(lvalue.pointer)
    elif isinstance(lvalue, typed.Element):
        return _moved(_address(lvalue.pointer), lvalue.index.constant, lvalue.scale)
    elif isinstance(lvalue, typed.MemberAccess):
        return _moved(_lvalue_address(lvalue.struct), lvalue.member.offset, 1)
    return None


def _moved(address: tuple[Base, int] | None, count: int | float | None, scale: int) -> tuple[Base, int] | None:
    """Adds a constant number of elements to a static address. Only data has addresses inside it."""
    if address is None or isinstance(address[0], Function) or not isinstance(count, int):
        return None
    return address[0], address[1] + count * scale
