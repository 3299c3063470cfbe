"""What a file's tokens say in all its branches at once: what may be declared where, and under which conditions."""

from __future__ import annotations

from typing import Final

from cix.syntax.lexing.brackets import bracket_change
from cix.syntax.lexing.chunks import Chunk, directive_end
from cix.syntax.lexing.tokens import DIRECTIVE, KEYWORD, NAME, PATH, Token
from cix.syntax.preprocessing.conditions import ALTERNATIVES, OPENING, TESTING, Condition
from cix.workspace.document import Document

_CHANGING_MACROS: Final = frozenset(["#define", "#undefine", "#undef"])
_BEFORE_USE: Final = frozenset(["", ";", "}", ")"])
# What a macro's use at the top level may declare.
ANY_NAME: Final = "*"


def words_of(tokens: list[Token]) -> set[str]:
    """Gives the names and the keywords, since a macro may redefine either."""
    return {token.text for token in tokens if token.kind <= KEYWORD}


def _operators(operands: list[Token]) -> set[str]:
    return {token.text for token in operands if token.text == "##"}


class Outline:
    """One chunk, read without the preprocessor or the parser. Its sets may hold too much, but never too little."""

    def __init__(self, chunk: Chunk) -> None:
        # The top-level names and the macros that it declares or removes.
        self.declared: Final[set[str]] = set()
        # The words in the bodies of each of its macros.
        self.macros: Final[dict[str, set[str]]] = {}
        # The tokens and the conditions outside functions' bodies: all that other chunks can depend on.
        self.interface: Final[list[Token]] = []
        self.interface_conditions: Final[list[Condition]] = []
        # By the offset of its directive.
        self.conditions: Final[dict[int, Condition]] = {}
        self._read(chunk)

    def _read(self, chunk: Chunk) -> None:
        tokens = chunk.known_tokens
        index = depth = 0
        is_in_body = is_in_initializer = False
        previous = ""
        while index < len(tokens):
            token = tokens[index]
            index += 1
            if token.kind == DIRECTIVE:
                end = directive_end(tokens, index)
                self._read_directive(chunk, token, tokens[index : end - 1], is_in_body)
                index = end
                continue
            if depth == 0:
                is_in_body = token.text == "{" and previous == ")"
                is_in_initializer = token.text == "=" or (is_in_initializer and token.text not in (",", ";"))
                is_type = index < len(tokens) and (tokens[index].kind == NAME or tokens[index].text == "*")
                if token.kind == NAME and not is_type and not is_in_initializer:
                    self.declared.add(token.text)
                if token.kind == NAME and previous in _BEFORE_USE and index < len(tokens) and tokens[index].text == "(":
                    self.declared.add(ANY_NAME)
            if not is_in_body:
                self.interface.append(token)
            depth = max(depth + bracket_change(token), 0)
            previous = token.text

    def _read_directive(self, chunk: Chunk, directive: Token, operands: list[Token], is_in_body: bool) -> None:
        if directive.text in TESTING:
            condition = self.conditions[directive.start] = Condition(chunk, directive, operands)
            if not is_in_body or not _CHANGING_MACROS.isdisjoint(chunk.directives):
                self.interface_conditions.append(condition)
        elif directive.text in _CHANGING_MACROS and operands:
            self.declared.add(operands[0].text)
            self.macros.setdefault(operands[0].text, set()).update(words_of(operands[1:]) | _operators(operands))
            self.interface.extend(operands)


class Survey:
    """The outlines of one file. It is brought up to date when it is asked for, so that an edit pays nothing."""

    def __init__(self, chunks: list[Chunk]) -> None:
        # The chunks that have directives, in order.
        self.directing: list[Chunk] = []
        # The name that each `#include` gives.
        self.includes: dict[Chunk, str] = {}
        # Each `#ifndef X` that starts with `#define X` and has no `#else`: a guard or a default, and so no choice.
        self.guards: set[Condition] = set()
        self.has_conditions = False
        # The document's own list: a copy would keep the tokens of edited chunks alive.
        self._chunks: Final = chunks
        self._changes = -1
        self._enclosing: dict[Chunk, list[Condition]] = {}
        self._outlines: Final[dict[Chunk, Outline]] = {}
        self._declarers: Final[dict[str, set[Chunk]]] = {}
        self._is_indexed = False

    def outline(self, chunk: Chunk) -> Outline:
        outline = self._outlines.get(chunk)
        if outline is None:
            outline = self._outlines[chunk] = Outline(chunk)
            for name in outline.declared:
                self._declarers.setdefault(name, set()).add(chunk)
        return outline

    def declarers(self) -> dict[str, set[Chunk]]:
        """Gives the chunks that may declare each name."""
        if not self._is_indexed:
            for chunk in self._chunks:
                self.outline(chunk)
            self._is_indexed = True
        return self._declarers

    def enclosing(self, chunk: Chunk) -> list[Condition]:
        """Lists the conditions that decide whether the start of a chunk is active, the outermost first."""
        return [condition for condition in self._enclosing.get(chunk, []) if condition not in self.guards]

    def refresh(self, changes: int) -> None:
        if changes == self._changes:
            return
        self._changes, self._is_indexed = changes, False
        for chunk in self._outlines.keys() - set(self._chunks):
            for name in self._outlines.pop(chunk).declared:
                self._declarers[name].remove(chunk)
                if not self._declarers[name]:
                    del self._declarers[name]
        self.directing = [chunk for chunk in self._chunks if chunk.directives]
        self.includes = {chunk: token.text[1:-1] for chunk in self.directing for token in _paths(chunk)}
        self._match_conditionals()
        self.has_conditions = sum([len(self.outline(chunk).conditions) for chunk in self.directing]) > len(self.guards)

    def _match_conditionals(self) -> None:
        self._enclosing, self.guards = {}, set()
        groups: list[list[Condition]] = []
        open_conditions: list[Condition] = []
        last: Condition | None = None
        for chunk in self._chunks:
            if open_conditions:
                self._enclosing[chunk] = open_conditions
            if not chunk.directives:
                continue
            tokens, conditions = chunk.tokens, self.outline(chunk).conditions
            for index, token in enumerate(tokens):
                if token.kind != DIRECTIVE:
                    continue
                if last is not None and token.text == "#define" and last.names == [tokens[index + 1].text]:
                    self.guards.add(last)
                last = conditions[token.start] if token.text == "#ifndef" else None
                if token.text in OPENING:
                    groups.append([conditions[token.start]])
                elif token.text in ALTERNATIVES and groups:
                    self.guards.discard(groups[-1][0])
                    groups[-1] += [conditions[token.start]] if token.text in TESTING else []
                elif token.text == "#endif" and groups:
                    groups.pop()
            open_conditions = [condition for group in groups for condition in group]


def survey_of(document: Document) -> Survey:
    survey = document.derived.get(Survey)
    if not isinstance(survey, Survey):
        survey = document.derived[Survey] = Survey(document.chunks)
    survey.refresh(document.changes)
    return survey


def _paths(chunk: Chunk) -> list[Token]:
    return [token for token in chunk.tokens if token.kind == PATH] if "#include" in chunk.directives else []
