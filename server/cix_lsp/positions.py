"""Between the client's positions, in the encoding that was agreed on, and the compiler's, in code points."""

from __future__ import annotations

from typing import Any, Final

from lsprotocol import types as lsp

from cix.source.diagnostics import TextEdit
from cix.source.locations import Location
from cix.workspace.files import Files

# A JSON object. Long replies are built from these, since lsprotocol's classes cost several times as much to send.
Json = dict[str, Any]


class Positions:
    def __init__(self, files: Files, encoding: str = "utf-16") -> None:
        self._files: Final = files
        self.encoding: Final = encoding

    def from_client(self, path: str, position: lsp.Position) -> tuple[int, int]:
        return self.to_compiler(path, position.line, position.character)

    def to_compiler(self, path: str, line: int, character: int) -> tuple[int, int]:
        """Converts a client's position to code points. One inside a character means the start of that character."""
        if not self._is_plain(path):
            character = self._files.line(path, line).column(character, self.encoding)
        return line, character

    def follows_character(self, path: str, line: int, character: int) -> bool:
        """Whether the client's position is after a character: not at a line's start, inside one, or past the end."""
        column = self.to_compiler(path, line, character)[1]
        length = len(self._files.line(path, line).text)
        return 0 < column <= length and self.character(path, line, column) == character

    def location(self, path: str, range: lsp.Range) -> Location:
        start, end = sorted([self.from_client(path, range.start), self.from_client(path, range.end)])
        return Location(path, *start, *end)

    def character(self, path: str, line: int, column: int) -> int:
        return column if self._is_plain(path) else self._files.line(path, line).units(column, self.encoding)

    def position(self, path: str, line: int, column: int) -> Json:
        return {"line": line, "character": self.character(path, line, column)}

    def range(self, location: Location) -> Json:
        return {
            "start": self.position(location.path, location.line, location.column),
            "end": self.position(location.path, location.end_line, location.end_column),
        }

    def edit(self, edit: TextEdit) -> Json:
        return {"range": self.range(edit.location), "newText": edit.text}

    def _is_plain(self, path: str) -> bool:
        """Whether the client's columns are known to be ours, all through the file."""
        document = self._files.documents.get(path)
        is_ascii = document is not None and document.is_ascii() and self._files.plain_buffer(path) is None
        return is_ascii or self.encoding == "utf-32"
