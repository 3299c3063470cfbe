"""What completion can offer, and how each kind of thing is shown and inserted."""

from __future__ import annotations

from typing import Final

from cix.ide.core.spelling import (
    spell_intrinsic_parameters,
    spell_macro,
    spell_parameters,
    spell_type,
)
from cix.ide.core.subjects import item_documentation
from cix.semantics.intrinsics import Intrinsic
from cix.semantics.symbols import Enumerator, Function, Variable
from cix.semantics.types import ArrayType, PointerType, Type
from cix.source.diagnostics import TextEdit
from cix.syntax.preprocessing.macros import Macro
from cix.workspace.parts import Item
from cix.workspace.unit import Unit

_TYPE_KINDS: Final = {"struct": "struct", "union": "struct", "enum": "enum", "typedef": "alias"}

# What the editor should open once a candidate is accepted.
SIGNATURE_HELP: Final = "signature help"
COMPLETION: Final = "completion"


class Candidate:
    """Something that completion offers.

    `kind` is variable, constant, function, member, struct, enum, enumerator, alias, macro, keyword, snippet, label,
    file or folder.
    """

    def __init__(self, name: str, kind: str, detail: str = "", type: Type | None = None) -> None:
        self.name: Final = name
        self.kind: Final = kind
        # A type, or a macro's body.
        self.detail: Final = detail
        # The type of its value; for a function, that of its result.
        self.type: Final = type
        self.text = name
        # What to insert instead of `text` in an editor that has snippets, in TextMate's syntax.
        self.snippet = ""
        self.opens = ""
        # Whether it is the variable that is being initialised, which has no value yet.
        self.is_unset = False
        # A function's parameters, in their parentheses.
        self.parameters = ""
        self.signature: Type | None = None
        self.documentation = ""
        # The top-level item, whose documentation is read only if the candidate makes the list.
        self.source: tuple[Unit, Item] | None = None
        # The include that it needs, as written, and the edits elsewhere that come with it.
        self.header = ""
        self.edits: list[TextEdit] = []

    def make_bare(self) -> None:
        """Has it insert its name alone."""
        self.snippet = self.opens = ""

    def document(self) -> None:
        if self.source is not None:
            self.documentation = item_documentation(self.source[0], self.source[1])


def item_candidate(unit: Unit, item: Item) -> Candidate | None:
    symbol = unit.declarations.interface(item)
    named = unit.declarations.type_symbol(item)
    if named is not None:
        detail = spell_type(named.type) if named.keyword == "typedef" else named.keyword
        candidate = Candidate(item.name, _TYPE_KINDS[named.keyword], detail)
    elif isinstance(symbol, Enumerator):
        candidate = Candidate(item.name, "enumerator", f"{symbol.type} = {symbol.value}", symbol.type)
    elif isinstance(symbol, Function):
        candidate = function_candidate(unit, symbol, item)
    elif isinstance(symbol, Variable):
        candidate = variable_candidate(symbol)
    else:
        return None
    candidate.source = (unit, item)
    return candidate


def variable_candidate(variable: Variable) -> Candidate:
    value = "" if variable.constant is None else f" = {variable.constant}"
    kind = "constant" if variable.is_const else "variable"
    return Candidate(variable.name, kind, spell_type(variable.type) + value, decayed(variable.type))


def function_candidate(unit: Unit, function: Function, item: Item | None) -> Candidate:
    candidate = _callable(function.name, function.signature.result, spell_parameters(unit, function, item))
    candidate.signature = function.signature
    return candidate


def intrinsic_candidate(intrinsic: Intrinsic) -> Candidate:
    candidate = _callable(intrinsic.name, intrinsic.result, spell_intrinsic_parameters(intrinsic))
    candidate.documentation = intrinsic.about
    return candidate


def macro_candidate(macro: Macro) -> Candidate:
    candidate = Candidate(macro.name.text, "macro", spell_macro(macro).removeprefix(f"#define {macro.head()}").strip())
    if macro.parameters is not None:
        _add_parameters(candidate, macro.parameter_names())
    return candidate


def snippet_candidate(name: str, kind: str, snippet: str, detail: str = "") -> Candidate:
    candidate = Candidate(name, kind, detail)
    candidate.snippet = snippet
    return candidate


def decayed(type: Type) -> Type:
    return PointerType(type.element) if isinstance(type, ArrayType) else type


def _callable(name: str, result: Type, parameters: list[str]) -> Candidate:
    candidate = Candidate(name, "function", spell_type(result), result)
    _add_parameters(candidate, parameters)
    return candidate


def _add_parameters(candidate: Candidate, parameters: list[str]) -> None:
    """Makes it the start of a call, so that the user can simply type on.

    A quote that is typed would wrap a placeholder, and VS Code does not type over a `)` that a completion inserted.
    """
    candidate.parameters = f"({', '.join(parameters)})"
    candidate.snippet = f"{candidate.name}($0" if parameters else f"{candidate.name}()"
    candidate.opens = SIGNATURE_HELP if parameters else ""
