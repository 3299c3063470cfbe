"""The types and values of literals."""

from __future__ import annotations

import math
import re

from cix.semantics import arithmetic, typed
from cix.semantics.context import Context
from cix.semantics.lints.numbers import lint_leading_zero
from cix.semantics.types import BYTE, DOUBLE, INT, UINT, ULONG, FloatingType, IntegerType
from cix.source.codes import Code
from cix.source.problems import Problem, Repair, quoted
from cix.syntax import tree
from cix.syntax.lexing.literals import FLOATING, INTEGER, decode_joined, significant_digits
from cix.syntax.lexing.tokens import KEYWORD, NUMBER, STRING, Token


def check_literal(context: Context, node: tree.Literal) -> typed.Expression:
    token = node.token
    text = token.text
    if token.kind == KEYWORD:
        return typed.Number(1 if text == "true" else 0, INT, token.start, token.end)
    if token.kind != NUMBER:
        return _quoted(context, node)
    if len(text) < 10 and text.isdigit() and (text[0] != "0" or len(text) == 1):
        return typed.Number(int(text), INT, token.start, token.end)
    match = INTEGER.fullmatch(text)
    if match is not None:
        return _integer(context, token, match)
    match = FLOATING.fullmatch(text)
    if match is not None:
        return _floating(context, token, match)
    message, meant = f"{quoted(text)} is not a valid number", _respelled(text)
    if not meant:
        return _invalid(context, token, message)
    is_written = context.text[token.start : token.end] == text
    repair = Repair(f"write `{meant}`", [(token.start, token.end, meant)]) if is_written else None
    return _invalid(context, token, f"{message}; write {quoted(meant)}", repair)


def _respelled(text: str) -> str:
    """Spells one of C's numbers, such as `.5`, `0b101`, `1ll` or `1.5l`, as Cix does. Gives "" for any other text."""
    meant = ("0" if text.startswith(".") else "") + text.lower().replace("ll", "l")
    based = re.fullmatch(r"(0b[01]{1,64}|0o[0-7]{1,22})([ul]*)", meant)
    if based is not None:
        meant = f"0x{int(based.group(1), 0):X}{based.group(2)}"
    elif "." in meant:
        meant = meant.removesuffix("l")
    return meant if INTEGER.fullmatch(meant) or FLOATING.fullmatch(meant) else ""


def check_string(context: Context, node: tree.Literal) -> typed.Expression:
    """Decodes quoted text, whether or not the target has strings."""
    token, content = node.token, decode_joined(node.tokens())
    if isinstance(content, Problem):
        context.report(content.code, content.start, content.end, content.message)
        return typed.Invalid([], token.start, token.end)
    return typed.String(content, token.start, token.end)


def _quoted(context: Context, node: tree.Literal) -> typed.Expression:
    token, string = node.token, check_string(context, node)
    if not isinstance(string, typed.String) or (token.kind == STRING and context.platform.has_strings):
        return string
    if token.kind == STRING:
        context.report_unsupported(token.start, token.end, "strings")
        return typed.Invalid([], token.start, token.end)
    if len(string.content) != 1:
        return _invalid(context, token, "a character literal holds exactly one byte; write a string for more")
    return typed.Number(string.content[0], BYTE, token.start, token.end)


def _integer(context: Context, token: Token, match: re.Match[str]) -> typed.Expression:
    is_hex = match.group(1) is not None
    digits = significant_digits(match)
    suffix = match.group(3).lower()
    value = int(digits, 16 if is_hex else 10)
    candidates: list[IntegerType] = [INT, UINT, context.platform.long, context.platform.ulong]
    if "l" in suffix:
        candidates = candidates[2:]
    for type in candidates:
        is_allowed = not type.signed if "u" in suffix else is_hex or type is not UINT
        if is_allowed and type.holds(value):
            if not is_hex and token.text[0] == "0":
                lint_leading_zero(context, token, digits)
            return typed.Number(value, type, token.start, token.end)
    if ULONG.holds(value):
        context.report_unsupported(token.start, token.end, "integers of more than 32 bits")
        return typed.Invalid([], token.start, token.end)
    return _invalid(context, token, f"{quoted(token.text)} is too large for any integer type")


def _floating(context: Context, token: Token, match: re.Match[str]) -> typed.Expression:
    if not context.platform.has_floats:
        context.report_unsupported(token.start, token.end, "floating-point numbers")
        return typed.Invalid([], token.start, token.end)
    type = context.platform.float if match.group(2) in ("f", "F") else DOUBLE
    value = _nearest(match.group(1), type)
    if math.isinf(value):
        return _invalid(context, token, f"{quoted(token.text)} is too large for a `{type}`")
    return typed.Number(value, type, token.start, token.end)


def _nearest(digits: str, type: FloatingType) -> float:
    value = float(digits)
    rounded = float(arithmetic.convert(value, type))
    if rounded == value:
        return value
    below = float(arithmetic.convert(math.nextafter(value, 0.0), type))
    above = float(arithmetic.convert(math.nextafter(value, math.inf), type))
    if below == above:
        return rounded
    # The double lies at or beside a point halfway between two floats, so only the digits can decide.
    from decimal import Decimal

    excess = Decimal(digits).compare(Decimal((below + above) / 2))
    return rounded if excess == 0 or math.isinf(above) else above if excess > 0 else below


def _invalid(context: Context, token: Token, message: str, repair: Repair | None = None) -> typed.Expression:
    context.report(Code.INVALID_LITERAL, token.start, token.end, message, None, repair)
    return typed.Invalid([], token.start, token.end)
