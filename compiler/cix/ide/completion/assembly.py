"""Completion of operands in an assembly file: its labels, and the machine's registers."""

from __future__ import annotations

import re
from typing import Final

from cix.driver.assembly import AssemblyFile
from cix.ide.completion.candidates import Candidate
from cix.ide.completion.completion import Completions
from cix.ide.completion.visible import MOST_CANDIDATES
from cix.source.lines import split_lines
from cix.source.locations import Location
from cix.source.names import Query
from cix.targets import catalog
from cix.targets.inspection import Word

_WORD: Final = re.compile(r'[^\s\[\]*+;"]*')


def complete_operand(file: AssemblyFile, line: int, column: int) -> Completions | None:
    """Lists the labels and registers that match what is typed, where the instruction takes one.

    The machine's own reader decides that, from the line with a label or a register in place of the word.
    """
    inspection, lines = file.inspection, split_lines(file.inspection.text)
    if line >= len(lines):
        return None
    text, dialect = lines[line], inspection.dialect
    column = min(column, len(text))
    start, end = column - _word_length(text[:column][::-1]), column + _word_length(text[column:])
    query = Query(text[start:column])
    if query.text[:1].isdigit():
        return None
    candidates: list[Candidate] = []
    if _starts_at(catalog.inspect(dialect.platform, text[:start] + min(dialect.registers)).registers, start):
        for name, about in dialect.registers.items():
            candidates.append(Candidate(name, "variable", "register"))
            candidates[-1].documentation = about
    if _starts_at(catalog.inspect(dialect.platform, text[:start] + "label").label_uses, start):
        nearest = sorted(inspection.labels, key=lambda label: abs(label.line - line))
        candidates += [Candidate(name, "label") for name in dict.fromkeys([label.text for label in nearest])]
    matching = [candidate for candidate in candidates if query.matches(candidate.name)]
    matching.sort(key=lambda candidate: not query.is_prefix_of(candidate.name))
    typed, word = Location(file.path, line, start, line, column), Location(file.path, line, start, line, end)
    return Completions(matching[:MOST_CANDIDATES], typed, word, len(matching) > MOST_CANDIDATES)


def _word_length(text: str) -> int:
    word = _WORD.match(text)
    return 0 if word is None else word.end()


def _starts_at(words: list[Word], column: int) -> bool:
    return any(word.column == column for word in words)
