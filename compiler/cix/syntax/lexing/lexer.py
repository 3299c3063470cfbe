"""From text to tokens. It never fails: what it cannot read becomes an INVALID token.

The loops compare character codes, which mypyc compiles to plain loads: four times as fast as a regular expression.
Most tokens lie in functions' bodies, and most bodies are never looked at twice; so `skim` steps over them.
"""

from __future__ import annotations

import re
from typing import Final

from cix.source.interrupts import allow_interrupts
from cix.syntax.lexing.tokens import (
    CHARACTER,
    DIRECTIVE,
    DIRECTIVE_END,
    INTRINSIC,
    INVALID,
    KEYWORD,
    KEYWORDS,
    MID_LINE,
    NAME,
    NUMBER,
    PATH,
    PUNCTUATION,
    STRING,
    SkippedBody,
    Token,
)

_TAB: Final = 9
_LF: Final = 10
_CR: Final = 13
_SPACE: Final = 32
_DOUBLE_QUOTE: Final = 34
_HASH: Final = 35
_QUOTE: Final = 39
_STAR: Final = 42
_PLUS: Final = 43
_MINUS: Final = 45
_DOT: Final = 46
_SLASH: Final = 47
_AT: Final = 64
_BACKSLASH: Final = 92
_OPEN_BRACE: Final = 123
_CLOSE_BRACE: Final = 125
# Some editors send it as part of the text.
_BYTE_ORDER_MARK: Final = 0xFEFF
# In characters.
_PAUSE_DISTANCE: Final = 10_000

# Operators by their first character, longest first.
_OPERATORS: Final[dict[int, list[str]]] = {
    ord(group[0]): group.split()
    for group in [
        *"()[]{};,:?.~",
        "++ += +",
        "-- -= -> -",
        "*= *",
        "/= /",
        "%= %",
        "^= ^",
        "!= !",
        "== =",
        "&&= && &= &",
        "||= || |= |",
        "<<= << <= <",
        ">>= >> >= >",
    ]
}
_OPERATORS_BY_CODE: Final = [_OPERATORS.get(code, []) for code in range(128)]
_KEYWORDS: Final = {keyword: keyword for keyword in KEYWORDS}
_DIRECTIVE: Final = re.compile(r"#[ \t]*([A-Za-z_0-9]*)")
_BEFORE_DIRECTIVE: Final = re.compile(r"[ \t]*#")
_CONTINUATION: Final = re.compile(r"\\(?:\r\n?|\n)")
_PATH: Final = re.compile(r"""[ \t]*("[^"\r\n]*"|<[^>\r\n]*>)""")
_CURLY_QUOTED: Final = re.compile('[“”][^“”"\r\n]*[“”"]|[‘’][^‘’\r\n]{1,4}[‘’]')


def lex(text: str) -> list[Token]:
    return _lex([], text, 0, len(text), False)


def skim(text: str) -> list[Token]:
    """Lexes a text, but makes one `SkippedBody` of each block that is laid out as a function's body.

    What it hides has braces that match, and no directive and no token in the first column.
    """
    return _lex([], text, 0, len(text), True)


def fill_in(text: str, skimmed: list[Token]) -> list[Token]:
    """Lexes the skipped bodies, and gives their tokens in place among the skimmed ones."""
    tokens: list[Token] = []
    for index, token in enumerate(skimmed):
        tokens.append(token)
        if isinstance(token, SkippedBody):
            lex_between(tokens, text, token.end, skimmed[index + 1].start)
    return tokens


def lex_between(tokens: list[Token], text: str, start: int, end: int) -> None:
    """Appends the tokens that start from the end of one token up to an offset."""
    _lex(tokens, text, start, end, False)


def _lex(tokens: list[Token], text: str, position: int, length: int, skims: bool) -> list[Token]:
    line_start = -1 if position else 0  # Negative once the line has had a token.
    in_directive = False
    next_pause = position + _PAUSE_DISTANCE
    # A search for a body's end that fails is not begun again in the text that it covered.
    searched = 0 if skims else length
    while position < length:
        code = ord(text[position])
        if code == _SPACE or code == _BYTE_ORDER_MARK:
            position += 1
            continue
        if _TAB <= code <= _CR:
            if code == _LF or code == _CR:
                if in_directive:
                    tokens.append(Token(DIRECTIVE_END, "", position, position))
                    in_directive = False
                line_start = position + 1
                if position > next_pause:
                    next_pause = position + _PAUSE_DISTANCE
                    allow_interrupts()
            position += 1
            continue
        if code == _SLASH:
            end = comment_end(text, position)
            if end > position:
                position = end
                continue
        if code == _BACKSLASH:
            end = _continuation_end(text, position)
            if end > position and (in_directive or not _splits_token(text, tokens, position, end)):
                # Only a directive has an end of line to be kept from.
                position = end if in_directive else position + 1
                continue

        indent = position - line_start if line_start >= 0 else MID_LINE
        line_start = -1
        if starts_name(code):
            token = _word(text, position, indent)
        elif code == _HASH and indent != MID_LINE:
            token = _directive(text, position, indent)
            in_directive = True
            path = _PATH.match(text, token.end) if token.text == "#include" else None
            if path is not None:
                tokens.append(token)
                token = Token(PATH, path.group(1), path.start(1), path.end(1))
        elif code == _HASH and in_directive:
            sign = "##" if text.startswith("##", position) else "#"
            token = Token(PUNCTUATION, sign, position, position + len(sign))
        elif code == _OPEN_BRACE and position >= searched and tokens and tokens[-1].text == ")" and not in_directive:
            searched, is_body = _body_end(text, position)
            if is_body:
                tokens.append(SkippedBody(PUNCTUATION, "{", position, position + 1, indent))
                token = Token(PUNCTUATION, "}", searched, searched + 1, 0)
            else:
                token = Token(PUNCTUATION, "{", position, position + 1, indent)
        else:
            token = _symbol_or_literal(text, position, indent)
        tokens.append(token)
        position = token.end
    if in_directive:
        tokens.append(Token(DIRECTIVE_END, "", length, length))
    return tokens


def comment_end(text: str, start: int) -> int:
    """The end of the comment at the `/` at `start`; or `start`, if there is none or it is never closed."""
    length = len(text)
    second = ord(text[start + 1]) if start + 1 < length else 0
    if second == _STAR:
        close = text.find("*/", start + 2)
        return close + 2 if close >= 0 else start
    if second != _SLASH:
        return start
    end = start + 2
    while end < length:
        code = ord(text[end])
        if code == _LF or code == _CR:
            break
        end += 1
    return end


def _continuation_end(text: str, backslash: int) -> int:
    """Gives the start of the next line, if the backslash ends its own; or else where the backslash stands."""
    if text.startswith("\r\n", backslash + 1):
        return backslash + 3
    return backslash + 2 if text.startswith(("\n", "\r"), backslash + 1) else backslash


def _splits_token(text: str, tokens: list[Token], backslash: int, next_line: int) -> bool:
    """Says whether C would read one token across a continued line, where Cix would read two."""
    is_touching = len(tokens) > 0 and tokens[-1].end == backslash and tokens[-1].kind != DIRECTIVE_END
    return is_touching and would_merge(tokens[-1].text, text[next_line : next_line + 1])


def would_merge(last: str, following: str) -> bool:
    """Says whether a token would be read as a longer one, or as a comment, with this text right after it."""
    joined = last + following[:1]
    if not last or joined == "//" or joined == "/*":
        return last != ""
    first = _word(joined, 0, MID_LINE) if starts_name(ord(joined[0])) else _symbol_or_literal(joined, 0, MID_LINE)
    return first.end > len(last)


def is_name(text: str) -> bool:
    return text.isascii() and text.isidentifier() and text not in KEYWORDS


def _body_end(text: str, brace: int) -> tuple[int, bool]:
    """Where the search for the brace's partner stops, and whether it is there and stands in the first column."""
    length = len(text)
    position = brace + 1
    depth = 1
    line_start = 0
    while position < length:
        code = ord(text[position])
        if code <= _SPACE and (code == _SPACE or _TAB <= code <= _CR):
            if code == _LF or code == _CR:
                line_start = position + 1
        elif code == _SLASH and (end := comment_end(text, position)) > position:
            position = end - 1
        elif code == _CLOSE_BRACE and depth == 1:
            return position, position == line_start
        elif position == line_start or code == _HASH or code == _BACKSLASH or code > 127:
            break
        elif code == _OPEN_BRACE:
            depth += 1
        elif code == _CLOSE_BRACE:
            depth -= 1
        elif code == _DOUBLE_QUOTE or code == _QUOTE:
            position = _quoted(text, position, MID_LINE).end - 1
        elif code == _SLASH and text.startswith("/*", position):
            break
        position += 1
    return position, False


def starts_name(code: int) -> bool:
    return 97 <= code <= 122 or 65 <= code <= 90 or code == 95


def _is_digit(code: int) -> bool:
    return 48 <= code <= 57


def name_end(text: str, end: int) -> int:
    length = len(text)
    while end < length:
        code = ord(text[end])
        if not (starts_name(code) or _is_digit(code)):
            break
        end += 1
    return end


def _word(text: str, start: int, indent: int) -> Token:
    end = name_end(text, start + 1)
    if end < len(text) and ord(text[end]) > 127 and _is_foreign_letter(text[end]):
        return _foreign_word(text, start, indent)
    word = text[start:end]
    keyword = _KEYWORDS.get(word)
    if keyword is not None:
        return Token(KEYWORD, keyword, start, end, indent)
    return Token(NAME, word, start, end, indent)


def _is_foreign_letter(character: str) -> bool:
    return character.isalpha() or character == "\ufffd" or 0xD800 <= ord(character) <= 0xDFFF


def _foreign_word(text: str, start: int, indent: int) -> Token:
    end = name_end(text, start)
    while end < len(text) and _is_foreign_letter(text[end]):
        end = name_end(text, end + 1)
    return Token(INVALID, text[start:end], start, end, indent)


def _directive(text: str, start: int, indent: int) -> Token:
    match = _DIRECTIVE.match(text, start)
    assert match is not None
    return Token(DIRECTIVE, "#" + match.group(1).lower(), start, match.end(), indent)


def _symbol_or_literal(text: str, start: int, indent: int) -> Token:
    code = ord(text[start])
    following = ord(text[start + 1]) if start + 1 < len(text) else 0
    if _is_digit(code) or (code == _DOT and _is_digit(following)):
        end = _number_end(text, start)
        return Token(NUMBER, text[start:end], start, end, indent)
    if code == _SLASH and following == _STAR:
        return Token(INVALID, "/*", start, len(text), indent)
    if code < 128:
        for operator in _OPERATORS_BY_CODE[code]:
            size = len(operator)
            if size == 1 or (ord(operator[1]) == following and (size == 2 or text.startswith(operator, start))):
                return Token(PUNCTUATION, operator, start, start + size, indent)
    if code == _DOUBLE_QUOTE or code == _QUOTE:
        return _quoted(text, start, indent)
    if code == _AT and starts_name(following):
        end = name_end(text, start + 1)
        return Token(INTRINSIC, text[start:end], start, end, indent)
    if _is_foreign_letter(text[start]):
        return _foreign_word(text, start, indent)
    curly = _CURLY_QUOTED.match(text, start)
    end = start + 1 if curly is None else curly.end()
    return Token(INVALID, text[start:end], start, end, indent)


def _number_end(text: str, start: int) -> int:
    """Finds where a number ends.

    Takes all that looks like part of the number, so that `12ab` is one bad literal and not two tokens.
    """
    end = name_end(text, start)
    while end < len(text):
        code = ord(text[end])
        is_exponent_sign = (
            (code == _PLUS or code == _MINUS) and text[end - 1] in "eE" and not text.startswith(("0x", "0X"), start)
        )
        if code != _DOT and not is_exponent_sign:
            break
        end = name_end(text, end + 1)
    return end


def _quoted(text: str, start: int, indent: int) -> Token:
    """Lexes a string or a character. One that is left open is INVALID, and ends with its line.

    A string goes on after a `\\` at the end of a line, unless a directive follows. Its text is without the break.
    """
    quote = ord(text[start])
    end = start + 1
    kind = INVALID
    is_escaped = is_continued = False
    while end < len(text):
        code = ord(text[end])
        if code == _LF or code == _CR:
            if not is_escaped:
                break
            next_line = _continuation_end(text, end - 1)
            if quote == _QUOTE or _BEFORE_DIRECTIVE.match(text, next_line):
                end -= quote == _QUOTE  # The apostrophe of an `#error` leaves its line free to go on.
                break
            end, is_escaped, is_continued = next_line, False, True
            continue
        end += 1
        if code == quote and not is_escaped:
            kind = STRING if quote == _DOUBLE_QUOTE else CHARACTER
            break
        is_escaped = code == _BACKSLASH and not is_escaped
    return Token(kind, _CONTINUATION.sub("", text[start:end]) if is_continued else text[start:end], start, end, indent)
