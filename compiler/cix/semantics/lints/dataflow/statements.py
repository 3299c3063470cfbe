"""The transfer functions of statements other than loops."""

from __future__ import annotations

from typing import assert_never

from cix.semantics import typed
from cix.semantics.lints import memory, strings
from cix.semantics.lints.dataflow.branches import branch, guess, integer_local
from cix.semantics.lints.dataflow.joins import arrive, join
from cix.semantics.lints.dataflow.loops import loop
from cix.semantics.lints.dataflow.lvalues import address_of_variable, store_pointer
from cix.semantics.lints.dataflow.states import NO_CONDITIONS, State, unreachable
from cix.semantics.lints.dataflow.values import (
    HEAP,
    UNKNOWN,
    ZERO,
    Integer,
    Pointer,
    Sample,
    Value,
    constant,
    decide,
)
from cix.semantics.lints.dataflow.walk import Target, Walk, is_tracked
from cix.semantics.symbols import Local
from cix.semantics.types import ArrayType, IntegerType, NumberType, ScalarType
from cix.source.problems import NoteHere


def execute(walk: Walk, node: typed.Statement) -> None:
    if not walk.state.is_reachable and not (walk.outline.jumps and walk.outline.labels_in(node.start, node.end)):
        walk.only_computes = False  # Another build may run it.
        return
    node = node.variant()
    if isinstance(node, typed.Evaluation):
        walk.value(node.expression)
        if walk.new_blocks:
            memory.check_new_blocks(walk, node)
    elif isinstance(node, typed.Declaration):
        _declare(walk, node)
    elif isinstance(node, typed.Block):
        declared = len(walk.declared)
        for statement in node.statements:
            execute(walk, statement)
        if len(walk.declared) > declared:
            memory.end_scope(walk, declared, node.end - 1, node.end)
            del walk.declared[declared:]
    elif isinstance(node, typed.If):
        _if(walk, node)
    elif isinstance(node, typed.Return):
        return_from(walk, node.value, node.start, node.end)
    elif isinstance(node, (typed.For, typed.While, typed.DoWhile)):
        loop(walk, node)
    elif isinstance(node, typed.DeclarationList):
        for declaration in node.declarations:
            _declare(walk, declaration)
    elif isinstance(node, typed.Switch):
        _switch(walk, node)
    elif isinstance(node, (typed.Break, typed.Continue)):
        target = walk.breaks if isinstance(node, typed.Break) else walk.continues
        assert target is not None
        memory.end_scope(walk, target.declared, node.start, node.end)
        arrive(walk, target, walk.leave())
    elif isinstance(node, typed.Goto):
        _goto(walk, node)
    elif isinstance(node, typed.Label):
        _label(walk, node)
    else:
        assert_never(node)


def _declare(walk: Walk, node: typed.Declaration) -> None:
    local, initializer = node.local, node.initializer
    if local.link_name is not None:
        return
    value = UNKNOWN
    if initializer is not None:
        walk.state.locals.pop(local, None)
        value = walk.value(initializer)
    elif isinstance(local.type, IntegerType):
        value = ZERO
    elif isinstance(local.type, ScalarType) and not isinstance(local.type, NumberType):
        value = walk.null(
            typed.Node(local.start, local.end), f"`{local.name}` has no initialiser, so it starts as null"
        )
    introduce(walk, local, value)
    if isinstance(local.type, ArrayType) and walk.checked.platform.has_strings:
        strings.note_initializer(walk, address_of_variable(walk, local), initializer)
    if walk.new_blocks:
        memory.check_new_blocks(walk, node)


def introduce(walk: Walk, local: Local, value: Value) -> None:
    """Brings a parameter or a declared local into scope, with its first value."""
    type = local.type
    if not is_tracked(local):
        if not isinstance(type, NumberType):
            store_pointer(walk, address_of_variable(walk, local) if isinstance(value, Pointer) else UNKNOWN, value)
        return
    is_vague = value is UNKNOWN or (isinstance(value, Integer) and not value.samples and value.low != value.high)
    if walk.outline.may_allocate and is_vague and isinstance(type, IntegerType) and local not in walk.outline.assigned:
        value = Integer(type.minimum, type.maximum, [Sample(local, 1, 0)])
    walk.declared.append(local)
    walk.bind(local, value)


def _if(walk: Walk, node: typed.If) -> None:
    entry = walk.state
    since, exits, before, conditions = walk.clock, walk.exits, entry.guess, entry.conditions
    condition, outcome = entry.condition, entry.outcome
    after: State | None = None
    for index, body in enumerate(node.bodies):
        walk.state, otherwise = branch(walk, node.conditions[index])
        execute(walk, body)
        after = walk.state if after is None else join(walk, after, walk.state, since)
        walk.state = otherwise
    assert after is not None
    if node.otherwise is not None:
        execute(walk, node.otherwise)
    elif len(node.bodies) > 1:
        walk.state.doubted_at = walk.tick()  # The chain may cover every case that occurs.
    doubted_at = after.doubted_at
    walk.state = state = join(walk, after, walk.state, since)
    if walk.exits == exits:
        state.resume(before)
        state.conditions, state.condition, state.outcome, state.doubted_at = conditions, condition, outcome, doubted_at


def _switch(walk: Walk, node: typed.Switch) -> None:
    subject = walk.value(node.subject)
    strings.check_switch(walk, node, subject)
    exits, before, outer = walk.exits, walk.state.guess, walk.breaks
    walk.breaks = breaks = Target(walk.clock, len(walk.declared))
    rest, local = walk.state, integer_local(node.subject)
    for case in node.cases:
        values = [constant(each.constant) if isinstance(each.constant, int) else UNKNOWN for each in case.labels]
        outcomes = [decide("==", subject, value) for value in values]
        walk.state = rest
        if case.is_default or True in outcomes:
            rest = unreachable()
        elif None in outcomes:
            walk.state, rest = guess(walk, case.labels[0])
            rest.condition = None
            if local is not None and local not in walk.outline.assigned and len(values) == 1 and subject is UNKNOWN:
                walk.bind(local, values[0])
        else:
            walk.state = unreachable()
        for statement in case.body:
            execute(walk, statement)
        del walk.declared[breaks.declared :]
    rest.doubted_at = walk.tick()  # The cases may cover every value that occurs.
    walk.state = rest if breaks.state is None else join(walk, breaks.state, rest, breaks.since)
    walk.breaks = outer
    walk.exits -= breaks.jumps
    if walk.exits == exits:
        walk.state.resume(before)


def _goto(walk: Walk, node: typed.Goto) -> None:
    if node.label in walk.labels_passed or walk.is_repeating:
        walk.forget_all()
        walk.leave()
    else:
        arrive(walk, walk.gotos.setdefault(node.label, Target(walk.clock, 0)), walk.leave())


def _label(walk: Walk, node: typed.Label) -> None:
    walk.labels_passed.add(node.name)
    target = walk.gotos.pop(node.name, None)
    if target is not None and target.state is not None:
        walk.state = join(walk, walk.state, target.state, target.since)
        walk.state.conditions = NO_CONDITIONS
    walk.exits += 1  # What was guessed before the statement around it does not hold for all that arrive.
    jumps = walk.outline.jumps.get(node.start)
    if jumps is not None and jumps[1] >= node.start:
        walk.forget_all()


def return_from(walk: Walk, node: typed.Expression | None, start: int, end: int) -> None:
    value = UNKNOWN if node is None else walk.value(node)
    state = walk.state
    if not state.is_reachable:
        return
    if node is not None and isinstance(value, Pointer):
        memory.check_result(walk, node, value)
    if walk.is_null(value):
        walk.null_when.extend(state.conditions)
        walk.results.append(ZERO)
    elif node is not None and not isinstance(node.type, NumberType):
        walk.results.append(value)
    block = value.region if isinstance(value, Pointer) and value.region.kind == HEAP else None
    memory.check_return(walk, block, NoteHere("the function returns here", start, end))
    walk.may_return = True
    walk.certain_uses &= state.uses
    walk.leave()
