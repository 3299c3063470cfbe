"""Every editor feature, as a function from a snapshot and a cursor to data that can be compared."""

import functools
import itertools

from cix.driver.inputs import Inputs
from cix.ide.completion.completion import complete
from cix.ide.completion.signature_help import signature_help
from cix.ide.display.formatting import format_typed
from cix.ide.display.generated import instruction_count
from cix.ide.display.hover import hover
from cix.ide.display.inlay_hints import DEFAULTS, inlay_hints
from cix.ide.display.inline_values import inline_values
from cix.ide.display.semantic_tokens import semantic_tokens
from cix.ide.navigation.calls import incoming_calls_in_steps, outgoing_calls
from cix.ide.navigation.definition import declarations, definition, type_definition
from cix.ide.navigation.outline import find_symbols, outline
from cix.ide.navigation.references import highlights_in_steps
from cix.ide.navigation.structure import directive_folds, folds, include_links, selection_ranges
from cix.ide.refactor.catalog import REFACTORINGS, carry_out, offers
from cix.ide.refactor.drafts import Refused
from cix.ide.refactor.rename import RenameRefused, prepare_rename_in_steps, rename
from cix.source.locations import Location
from cix.source.steps import finish
from cix.syntax.formatting.formatter import Style
from tests.support.finished import quick_fixes, references


@functools.lru_cache(maxsize=4)
def _inputs(workspace):
    """One for as long as the workspace is in use, as in the server, so that its cached code is put to the test."""
    return Inputs(workspace)


def _instruction_counts(snapshot, cursor):
    inputs = _inputs(snapshot.workspace)
    return [instruction_count(inputs, snapshot.unit, item.link_name) for item in cursor.part.items if item.is_function]


def _hover(snapshot, cursor):
    shown = hover(snapshot, cursor, _inputs(snapshot.workspace))
    return shown and (shown.location, shown.code, shown.facts, shown.documentation)


def _edits(edits):
    return [(edit.location, edit.text) for edit in edits]


def _completion(snapshot, cursor):
    answer = complete(snapshot, cursor)
    if answer is None:
        return None
    shown = [
        (each.name, each.detail, each.snippet, each.documentation, _edits(each.edits)) for each in answer.candidates
    ]
    return answer.typed, answer.word, answer.is_incomplete, shown


def _signature_help(snapshot, cursor):
    shown = signature_help(snapshot, cursor)
    return shown and (shown.label, shown.parameters, shown.active, shown.documentation)


def _entries(entries):
    return [(e.name, e.kind, e.detail, e.location, e.extent, _entries(e.children)) for e in entries]


def _calls(snapshot, cursor):
    calls = finish(incoming_calls_in_steps(snapshot, cursor)) + outgoing_calls(snapshot, cursor)
    return [(_entries([each.other]), each.locations) for each in calls]


def _folds(snapshot, cursor):
    found = folds(cursor.part) + directive_folds(snapshot)
    return [(Location(snapshot.document.path, fold.first_line, 0, fold.last_line, 0), fold.kind) for fold in found]


def _rename(snapshot, cursor):
    """A rename reads the whole program again, so most cursors only prepare one."""
    try:
        if cursor.offset % 8:
            return finish(prepare_rename_in_steps(snapshot, cursor))
        return [edit.location for edit in rename(snapshot, cursor, "n")]
    except RenameRefused as refusal:
        return str(refusal)


def _refactorings(snapshot, cursor):
    """At the cursor or, for one in two, from there to the end of its line. Few go on to make an offer's edits."""
    rest = cursor.part.chunk.text[cursor.offset :].partition("\n")[0]
    within = cursor.part.location(cursor.offset, cursor.offset + len(rest) * (cursor.offset % 2))
    found = finish(offers(snapshot, within, REFACTORINGS, False))
    answer = [(each.refactoring.kind, each.refusal) for each in found]
    try:
        for each in [each for each in found if each.refusal is None and cursor.offset % 8 < 2][:1]:
            answer.append(_edits(finish(carry_out(snapshot, within, each.refactoring)).edits))
    except Refused as refusal:
        answer.append(str(refusal))
    return answer


def _formatting(snapshot, cursor):
    document = snapshot.document
    line, column = document.position(cursor.part.chunk, cursor.offset)
    return [_edits(format_typed(snapshot, line, column, typed, Style())) for typed in ";\n"]


def _whole_chunk(cursor):
    return cursor.part.location(0, len(cursor.part.chunk.text))


def _semantic_tokens(snapshot, cursor):
    tokens = semantic_tokens(snapshot.unit, cursor.part)
    assert all(first[1] <= second[0] for first, second in itertools.pairwise(tokens)), "tokens overlap"
    placed = [(cursor.part.location(start, end), type, modifiers) for start, end, type, modifiers in tokens]
    assert all(location.line == location.end_line for location, _, _ in placed), "a token spans lines"
    return placed


def _inlay_hints(snapshot, cursor):
    return [(hint.location, hint.label) for hint in inlay_hints(snapshot, _whole_chunk(cursor), list(DEFAULTS))]


def _quick_fixes(snapshot, cursor):
    found = quick_fixes(snapshot, _whole_chunk(cursor))
    return [(diagnostic.location, fix.title, _edits(fix.edits)) for diagnostic, fixes in found for fix in fixes]


FEATURES = {
    "formatting": _formatting,
    "quick fixes": _quick_fixes,
    "semantic tokens": _semantic_tokens,
    "inlay hints": _inlay_hints,
    "inline values": inline_values,
    "completion": _completion,
    "signature help": _signature_help,
    "hover": _hover,
    "instruction counts": _instruction_counts,
    "definition": definition,
    "declarations": declarations,
    "type definition": type_definition,
    "references": references,
    "highlights": lambda snapshot, cursor: finish(highlights_in_steps(snapshot, cursor)),
    "calls": _calls,
    "outline": lambda snapshot, cursor: _entries(outline(cursor.part)),
    "symbols": lambda snapshot, cursor: _entries(find_symbols([snapshot.unit], "ar")),
    "folds": _folds,
    "links": lambda snapshot, cursor: include_links(snapshot),
    "selections": selection_ranges,
    "rename": _rename,
    "refactorings": _refactorings,
}


def locations_in(answer):
    if isinstance(answer, Location):
        yield answer
    elif isinstance(answer, dict):
        yield from locations_in(list(answer.items()))
    elif isinstance(answer, (list, tuple)):
        for part in answer:
            yield from locations_in(part)
