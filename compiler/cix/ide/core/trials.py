"""Trying a change on a copy of one chunk, so that a guess is offered only if it works."""

from __future__ import annotations

from typing import Final

from cix.ide.core.snapshot import Snapshot
from cix.semantics.context import Environment
from cix.semantics.items import check_item
from cix.semantics.symbols import Symbol
from cix.semantics.types import Layout, Type
from cix.source.codes import WARNINGS
from cix.source.problems import Problem
from cix.syntax.lexing.chunks import Chunk
from cix.syntax.lexing.lexer import lex
from cix.syntax.parsing.item_parser import parse_items
from cix.syntax.preprocessing.preprocessor import is_inert, preprocess_on_trial
from cix.workspace.parts import Part


def mends(snapshot: Snapshot, part: Part, edits: list[tuple[int, int, str]], assumed: Symbol | None = None) -> bool:
    """Whether the chunk has fewer errors with the edits, or with the symbol defined, and no new one.

    A chunk that changes the macros cannot be preprocessed twice, and gets the benefit of the doubt.
    """
    if not is_inert(part.chunk):
        return True
    text = part.chunk.text
    for start, end, new in sorted(edits, reverse=True):
        text = text[:start] + new + text[end:]
    before, after = _errors(snapshot, part, part.chunk.text, None), _errors(snapshot, part, text, assumed)
    return len(after) < len(before) and set(after) <= set(before)


def _errors(snapshot: Snapshot, part: Part, text: str, assumed: Symbol | None) -> list[str]:
    unit, path, stretch = snapshot.unit, snapshot.document.path, part.stretch
    chunk = Chunk(text, lex(text), True, True)
    parsed = parse_items(
        chunk, preprocess_on_trial(chunk, path, unit.sources.macros, stretch.time, stretch.conditional)
    )
    environment = _Assuming(unit.declarations.environment(path), assumed)
    problems: list[Problem] = [*parsed.mistakes.problems]
    for item in parsed.items:
        problems += check_item(item, parsed, item.name.text, environment).problems
    return [problem.message for problem in problems if problem.code not in WARNINGS]


class _Assuming(Environment):
    def __init__(self, actual: Environment, assumed: Symbol | None) -> None:
        super().__init__(actual.platform)
        self.actual: Final = actual
        self.assumed: Final = assumed

    def symbol(self, name: str) -> Symbol | None:
        return self.assumed if self.assumed is not None and self.assumed.name == name else self.actual.symbol(name)

    def struct(self, name: str) -> Type | None:
        return self.actual.struct(name)

    def layout(self, name: str) -> Layout:
        return self.actual.layout(name)
