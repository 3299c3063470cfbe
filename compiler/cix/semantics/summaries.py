"""Function summaries: what a caller may take for granted about a callee without seeing its body.

A summary is a value without positions, so a caller's analysis stays valid while its callees' summaries compare equal.
To add a fact, give `Summary` a field whose default claims nothing, and set it in `lints/interprocedural.py`.
"""

from __future__ import annotations

from abc import abstractmethod
from typing import Final

from cix.semantics.symbols import Function

# What a function does with a pointer parameter. On every path that returns, it dereferences the pointer.
FOLLOWS: Final = 1
# The next five hold on every path that returns, but for those on which the pointer is null.
# It reads or writes what the pointer points at; it writes that; it frees that.
TOUCHES: Final = 1 << 1
WRITES: Final = 1 << 2
FREES: Final = 1 << 3
# It leaves the pointer in a global.
PUBLISHES: Final = 1 << 4
# It reads the length in front of a string.
READS_STRING: Final = 1 << 5
UNLESS_NULL: Final = TOUCHES | WRITES | FREES | PUBLISHES | READS_STRING
# The next four hold on some path.
# It may store, free or return the pointer.
KEEPS: Final = 1 << 6
# It compares the pointer with null.
TESTS: Final = 1 << 7
# It looks for a terminating zero, from the pointer on.
SCANS: Final = 1 << 8
# It takes the first bytes for characters, where a string has its length.
INDEXES_TEXT: Final = 1 << 9
POSSIBLE: Final = KEEPS | TESTS | SCANS | INDEXES_TEXT
USE_BITS: Final = 10

# What a function returns, where that is not a pointer into what a parameter points at.
ANYTHING: Final = -1
NEW_BLOCK: Final = -2
SOME_LITERAL: Final = -3

# A comparison of a parameter, given by its index, with a number.
Test = tuple[int, str, int]


def packed(uses: list[int]) -> int:
    """Packs each parameter's uses into one number, so that paths meet by a single `&`."""
    return sum([each << index * USE_BITS for index, each in enumerate(uses)])


class PointerFacts:
    """What a function does with the pointers that it is given, and what is known of the one that it returns."""

    def __init__(
        self,
        uses: int | None,
        result: int = ANYTHING,
        offset: int | None = None,
        size: tuple[int, int, int] | None = None,
        null_when: tuple[tuple[Test, ...], ...] = (),
        never_returns: bool = False,
        may_stop: bool = False,
        sets_globals: bool = False,
    ) -> None:
        # Packed, or None if it may do anything.
        self.uses: Final = uses
        # The index of the parameter that the result comes from, and its distance from that; or a kind of result.
        self.result: Final = result
        self.offset: Final = offset
        # A new block's size is a parameter times a factor, plus a constant.
        self.size: Final = size
        # The result is null if all the tests in one of these pass.
        self.null_when: Final = null_when
        self.never_returns: Final = never_returns
        self.may_stop: Final = may_stop
        # It may change a global pointer.
        self.sets_globals: Final = sets_globals
        # What it is compared by.
        self.key: Final = (uses, result, offset, size, null_when, never_returns, may_stop, sets_globals)

    def of(self, parameter: int) -> int:
        return KEEPS | TESTS if self.uses is None else self.uses >> parameter * USE_BITS & (1 << USE_BITS) - 1


HARMLESS: Final = PointerFacts(0)
_NO_FACTS: Final = PointerFacts(None, may_stop=True, sets_globals=True)


class Summary:
    def __init__(
        self,
        only_computes: bool = False,
        always_calls: frozenset[str] = frozenset(),
        pointers: PointerFacts = _NO_FACTS,
    ) -> None:
        # It writes nothing outside its frame, and does no input or output.
        self.only_computes: Final = only_computes
        # The link names of the functions of its own cycle that it calls on every path.
        self.always_calls: Final = always_calls
        self.pointers: Final = pointers

    def _facts(self) -> tuple[object, ...]:
        return (self.only_computes, self.always_calls, self.pointers.key)

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Summary) and self._facts() == other._facts())

    def __hash__(self) -> int:
        return hash(self._facts())


# Of a function that may do anything.
OPAQUE: Final = Summary()


class Callees:
    """What the analysis of one item may ask about the functions that it names."""

    def __init__(self, cycle: frozenset[str]) -> None:
        # The link names of the functions that the item can reach and be reached by, its own too. Empty if none can.
        self.cycle: Final = cycle

    @abstractmethod
    def summary(self, function: Function) -> Summary:
        """Gives a callee's summary. That of one in `cycle` is `OPAQUE`, so that no summary rests on itself."""

    @abstractmethod
    def summary_in_cycle(self, link_name: str) -> Summary:
        """Gives the summary of a function in `cycle`, and `OPAQUE` for any other. No summary may be made from it."""

    @abstractmethod
    def is_standard(self, function: Function) -> bool:
        """Says whether a callee is the standard library's, and not a program's own of the same name."""
