"""The double SPU's keyboard and screen."""

from __future__ import annotations

import math
from typing import Final

from cix.targets.machine import Console
from cix.targets.spu_double.instructions import MEMORY_CELLS, SCREEN_SIDE
from cix.targets.spu_double.numerals import NUMERAL, numeral_value

_ATTEMPTS: Final = 5
_WHITE_SPACE: Final = " \t\n\v\f\r"


class NoInput(Exception):
    """`in` has given up, for the reason in the message."""


class Keyboard:
    """Reads numbers as C's `scanf` does: what follows one on its line is left for the next."""

    def __init__(self, console: Console) -> None:
        self._console: Final = console
        self._unread = ""

    def read_number(self) -> float:
        for attempt in range(_ATTEMPTS):
            self._console.notice("That is not a number. Try again: " if attempt else "Enter a number: ")
            text = self._next_text()
            match = NUMERAL.match(text)
            self._unread = "" if match is None else text[match.end() :]
            if match is None:
                continue
            value = numeral_value(match.group())
            if math.isnan(value):
                raise NoInput("the input is NaN, which this machine cannot hold")
            return value
        raise NoInput(f"{_ATTEMPTS} lines of the input in a row were not numbers")

    def _next_text(self) -> str:
        text = self._unread.lstrip(_WHITE_SPACE)
        while not text:
            line = self._console.read_line()
            if line is None:
                raise NoInput("the input has ended where a number was expected")
            text = line.lstrip(_WHITE_SPACE)
        return text


def show_screen(memory: list[float], console: Console) -> None:
    rgb = bytearray(3 * MEMORY_CELLS)
    for index in range(min(len(memory), MEMORY_CELLS)):
        cell = memory[index]
        if cell != 0.0 and not math.isinf(cell):
            colour = int(cell)
            rgb[3 * index] = (colour >> 16) & 0xFF
            rgb[3 * index + 1] = (colour >> 8) & 0xFF
            rgb[3 * index + 2] = colour & 0xFF
    console.show_frame(SCREEN_SIDE, SCREEN_SIDE, bytes(rgb))
