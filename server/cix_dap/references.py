"""The numbers by which the client names frames and values."""

from __future__ import annotations

from itertools import count
from typing import Final, Generic, TypeVar

from cix_dap.messages import Refusal

_Thing = TypeVar("_Thing")


class References(Generic[_Thing]):
    """No number is used twice, so one from an earlier stop is refused, and never taken for another thing."""

    def __init__(self, kind: str) -> None:
        self._kind: Final = kind
        self._numbers: Final = count(1)
        self._things: Final[dict[int, _Thing]] = {}
        self._lasting: Final[dict[int, _Thing]] = {}

    def add(self, thing: _Thing, is_lasting: bool = False) -> int:
        number = next(self._numbers)
        (self._lasting if is_lasting else self._things)[number] = thing
        return number

    def __getitem__(self, number: int) -> _Thing:
        thing = self._things.get(number, self._lasting.get(number))
        if thing is None:
            raise Refusal(f"there is no {self._kind} {number} at this stop")
        return thing

    def clear(self, lasting_too: bool = False) -> None:
        self._things.clear()
        if lasting_too:
            self._lasting.clear()
