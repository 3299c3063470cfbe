"""Recursion with no way out, found by a must-analysis of the calls that a function makes before it can end."""

from __future__ import annotations

from typing import Final, assert_never

from cix.semantics import typed
from cix.semantics.context import Context
from cix.semantics.effects import stops_program
from cix.semantics.summaries import Callees
from cix.source.codes import Code
from cix.source.problems import Note, NoteAtSymbol, Problem

# For each function that is sure to have been called, by link name, one such call. None where no path leads.
Calls = dict[str, typed.Call] | None

# The search from one function looks at no more, so that a large cycle takes linear time.
_MOST_FUNCTIONS: Final = 50


def warn_of_endless_recursion(context: Context, definition: typed.FunctionDefinition) -> None:
    name = definition.function.name
    call = certain_calls(definition.body).get(definition.function.link_name)
    if call is not None:
        message = f"every path through `{name}` calls it again, so it never returns"
        context.warn(Code.ENDLESS_RECURSION, call.start, call.end, message)


def endless_cycle(definition: typed.FunctionDefinition, callees: Callees) -> Problem | None:
    """Looks for a ring of functions of which each always calls the next, by breadth-first search.

    Only the function whose name sorts first finds it, so that it is reported once.
    """
    own = definition.function.link_name
    if own in callees.summary_in_cycle(own).always_calls:
        return None  # The checker has seen that.
    routes = [[own]]
    seen = {own}
    for route in routes:  # The list grows on the way.
        for callee in sorted(callees.summary_in_cycle(route[-1]).always_calls):
            if callee == own:
                return _cycle_problem(definition, route)
            if callee > own and callee not in seen and len(seen) < _MOST_FUNCTIONS:
                seen.add(callee)
                routes.append([*route, callee])
    return None


def _cycle_problem(definition: typed.FunctionDefinition, route: list[str]) -> Problem:
    call = certain_calls(definition.body)[route[1]]
    names = [link_name.partition(":")[0] for link_name in [*route, route[0]]]
    notes: list[Note] = [
        NoteAtSymbol(f"`{names[index]}` always calls `{names[index + 1]}`", names[index])
        for index in range(1, len(route))
    ]
    message = f"every path through `{names[0]}` calls it again, by way of `{names[1]}`, so it never returns"
    return Problem(Code.ENDLESS_RECURSION, call.start, call.end, message, notes)


def certain_calls(body: typed.Block) -> dict[str, typed.Call]:
    """The functions that are called on every path through the body."""
    paths = _paths(body)
    return _meet(paths.onward, paths.leaving) or {}


class _Paths:
    """The calls on all paths from a statement's start: on those that go on, and on those that end the function.

    A `goto` counts as an end, which can only lose calls.
    """

    def __init__(self, onward: Calls, leaving: Calls = None, breaks: bool = False) -> None:
        self.onward = onward
        self.leaving = leaving
        self.breaks = breaks

    def extend(self, following: _Paths) -> None:
        so_far, leaving = self.onward, following.leaving
        if so_far is None:
            return
        self.breaks = self.breaks or following.breaks
        if leaving is not None and self.leaving is None:
            self.leaving = leaving | so_far
        elif leaving is not None and self.leaving is not None:
            self.leaving = {name: call for name, call in self.leaving.items() if name in so_far or name in leaving}
        if following.onward is None:
            self.onward = None
        else:
            for name, call in following.onward.items():
                so_far.setdefault(name, call)


def _meet(one: Calls, other: Calls) -> Calls:
    if one is None or other is None:
        return other if one is None else one
    return {name: call for name, call in one.items() if name in other}


def _either(one: _Paths, other: _Paths) -> _Paths:
    return _Paths(_meet(one.onward, other.onward), _meet(one.leaving, other.leaving), one.breaks or other.breaks)


def _after(expression: typed.Expression | None, following: _Paths) -> _Paths:
    paths = _Paths(_evaluated(expression))
    paths.extend(following)
    return paths


def _sequence(statements: list[typed.Statement]) -> _Paths:
    paths = _Paths({})
    for statement in statements:
        paths.extend(_paths(statement))
    return paths


def _paths(statement: typed.Statement) -> _Paths:
    statement = statement.variant()
    if isinstance(statement, typed.Evaluation):
        return _Paths(None, {}) if stops_program(statement.expression) else _Paths(_evaluated(statement.expression))
    if isinstance(statement, typed.Declaration):
        return _Paths(_evaluated(statement.initializer))
    if isinstance(statement, typed.DeclarationList):
        return _sequence([*statement.declarations])
    if isinstance(statement, typed.Block):
        return _sequence(statement.statements)
    if isinstance(statement, typed.If):
        paths = _Paths({}) if statement.otherwise is None else _paths(statement.otherwise)
        for index in reversed(range(len(statement.conditions))):
            paths = _after(statement.conditions[index], _either(_paths(statement.bodies[index]), paths))
        return paths
    if isinstance(statement, (typed.While, typed.For)):
        start = statement.initializer if isinstance(statement, typed.For) else None
        paths = _Paths({}) if start is None else _paths(start)
        paths.extend(_after(statement.condition, _Paths({}, _paths(statement.body).leaving)))
        return paths
    if isinstance(statement, typed.DoWhile):
        paths = _paths(statement.body)
        return _Paths({} if paths.breaks else paths.onward, paths.leaving)
    if isinstance(statement, typed.Switch):
        paths = _Paths(None if any(case.is_default for case in statement.cases) else {})
        for case in statement.cases:
            paths = _either(paths, _sequence(case.body))
        return _after(statement.subject, _Paths({} if paths.breaks else paths.onward, paths.leaving, paths.breaks))
    if isinstance(statement, typed.Return):
        return _Paths(None, _evaluated(statement.value))
    if isinstance(statement, typed.Goto):
        return _Paths(None, {})
    if isinstance(statement, (typed.Break, typed.Continue)):
        return _Paths(None, None, True)
    if isinstance(statement, typed.Label):
        return _Paths({})
    assert_never(statement)


def _evaluated(expression: typed.Expression | None) -> dict[str, typed.Call]:
    """The direct calls that evaluating the expression is sure to make."""
    calls: dict[str, typed.Call] = {}
    pending: list[typed.Node] = [] if expression is None else [expression]
    while pending:
        node = pending.pop()
        if isinstance(node, typed.Logical):
            pending.append(node.operands[0])
        elif isinstance(node, typed.Conditional):
            calls |= _meet(_evaluated(node.if_true), _evaluated(node.if_false)) or {}
            pending.append(node.condition)
        elif isinstance(node, typed.CompoundAssignment) and node.step.operator in ("&&", "||"):
            pending.append(node.target)
        elif not isinstance(node, (typed.SizeOf, typed.FunctionLiteral)):
            if isinstance(node, typed.Call) and isinstance(node.callee, typed.FunctionName):
                calls[node.callee.function.link_name] = node
            pending += node.children()
    return calls
