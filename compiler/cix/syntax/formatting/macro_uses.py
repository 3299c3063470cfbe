"""Macros' uses, for a formatter that expands nothing. One that it must not or cannot lay out is kept as one token."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable
from typing import Final

from cix.syntax.lexing.brackets import Brackets, bracket_change
from cix.syntax.lexing.chunks import Chunk
from cix.syntax.lexing.tokens import (
    DIRECTIVE,
    DIRECTIVE_END,
    INVALID,
    KEYWORD,
    MID_LINE,
    NAME,
    PUNCTUATION,
    STATEMENT_KEYWORDS,
    Token,
    is_in_type,
)
from cix.syntax.preprocessing.definitions import definitions_in
from cix.syntax.preprocessing.macros import Spellers

_BEFORE_STATEMENT: Final = frozenset(["", ";", "{", "}", ":", ")", "else", "do"])
# What the parser is given for a use that is not an operand or a type.
_HEADER: Final = ["void", "f", "(", ")"]
_LOOP_HEAD: Final = ["while", "(", "x", ")"]
_CASE: Final = ["case", "x", ":", ";"]
_DECLARATOR: Final = ["int", "x"]
_DECLARATION: Final = ["int", "x", ";"]


class KnownMacros:
    """The macros that some chunks define, in any branch."""

    def __init__(self, chunks: Iterable[Chunk]) -> None:
        macros = [macro for chunk in chunks if chunk.directives for macro in definitions_in(chunk)]
        spellers = Spellers()
        for macro in macros:
            spellers.add(macro.name.text, macro.spelling())
        self.names: Final = {macro.name.text for macro in macros}
        # Those that may make a string of an argument, whose spacing is then part of the program.
        self.quoting: Final = (
            spellers.spellings(["#"]) if any("#" in each.spelling() for each in macros) else set[str]()
        )


def with_whole_uses(text: str, tokens: list[Token], macros: KnownMacros, takes_all: bool) -> list[Token]:
    """Makes one token of each use that may quote its arguments; or, if it `takes_all`, of every use."""
    if not macros.names and not any(token.kind == NAME and token.text.isupper() for token in tokens):
        return tokens
    closers = dict(Brackets(tokens).pairs)
    # A macro may be handed one that quotes, and call it with its other arguments.
    handed = [index for index, token in enumerate(tokens[:-1]) if token.text in macros.quoting]
    handed = [index for index in handed if tokens[index + 1].text != "("]
    merged: list[Token] = []
    is_in_directive = False
    index = 0
    while index < len(tokens):
        token = tokens[index]
        is_in_directive = token.kind == DIRECTIVE or (is_in_directive and token.kind != DIRECTIVE_END)
        last = closers.get(index + 1, -1) if token.kind == NAME and not is_in_directive else -1
        if last >= 0 and tokens[last].text == ")":
            if token.text in macros.names:
                is_handed_one = bisect_left(handed, index) < bisect_left(handed, last)
                is_kept = takes_all or is_handed_one or token.text in macros.quoting
            else:
                # A name in capitals may be a macro of a file that includes this one.
                is_kept = token.text.isupper() and len(token.text) > 1 and not _is_header(tokens, index, last)
            if is_kept:
                kind = INVALID if any(each.kind == DIRECTIVE for each in tokens[index:last]) else NAME
                token = Token(kind, text[token.start : tokens[last].end], token.start, tokens[last].end, token.indent)
                index = last
        merged.append(token)
        index += 1
    return merged


def _is_header(tokens: list[Token], name: int, last: int) -> bool:
    """Says whether a name and its parentheses stand between a type and a body."""
    return name > 0 and is_in_type(tokens[name - 1]) and last + 1 < len(tokens) and tokens[last + 1].text == "{"


def with_stand_ins(tokens: list[Token]) -> list[Token]:
    """Replaces each whole use that starts a statement or an item by tokens that parse as its neighbours suggest."""
    result: list[Token] = []
    # For each open bracket, whether statements or members stand in it.
    holds_statements: list[bool] = []
    previous, keyword, margin = "", "", 0
    for index, token in enumerate(tokens):
        margin = margin if token.indent == MID_LINE else token.indent
        is_at_start = previous in _BEFORE_STATEMENT and (not holds_statements or holds_statements[-1])
        is_use = token.kind == NAME and token.text.endswith(")")
        texts = _stand_in(tokens[index + 1 : index + 3], margin, not holds_statements) if is_use and is_at_start else []
        if texts is _DECLARATION and previous == "{" and keyword == "switch":
            texts = _CASE
        result += _spread(texts, token) if texts else [token]
        change = bracket_change(token)
        if change > 0:
            is_enum = "enum" in [each.text for each in result[-3:]]
            is_list = (
                is_enum
                or previous == "="
                or (len(holds_statements) > 0 and not holds_statements[-1] and previous != ")")
            )
            holds_statements.append(token.text == "{" and not is_list)
        elif change < 0 and holds_statements:
            holds_statements.pop()
        previous = result[-1].text
        keyword = previous if previous in STATEMENT_KEYWORDS or previous == ";" else keyword
    return result


def _stand_in(following: list[Token], margin: int, is_top_level: bool) -> list[str]:
    if not following or following[0].text == "}":
        return _DECLARATION
    first = following[0]
    if first.text == ";":
        return _DECLARATOR
    if first.text == "{":
        return _HEADER if is_top_level else _LOOP_HEAD
    if first.kind == PUNCTUATION:
        return []
    if first.indent != MID_LINE:
        return _LOOP_HEAD if first.indent > margin and not is_top_level else _DECLARATION
    is_type = first.kind == NAME and following[-1].text in (";", "=", ",", "[")
    return [] if is_type or is_top_level else _LOOP_HEAD


def _spread(texts: list[str], use: Token) -> list[Token]:
    """Makes tokens that lie inside a use, and start and end where it does."""
    tokens: list[Token] = []
    for index, text in enumerate(texts):
        kind = PUNCTUATION if not text.isalpha() else NAME if len(text) == 1 else KEYWORD
        start = use.start if index == 0 else use.end - 1 if index == len(texts) - 1 else use.start + 1
        tokens.append(Token(kind, text, start, start + 1, MID_LINE if index else use.indent))
    return tokens
