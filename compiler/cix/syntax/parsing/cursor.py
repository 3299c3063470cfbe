"""The parser's position in the tokens, and its panic-mode error recovery.

No rule raises. The first mistake in a statement is reported and puts the parser in *panic*, in which nothing
matches and nothing more is reported, so that every rule returns at once. The statement's rule then skips to a
likely end and records the span as broken; the checker keeps quiet about that span.
"""

from __future__ import annotations

from bisect import bisect_right
from itertools import accumulate
from typing import Final

from cix.source.codes import Code
from cix.source.limits import MAX_CHAIN_LENGTH, MAX_NESTING
from cix.source.problems import Problem, Repair, quoted
from cix.syntax.lexing.brackets import after_braces, bracket_change
from cix.syntax.lexing.literals import explain_invalid
from cix.syntax.lexing.tokens import (
    END,
    INVALID,
    KEYWORD,
    MID_LINE,
    NAME,
    POISON,
    PUNCTUATION,
    ArgumentToken,
    MovedToken,
    Token,
    starts_type,
)
from cix.syntax.spelling import meant_keyword

# How far recovery looks along a line, which may be of any length.
_LINE_TOKENS: Final = 100
_NO_OFFSETS: Final[list[int]] = []


class Mistakes:
    """What parsing one stretch of tokens found wrong."""

    def __init__(self) -> None:
        self.problems: Final[list[Problem]] = []
        self.broken_spans: Final[list[tuple[int, int]]] = []
        # The names in those spans, which may have been meant as declarations.
        self.doubtful_names: Final[dict[str, Token]] = {}
        # The spans' starts in order, and for each the furthest end so far.
        self._starts = self._reaches = _NO_OFFSETS

    def is_empty(self) -> bool:
        return not (self.problems or self.broken_spans or self.doubtful_names)

    def doubt(self, tokens: list[Token]) -> None:
        for token in tokens:
            if token.kind == NAME:
                self.doubtful_names.setdefault(token.text, token)

    def covers(self, start: int, end: int) -> bool:
        """Whether a broken span meets this one. Parsing must be over."""
        if len(self._starts) != len(self.broken_spans):
            spans = sorted(self.broken_spans)
            self._starts = [span[0] for span in spans]
            self._reaches = list(accumulate([span[1] for span in spans], max))
        count = bisect_right(self._starts, end)
        return count > 0 and start <= self._reaches[count - 1]


class Cursor:
    def __init__(self, tokens: list[Token], index: int, limit: int) -> None:
        self.tokens: Final = tokens
        self.limit: Final = limit
        end = tokens[limit - 1].end if limit else 0
        self.end_token: Final = Token(END, "", end, end, 0)
        self.mistakes: Final = Mistakes()
        self.index = index
        # The next token; in panic, the end token.
        self.token = tokens[index] if index < limit else self.end_token
        self.previous_end = self.token.start
        self.in_panic = False
        self.has_given_up = False
        # The tokens that the latest recovery skipped, as indexes and then as offsets.
        self._last_broken = (0, 0, 0, 0)
        self.depth = 0
        # The greatest depth inside the operand that is being parsed. Each postfix operator adds to it.
        self.deepest = 0

    def at(self, index: int) -> Token:
        return self.tokens[index] if index < self.limit else self.end_token

    def peek(self, distance: int) -> Token:
        return self.at(self.index + distance)

    def advance(self) -> Token:
        token = self.token
        if token.kind != END:
            self.previous_end = token.end
            self.index += 1
            self.token = self.at(self.index)
        return token

    def move_to(self, index: int) -> None:
        if index != self.index:
            self.index = index
            self.previous_end = self.at(index - 1).end
        self.token = self.end_token if self.in_panic else self.at(index)

    def accept(self, text: str) -> bool:
        if self.token.text != text:
            return False
        self.advance()
        return True

    def expect(self, text: str) -> None:
        if not self.accept(text):
            self.expected(f"`{text}`")

    def name(self, what: str) -> Token | None:
        if self.token.kind == NAME:
            return self.advance()
        self.expected(what)
        return None

    def semicolon(self) -> None:
        if self.accept(";") or self.in_panic:
            return
        token = self.token
        if (token.indent == MID_LINE and token.text != "}") or token.kind in (INVALID, POISON):
            self.expected("`;`")
            return
        previous = self.at(self.index - 1)
        # The place may lie in the middle of a macro's tokens, where no edit can reach.
        is_in_macro = isinstance(previous, ArgumentToken) or (
            isinstance(token, MovedToken) and token.indent == MID_LINE
        )
        repair = None if is_in_macro else Repair("add `;`", [(previous.end, previous.end, ";")])
        message = f"expected `;` after {quoted(previous.text)}"
        self.fail(Problem(Code.MISSING_SEMICOLON, previous.start, previous.end, message, repair=repair))

    def expected(self, what: str) -> None:
        token = self.token
        if self.in_panic or token.kind == POISON:
            self.fail(None)
        elif token.kind == INVALID:
            self.fail(explain_invalid(token))
        elif token.text == "__attribute__":
            self.refuse_c("Cix has no `__attribute__`; remove it, with its parentheses")
        elif token.indent != MID_LINE and self.index > 0 and not self.starts_statement():
            # The line stops short, and the next one is not to blame.
            previous = self.at(self.index - 1)
            self.refuse(Code.SYNTAX_ERROR, previous, f"expected {what} after {quoted(previous.text)}")
        else:
            found = "nothing" if token.kind == END else quoted(token.text)
            found = f"the keyword {found}" if token.kind == KEYWORD and "name" in what else found
            self.refuse(Code.SYNTAX_ERROR, token, f"expected {what}, found {found}")

    def starts_statement(self) -> bool:
        return self.token.kind != END and self.at(self.index - 1).text in (";", "{", "}")

    def refuse(self, code: Code, token: Token, message: str) -> None:
        self.fail(Problem(code, token.start, token.end, message))

    def refuse_c(self, message: str) -> None:
        """Reports that the next token belongs to something that C has and Cix lacks."""
        self.refuse(Code.UNSUPPORTED_C, self.token, message)

    def fail(self, problem: Problem | None) -> None:
        if problem is not None:
            self.report(problem)
        self.in_panic = True
        self.token = self.end_token

    def report(self, problem: Problem) -> None:
        """Reports a mistake without entering panic mode, since it leaves no doubt about how to go on."""
        if not self.in_panic:
            self.mistakes.problems.append(problem)

    def enter(self) -> None:
        """Counts a level of nesting. Compiled code would crash on unbounded recursion, here or in a later pass."""
        self.depth += 1
        self.reach(self.depth)

    def leave(self) -> None:
        self.depth -= 1

    def reach(self, depth: int) -> None:
        self.deepest = max(self.deepest, depth)
        if depth > MAX_NESTING:
            self.give_up(f"this is nested deeper than the limit of {MAX_NESTING} levels")

    def count_chain(self, length: int) -> None:
        if length > MAX_CHAIN_LENGTH:
            self.give_up(f"this chain is longer than the limit of {MAX_CHAIN_LENGTH:,}")

    def give_up(self, message: str) -> None:
        self.refuse(Code.LIMIT_EXCEEDED, self.token, message)
        self.has_given_up = True

    def recover(self, first: int, resume: int) -> None:
        """Ends panic-mode recovery: the tokens from `first` are broken, and parsing goes on at `resume`."""
        if self.has_given_up:
            resume = self.limit
        else:
            self.in_panic = False
        self.move_to(resume)
        if first < resume:
            self.mistakes.broken_spans.append(self._span_of_broken(first, resume))
        if not self.has_given_up:
            self.mistakes.doubt(self.tokens[first:resume])

    def _span_of_broken(self, first: int, resume: int) -> tuple[int, int]:
        """Gives the offsets that some tokens cover. Those of macros' arguments may be in any order.

        Once the parser has given up, each open statement is broken as far as the last, which is not walked again.
        """
        last_first, last_resume, start, end = self._last_broken
        if last_resume != resume or last_first < first:
            last_first, start, end = resume, self.tokens[first].start, self.tokens[first].end
        for index in range(first, last_first):
            start, end = min(start, self.tokens[index].start), max(end, self.tokens[index].end)
        self._last_broken = (first, resume, start, end)
        return start, end

    def blame_spelling(self, first: int) -> None:
        """In panic: if the statement at token `first` starts with a misspelt keyword, reports that instead."""
        word, following, problems = self.at(first), self.at(first + 1), self.mistakes.problems
        if word.kind != NAME or not problems or problems[-1].start < word.start or self.has_given_up:
            return
        if following.text == "(":
            # A call can go wrong in other ways, but only a header meets a block or a declaration.
            is_suspect = self.at(self.index).text == "{" or starts_type(self.at(self.index))
        else:
            is_word = following.kind != PUNCTUATION and following.indent == MID_LINE
            is_suspect = is_word or following.text == "{" or word.text == "include"
        meant = meant_keyword(word.text) if is_suspect else None
        if meant is not None:
            code = Code.INVALID_DIRECTIVE if meant.startswith("#") else Code.SYNTAX_ERROR
            repair = Repair(f"write `{meant}`", [(word.start, word.end, meant)])
            message = f"{quoted(word.text)} is not a keyword; did you mean `{meant}`?"
            problems[-1] = Problem(code, word.start, word.end, message, repair=repair)

    def open_braces(self, first: int) -> int:
        """How many braces between token `first` and the cursor are still open."""
        count = 0
        for index in range(first, self.index):
            text = self.tokens[index].text
            count += 1 if text == "{" else -1 if text == "}" else 0
        return count

    def margin(self, index: int) -> int:
        """The indentation of the line that holds this token."""
        for earlier in range(index, max(-1, index - _LINE_TOKENS), -1):
            if self.at(earlier).indent != MID_LINE:
                return self.at(earlier).indent
        return 0

    def skip_statement(self, first: int) -> None:
        """Recovers after the statement, member or item that starts at token `first`."""
        if self.has_given_up:
            self.recover(first, self.limit)
            return
        index = self.index
        depth = self.open_braces(first)
        margin = self.margin(first)
        while index < self.limit:
            token = self.tokens[index]
            is_on_new_line = MID_LINE < token.indent <= margin and token.text not in ("{", "else", ")")
            if depth == 0 and index > first and (token.text == "}" or is_on_new_line):
                break
            index = after_braces(self.tokens, index) if token.text == "{" else index + 1
            if token.text == "}":
                depth = max(0, depth - 1)
            following = self.at(index).text
            ends_braces = token.text in ("{", "}") and following not in (";", ",", ")")
            if depth == 0 and (token.text == ";" or ends_braces) and following != "else" and not self.is_remnant(index):
                break
        self.recover(first, index)

    def is_remnant(self, index: int) -> bool:
        """Whether the rest of the line cannot stand alone, like what follows the first `;` of `fro (;;) {`."""
        depth = 0
        has_semicolon = False
        end = index
        while end < index + _LINE_TOKENS and self.at(end).indent == MID_LINE and self.at(end).text != "}":
            text = self.at(end).text
            depth += bracket_change(self.at(end))
            if text == "{" or depth < 0:
                return depth < 0
            has_semicolon = has_semicolon or text == ";"
            end += 1
        is_lone_name = self.at(index).kind == NAME and self.at(index + 1).text == ";"
        return end > index and (is_lone_name or not has_semicolon)
