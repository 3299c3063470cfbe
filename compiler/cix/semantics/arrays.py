"""The types of arrays, from their dimensions."""

from __future__ import annotations

from cix.semantics.constants import check_integer
from cix.semantics.context import Context
from cix.semantics.types import ERROR, LENGTH_SIZE, ArrayType, Type
from cix.source.codes import Code
from cix.source.limits import MAX_OBJECT_SIZE
from cix.source.problems import Problem
from cix.syntax import tree
from cix.syntax.lexing.literals import decode_joined
from cix.syntax.lexing.tokens import STRING, Token


def declared_type(context: Context, node: tree.Variable, base: Type) -> Type:
    """The variable's whole type, given the type that its declaration starts with."""
    if not node.dimensions:
        return base
    outermost = node.dimensions[0]
    if outermost.length is not None:
        return array_type(context, base, node.dimensions, node.name)
    element = array_type(context, base, node.dimensions[1:], node.name)
    if node.modifiers & tree.EXTERN and node.initializer is None:
        return ERROR if element is ERROR else ArrayType(element, 0)
    return _array_of(context, element, _implied_length(context, outermost, node.initializer), outermost, node.name)


def array_type(context: Context, base: Type, dimensions: list[tree.Dimension], name: Token | None) -> Type:
    """The type of an array of `base` whose lengths are all written. A message about its size points at `name`."""
    lengths = [_written_length(context, dimension) for dimension in dimensions]
    type = base
    for index in range(len(dimensions) - 1, -1, -1):
        type = _array_of(context, type, lengths[index], dimensions[index], name)
    return type


def report_too_large(context: Context, what: str, start: int, end: int) -> None:
    message = f"{what} is larger than the limit of {MAX_OBJECT_SIZE:,} {context.platform.size_unit}s"
    context.report(Code.LIMIT_EXCEEDED, start, end, message)


def _array_of(
    context: Context, element: Type, length: int | None, dimension: tree.Dimension, name: Token | None
) -> Type:
    if length is not None and length < 1:
        message = f"an array's length must be at least 1, not {length}"
        context.report(Code.INVALID_TYPE, dimension.start, dimension.end, message)
        return ERROR
    if length is None or element is ERROR:
        return ERROR
    if length * context.size_of(element) <= MAX_OBJECT_SIZE:
        return ArrayType(element, length)
    if name is None:
        report_too_large(context, "this array", dimension.start, dimension.end)
    else:
        report_too_large(context, f"`{name.text}`", name.start, name.end)
    return ERROR


def _written_length(context: Context, dimension: tree.Dimension) -> int | None:
    if dimension.length is not None:
        return check_integer(context, dimension.length, "an array's length")
    message = "this dimension needs a length: only the first of a variable or a parameter may lack one"
    context.report(Code.INVALID_TYPE, dimension.start, dimension.end, message)
    return None


def _implied_length(context: Context, dimension: tree.Dimension, initializer: tree.Expression | None) -> int | None:
    if isinstance(initializer, tree.BraceList):
        return _list_length(context, initializer)
    if isinstance(initializer, tree.Literal) and initializer.token.kind == STRING:
        content = decode_joined(initializer.tokens())
        return None if isinstance(content, Problem) else LENGTH_SIZE + len(content)
    message = "this array needs a length, or a list to take it from"
    context.report(Code.INVALID_TYPE, dimension.start, dimension.end, message)
    return None


def _list_length(context: Context, node: tree.BraceList) -> int:
    """One more than the highest index that a list gives a value. The list's own check reports any mistakes."""
    if not node.designators:
        return len(node.values)
    length, index = 1, 0
    for position in range(len(node.values)):
        written = node.designators[position][0].index if position in node.designators else None
        constant = None if written is None else context.quietly(written).constant
        index = (constant if isinstance(constant, int) else index) + 1
        length = max(length, index)
    return length
