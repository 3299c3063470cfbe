"""The call hierarchy. Taking a function's address counts as calling it, since that is where such a call is decided."""

from __future__ import annotations

from typing import Final

from cix.ide.core.branches import activated
from cix.ide.core.snapshot import Cursor, Snapshot
from cix.ide.core.subjects import declaring_item, subject_at
from cix.ide.navigation.outline import Entry, item_entry
from cix.ide.navigation.references import Report, search
from cix.semantics.occurrences import DECLARES
from cix.semantics.symbols import Function
from cix.source.locations import Location
from cix.source.steps import Steps
from cix.workspace.parts import Item


class Calls:
    """The other end of some calls, and where they stand in the caller."""

    def __init__(self, other: Entry, locations: list[Location]) -> None:
        self.other: Final = other
        self.locations: Final = locations


def function_at(snapshot: Snapshot, cursor: Cursor) -> Entry | None:
    snapshot, cursor = activated(snapshot, cursor)
    item = _function_item(snapshot, cursor)
    return None if item is None else item_entry(item)


def incoming_calls_in_steps(snapshot: Snapshot, cursor: Cursor, report: Report | None = None) -> Steps[list[Calls]]:
    found = yield from search(snapshot, cursor, report)
    calls = [] if found is None else [each for each in found.mentions if isinstance(each.meaning, Function)]
    return _grouped([(each.item, each.used) for each in calls if each.item is not None and each.role != DECLARES])


def outgoing_calls(snapshot: Snapshot, cursor: Cursor) -> list[Calls]:
    snapshot, cursor = activated(snapshot, cursor)
    caller = _function_item(snapshot, cursor)
    if caller is None:
        return []
    calls: list[tuple[Item, Location]] = []
    for occurrence in snapshot.unit.checked(caller).occurrences:
        token = occurrence.token
        is_call = isinstance(occurrence.referent, Function) and occurrence.role != DECLARES
        callee = snapshot.unit.declarations.value(token.text, caller.path) if is_call else None
        if callee is not None:
            calls.append((callee, caller.part.location(token.start, token.end)))
    return _grouped(calls)


def _function_item(snapshot: Snapshot, cursor: Cursor) -> Item | None:
    subject = subject_at(snapshot, cursor)
    if subject is None or not isinstance(subject.meaning, Function):
        return None
    return declaring_item(snapshot.unit.declarations, subject)


def _grouped(calls: list[tuple[Item, Location]]) -> list[Calls]:
    """Groups calls by the function at their other end.

    Two programs that share a file each have an item for a function in it, so go by the place of the name.
    """
    groups: dict[Location, Calls] = {}
    for item, location in sorted(calls, key=lambda call: call[1].key()):
        name = item.name_location()
        if name not in groups:
            groups[name] = Calls(item_entry(item), [])
        if groups[name].locations[-1:] != [location]:
            groups[name].locations.append(location)
    return list(groups.values())
