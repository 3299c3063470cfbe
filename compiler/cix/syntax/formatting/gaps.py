"""Rewriting what lies between two tokens: blanks, around comments and directives that must stay."""

from __future__ import annotations

import re
from typing import Final

from cix.source.lines import LINE_END, count_line_ends, line_start
from cix.syntax.lexing.trailing import whole_comment_end

# What replaces the text from one offset to another.
Replacement = tuple[int, int, str]

# Outside a directive, a `\` that continues a line makes no difference.
_BLANKS: Final = " \t\n\v\f\r\ufeff\\"


class Gap:
    """What the formatter wants of the text from `start` to `end`."""

    def __init__(self, start: int, end: int) -> None:
        self.start: Final = start
        self.end: Final = end
        # Whether a line starts with the gap, since no token comes before it.
        self.is_leading = False
        self.has_space = False
        # Whether a line must end in it. A gap with no comment or directive is otherwise joined into one line.
        self.has_break = False
        # Whether one must end after everything else in it, as at the end of a file.
        self.must_end_line = False
        # The indentation of the next token, and of comments with a line of their own.
        self.indent = ""
        self.comment_indent = ""
        # Whether there is always a blank line; and whether there may be one before, or after, everything else.
        self.needs_blank_line = False
        self.may_start_blank = True
        self.may_end_blank = True


class GapWriter:
    def __init__(self, text: str, directive_ends: dict[int, int], line_end: str) -> None:
        self.replacements: Final[list[Replacement]] = []
        self._text: Final = text
        # Where each directive ends, by where it starts.
        self._directive_ends: Final = directive_ends
        self._line_end: Final = line_end

    def fixtures(self, start: int, end: int) -> list[tuple[int, int]]:
        """The spans of the comments and directives in a gap, without the blanks at their ends."""
        spans: list[tuple[int, int]] = []
        while start < end:
            if self._text[start] in _BLANKS:
                start += 1
                continue
            stop = self._directive_ends.get(start, 0) or whole_comment_end(self._text, start)
            spans.append((start, start + len(self._text[start:stop].rstrip(" \t"))))
            start = stop
        return spans

    def blanks(self, start: int, end: int) -> list[str]:
        """The texts before, between and after the gap's fixtures."""
        pieces: list[str] = []
        for fixture_start, fixture_end in self.fixtures(start, end):
            pieces.append(self._text[start:fixture_start])
            start = fixture_end
        return [*pieces, self._text[start:end]]

    def write(self, gap: Gap) -> None:
        text = self._text
        fixtures = self.fixtures(gap.start, gap.end)
        counts = self._line_end_counts(gap, fixtures)
        start = gap.start
        for index, (end, stop) in enumerate([*fixtures, (gap.end, gap.end)]):
            is_last = index == len(fixtures)
            if counts[index] > 0 or (index == 0 and gap.is_leading):
                old_indent = text[self._last_line_start(start, end) : end]
                indent = gap.indent if is_last else old_indent if text[end] == "#" else gap.comment_indent
                self._start_line(start, end, counts[index], indent)
                if not is_last and text[end] == "/":
                    self._shift_comment(end, stop, old_indent, indent)
            elif is_last:
                self._replace(start, end, " " if gap.has_space or (index > 0 and start < end) else "")
            elif text[end] == "/":
                follows_directive = index > 0 and fixtures[index - 1][0] in self._directive_ends
                if start == end and not follows_directive and (gap.has_space or text[end + 1] == "/"):
                    # Any other blanks before a comment stay, since they may line it up with its neighbours.
                    self._replace(start, end, " ")
                self._shift_trailing_comment(end, stop)
            start = stop

    def _line_end_counts(self, gap: Gap, fixtures: list[tuple[int, int]]) -> list[int]:
        """How many line ends each stretch of blanks is to have."""
        counts = [min(count_line_ends(piece), 2) for piece in self.blanks(gap.start, gap.end)]
        if not (gap.has_break or fixtures or gap.is_leading or gap.must_end_line):
            return [0]
        if gap.must_end_line or (gap.has_break and max(counts) == 0):
            counts[-1] = 1
        first = next((index for index, count in enumerate(counts) if count > 0), 0)
        if gap.is_leading:
            counts[0] = min(counts[0], 1 if gap.may_start_blank else 0)
        elif not gap.may_start_blank:
            counts[first] = min(counts[first], 1)
        elif gap.needs_blank_line and not any(start in self._directive_ends for start, _ in fixtures):
            counts[first] = 2
        if not gap.may_end_blank:
            counts[-1] = min(counts[-1], 1)
        return counts

    def _start_line(self, start: int, end: int, count: int, indent: str) -> None:
        """Starts a new line.

        The line ends and the indentation are replaced apart, so that a range may take one without the other.
        """
        first = LINE_END.search(self._text, start, end)
        if first is None:
            self._replace(start, end, self._line_end * count + indent)
            return
        last = self._last_line_start(start, end)
        if count == 0:
            self._replace(start, last, "")
        else:
            self._replace(start, first.start(), "")
            self._replace(first.end(), last, first.group() * (count - 1))
        self._replace(last, end, indent)

    def _shift_comment(self, start: int, end: int, old_indent: str, indent: str) -> None:
        """Moves a comment's further lines along with its first."""
        if old_indent == indent:
            return
        for line_end in LINE_END.finditer(self._text, start, end):
            if self._text.startswith(old_indent, line_end.end()) and self._text[line_end.end()] not in "\r\n":
                self._replace(line_end.end(), line_end.end() + len(old_indent), indent)

    def _shift_trailing_comment(self, start: int, end: int) -> None:
        """Keeps the further lines of a comment lined up with its first, which the code before it may have moved."""
        text = self._text
        second = LINE_END.search(text, start, end)
        if second is None:
            return
        old, new = _as_blanks(text[line_start(text, start) : start]), _as_blanks(self._written_before(start))
        if old != new:
            is_lined_up = text[start + 1] == "/"
            self._shift_comment(
                start, end, text[second.end() : text.index("/", second.end())] if is_lined_up else old, new
            )

    def _written_before(self, offset: int) -> str:
        """Gives what stands before an offset on its line, once the replacements so far are made."""
        pieces: list[str] = []
        index = len(self.replacements)
        while offset > 0 and not (pieces and LINE_END.search(pieces[-1])):
            start, end, new = self.replacements[index - 1] if index else (0, 0, "")
            pieces.append(new + self._text[max(end, line_start(self._text, offset) - 1) : offset])
            offset, index = start, index - 1
        written = "".join(reversed(pieces))
        return written[line_start(written, len(written)) :]

    def _last_line_start(self, start: int, end: int) -> int:
        return max(self._text.rfind("\n", start, end) + 1, self._text.rfind("\r", start, end) + 1, start)

    def _replace(self, start: int, end: int, new: str) -> None:
        old = self._text[start:end]
        if old == new:
            return
        if old.startswith(new):
            start, new = start + len(new), ""
        elif new.startswith(old):
            start, new = end, new[len(old) :]
        if self.replacements and self.replacements[-1][0] == start:
            new = self.replacements.pop()[2] + new  # Clients disagree on the order of edits that start together.
        self.replacements.append((start, end, new))


def _as_blanks(text: str) -> str:
    """Gives blanks that are as wide as the text, however wide a tab is."""
    return re.sub(r"[^\t]", " ", text.lstrip("\ufeff"))
