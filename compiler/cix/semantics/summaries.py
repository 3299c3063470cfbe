"""Function summaries: what a caller may take for granted about a callee without seeing its body.

A summary is a value without positions, so a caller's analysis stays valid while its callees' summaries compare equal.
To add a fact, give `Summary` a field whose default claims nothing, and set it in `lints/interprocedural.py`.
"""

from __future__ import annotations

from abc import abstractmethod
from typing import Final

from cix.semantics.symbols import Function


class Summary:
    def __init__(self, only_computes: bool = False, always_calls: frozenset[str] = frozenset()) -> None:
        # It writes nothing outside its frame, and does no input or output.
        self.only_computes: Final = only_computes
        # The link names of the functions of its own cycle that it calls on every path.
        self.always_calls: Final = always_calls

    def _facts(self) -> tuple[object, ...]:
        return (self.only_computes, self.always_calls)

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
