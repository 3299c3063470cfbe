"""The analysis that follows an item's check: it makes the item's summary, and the warnings that need its callees'."""

from __future__ import annotations

from cix.semantics import typed
from cix.semantics.effects import effects_of
from cix.semantics.items import CheckedItem
from cix.semantics.lints.recursion import certain_calls, endless_cycle
from cix.semantics.lints.slips import unused_results
from cix.semantics.summaries import OPAQUE, Callees, Summary
from cix.semantics.symbols import Local
from cix.source.problems import Problem


def summarize(checked: CheckedItem, callees: Callees, problems: list[Problem]) -> Summary:
    """Works out an item's summary, and adds the problems that are found on the way."""
    definition = checked.roots[-1] if checked.roots else None
    if not checked.is_sound or not isinstance(definition, typed.FunctionDefinition):
        return OPAQUE
    is_mutual = len(callees.cycle) > 1
    always_calls = callees.cycle.intersection(certain_calls(definition.body)) if is_mutual else OPAQUE.always_calls
    return Summary(only_computes=_only_computes(definition, callees), always_calls=always_calls)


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


def _only_computes(definition: typed.FunctionDefinition, callees: Callees) -> bool:
    effects = effects_of([definition.body])
    if effects.writes_memory or effects.calls_pointer or effects.interacts or effects.has_errors:
        return False
    own_name = definition.function.link_name
    return all(isinstance(each, Local) and each.link_name is None for each in effects.writes) and all(
        callee.link_name == own_name or callees.summary(callee).only_computes for callee in effects.calls
    )
