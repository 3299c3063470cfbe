"""The problems of a long body that has been edited, ahead of its whole check.

The edited statements, and all that lie in no passage, are parsed and checked as ever. Each unedited passage is an
empty block to the parser, and the checker replays its digest there. One whose surroundings have changed is checked too.
Its problems are only shown: their repairs cannot see into a passage, so quick fixes wait for the whole check.
"""

from __future__ import annotations

from typing import Final

from cix.semantics import typed
from cix.semantics.checker import Checker
from cix.semantics.context import Environment, Frame
from cix.semantics.digests import Digest, Passage
from cix.semantics.items import check_item_in
from cix.semantics.symbols import Local
from cix.semantics.types import ERROR
from cix.source.codes import Code
from cix.source.problems import NoteHere, Problem
from cix.syntax import tree
from cix.syntax.lexing.comments import token_index
from cix.syntax.lexing.tokens import NAME, Token
from cix.syntax.parsing.item_parser import ParsedChunk

# The checker's warnings that need all of a body's trees. Like those along paths, no preview has them.
NEEDING_TREES: Final = frozenset([Code.ENDLESS_LOOP, Code.ENDLESS_RECURSION, Code.SWAPPED_ARGUMENTS])
_BEFORE_STATEMENT: Final = frozenset([";", "{", "}", ":"])
_MOST_TRIES: Final = 3


class Preview:
    def __init__(self, problems: list[Problem], is_whole: bool, is_sound: bool, checked_length: int) -> None:
        self.problems: Final = problems
        self.is_whole: Final = is_whole
        self.is_sound: Final = is_sound
        # How many characters were not left out.
        self.checked_length: Final = checked_length


def preview(
    function: tree.Function, chunk: ParsedChunk, link_name: str, environment: Environment, digest: Digest
) -> Preview | None:
    """Previews a function, in the environment that its digest was made in. Gives None if that would save little."""
    passages = digest.unedited(chunk.text)
    for _ in range(_MOST_TRIES):
        spans = [(passage.start + shift, passage.end + shift) for passage, shift in passages]
        length = len(chunk.text) - sum([end - start for start, end in spans])
        tokens = chunk.tokens_without(spans) if 3 * length < 2 * len(chunk.text) else None
        if tokens is None:
            return None
        checker = _Previewer(environment, link_name, tokens, passages)
        checked = check_item_in(checker, function, chunk, tokens)
        problems = [problem for problem in checked.problems if problem.code not in NEEDING_TREES]
        # What a lint says of an empty block may not hold for the statements that it stands for.
        checker.replayed.difference_update([start for problem in problems for start in _starts(problem)])
        if len(checker.replayed) == len(passages):
            return Preview(problems, checker.is_whole, checked.is_sound, length)
        passages = [(passage, shift) for passage, shift in passages if passage.start + shift in checker.replayed]
    return None


def _starts(problem: Problem) -> list[int]:
    return [problem.start, *[note.start for note in problem.notes if isinstance(note, NoteHere)]]


class _Previewer(Checker):
    def __init__(
        self, environment: Environment, link_name: str, tokens: list[Token], passages: list[tuple[Passage, int]]
    ) -> None:
        super().__init__(environment, link_name, Frame(ERROR, None, {}))
        self._tokens: Final = tokens
        self._passages: Final = {passage.start + shift: passage for passage, shift in passages}
        # The starts of the passages whose digests have proved to hold.
        self.replayed: Final[set[int]] = set()

    def statement(self, node: tree.Statement) -> typed.Statement:
        passage = self._passages.get(node.start) if isinstance(node, tree.Block) else None
        if passage is None:
            return super().statement(node)
        if self._stands_alone(node) and self._sees_the_same(passage):
            self.replayed.add(node.start)
        self._replay(passage, node.start - passage.start)
        return _stand_in(passage, node.start, node.end)

    def _stands_alone(self, node: tree.Statement) -> bool:
        """Whether the statement before it has ended, and without the parser's having to recover."""
        previous = self._tokens[token_index(self._tokens, node.start) - 1]
        return previous.text in _BEFORE_STATEMENT and not self.is_excused(previous.start, node.end)

    def _sees_the_same(self, passage: Passage) -> bool:
        frame = self.frame
        is_in_literal = frame.result_note is None
        if is_in_literal or passage.in_loop != (frame.loops > 0) or passage.in_switch != (frame.switches > 0):
            return False
        for name, former in passage.names.items():
            if not _are_alike(frame.locals.get(name), former):
                return False
        return True

    def _replay(self, passage: Passage, shift: int) -> None:
        for old in passage.declared:
            new = Local(old.name, old.type, old.is_const, old.size, old.start + shift, old.end + shift)
            new.constant, new.link_name = old.constant, old.link_name
            self.declare(Token(NAME, new.name, new.start, new.end), new)
        for old, count in passage.uses.items():
            local = self.frame.locals.get(old.name)
            if local is not None:
                local.uses += count
                stores = passage.stores.get(old)
                # Once a local is read, its stores no longer matter.
                if stores is not None and len(stores) == count:
                    known = self.frame.stores.setdefault(local, [])
                    known += [typed.Invalid([], start + shift, end + shift) for start, end in stores]


def _are_alike(one: Local | None, other: Local | None) -> bool:
    if one is None or other is None:
        return one is other
    is_same_kind = one.is_const == other.is_const and (one.link_name is None) == (other.link_name is None)
    return is_same_kind and one.constant == other.constant and one.type.is_identical(other.type)


def _stand_in(passage: Passage, start: int, end: int) -> typed.Statement:
    """Makes a statement that control leaves in the same ways as it does the passage."""
    jumps: list[typed.Statement] = [typed.Break(start, end)] if passage.breaks else []
    if passage.continues:
        jumps.append(typed.Continue(start, end))
    if not jumps:
        return typed.Evaluation(typed.Invalid([], start, end), start, end)
    return typed.If([typed.Invalid([], start, end) for _ in jumps], jumps, None, start, end)
