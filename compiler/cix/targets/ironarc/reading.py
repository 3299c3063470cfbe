"""Reads assembly text into statements of direct mode, the plain form that the assembler encodes.

Normal mode adds comments, hex and floating literals, and quoted strings. It rewrites them word by word,
even inside strings, exactly as upstream's IronAssembler does.
"""

from __future__ import annotations

import math
import re
import struct
from typing import Final

from cix.source.errors import InputError
from cix.source.lines import paced_lines, split_lines
from cix.source.problems import quoted
from cix.targets.ironarc.instruction_set import FORMS, SIZES

_HEX: Final = re.compile(r"(mem:)?0x([0-9a-f]+)", re.IGNORECASE)
_HEX_OFFSET: Final = re.compile(r"(\*[a-z]+)([+-])0x([0-9a-fA-F]+)")
_FLOAT: Final = re.compile(r"(single|double)\(([0-9]+|[0-9]\.[0-9]+)\)", re.IGNORECASE)
_TABLE_ENTRY: Final = re.compile(r'([0-9]{1,9}):\s*"(.*)"')
_SPECIAL: Final = re.compile(r"""\\u[0-9a-fA-F]{4}|\\U[0-9a-fA-F]{8}|\\.?|['"\ud800-\udfff]""")
_ESCAPES: Final = dict(zip("'\"0abfnrtv", "'\"\0\a\b\f\n\r\t\v", strict=True))


class Word:
    """A word of a statement. `text` is as direct mode spells it; the location is that of what was written."""

    def __init__(self, text: str, line: int, column: int, length: int) -> None:
        self.text = text
        self.line: Final = line
        self.column: Final = column
        self.length = length

    def error(self, message: str) -> InputError:
        return InputError(message, self.line, self.column, self.length)

    def quoted(self) -> str:
        return quoted(self.text)


class Source:
    """A program's statements and strings. A statement is the words of `globals: N`, a label or an instruction."""

    def __init__(self) -> None:
        self.statements: Final[list[list[Word]]] = []
        self.strings: Final[list[bytes]] = []


def read_normal(text: str) -> Source:
    source = Source()
    numbers: dict[str, int] = {}
    for number, line in enumerate(paced_lines(text.removeprefix("\ufeff"))):
        code = line.partition("#")[0]
        words = _words(code.replace("\t", " "), number)
        if not words or "strings:" in words[0].text.lower():
            continue
        if not words[0].text.endswith(":") and source.statements:
            _check_mnemonic(words)
            if "0x" in code or "0X" in code:
                _rewrite_hex(words)
            if '"' in code:
                words = _number_strings(_join_strings(words), numbers, source.strings)
            elif "(" in code:
                _rewrite_floats(words)
        source.statements.append(words)
    return source


def read_direct(text: str) -> Source:
    source = Source()
    lines = _lines(text)
    in_table = False
    for number, line in enumerate(lines):
        words = _words(line, number)
        if not words:
            raise InputError("direct mode allows no blank lines", number)
        if in_table:
            source.strings.append(_table_entry(line, words[0], len(source.strings)))
        elif len(words) == 1 and words[0].text.lower() == "strings:":
            in_table = True
        else:
            source.statements.append(words)
    if not in_table:
        raise InputError("in direct mode, a `strings:` line must follow the code", max(len(lines) - 1, 0))
    return source


def _lines(text: str) -> list[str]:
    lines = split_lines(text.removeprefix("\ufeff"))
    return lines if lines[-1] else lines[:-1]


def _words(line: str, number: int) -> list[Word]:
    words: list[Word] = []
    column = len(line) - len(line.lstrip())
    for text in line.strip().split(" "):
        if text:
            words.append(Word(text, number, column, len(text)))
        column += len(text) + 1
    return words


def _check_mnemonic(words: list[Word]) -> None:
    first = words[0]
    if first.text in FORMS:
        return
    if first.text.lower() not in FORMS:
        raise first.error(f"{first.quoted()} is not an instruction")
    if len(words) < 2 or words[1].text.upper() not in SIZES:
        raise first.error(f"write `{first.text.lower()}` in lower case")


def _rewrite_hex(words: list[Word]) -> None:
    for word in reversed(words):
        text = word.text
        if text in FORMS or text.upper() in SIZES:
            return
        if ("0x" in text or "0X" in text) and '"' not in text:
            word.text = _without_hex(word)


def _without_hex(word: Word) -> str:
    number = _HEX.fullmatch(word.text)
    if number is not None:
        digits = number.group(2)
        if len(digits if number.group(1) else digits.lstrip("0")) > 16:
            raise word.error(f"{word.quoted()} does not fit in 64 bits")
        return f"0x{int(digits, 16):016x}" if number.group(1) else str(int(digits, 16))
    offset = _HEX_OFFSET.fullmatch(word.text)
    if offset is not None:
        distance = int(offset.group(3), 16)
        if distance >> 31 or (distance == 0 and offset.group(2) == "-"):
            raise word.error("a hex offset runs from +0x0 to +0x7FFFFFFF, or from -0x1 to -0x7FFFFFFF")
        return f"{offset.group(1)}{offset.group(2)}{distance}"
    if word.text.lower().startswith(("0x", "mem:")):
        raise word.error(f"{word.quoted()} is not a hex number")
    return word.text


def _join_strings(words: list[Word]) -> list[Word]:
    joined: list[Word] = []
    parts: list[str] = []
    is_open = False
    for word in words:
        if not is_open:
            joined.append(word)
        parts.append(word.text)
        joined[-1].length = word.column + word.length - joined[-1].column
        is_open ^= word.text.count('"') % 2 == 1
        if not is_open:
            joined[-1].text = " ".join(parts)
            parts = []
    if is_open:
        raise joined[-1].error('this string is not closed; inside one, write `#` as \\u0023 and `"` as \\u0022')
    return joined


def _number_strings(words: list[Word], numbers: dict[str, int], strings: list[bytes]) -> list[Word]:
    for word in words:
        spelling = word.text
        if not spelling.startswith('"') or not spelling.endswith('"'):
            continue
        if spelling not in numbers:
            numbers[spelling] = len(strings)
            strings.append(_unescape(spelling[1:-1], word))
        word.text = f"str:{numbers[spelling]}"
        mnemonic = words[0].text.lower()
        if mnemonic != "hwcall" and (not FORMS[mnemonic].sized or _size_word(words) not in ("", "QWORD")):
            raise word.error("a string can only be the operand of `hwcall` or of an instruction of size QWORD")
    if words[0].text != "hwcall" and not _size_word(words):
        _insert_size(words, "QWORD")
    return words


def _rewrite_floats(words: list[Word]) -> None:
    literals = [word for word in words if word.text.lower().startswith(("single(", "double("))]
    for word in literals:
        literal = _FLOAT.fullmatch(word.text)
        if literal is None:
            raise word.error("a floating literal holds digits alone, or one digit, a point and digits")
        size = "DWORD" if literal.group(1).lower() == "single" else "QWORD"
        if len(literals) == 1 and not _size_word(words):
            _insert_size(words, size)
        if _size_word(words) != size:
            raise word.error(f"{word.quoted()} needs the size {size}")
        packed = _single(literal.group(2)) if size == "DWORD" else struct.pack("<d", float(literal.group(2)))
        word.text = str(int.from_bytes(packed, "little"))


def _single(digits: str) -> bytes:
    from decimal import Decimal

    value = float(digits)
    # Rounding twice goes wrong on ties, unless an inexact double is first made odd.
    if Decimal(value) != Decimal(digits) and struct.pack("<d", value)[0] % 2 == 0:
        value = math.nextafter(value, math.inf if Decimal(digits) > Decimal(value) else 0.0)
    try:
        return struct.pack("<f", value)
    except OverflowError:
        return struct.pack("<f", math.inf)


def _size_word(words: list[Word]) -> str:
    return words[1].text.upper() if len(words) > 1 and words[1].text.upper() in SIZES else ""


def _insert_size(words: list[Word], size: str) -> None:
    words.insert(1, Word(size, words[0].line, words[0].column, words[0].length))


def _table_entry(line: str, first: Word, expected: int) -> bytes:
    entry = _TABLE_ENTRY.fullmatch(line.strip())
    if entry is None or int(entry.group(1)) != expected:
        raise first.error(f'expected the next string, as `{expected}: "text"`')
    return _unescape(entry.group(2), first)


def _unescape(content: str, word: Word) -> bytes:
    return _SPECIAL.sub(lambda special: _character(special.group(), word), content).encode()


def _character(special: str, word: Word) -> str:
    code = int(special[2:], 16) if len(special) > 2 else ord(special[-1])
    if code > 0x10FFFF or 0xD800 <= code <= 0xDFFF:
        raise word.error(f"U+{code:04X} is not a Unicode character")
    if len(special) > 2:
        return chr(code)
    if special[1:] in _ESCAPES:
        return _ESCAPES[special[1:]]
    if len(special) == 1 or special == "\\\\":
        raise word.error(f"in a string, write `{special[0]}` as \\u{code:04X}")
    raise word.error(f"`{special}` is not an escape sequence")
