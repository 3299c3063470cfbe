"""From the types that are written to the types that they name."""

from __future__ import annotations

from typing import Final

from cix.semantics import types
from cix.semantics.context import Context, declaration_note
from cix.semantics.occurrences import READS
from cix.semantics.platform import Platform
from cix.semantics.symbols import TypeSymbol
from cix.semantics.types import ERROR, VOID, FloatingType, FunctionType, PointerType, StructType, Type
from cix.source.codes import Code
from cix.source.problems import NoteAtType, quoted
from cix.syntax import tree
from cix.syntax.lexing.tokens import KEYWORD, Token

_FIXED: Final[dict[str, Type]] = {
    "char": types.BYTE,
    **{type.spelling: type for type in (types.BYTE, types.SBYTE, types.SHORT, types.USHORT, types.INT, types.UINT)},
    "double": types.DOUBLE,
    "void": VOID,
}
C_TYPES: Final = {
    "bool": "int",
    "unsigned": "uint",
    "signed": "int",
    "size_t": "long",
    "string": "byte*",
    "lpstring": "byte",
    "int8_t": "sbyte",
    "uint8_t": "byte",
    "int16_t": "short",
    "uint16_t": "ushort",
    "int32_t": "int",
    "uint32_t": "uint",
    "int64_t": "long",
    "uint64_t": "ulong",
}


def resolve_type(context: Context, node: tree.TypeName) -> Type:
    name = node.name
    if name is None:
        return ERROR
    if node.arguments is not None:
        result = resolve_type(context, node.arguments[0])
        parameters = [value_type(context, argument, "a parameter") for argument in node.arguments[1:]]
        type: Type = FunctionType(result, parameters)
    else:
        type = _primitive(context, name) if name.kind == KEYWORD else _named(context, name)
    if is_flawed(type):
        return ERROR
    for _ in range(node.stars):
        type = PointerType(type)
    return type


def declared_symbol(item: tree.Item) -> TypeSymbol | None:
    """What an item's name stands for, if it is a type's and the syntax alone tells."""
    name = item.name.text
    return TypeSymbol(name, "struct", StructType(name)) if isinstance(item, tree.Struct) else None


def value_type(context: Context, node: tree.TypeName, what: str) -> Type:
    """The type of something that holds a value, which `void` cannot be."""
    type = resolve_type(context, node)
    if type is VOID:
        context.report(Code.INVALID_TYPE, node.start, node.end, f"{what} cannot be `void`")
        return ERROR
    return type


def is_flawed(type: Type) -> bool:
    """Whether a mistake in the type has been reported."""
    return type is ERROR or (isinstance(type, FunctionType) and ERROR.spelling in type.spelling)


def warn_if_named_like_a_type(context: Context, name: Token) -> None:
    if context.environment.is_type(name.text):
        note = NoteAtType("the struct is defined here", name.text)
        context.report(Code.SHADOWED_TYPE, name.start, name.end, f"this variable hides the type `{name.text}`", note)


def primitive_type(platform: Platform, name: str) -> Type:
    fixed = _FIXED.get(name)
    if fixed is not None:
        return fixed
    return platform.long if name == "long" else platform.ulong if name == "ulong" else platform.float


def _primitive(context: Context, name: Token) -> Type:
    type = primitive_type(context.platform, name.text)
    if isinstance(type, FloatingType) and not context.platform.has_floats:
        context.report_unsupported(name.start, name.end, "floating-point numbers")
        return ERROR
    return type


def _named(context: Context, name: Token) -> Type:
    local = context.frame.locals.get(name.text)
    if local is not None:
        local.uses += 1
        message = f"{quoted(name.text)} is a variable here, not a type"
        context.report_name(Code.UNKNOWN_TYPE, name, message, declaration_note(local))
        return ERROR
    symbol = context.environment.type(name.text)
    if symbol is not None and symbol.type is not ERROR:
        context.record(name, symbol, READS)
        return symbol.type
    if symbol is None and name.text in C_TYPES:
        advice = f"write `{C_TYPES[name.text]}`" + (", with `true` and `false`" if name.text == "bool" else "")
        context.report_name(Code.UNKNOWN_TYPE, name, f"unknown type `{name.text}`; {advice}")
    elif symbol is None:
        context.report_name(Code.UNKNOWN_TYPE, name, f"unknown type {quoted(name.text)}")
    return ERROR
