"""Slips of the finger in expressions: a character too few, or an operator that binds otherwise than it reads."""

from __future__ import annotations

from typing import Final

from cix.semantics import typed
from cix.semantics.arithmetic import COMPARISONS, SHIFTS
from cix.semantics.context import Context, declaration_note
from cix.semantics.effects import PURE_INTRINSICS
from cix.semantics.lints.written import fingerprint, is_macro_use, shown, source_of, unconverted
from cix.semantics.ranges import value_range
from cix.semantics.summaries import Callees
from cix.semantics.types import ERROR, VOID, ArrayType, FunctionType, IntegerType
from cix.source.codes import Code
from cix.source.problems import Note, NoteAtSymbol, Problem, Repair
from cix.syntax import tree
from cix.syntax.lexing.tokens import ExpandedToken

_BITWISE: Final = frozenset(["&", "|", "^"])
_SUMS: Final = frozenset(["+", "-"])


def lint_condition(context: Context, node: tree.Expression, condition: typed.Expression) -> None:
    if isinstance(node, tree.Assignment) and isinstance(condition, typed.Assignment):
        _warn_of_assignment(context, node, condition)
    elif isinstance(condition, (typed.FunctionName, typed.AddressOf)) and (kind := never_null_kind(context, condition)):
        message = f"{shown(context, condition)} is {kind}, so this is always true"
        repair = _call_repair(context, condition)
        context.warn(Code.ADDRESS_AS_CONDITION, condition.start, condition.end, message, _declared(condition), repair)


def _warn_of_assignment(context: Context, node: tree.Assignment, assignment: typed.Assignment) -> None:
    operator = node.operator
    if isinstance(operator, ExpandedToken) or context.has_reported_since(node.start):
        return
    # Nobody tests a constant that they have just stored. Any other value may be meant.
    is_certain = assignment.value.constant is not None
    repair = Repair("compare with `==`", [(operator.start, operator.end, "==")]) if is_certain else None
    message = "this condition assigns; compare with `==`, or put the assignment in parentheses of its own"
    context.warn(Code.ASSIGNMENT_AS_CONDITION, node.start, node.end, message, None, repair)


def never_null_kind(context: Context, value: typed.Expression) -> str:
    """Says what the value is, if it is plainly an address that cannot be null. Otherwise gives nothing."""
    if isinstance(value, typed.FunctionName):
        return "" if is_macro_use(context, value) else "a function"
    if not isinstance(value, typed.AddressOf) or is_macro_use(context, value.lvalue):
        return ""
    if isinstance(value.lvalue.type, ArrayType):
        return "an array"
    return "a variable's address" if isinstance(value.lvalue, typed.VariableName) else ""


def _declared(value: typed.Expression) -> list[Note]:
    if isinstance(value, typed.FunctionName):
        return [declaration_note(value.function)]
    if isinstance(value, typed.AddressOf) and isinstance(value.lvalue, typed.VariableName):
        return [declaration_note(value.lvalue.variable)]
    return []


def _call_repair(context: Context, value: typed.Expression) -> Repair | None:
    is_callable = isinstance(value.type, FunctionType) and not value.type.parameters
    if not is_callable or source_of(context, value).startswith("&"):
        return None
    return Repair("call it", [(value.end, value.end, "()")])


def lint_dropped_value(context: Context, node: tree.Expression, value: typed.Expression) -> None:
    """Looks at an expression that is evaluated only for its effect: a statement, or the step of a `for`."""
    if isinstance(value, typed.Assignment):
        _warn_of_self_assignment(context, value)
        return
    if isinstance(value, typed.Call):
        if value.type is not VOID and not is_macro_use(context, value) and not is_macro_use(context, value.callee):
            context.dropped_calls.append(value)
        return
    # `LOG("text");` leaves parentheses behind where `LOG` is defined as nothing.
    if _acts(value) or isinstance(node, tree.Parenthesized) or is_macro_use(context, value):
        return
    if context.has_reported_since(node.start):
        return
    code, message, repair = Code.NO_EFFECT, "this value is computed and never used", None
    if isinstance(value, typed.Intrinsic):
        code, message = Code.UNUSED_RESULT, f"`{value.name}` only computes its result, which is dropped here"
    elif isinstance(value.type, FunctionType):
        message, repair = f"this names {shown(context, value)}, but does not call it", _call_repair(context, value)
    elif isinstance(value, typed.Dereference) and isinstance(value.pointer, typed.Increment):
        message = "this moves the pointer, and drops what it pointed at; to change that, write `(*p)++`"
    elif isinstance(value, typed.Binary) and value.steps[-1].operator in COMPARISONS:
        message, step = "the result of this comparison is never used", value.steps[0]
        is_assignable = len(value.steps) == 1 and typed.outermost_lvalue(value.first) is not None
        if is_assignable and value.first.constant is None and context.text.startswith("==", step.at):
            repair = Repair("assign with `=`", [(step.at, step.at + 2, "=")])
    context.warn(code, value.start, value.end, message, None, repair)


def unused_results(dropped_calls: list[typed.Call], callees: Callees) -> list[Problem]:
    problems: list[Problem] = []
    for call in dropped_calls:
        function = call.callee.function if isinstance(call.callee, typed.FunctionName) else None
        if function is not None and callees.summary(function).only_computes:
            message = f"`{function.name}` only computes its result, which is dropped here"
            note = NoteAtSymbol("it changes nothing that its caller can see", function.name)
            problems.append(Problem(Code.UNUSED_RESULT, call.start, call.end, message, [note]))
    return problems


def _acts(value: typed.Expression) -> bool:
    """Whether the last thing that the expression does may have an effect, or it is cast to `void` to say so."""
    if isinstance(value, (typed.Assignment, typed.CompoundAssignment, typed.Increment, typed.Call)):
        return True
    if isinstance(value, typed.Intrinsic):
        return value.name not in PURE_INTRINSICS
    if isinstance(value, typed.Logical):
        return _acts(value.operands[-1])
    if isinstance(value, typed.Conditional):
        return _acts(unconverted(value.if_true)) or _acts(unconverted(value.if_false))
    return value.type is VOID or value.type is ERROR


def _warn_of_self_assignment(context: Context, assignment: typed.Assignment) -> None:
    target, value = assignment.target, assignment.value
    if type(target) is not type(value) or source_of(context, target) != source_of(context, value):
        return
    if fingerprint(context, target) is not None and not is_macro_use(context, assignment):
        context.warn(
            Code.NO_EFFECT, assignment.start, assignment.end, f"this assigns {shown(context, value)} to itself"
        )


def lint_grouping(context: Context, node: tree.Binary, result: typed.Binary) -> None:
    """Warns where a run of operators groups otherwise than it reads."""
    operator = node.operators[0]
    if isinstance(operator, ExpandedToken):
        return
    if operator.text in _BITWISE:
        _warn_of_comparison_in_mask(context, node, result)
    elif operator.text in SHIFTS:
        # `low + high >> 1` is a common way to halve a sum.
        inner = _written_run(node.operands[1:] if operator.text == ">>" else node.operands, _SUMS)
        if inner is not None:
            _warn_of_precedence(context, node, inner, None)
    elif operator.text in COMPARISONS and len(node.operators) > 1:
        _warn_of_chain(context, node, result)


def _written_run(operands: list[tree.Expression], operators: frozenset[str]) -> tree.Binary | None:
    """The first operand that applies these operators, with no parentheses or macro around it."""
    for operand in operands:
        if isinstance(operand, tree.Binary):
            operator = operand.operators[0]
            if operator.text in operators and not isinstance(operator, ExpandedToken):
                return operand
    return None


def _warn_of_comparison_in_mask(context: Context, node: tree.Binary, result: typed.Binary) -> None:
    inner = _written_run(node.operands, COMPARISONS)
    if inner is None:
        return
    # `a < b & c < d` and `a < b | is_odd(c)` join truth values without a branch.
    operands, is_or = result.operands(), node.operators[0].text == "|"
    if all(_is_truth_value(each) or (is_or and isinstance(each, typed.Call)) for each in operands):
        return
    repair = None
    if len(node.operands) == 2 and len(inner.operands) == 2:
        is_last = inner is node.operands[1]
        start, end = (node.start, inner.operands[0].end) if is_last else (inner.operands[1].start, node.end)
        repair = Repair(f"apply `{node.operators[0].text}` first", [(start, start, "("), (end, end, ")")])
    _warn_of_precedence(context, node, inner, repair)


def _warn_of_precedence(context: Context, node: tree.Binary, inner: tree.Binary, repair: Repair | None) -> None:
    tighter, looser = inner.operators[0].text, node.operators[0].text
    message = f"`{tighter}` binds tighter than `{looser}`, so {shown(context, inner)} is computed first"
    context.warn(Code.MISLEADING_PRECEDENCE, node.start, node.end, message, None, repair)


def _warn_of_chain(context: Context, node: tree.Binary, result: typed.Binary) -> None:
    second, last = node.operators[1], result.steps[1].operand
    if second.text in ("==", "!=") and _is_truth_value(last):
        return
    middle, repair = result.steps[0].operand, None
    if len(result.steps) == 2 and fingerprint(context, middle) is not None:
        written = node.operands[1]
        repair = Repair(
            "join two comparisons with `&&`", [(written.end, written.end, f" && {source_of(context, written)}")]
        )
    message = f"comparisons do not chain: this compares the first one's result, 0 or 1, with {shown(context, last)}"
    context.warn(Code.CHAINED_COMPARISON, node.start, node.end, message, None, repair)


def _is_truth_value(value: typed.Expression) -> bool:
    if not isinstance(value.type, IntegerType):
        return False
    values = value_range(value)
    return values.low >= 0 and values.high <= 1
