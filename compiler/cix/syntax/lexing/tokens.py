"""Tokens. Keywords and punctuation are told apart by their text, which keeps the parser close to the grammar."""

from __future__ import annotations

from typing import Final

NAME: Final = 0
KEYWORD: Final = 1
PUNCTUATION: Final = 2
NUMBER: Final = 3
STRING: Final = 4
CHARACTER: Final = 5
INTRINSIC: Final = 6
# `#` and the word after it. The rest of its line follows, then a DIRECTIVE_END of no width.
DIRECTIVE: Final = 7
DIRECTIVE_END: Final = 8
PATH: Final = 9
# Text that no rule accepts. The parser explains it on meeting it, so that inactive code is never reported.
INVALID: Final = 10
# Stands for a macro whose definition has been reported.
POISON: Final = 11
END: Final = 12

PRIMITIVE_TYPES: Final = frozenset(
    ["byte", "sbyte", "char", "short", "ushort", "int", "uint", "long", "ulong", "float", "double", "void"]
)
MODIFIERS: Final = frozenset(["global", "static", "const", "extern"])
STATEMENT_KEYWORDS: Final = frozenset(
    ["if", "else", "while", "do", "for", "switch", "case", "default", "break", "continue", "return", "goto"]
)
KEYWORDS: Final = PRIMITIVE_TYPES | MODIFIERS | STATEMENT_KEYWORDS | frozenset(["struct", "sizeof", "true", "false"])
TAG_WORDS: Final = frozenset(["struct", "union", "enum"])
# These name types, unless the program gives them another meaning.
TYPE_WORDS: Final = frozenset(["bool", "unsigned", "signed"])
# Names that are words of the language only where nothing else could be meant.
SOFT_KEYWORDS: Final = TYPE_WORDS | frozenset(["union", "enum", "typedef", "inline"])
_IN_TYPES: Final = frozenset(["*", ",", "<", ">", ">>", "const", "struct"])

MID_LINE: Final = -1


class Token:
    def __init__(self, kind: int, text: str, start: int, end: int, indent: int = MID_LINE) -> None:
        self.kind: Final = kind
        self.text: Final = text
        self.start = start
        self.end = end
        # The column of a token that is the first on its line. Only recovery from mistakes depends on it.
        self.indent: Final = indent


class MovedToken(Token):
    """A token that a macro's use has put in its place."""

    def __init__(self, kind: int, text: str, start: int, end: int, indent: int) -> None:
        super().__init__(kind, text, start, end, indent)
        # Whether a space stands before it, which its span cannot tell.
        self.is_spaced = False
        # Whether it names a macro, but is never to be replaced.
        self.is_painted = False


class ExpandedToken(MovedToken):
    """Token `index` of a macro's body, or what the `#` or `##` there has made. Its span is that of the macro's use.

    `tick` says which definition of the macro: the one in force after that many changes to macros in the chunk.
    """

    def __init__(
        self, kind: int, text: str, start: int, end: int, macro: str, index: int, tick: int, indent: int = MID_LINE
    ) -> None:
        super().__init__(kind, text, start, end, indent)
        self.macro: Final = macro
        self.index: Final = index
        self.tick: Final = tick


class ArgumentToken(MovedToken):
    """One copy of a token of a macro's argument. Its span is that of the written token."""

    def __init__(self, written: Token, indent: int) -> None:
        super().__init__(written.kind, written.text, written.start, written.end, indent)
        self.written: Final = written


def as_written(token: Token) -> Token | None:
    """Gives the chunk's own token that this one is, or is a copy of. There is none for a token of a macro's body."""
    if isinstance(token, ArgumentToken):
        return token.written
    return None if isinstance(token, ExpandedToken) else token


class SkippedBody(Token):
    """A `{` that stands for all the tokens up to its `}`, which comes next. They are lexed when they are wanted."""


def starts_type(token: Token) -> bool:
    """Whether the token can only be the start of a type. A name may start one too."""
    return (token.kind == KEYWORD and token.text in PRIMITIVE_TYPES) or token.text == "@funcptr"


def is_in_type(token: Token) -> bool:
    """Whether the token can be part of a type, or of a list of parameters."""
    return token.kind == NAME or starts_type(token) or token.text in _IN_TYPES


def starts_declaration(token: Token) -> bool:
    return starts_type(token) or (token.kind == KEYWORD and (token.text in MODIFIERS or token.text == "struct"))
