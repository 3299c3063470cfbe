"""The double SPU's input: by the machine's own rules, or by those of Cix."""

from __future__ import annotations

import math
import re
from typing import Final

from cix.ir.values import I32
from cix.targets.machine import BAD_DOUBLE_INPUT, BAD_INT_INPUT, Console
from cix.targets.spu_double.numerals import NUMERAL, numeral_value

_ATTEMPTS: Final = 5
_WHITE_SPACE: Final = " \t\n\v\f\r"
_PROMPT: Final = "Enter a number: "
# What `library/support/ironarc/reading.cix` takes.
_INT: Final = re.compile(r"[+-]?[0-9]+")
_DOUBLE: Final = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")


class NoInput(Exception):
    """`in` has given up, for the reason in the message."""


class Keyboard:
    """Reads numbers from the console. A read that `InputWanted` interrupts goes on when it is called again."""

    def __init__(self, console: Console) -> None:
        self._console: Final = console
        self._unread = ""
        # How many lines the read in progress has refused, and whether it has asked for the next.
        self._refused = 0
        self._has_prompted = False

    def save(self) -> tuple[str, int, bool]:
        return self._unread, self._refused, self._has_prompted

    def restore(self, saved: tuple[str, int, bool]) -> None:
        self._unread, self._refused, self._has_prompted = saved

    def read_line_as_number(self, wants_int: bool) -> float:
        """Reads a line that holds one number and nothing else, as `@in` and `@read` do."""
        self._prompt()
        text = self._next_line().strip(_WHITE_SPACE)
        self._has_prompted = False
        if wants_int and not (_INT.fullmatch(text) and I32.minimum <= float(text) <= I32.maximum):
            raise NoInput(BAD_INT_INPUT)
        if not _DOUBLE.fullmatch(text):
            raise NoInput(BAD_DOUBLE_INPUT)
        return float(text)

    def scan_number(self) -> float:
        """Reads a number as C's `scanf` does: what follows it on its line is left for the next."""
        while self._refused < _ATTEMPTS:
            self._prompt()
            text = self._next_text()
            self._has_prompted = False
            match = NUMERAL.match(text)
            self._unread = "" if match is None else text[match.end() :]
            if match is None:
                self._refused += 1
                continue
            self._refused = 0
            value = numeral_value(match.group())
            if math.isnan(value):
                raise NoInput("the input is NaN, which this machine cannot hold")
            return value
        raise NoInput(f"{_ATTEMPTS} lines of the input in a row were not numbers")

    def _prompt(self) -> None:
        if not self._has_prompted:
            self._console.notice("That is not a number. Try again: " if self._refused else _PROMPT)
            self._has_prompted = True

    def _next_text(self) -> str:
        text = self._unread.lstrip(_WHITE_SPACE)
        while not text:
            text = self._next_line().lstrip(_WHITE_SPACE)
        return text

    def _next_line(self) -> str:
        line = self._console.read_line()
        if line is None:
            raise NoInput("the input has ended where a number was expected")
        return line
