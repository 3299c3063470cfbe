"""Reads what a global holds before the program starts."""

from __future__ import annotations

from typing import Final

from cix.formats.sexpr.forms import Form
from cix.formats.sexpr.reading.expressions import Expressions
from cix.formats.sexpr.reading.operators import convert
from cix.formats.sexpr.reading.spelling import leaves_of, size_in
from cix.formats.sexpr.reading.symbols import Symbols
from cix.semantics import typed
from cix.semantics.statics import first_dynamic_part
from cix.semantics.types import BYTE, ArrayType, ScalarType, Type


def byte_list(content: bytes, form: Form) -> typed.Expression:
    values: list[typed.Expression] = [typed.Number(byte, BYTE, form.start, form.end) for byte in content]
    return typed.BraceList(values, list(range(len(content))), ArrayType(BYTE, len(content)), form.start, form.end)


class Initializers:
    def __init__(self, symbols: Symbols) -> None:
        self._symbols: Final = symbols
        self._types: Final = symbols.types

    def read(self, type: Type, form: Form) -> typed.Expression:
        if isinstance(type, ScalarType):
            return self._scalar(form, type)
        size = self._types.size_of(type)
        if form.is_atom and form.head in self._symbols.strings:
            if len(self._symbols.strings[form.head]) > size:
                raise form.mistake("this string is longer than the variable")
            return byte_list(self._symbols.strings[form.head], form)
        element = type.element if isinstance(type, ArrayType) else type
        values: list[typed.Expression] = []
        offsets: list[int] = []
        free = 0
        for member in leaves_of(form):
            offset, scalar, written = free, element, member
            if member.is_a("at"):
                position, spelling, written = member.take(3, 3)
                offset, scalar = size_in(position, position.head), self._types.result(spelling)
            if not isinstance(scalar, ScalarType):
                raise member.expected("a number or an address with its place, `(at offset type value)`")
            if offset < free or offset + self._types.size_of(scalar) > size:
                raise member.mistake("there is no room for this in the variable")
            values.append(self._scalar(written, scalar))
            offsets.append(offset)
            free = offset + self._types.size_of(scalar)
        return typed.BraceList(values, offsets, type, form.start, form.end)

    def _scalar(self, form: Form, type: Type) -> typed.Expression:
        value = convert(Expressions(self._symbols).value(form), type)
        if first_dynamic_part(value) is not None:
            raise form.expected("a constant or an address")
        return value
