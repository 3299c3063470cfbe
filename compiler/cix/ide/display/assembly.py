"""Hover and label navigation in an assembly file."""

from __future__ import annotations

from functools import lru_cache

from cix.driver.assembly import AssemblyFile
from cix.ide.display.hover import Hover
from cix.ide.navigation.outline import LABEL, Entry
from cix.semantics.platform import PLATFORMS
from cix.source.lines import split_lines
from cix.source.locations import Location
from cix.source.problems import counted
from cix.targets import catalog
from cix.targets.inspection import Inspection, Word


def hover(file: AssemblyFile, line: int, column: int) -> Hover | None:
    """Explains the instruction, register or label at the cursor."""
    return _explain(file.inspection, file.path, line, column, file.inspection.addresses)


def hover_in_text(text: str, target: str, line: int, column: int) -> Hover | None:
    """Explains a word of assembly that is in no file, such as a live view's. The location's path is empty.

    The text may be only a part of a program, so labels have no addresses.
    """
    return _explain(_inspect_view(text, target), "", line, column, {})


@lru_cache(maxsize=2)
def _inspect_view(text: str, target: str) -> Inspection:
    return catalog.inspect(PLATFORMS[target], text)


def _explain(inspection: Inspection, path: str, line: int, column: int, addresses: dict[str, int]) -> Hover | None:
    for word, syntax, description in inspection.instructions:
        if _touches(word, line, column):
            return Hover(word.locate(path), syntax, [description])
    for word in inspection.registers:
        if _touches(word, line, column):
            return Hover(word.locate(path), word.text, [inspection.dialect.registers[word.text]])
    named = label_at(inspection, line, column)
    label = None if named is None else _defined(inspection, named.text)
    if named is None or label is None:
        return None
    uses = counted(len([use for use in inspection.label_uses if use.text == label.text]), "use")
    address = f", at address {addresses[label.text]}" if label.text in addresses else ""
    lines = split_lines(inspection.text)
    facts = [f"A label on line {label.line + 1}{address}, with {uses}."]
    comments = _comments_above(lines, label.line, inspection.dialect.comment)
    return Hover(named.locate(path), lines[label.line].strip(), facts, comments)


def _comments_above(lines: list[str], line: int, marker: str) -> str:
    first = line
    while first > 0 and lines[first - 1].lstrip().startswith(marker):
        first -= 1
    return "\n".join([text.strip().lstrip(marker).strip() for text in lines[first:line]])


def definition(file: AssemblyFile, line: int, column: int) -> Location | None:
    named = label_at(file.inspection, line, column)
    label = None if named is None else _defined(file.inspection, named.text)
    return None if label is None else file.locate(label)


def references(file: AssemblyFile, line: int, column: int, with_declarations: bool = True) -> list[Location]:
    named = label_at(file.inspection, line, column)
    name = None if named is None else named.text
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


def label_at(inspection: Inspection, line: int, column: int) -> Word | None:
    return next((word for word in inspection.labels + inspection.label_uses if _touches(word, line, column)), None)


def _defined(inspection: Inspection, name: str) -> Word | None:
    """Finds a label's definition. Of two, the last counts, as for the one assembler that accepts them."""
    return next((label for label in reversed(inspection.labels) if label.text == name), None)


def _touches(word: Word, line: int, column: int) -> bool:
    return word.line == line and word.column <= column <= word.column + len(word.text)
