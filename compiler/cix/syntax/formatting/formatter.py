"""The formatter. It only ever rewrites the blanks between tokens, and leaves alone each chunk that does not parse.

Statements and braces go where the layout says. Inside an expression the author's line breaks stay, and more are added
only where a line is too long; so formatting again changes nothing.
"""

from __future__ import annotations

from typing import Final

from cix.source.limits import allow_full_nesting
from cix.source.lines import LINE_END, count_line_ends
from cix.source.steps import Steps, finish
from cix.syntax.formatting.branches import selections
from cix.syntax.formatting.gaps import Gap, GapWriter, Replacement
from cix.syntax.formatting.layout import BREAK, KEEP, MARGIN, Layout
from cix.syntax.formatting.macro_uses import KnownMacros, with_stand_ins, with_whole_uses
from cix.syntax.lexing.brackets import Brackets, bracket_change
from cix.syntax.lexing.chunks import Chunk, directive_end, operands_end, split
from cix.syntax.lexing.lexer import would_merge
from cix.syntax.lexing.tokens import DIRECTIVE, DIRECTIVE_END, INVALID, NAME, NUMBER, PUNCTUATION, Token
from cix.syntax.preprocessing.conditions import ALTERNATIVES

LINE_WIDTH: Final = 120

_NO_SPACE_BEFORE: Final = frozenset([",", ";", ")", "[", "]", ".", "->"])
_NO_SPACE_AFTER: Final = frozenset(["(", "[", ".", "->"])
_TOKENS_FREED_IN_STEP: Final = 5_000
_AFTER_SEPARATOR_COST: Final = 1
# More than any operator costs, so that a line is wrapped in its outermost brackets.
_BRACKET_COST: Final = 20


class Style:
    def __init__(self, tab_size: int = 4, uses_tabs: bool = False) -> None:
        self.tab_size: Final = max(1, min(tab_size, 16))
        self.indent: Final[str] = "\t" if uses_tabs else " " * self.tab_size


class Formatting:
    """How to format some neighbouring chunks. Offsets count in their joined `text`."""

    def __init__(self, text: str, replacements: list[Replacement], skipped: list[int]) -> None:
        self.text: Final = text
        # In order, and apart from each other.
        self.replacements: Final = replacements
        # Where the first token stands of each chunk that was left alone.
        self.skipped: Final = skipped

    def result(self) -> str:
        pieces: list[str] = []
        position = 0
        for start, end, new in self.replacements:
            pieces += [self.text[position:start], new]
            position = end
        return "".join(pieces) + self.text[position:]


def format_text(text: str, style: Style | None = None) -> str:
    chunks = split(text)
    return finish(format_chunks(chunks, style or Style(), KnownMacros(chunks))).result()


def format_chunks(
    chunks: list[Chunk], style: Style, macros: KnownMacros, starts_file: bool = True, ends_file: bool = True
) -> Steps[Formatting]:
    allow_full_nesting()
    text = "".join([chunk.text for chunk in chunks])
    skipped: list[int] = []
    line_end = LINE_END.search(text)
    directive_ends: dict[int, int] = {}
    writer = GapWriter(text, directive_ends, "\n" if line_end is None else line_end.group())
    # Some editors send the byte order mark as part of the text.
    run = _Run(writer, style, 1 if text.startswith("\ufeff") else 0, starts_file)
    offset = 0
    for chunk in chunks:
        written = chunk.passing_tokens()
        for takes_all in (False, True):
            merged = with_whole_uses(chunk.text, written, macros, takes_all)
            tokens = _code_tokens(chunk, merged, offset, directive_ends)
            if not _has_invalid(merged) and _lay_out(run.layout, merged, tokens):
                run.add(tokens)
                break
        else:
            skipped.append(offset + written[0].start)
            yield from run.write(offset, False)
            run = _Run(writer, style, offset + len(chunk.text), False)
        offset += len(chunk.text)
        yield
    yield from run.write(offset, ends_file)
    return Formatting(text, writer.replacements, skipped)


def _lay_out(layout: Layout, written: list[Token], code: list[Token]) -> bool:
    """Marks a chunk's code branch by branch; or, if that does not parse, as if each branch followed the last."""
    has_alternatives = len(code) < len(written) and any(token.text in ALTERNATIVES for token in written)
    if (
        has_alternatives
        and Brackets(code).first_unbalanced < 0
        and layout.add([with_stand_ins(each) for each in selections(written, code)])
    ):
        return True
    return layout.add([with_stand_ins(code)])


def _has_invalid(tokens: list[Token]) -> bool:
    """Says whether some text is no token, other than in the words of an `#error` or a `#warning`."""
    is_prose = False
    for token in tokens:
        is_prose = token.text in ("#error", "#warning") or (is_prose and token.kind != DIRECTIVE_END)
        # Without the blanks after it, a `\` would continue its line.
        if token.kind == INVALID and (not is_prose or token.text == "/*" or token.text.rstrip().endswith("\\")):
            return True
    return False


def _code_tokens(chunk: Chunk, written: list[Token], offset: int, directive_ends: dict[int, int]) -> list[Token]:
    """A chunk's tokens, moved by the offset. Its directives go into the table instead, so all branches are code."""
    tokens: list[Token] = []
    index = 0
    while index < len(written):
        token = written[index]
        if token.kind == DIRECTIVE:
            index = directive_end(written, index)
            directive_ends[token.start + offset] = operands_end(chunk.text, written, index) + offset
        else:
            tokens.append(Token(token.kind, token.text, token.start + offset, token.end + offset, token.indent))
            index += 1
    return tokens


class _Run:
    """Neighbouring chunks that all parse."""

    def __init__(self, writer: GapWriter, style: Style, start: int, starts_file: bool) -> None:
        self.writer: Final = writer
        self.style: Final = style
        self.start: Final = start
        self.starts_file: Final = starts_file
        self.layout: Final = Layout()
        self.tokens: Final[list[Token]] = []
        # The gap before each token.
        self.gaps: Final[list[Gap]] = []
        # The level of the line that each token stands on.
        self.levels: Final = {MARGIN: 0}
        # The tokens that a continued line is indented from: the statement's first, and each open bracket.
        self.anchors: Final = [MARGIN]

    def add(self, tokens: list[Token]) -> None:
        """Takes in the tokens of a chunk that the layout has marked."""
        for token in tokens:
            self.tokens.append(token)
            self.gaps.append(self.gap_before(len(self.gaps)))

    def write(self, end: int, ends_file: bool) -> Steps[None]:
        if end <= self.start:
            return
        level = 0
        for index, token in enumerate(self.tokens):
            gap = self.gaps[index]
            own_level = self.level_of(token)
            if gap.has_break or gap.is_leading:
                level = own_level
                gap.indent = self.style.indent * level
                gap.comment_indent = gap.indent + self.style.indent if bracket_change(token) < 0 else gap.indent
                self.wrap(index, level * self.style.tab_size)
            self.levels[token.start] = level
            self.writer.write(gap)
            if gap.has_break:
                yield
        self.writer.write(self.last_gap(end, ends_file))
        while len(self.tokens) > _TOKENS_FREED_IN_STEP:
            del self.tokens[-_TOKENS_FREED_IN_STEP:], self.gaps[-_TOKENS_FREED_IN_STEP:]
            yield

    def level_of(self, token: Token) -> int:
        """The level that the token would have at the start of a line. Moves the anchors past it."""
        change = bracket_change(token)
        level = self.levels[self.anchors.pop()] if change < 0 else self.levels[self.anchors[-1]] + 1
        placement = self.layout.placements.get(token.start)
        if placement is not None:
            level = self.levels[placement.anchor] + placement.depth
            if change >= 0:
                self.anchors[-1] = token.start
        if change > 0:
            self.anchors.append(token.start)
        return level

    def gap_before(self, index: int) -> Gap:
        token = self.tokens[index]
        if index == 0:
            return self.leading_gap(token.start)
        previous = self.tokens[index - 1]
        gap = Gap(previous.end, token.start)
        blanks = self.writer.blanks(gap.start, gap.end)
        placement = self.layout.placements.get(token.start)
        if placement is not None and placement.kind == BREAK:
            gap.has_break = True
        elif len(blanks) > 1 or (token.text not in (";", ",") if placement is None else placement.kind == KEEP):
            gap.has_break = count_line_ends("".join(blanks)) > 0
        gap.has_space = self.has_space(previous, token) or _would_merge(previous, token)
        gap.may_start_blank = bracket_change(previous) <= 0
        gap.may_end_blank = bracket_change(token) >= 0
        gap.needs_blank_line = gap.has_break and (
            token.start in self.layout.apart_before or self.ends_definition(index - 1)
        )
        return gap

    def leading_gap(self, end: int) -> Gap:
        gap = Gap(self.start, end)
        gap.is_leading = True
        gap.may_start_blank = not self.starts_file
        return gap

    def last_gap(self, end: int, ends_file: bool) -> Gap:
        gap = Gap(self.tokens[-1].end, end) if self.tokens else self.leading_gap(end)
        blanks = self.writer.blanks(gap.start, end)
        gap.must_end_line = ends_file and (len(self.tokens) > 0 or len(blanks) > 1)
        gap.has_break = len(self.tokens) > 0 and count_line_ends("".join(blanks)) > 0
        gap.has_space = len(blanks) > 1 or blanks[0] != ""
        gap.may_end_blank = not ends_file
        return gap

    def ends_definition(self, index: int) -> bool:
        """Says whether a definition ends at this token. A `;` may follow the `}`."""
        if self.tokens[index].text == ";" and index > 0:
            index -= 1
        return self.tokens[index].start in self.layout.apart_after

    def has_space(self, previous: Token, token: Token) -> bool:
        layout = self.layout
        if token.start in layout.tight_before or previous.start in layout.tight_after:
            return False
        if previous.text == ",":
            return True  # A designator may follow.
        if token.text in _NO_SPACE_BEFORE or previous.text in _NO_SPACE_AFTER:
            return False
        if token.text == "(":
            return previous.kind != NAME and previous.text != "sizeof"
        return previous.text != "{" or token.text != "}"

    def wrap(self, first: int, column: int) -> None:
        """If the line that starts with this token is too long, ends it at the last of its cheapest places."""
        best = best_cost = depth = 0
        for index in range(first, len(self.tokens)):
            token, gap = self.tokens[index], self.gaps[index]
            if index > first:
                if gap.has_break:
                    return
                column += gap.has_space
                cost = self.wrap_cost(index)
                if cost >= 0 and (best == 0 or cost + depth * _BRACKET_COST <= best_cost):
                    best, best_cost = index, cost + depth * _BRACKET_COST
            column += len(token.text)
            depth += bracket_change(token)
            if column > LINE_WIDTH and best > 0:
                self.gaps[best].has_break = True
                return

    def wrap_cost(self, index: int) -> int:
        """Gives the cost of breaking the line at this token, which is negative where no line may end."""
        token = self.tokens[index]
        if self.tokens[index - 1].text in (",", ";") and token.text not in ("}", ")", ";"):
            return _AFTER_SEPARATOR_COST
        return self.layout.wrap_costs.get(token.start, -1)


def _would_merge(left: Token, right: Token) -> bool:
    """Says whether two tokens would read as one without a space, as `- -x` would, or the `> >` that close two types."""
    if left.kind == NUMBER:
        return right.text == "." or (left.text[-1] in "eE" and right.text[0] in "+-")
    is_risky = left.kind == PUNCTUATION and right.kind == PUNCTUATION and left.text[-1] in "+-&|<>=!*/%^"
    return is_risky and would_merge(left.text, right.text)
