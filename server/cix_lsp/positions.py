"""Between the client's positions, in the encoding that was agreed on, and the compiler's, in code points."""

from __future__ import annotations

from typing import Any, Final

from lsprotocol import types as lsp

from cix.source.diagnostics import TextEdit
from cix.source.lines import width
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
        text = self._line_to_convert(path, line)
        if text is None:
            return line, character
        column = units = 0
        for letter in text:
            units += width(letter, self.encoding)
            if units > character:
                break
            column += 1
        return line, column

    def follows_character(self, path: str, line: int, character: int) -> bool:
        """Whether the client's position is after a character: not at a line's start, inside one, or past the end."""
        column = self.to_compiler(path, line, character)[1]
        length = len(self._files.line_text(Location(path, line, 0, line, 0)))
        return 0 < column <= length and self.character(path, line, column) == character

    def location(self, path: str, range: lsp.Range) -> Location:
        start, end = sorted([self.from_client(path, range.start), self.from_client(path, range.end)])
        return Location(path, *start, *end)

    def character(self, path: str, line: int, column: int) -> int:
        text = self._line_to_convert(path, line)
        return column if text is None else width(text[:column], self.encoding) + max(0, column - len(text))

    def position(self, path: str, line: int, column: int) -> Json:
        return {"line": line, "character": self.character(path, line, column)}

    def range(self, location: Location) -> Json:
        return {
            "start": self.position(location.path, location.line, location.column),
            "end": self.position(location.path, location.end_line, location.end_column),
        }

    def edit(self, edit: TextEdit) -> Json:
        return {"range": self.range(edit.location), "newText": edit.text}

    def _line_to_convert(self, path: str, line: int) -> str | None:
        """The line's text, unless its columns are the same in every encoding."""
        document = self._files.documents.get(path)
        if self.encoding == "utf-32" or (document is not None and document.is_ascii()):
            return None
        text = self._files.line_text(Location(path, line, 0, line, 0))
        return None if text.isascii() else text
