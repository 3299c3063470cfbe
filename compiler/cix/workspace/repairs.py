"""From a repair, which knows only offsets, to edits that leave the text laid out as its author would."""

from __future__ import annotations

from cix.source.diagnostics import Fix, TextEdit
from cix.source.lines import line_start
from cix.source.problems import Repair
from cix.syntax.lexing.comments import comments_between, token_index
from cix.syntax.lexing.tokens import DIRECTIVE
from cix.workspace.parts import Part


def lay_out(part: Part, repair: Repair) -> Fix | None:
    """Turns a repair into a fix, with tidy spacing. Gives None if it would harm a directive or a macro's use."""
    edits: list[TextEdit] = []
    uses = part.expansion.uses
    for start, end, text in repair.edits:
        if _holds_directive(part, start, end) or uses.cuts_use(start, end):
            return None
        if start < end and uses.borders_on_body(start, end):
            return None
        if not text:
            start, end = with_spacing(part, start, end)
        elif repair.follows >= 0:
            start, text = _as_next_statement(part, start, text, repair.follows)
            end = start
        edits.append(TextEdit(part.location(start, end), text))
    return Fix(repair.title, edits)


def indentation(text: str, offset: int) -> str:
    """Gives the indentation of the line that holds the offset."""
    line = text[line_start(text, offset) : offset]
    return line[: len(line) - len(line.lstrip(" \t"))]


def _holds_directive(part: Part, start: int, end: int) -> bool:
    tokens = part.chunk.tokens if part.chunk.directives else []
    return any(token.kind == DIRECTIVE and start < token.start < end for token in tokens)


def with_spacing(part: Part, start: int, end: int) -> tuple[int, int]:
    """What to remove along with the span: its lines if it has them to itself, or else the space on one side."""
    lines, text = part.chunk.lines(), part.chunk.text
    last = lines.line_at(end)
    before, after = text[line_start(text, start) : start], text[end : lines.line_end(last)]
    if not before.strip() and not after.strip() and last + 1 < len(lines.starts):
        return start - len(before), lines.starts[last + 1]
    if not after.strip():
        return start - (len(before) - len(before.rstrip())), end
    return start, end + (len(after) - len(after.lstrip()) if before[-1:].isspace() else 0)


def _as_next_statement(part: Part, offset: int, statement: str, previous: int) -> tuple[int, str]:
    """Places a new statement on a line of its own, unless the one before shares a line with its label or brace."""
    text, tokens, lines = part.chunk.text, part.chunk.tokens, part.chunk.lines()
    index = token_index(tokens, offset)
    line_end = lines.line_end(lines.line_at(offset))
    before = text[line_start(text, previous) : previous]
    if before.rstrip().endswith((":", "{")) or (index < len(tokens) and tokens[index].start < line_end):
        return offset, " " + " ".join(statement.split())
    for _, comment_end in comments_between(text, offset, line_end):
        offset = comment_end
    new_line = part.document.line_ending() + indentation(text, previous)
    return offset, new_line + statement.replace("\n", new_line)
