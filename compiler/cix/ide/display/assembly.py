"""Hover and label navigation in an assembly file."""

from __future__ import annotations

from cix.driver.assembly import AssemblyFile
from cix.ide.display.hover import Hover
from cix.ide.navigation.outline import LABEL, Entry
from cix.source.locations import Location
from cix.targets.inspection import Word


def hover(file: AssemblyFile, line: int, column: int) -> Hover | None:
    for word, syntax, description in file.inspection.instructions:
        if _touches(word, line, column):
            return Hover(file.locate(word), syntax, [description])
    return None


def definition(file: AssemblyFile, line: int, column: int) -> Location | None:
    """Finds the label that the cursor names.

    Of two equal labels, the one assembler that accepts them takes the last.
    """
    name = _label_at(file, line, column)
    return next((file.locate(label) for label in reversed(file.inspection.labels) if label.text == name), None)


def references(file: AssemblyFile, line: int, column: int, with_declarations: bool = True) -> list[Location]:
    name = _label_at(file, line, column)
    words = file.inspection.label_uses + (file.inspection.labels if with_declarations else [])
    return sorted([file.locate(word) for word in words if word.text == name], key=lambda location: location.key())


def outline(file: AssemblyFile) -> list[Entry]:
    """Lists the file's labels.

    A label's extent is its block: up to the line of the last instruction before the next label.
    """
    labels, instructions = file.inspection.labels, [word for word, _, _ in file.inspection.instructions]
    entries: list[Entry] = []
    for label in reversed(labels):
        name = file.locate(label)
        end = name
        while instructions and (instructions[-1].line, instructions[-1].column) > (label.line, label.column):
            last = instructions.pop()
            end = file.locate(last) if end is name else end
        extent = Location(file.path, name.line, name.column, end.end_line, end.end_column)
        entries.append(Entry(label.text, LABEL, "", name, extent))
    return entries[::-1]


def _label_at(file: AssemblyFile, line: int, column: int) -> str | None:
    words = file.inspection.labels + file.inspection.label_uses
    return next((word.text for word in words if _touches(word, line, column)), None)


def _touches(word: Word, line: int, column: int) -> bool:
    return word.line == line and word.column <= column <= word.column + len(word.text)
