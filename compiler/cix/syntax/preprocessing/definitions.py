"""Reading a `#define`: its parameters and its body."""

from __future__ import annotations

from typing import Final

from cix.source.codes import Code
from cix.source.problems import Problem, quoted
from cix.syntax.lexing.brackets import Brackets
from cix.syntax.lexing.chunks import Chunk, directive_end
from cix.syntax.lexing.literals import explain_invalid
from cix.syntax.lexing.tokens import DIRECTIVE, INVALID, KEYWORD, POISON, Token
from cix.syntax.preprocessing.macros import REST, Macro

_POISON: Final = Token(POISON, "", 0, 0)


def read_definition(operands: list[Token], path: str, chunk: Chunk | None) -> tuple[Macro, Problem | None]:
    """definition = NAME ["(" [parameter {"," parameter}] ")"] {token}, where the `(` touches the name.

    A macro with a mistake expands to poison, so that its uses are not reported too.
    """
    name, first = operands[0], 1
    parameters: list[Token] | None = None
    problem: Problem | None = None
    if len(operands) > 1 and operands[1].text == "(" and operands[1].start == name.end:
        parameters = []
        first, problem = _read_parameters(operands, parameters)
    if problem is not None:
        return Macro(name, None, [_POISON], path, chunk), problem
    macro = Macro(name, parameters, operands[first:], path, chunk)
    problem = _mistake_in_body(macro)
    return (macro if problem is None else Macro(name, parameters, [_POISON], path, chunk)), problem


def definitions_in(chunk: Chunk) -> list[Macro]:
    """Reads each `#define` of a chunk, in every branch."""
    tokens = chunk.tokens if "#define" in chunk.directives else []
    return [
        read_definition(tokens[index + 1 : directive_end(tokens, index) - 1], "", chunk)[0]
        for index, token in enumerate(tokens)
        if token.kind == DIRECTIVE and token.text == "#define" and tokens[index + 1].kind <= KEYWORD
    ]


def parameter_named(chunk: Chunk, token: Token) -> tuple[Macro, list[Token]] | None:
    """If a token names a parameter in a `#define`, gives that macro and all the parameter's mentions, in order."""
    for macro in definitions_in(chunk):
        mentions = [each for each in parameter_mentions(macro) if each.text == token.text]
        if token in mentions:
            return macro, mentions
    return None


def parameter_mentions(macro: Macro) -> list[Token]:
    """Lists the names of a macro's parameters, in its head and then in its body."""
    return [
        each for each in (macro.parameters or []) + macro.body if each.text in macro.positions and each.text != REST
    ]


def _read_parameters(operands: list[Token], parameters: list[Token]) -> tuple[int, Problem | None]:
    """parameter = NAME | "...", which comes last. Gives the index at which the body starts."""
    index = 2
    if index < len(operands) and operands[index].text == ")":
        return index + 1, None
    names: set[str] = set()
    while True:
        if [token.text for token in operands[index : index + 3]] == [".", ".", "."]:
            parameter = Token(operands[index].kind, REST, operands[index].start, operands[index + 2].end)
            index += 3
        elif index < len(operands) and operands[index].kind <= KEYWORD and operands[index].text != REST:
            parameter = operands[index]
            index += 1
        else:
            advice = "; a body that starts with `(` needs a space before it" if index == 2 else ""
            return index, _expected(operands, index, "a parameter's name" + advice)
        if parameter.text in names:
            return index, _problem(parameter, f"this macro already has a parameter {quoted(parameter.text)}")
        names.add(parameter.text)
        parameters.append(parameter)
        following = operands[index].text if index < len(operands) else ""
        if following == ")":
            return index + 1, None
        if parameter.text == REST:
            return index, _expected(operands, index, "`)` after `...`")
        if following != ",":
            advice = "; a macro's parameters have no types" if following.isidentifier() or following == "*" else ""
            return index, _expected(operands, index, "`,` or `)`" + advice)
        index += 1


def _mistake_in_body(macro: Macro) -> Problem | None:
    body = macro.body
    for index, token in enumerate(body):
        following = body[index + 1].text if index + 1 < len(body) else ""
        if token.kind == INVALID:
            return explain_invalid(token)
        if token.text == "#" and following not in macro.positions:
            return _problem(token, "`#` makes a string of an argument, so a parameter's name must follow it")
        if token.text == "##" and (index == 0 or following in ("", "##")):
            return _problem(token, "`##` joins two tokens, so it needs one on each side")
    unbalanced = Brackets(body).first_unbalanced
    if unbalanced < 0:
        return None
    bracket = body[unbalanced]
    message = f"this `{bracket.text}` has no partner in its macro"
    return Problem(Code.UNBALANCED_BRACKET, bracket.start, bracket.end, message)


def _expected(operands: list[Token], index: int, what: str) -> Problem:
    return _problem(operands[min(index, len(operands) - 1)], f"expected {what}")


def _problem(token: Token, message: str) -> Problem:
    return Problem(Code.INVALID_DIRECTIVE, token.start, token.end, message)
