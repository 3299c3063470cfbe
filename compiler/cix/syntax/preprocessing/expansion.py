"""What the preprocessor makes of a chunk."""

from __future__ import annotations

from typing import Final

from cix.source.problems import Problem
from cix.syntax.lexing.chunks import Chunk
from cix.syntax.lexing.tokens import ArgumentToken, ExpandedToken, Token
from cix.syntax.preprocessing.uses import NO_USES


class Conditional:
    """An open `#if`, in a list that runs outwards. It never changes, so chunks can share it."""

    def __init__(
        self,
        outer: Conditional | None,
        chunk: Chunk,
        directive: Token,
        depth: int,
        is_active: bool,
        is_decided: bool,
        has_else: bool,
    ) -> None:
        self.outer: Final = outer
        self.chunk: Final = chunk
        self.directive: Final = directive
        # How many of its chunk's brackets were open when the branch began.
        self.depth: Final = depth
        self.is_active: Final = is_active
        # Whether no later branch can be active.
        self.is_decided: Final = is_decided
        self.has_else: Final = has_else


class Expansion:
    def __init__(self, substituted: list[Token] | None, conditional: Conditional | None) -> None:
        # None if the preprocessor leaves the chunk as it is written.
        self.substituted: Final = substituted
        # The conditionals that are open after the chunk, if it has directives.
        self.conditional = conditional
        self.problems: Final[list[Problem]] = []
        # Each name that stands for a macro or is tested as one, with the number of changes to macros before it.
        self.macro_names: Final[list[tuple[Token, int]]] = []
        # The names that were looked up inside macros' bodies.
        self.inner_names: Final[list[str]] = []
        self.uses = NO_USES
        self.inactive_spans: Final[list[tuple[int, int]]] = []
        # Whether each condition that was evaluated held, by the offset of its directive.
        self.outcomes: Final[dict[int, bool]] = {}
        self.include: Token | None = None

    def is_inactive(self, offset: int) -> bool:
        return any(start <= offset < end for start, end in self.inactive_spans)

    def tokens_of(self, chunk: Chunk) -> list[Token]:
        return chunk.tokens if self.substituted is None else self.substituted

    def parses_like(self, other: Expansion, chunk: Chunk) -> bool:
        """Says whether two expansions of a chunk have the same tokens, from the same places."""
        if self.substituted is None and other.substituted is None:
            return True
        own, others = self.tokens_of(chunk), other.tokens_of(chunk)
        if len(own) != len(others) or not self.uses.is_like(other.uses):
            return False
        for index, token in enumerate(own):
            if token is not others[index] and not _is_same_copy(token, others[index]):
                return False
        return True


def _is_same_copy(one: Token, other: Token) -> bool:
    if isinstance(one, ArgumentToken) and isinstance(other, ArgumentToken):
        return one.written is other.written
    if not isinstance(one, ExpandedToken) or not isinstance(other, ExpandedToken):
        return False
    has_same_source = one.macro == other.macro and one.index == other.index and one.tick == other.tick
    return has_same_source and one.text == other.text and one.start == other.start and one.end == other.end
