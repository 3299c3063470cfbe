"""Per-chunk results for the features that answer about a whole file, so that a keystroke redoes one chunk's."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, Generic, TypeVar, cast

from cix.workspace.parts import Part
from cix.workspace.unit import Unit

Result = TypeVar("Result")


class Derived(Generic[Result]):
    """Keeps a function's result with each part, until the part is expanded or checked again.

    So the function may use the part's text, trees and checked items, but no position outside the chunk, and nothing
    about other items that checking does not look up, such as the names of a callee's parameters.
    """

    def __init__(self, compute: Callable[[Unit, Part], Result]) -> None:
        self._compute: Final = compute

    def of(self, unit: Unit, part: Part) -> Result:
        result = part.derived.get(self)
        if result is None:
            result = part.derived[self] = self._compute(unit, part)
        return cast(Result, result)
