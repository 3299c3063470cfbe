"""The analysis that follows an item's check: it makes the item's summary, and the warnings that need its callees'."""

from __future__ import annotations

from cix.semantics import typed
from cix.semantics.effects import effects_of
from cix.semantics.items import CheckedItem
from cix.semantics.lints.dataflow.functions import analyse, pointer_facts, problems_found
from cix.semantics.lints.dataflow.walk import Outline
from cix.semantics.lints.recursion import certain_calls, endless_cycle
from cix.semantics.lints.slips import unused_results
from cix.semantics.summaries import HARMLESS, OPAQUE, Callees, Summary
from cix.semantics.symbols import Local
from cix.semantics.types import NumberType, PointerType
from cix.source.problems import Problem


def summarize(checked: CheckedItem, callees: Callees, problems: list[Problem]) -> Summary:
    """Works out an item's summary, and adds the problems that are found on the way."""
    definition = checked.roots[-1] if checked.roots else None
    if not checked.is_sound or not isinstance(definition, typed.FunctionDefinition):
        return OPAQUE
    is_mutual = len(callees.cycle) > 1
    always_calls = callees.cycle.intersection(certain_calls(definition.body)) if is_mutual else OPAQUE.always_calls
    summary = None if checked.has_pointers else _summary_without_pointers(definition, callees, always_calls)
    if summary is not None:
        return summary
    outline = Outline(checked)
    for literal in checked.definitions.functions:
        if literal is not definition:
            problems += problems_found(analyse(checked, outline, literal, callees))
    walk = analyse(checked, outline, definition, callees)
    problems += problems_found(walk)
    return Summary(walk.only_computes, always_calls, pointer_facts(walk))


def lint_calls(checked: CheckedItem, callees: Callees, problems: list[Problem]) -> None:
    """Adds the problems that no summary rests on. By now, every function in the item's cycle has its summary."""
    definition = checked.roots[-1] if checked.roots else None
    if not checked.is_sound:
        return
    problems += unused_results(checked.dropped_calls, callees)
    if len(callees.cycle) > 1 and isinstance(definition, typed.FunctionDefinition):
        cycle = endless_cycle(definition, callees)
        if cycle is not None:
            problems.append(cycle)


def _summary_without_pointers(
    definition: typed.FunctionDefinition, callees: Callees, always_calls: frozenset[str]
) -> Summary | None:
    """Spares a function the dataflow analysis, unless it may stop the program or change a pointer."""
    effects, own_name = effects_of([definition.body]), definition.function.link_name
    if effects.may_stop or effects.has_errors or isinstance(definition.function.signature.result, PointerType):
        return None
    only_computes = not effects.interacts
    for variable in effects.writes:
        if not isinstance(variable.type, NumberType):
            return None
        only_computes = only_computes and isinstance(variable, Local) and variable.link_name is None
    for callee in effects.calls:
        if callee.link_name != own_name:
            summary = callees.summary(callee)
            if summary.pointers.may_stop or summary.pointers.sets_globals:
                return None
            only_computes = only_computes and summary.only_computes
    return Summary(only_computes, always_calls, HARMLESS)
