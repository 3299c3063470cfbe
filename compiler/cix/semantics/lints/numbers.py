"""Arithmetic and literals that give another number than they seem to."""

from __future__ import annotations

from typing import Final

from cix.semantics import arithmetic, typed
from cix.semantics.context import Context
from cix.semantics.lints.comparisons import is_narrowed
from cix.semantics.lints.written import is_configurable, is_macro_use, source_of, unconverted
from cix.semantics.types import IntegerType, Type
from cix.source.codes import Code
from cix.source.problems import Repair
from cix.syntax.lexing.literals import leading_zero_warning
from cix.syntax.lexing.tokens import Token

# The warnings that say that a result does not fit its type.
OVERFLOWS: Final = frozenset([Code.CONSTANT_OVERFLOW, Code.SHIFT_OUT_OF_RANGE])


def lint_leading_zero(context: Context, token: Token, digits: str) -> None:
    """Looks at a decimal literal that starts with a zero, given its `digits` without that."""
    message = leading_zero_warning(digits)
    if message:
        context.warn(Code.LEADING_ZERO, token.start, token.end, message)


def lint_folded(context: Context, left: int, step: typed.Step, result: typed.Expression) -> None:
    """Looks at a step between constants. Unsigned arithmetic is left alone: it is the way to wrap on purpose."""
    type, right = step.type, step.operand.constant
    if not isinstance(type, IntegerType) or not type.signed or not isinstance(right, int) or step.scale != 0:
        return
    if step.operator not in ("+", "-", "*", "/", "<<"):
        return
    exact = arithmetic.integer_binary(step.operator, type.wrap(left), right)
    # `1 << 31` makes a mask of the sign bit, and loses nothing.
    if exact is not None and not (step.operator == "<<" and exact >> type.bits == 0):
        lint_exact_value(context, exact, result)


def lint_exact_value(context: Context, exact: int, result: typed.Expression) -> None:
    type = result.type
    if not isinstance(type, IntegerType) or not type.signed or type.holds(exact):
        return
    if not context.has_reported_since(result.start):
        message = f"this is {exact}, which `{type}` cannot hold: it wraps to {type.wrap(exact)}"
        context.warn(Code.CONSTANT_OVERFLOW, result.start, result.end, message)


def lint_divisor(context: Context, divisor: typed.Expression) -> None:
    if divisor.constant is not None and divisor.constant == 0:
        context.report(
            Code.DIVISION_BY_ZERO, divisor.start, divisor.end, "this divides by zero, which stops the program"
        )


def lint_shift(context: Context, operator: str, type: Type, count: typed.Expression) -> None:
    bits = count.constant
    if not isinstance(bits, int) or not isinstance(type, IntegerType) or 0 <= bits < type.bits:
        return
    # Code for several targets takes the high half of a `long`, and rightly finds it empty.
    is_high_half = operator == ">>" and is_narrowed(context, type) and 0 <= bits < 64
    if not is_high_half and not context.has_reported_since(count.start):
        message = f"this shifts by {bits}, but `{type}` has {type.bits} bits"
        context.warn(Code.SHIFT_OUT_OF_RANGE, count.start, count.end, message)


def lint_made_floating(context: Context, value: typed.Expression, type: Type, is_stored: bool) -> None:
    """Looks at an integer that is implicitly converted to a floating type, for a fraction that it has already lost.

    Among other operands, as in `i / columns * 2.5`, a whole quotient is often meant, unless it is a written fraction.
    """
    if not isinstance(value, typed.Binary) or not isinstance(value.type, IntegerType):
        return
    if not _starts_with_fraction(context, value) and not (is_stored and _ends_in_inexact_division(value)):
        return
    if not context.has_reported_since(value.start):
        first = value.first
        is_digits = first.start == value.start and source_of(context, first).isdigit() and type.spelling == "double"
        edit = (first.end, first.end, ".0") if is_digits else (value.start, value.start, f"({type})")
        repair = None if is_macro_use(context, value) else Repair(f"divide in `{type}`", [edit])
        message = f"this divides integers, so the fraction is gone before it becomes `{type}`"
        context.warn(Code.INTEGER_DIVISION, value.start, value.end, message, None, repair)


def _starts_with_fraction(context: Context, value: typed.Binary) -> bool:
    dividend, divisor = value.first.constant, value.steps[0].operand
    if value.steps[0].operator != "/" or dividend is None or is_configurable(context, value.first):
        return False
    if dividend == 1 and divisor.constant != 1:
        return True
    return bool(divisor.constant and dividend % divisor.constant) and not is_configurable(context, divisor)


def _ends_in_inexact_division(value: typed.Binary) -> bool:
    last = value.steps[-1]
    dividend, divisor = value.first.constant, unconverted(last.operand).constant
    if last.operator != "/" or divisor == 1:
        return False
    return value.constant is None or (len(value.steps) == 1 and bool(dividend and divisor and dividend % divisor))


def excuse_if_never_run(context: Context, condition: typed.Expression, runs_if: bool, branch: typed.Node) -> None:
    """Takes back what was said of the numbers in a branch, just checked, that a constant test switches off."""
    if condition.constant is not None and (condition.constant != 0) != runs_if:
        context.retract(OVERFLOWS | {Code.DIVISION_BY_ZERO}, branch.start)
