"""A definition for a function that is called but does not exist."""

from __future__ import annotations

from cix.ide.core.bodies import body_of
from cix.ide.core.probing import indent_at, probe, tokens_before
from cix.ide.core.snapshot import Cursor, Snapshot
from cix.ide.core.spelling import parameter_names, spell_declaration, spell_type, written_name
from cix.ide.fixes.misspellings import unresolved_uses
from cix.semantics import typed
from cix.semantics.symbols import Function
from cix.semantics.type_names import is_flawed
from cix.semantics.types import INT, VOID, FunctionType, ScalarType, StructType, Type
from cix.source.codes import Code
from cix.source.problems import Repair
from cix.syntax import tree
from cix.syntax.lexing.tokens import NAME, Token
from cix.workspace.repairs import indentation


def stub(snapshot: Snapshot, cursor: Cursor, name: Token) -> list[Repair]:
    """Defines a missing function.

    It has the signature of the prototype, or else the one that the calls suggest, and stands below the caller.
    """
    unit, part = snapshot.unit, cursor.part
    prototype = unit.declarations.value(name.text, snapshot.document.path)
    declared = None if prototype is None else unit.declarations.interface(prototype)
    if isinstance(declared, Function):
        signature, names = declared.signature, parameter_names(unit, declared, prototype)
    else:
        arguments = _arguments(snapshot, cursor, name)
        if arguments is None or name.text in unit.declarations.by_name or name.text == "main":
            return []
        signature = FunctionType(_result(snapshot, cursor, name), [argument.type for argument in arguments])
        names = [written_name(argument) for argument in arguments]
    is_sound = name.kind == NAME and not is_flawed(signature) and VOID not in signature.parameters
    if not is_sound:
        return []
    names = _distinct(snapshot, names)
    parameters = [spell_declaration(type, each) for type, each in zip(signature.parameters, names, strict=True)]
    static = "static " if prototype is not None and prototype.is_static else ""
    header = f"{static}{spell_type(signature.result)} {name.text}({', '.join(parameters)})"
    text = part.chunk.text
    indent = "\t" if "\t" in indentation(text, name.start) else "    "
    body = [indent + line for line in _body(signature.result, _distinct(snapshot, [*names, "result"])[-1])]
    end = len(text.rstrip())
    lines = snapshot.document.line_ending().join(["", "", header + " {", *body, "}"])
    return [Repair(f"define `{header}`", [(end, end, lines)])]


def _arguments(snapshot: Snapshot, cursor: Cursor, name: Token) -> list[typed.Expression] | None:
    """Gives the arguments with which the name is called, or None if it is not."""
    item = cursor.item()
    if item is None:
        return None
    body = body_of(snapshot.unit, item)
    path = body.path_to(name.start, name.end)
    call = path[-2] if len(path) > 1 else None
    if not isinstance(call, tree.Call) or call.callee is not path[-1]:
        return None
    arguments = [body.typed_of(argument) for argument in call.arguments]
    return [argument for argument in arguments if isinstance(argument, typed.Expression)]


def _result(snapshot: Snapshot, cursor: Cursor, name: Token) -> Type:
    """Gives the type that is expected of the first call whose value is used."""
    item = cursor.item()
    assert item is not None
    body = body_of(snapshot.unit, item)
    for use in unresolved_uses(snapshot, cursor, name, Code.UNDEFINED_NAME):
        path = [node for node in body.path_to(use.start, use.end) if not isinstance(node, tree.Parenthesized)]
        if len(path) < 3 or not _is_discarded(path[-2], path[-3]):
            there = Cursor(cursor.part, use.start)
            expected = probe(snapshot, tokens_before(snapshot, there), indent_at(there)).expected
            return expected if isinstance(expected, ScalarType) or isinstance(expected, StructType) else INT
    return VOID


def _is_discarded(call: tree.Node, parent: tree.Node) -> bool:
    return isinstance(parent, tree.Evaluation) or (isinstance(parent, tree.Loop) and parent.iterator is call)


def _distinct(snapshot: Snapshot, wishes: list[str]) -> list[str]:
    """Turns the wishes into names that clash with no other, and with no type or macro."""
    unit = snapshot.unit
    names: list[str] = []
    for wish in wishes:
        name = stem = wish or "value"
        number = 1
        while name in names or name in unit.sources.macros.history or unit.declarations.type(name) is not None:
            number += 1
            name = f"{stem}{number}"
        names.append(name)
    return names


def _body(result: Type, variable: str) -> list[str]:
    if isinstance(result, StructType):
        return [f"{result} {variable};", f"return {variable};"]
    return [] if result is VOID else ["return 0;"]
