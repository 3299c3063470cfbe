"""Translates upstream's pointer arithmetic. It scales an index, but not what `+` adds to a pointer."""

from __future__ import annotations

from typing import Final

from cix.formats.sexpr.forms import Form
from cix.formats.sexpr.reading.ccc import data
from cix.formats.sexpr.reading.ccc.cells import Cell
from cix.formats.sexpr.reading.ccc.inference import NEAR, Inference, factor_of, is_multiple
from cix.formats.sexpr.reading.spelling import integer_of

_STEP_OR_MEMBER: Final = "ccc writes `p + n` as it does `&p->member`: write `&p[n]` for the first"
_SECOND_INDEX: Final = "ccc garbles an array of arrays, and a second index: use one index at a time"


class Addresses:
    def __init__(self, inference: Inference) -> None:
        # The addresses that are used on the spot, and so never have to fit in a pointer.
        self.lvalues: Final[set[Form]] = set()
        # Those of `*(a + n)`.
        self.unscaled: Final[set[Form]] = set()
        self._inference: Final = inference

    def sum(self, form: Form, operands: list[Form]) -> Form:
        """Translates a sum or a difference with a pointer in it, whose `operands` are translated already."""
        inference = self._inference
        base = inference.bases[form]
        is_first = base is form.operands[0]
        distance, cell = form.operands[1 if is_first else 0], inference.target(base)
        pointer, count = operands if is_first else operands[::-1]
        if inference.is_pointer(distance):
            if form.head == "+" or inference.is_pointer(form):
                raise form.mistake("cannot tell which of these operands is a pointer")
            difference = form.built("N", [form.built("-", operands)], "s")
            return form.built("/", [difference, form.atom(str(step(cell, form)))])
        if inference.is_index(form):
            return self._index(form, pointer, count)
        if self.is_member(base):
            raise form.mistake("ccc garbles an index into a member, and a member of a member")
        if self.is_member(form):
            self._check_member(form, cell, integer_of(distance) or 0)
            return form.built("+", [pointer, count])
        if inference.is_index(base) and form in self.lvalues:
            raise form.mistake(_SECOND_INDEX)
        if form in self.lvalues and integer_of(distance) == 0:
            raise form.mistake(_STEP_OR_MEMBER)
        return form.built(form.head, [pointer, scaled(distance, count, cell, form)])

    def is_member(self, form: Form) -> bool:
        base = self._inference.bases.get(form)
        if base is None or self._inference.is_index(form):
            return False
        return self._inference.target(base) is not self._inference.target(form)

    def _index(self, form: Form, pointer: Form, count: Form) -> Form:
        """Translates `p[n]` and `a[n]`; but also `a + n`, which differs only in that `n` is not scaled."""
        base, distance = form.operands
        named, element = self._inference.meanings[base], self._inference.target(form)
        size, factor, offset = element.size(), factor_of(distance), integer_of(distance)
        if named.is_pointer:
            return form.built("+", [base.built("M", [base.atom(named.symbol)], NEAR), count])
        may_be_bytes = form in self.lvalues or not element.sizes - {1}
        is_unscaled = not is_multiple(distance, size) if size else factor is None and offset is None
        if form in self.unscaled or (is_unscaled and (size or element.members() or not may_be_bytes)):
            count = distance.built("*", [count, distance.atom(str(step(element, form)))])
        elif size > 1 and factor not in (None, size) and offset is None:
            raise form.mistake(_SECOND_INDEX)
        elif size > 1 and not named.is_parameter and (offset or 0) > data.size_of(named):
            raise form.mistake("this lies outside its array; if that is an array of arrays, ccc has garbled it")
        return form.built(form.head, [pointer, count])

    def _check_member(self, form: Form, struct: Cell, offset: int) -> None:
        member, base = self._inference.target(form), self._inference.bases[form]
        size = struct.size() or struct.spacing
        if size and offset + max(member.sizes, default=1) > size:
            raise form.mistake("this lies outside its struct or element; ccc garbles a second index, and `a + n`")
        if base in self._inference.meanings or self._inference.is_index(base):
            return
        if struct.is_scalar or (form not in self.lvalues and (not member.sizes or member.members())):
            raise form.mistake(_STEP_OR_MEMBER)
        if not struct.struct_sizes and any(offset + inside in struct.parts for inside in range(1, member.size())):
            raise form.mistake("ccc does not scale `p + n`, and the file does not show by how much: write `p[n]`")


def step(element: Cell, form: Form) -> int:
    """The bytes by which `form` moves a pointer for each element."""
    if not element.size():
        raise form.mistake("ccc does not say what this pointer points at, and its other uses do not show it")
    return element.size()


def scaled(distance: Form, count: Form, element: Cell, form: Form) -> Form:
    """The bytes that `form` adds to a pointer, where `count` is the translation of its `distance`."""
    if integer_of(distance) == 0:
        return count
    size = step(element, form)
    if size > 1 and is_multiple(distance, size):
        raise form.mistake("cannot tell whether this counts bytes or elements: write `&p[n]` for `p + n`")
    return count if size == 1 else distance.built("*", [count, distance.atom(str(size))])
