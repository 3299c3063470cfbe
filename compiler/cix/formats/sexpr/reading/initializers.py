"""Reads what a global holds before the program starts."""

from __future__ import annotations

from typing import Final

from cix.formats.sexpr.forms import Form
from cix.formats.sexpr.reading.expressions import Expressions
from cix.formats.sexpr.reading.operators import convert
from cix.formats.sexpr.reading.spelling import size_in
from cix.formats.sexpr.reading.symbols import Symbols
from cix.formats.sexpr.vocabulary import POINTER
from cix.semantics import typed
from cix.semantics.statics import first_dynamic_part
from cix.semantics.types import BYTE, SHORT, ArrayType, ScalarType, Type


def byte_list(content: bytes, form: Form) -> typed.Expression:
    values: list[typed.Expression] = [typed.Number(byte, BYTE, form.start, form.end) for byte in content]
    return typed.BraceList(values, list(range(len(content))), ArrayType(BYTE, len(content)), form.start, form.end)


class Initializers:
    def __init__(self, symbols: Symbols) -> None:
        self._symbols: Final = symbols
        self._types: Final = symbols.types

    def element(self, symbol: str, form: Form) -> Type:
        """What an array holds that does not say so, given its uses and this initialiser."""
        if form.is_atom:
            return BYTE
        element = self._symbols.element(symbol, _usual_scalar(_members(form)))
        group = max([len(_members(row)) for row in _rows(form)], default=1)
        size = group * self._types.size_of(self._scalar_type(symbol, form)) if group > 1 else 0
        return element if size <= self._types.size_of(element) else self._types.block(size)

    def read(self, symbol: str, type: Type, form: Form) -> typed.Expression:
        if isinstance(type, ScalarType):
            return self._scalar(form, type)
        size = self._types.size_of(type)
        if form.is_atom and form.head in self._symbols.strings:
            if len(self._symbols.strings[form.head]) > size:
                raise form.mistake("this string is longer than the variable")
            return byte_list(self._symbols.strings[form.head], form)
        element = type.element if isinstance(type, ArrayType) else type
        rows = _rows(form) if isinstance(type, ArrayType) else [form]
        values: list[typed.Expression] = []
        offsets: list[int] = []
        free = 0
        for index, row in enumerate(rows):
            members = _members(row)
            if len(members) > 1:
                free = max(free, index * self._types.size_of(element) if len(rows) > 1 else 0)
            for member in members:
                if member.is_a("at"):
                    place, spelling, written = member.take(3, 3)
                    offset, scalar = size_in(place, place.head), self._types.result(spelling)
                else:
                    offset, written = free, member
                    scalar = element if isinstance(element, ScalarType) else self._scalar_type(symbol, form)
                if not isinstance(scalar, ScalarType):
                    raise member.mistake("only a number or an address can be placed")
                if offset < free or offset + self._types.size_of(scalar) > size:
                    raise member.mistake("there is no room for this in the variable")
                values.append(self._scalar(written, scalar))
                offsets.append(offset)
                free = offset + self._types.size_of(scalar)
        return typed.BraceList(values, offsets, type, form.start, form.end)

    def _scalar_type(self, symbol: str, form: Form) -> Type:
        widths = self._symbols.widths(symbol)
        if len(widths) > 1:
            raise form.mistake("cannot tell how wide these members are: write each as `(at offset type value)`")
        return next(iter(widths)) if widths else SHORT

    def _scalar(self, form: Form, type: Type) -> typed.Expression:
        value = convert(Expressions(self._symbols).value(form), type)
        if first_dynamic_part(value) is not None:
            raise form.expected("a constant or an address")
        return value


def _rows(form: Form) -> list[Form]:
    """The elements of an array: `(list a b c)`, or `(, (, a b) c)`."""
    return form.operands if form.is_a("list") else _members(form)


def _members(form: Form) -> list[Form]:
    members: list[Form] = []
    waiting = [form]
    while waiting:
        form = waiting.pop()
        if form.is_a(",") or form.is_a("list"):
            waiting += form.operands[::-1]
        else:
            members.append(form)
    return members


def _usual_scalar(members: list[Form]) -> Type:
    """C's `int`, unless the list holds addresses."""
    return POINTER if any(member.head.startswith("$") for member in members) else SHORT
