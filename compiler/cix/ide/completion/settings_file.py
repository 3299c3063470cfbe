"""Completion and hover in `cix.toml`, from the tables that check it."""

from __future__ import annotations

import re
from typing import Final

from cix.ide.display.hover import Hover
from cix.source.codes import WARNINGS
from cix.source.lines import LineIndex
from cix.source.locations import Location
from cix.workspace.settings import CHOICES, KEYS, LEVELS, TABLES

_HEADER: Final = re.compile(r"\s*\[\s*([\w-]*)")
_KEY: Final = re.compile(r"\s*([\w-]*)")
_VALUE: Final = re.compile(r"""\s*([\w-]+)\s*=\s*(["']?[\w-]*["']?)""")


class Suggestion:
    """`text` replaces what is at `location`."""

    def __init__(self, location: Location, label: str, text: str, documentation: str = "") -> None:
        self.location: Final = location
        self.label: Final = label
        self.text: Final = text
        self.documentation: Final = documentation


def complete(path: str, lines: LineIndex, line: int, column: int) -> list[Suggestion]:
    """Offers a table's name, a key that is not set yet, or a key's values."""
    text, table = _line_text(lines, line), _table_at(lines, line)
    header, value, key = _HEADER.match(text), _VALUE.match(text), _KEY.match(text)
    if header is not None:
        at = _touched(path, line, column, header, 1)
        return [] if at is None else [Suggestion(at, name, name, KEYS[name]) for name in TABLES]
    at = None if value is None else _touched(path, line, column, value, 2)
    if value is not None and at is not None:
        levels = [f'"{level}"' for level in LEVELS]
        choices = levels if table == "warnings" else [] if table else CHOICES.get(value.group(1), [])
        return [Suggestion(at, choice, choice) for choice in choices]
    at = None if key is None else _touched(path, line, column, key, 1)
    if at is None:
        return []
    names = sorted([code.value for code in WARNINGS]) if table == "warnings" else [] if table else list(KEYS)
    others = "\n".join([lines.line_text(other) for other in range(len(lines.starts)) if other != line])
    taken = set(re.findall(r"(?m)^[ \t\[]*([\w-]+)[ \t]*[=\]]", others))
    equals = "" if "=" in text else " = "
    return [
        Suggestion(at, name, f"[{name}]" if name in TABLES and equals else name + equals, KEYS.get(name, ""))
        for name in names
        if name not in taken
    ]


def hover(path: str, lines: LineIndex, line: int, column: int) -> Hover | None:
    """Says what the key at the cursor means."""
    text = _line_text(lines, line)
    header = _HEADER.match(text)
    key = header or (None if _table_at(lines, line) else _KEY.match(text))
    at = None if key is None else _touched(path, line, column, key, 1)
    if key is None or at is None or key.group(1) not in KEYS:
        return None
    name = key.group(1)
    values = [f"One of {', '.join([f'`{each}`' for each in CHOICES[name]])}."] if name in CHOICES else []
    return Hover(at, name, [KEYS[name], *values])


def _line_text(lines: LineIndex, line: int) -> str:
    return lines.line_text(line) if line < len(lines.starts) else ""


def _table_at(lines: LineIndex, line: int) -> str:
    """The name in the nearest header above the line, or an empty string."""
    for above in range(min(line, len(lines.starts)) - 1, -1, -1):
        header = _HEADER.match(lines.line_text(above))
        if header is not None:
            return str(header.group(1))
    return ""


def _touched(path: str, line: int, column: int, match: re.Match[str], group: int) -> Location | None:
    start, end = match.span(group)
    return Location(path, line, start, line, end) if start <= column <= end else None
