"""What an editor needs to know about an assembly file, half-typed or not. Each target has an `inspection` module."""

from __future__ import annotations

from typing import Final

from cix.semantics.platform import Platform
from cix.source.codes import Code
from cix.source.errors import InputError
from cix.source.locations import Location


class Word:
    """Text as it is written, on one line."""

    def __init__(self, text: str, line: int, column: int) -> None:
        self.text: Final = text
        self.line: Final = line
        self.column: Final = column

    def locate(self, path: str) -> Location:
        return Location(path, self.line, self.column, self.line, self.column + len(self.text))

    def error(self, message: str) -> InputError:
        return InputError(message, self.line, self.column, len(self.text))


class Trap:
    """Something that the assembler accepts, and that the real machine does not do as one would expect."""

    def __init__(self, code: Code, word: Word, message: str) -> None:
        self.code: Final = code
        self.word: Final = word
        self.message: Final = message


class Dialect:
    """What holds for all the assembly of one machine."""

    def __init__(self, platform: Platform, comment: str, registers: dict[str, str], loop: str) -> None:
        self.platform: Final = platform
        # What starts a comment.
        self.comment: Final = comment
        # What each one is for.
        self.registers: Final = registers
        # A whole program that defines and uses the label `{0}`. Whether it assembles says if a name will do.
        self.loop: Final = loop


class Inspection:
    def __init__(self, dialect: Dialect, text: str) -> None:
        self.dialect: Final = dialect
        self.text: Final = text
        # An assembler stops at its first mistake.
        self.error: InputError | None = None
        self.traps: Final[list[Trap]] = []
        self.labels: Final[list[Word]] = []
        self.label_uses: Final[list[Word]] = []
        # Of the labels, if the text assembles.
        self.addresses: dict[str, int] = {}
        self.registers: Final[list[Word]] = []
        # Each instruction's mnemonic, with how it is written and what it does.
        self.instructions: Final[list[tuple[Word, str, str]]] = []

    def warn(self, code: Code, word: Word, message: str) -> None:
        self.traps.append(Trap(code, word, message))
