"""Diagnostics as text for a terminal, a script or a problem matcher."""

from __future__ import annotations

import os
import unicodedata
from collections.abc import Callable
from typing import Final

from cix.source.diagnostics import ERROR, Diagnostic
from cix.source.files import current_folder, printable
from cix.source.locations import Location

_WIDTH: Final = 120
_BOLD: Final = "1"
_RED: Final = "1;31"
_YELLOW: Final = "1;33"
_BLUE: Final = "1;34"


def display_path(path: str) -> str:
    """The path from the current folder, if the file is below it."""
    try:
        folder = os.path.join(current_folder(), "")
    except OSError:
        return printable(path)
    return printable(path.removeprefix(folder))


def render_short(diagnostic: Diagnostic, show_path: Callable[[str], str] = display_path) -> str:
    where = _where(diagnostic.location, show_path)
    return f"{where}: {diagnostic.severity}: {harmless(diagnostic.message)} [{diagnostic.code.value}]\n"


def render_json(diagnostics: list[Diagnostic], show_path: Callable[[str], str] = display_path) -> str:
    import json

    records = [
        {
            **_span_fields(diagnostic.location, show_path),
            "severity": diagnostic.severity,
            "code": diagnostic.code.value,
            "message": printable(diagnostic.message),
            "notes": [
                {**_span_fields(note.location, show_path), "message": printable(note.message)}
                for note in diagnostic.notes
            ],
        }
        for diagnostic in diagnostics
    ]
    return json.dumps(records, indent=2) + "\n"


def _span_fields(location: Location, show_path: Callable[[str], str]) -> dict[str, object]:
    return {
        "file": show_path(location.path),
        "line": location.line + 1,
        "column": location.column + 1,
        "end_line": location.end_line + 1,
        "end_column": location.end_column + 1,
    }


def render_text(
    diagnostic: Diagnostic,
    line_text: Callable[[Location], str],
    color: bool = False,
    show_path: Callable[[str], str] = display_path,
) -> str:
    """The message, the source line with carets under the place, then the notes and the fix."""
    style = _RED if diagnostic.severity == ERROR else _YELLOW
    message = f"{diagnostic.message} [{diagnostic.code.value}]"
    text = render_location(diagnostic.location, diagnostic.severity, message, line_text, color, show_path, style)
    for note in diagnostic.notes:
        text += render_location(note.location, "note", note.message, line_text, color, show_path, _BLUE)
    if diagnostic.fix is not None:
        text += f"      {_paint('= help:', _BLUE, color)} {harmless(diagnostic.fix.title)}\n"
    return text


def render_location(
    location: Location,
    kind: str,
    message: str,
    line_text: Callable[[Location], str],
    color: bool = False,
    show_path: Callable[[str], str] = display_path,
    style: str = _RED,
) -> str:
    """A heading, and the source line with carets under the place."""
    where = _paint(_where(location, show_path) + ":", _BOLD, color)
    heading = f"{where} {_paint(kind + ':', style, color)} {harmless(message)}\n"
    source, indent, width = _excerpt(line_text(location), location)
    if not source:
        return heading
    number = f"{location.line + 1:>5} |"
    margin = " " * (len(number) - 1) + "|"
    carets = " " * indent + _paint("^" * width, style, color)
    return f"{heading}{_paint(number, _BLUE, color)} {source}\n{_paint(margin, _BLUE, color)} {carets}\n"


def _paint(text: str, style: str, color: bool) -> str:
    return f"\x1b[{style}m{text}\x1b[0m" if color else text


def _where(location: Location, show_path: Callable[[str], str]) -> str:
    return f"{harmless(show_path(location.path))}:{location.line + 1}:{location.column + 1}"


def _excerpt(line: str, location: Location) -> tuple[str, int, int]:
    """The line, clipped around the place, with the screen columns before and under the place."""
    start = min(location.column, len(line))
    end = min(location.end_column if location.end_line == location.line else len(line), len(line))
    left = max(0, start - _WIDTH // 2) if len(line) > _WIDTH else 0
    right = left + _WIDTH
    before = ("..." if left else "") + harmless(line[left:start])
    marked = harmless(line[start : min(end, right)])
    after = harmless(line[end:right]) + ("..." if right < len(line) else "")
    return before + marked + after, _screen_width(before), max(1, _screen_width(marked))


def harmless(text: str) -> str:
    """Text that cannot move the cursor or start an escape sequence."""
    if text.isprintable():
        return text
    expanded = text.replace("\t", "    ")
    return "".join(["\ufffd" if unicodedata.category(letter) in ("Cc", "Cs") else letter for letter in expanded])


def _screen_width(text: str) -> int:
    if text.isascii():
        return len(text)
    visible = [letter for letter in text if not unicodedata.combining(letter)]
    return sum([2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in visible])
