"""Lines of text. Only LF, CR and CRLF end one, whatever `str.splitlines` says."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from typing import Final

from cix.source.interrupts import allow_interrupts

LINE_END: Final = re.compile(r"\r\n|\r|\n")
_MAX_EXCERPT: Final = 120
_BATCH: Final = 2_048
_NOT_ASCII: Final = re.compile(r"[^\x00-\x7f]")
# From this length on, a line is kept with its tables, since it may hold any number of positions.
LONG_LINE: Final = 200


def split_lines(text: str) -> list[str]:
    """The lines without their endings. After a last ending comes an empty line."""
    return LINE_END.split(text)


def paced_lines(text: str) -> Iterator[str]:
    """Gives what `split_lines` does, and allows interrupts on the way."""
    start = 0
    while (end := text.find("\n", start + _BATCH) + 1) > 0:
        yield from split_lines(text[start:end])[:-1]
        start = end
        allow_interrupts()
    yield from split_lines(text[start:])


def joined_lines(lines: Iterable[str]) -> str:
    """Joins lines, with an ending after each, and allows interrupts on the way."""
    batches: list[str] = []
    batch: list[str] = []
    for line in lines:
        batch.append(line)
        if len(batch) == _BATCH:
            batches.append("\n".join(batch))
            batch = []
            allow_interrupts()
    return "\n".join([*batches, *batch, ""])


def count_line_ends(text: str) -> int:
    if "\r" not in text:
        return text.count("\n")
    return text.count("\n") + text.count("\r") - text.count("\r\n")


def line_start(text: str, offset: int) -> int:
    start = text.rfind("\n", 0, offset) + 1
    return max(start, text.rfind("\r", start, offset) + 1)


def width(text: str, encoding: str) -> int:
    """Measures a text in the units of a position encoding: "utf-8", "utf-16" or "utf-32"."""
    if encoding == "utf-8":
        return len(text.encode("utf-8", "replace"))
    return len(text.encode("utf-16-le", "replace")) // 2 if encoding == "utf-16" else len(text)


def excerpt(line: str) -> str:
    """The start of a line, without its indent or any control character: fit to quote in one line of other text."""
    text = line.strip()
    if len(text) > _MAX_EXCERPT:
        text = text[:_MAX_EXCERPT] + "..."
    return text if text.isprintable() else "".join([letter if letter.isprintable() else " " for letter in text])


class Line:
    """One line's text. Converts between its columns and the units of a position encoding, by binary search."""

    def __init__(self, text: str) -> None:
        self.text: Final = text
        self._encoding = ""
        # The column of each character that takes several units, and the units up to its end.
        self._columns: list[int] = []
        self._ends: list[int] = []

    def units(self, column: int, encoding: str) -> int:
        """Counts the units before a column. Each column past the end is one more."""
        self._measure(encoding)
        count = bisect_left(self._columns, column)
        return self._ends[count - 1] + column - self._columns[count - 1] - 1 if count else column

    def column(self, units: int, encoding: str) -> int:
        """Gives the column after so many units, or the start of the character that they end in."""
        self._measure(encoding)
        count = bisect_right(self._ends, units)
        column = self._columns[count - 1] + 1 + units - self._ends[count - 1] if count else units
        return min(column, self._columns[count]) if count < len(self._columns) else column

    def _measure(self, encoding: str) -> None:
        if encoding == self._encoding or self.text.isascii():
            return
        self._encoding, self._columns, self._ends = encoding, [], []
        extra = 0
        for match in _NOT_ASCII.finditer(self.text):
            size = width(match.group(), encoding)
            if size > 1:
                extra += size - 1
                self._columns.append(match.start())
                self._ends.append(match.end() + extra)


class LineIndex:
    """Converts between offsets in a text and its lines and columns."""

    def __init__(self, text: str) -> None:
        self.text: Final = text
        self.starts: Final = _line_starts(text)
        self._long_lines: dict[int, Line] | None = None

    def line_at(self, offset: int) -> int:
        low, high = 0, len(self.starts) - 1
        while low < high:
            middle = (low + high + 1) >> 1
            if self.starts[middle] <= offset:
                low = middle
            else:
                high = middle - 1
        return low

    def position(self, offset: int) -> tuple[int, int]:
        line = self.line_at(offset)
        return line, offset - self.starts[line]

    def offset(self, line: int, column: int) -> int:
        """Gives the offset of a line and a column.

        A position past the end of its line, or of the text, means that end.
        """
        if line >= len(self.starts):
            return len(self.text)
        return min(self.starts[line] + column, self.line_end(line))

    def line_end(self, line: int) -> int:
        """The offset before the line's ending."""
        if line + 1 == len(self.starts):
            return len(self.text)
        end = self.starts[line + 1] - 1
        return end - 1 if end > 0 and self.text[end - 1 : end + 1] == "\r\n" else end

    def line_text(self, line: int) -> str:
        start, end = self.starts[line], self.line_end(line)
        return self.text[start:end] if end - start < LONG_LINE else self.line(line).text

    def line(self, number: int) -> Line:
        """Gives a line, which is empty past the end of the text."""
        if number >= len(self.starts):
            return Line("")
        line = None if self._long_lines is None else self._long_lines.get(number)
        if line is None:
            line = Line(self.text[self.starts[number] : self.line_end(number)])
            if len(line.text) >= LONG_LINE:
                self._long_lines = self._long_lines or {}
                self._long_lines[number] = line
        return line


def _line_starts(text: str) -> list[int]:
    if "\r" in text:
        return [0, *[ending.end() for ending in LINE_END.finditer(text)]]
    starts = [0]
    start = text.find("\n") + 1
    while start:
        starts.append(start)
        start = text.find("\n", start) + 1
    return starts
