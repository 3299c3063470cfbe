"""Files of cm68/ccc do not say what an array holds or a pointer points at. That follows from how they are used."""

from __future__ import annotations

from typing import Final

from cix.formats.sexpr.forms import Form
from cix.formats.sexpr.reading.spelling import head_of, number_of
from cix.formats.sexpr.vocabulary import COMPOUND, INCREMENTS, WIDTHS
from cix.semantics.types import Type

_ACCESSES: Final = frozenset(["M", "=", *COMPOUND.values()])
_STEPS: Final = frozenset(INCREMENTS.values())
_OFFSETS: Final = frozenset(["+", "-"])
# An address is seldom more sums than this away from its base, and a long sum must not be searched again and again.
_MAX_SUMS: Final = 8


class Uses:
    """By symbol: the `widths` of all that is read or written through it, and the `strides` of its indexes."""

    def __init__(self, forms: list[Form]) -> None:
        self.widths: Final[dict[str, set[Type]]] = {}
        self.strides: Final[dict[str, int]] = {}
        waiting = forms.copy()
        while waiting:
            form = waiting.pop()
            waiting += form.operands
            if form.operands:
                self._note(form)

    def _note(self, form: Form) -> None:
        head, address = head_of(form), form.operands[0]
        if head in _ACCESSES and form.width in WIDTHS and not (head == "X" and len(form.operands) == 1):
            self.widths.setdefault(base_of(address), set()).add(WIDTHS[form.width])
        elif head in _OFFSETS and len(form.operands) == 2 and form.operands[1].is_a("*"):
            factors = form.operands[1].operands
            stride = number_of(factors[-1]) if factors else None
            if isinstance(stride, int) and stride > 0:
                base = base_of(address)
                self.strides[base] = max(stride, self.strides.get(base, 0))


def base_of(address: Form) -> str:
    """`$a` for an address within the variable, `*$a` for one that the variable holds, and otherwise nothing."""
    for _ in range(_MAX_SUMS):
        if head_of(address) in _OFFSETS and address.operands:
            address = address.operands[0]
    if address.is_atom:
        return address.head
    is_read = address.is_a("M") or head_of(address) in _STEPS
    return f"*{address.operands[0].head}" if is_read and address.operands and address.operands[0].is_atom else ""
