"""Scopes and the tree of values below them, to look at and to change."""

from __future__ import annotations

from functools import partial
from typing import Final

from cix.execution.debugger.frames import StackFrame
from cix.execution.debugger.scopes import ARGUMENTS, LOCALS, REGISTERS, RETURNED, STACK, Scope
from cix.execution.debugger.session import Session
from cix.execution.debugger.variables import Value
from cix.source.problems import quoted
from cix_dap.adapter import Adapter
from cix_dap.containers import Container
from cix_dap.messages import Arguments, Json, Refusal, spell_address

_HINTS: Final = {RETURNED: "returnValue", ARGUMENTS: "arguments", LOCALS: "locals", REGISTERS: "registers"}


def scopes(adapter: Adapter, arguments: Arguments) -> Json:
    session, frame = adapter.stopped(), adapter.frame(arguments)
    found: list[Json] = []
    for scope in session.scopes(frame):
        reference = adapter.containers.add(Container(partial(_scope, session, frame, scope.name), frame))
        hint = {"presentationHint": _HINTS[scope.name]} if scope.name in _HINTS else {}
        # An editor opens no expensive scope by itself, and looks for no inline value there.
        is_expensive = scope.name == STACK or (scope.name == REGISTERS and bool(found))
        found.append(
            {"name": scope.name, "variablesReference": reference, "expensive": is_expensive, **hint, **_counts(scope)}
        )
    return {"scopes": found}


def variables(adapter: Adapter, arguments: Arguments) -> Json:
    container = _container(adapter, arguments)
    parent = container.read()
    if arguments.get("filter", "") == ("named" if parent.indexed_count else "indexed"):
        return {"variables": []}
    found: list[Json] = []
    for child in parent.children(arguments.count("start"), arguments.count("count")):
        found.append({"name": child.name, **describe(adapter, child, container.frame, is_lasting=container.is_lasting)})
        if child.expression:
            found[-1]["evaluateName"] = child.expression
        if not child.is_writable:
            found[-1]["presentationHint"] = {"attributes": ["readOnly"]}
    return {"variables": found}


def set_variable(adapter: Adapter, arguments: Arguments) -> Json:
    container = _container(adapter, arguments)
    return _assign(adapter, container.child(arguments.required("name", str)), arguments, container.frame)


def set_expression(adapter: Adapter, arguments: Arguments) -> Json:
    frame = adapter.frame(arguments)
    target = adapter.stopped().inspector.evaluate(arguments.required("expression", str), frame.frame, frame.site)
    return _assign(adapter, target, arguments, frame)


def describe(adapter: Adapter, value: Value, frame: StackFrame, key: str = "value", is_lasting: bool = False) -> Json:
    """The fields that a variable shares with the result of an expression. The text goes under `key`."""
    counts = _counts(value)
    reference = adapter.containers.add(Container(value.reread, frame, is_lasting), is_lasting) if counts else 0
    fields = {key: value.text, "type": value.type.spelling, "variablesReference": reference, **counts}
    address = value.memory_address
    return fields if address is None or value.moment.is_copy else fields | {"memoryReference": spell_address(address)}


def named_expression(adapter: Adapter, arguments: Arguments) -> tuple[str, StackFrame]:
    """Reads a `name` that is a child of `variablesReference` or, without one, an expression in the frame."""
    name = arguments.required("name", str)
    if not arguments.get("variablesReference", 0):
        return name, adapter.frame(arguments)
    container = _container(adapter, arguments)
    expression = container.child(name).expression
    if not expression:
        raise Refusal(f"{quoted(name)} is not in the program's memory")
    return expression, container.frame


def _assign(adapter: Adapter, target: Value, arguments: Arguments, frame: StackFrame) -> Json:
    value = adapter.stopped().inspector.assign(target, arguments.required("value", str), frame.frame, frame.site)
    adapter.note_change(value.addresses)
    return describe(adapter, value, frame)


def _container(adapter: Adapter, arguments: Arguments) -> Container:
    adapter.stopped()
    return adapter.containers[arguments.required("variablesReference", int)]


def _scope(session: Session, frame: StackFrame, name: str) -> Scope:
    return next((scope for scope in session.scopes(frame) if scope.name == name), Scope(name, []))


def _counts(parent: Scope | Value) -> Json:
    counts = {"namedVariables": parent.named_count, "indexedVariables": parent.indexed_count}
    return {key: count for key, count in counts.items() if count}
