"""Formatting a file, a range of it, or what has just been typed. It needs the text, and the names of the macros."""

from __future__ import annotations

from cix.ide.core.snapshot import Snapshot
from cix.source.diagnostics import TextEdit
from cix.source.lines import LineIndex
from cix.source.locations import Location
from cix.source.steps import Steps, finish
from cix.syntax.formatting.formatter import Style, format_chunks
from cix.syntax.formatting.macro_uses import KnownMacros
from cix.syntax.lexing.brackets import bracket_change
from cix.syntax.lexing.comments import token_index
from cix.workspace.configurations.programs import Program
from cix.workspace.document import Document


def format_document(snapshot: Snapshot, style: Style) -> Steps[list[TextEdit]]:
    return _edits(snapshot, 0, len(snapshot.document.chunks), style)


def format_range(snapshot: Snapshot, within: Location, style: Style) -> Steps[list[TextEdit]]:
    """Formats the lines that the range touches."""
    ends_before_line = within.end_column == 0 and within.end_line > within.line
    last = within.end_line - 1 if ends_before_line else within.end_line
    return _edits_between(snapshot, within.line, (last + 1, 0), style)


def format_typed(snapshot: Snapshot, line: int, column: int, typed: str, style: Style) -> list[TextEdit]:
    """After a `;` formats the line, after a `}` its block, and after a line break the line above.

    Nothing after the cursor changes, and nor does the line that a line break has begun.
    """
    if typed == "\n":
        edits = finish(_edits_between(snapshot, max(line - 1, 0), (line, 0), style))
        return [edit for edit in edits if edit.location.end_line < line]
    first = _line_of_typed(snapshot.document, line, column)
    return [] if first < 0 else finish(_edits_between(snapshot, first, (line, column), style))


def _line_of_typed(document: Document, line: int, column: int) -> int:
    """The line of the `;` before the cursor, or of the partner of the `}`; -1 in a comment or a string."""
    chunk = document.chunks[document.index_at(line, max(column - 1, 0))]
    offset = document.offset_in(chunk, line, column)
    last = token_index(chunk.tokens, offset) - 1
    if last < 0 or chunk.tokens[last].end != offset or chunk.tokens[last].text not in (";", "}"):
        return -1
    depth = 0
    for index in range(last, -1, -1):
        depth += bracket_change(chunk.tokens[index])
        if depth == 0:
            return document.position(chunk, chunk.tokens[index].start)[0]
    return -1


def _edits_between(snapshot: Snapshot, first_line: int, end: tuple[int, int], style: Style) -> Steps[list[TextEdit]]:
    """The edits that start on `first_line` or later, and before `end`. A chunk on either side gives the context."""
    document = snapshot.document
    low = max(document.index_at(first_line, 0) - 1, 0)
    high = min(document.index_at(end[0], end[1]) + 2, len(document.chunks))
    edits = yield from _edits(snapshot, low, high, style)
    return [edit for edit in edits if (first_line, 0) <= (edit.location.line, edit.location.column) < end]


def _edits(snapshot: Snapshot, low: int, high: int, style: Style) -> Steps[list[TextEdit]]:
    document = snapshot.document
    chunks = document.chunks
    macros = KnownMacros(Program(snapshot.workspace, snapshot.unit.root, {}).directing_chunks())
    formatting = yield from format_chunks(chunks[low:high], style, macros, low == 0, high == len(chunks))
    # With these in front, the text starts at its true column.
    margin = chunks[low].column
    lines = LineIndex(" " * margin + formatting.text)
    first_line = document.line_of(chunks[low])
    edits: list[TextEdit] = []
    for start, end, text in formatting.replacements:
        line, column = lines.position(margin + start)
        end_line, end_column = lines.position(margin + end)
        location = Location(document.path, first_line + line, column, first_line + end_line, end_column)
        edits.append(TextEdit(location, text))
        yield
    return edits
