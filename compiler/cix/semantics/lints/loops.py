"""Loops that never change their condition, and have no other way out."""

from __future__ import annotations

from cix.semantics import typed
from cix.semantics.context import Context, declaration_note
from cix.semantics.effects import Effects, effects_of
from cix.semantics.symbols import Local, Variable
from cix.source.codes import Code


def note_loop(context: Context, loop: typed.Statement, condition: typed.Expression, parts: list[typed.Node]) -> None:
    """Keeps a loop for `warn_of_endless_loops`, unless it plainly changes its condition. It repeats the `parts`."""
    leading = condition
    while isinstance(leading, (typed.Binary, typed.Logical)):
        leading = leading.first if isinstance(leading, typed.Binary) else leading.operands[0]
    variable = leading.variable if isinstance(leading, typed.VariableName) else None
    if isinstance(variable, Local) and variable.last_change >= min(condition.start, parts[0].start):
        return
    if condition.constant is None and not context.has_reported_since(loop.start):
        context.frame.idle_loops[loop.start] = (condition, parts)


def warn_of_endless_loops(context: Context) -> None:
    """Runs at the end of a function, when it is known whose addresses it takes."""
    for condition, parts in context.frame.idle_loops.values():
        tested = effects_of([condition])
        if tested.has_side_effects() or not tested.reads:
            continue
        repeated = effects_of(parts)
        if repeated.has_errors or any(not isinstance(jump, typed.Continue) for jump in repeated.exits):
            continue
        if _may_change(tested, repeated) or repeated.stops:
            continue
        variables = [variable for variable in tested.reads if variable.constant is None]
        names = " or ".join([f"`{variable.name}`" for variable in variables[:3]]) if len(variables) <= 3 else ""
        message = f"nothing in this loop changes {names or 'its condition'}, and it has no other way out"
        notes = [declaration_note(variable) for variable in variables[:3]]
        context.warn(Code.ENDLESS_LOOP, condition.start, condition.end, message, notes)


def _may_change(tested: Effects, repeated: Effects) -> bool:
    if any(variable in repeated.writes for variable in tested.reads):
        return True
    writes_anywhere = repeated.writes_memory or repeated.calls_pointer or len(repeated.calls) > 0
    if tested.reads_memory:
        return writes_anywhere or any(_is_shared(variable) for variable in repeated.writes)
    return writes_anywhere and any(_is_shared(variable) for variable in tested.reads)


def _is_shared(variable: Variable) -> bool:
    """Whether a pointer or another call can reach it."""
    if isinstance(variable, Local):
        return variable.is_address_taken or variable.link_name is not None
    return not variable.is_const
