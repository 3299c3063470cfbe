"""Statements as matching brackets alone finds them, with their documentation. No grammar is needed."""

from __future__ import annotations

from typing import Final

from cix.formats.views.outline import Entry
from cix.formats.views.tokens import joined
from cix.source.limits import MAX_NESTING
from cix.syntax.lexing.chunks import Chunk
from cix.syntax.lexing.comments import documentation
from cix.syntax.lexing.tokens import NAME, PUNCTUATION, TAG_WORDS, Token, starts_declaration

_IN_PARAMETERS: Final = frozenset(["*", ",", "<", ">", ">>"])


def statement_outline(chunk: Chunk, tokens: list[Token]) -> list[Entry]:
    return _Matcher(chunk, tokens).statements(0)


class _Matcher:
    def __init__(self, chunk: Chunk, tokens: list[Token]) -> None:
        self._chunk: Final = chunk
        self._tokens: Final = tokens
        self._index = 0

    def statements(self, depth: int) -> list[Entry]:
        found: list[Entry] = []
        while self._index < len(self._tokens) and not (depth and self._next() == "}"):
            found.append(self._statement(depth))
        return found

    def _next(self) -> str:
        return self._tokens[self._index].text if self._index < len(self._tokens) else ""

    def _statement(self, depth: int) -> Entry:
        """Reads one statement, by matching brackets.

        It ends at a `;` or a block outside all its brackets, unless an `else` or a `do`'s `while` follows.
        """
        own: list[Token] = []
        inner: list[Entry] = []
        header_end = -1
        brackets = open_dos = open_choices = 0
        is_value = False
        while self._index < len(self._tokens) and not (own and depth and brackets == 0 and self._next() == "}"):
            token = self._tokens[self._index]
            text = token.text
            self._index += 1
            ends = False
            if text == "{" and depth < MAX_NESTING and (not is_value or self._bar() >= 0):
                header_end = own[-1].end if own and not inner else header_end
                inner.append(self._braces(token, depth + 1))
                token = Token(PUNCTUATION, "{...}", token.start, inner[-1].end)
                ends = not is_value and not (_heads_type(own) and self._has_declarator())
            elif text in ("(", "[", "{"):
                brackets += 1
            elif text in (")", "]", "}"):
                brackets = max(0, brackets - 1)
                ends = text == "}" and _is_enum(own) and not self._has_declarator()
            elif brackets == 0:
                open_dos += 1 if text == "do" else 0
                open_choices += 1 if text == "?" else -1 if text == ":" else 0
                ends = text == ";" or open_choices < 0
            own.append(token)
            # What stands before a brace tells a block from a list or a function literal.
            is_value = (brackets > 0 or text not in (")", ";", "else", "do")) and not ends and not _heads_type(own)
            if ends and brackets == 0:
                if open_dos and self._next() == "while":
                    open_dos -= 1
                elif self._next() != "else" and not (
                    self._next() == ";" and own[0].text in TAG_WORDS and text in ("{", "}")
                ):
                    break
        start, end = own[0].start, own[-1].end
        comments = documentation(self._chunk, start, end if header_end < 0 else header_end)
        notes = [Entry(f"documentation: {line}".rstrip(), start, end) for line in comments.split("\n") if comments]
        return Entry(joined(own), start, end, notes + inner)

    def _has_declarator(self) -> bool:
        """Whether the braces of a type are followed by a name that it declares."""
        following = [token.text for token in self._tokens[self._index : self._index + 2]]
        return following[:1] == ["*"] or (
            following[-1:] in ([";"], [","], ["="], ["["]) and following[0].isidentifier()
        )

    def _braces(self, opening: Token, depth: int) -> Entry:
        title, bar = "block", self._bar()
        if bar >= 0:
            title = f"function literal ({joined(self._tokens[self._index : bar])})"
            self._index = bar + 1
        statements = self.statements(depth)
        self._index = min(self._index + 1, len(self._tokens))
        return Entry(title, opening.start, self._tokens[self._index - 1].end, statements)

    def _bar(self) -> int:
        """After a `{`, the index of the `|` that ends a function literal's parameters; -1 if it opens none."""
        tokens, first = self._tokens, self._index
        index = first
        while index < len(tokens) and (_is_word(tokens[index]) or tokens[index].text in _IN_PARAMETERS):
            index += 1
        if index == len(tokens) or tokens[index].text != "|":
            return -1
        # `{a | b}` and `{a, b | c}` are lists.
        return index if index == first or (index - first > 1 and tokens[index - 2].text != ",") else -1


def _is_word(token: Token) -> bool:
    return token.kind == NAME or starts_declaration(token)


def _heads_type(tokens: list[Token]) -> bool:
    """Whether the tokens end in what stands before the members of a struct or a union."""
    words = [token.text for token in tokens[-2:]]
    return words[-1:] in (["struct"], ["union"]) or (words[:1] in (["struct"], ["union"]) and tokens[-1].kind == NAME)


def _is_enum(tokens: list[Token]) -> bool:
    return len(tokens) > 1 and tokens[0].text == "enum" and (tokens[1].kind == NAME or tokens[1].text == "{")
