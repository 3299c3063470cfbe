"""Problems in a chunk that uses macros: where they are shown, which are held back, and which keep their fixes."""

from __future__ import annotations

from collections import Counter
from typing import Final

from cix.source.codes import Code
from cix.source.problems import Note, NoteHere, Problem
from cix.syntax.preprocessing.uses import Use, definition_note
from cix.workspace.parts import Part

# These judge a value by what surrounds it. Around a whole argument, that is the macro's body.
_OF_SURROUNDINGS: Final = frozenset(
    [
        Code.ADDRESS_AS_CONDITION,
        Code.CONSTANT_COMPARISON,
        Code.NO_EFFECT,
        Code.REPEATED_CONDITION,
        Code.UNREACHABLE_CODE,
        Code.UNUSED_RESULT,
    ]
)
_OF_DISUSE: Final = frozenset([Code.UNUSED_VARIABLE, Code.UNREAD_VARIABLE, Code.UNUSED_LABEL, Code.UNUSED_FUNCTION])
# These say that code is not written as it was meant. A macro's body is written for all its uses, not for this one.
_OF_WRITING: Final = (
    _OF_SURROUNDINGS
    | _OF_DISUSE
    | frozenset([Code.EMPTY_BODY, Code.MISLEADING_INDENTATION, Code.SHADOWED_VARIABLE, Code.SWAPPED_ARGUMENTS])
)
# An argument is wrong in these ways whatever the macro does with it.
_OF_OWN_TEXT: Final = frozenset([Code.UNDEFINED_NAME, Code.UNKNOWN_TYPE, Code.INVALID_LITERAL, Code.LEADING_ZERO])


def in_written_text(part: Part, problems: list[Problem]) -> list[Problem]:
    """Restates problems of the expanded tokens for the reader, who sees the macros' uses instead."""
    uses = part.expansion.uses
    if not problems or not uses.outermost:
        return problems
    repeats = Counter([(problem.start, problem.end, problem.message) for problem in problems])
    has_repairs = uses.has_arguments and any(problem.repair is not None for problem in problems)
    copies = Counter([token.start for token in part.tokens] if has_repairs else [])
    restated: list[Problem] = []
    for problem in problems:
        start, end = uses.widened(problem.start, problem.end)
        around = uses.around(start, end)
        use = around[-1] if around else None
        if _is_held_back(part, problem.code, start, end, use):
            continue
        notes = [_widened_note(part, note) for note in problem.notes]
        if use is not None and _is_to_blame(use, problem.code, start, end):
            blame = definition_note(use.macro, use.tick)
            notes += [] if any(note.message == blame.message for note in notes) else [blame]
        # An edit in an argument changes every copy of it, so each must have the problem.
        is_shared = use is not None and repeats[problem.start, problem.end, problem.message] < copies[start]
        is_unclear = problem.code is not Code.MISSING_SEMICOLON and (is_shared or uses.borders_on_body(start, end))
        restated.append(
            Problem(problem.code, start, end, problem.message, notes, None if is_unclear else problem.repair)
        )
    return restated


def _is_held_back(part: Part, code: Code, start: int, end: int, use: Use | None) -> bool:
    if code in _OF_DISUSE and part.chunk.text[start:end] in part.expansion.uses.dropped_words:
        return True
    if use is None:
        return False
    argument = use.argument_around(start, end)
    if argument is None:
        return code in _OF_WRITING and not (use.is_one_token and code in _OF_DISUSE)
    return code in _OF_SURROUNDINGS and argument == (start, end) and not _is_own_fault(part, code, start, end)


def _is_own_fault(part: Part, code: Code, start: int, end: int) -> bool:
    """Says whether a whole argument is a test that is constant as it is written, as in `CHECK(n == n)`."""
    return code is Code.CONSTANT_COMPARISON and any(sign in part.chunk.text[start:end] for sign in "<>=&|")


def _is_to_blame(use: Use, code: Code, start: int, end: int) -> bool:
    """Says whether the macro's definition may explain the problem."""
    argument = use.argument_around(start, end)
    return argument is None or (argument == (start, end) and code not in _OF_OWN_TEXT)


def _widened_note(part: Part, note: Note) -> Note:
    if not isinstance(note, NoteHere):
        return note
    start, end = part.expansion.uses.widened(note.start, note.end)
    return NoteHere(note.message, start, end)
