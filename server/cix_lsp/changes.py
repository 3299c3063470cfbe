"""The changes that an editor sends, read straight from their JSON and joined where one continues another.

This is the converter's hook for `didChange`. lsprotocol's own would turn a malformed text, such as null, into a string.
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


class DocumentChanges:
    """The parameters of one `didChange`, or of several in a row."""

    def __init__(self, uri: str, version: int, changes: list[TextChange]) -> None:
        self.uri = uri
        self.version = version
        self.changes = changes

    def extend(self, later: DocumentChanges) -> bool:
        """Takes in the next message's changes if they are to the same document, and says whether they were."""
        if later.uri != self.uri:
            return False
        self.version = later.version
        self.changes += later.changes
        return True


def read_changes(params: object) -> DocumentChanges:
    """Reads the parameters of a `didChange`. Raises `ValueError`, which names the field."""
    document = _field(params, "textDocument", dict)
    changes = [_change(change) for change in _field(params, "contentChanges", list)]
    return DocumentChanges(_field(document, "uri", str), _field(document, "version", int), changes)


def _change(change: Any) -> TextChange:
    text = _field(change, "text", str)
    range = change.get("range")
    if range is None:
        return TextChange(None, text)
    start, end = _position(_field(range, "start", dict)), _position(_field(range, "end", dict))
    is_in_order = start[0] < end[0] or (start[0] == end[0] and start[1] <= end[1])
    return TextChange((start, end) if is_in_order else (end, start), text)


def _position(position: object) -> Position:
    line, character = _field(position, "line", int), _field(position, "character", int)
    if line < 0 or character < 0:
        raise ValueError(f"`{'line' if line < 0 else 'character'}` is negative")
    return line, character


def _field(owner: object, name: str, kind: object) -> Any:
    value = owner.get(name) if isinstance(owner, dict) else None
    if type(value) is not kind:
        raise ValueError(f"`{name}` is missing or has the wrong type")
    return value


def _offset(rows: list[str], origin: Position, position: Position) -> int | None:
    """Where the position is in a text of these rows that starts at `origin`, if it is in there."""
    row = position[0] - origin[0]
    column = position[1] - origin[1] if row == 0 else position[1]
    if not 0 <= row < len(rows) or not 0 <= column <= len(rows[row]):
        return None
    return sum([len(above) for above in rows[:row]]) + row + column
