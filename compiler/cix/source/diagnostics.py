"""Diagnostics as users see them: placed in files."""

from __future__ import annotations

from typing import Final

from cix.source.codes import Code
from cix.source.errors import InputError
from cix.source.locations import Location

ERROR: Final = "error"
WARNING: Final = "warning"


class Remark:
    """Another place that explains a diagnostic, such as the declaration involved."""

    def __init__(self, location: Location, message: str) -> None:
        self.location: Final = location
        self.message: Final = message


class TextEdit:
    def __init__(self, location: Location, text: str) -> None:
        self.location: Final = location
        self.text: Final = text


class Fix:
    def __init__(self, title: str, edits: list[TextEdit]) -> None:
        self.title: Final = title
        self.edits: Final = edits


class Diagnostic:
    def __init__(
        self,
        code: Code,
        location: Location,
        message: str,
        severity: str = ERROR,
        notes: list[Remark] | None = None,
        fix: Fix | None = None,
    ) -> None:
        self.code: Final = code
        self.location: Final = location
        self.message: Final = message
        self.severity: Final = severity
        self.notes: Final[list[Remark]] = notes or []
        self.fix: Final = fix

    def __repr__(self) -> str:
        notes = "".join([f" ({note.location}: {note.message})" for note in self.notes])
        return f"{self.location}: {self.severity}: {self.message} [{self.code.value}]{notes}"


def from_input_error(path: str, error: InputError, code: Code = Code.INVALID_INPUT) -> Diagnostic:
    location = Location(path, error.line, error.column, error.line, error.column + error.length)
    return Diagnostic(code, location, error.message)
