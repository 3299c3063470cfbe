"""Every editor feature, as a function from a snapshot and a cursor to data that can be compared."""

from cix.ide.definition import definition
from cix.ide.hover import hover
from cix.source.locations import Location


def _hover(snapshot, cursor):
    shown = hover(snapshot, cursor)
    return shown and (shown.location, shown.code, shown.facts, shown.documentation)


FEATURES = {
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
