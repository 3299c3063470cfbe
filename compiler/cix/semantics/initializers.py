"""Initialisers: a value, a string for an array of bytes, or a brace list. A struct literal is such a list too."""

from __future__ import annotations

from itertools import pairwise
from typing import Final

from cix.semantics import typed
from cix.semantics.constants import check_integer
from cix.semantics.context import Context
from cix.semantics.conversions import convert, is_null
from cix.semantics.lvalues import find_member
from cix.semantics.occurrences import WRITES
from cix.semantics.type_names import resolve_type
from cix.semantics.types import (
    BYTE,
    ERROR,
    LENGTH_SIZE,
    ArrayType,
    Group,
    Member,
    NumberType,
    ScalarType,
    StructType,
    Type,
)
from cix.source.codes import Code
from cix.source.problems import Note, NoteAtType, NoteHere, counted
from cix.syntax import tree

# The position after a designator that leads into a part, where it is not plain what comes next.
_INSIDE: Final = -1
_ENUM_CONVERSIONS: Final = frozenset([Code.ENUM_CONVERSION])


def check_initializer(context: Context, node: tree.Expression, type: Type, note: Note | None) -> typed.Expression:
    if isinstance(node, tree.BraceList):
        return _brace_list(context, node, type, None)
    return _initial_value(context, context.expression(node, type), type, note)


def check_struct_literal(context: Context, node: tree.StructLiteral) -> typed.Expression:
    type = resolve_type(context, node.type)
    if not isinstance(type, StructType) and type is not ERROR:
        message = f"only a struct or a union has a literal, not `{type}`; declare a variable"
        context.report(Code.INVALID_INITIALIZER, node.type.start, node.type.end, message)
        type = ERROR
    checked = check_initializer(context, node.values, type, None)
    if isinstance(checked, typed.BraceList):
        return typed.BraceList(checked.values, checked.offsets, type, node.start, node.end)
    return typed.Invalid([checked], node.start, node.end)


def _initial_value(context: Context, value: typed.Expression, type: Type, note: Note | None) -> typed.Expression:
    if not isinstance(type, ArrayType):
        return convert(context, value, type, note)
    if isinstance(value, typed.String) and type.element is BYTE:
        if LENGTH_SIZE + len(value.content) <= type.length:
            return typed.StringCopy(value.content, type, value.start, value.end)
        needed = LENGTH_SIZE + len(value.content)
        message = f"with its 4-byte length this string needs {needed} bytes, but there are {type.length}"
        context.report(Code.INVALID_INITIALIZER, value.start, value.end, message)
    elif value.type is not ERROR:
        context.report(Code.INVALID_INITIALIZER, value.start, value.end, f"expected a brace list for `{type}`", note)
    return typed.Invalid([value], value.start, value.end)


def _brace_list(context: Context, node: tree.BraceList, type: Type, anonymous: Group | None) -> typed.Expression:
    """Checks a list for a type, or for an anonymous part of it. The offsets count from the start of the type."""
    checked: typed.Expression
    if isinstance(type, ArrayType):
        checked = _List(context, node, type, None).check()
    elif isinstance(type, StructType) and context.layout(type).sound:
        checked = _List(context, node, type, anonymous or context.layout(type).group).check()
    else:
        if type is not ERROR and not isinstance(type, StructType):
            context.report(Code.INVALID_INITIALIZER, node.start, node.end, f"a brace list cannot initialise `{type}`")
        checked = typed.Invalid(_unchecked(context, node, 0), node.start, node.end)
    context.pair(node, checked)
    return checked


class _Slot:
    """What one value of a list fills: an element, a member, or an `anonymous` part of the struct of that type."""

    def __init__(self, type: Type, offset: int, size: int, member: Member | None, anonymous: Group | None) -> None:
        self.type: Final = type
        self.offset: Final = offset
        self.size: Final = size
        self.member: Final = member
        self.anonymous: Final = anonymous

    def note(self) -> Note | None:
        member = self.member
        return None if member is None else NoteAtType(f"this initialises `{member.name}`", member.owner, member.name)


class _List:
    """Checks one list for an array, or for a `group` of members."""

    def __init__(self, context: Context, node: tree.BraceList, type: Type, group: Group | None) -> None:
        self._context: Final = context
        self._node: Final = node
        self._type: Final = type
        self._group: Final = group
        # The element or part that a value without a designator fills.
        self._next = 0
        self._positions: dict[str, int] | None = None

    def check(self) -> typed.Expression:
        context, node = self._context, self._node
        values: list[typed.Expression] = []
        slots: list[_Slot] = []
        for position, written in enumerate(node.values):
            designators = node.designators.get(position)
            slot = self._following(position) if designators is None else self._designated(designators)
            if slot is None:
                return typed.Invalid(values + _unchecked(context, node, position), node.start, node.end)
            if isinstance(written, tree.BraceList):
                values.append(_brace_list(context, written, slot.type, slot.anonymous))
                slots.append(slot)
                continue
            value = context.expression(written, slot.type)
            if (
                len(node.values) == 1
                and designators is None
                and is_null(value)
                and not isinstance(slot.type, ScalarType)
            ):
                return typed.BraceList([], [], self._type, node.start, node.end)  # C's `{0}`, which suits any type.
            if slot.anonymous is not None or (
                isinstance(value.type, NumberType) and not isinstance(slot.type, ScalarType)
            ):
                # Each value after this one would be held against the wrong type.
                wanted = f"`{slot.type}`" if slot.anonymous is None else "the anonymous struct"
                message = f"expected a brace list for {wanted}: inner braces cannot be left out"
                context.report(Code.INVALID_INITIALIZER, written.start, written.end, message, slot.note())
                return typed.Invalid([*values, value, *_unchecked(context, node, position + 1)], node.start, node.end)
            values.append(value if value.type == slot.type else _initial_value(context, value, slot.type, slot.note()))
            slots.append(slot)
        if len(values) == 1 and not node.designators and is_null(values[0]):
            context.retract(_ENUM_CONVERSIONS, node.start)
        if node.designators and self._overlaps(slots):
            return typed.Invalid(values, node.start, node.end)
        offsets = [slot.offset if slot.anonymous is None else 0 for slot in slots]
        return typed.BraceList(values, offsets, self._type, node.start, node.end)

    def _following(self, position: int) -> _Slot | None:
        """Gives the slot of a value that has no designator."""
        type, group, index, values = self._type, self._group, self._next, self._node.values
        self._next += 1
        note = None if group is None else NoteAtType(f"`{type}` is defined here", type.key)
        if index == _INSIDE:
            message = "this value needs a designator too, since the one before it leads into a part"
        elif group is None:
            assert isinstance(type, ArrayType)
            if index < type.length:
                size = self._context.size_of(type.element)
                return _Slot(type.element, index * size, size, None, None)
            message = f"too many values: `{type}` has {counted(type.length, 'element')}"
        elif index < (1 if group.is_union else len(group.parts)):
            return self._part(group.parts[index], isinstance(values[position], tree.BraceList))
        elif group.is_union:
            message = "too many values: a union takes one, for its first member or after a designator"
        else:
            is_whole = isinstance(type, StructType) and group is self._context.layout(type).group
            holder = f"`{type}`" if is_whole else "the anonymous struct"
            message = f"too many values: {holder} has {counted(len(group.parts), 'member')}"
        self._context.report(Code.INVALID_INITIALIZER, values[position].start, values[-1].end, message, note)
        return None

    def _part(self, part: Member | Group, has_braces: bool) -> _Slot:
        while isinstance(part, Group) and part.is_union and part.parts and not has_braces:
            part = part.parts[0]
        if isinstance(part, Group):
            return _Slot(self._type, part.offset, part.size, None, part)
        return _Slot(part.type, part.offset, part.size, part, None)

    def _designated(self, designators: list[tree.Designator]) -> _Slot | None:
        slot: _Slot | None = _Slot(self._type, 0, 0, None, None)
        for designator in designators:
            assert slot is not None
            slot = self._step(slot, designator)
            if slot is None:
                return None
            if designator is not designators[0]:
                self._next = _INSIDE
            elif slot.member is None:
                self._next = slot.offset // max(slot.size, 1) + 1
            elif slot.member.name in self._after_members():
                self._next = self._after_members()[slot.member.name]
            else:
                message = f"`{slot.member.name}` lies outside the anonymous part that this list is for"
                self._context.report(Code.INVALID_INITIALIZER, designator.start, designator.end, message)
                return None
        return slot

    def _step(self, outer: _Slot, designator: tree.Designator) -> _Slot | None:
        context, type, name, written = self._context, outer.type, designator.name, designator.index
        if name is not None and isinstance(type, StructType):
            context.designate(type, name)
            member = find_member(context, type, name)
            if member is None:
                return None
            context.record(name, member, WRITES)
            return _Slot(member.type, outer.offset + member.offset, member.size, member, None)
        if written is not None and isinstance(type, ArrayType):
            index, size = check_integer(context, written, "a designator's index"), context.size_of(type.element)
            if index is None:
                return None
            if 0 <= index < type.length:
                return _Slot(type.element, outer.offset + index * size, size, None, None)
            message = f"index {index} is outside `{type}`"
        else:
            message = f"`{type}` has no {'members' if written is None else 'elements'}"
        if type is not ERROR:
            context.report(Code.INVALID_INITIALIZER, designator.start, designator.end, message)
        return None

    def _after_members(self) -> dict[str, int]:
        """Gives, for each member of the group, the position that follows it."""
        if self._positions is None:
            assert self._group is not None
            self._positions = {}
            for index, part in enumerate(self._group.parts):
                _add_positions(self._positions, part, index + 1)
        return self._positions

    def _overlaps(self, slots: list[_Slot]) -> bool:
        """Reports two values that fill the same memory, and says whether there are any."""
        node = self._node
        for one, other in pairwise(sorted([(slot.offset, slot.size, at) for at, slot in enumerate(slots)])):
            if other[0] < one[0] + one[1]:
                earlier, later = node.values[min(one[2], other[2])], node.values[max(one[2], other[2])]
                note = NoteHere("the earlier one is here", earlier.start, earlier.end)
                message = "this value would overwrite an earlier one of the list"
                self._context.report(Code.INVALID_INITIALIZER, later.start, later.end, message, note)
                return True
        return False


def _add_positions(positions: dict[str, int], part: Member | Group, position: int) -> None:
    if isinstance(part, Member):
        positions[part.name] = position
        return
    for inner in part.parts:
        _add_positions(positions, inner, position if part.is_union else _INSIDE)


def _unchecked(context: Context, node: tree.BraceList, first: int) -> list[typed.Expression]:
    """Checks the values from that position on by themselves, where there is no type to hold them against."""
    return [check_initializer(context, value, ERROR, None) for value in node.values[first:]]
