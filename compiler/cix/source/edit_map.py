"""Applying edits to a text, and tracing positions back through them."""

from __future__ import annotations

from bisect import bisect_right
from typing import Final

from cix.source.diagnostics import TextEdit
from cix.source.lines import LineIndex

# A line and a column.
Position = tuple[int, int]


class EditMap:
    """A piece of a file, which begins at `start`, after edits that lie within it and do not overlap."""

    def __init__(self, text: str, start: Position, edits: list[TextEdit]) -> None:
        self._start: Final = start
        self._old: Final = LineIndex(text)
        # For each edit in order, the offsets of what it replaced and of what it wrote.
        self._old_starts: Final[list[int]] = []
        self._old_ends: Final[list[int]] = []
        self._new_starts: Final[list[int]] = []
        self._new_ends: Final[list[int]] = []
        pieces: list[str] = []
        copied = length = 0
        for edit in sorted(edits, key=lambda edit: edit.location.key()):
            at = edit.location
            first = self._offset(self._old, (at.line, at.column))
            pieces += [text[copied:first], edit.text]
            self._old_starts.append(first)
            self._new_starts.append(length + first - copied)
            copied, length = (
                self._offset(self._old, (at.end_line, at.end_column)),
                self._new_starts[-1] + len(edit.text),
            )
            self._old_ends.append(copied)
            self._new_ends.append(length)
        self.text: Final = "".join(pieces) + text[copied:]
        self._new: Final = LineIndex(self.text)

    def position(self, offset: int) -> Position:
        """Gives the position of an offset in the new text."""
        return self._position(self._new, offset)

    def origin(self, position: Position) -> tuple[Position, bool]:
        """Gives where a position in the new text used to be, and whether the same thing stood there.

        All that an edit wrote comes from the edit's start. It is the same thing only if one word replaced another.
        """
        offset = self._offset(self._new, position)
        index = bisect_right(self._new_starts, offset) - 1
        if index < 0:
            return position, True
        if offset >= self._new_ends[index]:
            return self._position(self._old, offset - self._new_ends[index] + self._old_ends[index]), True
        return self._position(self._old, self._old_starts[index]), self._respells(index)

    def removes(self, position: Position) -> bool:
        """Says whether an edit took away what stood at a position in the old text."""
        offset = self._offset(self._old, position)
        index = bisect_right(self._old_starts, offset) - 1
        return index >= 0 and offset < self._old_ends[index] and not self._respells(index)

    def _respells(self, index: int) -> bool:
        old = self._old.text[self._old_starts[index] : self._old_ends[index]]
        return old.isidentifier() and self.text[self._new_starts[index] : self._new_ends[index]].isidentifier()

    def _offset(self, lines: LineIndex, position: Position) -> int:
        line, column = position[0] - self._start[0], position[1]
        return lines.offset(line, column - self._start[1] if line == 0 else column)

    def _position(self, lines: LineIndex, offset: int) -> Position:
        line, column = lines.position(offset)
        return self._start[0] + line, column + self._start[1] if line == 0 else column
