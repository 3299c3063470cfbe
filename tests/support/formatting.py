"""Spoils the layout of Cix text, for the formatter to mend."""

from cix.syntax.lexing.lexer import lex
from cix.syntax.lexing.tokens import DIRECTIVE, DIRECTIVE_END


def spelling(text):
    """The apostrophe of an `#error` starts a token that takes in the blanks at the end of its line."""
    return [(token.kind, token.text.rstrip(" \t")) for token in lex(text)]


def pieces_of(text):
    """The tokens' texts, with each directive as one piece that has a line to itself. Comments are dropped."""
    pieces, directive = [], None
    for token in lex(text):
        if token.kind == DIRECTIVE:
            directive = token
        elif token.kind == DIRECTIVE_END:
            pieces.append(f"\n{text[directive.start : token.start]}\n")
            directive = None
        elif directive is None:
            pieces.append(token.text)
    return pieces


def squeezed(text):
    """The same tokens, on as few lines and with as few spaces as they allow."""
    result = previous = ""
    for piece in pieces_of(text):
        can_touch = spelling(previous + piece) == spelling(previous) + spelling(piece)
        result += piece if can_touch else " " + piece
        previous = piece
    return result
