"""Initialisers: a value, a string for an array of bytes, or a brace list."""

from __future__ import annotations

from itertools import islice

from cix.semantics import typed
from cix.semantics.context import Context
from cix.semantics.conversions import convert, is_null
from cix.semantics.types import BYTE, ERROR, ArrayType, NumberType, ScalarType, StructType, Type
from cix.source.codes import Code
from cix.source.problems import Note, NoteAtType, counted
from cix.syntax import tree


def check_initializer(context: Context, node: tree.Expression, type: Type, note: Note | None) -> typed.Expression:
    if isinstance(node, tree.BraceList):
        checked = _brace_list(context, node, type)
        context.pair(node, checked)
        return checked
    return _initial_value(context, context.expression(node, type), type, note)


def _initial_value(context: Context, value: typed.Expression, type: Type, note: Note | None) -> typed.Expression:
    if not isinstance(type, ArrayType):
        return convert(context, value, type, note)
    if isinstance(value, typed.String) and type.element is BYTE:
        if 4 + len(value.content) <= type.length:
            return typed.StringCopy(value.content, type, value.start, value.end)
        message = (
            f"with its 4-byte length this string needs {4 + len(value.content)} bytes, but there are {type.length}"
        )
        context.report(Code.INVALID_INITIALIZER, value.start, value.end, message)
    elif value.type is not ERROR:
        context.report(Code.INVALID_INITIALIZER, value.start, value.end, f"expected a brace list for `{type}`", note)
    return typed.Invalid([value], value.start, value.end)


def _brace_list(context: Context, node: tree.BraceList, type: Type) -> typed.Expression:
    slots = _slots(context, type, len(node.values))
    if slots is None:
        if type is not ERROR and not isinstance(type, StructType):
            context.report(Code.INVALID_INITIALIZER, node.start, node.end, f"a brace list cannot initialise `{type}`")
        return typed.Invalid(_unchecked(context, node.values), node.start, node.end)
    values: list[typed.Expression] = []
    for index, (_, wanted, note) in enumerate(slots):
        value = node.values[index]
        if isinstance(value, tree.BraceList) or isinstance(wanted, ScalarType):
            values.append(check_initializer(context, value, wanted, note))
            continue
        checked = context.expression(value, wanted)
        if len(node.values) == 1 and is_null(checked):
            return typed.BraceList([], [], type, node.start, node.end)  # C's `{0}`, which suits any type.
        if isinstance(checked.type, NumberType):
            # Each value after this one would be held against the wrong type.
            message = f"expected a brace list for `{wanted}`: inner braces cannot be left out"
            context.report(Code.INVALID_INITIALIZER, value.start, value.end, message, note)
            rest = _unchecked(context, node.values[index + 1 :])
            return typed.Invalid([*values, checked, *rest], node.start, node.end)
        values.append(_initial_value(context, checked, wanted, note))
    surplus = _unchecked(context, node.values[len(values) :])
    if not surplus:
        return typed.BraceList(values, [slot[0] for slot in slots], type, node.start, node.end)
    is_array = isinstance(type, ArrayType)
    message = f"too many values: `{type}` has {counted(len(values), 'element' if is_array else 'member')}"
    note = None if is_array else NoteAtType(f"`{type}` is defined here", type.key)
    context.report(Code.INVALID_INITIALIZER, node.values[len(values)].start, node.values[-1].end, message, note)
    return typed.Invalid(values + surplus, node.start, node.end)


def _slots(context: Context, type: Type, count: int) -> list[tuple[int, Type, Note | None]] | None:
    """The offset, type and declaration of the first `count` things that a brace list for the type fills."""
    if isinstance(type, ArrayType):
        size = context.size_of(type.element)
        return [(index * size, type.element, None) for index in range(min(count, type.length))]
    if not isinstance(type, StructType) or not context.layout(type).sound:
        return None
    return [
        (member.offset, member.type, NoteAtType(f"this initialises `{member.name}`", member.owner, member.name))
        for member in islice(context.layout(type).members.values(), count)
    ]


def _unchecked(context: Context, values: list[tree.Expression]) -> list[typed.Expression]:
    return [check_initializer(context, value, ERROR, None) for value in values]
