"""The join of two states, where paths meet."""

from __future__ import annotations

from typing import Final

from cix.semantics.lints.dataflow.states import CAPACITY, FREED, KINDS, NOT_NULL, NULL, OWNED, STRING, Fact, State
from cix.semantics.lints.dataflow.values import ALWAYS, HEAP, LITERAL, UNIDENTIFIED, UNKNOWN, ZERO, Pointer, Value, hull
from cix.semantics.lints.dataflow.walk import Target, Walk, note_at
from cix.source.problems import Note, NoteHere

_MOST_NOTES: Final = 5
_MOST_CONDITIONS: Final = 4


def join(walk: Walk, one: State, other: State, since: int) -> State:
    """Joins two states that parted at a time, using both up.

    A side that has been doubted since then may be infeasible, and so gives no may-facts.
    """
    if not one.is_reachable or not other.is_reachable:
        return one if one.is_reachable else other
    if one.locals != other.locals:
        for local, value in list(one.locals.items()):
            rival = other.locals.pop(local, UNKNOWN)
            if value is not rival:
                one.locals[local] = joined = join_values(walk, one, value, other, rival, since)
                if joined is UNKNOWN:
                    del one.locals[local]
        for value in other.locals.values():
            _lose_sight(other, value)
    if one.cells != other.cells:
        for key in [key for key, pointer in one.cells.items() if other.cells.get(key) is not pointer]:
            del one.cells[key]
    guess = walk.tick()
    if one.facts != other.facts:
        _join_facts(one, other, since, guess)
    one.guess, one.condition = guess, None
    one.uses &= other.uses
    one.doubted_at = max(one.doubted_at, other.doubted_at)
    if other.conditions:
        one.conditions = (one.conditions + other.conditions)[:_MOST_CONDITIONS]
    return one


def arrive(walk: Walk, target: Target, state: State) -> None:
    target.state = state if target.state is None else join(walk, target.state, state, target.since)
    target.jumps += 1


def join_values(walk: Walk, one: State, value: Value, other: State, rival: Value, since: int) -> Value:
    """Joins the values that two states give one thing, before the states are joined."""
    if not one.is_reachable or not other.is_reachable:
        return value if one.is_reachable else rival
    if not isinstance(value, Pointer) or not isinstance(rival, Pointer):
        _lose_sight(one, value)
        _lose_sight(other, rival)
        return hull(value, rival)
    if value.region is rival.region:
        if value.extent is rival.extent:
            return Pointer(value.region, hull(value.offset, rival.offset), value.extent)
        return Pointer(value.region, UNKNOWN, None)
    if _stands_for_null(one, value, rival, since):
        return rival
    if _stands_for_null(other, rival, value, since):
        return value
    is_literal = value.region.kind == LITERAL and rival.region.kind == LITERAL
    region = walk.region(LITERAL if is_literal else UNIDENTIFIED, value.region.node if is_literal else None)
    region.sources = [value.region.number, rival.region.number]
    for state, pointer in ((one, value), (other, rival)):
        if pointer.region.kind == HEAP:
            _lose_sight(state, pointer)
        for kind in (NULL, NOT_NULL, FREED):
            fact = state.facts.get(pointer.region.number + kind)
            if fact is not None and pointer.is_at_start():
                state.learn(region, kind, fact)
    return Pointer(region, hull(value.position(), rival.position()) if is_literal else ZERO, None)


def _stands_for_null(state: State, null: Pointer, block: Pointer, since: int) -> bool:
    """Lets a block that only the other side has allocated stand for a null on this side, as if it had failed."""
    if block.region.kind != HEAP or block.region.number < since or not state.must(null.region, NULL):
        return False
    if block.region.number + OWNED in state.facts or not (null.is_at_start() and block.is_at_start()):
        return False
    state.learn(block.region, NULL, state.facts[null.region.number + NULL])
    return True


def _lose_sight(state: State, value: Value) -> None:
    if isinstance(value, Pointer):
        value.region.is_kept = True
        state.forget(value.region, OWNED)


def _join_facts(one: State, other: State, since: int, guess: int) -> None:
    facts = one.facts
    for key in list(facts | other.facts):
        fact, rival = facts.get(key), other.facts.get(key)
        if fact is rival or (fact is not None and rival is not None and fact.guess == ALWAYS == rival.guess):
            continue
        witnessed = None
        if key % KINDS != NOT_NULL and key % KINDS != STRING:
            witnessed = _witnessed(one, fact, since, guess) or _witnessed(other, rival, since, guess)
        if witnessed is None:
            facts.pop(key, None)
        else:
            facts[key] = witnessed
    while len(facts) > CAPACITY:
        del facts[next(iter(facts))]


def _witnessed(side: State, fact: Fact | None, since: int, guess: int) -> Fact | None:
    """Makes a may-fact of one that holds on a feasible path through one side."""
    if fact is None or fact.guess not in (ALWAYS, side.guess) or side.doubted_at > since:
        return None
    return Fact(with_branch(side, fact.notes), guess, fact.holder)


def with_branch(state: State, notes: list[Note]) -> list[Note]:
    """Adds the branch that a state took last to the notes of a path, in the order of the text."""
    condition = state.condition
    if condition is None or len(notes) >= _MOST_NOTES:
        return notes
    spans = [(note.start, note.end) for note in notes if isinstance(note, NoteHere)]
    if (condition.start, condition.end) in spans:
        return notes
    index = sum(start < condition.start for start, _ in spans)
    branch = note_at(condition, f"on the path where this is {'true' if state.outcome else 'false'}")
    return [*notes[:index], branch, *notes[index:]]
