"""Text that is valid in C too, but means something else there."""

from __future__ import annotations

from typing import Final

from cix.semantics import typed
from cix.semantics.arithmetic import COMPARISONS, SHIFTS
from cix.semantics.context import Context
from cix.semantics.lints.written import shown, unconverted
from cix.semantics.ranges import value_range
from cix.semantics.types import BYTE, INT, ArrayType, IntegerType
from cix.source.codes import Code
from cix.source.problems import Repair
from cix.syntax import tree

# The operators whose result depends on whether their operands are signed.
_SIGN_SENSITIVE: Final = frozenset(["<", "<=", ">", ">=", "/", "%"])
# A longer run is not searched, or each of its operators would search it again.
_LONGEST_RUN: Final = 8


def lint_array_address(context: Context, node: tree.Expression, pointer: typed.Expression) -> None:
    """Looks at a pointer that is moved or indexed. In C, `&array` points at the whole array, and moves by its size."""
    if isinstance(pointer, typed.AddressOf) and isinstance(pointer.lvalue.type, ArrayType):
        while isinstance(node, tree.Parenthesized):
            node = node.inner
        if isinstance(node, tree.Prefix) and node.operator.text == "&":
            message = "`&` of an array points at its first element, so this moves by elements; in C, by whole arrays"
            is_written = context.text.startswith("&", node.start)
            repair = Repair("remove `&`", [(node.start, node.operator.end, "")]) if is_written else None
            context.warn(Code.DIFFERS_FROM_C, node.start, node.end, message, None, repair)


def lint_size(context: Context, size: typed.SizeOf) -> None:
    operand = size.operand
    if isinstance(operand, typed.String):
        length = len(operand.content)
        message = f"this is the size of a pointer, {size.constant}, where C gives {length + 1}"
        message += f"; the text has {length} bytes, and takes {length + 4} with its length"
    elif isinstance(operand, typed.Number) and operand.type is BYTE:
        message = "a character literal is a `byte`, where C makes it an `int`"
    elif isinstance(operand, typed.Dereference) and _is_written_address_of_array(operand.pointer):
        message = "`&` of an array points at its first element, so this is the size of one; in C, of the whole array"
    else:
        return
    context.warn(Code.DIFFERS_FROM_C, size.start, size.end, message)


def _is_written_address_of_array(pointer: typed.Expression) -> bool:
    if not isinstance(pointer, typed.AddressOf) or not isinstance(pointer.lvalue.type, ArrayType):
        return False
    return pointer.start < pointer.lvalue.start


def lint_signedness(context: Context, left: typed.Expression, step: typed.Step, start: int, end: int) -> None:
    """Looks at a step between numbers that is signed here, and that C would take as unsigned."""
    common, right = step.left_type, unconverted(step.operand)
    if step.operator not in _SIGN_SENSITIVE or not isinstance(common, IntegerType) or not common.signed:
        return
    if step.operator not in COMPARISONS and _is_long_product(left):
        return
    cause = _unsigned_in_c(left, common) or _unsigned_in_c(right, common)
    if cause is None or context.has_reported_since(start):
        return
    if isinstance(cause, typed.SizeOf):
        # Counting up to a size is everywhere, and C's reading of a negative count is never the one that is meant.
        if not any(each.constant is not None and each.constant < 0 for each in (left, right)):
            return
        reason = "`sizeof` gives an `int`"
    elif value_range(left).low < 0 or value_range(right).low < 0:
        reason = f"the constant {shown(context, cause)} takes the other operand's type"
    else:
        return
    message = f"this is signed, since {reason}; C would take a negative value for a large one"
    context.warn(Code.DIFFERS_FROM_C, start, end, message)


def _is_long_product(value: typed.Expression) -> bool:
    return isinstance(value, typed.Binary) and len(value.steps) > _LONGEST_RUN and value.steps[0].operator in "*/%"


def _unsigned_in_c(value: typed.Expression, common: IntegerType) -> typed.Expression | None:
    """Finds the operand that would make C compute a value, and with it the `common` type, without a sign."""
    value = unconverted(value)
    type = value.type
    if isinstance(value, typed.SizeOf):
        return value
    if not isinstance(type, IntegerType) or type.bits < common.bits:
        return None
    if not type.signed:
        return value if value.constant is not None and type.bits >= INT.bits else None
    if not isinstance(value, typed.Binary) or len(value.steps) > _LONGEST_RUN or value.steps[0].operator in COMPARISONS:
        return None
    for operand in [value.first, *[step.operand for step in value.steps if step.operator not in SHIFTS]]:
        cause = _unsigned_in_c(operand, common)
        if cause is not None:
            return cause
    return None


def lint_negative_character(context: Context, comparison: typed.Binary) -> None:
    """Looks for a `byte` that is tested for a negative constant, even a named one, such as `EOF`."""
    step = comparison.steps[0]
    one, other = unconverted(comparison.first), unconverted(step.operand)
    character, bound = (one, other) if one.type is BYTE else (other, one)
    if character.type is not BYTE or bound.constant is None or step.operator not in ("==", "!="):
        return
    if -128 <= bound.constant < 0 and not context.has_reported_since(comparison.start):
        message = f"a `byte` or `char` holds 0 to 255, and so is never {bound.constant}; C's `char` is often signed"
        context.warn(Code.DIFFERS_FROM_C, comparison.start, comparison.end, message)
