"""What the text of a literal, or of an invalid token, means."""

from __future__ import annotations

import re
import unicodedata
from typing import Final

from cix.source.codes import Code
from cix.source.problems import Problem, Repair, quoted
from cix.syntax.lexing.tokens import ExpandedToken, Token

INTEGER: Final = re.compile(r"(?:0x([0-9a-f]+)|([0-9]+))(u|l|ul|lu|)", re.IGNORECASE)
FLOATING: Final = re.compile(r"([0-9]+(?:\.[0-9]*)?(?:e[+-]?[0-9]+)?)([fd]?)", re.IGNORECASE)

_ESCAPE: Final = re.compile(r"\\(?:[0-7]{1,3}|x[0-9A-Fa-f]{2}|u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8}|.)", re.DOTALL)
_SIMPLE_ESCAPES: Final = dict(zip("\\\"'abefnrtv", b"\\\"'\a\b\x1b\f\n\r\t\v", strict=True))
_OCTAL_DIGITS: Final = "01234567"
_HEX_DIGITS: Final = {"x": 2, "u": 4, "U": 8}
_UNDECODABLE: Final = re.compile(r"[\ud800-\udfff]")
_CURLY_QUOTES: Final = {"“": '"', "”": '"', "‘": "'", "’": "'"}
_LOOKALIKES: Final = {"−": "-", "–": "-", "—": "-", "×": "*", "；": ";", "（": "(", "）": ")", "，": ","}


def decode_quoted(token: Token) -> bytes | Problem:
    """The bytes of a string or character literal."""
    text = token.text
    if not text.isascii() and _UNDECODABLE.search(text):
        return _not_utf_8(token)
    content = bytearray()
    position = 1
    for escape in _ESCAPE.finditer(text, 1, len(text) - 1):
        value = _escaped(escape.group())
        if value is None:
            start, end = token.start + escape.start(), token.start + escape.end()
            if isinstance(token, ExpandedToken) or token.end - token.start != len(text):
                start, end = token.start, token.end
            message = f"{quoted(escape.group())} is not a valid escape; {_escape_advice(escape.group())}"
            return Problem(Code.INVALID_LITERAL, start, end, message)
        content += text[position : escape.start()].encode() + value
        position = escape.end()
    return bytes(content) + text[position:-1].encode()


def decode_joined(tokens: list[Token]) -> bytes | Problem:
    """The bytes of adjacent strings. No escape reaches from one into the next."""
    pieces: list[bytes] = []
    for token in tokens:
        piece = decode_quoted(token)
        if isinstance(piece, Problem):
            return piece
        pieces.append(piece)
    return b"".join(pieces)


def significant_digits(integer: re.Match[str]) -> str:
    """Gives the digits of a match of `INTEGER`. Python refuses to convert thousands, and 21 are already too many."""
    return (integer.group(1) or integer.group(2)).lstrip("0")[:21] or "0"


def leading_zero_warning(digits: str) -> str:
    """Says how C reads a decimal literal that starts with a zero, given its `digits` without that; or nothing."""
    if len(digits) < 2 or "8" in digits or "9" in digits:
        return ""
    octal = int(digits, 8)
    return f"this is {digits}, where C reads it as octal, {octal}; write `{digits}` or `0x{octal:X}`"


def explain_invalid(token: Token) -> Problem:
    text = token.text
    if text == "/*":
        end = min(token.start + 2, token.end)
        return Problem(Code.UNTERMINATED_COMMENT, token.start, end, "this comment is never closed with `*/`")
    if text[0] in "\"'":
        kind = "string" if text[0] == '"' else "character"
        message = f"this {kind} is not closed with `{text[0]}` on its line"
        return Problem(Code.UNTERMINATED_STRING, token.start, token.end, message)
    if _UNDECODABLE.search(text) or "\ufffd" in text or text == "\0":
        return _not_utf_8(token)
    if text[0] in _CURLY_QUOTES:
        straight = _CURLY_QUOTES[text[0]]
        mended = straight if len(text) == 1 else straight + text[1:-1] + straight
        return _mistyped(token, f"`{text[0]}` is a curly quote; write `{straight}`", mended)
    if len(text) > 1 or text.isalpha():
        message = f"{quoted(text)} is not a valid name: names are ASCII letters, digits and `_`"
    elif text == "\\":
        message = "a `\\` continues a line only as the last thing on it, and cannot split a word or an operator"
    elif text == "#":
        message = "a directive must be the first thing on its line"
    else:
        name = f"U+{ord(text):04X} {unicodedata.name(text, 'control character').lower()}"
        if text.isspace():
            return _mistyped(token, f"this is {name}; write a plain space", " ")
        if text in _LOOKALIKES:
            return _mistyped(token, f"`{text}` is {name}; write `{_LOOKALIKES[text]}`", _LOOKALIKES[text])
        message = f"unexpected character `{text}`" if text.isascii() and text.isprintable() else f"unexpected {name}"
    return Problem(Code.INVALID_CHARACTER, token.start, token.end, message)


def _escaped(escape: str) -> bytes | None:
    if escape[1] in _OCTAL_DIGITS:
        value = int(escape[1:], 8)
        return bytes([value]) if value <= 0xFF else None
    if len(escape) == 2:
        simple = _SIMPLE_ESCAPES.get(escape[1])
        return None if simple is None else bytes([simple])
    value = int(escape[2:], 16)
    if escape[1] == "x":
        return bytes([value])
    return None if value > 0x10FFFF or 0xD800 <= value <= 0xDFFF else chr(value).encode()


def _escape_advice(escape: str) -> str:
    letter = escape[1]
    if letter in _OCTAL_DIGITS:
        return "an octal escape is one byte, so at most `\\377`"
    if letter in _HEX_DIGITS:
        return f"it needs {_HEX_DIGITS[letter]} hex digits" if len(escape) == 2 else "Unicode has no such character"
    return "write `\\\\` for a backslash"


def _mistyped(token: Token, message: str, mended: str) -> Problem:
    repair = Repair("use the ASCII character", [(token.start, token.end, mended)])
    return Problem(Code.INVALID_CHARACTER, token.start, token.end, message, repair=repair)


def _not_utf_8(token: Token) -> Problem:
    message = "this is not UTF-8 text; save the file as UTF-8, or as UTF-16 with a byte order mark"
    return Problem(Code.INVALID_ENCODING, token.start, token.end, message)
