"""The configurations that some edits could change."""

from __future__ import annotations

from cix.source.diagnostics import TextEdit
from cix.source.edit_map import EditMap
from cix.source.steps import Steps
from cix.syntax.lexing.chunks import Chunk, split
from cix.syntax.lexing.lexer import lex
from cix.workspace.configurations.programs import Program
from cix.workspace.configurations.readings import Reader, Reading, chunks_naming, holders, spellings_of
from cix.workspace.configurations.surveys import ANY_NAME, Outline, words_of
from cix.workspace.configurations.variants import Configuration
from cix.workspace.document import Document


def configurations_at_risk(
    reader: Reader, programs: list[Program], edits: list[TextEdit]
) -> Steps[list[Configuration]]:
    """Lists those that tell apart the edited chunks, or the chunks that name a declaration which the edits change."""
    if not programs:
        return []
    by_path: dict[str, list[TextEdit]] = {}
    for edit in edits:
        by_path.setdefault(edit.location.path, []).append(edit)
    documents = holders(programs)
    edited: dict[Document, list[Chunk]] = {}
    changed: set[str] = set()
    for document in documents:
        edited[document] = []
        for first, last, own in _runs(document, by_path.get(document.path, [])):
            chunks = document.chunks[first : last + 1]
            edited[document] += chunks
            changed |= _changed_names(document, chunks, own)
            yield
    spellings = spellings_of(changed, programs) if changed else changed
    written = words_of(lex(" ".join({edit.text for edit in edits})))
    readings: list[Reading] = []
    for document, holding in documents.items():
        chunks = list(dict.fromkeys(edited[document] + chunks_naming(document, spellings)))
        readings += yield from reader.read(holding, document, chunks, written)
        yield
    return list(dict.fromkeys([reading.configuration for reading in readings]))


def _runs(document: Document, edits: list[TextEdit]) -> list[tuple[int, int, list[TextEdit]]]:
    """Groups edits by the chunks that they touch: the index of the first, that of the last, and the edits."""
    runs: list[tuple[int, int, list[TextEdit]]] = []
    for edit in sorted(edits, key=lambda edit: edit.location.key()):
        at, own = edit.location, [edit]
        first, last = document.index_at(at.line, at.column), document.index_at(at.end_line, at.end_column)
        if runs and runs[-1][1] >= first:
            first, _, own = runs.pop()
            own.append(edit)
        runs.append((first, last, own))
    return runs


def _changed_names(document: Document, chunks: list[Chunk], edits: list[TextEdit]) -> set[str]:
    """Gives the names whose declarations are spelled otherwise after the edits."""
    text = EditMap("".join([chunk.text for chunk in chunks]), document.position(chunks[0], 0), edits).text
    before, after = _interfaces(chunks), _interfaces(split(text))
    return {name for name in before | after if before.get(name) != after.get(name)}


def _interfaces(chunks: list[Chunk]) -> dict[str, list[str]]:
    spellings: dict[str, list[str]] = {}
    for chunk in chunks:
        outline = Outline(chunk)
        spelling = " ".join([token.text for token in outline.interface])
        for name in outline.declared - {ANY_NAME}:
            spellings.setdefault(name, []).append(spelling)
    return spellings
