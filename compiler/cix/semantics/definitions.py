"""The definitions of types: the layouts of structs and unions, the constants of enums, and `typedef`s."""

from __future__ import annotations

from typing import Final

from cix.semantics.arrays import array_type, declared_type, report_too_large
from cix.semantics.constants import check_integer
from cix.semantics.context import Context
from cix.semantics.occurrences import DECLARES
from cix.semantics.symbols import Enumerator, Symbol, TypeSymbol, Unknown
from cix.semantics.type_names import declared_symbol, is_const, resolve_type, value_type
from cix.semantics.types import ERROR, INT, Enumeration, EnumType, Group, Layout, Member, Type
from cix.source.codes import Code
from cix.source.limits import MAX_OBJECT_SIZE, MAX_TYPE_LENGTH
from cix.source.problems import NoteHere
from cix.syntax import tree
from cix.syntax.lexing.tokens import Token


def define_struct(context: Context, item: tree.Struct) -> Layout:
    symbol = _declare(context, item)
    builder = _LayoutBuilder(context, symbol)
    group, members = builder.group(item.body, 0, False), builder.members
    for member in members.values():
        member.is_last = member.offset + member.size == group.size
    if group.size > MAX_OBJECT_SIZE:
        report_too_large(context, f"`{symbol.type}`", item.name.start, item.name.end)
        return Layout(members, 0, False, group)
    is_whole = group.size > 0 and all(member.size > 0 for member in members.values())
    return Layout(members, group.size, item.is_sound and is_whole, group)


class _LayoutBuilder:
    def __init__(self, context: Context, owner: TypeSymbol) -> None:
        self.members: Final[dict[str, Member]] = {}
        self._context: Final = context
        self._owner: Final = owner
        self._names: Final[dict[str, Token]] = {}

    def group(self, node: tree.MemberList, offset: int, is_shared: bool) -> Group:
        """Lays out the parts from that offset on: one after another, or in a union all at once."""
        context, is_shared = self._context, is_shared or node.is_union
        parts: list[Member | Group] = []
        size = 0
        written: tree.TypeName | None = None
        base: Type = ERROR
        for each in node.parts:
            at = offset if node.is_union else offset + size
            part: Member | Group | None
            if isinstance(each, tree.MemberList):
                part = self.group(each, at, is_shared)
            else:
                if each.type is not written:
                    written, base = each.type, value_type(context, each.type, "a member")
                part = self._member(each.name, declared_type(context, each, base), at, is_shared)
            if part is not None:
                parts.append(part)
                size = max(size, at - offset + part.size)
        return Group(node.is_union, parts, offset, size)

    def _member(self, name: Token, type: Type, offset: int, is_shared: bool) -> Member | None:
        context = self._context
        member = Member(self._owner.name, name.text, type, offset, context.size_of(type), is_shared)
        context.record(name, member, DECLARES)
        first = self._names.setdefault(name.text, name)
        if self.members.setdefault(name.text, member) is member:
            return member
        note = NoteHere("the first is here", first.start, first.end)
        message = f"`{self._owner.type}` already has a member `{name.text}`"
        context.report(Code.DUPLICATE_DEFINITION, name.start, name.end, message, note)
        return None


def define_enum(context: Context, item: tree.Enum) -> Enumeration:
    _declare(context, item)
    symbols = [context.environment.symbol(constant.name.text) for constant in item.constants]
    constants = [(symbol.name, symbol.value) for symbol in symbols if isinstance(symbol, Enumerator)]
    return Enumeration(constants, item.is_sound and len(constants) == len(symbols))


def define_enumerator(context: Context, item: tree.Enumerator) -> Symbol:
    name, value = item.name, _enumerator_value(context, item)
    if value is not None and not INT.holds(value):
        # Those after the first that is too large share its mistake.
        if item.value is not None or value == INT.maximum + 1:
            message = f"`{name.text}` is {value}, but an enum's constants must fit an `int`"
            context.report(Code.INVALID_INITIALIZER, item.start, item.end, message)
        value = None
    symbol = Enumerator(name.text, EnumType(item.enum) if item.enum else INT, value or 0)
    context.record(name, symbol, DECLARES)
    return Unknown(name.text) if value is None else symbol


def _enumerator_value(context: Context, item: tree.Enumerator) -> int | None:
    if item.value is not None:
        return check_integer(context, item.value, "the value of an enum's constant")
    if not item.base:
        return item.distance
    base = context.environment.symbol(item.base)
    return base.value + item.distance if isinstance(base, Enumerator) else None


def define_typedef(context: Context, item: tree.Typedef) -> TypeSymbol:
    name = item.name
    if item.dimensions:
        type = array_type(context, value_type(context, item.type, "an element"), item.dimensions, name)
    else:
        type = resolve_type(context, item.type)
    # Each `typedef` can double the last one's length.
    if len(type.spelling) > MAX_TYPE_LENGTH:
        message = f"written out, `{name.text}` is longer than the limit of {MAX_TYPE_LENGTH:,} characters"
        context.report(Code.LIMIT_EXCEEDED, name.start, name.end, message)
        type = ERROR
    symbol = TypeSymbol(name.text, item.keyword, type, is_const(context, item.type))
    restated = context.environment.type(name.text) if item.restates else symbol
    if name is not item.type.name and restated is not None and restated.keyword:
        context.record(name, restated, DECLARES)
    return symbol


def _declare(context: Context, item: tree.TypeItem) -> TypeSymbol:
    symbol = declared_symbol(item, context.definitions.link_name)
    assert symbol is not None
    if not item.is_unnamed:
        context.record(item.name, symbol, DECLARES)
    return symbol
