"""Keeping a fix, which is made for one unit, from harming the other programs and configurations that hold its file."""

from __future__ import annotations

from cix.ide.core.headers import Header
from cix.ide.core.snapshot import Cursor, Snapshot
from cix.ide.core.trials import errors_in, objection_in
from cix.ide.fixes.unused import removal
from cix.source.codes import WARNINGS, Code
from cix.source.diagnostics import Diagnostic, Fix, TextEdit
from cix.source.steps import Steps
from cix.workspace.configurations.readings import Reader, chunks_naming, holders
from cix.workspace.configurations.risks import configurations_at_risk
from cix.workspace.configurations.variants import Configuration
from cix.workspace.repairs import lay_out
from cix.workspace.reporting import problems_of


def spares_others(snapshot: Snapshot, diagnostic: Diagnostic, fix: Fix, only_declares: bool = False) -> Steps[bool]:
    """Says whether every other unit either wants the same fix, or does as before.

    A trial does not see what code does. So code that another unit compiles without complaint is never rewritten.
    """
    workspace, path = snapshot.workspace, snapshot.document.path
    reader = Reader(workspace)
    programs = yield from reader.programs_holding([path])
    if [program.root for program in programs] == [snapshot.unit.root] and not programs[0].has_conditions:
        return True
    configurations = yield from configurations_at_risk(reader, programs, fix.edits)
    if reader.excesses:
        return False
    is_mending = diagnostic.code not in WARNINGS
    doubtful: list[Configuration] = []
    for configuration in configurations:
        yield
        unit = configuration.visit(workspace)
        if unit is snapshot.unit or unit.document(path) is None:
            continue
        there = Snapshot(workspace, path, unit)
        cursor = there.cursor(diagnostic.location.line, diagnostic.location.column)
        has_errors = len(errors_in(unit.declarations, cursor.part)) > 0
        if _wants(there, cursor, diagnostic.code, fix):
            if is_mending:
                continue  # The errors that it uncovers were there before.
        elif not only_declares and not has_errors and any(_is_compiled(there, edit) for edit in fix.edits):
            return False
        doubtful.append(configuration)
    return (yield from objection_in(workspace, doubtful, fix.edits, is_mending)) is None


def may_include(snapshot: Snapshot, header: Header, edit: TextEdit) -> Steps[bool]:
    """Tries an include wherever one of the header's names is declared, or one of its macros is named, in any branch."""
    reader = Reader(snapshot.workspace)
    programs = yield from reader.programs_holding([snapshot.document.path])
    doubtful: dict[Configuration, None] = {}
    for document, holding in holders(programs).items():
        if header.unit.document(document.path) is None:
            declarers = holding[0].surveys[document].declarers()
            names = {name for name in header.public_names if name in declarers}.union(header.macro_names)
            for reading in (yield from reader.read(holding, document, chunks_naming(document, names), set())):
                doubtful[reading.configuration] = None
    if reader.excesses:
        return False
    return (yield from objection_in(snapshot.workspace, list(doubtful), [edit], is_mending=True)) is None


def _wants(snapshot: Snapshot, cursor: Cursor, code: Code, fix: Fix) -> bool:
    """Says whether a unit has the same problem at the same place, and would mend it in the same way."""
    for problem in problems_of(cursor.part):
        if problem.code is code and problem.start == cursor.offset:
            carried = [] if problem.repair is None else [problem.repair]
            for repair in removal(snapshot, cursor) if code is Code.UNUSED_VARIABLE else carried:
                own = lay_out(cursor.part, repair)
                if own is not None and _changes(own) == _changes(fix):
                    return True
    return False


def _changes(fix: Fix) -> list[object]:
    return [(edit.location, edit.text) for edit in fix.edits]


def _is_compiled(snapshot: Snapshot, edit: TextEdit) -> bool:
    cursor = snapshot.cursor(edit.location.line, edit.location.column)
    return not cursor.part.expansion.is_inactive(cursor.offset)
