"""What the views have in common: lines that remember their source, and trees of such lines."""

from __future__ import annotations

from typing import Final

from cix.source.rendering import harmless

NOWHERE: Final = -1


class Entry:
    """One line, and those below it. It came from a span of its chunk, unless that starts `NOWHERE`."""

    def __init__(self, text: str, start: int, end: int, children: list[Entry] | None = None) -> None:
        self.text: Final = text
        self.start: Final = start
        self.end: Final = end
        self.children: Final[list[Entry]] = children or []


def indented(root: Entry, depth: int = 0) -> list[Entry]:
    """The tree as a flat list of lines."""
    lines: list[Entry] = []
    waiting = [(root, depth)]
    while waiting:
        entry, depth = waiting.pop()
        lines.append(Entry("  " * depth + harmless(entry.text), entry.start, entry.end))
        waiting += [(child, depth + 1) for child in reversed(entry.children)]
    return lines
