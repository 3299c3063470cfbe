"""A file's semantic tokens as the protocol's one long list of numbers, and the edits that keep a copy of it current.

A token is five numbers: its line and column, each relative to the token before, and its length, type and modifiers.
So a chunk's numbers depend on its surroundings only in the first two, and an edit changes only its own chunk's
numbers and the first two that follow.
"""

from __future__ import annotations

from typing import Final

from cix.ide.core.derived import Derived
from cix.ide.core.snapshot import Snapshot
from cix.ide.display.semantic_tokens import semantic_tokens
from cix.source.lines import width
from cix.source.locations import Location
from cix.source.steps import Steps
from cix.workspace.document import Damage
from cix.workspace.parts import Part
from cix.workspace.unit import Unit

_CHUNKS_IN_STEP: Final = 8
_MOST_CHUNKS_UPDATED: Final = 100


class NumbersEdit:
    """Replaces `count` numbers at `start` in the list as it was before any of the edits."""

    def __init__(self, start: int, count: int, numbers: list[int]) -> None:
        self.start: Final = start
        self.count: Final = count
        self.numbers: Final = numbers


class _Row:
    """One chunk's numbers, the first token placed relative to the chunk's start; and where its last token starts."""

    def __init__(self, numbers: list[int], last_line: int, last_column: int) -> None:
        self.numbers: Final = numbers
        self.last_line: Final = last_line
        self.last_column: Final = last_column


class Encoder:
    """Keeps each chunk's numbers for one position encoding."""

    def __init__(self, encoding: str) -> None:
        self._encoding: Final = encoding
        self._rows: Final[Derived[_Row]] = Derived(self._encode)

    def numbers_within(self, snapshot: Snapshot, within: Location) -> Steps[list[int]]:
        """Encodes the tokens on the range's lines."""
        numbers: list[int] = []
        last_line = last_column = 0
        for part in snapshot.parts(within):
            row = self.row(snapshot, part).numbers
            line, column = self.file_position(part, 0, 0)
            for index in range(0, len(row), 5):
                line, column = line + row[index], row[index + 1] + (0 if row[index] else column)
                if within.line <= line <= within.end_line:
                    numbers += [line - last_line, column - last_column if line == last_line else column]
                    numbers += row[index + 2 : index + 5]
                    last_line, last_column = line, column
            yield
        return numbers

    def row(self, snapshot: Snapshot, part: Part) -> _Row:
        return self._rows.of(snapshot.unit, part)

    def file_position(self, part: Part, line: int, column: int) -> tuple[int, int]:
        """Turns a position in the chunk into one in the file."""
        document, chunk = part.document, part.chunk
        first_line = document.line_of(chunk)
        if line == 0 and chunk.column > 0:
            column += document.line(first_line).units(chunk.column, self._encoding)
        return first_line + line, column

    def _encode(self, unit: Unit, part: Part) -> _Row:
        text, starts = part.chunk.text, part.chunk.lines().starts
        is_plain = text.isascii()
        numbers: list[int] = []
        line = column = previous = 0
        for start, end, type, modifiers in semantic_tokens(unit, part):
            last_line = line
            while line + 1 < len(starts) and starts[line + 1] <= start:
                line += 1
                column, previous = 0, starts[line]
            step = start - previous if is_plain else width(text[previous:start], self._encoding)
            length = end - start if is_plain else width(text[start:end], self._encoding)
            numbers += [line - last_line, step, length, type, modifiers]
            column, previous = column + step, start
        return _Row(numbers, line, column)


class TokenStream:
    """A copy of the numbers that the client holds for one file. It starts out empty."""

    def __init__(self, encoder: Encoder) -> None:
        self._encoder: Final = encoder
        self._unit: Unit | None = None
        self._damage: Damage | None = None
        # For each chunk: its numbers, what stands for the first two of them in the file, and how many there are.
        self._rows: Final[list[list[int]]] = []
        self._heads: Final[list[tuple[int, int]]] = []
        self._counts: Final[list[int]] = []

    def numbers(self) -> list[int]:
        return self._numbers_of(0, len(self._rows))

    def fill(self, snapshot: Snapshot) -> Steps[None]:
        """Makes the empty copy current. After an edit, start again with another."""
        count = len(snapshot.document.chunks)
        for first in range(0, count, _CHUNKS_IN_STEP):
            self._replace(snapshot, first, first, min(first + _CHUNKS_IN_STEP, count))
            yield
        self._unit, self._damage = snapshot.unit, snapshot.document.track_damage()

    def is_far_behind(self, snapshot: Snapshot) -> bool:
        """Says whether `update` would visit too many chunks for one step."""
        damage, count = self._own_damage(snapshot), len(snapshot.document.chunks)
        return max(len(damage.outdated), count - damage.front - damage.back) > _MOST_CHUNKS_UPDATED

    def _own_damage(self, snapshot: Snapshot) -> Damage:
        damage = self._damage
        is_lost = damage is not snapshot.document.damage or snapshot.unit is not self._unit
        return Damage(0, 0) if damage is None or is_lost else damage

    def update(self, snapshot: Snapshot) -> list[NumbersEdit]:
        """Gives the edits that make the copy current, visiting only the chunks edited or checked again since."""
        document, damage = snapshot.document, self._own_damage(snapshot)
        self._unit, self._damage = snapshot.unit, document.track_damage()
        growth = len(document.chunks) - len(self._rows)
        edits: list[NumbersEdit] = []
        index = offset = 0
        for first, end, is_edited in self._runs(snapshot, damage):
            offset += sum(self._counts[index:first])
            old_end = end - growth if is_edited else end
            old = self._numbers_of(first, old_end)
            self._replace(snapshot, first, old_end, end)
            edit = _difference(offset, old, self._numbers_of(first, end))
            if edit.count or edit.numbers:
                edits.append(edit)
            index, offset = end, offset + len(old)
        return edits

    def _runs(self, snapshot: Snapshot, damage: Damage) -> list[tuple[int, int, bool]]:
        """The runs of chunks to send again, in order, each saying whether the chunks that came and went lie in it."""
        document, parts = snapshot.document, snapshot.unit.sources.parts
        count = len(document.chunks)
        indexes = [document.index_of(chunk) for chunk in damage.outdated if chunk in parts]
        spans = [(index, index + 1, False) for index in indexes]
        if damage.front + damage.back <= min(count, len(self._rows)):
            spans.append((damage.front, count - damage.back, True))
        runs: list[tuple[int, int, bool]] = []
        for first, end, is_edited in sorted(spans):
            if runs and first < runs[-1][1]:
                first, earlier_end, was_edited = runs.pop()
                is_edited = is_edited or was_edited
                if end < earlier_end:
                    runs.append((first, earlier_end, is_edited))
                    continue
            # The next token is placed relative to the run's last.
            while end < count and not self._encoder.row(snapshot, parts[document.chunks[end]]).numbers:
                end += 1
            runs.append((first, min(end + 1, count), is_edited))
        return runs

    def _replace(self, snapshot: Snapshot, first: int, old_end: int, end: int) -> None:
        chunks, parts, encoder = snapshot.document.chunks, snapshot.unit.sources.parts, self._encoder
        previous = first - 1
        while previous >= 0 and not self._rows[previous]:
            previous -= 1
        last_line, last_column = (0, 0) if previous < 0 else self._last_token(snapshot, parts[chunks[previous]])
        rows: list[list[int]] = []
        heads: list[tuple[int, int]] = []
        for chunk in chunks[first:end]:
            numbers = encoder.row(snapshot, parts[chunk]).numbers
            head = (0, 0)
            if numbers:
                line, column = encoder.file_position(parts[chunk], numbers[0], numbers[1])
                head = (line - last_line, column - last_column if line == last_line else column)
                last_line, last_column = self._last_token(snapshot, parts[chunk])
            rows.append(numbers)
            heads.append(head)
        self._rows[first:old_end] = rows
        self._heads[first:old_end] = heads
        self._counts[first:old_end] = [len(numbers) for numbers in rows]

    def _last_token(self, snapshot: Snapshot, part: Part) -> tuple[int, int]:
        row = self._encoder.row(snapshot, part)
        return self._encoder.file_position(part, row.last_line, row.last_column)

    def _numbers_of(self, first: int, end: int) -> list[int]:
        numbers: list[int] = []
        for index in range(first, end):
            if self._rows[index]:
                start = len(numbers)
                numbers += self._rows[index]
                numbers[start], numbers[start + 1] = self._heads[index]
        return numbers


def _difference(offset: int, old: list[int], new: list[int]) -> NumbersEdit:
    """The one edit that turns `old` into `new`. It replaces whole tokens, which some clients rely on."""
    shared = min(len(old), len(new))
    front = back = 0
    while front < shared and old[front] == new[front]:
        front += 1
    front -= front % 5
    while front + back < shared and old[-back - 1] == new[-back - 1]:
        back += 1
    back -= back % 5
    return NumbersEdit(offset + front, len(old) - front - back, new[front : len(new) - back])
