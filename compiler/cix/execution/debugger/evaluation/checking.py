"""Takes the text of an expression through the lexer, the preprocessor, the parser and the checker."""

from __future__ import annotations

from cix.execution.debugger.evaluation.environment import FrameEnvironment
from cix.execution.debugger.evaluation.errors import EvaluationError
from cix.semantics import typed
from cix.semantics.checker import Checker
from cix.semantics.context import Frame
from cix.semantics.conversions import convert, converted
from cix.semantics.types import VOID, IntegerType, PointerType, Type
from cix.source.codes import WARNINGS
from cix.source.problems import Problem
from cix.syntax import tree
from cix.syntax.lexing.chunks import Chunk
from cix.syntax.lexing.lexer import lex
from cix.syntax.lexing.tokens import DIRECTIVE, END, NAME, Token
from cix.syntax.parsing.body_parser import BodyParser
from cix.syntax.preprocessing.preprocessor import preprocess_on_trial


class _ExpressionChecker(Checker):
    def lvalue(self, node: tree.Expression, expected: Type | None = None) -> typed.Expression:
        if isinstance(node, tree.FunctionLiteral):
            raise EvaluationError("a function literal cannot be evaluated: the program has no code for it")
        return super().lvalue(node, expected)


def check(text: str, environment: FrameEnvironment, wanted: Type | None = None) -> typed.Expression:
    """Checks an expression, and converts it to the `wanted` type. Without one, an array stays an array."""
    node = _parse(tokens_of(text, environment))
    checker = _ExpressionChecker(environment, "", Frame(VOID, None, {}))
    if wanted is None:
        checked = checker.lvalue(node)
    else:
        checked = checker.expression(node, wanted)
        # A pointer is shown as a number, so it can be given as one.
        is_address = isinstance(wanted, PointerType) and isinstance(checked.type, IntegerType)
        checked = converted(checker, checked, wanted) if is_address else convert(checker, checked, wanted)
    _refuse(checker.problems)
    return checked


def tokens_of(text: str, environment: FrameEnvironment) -> list[Token]:
    """Lexes a text in which `$` is a letter, and expands its macros. A label may be any word, if it stands alone."""
    if environment.is_assembly and text.strip() in environment.debug.image.labels:
        return [Token(NAME, text.strip(), 0, len(text))]
    tokens: list[Token] = []
    for token in lex(text.replace("$", "_")):
        if token.kind == DIRECTIVE:
            raise EvaluationError(f"expected an expression, found the directive `{token.text}`")
        written = text[token.start : token.end]
        tokens.append(Token(token.kind, written if "$" in written else token.text, token.start, token.end))
    macros, chunk = environment.debug.names.macros, Chunk(text, tokens, False, False)
    if not any(token.text in macros.history for token in tokens):
        return tokens
    expansion = preprocess_on_trial(chunk, environment.path, macros, environment.macro_time, None)
    _refuse(expansion.problems)
    return expansion.tokens_of(chunk)


def _parse(tokens: list[Token]) -> tree.Expression:
    parser = BodyParser(tokens, 0, len(tokens))
    if not tokens:
        raise EvaluationError("expected an expression, found nothing")
    node = parser.expression()
    parser.accept(";")
    if parser.token.kind != END:
        parser.expected("the end of the expression")
    _refuse(parser.mistakes.problems)
    return node


def _refuse(problems: list[Problem]) -> None:
    for problem in problems:
        if problem.code not in WARNINGS:
            raise EvaluationError(problem.message)
