"""How readers of assembly, executables, trees and settings refuse their input.

Cix source never raises: its mistakes are diagnostics.
"""

from __future__ import annotations


class InputError(Exception):
    """Malformed input. Lines and columns count from 0; a binary file is one line of bytes."""

    def __init__(self, message: str, line: int = 0, column: int = 0, length: int = 1) -> None:
        super().__init__(message)
        self.message = message
        self.line = line
        self.column = column
        self.length = length
        # The line as the reader decoded it, for a format that need not be in UTF-8.
        self.line_text: str | None = None
