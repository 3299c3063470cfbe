"""A piece of a file as it was at one moment, which turns offsets in it into locations."""

from __future__ import annotations

from typing import Final

from cix.source.lines import LineIndex
from cix.source.locations import Location


class Fragment:
    """Text that starts at `line` and `column` of a file. Later edits to the file do not change it."""

    def __init__(self, path: str, line: int, column: int, lines: LineIndex) -> None:
        self.path: Final = path
        self.line: Final = line
        self.column: Final = column
        self.lines: Final = lines

    def location(self, start: int, end: int) -> Location:
        line, column = self._position(start)
        end_line, end_column = self._position(max(start, end))
        return Location(self.path, line, column, end_line, end_column)

    def _position(self, offset: int) -> tuple[int, int]:
        line, column = self.lines.position(offset)
        return self.line + line, column + self.column if line == 0 else column
