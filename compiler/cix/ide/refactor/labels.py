"""Renaming a label in an assembly file. It is refused unless the file then reads as it did."""

from __future__ import annotations

from cix.driver.assembly import AssemblyFile
from cix.ide.display.assembly import label_at, references
from cix.ide.refactor.rename import RenameRefused
from cix.source.diagnostics import TextEdit
from cix.source.lines import split_lines
from cix.source.locations import Location
from cix.source.problems import quoted
from cix.targets import catalog
from cix.targets.inspection import Dialect, Inspection, Word


def renameable_label(file: AssemblyFile, line: int, column: int) -> Word:
    """Gives the label's name at the cursor. Raises `RenameRefused`."""
    named = label_at(file.inspection, line, column)
    if named is None:
        raise RenameRefused("in assembly, only a label can be renamed")
    if not any(label.text == named.text for label in file.inspection.labels):
        raise RenameRefused(f"the label {quoted(named.text)} is not defined")
    return named


def rename_label(file: AssemblyFile, line: int, column: int, new: str) -> list[TextEdit]:
    """Gives the edits that rename the label at the cursor. Raises `RenameRefused`."""
    inspection = file.inspection
    if renameable_label(file, line, column).text == new:
        return []
    if not _is_label_name(inspection.dialect, new):
        raise RenameRefused(f"{quoted(new)} cannot be a label's name on {inspection.dialect.platform.name}")
    for word in inspection.labels + inspection.label_uses:
        if word.text == new:
            raise RenameRefused(f"{quoted(new)} is already used on line {word.line + 1}")
    locations = references(file, line, column)
    complaint = _new_complaint(inspection, _renamed(inspection, locations, new))
    if complaint is not None:
        raise RenameRefused(f"with the name {quoted(new)}, {complaint}")
    return [TextEdit(location, new) for location in locations]


def _is_label_name(dialect: Dialect, name: str) -> bool:
    loop = catalog.inspect(dialect.platform, dialect.loop.format(name))
    return loop.error is None and [word.text for word in loop.labels + loop.label_uses] == [name, name]


def _renamed(inspection: Inspection, locations: list[Location], new: str) -> Inspection:
    lines = split_lines(inspection.text)
    for location in reversed(locations):
        text = lines[location.line]
        lines[location.line] = text[: location.column] + new + text[location.end_column :]
    return catalog.inspect(inspection.dialect.platform, "\n".join(lines))


def _new_complaint(before: Inspection, after: Inspection) -> str | None:
    """Gives an error or a trap that the rename brings: the integer SPU, say, confuses `end` with `end2`."""
    if before.error is None and after.error is not None:
        return after.error.message
    known = {(trap.code, trap.word.line) for trap in before.traps}
    for trap in after.traps:
        if (trap.code, trap.word.line) not in known:
            return f"line {trap.word.line + 1} would get a warning: {trap.message}"
    return None
