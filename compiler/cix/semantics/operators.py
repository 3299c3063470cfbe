"""Operators that compute a value: unary, binary, logical and conditional."""

from __future__ import annotations

import math
from typing import Final

from cix.semantics import arithmetic, typed
from cix.semantics.arithmetic import COMPARISONS, SHIFTS
from cix.semantics.context import Context
from cix.semantics.conversions import common_type, converted, converted_constant, is_address, requoting, warn_if_lossy
from cix.semantics.lints.c_differences import lint_array_address, lint_negative_character, lint_signedness
from cix.semantics.lints.comparisons import lint_comparison, lint_logical, warn_if_text_is_compared
from cix.semantics.lints.numbers import (
    excuse_if_never_run,
    lint_divisor,
    lint_exact_value,
    lint_folded,
    lint_made_floating,
    lint_shift,
)
from cix.semantics.lints.slips import lint_condition, lint_grouping
from cix.semantics.type_names import is_flawed
from cix.semantics.types import (
    ERROR,
    INT,
    VOID,
    VOID_POINTER,
    EnumType,
    FloatingType,
    FunctionType,
    IntegerType,
    NumberType,
    PointerType,
    ScalarType,
    Type,
    widened,
)
from cix.source.codes import Code
from cix.source.problems import Repair
from cix.syntax import tree
from cix.syntax.lexing.tokens import Token

_INTEGERS_ONLY: Final = SHIFTS | frozenset(["&", "|", "^"])


def check_condition(context: Context, node: tree.Expression) -> typed.Expression:
    condition = context.expression(node)
    if isinstance(condition.type, ScalarType) or condition.type is ERROR:
        lint_condition(context, node, condition)
        return condition
    context.report(
        Code.TYPE_MISMATCH, node.start, node.end, f"expected a number or a pointer, found `{condition.type}`"
    )
    return typed.Invalid([condition], node.start, node.end)


def check_unary(context: Context, node: tree.Prefix) -> typed.Expression:
    operator = node.operator.text
    operand = check_condition(context, node.operand) if operator == "!" else context.expression(node.operand)
    type, constant = operand.type, operand.constant
    if type is ERROR:
        return typed.Invalid([operand], node.start, node.end)
    if operator == "!":
        result = typed.Unary(operator, operand, INT, node.start, node.end)
        result.constant = None if constant is None else 1 if constant == 0 else 0
        return result
    if not isinstance(type, NumberType) or (operator == "~" and not isinstance(type, IntegerType)):
        return refuse_operand(context, node.operator, operand, node)
    type = widened(type)
    result = typed.Unary(operator, converted(context, operand, type), type, node.start, node.end)
    if constant is not None:
        exact = ~int(constant) if operator == "~" else -constant if operator == "-" else constant
        result.constant = arithmetic.convert(exact, type)
        if isinstance(exact, int):
            lint_exact_value(context, exact, result)
    return result


def refuse_operand(context: Context, operator: Token, operand: typed.Expression, node: tree.Node) -> typed.Expression:
    if operand.type is not ERROR:
        message = f"cannot apply `{operator.text}` to `{operand.type}`{advice_on(operator.text, operand.type)}"
        is_needless = operator.text == "*" and isinstance(operand.type, FunctionType) and operator.end <= operand.start
        repair = Repair("remove `*`", [(operator.start, operator.end, "")]) if is_needless else None
        context.report(Code.INVALID_OPERAND, node.start, node.end, message, None, repair)
    return typed.Invalid([operand], node.start, node.end)


def advice_on(operator: str, type: Type) -> str:
    """The end of a message about an operand that C would accept, or nearly."""
    if operator == "*" and isinstance(type, FunctionType):
        return "; call it as it is"
    if type == VOID_POINTER and operator in ("*", "[]", "+", "-", "++", "--"):
        return "; cast it to a pointer to a type with a size, such as `byte*`"
    return ""


def check_binary(context: Context, node: tree.Binary) -> typed.Expression:
    if node.operators[0].text == "&&" or node.operators[0].text == "||":
        return _logical(context, node)
    first = so_far = context.expression(node.operands[0])
    steps: list[typed.Step] = []
    for index in range(1, len(node.operands)):
        operator, right = node.operators[index - 1], context.expression(node.operands[index])
        step = make_step(context, operator, operator.text, so_far, right)
        if step is None:
            rest = [context.expression(operand) for operand in node.operands[index + 1 :]]
            return typed.Invalid([so_far, right, *rest], node.start, node.end)
        common = step.left_type
        if isinstance(common, NumberType) and step.scale == 0 and step.operator not in SHIFTS:
            warn_if_lossy(context, so_far, common)
            warn_if_lossy(context, right, common)
            lint_signedness(context, so_far, step, node.start, node.operands[index].end)
        elif step.scale != 0:
            if not steps:
                lint_array_address(context, node.operands[0], first)
            lint_array_address(context, node.operands[index], right)
        elif step.operator in COMPARISONS:
            warn_if_text_is_compared(context, operator.text, so_far, right, node.start, node.operands[index].end)
        if not steps and isinstance(first, typed.Intrinsic) and isinstance(common, FloatingType):
            first = converted(context, first, common)  # It may be a `@sqrt`, whose meaning depends on this.
        left = so_far.constant
        steps.append(step)
        # In a macro's use, the run may reach further than its last operand.
        end = node.end if index == len(node.operators) else node.operands[index].end
        so_far = typed.Binary(first, steps, step.type, node.start, end)
        if left is not None:
            so_far.constant = _fold(context, left, step)
            if isinstance(left, int):
                lint_folded(context, left, step, so_far)
    assert isinstance(so_far, typed.Binary)
    if len(steps) == 1 and steps[0].operator in COMPARISONS:
        lint_comparison(context, so_far)
        lint_negative_character(context, so_far)
    else:
        lint_grouping(context, node, so_far)
    return so_far


def make_step(
    context: Context, token: Token, operator: str, left: typed.Expression, right: typed.Expression
) -> typed.Step | None:
    """Types `left operator right`, for a binary operator and a compound assignment alike."""
    one, other = left.type, right.type
    step = None
    if isinstance(one, NumberType) and isinstance(other, NumberType):
        step = _number_step(context, token, operator, left, right)
    elif is_flawed(one) or is_flawed(other):
        return None
    elif operator in COMPARISONS:
        step = _address_comparison(context, token, left, right)
    elif operator == "+" or operator == "-":
        step = _pointer_step(context, token, operator, one, right)
    if step is None:
        is_pointers = operator in COMPARISONS and is_address(one) and is_address(other) and one != other
        message = f"cannot apply `{token.text}` to `{one}` and `{other}`"
        message += advice_on(operator, one) if operator != "*" else ""
        code = Code.INCOMPATIBLE_POINTER if is_pointers else Code.INVALID_OPERAND
        is_character = operator in COMPARISONS and isinstance(one, IntegerType) and isinstance(right, typed.String)
        context.report(code, token.start, token.end, message, None, requoting(context, right) if is_character else None)
    return step


def _number_step(
    context: Context, token: Token, operator: str, left: typed.Expression, right: typed.Expression
) -> typed.Step | None:
    is_integers = isinstance(left.type, IntegerType) and isinstance(right.type, IntegerType)
    if not is_integers and operator in _INTEGERS_ONLY:
        return None
    if operator in SHIFTS:
        assert isinstance(left.type, NumberType)
        type = widened(left.type)
        lint_shift(context, operator, type, right)
        return typed.Step(operator, type, right, type, 0, token.start)
    common = common_type(left, right)
    assert common is not None
    if is_integers and operator in "/%":
        lint_divisor(context, right)
    elif isinstance(common, FloatingType):
        lint_made_floating(context, left, common, False)
        lint_made_floating(context, right, common, False)
    result = INT if operator in COMPARISONS else common
    return typed.Step(operator, common, converted(context, right, common), result, 0, token.start)


def _address_comparison(
    context: Context, token: Token, left: typed.Expression, right: typed.Expression
) -> typed.Step | None:
    common = common_type(left, right)
    is_equality = token.text == "==" or token.text == "!="
    if common is None or not is_address(common) or (isinstance(common, FunctionType) and not is_equality):
        return None
    return typed.Step(token.text, common, converted(context, right, common), INT, 0, token.start)


def _pointer_step(
    context: Context, token: Token, operator: str, left: Type, right: typed.Expression
) -> typed.Step | None:
    other = right.type
    pointer = left if isinstance(left, PointerType) else other
    if not isinstance(pointer, PointerType) or pointer.pointee is VOID:
        return None
    if isinstance(other, IntegerType) or (isinstance(left, IntegerType) and operator == "+"):
        result: Type = pointer
    elif operator == "-" and left == other:
        result = context.platform.long
    else:
        return None
    return typed.Step(operator, left, right, result, max(1, context.size_of(pointer.pointee)), token.start)


def _fold(context: Context, left: int | float, step: typed.Step) -> int | float | None:
    right = step.operand.constant
    value = converted_constant(context, left, step.left_type)
    if right is None or value is None:
        return None
    if step.scale != 0:
        if step.left_type != step.type:
            return None
        distance = int(right) * (step.scale if step.operator == "+" else -step.scale)
        return converted_constant(context, int(value) + distance, step.type)
    if not isinstance(step.left_type, NumberType):
        return 1 if arithmetic.compare(step.operator, value, right) else 0
    result = arithmetic.binary(step.operator, value, right, step.left_type)
    # A machine of cells has no NaN: there, computing one stops the program.
    return None if isinstance(result, float) and math.isnan(result) and not context.platform.has_nan else result


def _logical(context: Context, node: tree.Binary) -> typed.Expression:
    operator = node.operators[0].text
    operands: list[typed.Expression] = []
    for written in node.operands:
        operands.append(check_condition(context, written))
        excuse_if_never_run(context, operands[0], operator == "&&", operands[-1])
    if any(operand.type is ERROR for operand in operands):
        return typed.Invalid(operands, node.start, node.end)
    result = typed.Logical(operator, operands, node.start, node.end)
    lint_logical(context, result)
    decisive = 1 if operator == "||" else 0
    for operand in operands:
        if operand.constant is None:
            return result
        if (operand.constant != 0) == (decisive == 1):
            result.constant = decisive
            return result
    result.constant = 1 - decisive
    return result


def check_conditional(context: Context, node: tree.Conditional, expected: Type | None) -> typed.Expression:
    condition = check_condition(context, node.condition)
    if_true = context.expression(node.if_true, expected)
    excuse_if_never_run(context, condition, True, if_true)
    if_false = context.expression(node.if_false, expected)
    excuse_if_never_run(context, condition, False, if_false)
    parts = [condition, if_true, if_false]
    if any(is_flawed(part.type) for part in parts):
        return typed.Invalid(parts, node.start, node.end)
    is_one_enum = isinstance(if_true.type, EnumType) and if_true.type == if_false.type
    common = if_true.type if is_one_enum else common_type(if_true, if_false)
    if common is None:
        message = f"the branches of `?:` have different types: `{if_true.type}` and `{if_false.type}`"
        context.report(Code.TYPE_MISMATCH, node.if_true.start, node.if_false.end, message)
        return typed.Invalid(parts, node.start, node.end)
    if isinstance(common, NumberType):
        warn_if_lossy(context, if_true, common)
        warn_if_lossy(context, if_false, common)
    if_true, if_false = converted(context, if_true, common), converted(context, if_false, common)
    result = typed.Conditional(condition, if_true, if_false, node.start, node.end)
    if condition.constant is not None:
        result.constant = if_true.constant if condition.constant != 0 else if_false.constant
    return result
