"""Operands that are not pushed yet, so that the next instruction can take them as they are."""

from __future__ import annotations

from typing import Final

from cix.ir.values import CELL_POINTER, MAX_OFFSET, GlobalAddress
from cix.targets.storage import Home


class Sum:
    """A base, plus the address of the global called `symbol` if there is one, plus `offset`.

    The base is what `home` holds, or the top of the stack if `is_on_stack`, or else zero.
    """

    def __init__(
        self, home: Home | None, offset: int = 0, symbol: str = "", is_on_stack: bool = False, comment: str = ""
    ) -> None:
        self.home: Final = home
        self.offset: Final = offset
        self.symbol: Final = symbol
        self.is_on_stack: Final = is_on_stack
        self.comment: Final = comment

    def has_base(self) -> bool:
        return self.home is not None or self.is_on_stack

    def has_displacement(self) -> bool:
        return self.offset != 0 or self.symbol != ""

    def address(self) -> GlobalAddress:
        return GlobalAddress(CELL_POINTER, self.symbol, self.offset)

    def moved(self, distance: int) -> Sum:
        return Sum(self.home, self.offset + distance, self.symbol, self.is_on_stack, self.comment)

    def plus(self, other: Sum) -> Sum | None:
        offset, symbol = self.offset + other.offset, self.symbol or other.symbol
        if (self.has_base() and other.has_base()) or (self.symbol and other.symbol) or abs(offset) > MAX_OFFSET:
            return None
        return Sum(self.home or other.home, offset, symbol, self.is_on_stack, self.comment or other.comment)

    def minus(self, other: Sum) -> Sum | None:
        return None if other.has_base() or other.symbol else self.plus(Sum(None, -other.offset))


TOP: Final = Sum(None, is_on_stack=True)
