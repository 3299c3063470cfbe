"""The changes that an editor sends, read straight from their JSON and joined where one continues another.

They come on every keystroke and often in bursts, so they skip lsprotocol, whose classes would cost more than the edit.
"""

from __future__ import annotations

from typing import Any

# A line and a character, as the client counts them.
Position = tuple[int, int]


class TextChange:
    """Replaces a span with `text`; or the whole document, if there is no span."""

    def __init__(self, span: tuple[Position, Position] | None, text: str) -> None:
        self.span = span
        self.text = text

    def absorb(self, later: TextChange) -> bool:
        """Takes in a change that lies within this one's new text, as the next keystroke usually does.

        This change must start just after a character of its line, or its new text may not be where it says.
        """
        # In plain text, a character is one unit in every encoding, and no two line ends can merge.
        is_plain = self.text.isascii() and "\r" not in self.text
        if self.span is None or later.span is None or not is_plain:
            return False
        rows = self.text.split("\n")
        start, end = _offset(rows, self.span[0], later.span[0]), _offset(rows, self.span[0], later.span[1])
        if start is None or end is None:
            return False
        self.text = self.text[:start] + later.text + self.text[end:]
        return True


def read_changes(params: Any) -> tuple[str, int, list[TextChange]] | None:
    """The URI, the version and the changes of a `didChange`; or None, if it is malformed."""
    try:
        uri, version = params["textDocument"]["uri"], params["textDocument"]["version"]
        changes = [_change(change) for change in params["contentChanges"]]
    except (TypeError, KeyError, AttributeError, ValueError):
        return None
    return (uri, version, changes) if isinstance(uri, str) and type(version) is int else None


def _change(change: Any) -> TextChange:
    text = change["text"]
    if not isinstance(text, str):
        raise TypeError(text)
    return TextChange(_span(change.get("range")), text)


def _span(range: Any) -> tuple[Position, Position] | None:
    if range is None:
        return None
    start, end = _position(range["start"]), _position(range["end"])
    is_in_order = start[0] < end[0] or (start[0] == end[0] and start[1] <= end[1])
    return (start, end) if is_in_order else (end, start)


def _position(position: Any) -> Position:
    line, character = position["line"], position["character"]
    if type(line) is not int or type(character) is not int or line < 0 or character < 0:
        raise ValueError(position)
    return line, character


def _offset(rows: list[str], origin: Position, position: Position) -> int | None:
    """Where the position is in a text of these rows that starts at `origin`, if it is in there."""
    row = position[0] - origin[0]
    column = position[1] - origin[1] if row == 0 else position[1]
    if not 0 <= row < len(rows) or not 0 <= column <= len(rows[row]):
        return None
    return sum([len(above) for above in rows[:row]]) + row + column
