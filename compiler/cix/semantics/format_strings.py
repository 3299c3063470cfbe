"""The syntax of the formats of `@printf` and `@format`, which is that of C's `printf`."""

from __future__ import annotations

import re
from typing import Final

INTEGER_LETTERS: Final = "diuoxXbBc"
FLOATING_LETTERS: Final = "fFeEgGaA"
_LETTERS: Final = INTEGER_LETTERS + FLOATING_LETTERS + "sp"
# A width or a precision that is written `*`, and so is an argument; and a precision that is left out.
FROM_ARGUMENT: Final = -2
ABSENT: Final = -1

_SPECIFIER: Final = re.compile(rb"%([-+ #0]*)(\*|[0-9]*)(\.\*|\.[0-9]*|)(hh|ll|[hlLjzt]|)([!-~]?)")
_MAX_COUNT: Final = (1 << 31) - 1
_ADVICE: Final = {
    "n": "Cix has no `%n`; `string_length` tells how much `@format` wrote",
    "$": "arguments cannot be numbered: they are taken in order",
    "'": "digits cannot be grouped",
}


class Specifier:
    """A conversion specification, such as `%-8.3f`, at offset `start` of its format. It may have a `mistake`."""

    def __init__(self, match: re.Match[bytes]) -> None:
        self.start: Final = match.start()
        self.text: Final = match.group().decode()
        self.flags: Final = match.group(1).decode()
        self.width: Final = _count(match.group(2))
        self.precision: Final[int] = _count(match.group(3)[1:]) if match.group(3) else ABSENT
        self.length: Final = match.group(4).decode()
        self.letter: Final = match.group(5).decode()

    def argument_count(self) -> int:
        return 1 + (self.width == FROM_ARGUMENT) + (self.precision == FROM_ARGUMENT)

    def is_known(self) -> bool:
        return self.letter != "" and self.letter in _LETTERS

    def mistake(self) -> str:
        """Says what is wrong with it, if anything."""
        if self.letter in _ADVICE:
            return _ADVICE[self.letter]
        if not self.is_known():
            return f"`{self.text}` is not a conversion; write `%%` for a percent sign"
        if max(self.width, self.precision) > _MAX_COUNT:
            return "a width or a precision must fit an `int`"
        return ""


def parse_format(content: bytes) -> list[bytes | Specifier]:
    """Splits a format into its specifiers and the text between them, in which `%%` has become `%`."""
    pieces: list[bytes | Specifier] = []
    text = bytearray()
    position = 0
    for match in _SPECIFIER.finditer(content):
        text += content[position : match.start()]
        position = match.end()
        if match.group() == b"%%":
            text += b"%"
            continue
        if text:
            pieces.append(bytes(text))
            text.clear()
        pieces.append(Specifier(match))
    text += content[position:]
    return [*pieces, bytes(text)] if text else pieces


def value_indexes(pieces: list[bytes | Specifier]) -> list[tuple[Specifier, int]]:
    """Pairs each specifier with the index of the value that it converts, among the arguments after the format."""
    pairs: list[tuple[Specifier, int]] = []
    count = 0
    for piece in pieces:
        if isinstance(piece, Specifier):
            count += piece.argument_count()
            pairs.append((piece, count - 1))
    return pairs


def _count(digits: bytes) -> int:
    # Python refuses to convert thousands of digits, and 11 are already too many.
    return FROM_ARGUMENT if digits == b"*" else int(digits.lstrip(b"0")[:11] or b"0")
