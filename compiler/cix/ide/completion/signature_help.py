"""Signature help: the parameters of the innermost call around the cursor."""

from __future__ import annotations

from typing import Final

from cix.ide.core.macro_uses import open_uses
from cix.ide.core.probing import is_in_comment, open_brackets, probe, probe_alone, tokens_before
from cix.ide.core.snapshot import Cursor, Snapshot
from cix.ide.core.spelling import spell_intrinsic_parameters, spell_parameters, spell_type
from cix.ide.core.subjects import item_documentation, macro_site
from cix.semantics import typed
from cix.semantics.intrinsics import INTRINSICS, VALUES
from cix.semantics.types import FunctionType, Type
from cix.syntax.lexing.brackets import bracket_change
from cix.syntax.lexing.tokens import NAME, Token
from cix.syntax.preprocessing.macros import REST, Macro

# Each costs a check of the function so far.
_MOST_PARENTHESES_TRIED: Final = 8


class Signature:
    """A callee's signature, as signature help shows it.

    `active` is the index of the argument at the cursor, which may lie beyond the parameters.
    """

    def __init__(self, result: Type | None, name: str, parameters: list[str], documentation: str, active: int) -> None:
        """A macro has no `result`."""
        opening = f"{'#define' if result is None else spell_type(result)} {name}("
        self.label: Final = f"{opening}{', '.join(parameters)})"
        self.documentation: Final = documentation
        self.active: Final = active
        # Where each parameter stands in the label.
        self.parameters: Final[list[tuple[int, int]]] = []
        start = len(opening)
        for parameter in parameters:
            self.parameters.append((start, start + len(parameter)))
            start += len(parameter) + len(", ")


def signature_help(snapshot: Snapshot, cursor: Cursor) -> Signature | None:
    if is_in_comment(cursor):
        return None
    written, uses = open_uses(snapshot.unit, cursor.part, cursor.offset)
    # Of the brackets in a macro's use, only those written in its last argument are nearer than its own.
    nearest = written[uses[-1][0]].start if uses else -1
    tokens = tokens_before(snapshot, cursor)
    for index in open_brackets(tokens)[::-1][:_MOST_PARENTHESES_TRIED]:
        if tokens[index].start <= nearest:
            break
        if tokens[index].text == "{":
            return None
        if tokens[index].text == "(" and index > 0:
            signature = _signature(snapshot, tokens[: index + 1], _count_commas(tokens[index + 1 :]))
            if signature is not None:
                return signature
    return _macro_signature(snapshot, uses[-1][1], written[uses[-1][0] + 1 :]) if uses else None


def _macro_signature(snapshot: Snapshot, macro: Macro, arguments: list[Token]) -> Signature:
    names, active, site = macro.parameter_names(), _count_commas(arguments), macro_site(snapshot.unit, macro)
    if REST in macro.positions:
        active = min(active, len(names) - 1)
    return Signature(None, macro.name.text, names, "" if site is None else site.documentation(), active)


def _signature(snapshot: Snapshot, tokens: list[Token], active: int) -> Signature | None:
    """Gives the signature of the call that the last token opens, if it opens one."""
    before = tokens[-2]
    intrinsic = INTRINSICS.get(before.text)
    if intrinsic is not None:
        parameters = spell_intrinsic_parameters(intrinsic)
        active = min(active, len(parameters) - 1) if intrinsic.more == VALUES else active
        return Signature(intrinsic.result, intrinsic.name, parameters, intrinsic.about, active)
    if before.kind != NAME and before.text != ")" and before.text != "]":
        return None
    found = probe(snapshot, tokens)
    callee = (probe_alone(snapshot, tokens) if found.frame is None else found).callee
    if callee is None or not isinstance(callee.type, FunctionType):
        return None
    if any(token.text == "(" for token in tokens[:-1] if token.start >= callee.end):
        return None  # That is the callee of a call further out.
    if not isinstance(callee, typed.FunctionName):
        parameters = [spell_type(type) for type in callee.type.parameters]
        return Signature(callee.type.result, before.text if before.kind == NAME else "", parameters, "", active)
    unit, function = snapshot.unit, callee.function
    item = unit.declarations.value(function.name, snapshot.document.path)
    about = "" if item is None else item_documentation(unit, item)
    if function.hardware_call is not None:
        about = unit.declarations.hardware[function.name].about
    return Signature(function.signature.result, function.name, spell_parameters(unit, function, item), about, active)


def _count_commas(tokens: list[Token]) -> int:
    depth = count = 0
    for token in tokens:
        depth += bracket_change(token)
        if depth == 0 and token.text == ",":
            count += 1
    return count
