"""Looking into an inactive branch, through a configuration in which it is active."""

from __future__ import annotations

from cix.ide.core.snapshot import Cursor, Snapshot
from cix.ide.core.subjects import subject_at
from cix.syntax.lexing.tokens import NAME
from cix.workspace.configurations.programs import Dependencies
from cix.workspace.configurations.readings import Reader
from cix.workspace.configurations.variants import Configuration
from cix.workspace.unit import Unit


def activated(snapshot: Snapshot, cursor: Cursor) -> tuple[Snapshot, Cursor]:
    """Gives the same place in the nearest configuration that compiles it, and that knows the name there if any does.

    For a place that is active, or that no configuration reaches, that is what it was given.
    """
    if not cursor.part.expansion.inactive_spans:
        return snapshot, cursor
    token, chunk = cursor.name() or cursor.token_under() or cursor.token_before(), cursor.part.chunk
    if token is None or not cursor.part.expansion.is_inactive(token.start):
        return snapshot, cursor
    reader = Reader(snapshot.workspace)
    program = reader.program(snapshot.unit.root)
    conditions = Dependencies(program, list(program.surveys), snapshot.document, chunk, set()).conditions()
    nearest: Configuration | None = None
    for configuration, unit in reader.variants(program, conditions).visits():
        part = unit.sources.parts.get(chunk)
        if part is None or part.expansion.is_inactive(token.start):
            continue
        there = _same_place(snapshot, cursor, unit)
        if token.kind != NAME or subject_at(there[0], there[1]) is not None:
            return there
        nearest = nearest or configuration
    return (snapshot, cursor) if nearest is None else _same_place(snapshot, cursor, nearest.visit(snapshot.workspace))


def _same_place(snapshot: Snapshot, cursor: Cursor, unit: Unit) -> tuple[Snapshot, Cursor]:
    part = unit.sources.parts[cursor.part.chunk]
    return Snapshot(snapshot.workspace, snapshot.document.path, unit), Cursor(part, cursor.offset)
