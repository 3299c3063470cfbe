"""A chunk's code as the parser can be given it: with one branch of each conditional at a time."""

from __future__ import annotations

from typing import Final

from cix.syntax.lexing.chunks import directive_end
from cix.syntax.lexing.tokens import DIRECTIVE, Token
from cix.syntax.preprocessing.conditions import ALTERNATIVES, OPENING

# Each costs a parse of the chunk.
_MOST_SELECTIONS: Final = 32


class _Branch:
    def __init__(self, outer: _Branch | None, alternatives: list[_Branch]) -> None:
        self.outer: Final = outer
        # All the branches of its conditional, itself among them.
        self.alternatives: Final = alternatives
        alternatives.append(self)


def selections(written: list[Token], code: list[Token]) -> list[list[Token]]:
    """Lists selections of the code, which between them hold every branch. The first has the first branches.

    `code` has a token for each of `written` that is outside the directives. Gives none if it would take too many.
    """
    current = _Branch(None, [])
    branches, owners = [current], list[_Branch]()
    index = 0
    while index < len(written):
        token, outer = written[index], current.outer
        if token.kind != DIRECTIVE:
            owners.append(current)
        elif token.text in OPENING:
            current = _Branch(current, [])
            branches.append(current)
        elif token.text in ALTERNATIVES and outer is not None:
            current = _Branch(outer, current.alternatives)
            branches.append(current)
        elif token.text == "#endif" and outer is not None:
            current = outer
        index = directive_end(written, index) if token.kind == DIRECTIVE else index + 1
    found: list[list[Token]] = []
    unvisited = set(branches)
    while unvisited and len(found) < _MOST_SELECTIONS:
        chosen = _choose(branches, unvisited)
        unvisited -= chosen
        found.append([token for token, owner in zip(code, owners, strict=True) if owner in chosen])
    return [] if unvisited else found


def _choose(branches: list[_Branch], unvisited: set[_Branch]) -> set[_Branch]:
    """Picks one branch of each conditional that is reached: the first that leads to an unvisited one, if any does."""
    wanted = set(unvisited)
    for branch in reversed(branches):
        if branch in wanted and branch.outer is not None:
            wanted.add(branch.outer)
    chosen: set[_Branch] = set()
    for branch in branches:
        if branch is branch.alternatives[0] and (branch.outer is None or branch.outer in chosen):
            chosen.add(next((each for each in branch.alternatives if each in wanted), branch))
    return chosen
