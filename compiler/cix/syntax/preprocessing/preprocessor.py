"""The preprocessor, for one chunk: obeys its directives and substitutes its macros.

What it needs from the text above is the time on the macro table's clock and the open conditionals.
It opens no files: an `#include` is a request in its result.
"""

from __future__ import annotations

from typing import Final

from cix.source.codes import Code
from cix.source.interrupts import Unbroken
from cix.source.problems import NoteAtMacro, Problem, quoted
from cix.source.rendering import harmless
from cix.syntax.lexing.brackets import bracket_change
from cix.syntax.lexing.chunks import Chunk, directive_end
from cix.syntax.lexing.literals import explain_invalid
from cix.syntax.lexing.tokens import DIRECTIVE, INVALID, KEYWORD, NAME, PATH, STRING, Token
from cix.syntax.preprocessing.conditions import ALTERNATIVES, OPENING
from cix.syntax.preprocessing.definitions import read_definition
from cix.syntax.preprocessing.expander import Expander
from cix.syntax.preprocessing.expansion import Conditional, Expansion
from cix.syntax.preprocessing.expressions import holds
from cix.syntax.preprocessing.macros import Macro, MacroTable

DIRECTIVES: Final = [
    *["#define", "#undefine", "#undef", "#include"],
    *["#if", "#ifdef", "#ifndef", "#elif", "#else", "#endif"],
    *["#error", "#warning", "#pragma"],
]
# These change nothing for the text below.
_REMARKS: Final = frozenset(["#error", "#warning", "#pragma"])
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
        elif depth > 0 and directive == "#endif":
            depth -= 1
        elif directive not in _REMARKS and (depth == 0 or directive not in ALTERNATIVES):
            return False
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
    spent = macros.forget_spending()
    try:
        with Unbroken():
            return preprocess(chunk, path, macros, time, conditional)
    finally:
        macros.spent_tokens = spent


def expand_on_trial(tokens: list[Token], macros: MacroTable, time: int) -> list[Token]:
    """Expands tokens that are no part of the program. Missing arguments are taken as empty."""
    expander = Expander(macros, time, [])
    expander.is_lenient = True
    output: list[Token] = []
    spent = macros.forget_spending()
    try:
        expander.expand(tokens, output)
    finally:
        macros.spent_tokens = spent
    return output


def _position(entry: tuple[Token, int]) -> int:
    return entry[0].start


class _Preprocessor:
    def __init__(self, chunk: Chunk, path: str, macros: MacroTable, time: int, conditional: Conditional | None) -> None:
        self.chunk: Final = chunk
        self.path: Final = path
        self.macros: Final = macros
        self.output: Final[list[Token]] = []
        self.result: Final = Expansion(self.output, conditional)
        self.expander: Final = Expander(macros, time, self.result.problems)
        # The active tokens since macros last changed. They wait, since arguments may go on after a conditional.
        self.pending: Final[list[Token]] = []
        self.depth = 0
        self.is_balanced = True

    def run(self) -> Expansion:
        result, expander = self.result, self.expander
        if self.chunk.directives:
            self.obey_directives()
        else:
            expander.expand(self.chunk.tokens, self.output)
        result.macro_names.extend(sorted(expander.macro_names.items(), key=_position))
        result.inner_names.extend(expander.inner_names)
        result.uses = expander.uses()
        return result

    def obey_directives(self) -> None:
        result, tokens = self.result, self.chunk.tokens
        inactive_since = -1 if is_active(result.conditional) else 0
        index = 0
        while index < len(tokens):
            token = tokens[index]
            index += 1
            if token.kind == DIRECTIVE:
                end = directive_end(tokens, index)
                self.directive(token, tokens[index : end - 1])
                if is_active(result.conditional) and inactive_since >= 0:
                    result.inactive_spans.append((inactive_since, token.start))
                    inactive_since = -1
                elif not is_active(result.conditional) and inactive_since < 0:
                    inactive_since = tokens[end - 1].end
                elif inactive_since >= 0 and token.start in result.outcomes:
                    # An `#elif` that was tried is no inactive text.
                    result.inactive_spans.append((inactive_since, token.start))
                    inactive_since = tokens[end - 1].end
                index = end
                continue
            self.depth += bracket_change(token)
            if inactive_since < 0:
                self.pending.append(token)
        if inactive_since >= 0:
            result.inactive_spans.append((inactive_since, len(self.chunk.text)))
        self.flush()

    def flush(self) -> None:
        self.expander.expand(self.pending, self.output)
        self.pending.clear()

    def directive(self, directive: Token, operands: list[Token]) -> None:
        name = directive.text
        if name in OPENING:
            self.open_conditional(directive, operands)
        elif name in ALTERNATIVES or name == "#endif":
            self.continue_conditional(directive, operands)
        elif not is_active(self.result.conditional):
            return
        elif name == "#define":
            self.define(directive, operands)
        elif name in ("#undefine", "#undef"):
            self.undefine(directive, operands)
        elif name == "#include":
            self.include(directive, operands)
        elif name == "#pragma":
            self.pragma(directive, operands)
        elif name in _REMARKS:
            self.remark(directive, operands)
        else:
            self.report(Code.INVALID_DIRECTIVE, directive, f"{quoted(name)} is not a directive")

    def open_conditional(self, directive: Token, operands: list[Token]) -> None:
        outer = self.result.conditional
        is_taken = is_active(outer) and self.test(directive, operands)
        is_decided = is_taken or not is_active(outer)
        self.result.conditional = Conditional(outer, self.chunk, directive, self.depth, is_taken, is_decided, False)

    def test(self, directive: Token, operands: list[Token]) -> bool:
        if directive.text in ("#if", "#elif"):
            outcome = holds(directive, operands, self.expander, self.macros.denied, self.result.problems)
        elif (name := self.only_name(directive, operands)) is None:
            outcome = True
        else:
            is_defined = self.expander.lookup(name.text) is not None and name.text not in self.macros.denied
            outcome = is_defined == (directive.text == "#ifdef")
        self.result.outcomes[directive.start] = outcome
        return outcome

    def continue_conditional(self, directive: Token, operands: list[Token]) -> None:
        current = self.result.conditional
        if current is None:
            message = f"this `{directive.text}` has no `#if` or `#ifdef` above it"
            self.report(Code.UNMATCHED_CONDITIONAL, directive, message)
            return
        if is_active(current.outer):
            self.check_branch_end(current, directive, operands)
        if directive.text == "#endif":
            self.result.conditional = current.outer
            return
        is_else = directive.text == "#else"
        is_taken = not current.is_decided and (is_else or self.test(directive, operands))
        self.result.conditional = Conditional(
            current.outer,
            current.chunk,
            current.directive,
            self.depth if current.chunk is self.chunk else 0,
            is_taken,
            is_taken or current.is_decided,
            is_else or current.has_else,
        )

    def check_branch_end(self, current: Conditional, directive: Token, operands: list[Token]) -> None:
        if directive.text != "#endif" and current.has_else:
            self.report(Code.UNMATCHED_CONDITIONAL, directive, "this conditional already has an `#else`")
        elif self.is_balanced and self.depth != (current.depth if current.chunk is self.chunk else 0):
            self.is_balanced = False
            self.report(Code.UNBALANCED_BRACKET, directive, "each branch of a conditional must balance its brackets")
        elif directive.text == "#else" and operands and operands[0].text == "if":
            self.refuse(operands[0], "expected the end of the line after this `#else`; write `#elif` for another test")
        elif directive.text != "#elif":
            self.expect_nothing(directive, operands)

    def define(self, directive: Token, operands: list[Token]) -> None:
        name = self.name(directive, operands)
        if name is None:
            return
        macro, problem = read_definition(operands, self.path, self.chunk)
        earlier = self.expander.lookup(name.text)
        if earlier is None:
            self.change(name, macro)
        elif problem is None and not earlier.is_like(macro):
            message = f"{quoted(name.text)} is already defined differently; `#undefine` it first"
            note = NoteAtMacro("the first definition is here", name.text, self.expander.tick)
            problem = Problem(Code.MACRO_REDEFINED, name.start, name.end, message, [note])
        if problem is not None:
            self.result.problems.append(problem)
        self.expander.macro_names[name] = self.expander.tick

    def pragma(self, directive: Token, operands: list[Token]) -> None:
        if operands and operands[0].text == "once":
            self.expect_nothing(directive, operands[1:])  # No file is ever included twice.
        else:
            self.report(Code.UNSUPPORTED_C, directive, "the only pragma in Cix is `#pragma once`; remove this one")

    def remark(self, directive: Token, operands: list[Token]) -> None:
        """Reports the text of an `#error` or a `#warning`, on one line and without its comments."""
        pieces: list[str] = []
        for index, token in enumerate(operands):
            pieces += [" ", token.text] if index and operands[index - 1].end < token.start else [token.text]
        is_one_string = len(operands) == 1 and operands[0].kind == STRING
        text = harmless(operands[0].text[1:-1] if is_one_string else " ".join("".join(pieces).split()))
        code = Code.ERROR_DIRECTIVE if directive.text == "#error" else Code.WARNING_DIRECTIVE
        end = (operands[-1] if operands else directive).end
        self.result.problems.append(Problem(code, directive.start, end, text or f"`{directive.text}` is reached"))

    def undefine(self, directive: Token, operands: list[Token]) -> None:
        name = self.only_name(directive, operands)
        if name is None:
            return
        if self.expander.lookup(name.text) is None:
            self.report(Code.UNDEFINED_MACRO, name, f"{quoted(name.text)} is not a macro here")
        else:
            self.change(name, None)

    def change(self, name: Token, macro: Macro | None) -> None:
        self.flush()
        self.macros.change(name, macro, self.chunk)
        self.expander.tick += 1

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
            self.expander.macro_names[name] = self.expander.tick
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
