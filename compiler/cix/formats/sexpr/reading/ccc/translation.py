"""Translates a whole file of upstream's, or raises `Malformed` where its meaning cannot be recovered."""

from __future__ import annotations

from typing import Final

from cix.formats.sexpr.forms import Form, post_order
from cix.formats.sexpr.reading.ccc import data
from cix.formats.sexpr.reading.ccc.expressions import TEMPORARIES, Expressions, parameter_list, store
from cix.formats.sexpr.reading.ccc.inference import Inference, near_type
from cix.formats.sexpr.reading.ccc.outline import Object, Outline
from cix.formats.sexpr.vocabulary import WIDTHS, scalar_name

_STARTED: Final = "$_main.started"


def translate(items: list[Form], is_verbatim: bool) -> list[Form]:
    """Translates the items of a file from ccc into Cix's dialect.

    A file that `is_verbatim` is laid out as the first pass left it, so no width in it was put right by hand.
    """
    return _Translation(Outline(items), is_verbatim).items()


class _Translation:
    def __init__(self, outline: Outline, is_verbatim: bool) -> None:
        self._outline: Final = outline
        self._expressions: Final = Expressions(Inference(outline), is_verbatim)
        # The linker places only 8-byte addresses, so `main` stores those of the initialisers.
        self._first_stores: Final[list[Form]] = []

    def items(self) -> list[Form]:
        items = [*self._outline.others, *[self._global(each) for each in self._outline.globals.values()]]
        for first in self._first_stores[:1]:
            items.append(first.built("g", [first.atom(_STARTED), first.atom("_char_")]))
        return items + [self._function(item, function) for item, function in self._outline.functions.items()]

    def _global(self, variable: Object) -> Form:
        at, initializer = variable.spelling, variable.initializer
        operands = [at.atom(variable.symbol), at.atom(data.type_of(variable))]
        if initializer is None:
            return at.built("g", operands)
        named = self._outline.meanings.get(initializer)
        if variable.is_array and named is not None and named.is_string:
            operands.append(initializer)
        elif variable.is_array or variable.is_struct:
            constants = [
                value.built("at", [value.atom(str(offset)), value.atom(scalar_name(WIDTHS[width])), value])
                for offset, width, value in data.placed(variable, initializer)
                if not self._store_later(operands[0], offset, width, value)
            ]
            operands.append(initializer.built("list", constants))
        elif not self._store_later(operands[0], 0, "s", initializer):
            operands.append(self._expressions.translate(initializer) if variable.is_pointer else initializer)
        return at.built("g", operands)

    def _store_later(self, variable: Form, offset: int, width: str, value: Form) -> bool:
        """Leaves the value to `main` if it is an address, and says whether it is."""
        forms = post_order(value)
        if not any(form in self._outline.meanings for form in forms):
            return False
        if any(form.is_a("M") or form.is_a("@") for form in forms):
            raise value.expected("a constant or an address")
        if width == "b":
            raise value.mistake("ccc took this pointer for a byte")
        self._first_stores.append(
            value.built("E", [store(variable, offset, width, self._expressions.translate(value))])
        )
        return True

    def _function(self, item: Form, function: Object) -> Form:
        name, header, result = item.operands[:3]
        is_main = name.head == "main"
        self._expressions.temporaries.clear()
        body = self._expressions.translate(item.operands[-1], is_main)
        statements = [
            body.built("d", [body.atom(TEMPORARIES[width]), body.atom(scalar_name(WIDTHS[width]))])
            for width in sorted(self._expressions.temporaries)
        ]
        if is_main and self._first_stores:
            is_first = body.built("!", [body.built("M", [body.atom(_STARTED)], "b")])
            started = body.built("E", [body.built("=", [body.atom(_STARTED), body.atom("1")], "b")])
            statements.append(body.built("I", [is_first, body.built("B", [started, *self._first_stores])]))
        parameters = [f"{each.symbol[2:]}:{near_type(each)}" for each in function.parameters or []]
        body = body.built("B", [*statements, body])
        return item.built("f", [name, parameter_list(header, parameters), result.atom(near_type(function)), body])
