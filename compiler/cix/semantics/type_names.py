"""From the types that are written to the types that they name."""

from __future__ import annotations

from typing import Final

from cix.semantics import types
from cix.semantics.arrays import array_type
from cix.semantics.context import Context, declaration_note
from cix.semantics.occurrences import READS
from cix.semantics.platform import Platform
from cix.semantics.symbols import TypeSymbol
from cix.semantics.types import (
    ERROR,
    VOID,
    ArrayType,
    EnumType,
    FloatingType,
    FunctionType,
    PointerType,
    StructType,
    Type,
)
from cix.source.c_library import LACKING
from cix.source.codes import Code
from cix.source.problems import NoteAtType, Repair, quoted, with_article
from cix.syntax import tree
from cix.syntax.lexing.tokens import KEYWORD, NAME, TAG_WORDS, Token

_FIXED: Final[dict[str, Type]] = {
    "char": types.BYTE,
    **{type.spelling: type for type in (types.BYTE, types.SBYTE, types.SHORT, types.USHORT, types.INT, types.UINT)},
    "double": types.DOUBLE,
    "void": VOID,
}
_WORDS: Final[dict[str, Type]] = {"bool": types.BOOL, "unsigned": types.UINT, "signed": types.INT}
C_TYPES: Final = {
    **dict.fromkeys(["size_t", "ssize_t", "ptrdiff_t", "intptr_t"], "long"),
    "uintptr_t": "ulong",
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
    if isinstance(node, tree.PointerTypeName):
        pointee = resolve_type(context, node.pointee)
        return ERROR if pointee is ERROR else PointerType(pointee, is_const(context, node.pointee))
    if isinstance(node, tree.ConstTypeName):
        return resolve_type(context, node.inner)
    if isinstance(node, tree.TaggedTypeName):
        return _tagged(context, node, name)
    if isinstance(node, tree.ArrayTypeName):
        return array_type(context, value_type(context, node.element, "an element"), node.dimensions, None)
    if node.arguments is None:
        return _primitive(context, name) if name.kind == KEYWORD else _named(context, name)
    result = result_type(context, node.arguments[0])
    parameters = [_decayed(context, each, value_type(context, each, "a parameter")) for each in node.arguments[1:]]
    type = FunctionType(result, parameters)
    return ERROR if is_flawed(type) else type


def is_const(context: Context, node: tree.TypeName) -> bool:
    """Whether what has this type cannot be changed, because of a `const` here or in a `typedef`."""
    if node.is_const():
        return True
    symbol = None if node.name is None or node.name.kind == KEYWORD else _typedef(context, node)
    return symbol is not None and symbol.is_const


def result_type(context: Context, node: tree.TypeName) -> Type:
    type = resolve_type(context, node)
    if not isinstance(type, ArrayType):
        return type
    message = f"a function cannot return an array, `{type}`; put it in a struct"
    context.report(Code.INVALID_TYPE, node.start, node.end, message)
    return ERROR


def parameter_type(context: Context, node: tree.Parameter) -> Type:
    """The type of a parameter. As in C, one that is written as an array is a pointer to its first element."""
    if node.name is not None and is_bare_tag(context, node):
        tagged = tree.TaggedTypeName(_bare_name(node.type), node.name, None, node.type.start, node.end)
        return resolve_type(context, tagged)
    type = value_type(context, node.type, "a parameter")
    if not node.dimensions:
        return _decayed(context, node.type, type)
    if node.dimensions[0].length is not None:
        return _decayed(context, node.type, array_type(context, type, node.dimensions, node.name))
    element = array_type(context, type, node.dimensions[1:], node.name)
    return ERROR if element is ERROR else PointerType(element, is_const(context, node.type))


def is_const_parameter(context: Context, node: tree.Parameter) -> bool:
    """Whether the parameter itself is `const`. That of an array is its elements'."""
    if node.dimensions or not is_const(context, node.type):
        return False
    symbol = _typedef(context, node.type)
    return symbol is None or not isinstance(symbol.type, ArrayType)


def is_bare_tag(context: Context, node: tree.Parameter) -> bool:
    """Whether a parameter such as `enum Color` is a type alone, since no type is called `enum`."""
    name = node.type.name
    if name is None or name.text not in TAG_WORDS:
        return False
    return _bare_name(node.type) != "" and not context.environment.is_type(name.text)


def named_type(context: Context, name: str) -> TypeSymbol | None:
    """The type of that name: the program's, or else one that a word such as `bool` stands for."""
    if name in _WORDS and not context.environment.is_type(name):
        return TypeSymbol(name, "", _WORDS[name])
    return context.environment.type(name)


def type_key(item: tree.TypeItem, link_name: str) -> str:
    """The name under which a type is declared. One that is private to its file ends as the link names there do."""
    return f"{item.name.text}:{link_name.partition(':')[2]}" if item.modifiers & tree.STATIC else item.name.text


def declared_symbol(item: tree.Item, link_name: str) -> TypeSymbol | None:
    """What an item's name stands for, if it is a type's and the syntax alone tells."""
    if isinstance(item, tree.Enum):
        return TypeSymbol(item.name.text, item.keyword, EnumType(item.name.text))
    if not isinstance(item, tree.Struct):
        return None
    key = type_key(item, link_name)
    return TypeSymbol(key, item.keyword, StructType(item.keyword + " {...}" if item.is_unnamed else key, key))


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
        note = NoteAtType("the type is defined here", name.text)
        context.report(Code.SHADOWED_TYPE, name.start, name.end, f"this variable hides the type `{name.text}`", note)


def primitive_type(platform: Platform, name: str) -> Type:
    fixed = _FIXED.get(name) or _WORDS.get(name)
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
    symbol = named_type(context, name.text)
    if symbol is None:
        advice = f"; write `{C_TYPES[name.text]}`" if name.text in C_TYPES else ""
        advice = f"; {LACKING[name.text]}" if name.text in LACKING else advice
        context.report_name(Code.UNKNOWN_TYPE, name, f"unknown type {quoted(name.text)}{advice}")
        return ERROR
    if symbol.keyword:
        context.record(name, symbol, READS)
    return symbol.type


def _tagged(context: Context, node: tree.TaggedTypeName, name: Token) -> Type:
    """The type of `struct P`, which no variable hides."""
    definition = node.definition
    key = name.text if definition is None else type_key(definition, context.definitions.link_name)
    symbol = context.environment.type(key)
    if symbol is None and definition is None:
        context.report_name(Code.UNKNOWN_TYPE, name, f"unknown type {quoted(f'{node.keyword} {name.text}')}")
    if symbol is None or not symbol.keyword:
        return ERROR
    if definition is None:
        context.record(name, symbol, READS)
    if symbol.keyword == node.keyword:
        return symbol.type
    if definition is None:
        message = f"`{name.text}` is {with_article(symbol.keyword)}, not {with_article(node.keyword)}"
        repair = Repair(f"write `{name.text}` alone", [(node.start, node.end, name.text)])
        context.report(Code.INVALID_TYPE, node.start, node.end, message, NoteAtType("it is defined here", key), repair)
    return ERROR


def _decayed(context: Context, node: tree.TypeName, type: Type) -> Type:
    return PointerType(type.element, is_const(context, node)) if isinstance(type, ArrayType) else type


def _bare_name(node: tree.TypeName) -> str:
    """The name that is the whole type, but for a `const`; or an empty string."""
    node = node.inner if isinstance(node, tree.ConstTypeName) else node
    name = node.name
    if name is None or name.kind != NAME:
        return ""
    return "" if isinstance(node, (tree.PointerTypeName, tree.ArrayTypeName, tree.TaggedTypeName)) else name.text


def _typedef(context: Context, node: tree.TypeName) -> TypeSymbol | None:
    name = _bare_name(node)
    return named_type(context, name) if name else None
