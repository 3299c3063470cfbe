"""Every editor feature, as a function from a snapshot and a cursor to data that can be compared."""

from cix.ide.completion import complete
from cix.ide.definition import definition
from cix.ide.hover import hover
from cix.ide.signature_help import signature_help
from cix.source.locations import Location


def _hover(snapshot, cursor):
    shown = hover(snapshot, cursor)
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


FEATURES = {
    "completion": _completion,
    "signature help": _signature_help,
    "hover": _hover,
    "definition": definition,
}


def locations_in(answer):
    if isinstance(answer, Location):
        yield answer
    elif isinstance(answer, dict):
        yield from locations_in(list(answer.items()))
    elif isinstance(answer, (list, tuple)):
        for part in answer:
            yield from locations_in(part)
