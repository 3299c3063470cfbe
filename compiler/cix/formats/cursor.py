"""Reads a file of a foreign format piece by piece, and says where it goes wrong."""

from __future__ import annotations

import re
from typing import Final

from cix.source.errors import InputError
from cix.source.lines import LineIndex
from cix.source.pasted import naming_pasted

_NUMBER: Final = re.compile(r"[+-]?(?:(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|inf)")
_INTEGER: Final = re.compile(r"-?[0-9]{1,18}(?![0-9.])")
_FOUND: Final = re.compile(r"[\w.+-]{1,20}|.")
_DEBUG: Final = re.compile(r'\{ *(?:"[^"\r\n]*"(?: *, *-?[0-9]+){3} *)?\}')


class Malformed(Exception):
    """A mistake between two offsets of the text."""

    def __init__(self, message: str, start: int, end: int) -> None:
        super().__init__(message)
        self.message = message
        self.start = start
        self.end = end

    def located(self, text: str) -> InputError:
        lines = LineIndex(text)
        line, column = lines.position(self.start)
        length = max(1, min(self.end, lines.line_end(line)) - self.start)
        error = naming_pasted(InputError(self.message, line, column, length), text)
        error.line_text = lines.line_text(line)
        return error


class Cursor:
    """A reader's position in a text. Spaces and tabs may stand between any two pieces. Line ends count."""

    def __init__(self, text: str) -> None:
        self.text: Final = text
        self.offset = 0

    def skip_spaces(self) -> int:
        while self.offset < len(self.text) and self.text[self.offset] in " \t":
            self.offset += 1
        return self.offset

    def sees(self, piece: str) -> bool:
        return self.text.startswith(piece, self.skip_spaces())

    def accept(self, piece: str) -> bool:
        if not self.sees(piece):
            return False
        self.offset += len(piece)
        return True

    def expect(self, piece: str) -> None:
        if not self.accept(piece):
            raise self.expected(f"`{piece}`")

    def integer(self, wanted: str) -> int:
        return int(self._take(_INTEGER, wanted))

    def number(self) -> float:
        return float(self._take(_NUMBER, "a number"))

    def debug_part(self) -> str:
        return self._take(_DEBUG, 'a place such as `{"main.src", 0, 0, 0}`')

    def end_line(self) -> None:
        if not (self.accept("\n") or self.accept("\r\n") or self.accept("\r") or self.offset == len(self.text)):
            raise self.expected("the end of the line")

    def expected(self, wanted: str) -> Malformed:
        match = _FOUND.match(self.text, self.offset)
        if self.offset == len(self.text):
            found = "the end of the file"
        elif match is None or match.group() == "\r":
            found = "the end of the line"
        else:
            found = f"`{match.group()}`" if match.group().isprintable() else "a control character"
        return Malformed(f"expected {wanted}, found {found}", self.offset, match.end() if match else self.offset)

    def _take(self, pattern: re.Pattern[str], wanted: str) -> str:
        match = pattern.match(self.text, self.skip_spaces())
        if match is None:
            raise self.expected(wanted)
        self.offset = match.end()
        return match.group()
