"""A file's text, kept as a list of chunks so that an edit costs what it touches."""

from __future__ import annotations

from typing import Final

from cix.source.lines import LINE_END, LONG_LINE, Line
from cix.source.locations import Location
from cix.syntax.lexing.chunks import Chunk, split

# Beyond this, nobody seems to be reading the record of damage.
_MOST_REMOVED_CHUNKS_KEPT: Final = 1_000


class Change:
    def __init__(self, removed: list[Chunk], added: list[Chunk]) -> None:
        self.removed: Final = removed
        self.added: Final = added


class Damage:
    """Which of a document's chunks may need another look since some moment."""

    def __init__(self, front: int, back: int) -> None:
        # This many chunks at each end are still the same ones. Both may count all of them.
        self.front = front
        self.back = back
        # Chunks that have been expanded or checked again, or may have been removed.
        self.outdated: Final[set[Chunk]] = set()


class Document:
    """A file's text, as a list of chunks.

    Positions are lines and columns from 0, in code points. One past the end of a line or the text means that end.
    """

    def __init__(self, path: str, text: str) -> None:
        self.path: Final = path
        self.chunks: Final = split(text)
        # Chunks from `_gap` on are `_shift` lines below their stored line. Typing a line break then adds to one
        # number, and only a jump to another part of the file renumbers the chunks in between.
        self._gap = len(self.chunks)
        self._shift = 0
        self._set_lines(self.chunks, 0, False)
        self._non_ascii_chunks = _count_non_ascii(self.chunks)
        self._long_lines: Final[dict[int, Line]] = {}
        # Goes up whenever its own text is changed.
        self.changes = 0
        # Goes up whenever what was made of one of its chunks is outdated, by an edit in any file.
        self.revision = 0
        self.damage: Damage | None = None
        # What others have made of the text. Each looks after its own entry, and keeps no reference to the document.
        self.derived: Final[dict[object, object]] = {}

    def is_ascii(self) -> bool:
        """Says whether the text is all ASCII, so that a column is the same number in every encoding."""
        return self._non_ascii_chunks == 0

    def text(self) -> str:
        return _joined(self.chunks)

    def line_ending(self) -> str:
        """Gives the file's first line ending, or LF if it has none."""
        for chunk in self.chunks:
            ending = LINE_END.search(chunk.text)
            if ending is not None:
                return ending.group()
        return "\n"

    def line_of(self, chunk: Chunk) -> int:
        return chunk.stored_line + self._shift if chunk.is_shifted else chunk.stored_line

    def index_at(self, line: int, column: int) -> int:
        """The index of the chunk that holds the position."""
        low, high = 0, len(self.chunks) - 1
        while low < high:
            middle = (low + high + 1) >> 1
            chunk = self.chunks[middle]
            start = self.line_of(chunk)
            if start < line or (start == line and chunk.column <= column):
                low = middle
            else:
                high = middle - 1
        return low

    def index_of(self, chunk: Chunk) -> int:
        return self.index_at(self.line_of(chunk), chunk.column)

    def offset_in(self, chunk: Chunk, line: int, column: int) -> int:
        line -= self.line_of(chunk)
        return chunk.lines().offset(line, column - chunk.column if line == 0 else column)

    def position(self, chunk: Chunk, offset: int) -> tuple[int, int]:
        line, column = chunk.lines().position(offset)
        return self.line_of(chunk) + line, column + chunk.column if line == 0 else column

    def location(self, chunk: Chunk, start: int, end: int) -> Location:
        line, column = self.position(chunk, start)
        end_line, end_column = self.position(chunk, max(start, end))
        return Location(self.path, line, column, end_line, end_column)

    def end(self) -> tuple[int, int]:
        return self.position(self.chunks[-1], len(self.chunks[-1].text))

    def line(self, number: int) -> Line:
        line = self._long_lines.get(number)
        if line is None:
            line = Line(self._line_text(number))
            if len(line.text) >= LONG_LINE:
                self._long_lines[number] = line
        return line

    def _line_text(self, line: int) -> str:
        pieces: list[str] = []
        for index in range(self.index_at(line, 0), len(self.chunks)):
            chunk = self.chunks[index]
            inner = line - self.line_of(chunk)
            if not 0 <= inner <= chunk.line_ends:
                break
            pieces.append(chunk.lines().line_text(inner))
        return "".join(pieces)

    def track_damage(self) -> Damage:
        """Starts a new record, and ends the last one."""
        damage = self.damage = Damage(len(self.chunks), len(self.chunks))
        return damage

    def note_outdated(self, chunk: Chunk) -> None:
        self.revision += 1
        if self.damage is not None:
            self.damage.outdated.add(chunk)
            if len(self.damage.outdated) > len(self.chunks) + _MOST_REMOVED_CHUNKS_KEPT:
                self.damage = None

    def replace(self, text: str) -> Change:
        return self._splice(0, len(self.chunks), split(text))

    def edit(self, line: int, column: int, end_line: int, end_column: int, text: str) -> Change:
        """Cuts the text again from the chunk before the edit, until a boundary agrees with an old one."""
        chunks = self.chunks
        first, last = self.index_at(line, column), self.index_at(end_line, end_column)
        before = chunks[first].text[: self.offset_in(chunks[first], line, column)]
        after = chunks[last].text[self.offset_in(chunks[last], end_line, end_column) :]
        low = max(first - 1, 0)
        while not chunks[low].is_anchor:
            low -= 1
        window = _joined(chunks[low:first]) + before + text + after
        high = witness = last + 1
        while True:
            while witness < len(chunks) and not chunks[witness].is_anchor:
                witness += 1
            window += _joined(chunks[high:witness])
            high = min(witness, len(chunks))
            if high == len(chunks):
                return self._splice(low, high, split(window))
            pieces = _until_anchor(split(window + chunks[high].text), len(window))
            if pieces is not None:
                return self._splice(low, high, pieces)
            witness += 3 * (witness - last) - 2

    def _splice(self, low: int, high: int, pieces: list[Chunk]) -> Change:
        """Keeps the old chunks whose text is unchanged, and with them everything that is cached for them."""
        self.changes += 1
        self._long_lines.clear()
        old = self.chunks[low:high]
        line = self.line_of(old[0])
        front = back = 0
        shared = min(len(old), len(pieces))
        while front < shared and _adopt(pieces, front, old[front]):
            front += 1
        while front + back < shared and _adopt(pieces, len(pieces) - back - 1, old[-back - 1]):
            back += 1
        growth = sum([chunk.line_ends for chunk in pieces]) - sum([chunk.line_ends for chunk in old])
        if growth != 0 or low < self._gap < high:
            self._move_gap(high)
        is_shifted = self._gap <= low
        if not is_shifted:
            self._gap += len(pieces) - len(old)
        self._shift += growth
        self._set_lines(pieces, line, is_shifted)
        if self.damage is not None:
            self.damage.front = min(self.damage.front, low + front)
            self.damage.back = min(self.damage.back, len(self.chunks) - high + back)
        self.chunks[low:high] = pieces
        self._non_ascii_chunks += _count_non_ascii(pieces) - _count_non_ascii(old)
        return Change(old[front : len(old) - back], pieces[front : len(pieces) - back])

    def _move_gap(self, gap: int) -> None:
        is_shifted = gap < self._gap
        for index in range(min(gap, self._gap), max(gap, self._gap)):
            chunk = self.chunks[index]
            chunk.stored_line += -self._shift if is_shifted else self._shift
            chunk.is_shifted = is_shifted
        self._gap = gap

    def _set_lines(self, chunks: list[Chunk], line: int, is_shifted: bool) -> None:
        previous: Chunk | None = None
        for chunk in chunks:
            chunk.stored_line = line - self._shift if is_shifted else line
            chunk.is_shifted = is_shifted
            chunk.column = (
                0 if previous is None or chunk.starts_line else self.position(previous, len(previous.text))[1]
            )
            line += chunk.line_ends
            previous = chunk


def _joined(chunks: list[Chunk]) -> str:
    return "".join([chunk.text for chunk in chunks])


def _count_non_ascii(chunks: list[Chunk]) -> int:
    return len([chunk for chunk in chunks if not chunk.text.isascii()])


def _until_anchor(pieces: list[Chunk], offset: int) -> list[Chunk] | None:
    """The pieces before the offset, if an anchor starts there."""
    for index, piece in enumerate(pieces):
        if offset <= 0:
            return pieces[:index] if offset == 0 and piece.is_anchor else None
        offset -= len(piece.text)
    return None


def _adopt(pieces: list[Chunk], index: int, old: Chunk) -> bool:
    new = pieces[index]
    if new.text != old.text or new.starts_line != old.starts_line:
        return False
    old.is_anchor = new.is_anchor
    pieces[index] = old
    return True
