"""Atoms and bracketed forms, and their text. Nothing here recurses, since a run of operators nests to any depth."""

from __future__ import annotations

import re
from typing import Final

from cix.formats.cursor import Malformed
from cix.source.lines import excerpt

ANY_COUNT: Final = 1 << 60

# The empty statement comes before the comment that its `;` would start.
_PIECE: Final = re.compile(r'\(;\)|;[^\r\n]*|[()"]|[^ \t\r\n\f();"]+')
_STRING_PART: Final = re.compile(r'[^"\\\r\n]+|\\x[0-9a-fA-F]{2}|\\[nrt"\\0]')
_ESCAPES: Final = {"\\n": 10, "\\r": 13, "\\t": 9, '\\"': 34, "\\\\": 92}
_SPELLINGS: Final = {byte: escape for escape, byte in _ESCAPES.items()}


class Form:
    """`(head:width operands...)`. An atom has only a head, and a quoted one has its `content` too."""

    def __init__(self, head: str, operands: list[Form] | None = None, width: str = "", start: int = 0) -> None:
        self.head = head
        self.width = width
        self.is_atom: Final = operands is None
        self.operands: Final[list[Form]] = [] if operands is None else operands
        self.content: bytes | None = None
        self.start: Final = start
        self.end = start + len(head)

    def is_a(self, head: str) -> bool:
        return self.head == head and not self.is_atom

    def take(self, least: int, most: int) -> list[Form]:
        """The operands, if there are that many."""
        if not least <= len(self.operands) <= most:
            count = str(least) if least == most else f"at least {least}" if most == ANY_COUNT else f"{least} or {most}"
            noun = "operand" if count.endswith(" 1") or count == "1" else "operands"
            raise self.mistake(f"{self.shown()} takes {count} {noun}, but has {len(self.operands)}")
        return self.operands

    def atom(self, head: str) -> Form:
        """A new atom, at this form's place in the text."""
        return self._placed(Form(head, None, "", self.start))

    def built(self, head: str, operands: list[Form], width: str = "") -> Form:
        """A new form, at this form's place in the text."""
        return self._placed(Form(head, operands, width, self.start))

    def _placed(self, form: Form) -> Form:
        form.end = self.end
        return form

    def shown(self) -> str:
        return f"`{excerpt(self.head[:40])}`" if self.is_atom else f"`({excerpt(self.head[:40])} ...)`"

    def mistake(self, message: str) -> Malformed:
        return Malformed(message, self.start, self.end)

    def expected(self, wanted: str) -> Malformed:
        return self.mistake(f"expected {wanted}, found {self.shown()}")


class Trap(Form):
    """An expression that ends the run with an error. It has no text: only a translation makes one."""

    def __init__(self, cause: str, source: Form) -> None:
        super().__init__("trap", [], "", source.start)
        self.end = source.end
        self.cause: Final = cause


def post_order(root: Form) -> list[Form]:
    """Every form and atom within the root, each after its operands."""
    forms: list[Form] = []
    waiting = [root]
    while waiting:
        forms.append(waiting.pop())
        waiting += forms[-1].operands
    return forms[::-1]


def parse_forms(text: str) -> list[Form]:
    """Parses S-expressions. `text` has a lone surrogate for each byte that is not UTF-8. Raises `Malformed`."""
    open_forms = [Form("file", [])]
    match = _PIECE.search(text)
    while match is not None:
        piece, start, end = match.group(), match.start(), match.end()
        around = open_forms[-1]
        if piece == ")":
            if len(open_forms) == 1:
                raise Malformed("this `)` closes nothing", start, end)
            open_forms.pop().end = end
        elif piece == "(":
            open_forms.append(Form("", [], "", start))
            around.operands.append(open_forms[-1])
        elif piece == "(;)":
            around.operands.append(Form(";", [], "", start))
            around.operands[-1].end = end
        elif piece == '"':
            around.operands.append(_string(text, start))
            end = around.operands[-1].end
        elif piece[0] == ";":
            pass
        elif around.head or around.operands:
            around.operands.append(Form(piece, None, "", start))
        else:
            head, _, around.width = piece[1:].partition(":")
            around.head = (chr(ord(piece[0]) - 0xDC00) if 0xDC80 <= ord(piece[0]) <= 0xDCFF else piece[0]) + head
        match = _PIECE.search(text, end)
    if len(open_forms) > 1:
        start = open_forms[-1].start
        raise Malformed("the file ends before the `)` that closes this", start, start + 1)
    return open_forms[0].operands


def form_text(form: Form) -> str:
    pieces: list[str] = []
    waiting: list[Form | None] = [form]
    while waiting:
        next = waiting.pop()
        if next is None:
            pieces.append(")")
        elif next.is_atom:
            pieces.append(f" {next.head}")
        else:
            pieces.append(f" ({next.head}:{next.width}" if next.width else f" ({next.head}")
            waiting.append(None)
            waiting.extend(next.operands[::-1])
    return "".join(pieces)[1:]


def quote(content: bytes) -> str:
    letters = [_SPELLINGS.get(byte) or (chr(byte) if 32 <= byte < 127 else f"\\x{byte:02x}") for byte in content]
    return '"' + "".join(letters) + '"'


def _string(text: str, start: int) -> Form:
    content = bytearray()
    end = start + 1
    while not text.startswith('"', end):
        match = _STRING_PART.match(text, end)
        if match is None:
            if text.startswith("\\", end):
                raise Malformed("this is not an escape; a byte is written `\\xNN`", end, end + 2)
            raise Malformed("this string is not closed on its line", start, end)
        part, end = match.group(), match.end()
        if part[0] != "\\":
            content.extend(part.encode("utf-8", "surrogateescape"))
        else:
            content.append(_ESCAPES.get(part) or int(part[2:] or "0", 16))
    form = Form(text[start : end + 1], None, "", start)
    form.content = bytes(content)
    return form
