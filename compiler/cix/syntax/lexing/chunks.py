"""Cutting a text into chunks: top-level items and directives, found by matching braces.

The chunk is the grain of every cache. It holds the comments above its item and the rest of the item's last line.
Boundaries depend on the text alone. The parser accepts several items in one chunk, so where the text is in
doubt it is always safe not to cut; what must not happen is that one missing `}` swallows the rest of the file.
"""

from __future__ import annotations

from typing import Final

from cix.source.lines import LineIndex, count_line_ends
from cix.source.steps import paced
from cix.syntax.lexing.lexer import fill_in, lex, skim
from cix.syntax.lexing.tokens import (
    DIRECTIVE,
    DIRECTIVE_END,
    KEYWORD,
    MID_LINE,
    MODIFIERS,
    NAME,
    NUMBER,
    PUNCTUATION,
    SOFT_KEYWORDS,
    STATEMENT_KEYWORDS,
    TAG_WORDS,
    SkippedBody,
    Token,
    is_in_type,
    starts_declaration,
)
from cix.syntax.lexing.trailing import whole_comment_end
from cix.syntax.lexing.vocabulary import Vocabulary
from cix.syntax.primitives import PRIMITIVE_WORDS

_ANY_INDENT: Final = 1 << 30


class Chunk:
    def __init__(self, text: str, tokens: list[Token], starts_line: bool, is_anchor: bool) -> None:
        self.text: Final = text
        # Offsets are relative to the chunk. While it is skimmed, they end in a `SkippedBody` and its `}`.
        self.known_tokens = tokens
        self.is_skimmed = False
        self.starts_line: Final = starts_line
        self.line_ends: Final = count_line_ends(text)
        self.directives: Final = [token.text for token in tokens if token.kind == DIRECTIVE] if "#" in text else []
        # Whether cutting the text afresh from here gives the same chunks, whatever came before.
        self.is_anchor = is_anchor
        # Where the chunk stands. Only its document, or the copy that it was made for, writes these.
        self.stored_line = 0
        self.is_shifted = False
        self.column = 0
        self._lines: LineIndex | None = None

    @property
    def tokens(self) -> list[Token]:
        """All the chunk's tokens, a skimmed body's too. From now on they are always the same objects."""
        self.keep_tokens()
        return self.known_tokens

    def passing_tokens(self) -> list[Token]:
        """Gives all the tokens without keeping a skimmed body's, for a walk over a whole file."""
        return fill_in(self.text, self.known_tokens) if self.is_skimmed else self.known_tokens

    def keep_tokens(self) -> None:
        if self.is_skimmed:
            tokens = self.passing_tokens()
            if self.is_skimmed:  # Others may have kept theirs during a pause.
                self.known_tokens, self.is_skimmed = tokens, False

    def may_mention(self, vocabulary: Vocabulary) -> bool:
        """Says whether one of the names may be among the chunk's tokens. A no is certain."""
        if not vocabulary.occurs_in(self.text, 0):
            return False
        for token in self.known_tokens:
            if token.kind <= KEYWORD and token.text in vocabulary.names:
                return True
        return self.is_skimmed and vocabulary.occurs_in(self.text, self.known_tokens[-2].end)

    def lines(self) -> LineIndex:
        lines = self._lines
        if lines is None:
            lines = self._lines = LineIndex(self.text)
        return lines


class _CannotSkim(Exception):
    """Skimming failed.

    What a skipped body hides could start a chunk, if the item around it does not stand in the first column.
    """


def split(text: str) -> list[Chunk]:
    """Lexes a text and cuts it into chunks: always at least one, and their texts add up to `text`."""
    try:
        return cut(text, skim(text))
    except _CannotSkim:
        return cut(text, lex(text))


def cut(text: str, tokens: list[Token]) -> list[Chunk]:
    """Cuts a lexed text into chunks. Whether the tokens are skimmed changes nothing but the cost."""
    chunks: list[Chunk] = []
    first = start = 0
    is_anchor = True
    for end, next_is_anchor in paced(_boundaries(tokens)):
        stop = _text_boundary(text, tokens, end)
        own = tokens[first:end]
        starts_line = own[0].indent != MID_LINE
        skipped = 0
        for token in own:
            token.start -= start
            token.end -= start
            skipped += isinstance(token, SkippedBody)
        chunk = Chunk(text[start:stop], own, starts_line, is_anchor and starts_line)
        chunk.is_skimmed = skipped > 0
        if skipped and (skipped > 1 or chunk.directives or not isinstance(own[-2], SkippedBody)):
            chunk.keep_tokens()
        chunks.append(chunk)
        first, start, is_anchor = end, stop, next_is_anchor
    return chunks or [Chunk(text, [], True, True)]


def directive_end(tokens: list[Token], index: int) -> int:
    """The index after the directive that starts at `index`."""
    while tokens[index].kind != DIRECTIVE_END:
        index += 1
    return index + 1


def operands_end(text: str, tokens: list[Token], end: int) -> int:
    """The offset at which the directive that stops before index `end` is over, but for its trailing comment."""
    last, stop = tokens[end - 2].end, tokens[end - 1].end
    return stop if count_line_ends(text[last:stop]) else last


def _boundaries(tokens: list[Token]) -> list[tuple[int, bool]]:
    """The index after each chunk, and whether the next chunk was found without looking back from a later one."""
    boundaries: list[tuple[int, bool]] = []
    first = 0
    while first < len(tokens):
        end, is_open = _chunk_end(tokens, first, len(tokens), False)
        if is_open and _is_indented(tokens, first, end):
            # A brace is missing. The globals between here and the next function are not this one's locals.
            while (first := _chunk_end(tokens, first, end, True)[0]) < end:
                boundaries.append((first, False))
        boundaries.append((end, True))
        first = end
    return boundaries


def _chunk_end(tokens: list[Token], first: int, limit: int, trust_indentation: bool) -> tuple[int, bool]:
    """The index after the chunk that starts at `first`, and whether it leaves a brace open."""
    if tokens[first].kind == DIRECTIVE:
        return directive_end(tokens, first), False
    margin = _ANY_INDENT if tokens[first].indent == MID_LINE else tokens[first].indent
    depth = parentheses = conditionals = 0
    has_initializer = has_ended = is_in_type_definition = False
    index = first
    while index < limit:
        token = tokens[index]
        if trust_indentation and depth > 0 and MID_LINE < token.indent <= margin and _may_start_item(tokens, index):
            return index, True
        restart = first
        if token.kind == PUNCTUATION:
            text = token.text
            if text == "{":
                heads_type = _heads_type(tokens, first, index)
                is_in_type_definition = heads_type if depth == 0 else is_in_type_definition
                if not (heads_type and depth > 0 and is_in_type_definition):
                    restart = _header_start(tokens, first, index)
            elif text == "}" and depth > 0:
                depth -= 1
            if depth == 0:
                if text == "(" or text == ")":
                    parentheses += 1 if text == "(" else -1
                    if parentheses == 0 and conditionals == 0 and _is_row_of_uses(tokens, first, index + 1, limit):
                        return index + 1, False
                elif text == "=":
                    has_initializer = True
                elif text == ";" or (text == "}" and not has_initializer):
                    if (
                        conditionals == 0
                        and index + 1 < limit
                        and _follows_item(tokens, index + 1, margin, parentheses)
                    ):
                        return index + 1, False
                    has_ended = True
        elif token.kind == KEYWORD and token.text == "global":
            restart = _modifiers_start(tokens, first, index)
        elif token.kind == DIRECTIVE:
            if depth == 0 and token.text == "#include":
                return index, False
            if depth == 0 and not has_ended and token.text in ("#if", "#ifdef", "#ifndef"):
                conditionals += 1  # Each branch may end the item in its own way.
            elif depth == 0 and conditionals > 0 and token.text == "#endif":
                conditionals -= 1
            index = directive_end(tokens, index) - 1
        if restart > first and (MID_LINE < tokens[restart].indent <= margin if depth else has_initializer or has_ended):
            return restart, depth > 0
        if token.text == "{":
            if margin > 0 and isinstance(token, SkippedBody):
                raise _CannotSkim
            depth += 1
        index += 1
    return limit, depth > 0


def _follows_item(tokens: list[Token], index: int, margin: int, parentheses: int) -> bool:
    """Whether the token after a `;` or `}` starts something new. After a stray `}`, a body's statements go on."""
    token = tokens[index]
    is_lone_name = token.kind == NAME and index + 1 < len(tokens) and tokens[index + 1].text == ";"
    if is_lone_name and tokens[index - 1].text == "}":
        return False  # The name of `typedef struct {...} P;`.
    if token.indent == MID_LINE:
        return parentheses <= 0 and _may_start_item(tokens, index)
    return token.kind == DIRECTIVE or (token.indent <= margin and token.text != "}" and token.text != "else")


def _is_row_of_uses(tokens: list[Token], first: int, index: int, limit: int) -> bool:
    """Whether `NAME(...)` has a line to itself and the next starts alike, as macros that declare something do."""
    if index + 1 >= limit or tokens[first + 1].text != "(" or tokens[index + 1].text != "(":
        return False
    name, following = tokens[first], tokens[index]
    return name.kind == NAME and following.text == name.text and MID_LINE < following.indent <= name.indent


def _may_start_item(tokens: list[Token], index: int) -> bool:
    token = tokens[index]
    if token.kind == NAME and index + 1 < len(tokens):
        following = tokens[index + 1]
        is_c_word = token.text in SOFT_KEYWORDS and (following.kind == KEYWORD or following.text == "{")
        return following.kind == NAME or following.text == "*" or is_c_word
    return starts_declaration(token) or token.text == "#include"


def _is_indented(tokens: list[Token], first: int, end: int) -> bool:
    margin = tokens[first].indent
    for index in range(first, end):
        if MID_LINE < tokens[index].indent <= margin and tokens[index].text in STATEMENT_KEYWORDS:
            return False
    return True


def _heads_type(tokens: list[Token], first: int, brace: int) -> bool:
    """Whether `struct NAME`, or the like for a union or an enum, stands before the brace. The name may be missing."""
    index = brace - 2 if brace - 2 >= first and tokens[brace - 1].kind == NAME else brace - 1
    return index >= first and (tokens[index].text in TAG_WORDS or tokens[brace - 1].text in TAG_WORDS)


def _header_start(tokens: list[Token], first: int, brace: int) -> int:
    """Where the `struct NAME {` or `type NAME(...) {` that ends at `brace` starts; `first`, if it is neither."""
    index = brace - 1
    if index <= first + 1:
        return first
    if tokens[index].kind == NAME and tokens[index - 1].text in TAG_WORDS:
        return _modifiers_start(tokens, first, index - 1)
    if tokens[index].text != ")":
        return first
    index -= 1
    while index > first and (
        is_in_type(tokens[index]) or tokens[index].kind == NUMBER or tokens[index].text in ("[", "]")
    ):
        index -= 1
    if index < first + 2 or tokens[index].text != "(" or tokens[index - 1].kind != NAME:
        return first
    if brace - index == 3 and tokens[index + 1].kind == NAME:
        return first  # `ELSE IF (x) {`, spelled with macros.
    index -= 2
    open_lists = 0
    while index > first and is_in_type(tokens[index]):
        token = tokens[index]
        if token.text == "<" or token.text == ">" or token.text == ">>":
            open_lists += -1 if token.text == "<" else len(token.text)
        elif open_lists == 0 and token.text != "*" and token.text != "const":
            return _modifiers_start(tokens, first, index) if token.kind != PUNCTUATION else first
        index -= 1
    return first


def _modifiers_start(tokens: list[Token], first: int, index: int) -> int:
    while index > first:
        previous = tokens[index - 1]
        is_word = previous.kind == NAME or previous.text == "struct" or previous.text in PRIMITIVE_WORDS
        if previous.text not in MODIFIERS and not (is_word and tokens[index].indent == MID_LINE):
            break
        index -= 1
    return index


def _text_boundary(text: str, tokens: list[Token], end: int) -> int:
    """Where the chunk whose tokens stop before `end` stops: after its last line, unless it shares that line."""
    if end == len(tokens):
        return len(text)
    if tokens[end].indent == MID_LINE:
        return tokens[end].start
    position = operands_end(text, tokens, end) if tokens[end - 1].kind == DIRECTIVE_END else tokens[end - 1].end
    while text[position] not in "\r\n":
        position = whole_comment_end(text, position) if text[position] == "/" else position + 1
    return position + 2 if text.startswith("\r\n", position) else position + 1
