"""Go to definition."""

from __future__ import annotations

from cix.ide.snapshot import Cursor, Snapshot
from cix.ide.subjects import definition_site, subject_at
from cix.source.locations import Location


def definition(snapshot: Snapshot, cursor: Cursor) -> Location | None:
    included = cursor.part.included
    if included is not None and (cursor.token_under() or cursor.token_before()) is not None:
        return Location(included.path, 0, 0, 0, 0)
    subject = subject_at(snapshot, cursor)
    site = None if subject is None else definition_site(snapshot, subject)
    return None if site is None else site.location()
