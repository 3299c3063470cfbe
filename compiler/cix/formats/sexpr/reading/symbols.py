"""What the symbols of a file stand for while it is read."""

from __future__ import annotations

from typing import Final

from cix.formats.sexpr.forms import Form
from cix.formats.sexpr.reading.spelling import Types
from cix.formats.sexpr.vocabulary import POINTER
from cix.semantics import typed
from cix.semantics.symbols import Function, Global, Local, Variable
from cix.source.limits import MAX_NESTING

# One level of Cix may take several forms: `a[i]` is a read, a sum, a product and a conversion.
MAX_DEPTH: Final = 8 * MAX_NESTING


class Symbols:
    def __init__(self) -> None:
        self.definitions: Final = typed.Definitions("")
        self.types: Final = Types(self.definitions.layouts)
        # A string that starts with its length, as Cix's do, stands for the rest of its content.
        self.top_level: Final[dict[str, Global | Function | bytes]] = {}
        # The bytes of each string, by its symbols.
        self.strings: Final[dict[str, bytes]] = {}
        self.locals: dict[str, Local] = {}
        self._depth = 0

    def descend(self, form: Form) -> None:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise form.mistake(f"this is nested deeper than the limit of {MAX_DEPTH:,} forms")

    def ascend(self) -> None:
        self._depth -= 1

    def variable(self, form: Form) -> Variable | None:
        found = (self.locals.get(form.head) or self.top_level.get(form.head)) if form.is_atom else None
        return found if isinstance(found, Variable) else None

    def address(self, form: Form) -> typed.Expression:
        start, end = form.start, form.end
        found = self.locals.get(form.head) or self.top_level.get(form.head)
        if found is None:
            raise form.mistake(f"{form.shown()} is not defined in this file")
        if isinstance(found, Variable):
            if isinstance(found, Local):
                found.is_address_taken = True
            return typed.AddressOf(typed.VariableName(found, start, end), POINTER, start, end)
        value = typed.String(found, start, end) if isinstance(found, bytes) else typed.FunctionName(found, start, end)
        return typed.Conversion(value, POINTER, False, start, end)
