"""Reads a whole file. Its items may stand in any order."""

from __future__ import annotations

import re
from typing import Final

from cix.formats.sexpr.forms import ANY_COUNT, Form, parse_forms
from cix.formats.sexpr.reading.dialects import in_cix_dialect
from cix.formats.sexpr.reading.initializers import Initializers, byte_list
from cix.formats.sexpr.reading.spelling import atoms_in, name_of
from cix.formats.sexpr.reading.statements import Statements
from cix.formats.sexpr.reading.symbols import Symbols
from cix.semantics import typed
from cix.semantics.symbols import Function, Global, Local, Scope
from cix.semantics.types import VOID, FunctionType, IntegerType, StructType
from cix.source.limits import allow_full_nesting

_HARDWARE_CALL: Final = re.compile(r'"[A-Za-z0-9_]+::[A-Za-z0-9_]+"')


def read_program(text: str) -> typed.Definitions:
    """Reads an S-expression file into typed trees. Offsets in the result are those of the text. Raises `Malformed`."""
    allow_full_nesting()
    return _Reader(in_cix_dialect(parse_forms(text), text)).read()


class _Reader:
    def __init__(self, forms: list[Form]) -> None:
        self._forms: Final = forms
        self._symbols: Final = Symbols()
        self._types: Final = self._symbols.types
        self._initializers: Final = Initializers(self._symbols)
        self._functions: Final[list[tuple[Form, Function, list[Local]]]] = []
        self._globals: Final[list[tuple[Form, Global]]] = []

    def read(self) -> typed.Definitions:
        for form in self._forms:
            if form.is_a("f"):
                self._declare_function(form)
            elif form.is_a("g"):
                self._declare_global(form)
            elif form.is_a("hardware"):
                self._declare_hardware(form)
            elif not form.is_a("L"):
                raise form.expected("a function, a global or the literals")
        # These symbols are not written out in full, so they give way to those that are.
        for _, function, _ in self._functions:
            if function.name.startswith("S"):
                self._symbols.top_level.setdefault(f"${function.name}", function)
        self._declare_strings([each for form in self._forms if form.is_a("L") for each in form.operands])
        for form, variable in self._globals:
            written = form.operands[2:]
            self._define(
                variable,
                self._initializers.read(variable.type, written[0]) if written else None,
                form,
            )
        for form, function, parameters in self._functions:
            self._define_function(form, function, parameters)
        return self._symbols.definitions

    def _declare(self, symbol: str, meaning: Global | Function, form: Form) -> None:
        if symbol in self._symbols.top_level:
            raise form.mistake(f"`{symbol}` is already defined")
        self._symbols.top_level[symbol] = meaning

    def _declare_function(self, form: Form) -> None:
        operands = form.take(4, ANY_COUNT)
        name, parameters = name_of(operands[0]), [self._parameter(each) for each in atoms_in(operands[1])][::-1]
        result = self._types.result(operands[2])
        if name == "main" and (parameters or not (result is VOID or isinstance(result, IntegerType))):
            raise operands[0].mistake("`main` must take nothing, and return an integer or nothing")
        function = Function(name, name, FunctionType(result, [parameter.type for parameter in parameters]))
        self._declare(f"$_{name}", function, operands[0])
        self._functions.append((form, function, parameters))

    def _parameter(self, form: Form) -> Local:
        written, _, spelling = form.head.partition(":")
        name, type = name_of(Form(written, None, "", form.start)), self._types.parameter(form, spelling)
        parameter = Local(name, type, False, self._types.size_of(type), form.start, form.end)
        parameter.is_parameter = True
        return parameter

    def _declare_global(self, form: Form) -> None:
        written, spelling = form.take(2, 3)[:2]
        name, symbol = name_of(written, "$"), written.head
        link_name = name[1:] if name.startswith("_") and len(name) > 1 else symbol
        variable = Global(name, link_name, self._types.variable(spelling), False, None)
        self._declare(symbol, variable, written)
        self._globals.append((form, variable))

    def _declare_hardware(self, form: Form) -> None:
        written, call, spelling = form.take(3, 3)
        if not call.is_atom or not _HARDWARE_CALL.fullmatch(call.head):
            raise call.expected('`"Device::Call"`')
        name, signature = name_of(written), self._types.signature(spelling)
        if name == "main" or any(isinstance(type, StructType) for type in [signature.result, *signature.parameters]):
            raise form.mistake("a hardware call cannot be `main`, nor take or return a struct")
        self._declare(f"$_{name}", Function(name, name, signature, call.head[1:-1]), written)

    def _declare_strings(self, forms: list[Form]) -> None:
        meanings: dict[str, tuple[bytes, Global | bytes]] = {}
        for form in forms:
            content = form.take(2, 2)[1].content if form.is_a("s") else None
            if content is None:
                raise form.expected('a literal, `(s name "text")`')
            name = name_of(form.operands[0])
            if name in meanings:
                raise form.mistake(f"the literal `{name}` is already defined")
            meanings[name] = content, self._string(name, content, form)
        # The description has `(s _str0 ...)` used as `$___str0` and as `$_str0`; real files `(s str0 ...)` as `$_str0`.
        for prefix in ["$__", "$_", "$"]:
            for name, (content, meaning) in meanings.items():
                if prefix + name not in self._symbols.top_level:
                    self._symbols.top_level[prefix + name] = meaning
                    self._symbols.strings[prefix + name] = content

    def _string(self, name: str, content: bytes, form: Form) -> Global | bytes:
        if content[:4] == max(0, len(content) - 4).to_bytes(4, "little"):
            return content[4:]
        initializer = byte_list(content + b"\0", form)
        variable = Global(name, f"{name}:string", initializer.type, True, None)
        self._define(variable, initializer, form)
        return variable

    def _define(self, variable: Global, initializer: typed.Expression | None, form: Form) -> None:
        size = self._types.size_of(variable.type)
        self._symbols.definitions.globals.append(
            typed.GlobalDefinition(variable, size, initializer, form.start, form.end)
        )

    def _define_function(self, form: Form, function: Function, parameters: list[Local]) -> None:
        symbols = self._symbols
        symbols.locals = {f"$A{parameter.name}": parameter for parameter in parameters}
        if len(symbols.locals) < len(parameters):
            raise form.operands[1].mistake("two of these parameters have one name")
        for repeated in form.operands[3:-1]:
            if not repeated.is_a("d") or f"$A{repeated.take(2, 2)[0].head}" not in symbols.locals:
                raise repeated.expected("the declaration of a parameter")
        body = Statements(symbols, function.signature.result).body(form.operands[-1])
        scope = Scope("function", form.start, form.end)
        symbols.definitions.functions.append(
            typed.FunctionDefinition(function, parameters, body, scope, form.start, form.end)
        )
