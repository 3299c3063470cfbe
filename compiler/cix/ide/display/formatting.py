"""Formatting a file, a range of it, or what has just been typed. It needs the text, and the names of the macros."""

from __future__ import annotations

import re
from typing import Final

from cix.ide.core.snapshot import Snapshot
from cix.semantics.digests import Digest
from cix.source.diagnostics import TextEdit
from cix.source.lines import LineIndex, count_line_ends
from cix.source.locations import Location
from cix.source.steps import Steps, finish
from cix.syntax.formatting.formatter import Style, format_chunks
from cix.syntax.formatting.macro_uses import KnownMacros
from cix.syntax.lexing.brackets import bracket_change
from cix.syntax.lexing.chunks import Chunk
from cix.syntax.lexing.comments import token_index
from cix.syntax.lexing.lexer import lex
from cix.workspace.configurations.programs import Program

_STRUCTURE: Final = re.compile("[{}#]")


def format_document(snapshot: Snapshot, style: Style) -> Steps[list[TextEdit]]:
    return _edits(snapshot, snapshot.document.chunks.copy(), 0, style)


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
    first = _line_of_typed(snapshot, line, column)
    return [] if first < 0 else finish(_edits_between(snapshot, first, (line, column), style))


def _line_of_typed(snapshot: Snapshot, line: int, column: int) -> int:
    """The line of the `;` before the cursor, or of the partner of the `}`; -1 in a comment or a string."""
    document = snapshot.document
    chunk = _abridged(snapshot, document.chunks[document.index_at(line, max(column - 1, 0))], line, line)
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
    chunks = [_abridged(snapshot, chunk, first_line, end[0]) for chunk in document.chunks[low:high]]
    edits = yield from _edits(snapshot, chunks, low, style)
    return [edit for edit in edits if (first_line, 0) <= (edit.location.line, edit.location.column) < end]


def _abridged(snapshot: Snapshot, chunk: Chunk, first_line: int, last_line: int) -> Chunk:
    """Shortens a long function, away from those lines: each passage becomes one statement, on as many lines."""
    part, top = snapshot.unit.sources.parts[chunk], snapshot.document.line_of(chunk)
    digest = snapshot.unit.long_bodies.digest(part.items[0]) if part.items else None
    if digest is None or part.parsed is None:
        return chunk
    low, high = (
        chunk.lines().offset(max(first_line - top - 1, 0), 0),
        chunk.lines().offset(max(last_line - top + 2, 0), 0),
    )
    spans = _far_spans(digest, chunk.text, low, high)
    if part.parsed.tokens_without(spans) is None:
        return chunk
    pieces: list[str] = []
    position = 0
    for start, end in spans:
        pieces += [chunk.text[position:start], "x", "\n" * count_line_ends(chunk.text[start:end]), ";"]
        position = end
    text = "".join(pieces) + chunk.text[position:]
    short = Chunk(text, lex(text), chunk.starts_line, chunk.is_anchor)
    short.stored_line, short.column = top, chunk.column
    return short


def _far_spans(digest: Digest, text: str, low: int, high: int) -> list[tuple[int, int]]:
    """Lists the passages outside those offsets, joined where the text between is unedited and has no braces."""
    spans: list[tuple[int, int]] = []
    previous_end = 0
    for passage, shift in digest.unedited(text):
        start, end = passage.start + shift, passage.end + shift
        if end < low or start > high:
            if spans and not spans[-1][1] < low < start:
                between = text[spans[-1][1] : start]
                if between == digest.text[previous_end : passage.start] and _STRUCTURE.search(between) is None:
                    start = spans.pop()[0]
            spans.append((start, end))
            previous_end = passage.end
    return spans


def _edits(snapshot: Snapshot, chunks: list[Chunk], low: int, style: Style) -> Steps[list[TextEdit]]:
    """Formats neighbouring chunks, which stand for the file's from index `low` on."""
    document = snapshot.document
    macros = KnownMacros(Program(snapshot.workspace, snapshot.unit.root, {}).directing_chunks())
    formatting = yield from format_chunks(chunks, style, macros, low == 0, low + len(chunks) == len(document.chunks))
    # With these in front, the text starts at its true column.
    margin = chunks[0].column
    lines = LineIndex(" " * margin + formatting.text)
    first_line = document.line_of(chunks[0])
    edits: list[TextEdit] = []
    for start, end, text in formatting.replacements:
        line, column = lines.position(margin + start)
        end_line, end_column = lines.position(margin + end)
        location = Location(document.path, first_line + line, column, first_line + end_line, end_column)
        edits.append(TextEdit(location, text))
        yield
    return edits
