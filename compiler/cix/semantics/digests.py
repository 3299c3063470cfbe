"""What the check of a long body leaves behind, so that its unedited statements need not be checked for a preview."""

from __future__ import annotations

from bisect import bisect_right
from typing import Final

from cix.semantics import typed
from cix.semantics.checker import Checker
from cix.semantics.context import Environment, Frame
from cix.semantics.flow import ways_out
from cix.semantics.items import CheckedItem
from cix.semantics.lints.names import stored_local
from cix.semantics.occurrences import DECLARES, Label, Occurrence
from cix.semantics.symbols import Local
from cix.semantics.types import ERROR, Member
from cix.source.problems import NoteHere
from cix.syntax.preprocessing.uses import Uses

# In characters, and as a share of the function. A longer statement is taken apart.
_FEWEST_PASSAGES: Final = 40
_LONGEST_PASSAGE: Final = 1_000


class Passage:
    """Neighbouring statements that have no problem, label or directive, and whose end can be reached.

    It holds all that their check asked of the function around them, and all that it told.
    """

    def __init__(self, start: int, in_loop: bool, in_switch: bool) -> None:
        self.start: Final = start
        self.end = start
        self.in_loop: Final = in_loop
        self.in_switch: Final = in_switch
        # Each name in it, with the local that had that name before it, if any.
        self.names: Final[dict[str, Local | None]] = {}
        # The locals that it leaves in scope.
        self.declared: Final[list[Local]] = []
        # How often it names each local that outlasts it, and the spans of the uses that only store.
        self.uses: Final[dict[Local, int]] = {}
        self.stores: Final[dict[Local, list[tuple[int, int]]]] = {}
        self.breaks = False
        self.continues = False


class Digest:
    """The passages of a sound function, in order, and the text that their offsets count in."""

    def __init__(self, checked: CheckedItem, uses: Uses, environment: Environment) -> None:
        definition = checked.roots[-1]
        assert checked.is_sound and isinstance(definition, typed.FunctionDefinition)
        self.text: Final = checked.text
        self.body_start: Final = definition.body.start
        finder = _Finder(checked, uses, environment)
        finder.divide(definition.body.statements, False, False)
        self.passages: Final = finder.passages
        _note_names(self.passages, checked.occurrences)

    def unedited(self, text: str) -> list[tuple[Passage, int]]:
        """Lists the passages that an edited text still has, each with how far it has moved.

        The nearest on either side of the edit is left out: the edit may join it, or change what a lint says of it.
        """
        shared = min(len(text), len(self.text))
        front = _shared_length(self.text, text, shared, False)
        if front <= self.body_start:
            return []
        back = len(self.text) - _shared_length(self.text, text, shared - front, True)
        before = [(passage, 0) for passage in self.passages if passage.end < front]
        after = [(passage, len(text) - len(self.text)) for passage in self.passages if passage.start > back]
        return before[:-1] + after[1:]


def _shared_length(one: str, other: str, limit: int, from_end: bool) -> int:
    """Measures the longest common prefix or suffix by binary search, so that the comparing is done in C."""
    low, high = 0, limit
    while low < high:
        middle = (low + high + 1) >> 1
        if from_end:
            agrees = other.endswith(one[len(one) - middle : len(one) - low], 0, len(other) - low)
        else:
            agrees = other.startswith(one[low:middle], low)
        low, high = (middle, high) if agrees else (low, middle - 1)
    return low


class _Finder:
    def __init__(self, checked: CheckedItem, uses: Uses, environment: Environment) -> None:
        self.passages: Final[list[Passage]] = []
        self._text: Final = checked.text
        self._uses: Final = uses
        self._longest: Final = min(_LONGEST_PASSAGE, len(checked.text) // _FEWEST_PASSAGES)
        # Takes whatever following control reports a second time.
        self._scratch: Final = Checker(environment, "", Frame(ERROR, None, {}))
        # Set for each character that a problem or a note points at, and for each label.
        self._marks: Final = bytearray(len(checked.text) + 1)
        for problem in checked.problems:
            self._mark(problem.start, problem.end)
            for note in problem.notes:
                if isinstance(note, NoteHere):
                    self._mark(note.start, note.end)
        for occurrence in checked.occurrences:
            if isinstance(occurrence.referent, Label):
                self._mark(occurrence.token.start, occurrence.token.end)

    def divide(self, statements: list[typed.Statement], in_loop: bool, in_switch: bool) -> None:
        """Finds the passages of a list of statements, and of the lists inside those that fit in none."""
        passage: Passage | None = None
        for index, statement in enumerate(statements):
            reaches_end, breaks, continues = (
                ways_out(self._scratch, statement)
                if self._may_be_left_out(statements, index)
                else (False, False, False)
            )
            if passage is not None and not (reaches_end and self._may_span(passage.start, passage.end, statement.end)):
                passage = None
            if passage is None and reaches_end and self._starts_line(statement.start):
                passage = Passage(statement.start, in_loop, in_switch)
                self.passages.append(passage)
            if passage is None:
                self._enter(statement, in_loop, in_switch)
                continue
            passage.end = statement.end
            passage.breaks, passage.continues = passage.breaks or breaks, passage.continues or continues
            for each in statement.declarations if isinstance(statement, typed.DeclarationList) else [statement]:
                if isinstance(each, typed.Declaration):
                    passage.declared.append(each.local)
            _note_stores(passage, statement)

    def _enter(self, node: typed.Node, in_loop: bool, in_switch: bool) -> None:
        if isinstance(node, typed.Block):
            if self._text.startswith("{", node.start):
                self.divide(node.statements, in_loop, in_switch)
        elif isinstance(node, typed.Case):
            self.divide(node.body, in_loop, True)
        else:
            in_loop = in_loop or isinstance(node, (typed.While, typed.DoWhile, typed.For))
            for child in node.children():
                if not isinstance(child, typed.Expression):
                    self._enter(child, in_loop, in_switch)

    def _may_be_left_out(self, statements: list[typed.Statement], index: int) -> bool:
        start, end = statements[index].start, statements[index].end
        if end - start <= 1 or not self._may_span(start, start, end):
            return False
        if not self._uses.outermost:
            return True
        # One use of a macro may give several statements, or hold them in an argument.
        is_after_previous = index == 0 or statements[index - 1].end <= start
        is_before_next = index + 1 == len(statements) or end <= statements[index + 1].start
        around = self._uses.around(start, end)
        return is_after_previous and is_before_next and all(use.start == start and use.end == end for use in around)

    def _may_span(self, start: int, old_end: int, end: int) -> bool:
        is_short = end - start <= self._longest
        return is_short and self._marks.find(1, old_end, end) < 0 and self._text.find("#", old_end, end) < 0

    def _starts_line(self, offset: int) -> bool:
        start = offset
        while start > 0 and self._text[start - 1] in " \t":
            start -= 1
        return start > 0 and self._text[start - 1] in "\r\n"

    def _mark(self, start: int, end: int) -> None:
        self._marks[start : end + 1] = b"\1" * (end + 1 - start)


def _note_stores(passage: Passage, node: typed.Node) -> None:
    """Finds the expressions whose values are dropped, in the order in which the checker met them."""
    dropped = node.expression if isinstance(node, typed.Evaluation) else None
    if isinstance(node, typed.For):
        dropped = node.iterator
    for child in node.children():
        if child is dropped and dropped is not None:
            local = stored_local(dropped)
            if local is not None:
                passage.stores.setdefault(local, []).append((dropped.start, dropped.end))
        elif not isinstance(child, typed.Expression):
            _note_stores(passage, child)


def _note_names(passages: list[Passage], occurrences: list[Occurrence]) -> None:
    starts = [passage.start for passage in passages]
    passage = Passage(-1, False, False)
    for occurrence in occurrences if passages else []:
        token, referent = occurrence.token, occurrence.referent
        if not passage.start <= token.start < passage.end:
            passage = passages[bisect_right(starts, token.start) - 1]
        if passage.start <= token.start < passage.end and not isinstance(referent, Member):
            local = referent if isinstance(referent, Local) else None
            is_outer = local is not None and local.start < passage.start
            passage.names.setdefault(token.text, local if is_outer else None)
            if local is not None and occurrence.role != DECLARES and (is_outer or local in passage.declared):
                passage.uses[local] = passage.uses.get(local, 0) + 1
