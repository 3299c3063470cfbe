"""Comments, which have no tokens: they are read from the gaps between tokens when somebody asks."""

from __future__ import annotations

import re
from typing import Final

from cix.source.codes import Code
from cix.source.lines import LINE_END, count_line_ends, split_lines
from cix.source.problems import Problem
from cix.syntax.lexing.chunks import Chunk
from cix.syntax.lexing.tokens import MID_LINE, Token
from cix.syntax.lexing.trailing import whole_comment_end

# What speaks to the compiler is no documentation.
_ALLOWANCE: Final = re.compile(r"\s*cix:\s*allow\b")
# A `\` that ends a line, unless the next one is blank or a comment.
_BEFORE_CODE: Final = re.compile(r"\\(?:\r\n|\r(?!\n)|\n)(?![ \t]*(?://|[\r\n]))")


def comments_between(text: str, start: int, end: int) -> list[tuple[int, int]]:
    """The spans of the comments in a stretch of text that holds no token. A trailing one may run past its end."""
    spans: list[tuple[int, int]] = []
    position = text.find("/", start, end)
    while position >= 0:
        stop = max(whole_comment_end(text, position), position + 1)
        spans.append((position, stop))
        position = text.find("/", stop, end)
    return spans


def continued_comments(chunk: Chunk) -> list[Problem]:
    """Warns of each `//` comment that ends in a `\\` above code, which C would take into the comment."""
    problems: list[Problem] = []
    text = chunk.text
    ends = {match.start() + 1 for match in _BEFORE_CODE.finditer(text)} if "\\" in text and "//" in text else set()
    if not ends:
        return problems
    tokens = chunk.passing_tokens()
    for index in sorted({token_index(tokens, end) for end in ends}):
        gap_end = tokens[index].start if index < len(tokens) else len(text)
        for start, end in comments_between(text, tokens[index - 1].end if index else 0, gap_end):
            if end in ends and text.startswith("//", start):
                message = "this `\\` does not continue a `//` comment, as it would in C; remove it, or use `/* */`"
                problems.append(Problem(Code.CONTINUED_COMMENT, end - 1, end, message))
    return problems


def documentation(chunk: Chunk, start: int, end: int) -> str:
    """The comments directly above the declaration that spans `start` to `end`, and those after it on its line."""
    spans = _comments_above(chunk, start) + _comments_after(chunk, end)
    lines: list[str] = []
    for comment_start, comment_stop in spans:
        lines += [line for line in _content(chunk.text[comment_start:comment_stop]) if not _ALLOWANCE.match(line)]
    return "\n".join(lines).strip()


def documentation_start(chunk: Chunk, start: int) -> int:
    """Gives where a declaration starts, with the comments directly above it."""
    above = _comments_above(chunk, start)
    return above[0][0] if above else start


def token_index(tokens: list[Token], offset: int) -> int:
    """The index of the first token that starts at `offset` or later."""
    low, high = 0, len(tokens)
    while low < high:
        middle = (low + high) >> 1
        if tokens[middle].start < offset:
            low = middle + 1
        else:
            high = middle
    return low


def _comments_above(chunk: Chunk, start: int) -> list[tuple[int, int]]:
    index = token_index(chunk.tokens, start)
    gap_start = chunk.tokens[index - 1].end if index else 0
    above: list[tuple[int, int]] = []
    is_on_its_line = True
    previous_line_end = _line_end(chunk.text, gap_start, start) if index else -1
    for comment_start, comment_stop in reversed(comments_between(chunk.text, gap_start, start)):
        is_apart = count_line_ends(chunk.text[comment_stop:start]) > 1
        if is_apart or comment_start < previous_line_end:
            break
        # What stands before the declaration on its line is code that was taken out, as in `/*static*/ void f()`.
        is_on_its_line = is_on_its_line and count_line_ends(chunk.text[comment_start:start]) == 0
        if not is_on_its_line or chunk.text.startswith("/**", comment_start):
            above.append((comment_start, comment_stop))
        start = comment_start
    return above[::-1]


def _comments_after(chunk: Chunk, end: int) -> list[tuple[int, int]]:
    tokens = chunk.tokens
    index = token_index(tokens, end)
    if index < len(tokens) and tokens[index].text in (";", ",", ")", "{") and tokens[index].indent == MID_LINE:
        end = tokens[index].end
        index += 1
    gap_end = tokens[index].start if index < len(tokens) else len(chunk.text)
    return comments_between(chunk.text, end, _line_end(chunk.text, end, gap_end))


def _line_end(text: str, start: int, limit: int) -> int:
    """Finds the first line end from `start` on, or gives `limit` if there is none before that."""
    found = LINE_END.search(text, start, limit)
    return limit if found is None else found.start()


def _content(comment: str) -> list[str]:
    if comment.startswith("//"):
        return [line.lstrip().lstrip("/").removeprefix(" ").rstrip() for line in split_lines(comment)]
    import textwrap

    first, *rest = split_lines(comment[2:-2].strip("*"))
    if all(line.lstrip().startswith("*") or not line.strip() for line in rest):
        rest = [line.lstrip().removeprefix("*") for line in rest]
    return [line.rstrip() for line in [first.strip(), *textwrap.dedent("\n".join(rest)).split("\n")[: len(rest)]]]
