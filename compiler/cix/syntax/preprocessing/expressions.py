"""The expression of an `#if`: C's integer arithmetic, on 64 bits, whatever the target."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Final

from cix.source.codes import Code
from cix.source.problems import Problem, quoted
from cix.syntax import tree
from cix.syntax.lexing.literals import INTEGER, decode_quoted, leading_zero_warning, significant_digits
from cix.syntax.lexing.tokens import CHARACTER, END, KEYWORD, NUMBER, POISON, Token, as_written
from cix.syntax.parsing.body_parser import BodyParser
from cix.syntax.preprocessing.expander import Expander

# A number, and whether its type is unsigned.
_Value = tuple[int, bool]

_BITS: Final = 64
_MODULUS: Final = 1 << _BITS
_COMPARISONS: Final[dict[str, Callable[[int, int], bool]]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_ARITHMETIC: Final[dict[str, Callable[[int, int], int]]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
}


def holds(
    directive: Token, operands: list[Token], expander: Expander, denied: set[str], problems: list[Problem]
) -> bool:
    """Evaluates a condition, taking the `denied` names as undefined. One with a mistake does not hold."""
    evaluator = _Evaluator(directive, expander, denied)
    value = evaluator.evaluate(operands)
    problems += evaluator.warnings if evaluator.error is None else [evaluator.error]
    return value != 0 and evaluator.error is None


def integer_of(token: Token) -> int | None:
    """Gives the value of an integer or character literal."""
    if token.kind == CHARACTER:
        content = decode_quoted(token)
        return content[0] if isinstance(content, bytes) and len(content) == 1 else None
    match = INTEGER.fullmatch(token.text) if token.kind == NUMBER else None
    return None if match is None else int(significant_digits(match), 10 if match.group(1) is None else 16)


class _Evaluator:
    def __init__(self, directive: Token, expander: Expander, denied: set[str]) -> None:
        self.directive: Final = directive
        self.expander: Final = expander
        self.denied: Final = denied
        # The first, since the rest may follow from it.
        self.error: Problem | None = None
        self.warnings: Final[list[Problem]] = []

    def evaluate(self, operands: list[Token]) -> int:
        expanded: list[Token] = []
        self.expander.expand(self.without_tests(operands), expanded)
        if any(token.kind == POISON for token in expanded):
            return 0
        tokens = [self.directive, *self.without_names(expanded)]
        parser = BodyParser(tokens, 1, len(tokens))
        node = parser.expression()
        if parser.token.kind != END:
            parser.expected("an operator or the end of the line")
        if self.error is None and parser.mistakes.problems:
            first = parser.mistakes.problems[0]
            code = Code.INVALID_CONDITION if first.code in (Code.SYNTAX_ERROR, Code.UNSUPPORTED_C) else first.code
            self.refuse(first.start, first.end, first.message, code)
        return 0 if self.error is not None else self.value(node, True)[0]

    def without_tests(self, tokens: list[Token]) -> list[Token]:
        """Replaces each `defined NAME` and `defined(NAME)` by its answer, and each denied name by 0."""
        result: list[Token] = []
        index = 0
        while index < len(tokens):
            token = tokens[index]
            if token.text == "defined":
                index = self.test(tokens, index, result)
                continue
            if token.text in self.denied:
                self.note(token)
                token = _number(False, token, token)
            result.append(token)
            index += 1
        return result

    def test(self, tokens: list[Token], first: int, result: list[Token]) -> int:
        """test = "defined" (NAME | "(" NAME ")"). Gives the index after it."""
        following = tokens[first + 1 : first + 4]
        is_enclosed = len(following) == 3 and following[0].text == "(" and following[2].text == ")"
        name = following[1] if is_enclosed else following[0] if following else None
        if name is None or name.kind > KEYWORD:
            self.refuse(
                tokens[first].start, tokens[first].end, "expected a name after `defined`, as in `defined(NAME)`"
            )
            return len(tokens)
        self.note(name)
        last = first + (3 if is_enclosed else 1)
        is_defined = self.expander.lookup(name.text) is not None and name.text not in self.denied
        result.append(_number(is_defined, tokens[first], tokens[last]))
        return last + 1

    def without_names(self, tokens: list[Token]) -> list[Token]:
        """Replaces the names that are left after expansion by 0, and `true` by 1."""
        result: list[Token] = []
        for index, token in enumerate(tokens):
            if token.kind <= KEYWORD:
                is_called = index + 1 < len(tokens) and tokens[index + 1].text == "("
                if token.text == "defined":
                    self.refuse(token.start, token.end, "`defined` must be written in the condition, not in a macro")
                elif is_called or token.text == "sizeof":
                    message = f"{quoted(token.text)} is not a macro with parameters, and a condition knows only macros"
                    self.refuse(token.start, token.end, message)
                elif token.kind != KEYWORD:
                    self.note(token)
                token = _number(token.text == "true", token, token)
            result.append(token)
        return result

    def note(self, name: Token) -> None:
        written = as_written(name)
        if written is not None:
            self.expander.macro_names[written] = self.expander.tick

    def value(self, node: tree.Expression, is_reached: bool) -> _Value:
        """Evaluates a node. One that `&&`, `||` or `?:` passes over still has a type, but may divide by zero."""
        if isinstance(node, tree.Literal):
            return self.literal(node.token)
        if isinstance(node, tree.Parenthesized):
            return self.value(node.inner, is_reached)
        if isinstance(node, tree.Binary):
            return self.run(node, is_reached)
        if isinstance(node, tree.Conditional):
            is_true = self.value(node.condition, is_reached)[0] != 0
            one = self.value(node.if_true, is_reached and is_true)
            other = self.value(node.if_false, is_reached and not is_true)
            return _wrapped(one[0] if is_true else other[0], one[1] or other[1])
        if isinstance(node, tree.Prefix) and node.operator.text in ("+", "-", "~", "!"):
            number, is_unsigned = self.value(node.operand, is_reached)
            sign = node.operator.text
            if sign == "!":
                return int(number == 0), False
            return _wrapped(-number if sign == "-" else ~number if sign == "~" else number, is_unsigned)
        advice = "; compare with `==`" if isinstance(node, tree.Assignment) and node.operator.text == "=" else ""
        self.refuse(node.start, node.end, "a condition can only compute with integers" + advice)
        return 0, False

    def run(self, node: tree.Binary, is_reached: bool) -> _Value:
        left = self.value(node.operands[0], is_reached)
        for index, token in enumerate(node.operators):
            sign, operand = token.text, node.operands[index + 1]
            if sign == "&&" or sign == "||":
                is_settled = (left[0] != 0) == (sign == "||")
                right = self.value(operand, is_reached and not is_settled)
                left = int((left if is_settled else right)[0] != 0), False
                continue
            right = self.value(operand, is_reached)
            if is_reached and right[0] == 0 and (sign == "/" or sign == "%"):
                self.refuse(operand.start, operand.end, "this divides by zero")
            left = _binary(sign, left, right)
        return left

    def literal(self, token: Token) -> _Value:
        number, text = integer_of(token), token.text
        if number is None or number >= _MODULUS:
            message = f"a condition takes only integers of up to {_BITS} bits, and {quoted(text)} is none"
            self.refuse(token.start, token.end, message)
            return 0, False
        message = leading_zero_warning(str(number)) if text[0] == "0" and text[1:2].isdigit() else ""
        if message:
            self.warnings.append(Problem(Code.LEADING_ZERO, token.start, token.end, message))
        return number, (token.kind == NUMBER and "u" in text.lower()) or number >= _MODULUS // 2

    def refuse(self, start: int, end: int, message: str, code: Code = Code.INVALID_CONDITION) -> None:
        if self.error is None:
            self.error = Problem(code, start, end, message)


def _number(is_true: bool, first: Token, last: Token) -> Token:
    return Token(NUMBER, "1" if is_true else "0", first.start, last.end)


def _wrapped(number: int, is_unsigned: bool) -> _Value:
    number %= _MODULUS
    return (number if is_unsigned or number < _MODULUS // 2 else number - _MODULUS), is_unsigned


def _binary(sign: str, left: _Value, right: _Value) -> _Value:
    if sign == "<<" or sign == ">>":
        # As in gcc, a negative count shifts the other way.
        count = min(abs(right[0]), _BITS)
        return _wrapped(left[0] << count if (sign == "<<") == (right[0] >= 0) else left[0] >> count, left[1])
    is_unsigned = left[1] or right[1]
    one, other = _wrapped(left[0], is_unsigned)[0], _wrapped(right[0], is_unsigned)[0]
    if sign in _COMPARISONS:
        return int(_COMPARISONS[sign](one, other)), False
    if sign in _ARITHMETIC:
        return _wrapped(_ARITHMETIC[sign](one, other), is_unsigned)
    quotient = 0 if other == 0 else abs(one) // abs(other) * (-1 if (one < 0) != (other < 0) else 1)
    return _wrapped(quotient if sign == "/" else one - quotient * other, is_unsigned)
