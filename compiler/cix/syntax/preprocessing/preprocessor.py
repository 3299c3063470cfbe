"""The preprocessor, for one chunk: obeys its directives and substitutes its macros.

What it needs from the text above is the time on the macro table's clock and the open conditionals.
It opens no files: an `#include` is a request in its result.
"""

from __future__ import annotations

from typing import Final

from cix.source.codes import Code
from cix.source.limits import LARGE_MACRO_TOKENS, MAX_MACRO_TOKENS, MAX_PROGRAM_MACRO_TOKENS
from cix.source.problems import NoteAtMacro, Problem, quoted
from cix.syntax.lexing.brackets import Brackets, bracket_change
from cix.syntax.lexing.chunks import Chunk, directive_end
from cix.syntax.lexing.literals import explain_invalid
from cix.syntax.lexing.tokens import DIRECTIVE, INVALID, KEYWORD, MID_LINE, NAME, PATH, POISON, ExpandedToken, Token
from cix.syntax.preprocessing.conditions import OPENING
from cix.syntax.preprocessing.macros import Macro, MacroTable

DIRECTIVES: Final = ["#define", "#undefine", "#undef", "#ifdef", "#ifndef", "#else", "#endif", "#include"]
_C_DIRECTIVES: Final = {
    "#if": "Cix has no `#if`; write `#ifdef NAME` or `#ifndef NAME`",
    "#elif": "Cix has no `#elif`; write `#else`, and another `#ifdef` inside it",
    "#pragma": "Cix has no `#pragma`; remove it (no file is ever included twice)",
}
_POISON: Final = Token(POISON, "", 0, 0)


class Conditional:
    """An open `#ifdef`, in a list that runs outwards. It never changes, so chunks can share it."""

    def __init__(
        self, outer: Conditional | None, chunk: Chunk, directive: Token, is_active: bool, depth: int, has_else: bool
    ) -> None:
        self.outer: Final = outer
        self.chunk: Final = chunk
        self.directive: Final = directive
        self.is_active: Final = is_active
        # How many of its chunk's brackets were open when the branch began.
        self.depth: Final = depth
        self.has_else: Final = has_else


class Expansion:
    def __init__(self, substituted: list[Token] | None, conditional: Conditional | None) -> None:
        # None if the preprocessor leaves the chunk as it is written.
        self.substituted: Final = substituted
        # The conditionals that are open after the chunk, if it has directives.
        self.conditional = conditional
        self.problems: Final[list[Problem]] = []
        # Each name that stands for a macro or is tested as one, with the number of changes to macros before it.
        self.macro_names: Final[list[tuple[Token, int]]] = []
        # The names that were looked up inside macros' bodies.
        self.inner_names: Final[list[str]] = []
        self.inactive_spans: Final[list[tuple[int, int]]] = []
        # Whether each condition that was evaluated held, by the offset of its directive.
        self.outcomes: Final[dict[int, bool]] = {}
        self.include: Token | None = None

    def is_inactive(self, offset: int) -> bool:
        return any(start <= offset < end for start, end in self.inactive_spans)

    def tokens_of(self, chunk: Chunk) -> list[Token]:
        return chunk.tokens if self.substituted is None else self.substituted


# Most chunks have no directive and name no macro, and share this.
_AS_WRITTEN: Final = Expansion(None, None)


def is_active(conditional: Conditional | None) -> bool:
    return conditional is None or conditional.is_active


def is_inert(chunk: Chunk) -> bool:
    """Whether the text below is preprocessed the same with and without this chunk."""
    depth = 0
    for directive in chunk.directives:
        if directive in OPENING:
            depth += 1
        elif depth == 0 or directive not in ("#else", "#endif"):
            return False
        elif directive == "#endif":
            depth -= 1
    return depth == 0


def preprocess(chunk: Chunk, path: str, macros: MacroTable, time: int, conditional: Conditional | None) -> Expansion:
    """Obeys a chunk's directives and expands its macros.

    A chunk that is not inert adds to the table, and so must be preprocessed when the table's clock is at `time`.
    """
    if not chunk.directives and not is_active(conditional):
        hidden = Expansion([], conditional)
        hidden.inactive_spans.append((0, len(chunk.text)))
        return hidden
    if not chunk.directives and not chunk.may_mention(macros.vocabulary):
        return _AS_WRITTEN
    return _Preprocessor(chunk, path, macros, time, conditional).run()


def preprocess_on_trial(
    chunk: Chunk, path: str, macros: MacroTable, time: int, conditional: Conditional | None
) -> Expansion:
    """Preprocesses an inert chunk that is no part of the program, and so has no share in the limit on large macros."""
    spent = macros.spent_tokens
    if not macros.is_overspent():
        macros.spent_tokens = 0  # Below the limit, the count depends on past edits.
    try:
        return preprocess(chunk, path, macros, time, conditional)
    finally:
        macros.spent_tokens = spent


def _too_many_tokens(use: Token, limit: int) -> str:
    if limit == MAX_MACRO_TOKENS:
        return f"{quoted(use.text)} expands to more than the limit of {limit:,} tokens"
    total = f"{MAX_PROGRAM_MACRO_TOKENS:,} tokens"
    return f"{quoted(use.text)} is not expanded: the program's large macros have passed their limit of {total}"


class _Preprocessor:
    def __init__(self, chunk: Chunk, path: str, macros: MacroTable, time: int, conditional: Conditional | None) -> None:
        self.chunk: Final = chunk
        self.path: Final = path
        self.macros: Final = macros
        self.start_time: Final = time
        self.output: Final[list[Token]] = []
        self.result: Final = Expansion(self.output, conditional)
        self.tick = 0
        self.depth = 0
        self.is_balanced = True

    def run(self) -> Expansion:
        result, tokens = self.result, self.chunk.tokens
        has_directives = len(self.chunk.directives) > 0
        inactive_since = -1 if is_active(result.conditional) else 0
        index = 0
        while index < len(tokens):
            token = tokens[index]
            index += 1
            if token.kind == DIRECTIVE:
                end = directive_end(tokens, index)
                self.directive(token, tokens[index : end - 1])
                index = end
                if is_active(result.conditional) and inactive_since >= 0:
                    result.inactive_spans.append((inactive_since, token.start))
                    inactive_since = -1
                elif not is_active(result.conditional) and inactive_since < 0:
                    inactive_since = tokens[end - 1].end
                continue
            if has_directives:
                self.depth += bracket_change(token)
            if inactive_since < 0:
                macro = self.lookup(token.text) if token.kind <= KEYWORD else None
                if macro is None:
                    self.output.append(token)
                else:
                    self.expand(token, macro)
        if inactive_since >= 0:
            result.inactive_spans.append((inactive_since, len(self.chunk.text)))
        return result

    def lookup(self, name: str) -> Macro | None:
        return self.macros.lookup(name, self.start_time + self.tick)

    def is_defined(self, name: str) -> bool:
        return self.lookup(name) is not None and name not in self.macros.denied

    def expand(self, use: Token, macro: Macro) -> None:
        """Expands one use of a macro. Keeps its own stack, since macros can name one another to any depth."""
        self.result.macro_names.append((use, self.tick))
        output = self.output
        first = len(output)
        stack = [(macro, 0)]
        expanding = {use.text}
        inner_names: set[str] = set()
        count = visits = 0
        limit = LARGE_MACRO_TOKENS if self.macros.is_overspent() else MAX_MACRO_TOKENS
        while stack:
            macro, index = stack.pop()
            if index == len(macro.body):
                expanding.discard(macro.name.text)
                continue
            stack.append((macro, index + 1))
            token = macro.body[index]
            inner = None
            if token.kind <= KEYWORD and token.text not in expanding:
                inner_names.add(token.text)
                inner = self.lookup(token.text)
            if inner is None:
                indent = MID_LINE if count else use.indent
                output.append(ExpandedToken(token, use, indent, macro.name.text, index, self.tick))
                count += 1
            else:
                expanding.add(token.text)
                stack.append((inner, 0))
                visits += 1  # Empty macros can multiply without giving any token.
            if count > limit or visits > 2 * limit:
                self.report(Code.LIMIT_EXCEEDED, use, _too_many_tokens(use, limit))
                del output[first:]
                output.append(Token(POISON, "", use.start, use.end, use.indent))
                break
        self.result.inner_names.extend(inner_names)
        cost = max(count, visits // 2)
        self.macros.spent_tokens += cost if cost > LARGE_MACRO_TOKENS else 0

    def directive(self, directive: Token, operands: list[Token]) -> None:
        name = directive.text
        if name in OPENING:
            self.open_conditional(directive, operands)
        elif name in ("#else", "#elif", "#endif"):
            self.continue_conditional(directive, operands)
        elif not is_active(self.result.conditional):
            return
        elif name == "#define":
            self.define(directive, operands)
        elif name in ("#undefine", "#undef"):
            self.undefine(directive, operands)
        elif name == "#include":
            self.include(directive, operands)
        elif name in _C_DIRECTIVES:
            self.report(Code.UNSUPPORTED_C, directive, _C_DIRECTIVES[name])
        else:
            self.report(Code.INVALID_DIRECTIVE, directive, f"{quoted(name)} is not a directive")

    def open_conditional(self, directive: Token, operands: list[Token]) -> None:
        outer = self.result.conditional
        holds = is_active(outer)
        if holds and directive.text == "#if":
            self.report(Code.UNSUPPORTED_C, directive, _C_DIRECTIVES["#if"])
            holds = not operands or operands[0].text != "0"
        elif holds:
            name = self.only_name(directive, operands)
            holds = name is None or self.is_defined(name.text) == (directive.text == "#ifdef")
            self.result.outcomes[directive.start] = holds
        self.result.conditional = Conditional(outer, self.chunk, directive, holds, self.depth, False)

    def continue_conditional(self, directive: Token, operands: list[Token]) -> None:
        current = self.result.conditional
        if current is None:
            self.report(Code.UNMATCHED_CONDITIONAL, directive, f"this `{directive.text}` has no `#ifdef` above it")
            return
        outer = current.outer
        if is_active(outer):
            self.check_branch_end(current, directive, operands)
        if directive.text == "#endif":
            self.result.conditional = outer
            return
        holds = is_active(outer) and not current.is_active and not current.has_else
        has_else = directive.text == "#else" or holds or current.is_active
        depth = self.depth if current.chunk is self.chunk else 0
        self.result.conditional = Conditional(outer, current.chunk, current.directive, holds, depth, has_else)

    def check_branch_end(self, current: Conditional, directive: Token, operands: list[Token]) -> None:
        if current.directive.text == "#if":
            return  # It has been reported as a whole.
        if directive.text == "#elif":
            self.report(Code.UNSUPPORTED_C, directive, _C_DIRECTIVES["#elif"])
        elif directive.text == "#else" and current.has_else:
            self.report(Code.UNMATCHED_CONDITIONAL, directive, "this conditional already has an `#else`")
        elif self.is_balanced and self.depth != (current.depth if current.chunk is self.chunk else 0):
            self.is_balanced = False
            self.report(Code.UNBALANCED_BRACKET, directive, "each branch of a conditional must balance its brackets")
        else:
            self.expect_nothing(directive, operands)

    def define(self, directive: Token, operands: list[Token]) -> None:
        name = self.name(directive, operands)
        if name is None:
            return
        body = operands[1:]
        if not self.is_sound(name, body):
            body = [_POISON]
        macro = Macro(name, body, self.path, self.chunk)
        earlier = self.lookup(name.text)
        if earlier is None:
            self.change(name, macro)
        elif earlier.spelling() != macro.spelling() and _POISON not in body:
            message = f"{quoted(name.text)} is already defined differently; `#undefine` it first"
            note = NoteAtMacro("the first definition is here", name.text)
            self.result.problems.append(Problem(Code.MACRO_REDEFINED, name.start, name.end, message, [note]))
        self.result.macro_names.append((name, self.tick))

    def is_sound(self, name: Token, body: list[Token]) -> bool:
        if body and body[0].text == "(" and body[0].start == name.end:
            self.report(Code.UNSUPPORTED_C, body[0], "macros have no parameters in Cix; write a function")
            return False
        for token in body:
            if token.kind == INVALID:
                self.result.problems.append(explain_invalid(token))
                return False
        unbalanced = Brackets(body).first_unbalanced
        if unbalanced >= 0:
            bracket = body[unbalanced]
            self.report(Code.UNBALANCED_BRACKET, bracket, f"this `{bracket.text}` has no partner in its macro")
        return unbalanced < 0

    def undefine(self, directive: Token, operands: list[Token]) -> None:
        name = self.only_name(directive, operands)
        if name is None:
            return
        if self.lookup(name.text) is None:
            self.report(Code.UNDEFINED_MACRO, name, f"{quoted(name.text)} is not a macro here")
        else:
            self.change(name, None)

    def change(self, name: Token, macro: Macro | None) -> None:
        self.macros.change(name, macro, self.chunk)
        self.tick += 1

    def include(self, directive: Token, operands: list[Token]) -> None:
        if directive is not self.chunk.tokens[0]:
            self.report(Code.INVALID_DIRECTIVE, directive, "`#include` must stand between top-level items")
        elif not operands or operands[0].kind != PATH or len(operands[0].text) == 2:
            self.refuse(operands[0] if operands else directive, 'expected a path, as in `#include "other.cix"`')
        else:
            self.result.include = operands[0]
            self.expect_nothing(directive, operands[1:])

    def name(self, directive: Token, operands: list[Token]) -> Token | None:
        if operands and operands[0].kind in (NAME, KEYWORD):
            return operands[0]
        self.refuse(operands[0] if operands else directive, f"expected a name after `{directive.text}`")
        return None

    def only_name(self, directive: Token, operands: list[Token]) -> Token | None:
        name = self.name(directive, operands)
        if name is not None:
            self.result.macro_names.append((name, self.tick))
            self.expect_nothing(directive, operands[1:])
        return name

    def expect_nothing(self, directive: Token, rest: list[Token]) -> None:
        if rest:
            self.refuse(rest[0], f"expected the end of the line after this `{directive.text}`")

    def refuse(self, token: Token, message: str) -> None:
        if token.kind == INVALID:
            self.result.problems.append(explain_invalid(token))
        else:
            self.report(Code.INVALID_DIRECTIVE, token, message)

    def report(self, code: Code, token: Token, message: str) -> None:
        self.result.problems.append(Problem(code, token.start, token.end, message))
