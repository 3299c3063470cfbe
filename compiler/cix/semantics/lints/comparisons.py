"""Tests whose outcome is settled beforehand: by their operands' types, or by the tests beside them."""

from __future__ import annotations

from typing import Final

from cix.semantics import arithmetic, typed
from cix.semantics.arithmetic import COMPARISONS, MIRRORED, NEGATED
from cix.semantics.context import Context
from cix.semantics.lints.slips import never_null_kind
from cix.semantics.lints.written import fingerprint, is_configurable, is_macro_use, shown, unconverted
from cix.semantics.ranges import Range, value_range
from cix.semantics.types import BYTE, FloatingType, IntegerType, NumberType, Type, widened
from cix.source.codes import Code
from cix.source.problems import Note, NoteHere

_BEYOND_ANY_TYPE: Final = 1 << 65
_MOST_NOTES: Final = 4


def lint_comparison(context: Context, comparison: typed.Binary) -> None:
    """Looks at a single comparison."""
    step = comparison.steps[0]
    left, right = comparison.first, step.operand
    if comparison.constant is not None or context.has_reported_since(comparison.start):
        return
    if right.constant is not None:
        _lint_against_constant(context, comparison, left, step.operator, right)
    elif left.constant is not None:
        _lint_against_constant(context, comparison, unconverted(right), MIRRORED[step.operator], left)
    elif type(left) is type(unconverted(right)):
        # A NaN is unequal to itself, which is how to test for one.
        is_nan_test = isinstance(step.left_type, FloatingType) and step.operator not in ("<", ">")
        key = fingerprint(context, left)
        if key is not None and not is_nan_test and key == fingerprint(context, right):
            _warn(context, comparison, arithmetic.compare(step.operator, 0, 0), "both sides are the same")


def _lint_against_constant(
    context: Context, comparison: typed.Binary, value: typed.Expression, operator: str, bound: typed.Expression
) -> None:
    type, common, constant = value.type, comparison.steps[0].left_type, bound.constant
    if not isinstance(type, IntegerType):
        kind = never_null_kind(context, value)
        if kind and constant == 0 and operator in ("==", "!="):
            _warn(context, comparison, operator == "!=", f"{shown(context, value)} is {kind}, which is never null")
        return
    if not isinstance(common, IntegerType) or not isinstance(constant, int):
        return
    values = value_range(value)
    outcome = _outcome(values, operator, constant)
    if outcome is None or not values.fits(common) or not common.holds(constant) or is_configurable(context, bound):
        return
    if constant != 0 and is_narrowed(context, common):
        return
    is_by_type = _outcome(Range(type.minimum, type.maximum), operator, constant) is not None
    if is_by_type and not is_macro_use(context, value):
        aside = ", even where it is written `char`" if type is BYTE and constant < 0 else ""
        _warn(context, comparison, outcome, f"`{type}` holds {type.minimum} to {type.maximum}{aside}")
    elif not is_configurable(context, value):
        _warn(context, comparison, outcome, f"{shown(context, value)} lies between {values.low} and {values.high}")


def warn_if_text_is_compared(
    context: Context, operator: str, left: typed.Expression, right: typed.Expression, start: int, end: int
) -> None:
    has_string = isinstance(left, typed.String) or isinstance(right, typed.String)
    if has_string and not isinstance(left.type, IntegerType) and not isinstance(right.type, IntegerType):
        context.report(
            Code.STRING_COMPARISON, start, end, f"`{operator}` compares the strings' addresses, not their text"
        )


def is_narrowed(context: Context, type: Type) -> bool:
    """Whether it is a `long` or `ulong` of 32 bits, so that code for several targets has reason to expect more."""
    return not context.platform.is_byte_addressed and type.spelling in ("long", "ulong")


def _outcome(values: Range, operator: str, constant: int) -> bool | None:
    """What comparing gives, if that is the same for all the values."""
    if operator == "==" or operator == "!=":
        return None if values.low <= constant <= values.high else operator == "!="
    at_low = arithmetic.compare(operator, values.low, constant)
    return at_low if at_low == arithmetic.compare(operator, values.high, constant) else None


def _warn(
    context: Context, test: typed.Expression, outcome: bool, reason: str, notes: list[Note] | None = None
) -> None:
    if not is_macro_use(context, test):
        message = f"this is always {'true' if outcome else 'false'}: {reason}"
        context.warn(Code.CONSTANT_COMPARISON, test.start, test.end, message, notes)


class _Test:
    """A condition as `subject operator bound`. `a < b` is taken as the difference of the two, against zero."""

    def __init__(self, subject: str, operator: str, bound: int, is_named: bool = False) -> None:
        self.subject: Final = subject
        self.operator: Final = operator
        self.bound: Final = bound
        # Whether the bound has a name, and so may be another in another build.
        self.is_named: Final = is_named


class _Possible:
    """The values that a subject may still have after some tests: an interval with holes."""

    def __init__(self) -> None:
        self.low = -_BEYOND_ANY_TYPE
        self.high = _BEYOND_ANY_TYPE
        self.holes: Final[set[int]] = set()
        self.tests: Final[list[typed.Expression]] = []

    def admits(self, operator: str, bound: int) -> bool:
        """Says whether some value may pass the test."""
        low, high = self._ends(operator, bound)
        return low < high or (low == high and low not in self.holes and (operator != "!=" or low != bound))

    def narrow(self, operator: str, bound: int, test: typed.Expression) -> None:
        """Keeps the values that pass."""
        self.low, self.high = self._ends(operator, bound)
        if operator == "!=":
            self.holes.add(bound)
        self.tests.append(test)

    def notes(self, outcome: bool) -> list[Note]:
        message = f"it is reached only if this is {'true' if outcome else 'false'}"
        return [NoteHere(message, test.start, test.end) for test in self.tests[-_MOST_NOTES:]]

    def _ends(self, operator: str, bound: int) -> tuple[int, int]:
        low, high = self.low, self.high
        if operator in ("==", ">=", ">"):
            low = max(low, bound + 1 if operator == ">" else bound)
        if operator in ("==", "<=", "<"):
            high = min(high, bound - 1 if operator == "<" else bound)
        return low, high


def lint_logical(context: Context, run: typed.Logical) -> None:
    """Looks for operands of `&&` that cannot all hold, of `||` that cannot all fail, and of either that repeat."""
    if context.has_reported_since(run.start) or is_macro_use(context, run):
        return
    is_or = run.operator == "||"
    seen: dict[str, typed.Expression] = {}
    subjects: dict[str, _Possible] = {}
    for operand in run.operands:
        if operand.constant is not None:
            # 0 and 1 switch a test off or on. Any other literal was meant to be compared: `n == 1 || 2`.
            if is_or and operand.constant not in (0, 1) and not is_configurable(context, operand):
                _warn(context, run, True, f"{shown(context, operand)} stands alone, and is compared with nothing")
                return
            continue
        key = fingerprint(context, operand)
        if key is None:
            seen.clear()
            subjects.clear()
            continue
        if seen.setdefault(key, operand) is not operand:
            _warn_of_repeat(context, operand, seen[key], "this repeats an earlier test")
            return
        test = _as_test(context, operand, key)
        if test is None:
            continue
        operator = NEGATED[test.operator] if is_or else test.operator
        # The range between named limits may be empty in one build. But no build lets a value equal two others.
        if test.is_named and operator != "==":
            continue
        possible = subjects.setdefault(f"{test.is_named} {test.subject}", _Possible())
        if not possible.admits(operator, test.bound):
            note = NoteHere(f"this test is always {'true' if is_or else 'false'}", operand.start, operand.end)
            reason = "every value passes one of the tests" if is_or else "no value passes all the tests"
            _warn(context, run, is_or, reason, [note, *possible.notes(not is_or)])
            return
        possible.narrow(operator, test.bound, operand)


def _as_test(context: Context, condition: typed.Expression, key: str) -> _Test | None:
    if isinstance(condition, typed.Unary) and condition.operator == "!":
        inner = _as_test(context, condition.operand, fingerprint(context, condition.operand) or "")
        return None if inner is None else _Test(inner.subject, NEGATED[inner.operator], inner.bound, inner.is_named)
    if not isinstance(condition, typed.Binary) or condition.steps[0].operator not in COMPARISONS:
        type = condition.type
        return _Test(f"{widened(type) if isinstance(type, NumberType) else type} {key}", "!=", 0)
    step = condition.steps[0]
    left, operator, right, common = condition.first, step.operator, step.operand, step.left_type
    if len(condition.steps) > 1 or isinstance(common, FloatingType):
        return None
    if left.constant is not None:
        left, operator, right = right, MIRRORED[operator], left
    subject, bound = fingerprint(context, left) or "", right.constant
    if isinstance(bound, int):
        bound = common.wrap(bound) if isinstance(common, IntegerType) else bound
        return _Test(f"{common} {subject}", operator, bound, is_configurable(context, right))
    other = fingerprint(context, right) or ""
    if other < subject:
        subject, operator, other = other, MIRRORED[operator], subject
    return _Test(f"{common} {subject} against {other}", operator, 0)


def lint_chain(context: Context, conditions: list[typed.Expression]) -> None:
    """Looks for a condition of an `else if` chain whose cases the earlier ones have already taken."""
    seen: dict[str, typed.Expression] = {}
    subjects: dict[str, _Possible] = {}
    for condition in conditions:
        choices = [condition]
        if isinstance(condition, typed.Logical) and condition.operator == "||":
            choices = condition.operands
        for choice in choices:
            if choice.constant is not None:
                continue
            key = fingerprint(context, choice)
            if key is None:
                seen.clear()
                subjects.clear()
                continue
            earlier = seen.setdefault(key, choice)
            test = _as_test(context, choice, key)
            if earlier.start < condition.start:
                _warn_of_repeat(
                    context, choice, earlier, "an earlier branch has taken every case in which this is true"
                )
            elif test is not None and not test.is_named:
                possible = subjects.setdefault(test.subject, _Possible())
                is_after_branch = len(possible.tests) > 0 and possible.tests[0].start < condition.start
                if is_after_branch and not possible.admits(test.operator, test.bound):
                    _warn(context, choice, False, "an earlier branch has taken those values", possible.notes(False))
                else:
                    possible.narrow(NEGATED[test.operator], test.bound, choice)


def _warn_of_repeat(context: Context, test: typed.Expression, earlier: typed.Expression, message: str) -> None:
    note = NoteHere("the same test is here", earlier.start, earlier.end)
    context.warn(Code.REPEATED_CONDITION, test.start, test.end, message, [note])
