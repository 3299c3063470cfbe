"""What an editor needs to know about an assembly file, half-typed or not. Each target has an `inspection` module."""

from __future__ import annotations

from typing import Final

from cix.source.codes import Code
from cix.source.errors import InputError


class Word:
    """Text as it is written, on one line."""

    def __init__(self, text: str, line: int, column: int) -> None:
        self.text: Final = text
        self.line: Final = line
        self.column: Final = column

    def error(self, message: str) -> InputError:
        return InputError(message, self.line, self.column, len(self.text))


class Trap:
    """Something that the assembler accepts, and that the real machine does not do as one would expect."""

    def __init__(self, code: Code, word: Word, message: str) -> None:
        self.code: Final = code
        self.word: Final = word
        self.message: Final = message


class Inspection:
    def __init__(self) -> None:
        # An assembler stops at its first mistake.
        self.error: InputError | None = None
        self.traps: Final[list[Trap]] = []
        self.labels: Final[list[Word]] = []
        self.label_uses: Final[list[Word]] = []
        # Each instruction's mnemonic, with how it is written and what it does.
        self.instructions: Final[list[tuple[Word, str, str]]] = []

    def warn(self, code: Code, word: Word, message: str) -> None:
        self.traps.append(Trap(code, word, message))
