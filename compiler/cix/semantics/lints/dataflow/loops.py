"""Loops. What a loop assigns to is widened at its head, so that one pass over the body stands for every round."""

from __future__ import annotations

from cix.semantics import typed
from cix.semantics.lints import memory, strings
from cix.semantics.lints.dataflow.branches import branch
from cix.semantics.lints.dataflow.counters import counter_of, enter_counted
from cix.semantics.lints.dataflow.joins import join
from cix.semantics.lints.dataflow.states import (
    CHARACTERS,
    FREED,
    KINDS,
    NO_CONDITIONS,
    NOT_NULL,
    NULL,
    OWNED,
    PUBLISHED,
    Fact,
    State,
    unreachable,
)
from cix.semantics.lints.dataflow.values import ALWAYS, HEAP, UNKNOWN, Pointer, Region, Sweep
from cix.semantics.lints.dataflow.walk import Target, Walk, tracked_local
from cix.semantics.symbols import Local


class _Loop:
    """The parts that the three kinds of loop share."""

    def __init__(self, node: typed.For | typed.While | typed.DoWhile) -> None:
        self.body = node.body
        self.condition = node.condition
        self.iterator = node.iterator if isinstance(node, typed.For) else None
        self.tests_first = not isinstance(node, typed.DoWhile)
        self.repeated: list[typed.Node] = [each for each in (self.condition, self.iterator) if each is not None]
        self.repeated.append(self.body)
        self.start = min(self.repeated[0].start, self.body.start)
        self.end = node.end


def loop(walk: Walk, node: typed.For | typed.While | typed.DoWhile) -> None:
    declared = len(walk.declared)
    if isinstance(node, typed.For) and node.initializer is not None:
        walk.statement(node.initializer)
    _run(walk, _Loop(node))
    memory.end_scope(walk, declared, node.end - 1, node.end)
    del walk.declared[declared:]


def _run(walk: Walk, loop: _Loop) -> None:
    if walk.outline.jumps and _has_side_entrance(walk, loop):
        walk.forget_all()
        walk.state.uses = 0
    assigned = walk.outline.assigned_in(loop.start, loop.end)
    if loop.condition is not None:
        strings.check_scan(walk, loop.condition, assigned)
    counter = counter_of(walk, loop.condition, loop.iterator, loop.body, assigned) if loop.tests_first else None
    since, exits, before, doubted_at = walk.clock, walk.exits, walk.state.guess, walk.state.doubted_at
    first_round, advancing = _widen(walk, loop, assigned)
    head, sweep, done = walk.state.facts.copy(), Sweep(), unreachable()
    if counter is not None:
        walk.state, done = enter_counted(walk, counter, sweep)
    elif loop.condition is not None and loop.tests_first:
        walk.state, done = branch(walk, loop.condition)
    is_entered = counter is not None and counter.is_entered
    for key, fact in first_round.items():
        if key % KINDS != NULL or key - NULL + NOT_NULL not in walk.state.facts:
            walk.state.facts.setdefault(key, Fact(fact.notes, walk.state.guess))
    breaks, done = _round(walk, loop, done)
    sweep.is_cut_short = walk.exits > exits
    walk.exits -= breaks.jumps
    if walk.state.is_reachable:
        done.uses |= walk.state.uses if is_entered and not breaks.jumps else 0
        _close(walk, loop, head, advancing, [done] if breaks.state is None else [done, breaks.state])
    if breaks.state is not None:
        done.doubted_at = walk.tick()  # A search may be sure to find what it looks for.
        done = join(walk, done, breaks.state, since)
    done.guess, done.condition = before if walk.exits == exits else walk.tick(), None
    done.doubted_at = doubted_at if walk.exits == exits else done.doubted_at
    walk.state = done


def _has_side_entrance(walk: Walk, loop: _Loop) -> bool:
    spans = [walk.outline.jumps[label] for label in walk.outline.labels_in(loop.start, loop.end)]
    return any(first < loop.start or last > loop.end for first, last in spans)


def _widen(walk: Walk, loop: _Loop, assigned: list[Local]) -> tuple[dict[int, Fact], dict[Local, Region]]:
    """Forgets what the loop may change.

    Gives the facts that hold in the first round only, and the region that now stands for each reassigned pointer.
    """
    state = walk.state
    state.cells.clear()
    state.conditions = NO_CONDITIONS
    first_round = {key: state.facts.pop(key) for key in state.keys(CHARACTERS) if state.facts[key].guess == ALWAYS}
    advancing: dict[Local, Region] = {}
    reassigned: set[Local] | None = None
    for local in assigned:
        value = state.locals.get(local)
        if not isinstance(value, Pointer):
            state.locals.pop(local, None)
        elif local not in advancing:
            reassigned = _reassigned(loop) if reassigned is None else reassigned
            if local not in reassigned:
                state.locals[local] = Pointer(value.region, UNKNOWN, value.extent)
                continue
            state.locals[local] = widened = walk.some_pointer()
            advancing[local] = widened.region
            widened.region.sources = [value.region.number]
            if walk.is_null(value):
                first_round[widened.region.number + NULL] = state.facts[value.region.number + NULL]
            elif value.region.kind == HEAP:
                walk.keep(value)
    return first_round, advancing


def _reassigned(loop: _Loop) -> set[Local]:
    """The locals that the loop sets with `=`. A pointer that it only steps stays in its region."""
    found: set[Local] = set()
    nodes = loop.repeated.copy()
    while nodes:
        node = nodes.pop()
        local = tracked_local(node.target) if isinstance(node, typed.Assignment) else None
        if local is not None:
            found.add(local)
        nodes += node.children()
    return found


def _round(walk: Walk, loop: _Loop, done: State) -> tuple[Target, State]:
    """Walks from the start of the body to the back edge. Gives the `break`s, and the state where the test fails."""
    outer_breaks, outer_continues = walk.breaks, walk.continues
    walk.breaks = breaks = Target(walk.clock, len(walk.declared))
    walk.continues = continues = Target(walk.clock, len(walk.declared))
    walk.statement(loop.body)
    walk.breaks, walk.continues = outer_breaks, outer_continues
    if continues.state is not None:
        walk.state = join(walk, walk.state, continues.state, continues.since)
        walk.exits -= continues.jumps
    if loop.iterator is not None and walk.state.is_reachable:
        walk.value(loop.iterator)
    if loop.condition is not None and not loop.tests_first and walk.state.is_reachable:
        walk.state, done = branch(walk, loop.condition)
    return breaks, done


def _close(walk: Walk, loop: _Loop, head: dict[int, Fact], advancing: dict[Local, Region], exits: list[State]) -> None:
    """Takes the back edge: drops what the body showed not to last, and looks at the second round if that may fail."""
    state = walk.state
    for local, region in advancing.items():
        value = state.locals.get(local)
        if isinstance(value, Pointer) and region.sources is not None:
            region.sources.append(value.region.number)
    if state.facts == head:
        return
    for key, fact in head.items():
        if state.facts.get(key) is not fact:
            if key % KINDS == OWNED:
                block = walk.regions[key - OWNED]
                block.unsure_from = min(block.unsure_from, loop.start)
            elif key % KINDS == PUBLISHED:
                for exit in exits:
                    exit.facts.pop(key, None)
    changes = [key for key in state.keys(OWNED) + state.keys(FREED) if key not in head]
    if not walk.is_repeating and any(state.facts[key].guess == ALWAYS for key in changes):
        exit_count, walk.is_repeating = walk.exits, True
        state.guess = walk.tick()
        if loop.condition is not None and loop.tests_first:
            walk.state = branch(walk, loop.condition)[0]
        _round(walk, loop, unreachable())
        walk.exits, walk.is_repeating = exit_count, False
