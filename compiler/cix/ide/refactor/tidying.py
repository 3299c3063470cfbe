"""From a draft to the edits that the user gets: no comment is lost, and the lines that change are formatted."""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter
from typing import Final

from cix.ide.refactor.drafts import CUTS_DIRECTIVE, Draft, Refused, would_join
from cix.source.diagnostics import TextEdit
from cix.source.lines import LINE_END, line_start
from cix.source.steps import Steps
from cix.syntax.formatting.formatter import Style, format_chunks
from cix.syntax.formatting.gaps import Replacement
from cix.syntax.formatting.macro_uses import KnownMacros
from cix.syntax.lexing.chunks import Chunk, split
from cix.syntax.lexing.comments import comments_between
from cix.syntax.lexing.lexer import lex
from cix.syntax.lexing.tokens import DIRECTIVE
from cix.workspace.repairs import indentation

_BLANKS: Final = " \t\r\n"


def tidy_edits(draft: Draft, macros: KnownMacros) -> Steps[list[TextEdit]]:
    old, ending = draft.chunk.text, draft.document.line_ending()
    replacements = [(start, end, LINE_END.sub(ending, text)) for start, end, text in _with_comments(draft)]
    regions = _regions(old, replacements)
    chunks = split(_applied(old, 0, len(old), regions))
    formatting = yield from format_chunks(chunks, _style_of(draft.chunk), macros, False, False)
    edits: list[TextEdit] = []
    shift = 0
    for start, end, text in regions:
        formatted = _applied(formatting.text, start + shift, start + shift + len(text), formatting.replacements)
        shift += len(text) - (end - start)
        front = _shared_length(old[start:end], formatted, "\r")
        back = _shared_length(old[start + front : end][::-1], formatted[front:][::-1], "\n")
        location = draft.document.location(draft.chunk, start + front, end - back)
        edits.append(TextEdit(location, formatted[front : len(formatted) - back]))
    return edits


def _with_comments(draft: Draft) -> list[Replacement]:
    """Puts each comment that the draft would drop before the text that replaces it. A directive cannot be put back."""
    written = Counter([each for _, _, text in draft.replacements for each in _remarks(text)])
    replacements: list[Replacement] = []
    for start, end, text in draft.replacements:
        dropped = ""
        for remark in _remarks(draft.chunk.text[start:end]):
            written[remark] -= 1
            if written[remark] < 0:
                if remark.startswith("#"):
                    raise Refused(CUTS_DIRECTIVE)
                dropped += remark + ("\n" if remark.startswith("//") else " ")
        replacements.append((start, end, dropped + text))
    return replacements


def _remarks(text: str) -> list[str]:
    """Lists the comments and the directives in a piece of code."""
    if "/" not in text and "#" not in text:
        return []
    tokens = lex(text)
    gaps = zip([0, *[token.end for token in tokens]], [*[token.start for token in tokens], len(text)], strict=True)
    comments = [text[start:end].rstrip() for low, high in gaps for start, end in comments_between(text, low, high)]
    return comments + [token.text for token in tokens if token.kind == DIRECTIVE]


def _regions(text: str, replacements: list[Replacement]) -> list[Replacement]:
    """Widens replacements to whole lines and the blanks around those, and joins the ones that then meet."""
    spans: list[tuple[int, int]] = []
    for start, end, _ in replacements:
        if spans and end < spans[-1][1]:
            continue
        start, line_end = line_start(text, start), LINE_END.search(text, max(start, end - 1))
        end = len(text) if line_end is None else line_end.end()
        while start > 0 and text[start - 1] in _BLANKS:
            start -= 1
        while end < len(text) and text[end] in _BLANKS:
            end += 1
        spans.append((spans.pop()[0] if spans and spans[-1][1] >= start else start, end))
    spaced = [(start, end, _spaced(text, start, end, new)) for start, end, new in replacements]
    return [(start, end, _applied(text, start, end, spaced)) for start, end in spans]


def _spaced(text: str, start: int, end: int, new: str) -> str:
    before, after = text[max(start - 1, 0) : start], text[end : end + 1]
    return " " * would_join(before, new or after) + new + " " * would_join(new, after)


def _applied(text: str, start: int, end: int, replacements: list[Replacement]) -> str:
    """Gives a span's text after those of the replacements that lie in it."""
    pieces: list[str] = []
    for index in range(bisect_left(replacements, (start, start, "")), len(replacements)):
        low, high, new = replacements[index]
        if high > end:
            break
        pieces += [text[start:low], new]
        start = high
    return "".join(pieces) + text[start:end]


def _shared_length(one: str, other: str, half: str) -> int:
    """Measures what two texts start with alike. It does not stop after `half`, which may be half of a CR LF."""
    length, most = 0, min(len(one), len(other))
    while length < most and one[length] == other[length]:
        length += 1
    return len(one[:length].removesuffix(half))


def _style_of(chunk: Chunk) -> Style:
    """Takes the indentation from the code, since a request for a code action names none."""
    for token in chunk.tokens:
        if token.indent > 0 and token.kind != DIRECTIVE:
            indent = indentation(chunk.text, token.start)
            return Style(uses_tabs=True) if "\t" in indent else Style(len(indent) or Style().tab_size)
    return Style()
