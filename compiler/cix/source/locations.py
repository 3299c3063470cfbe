"""Places in files, as the outside world sees them."""

from __future__ import annotations

from typing import Final


class Location:
    """A range in a file. Lines count from 0; columns count code points from 0."""

    def __init__(self, path: str, line: int, column: int, end_line: int, end_column: int) -> None:
        self.path: Final = path
        self.line: Final = line
        self.column: Final = column
        self.end_line: Final = end_line
        self.end_column: Final = end_column

    def key(self) -> tuple[str, int, int, int, int]:
        return self.path, self.line, self.column, self.end_line, self.end_column

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Location) and self.key() == other.key()

    def __hash__(self) -> int:
        return hash(self.key())

    def __repr__(self) -> str:
        return f"{self.path}:{self.line + 1}:{self.column + 1}-{self.end_line + 1}:{self.end_column + 1}"
