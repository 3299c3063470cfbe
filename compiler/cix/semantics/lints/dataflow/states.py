"""The abstract state at a point of a function, which stands for all the paths that reach it.

A fact holds on every path (*must*), or on one path that is known to be feasible (*may*). A branch that the state does
not decide is a *guess*, which may be correlated with an earlier one in ways that the analysis cannot see. So a may-fact
counts only under the guess at which it arose. It sleeps in the arms of a later branch, and wakes when they meet again
with none having left. That keeps `if (c) p = f(); ... if (c) use(p);` quiet, with no solver and one state per point.
"""

from __future__ import annotations

from typing import Final

from cix.semantics import typed
from cix.semantics.lints.dataflow.values import ALWAYS, Pointer, Region, Value
from cix.semantics.summaries import Test
from cix.semantics.symbols import Local
from cix.source.problems import Note

# The kinds of fact about a region. A fact's key is the region's number plus its kind.
NULL: Final = 0
NOT_NULL: Final = 1
# A block that nothing but this function's locals points at.
OWNED: Final = 2
FREED: Final = 3
# A global points at it.
PUBLISHED: Final = 4
STRING: Final = 5
# It starts with characters, where a string has its length.
CHARACTERS: Final = 6
KINDS: Final = 8

# A state keeps so many of each thing, and forgets the oldest. So a branch costs the same in a function of any length.
CAPACITY: Final = 64


class Fact:
    """A must-fact, whose guess is `ALWAYS`, or a may-fact. Its notes show the path on which it came to hold."""

    def __init__(self, notes: list[Note], guess: int = ALWAYS, holder: Region | None = None) -> None:
        self.notes: Final = notes
        self.guess: Final = guess
        # For `PUBLISHED`: the global, unless a callee stored it.
        self.holder: Final = holder


PLAIN: Final = Fact([])
NO_CONDITIONS: Final[list[tuple[Test, ...]]] = []


class State:
    def __init__(
        self, locals: dict[Local, Value], cells: dict[tuple[int, int], Pointer], facts: dict[int, Fact]
    ) -> None:
        self.is_reachable = True
        # The scalar locals whose address is never taken.
        self.locals: Final = locals
        # The pointers that were last read from or stored in memory, by their region's number and their offset.
        self.cells: Final = cells
        self.facts: Final = facts
        # What every path has done with each parameter, as `summaries.USE_BITS` bits each.
        self.uses = 0
        self.guess = 0
        # The condition of the last guess, and how it came out.
        self.condition: typed.Node | None = None
        self.outcome = False
        # When a call that may never return was last passed.
        self.doubted_at = -1
        # Lists of tests of the parameters, each of which is enough to lead here.
        self.conditions = NO_CONDITIONS

    def copy(self) -> State:
        twin = State(self.locals.copy(), self.cells.copy(), self.facts.copy())
        twin.is_reachable, twin.uses, twin.guess = self.is_reachable, self.uses, self.guess
        twin.condition, twin.outcome = self.condition, self.outcome
        twin.doubted_at, twin.conditions = self.doubted_at, self.conditions
        return twin

    def fact(self, region: Region, kind: int) -> Fact | None:
        """The fact, if it holds on some feasible path to here."""
        fact = self.facts.get(region.number + kind)
        return fact if fact is None or fact.guess == ALWAYS or fact.guess == self.guess else None

    def must(self, region: Region, kind: int) -> bool:
        fact = self.facts.get(region.number + kind)
        return fact is not None and fact.guess == ALWAYS

    def learn(self, region: Region, kind: int, fact: Fact) -> None:
        self.facts[region.number + kind] = fact
        if len(self.facts) > CAPACITY:
            del self.facts[next(iter(self.facts))]

    def forget(self, region: Region, kind: int) -> None:
        self.facts.pop(region.number + kind, None)

    def keys(self, kind: int) -> list[int]:
        return [key for key in self.facts if key % KINDS == kind]

    def weaken(self, region: Region, kind: int) -> None:
        """Makes a must-fact a may-fact, so that it sleeps under the next guess."""
        if self.must(region, kind):
            fact = self.facts[region.number + kind]
            self.facts[region.number + kind] = Fact(fact.notes, self.guess, fact.holder)

    def resume(self, guess: int) -> None:
        """Returns to an earlier guess, whose may-facts wake. Those of the present guess stay awake."""
        if self.facts:
            for key, fact in self.facts.items():
                if fact.guess == self.guess:
                    self.facts[key] = Fact(fact.notes, guess, fact.holder)
        self.guess = guess


def unreachable() -> State:
    state = State({}, {}, {})
    state.is_reachable = False
    return state
