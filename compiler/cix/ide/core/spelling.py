"""Declarations and values, written as Cix for people to read."""

from __future__ import annotations

from typing import Final

from cix.semantics import typed
from cix.semantics.intrinsics import VALUES, Intrinsic
from cix.semantics.symbols import Function, Local, TypeSymbol, Variable
from cix.semantics.types import (
    BOOL,
    BYTE,
    ERROR,
    ArrayType,
    Enumeration,
    Group,
    IntegerType,
    Layout,
    Type,
    const_spelling,
)
from cix.syntax.preprocessing.macros import Macro
from cix.workspace.parts import Item
from cix.workspace.unit import Unit

_MOST_MEMBERS: Final = 24
_MOST_CHARACTERS: Final = 400


def spell_type(type: Type) -> str:
    return type.spelling.replace(ERROR.spelling, "?")


def spell_declaration(type: Type, name: str, is_const: bool = False) -> str:
    base, dimensions = (type.innermost, type.dimensions) if isinstance(type, ArrayType) else (type, "")
    spelling = (const_spelling(base) if is_const else base.spelling).replace(ERROR.spelling, "?")
    return f"{spelling} {name}{dimensions.replace('[0]', '[]')}".rstrip()


def spell_variable(variable: Variable, item: Item | None) -> str:
    is_static = variable.link_name is not None if isinstance(variable, Local) else item is not None and item.is_static
    text = ("static " if is_static else "") + spell_declaration(variable.type, variable.name, variable.is_const)
    return text if variable.constant is None else f"{text} = {variable.constant}"


def parameter_names(unit: Unit, function: Function, item: Item | None) -> list[str]:
    """Lists the names of a function's parameters, with empty strings where there are none."""
    if function.hardware_call is not None:
        return [name for _, name in unit.declarations.hardware[function.name].parameters]
    names, count = [] if item is None else item.parameter_names(), len(function.signature.parameters)
    return names if len(names) == count else [""] * count


def written_name(value: typed.Expression) -> str:
    """Gives the name of the variable or member that the value is, or is the address of; or else an empty string."""
    while isinstance(value, typed.Conversion) or isinstance(value, typed.AddressOf):
        value = value.operand if isinstance(value, typed.Conversion) else value.lvalue
    if isinstance(value, typed.MemberAccess):
        return value.member.name
    return value.variable.name if isinstance(value, typed.VariableName) else ""


def spell_parameters(unit: Unit, function: Function, item: Item | None) -> list[str]:
    pairs = zip(function.signature.parameters, parameter_names(unit, function, item), strict=True)
    return [spell_declaration(type, name) for type, name in pairs]


def spell_function(unit: Unit, function: Function, item: Item | None) -> str:
    parameters = ", ".join(spell_parameters(unit, function, item))
    static = "static " if item is not None and item.is_static else ""
    return f"{static}{spell_type(function.signature.result)} {function.name}({parameters})"


def spell_intrinsic_parameters(intrinsic: Intrinsic) -> list[str]:
    parameters = [name if type is None else f"{type} {name}" for name, type in intrinsic.parameters.items()]
    return (
        [*parameters, VALUES if intrinsic.more == VALUES else f"[{intrinsic.more}]"] if intrinsic.more else parameters
    )


def spell_intrinsic(intrinsic: Intrinsic) -> str:
    return f"{intrinsic.result} {intrinsic.name}({', '.join(spell_intrinsic_parameters(intrinsic))})"


def spell_struct(symbol: TypeSymbol, layout: Layout) -> str:
    return _spell_definition(symbol, _spell_parts(layout.group))


def spell_enum(symbol: TypeSymbol, enumeration: Enumeration) -> str:
    return _spell_definition(symbol, [f"    {name} = {value}," for name, value in enumeration.constants])


def _spell_definition(symbol: TypeSymbol, lines: list[str]) -> str:
    if len(lines) > _MOST_MEMBERS:
        lines[_MOST_MEMBERS:] = [f"    // and {len(lines) - _MOST_MEMBERS} more"]
    return "\n".join([f"{symbol.keyword} {symbol.name} {{", *lines, "}"])


def _spell_parts(group: Group) -> list[str]:
    lines: list[str] = []
    for part in group.parts:
        if isinstance(part, Group):
            lines += ["union {" if part.is_union else "struct {", *_spell_parts(part), "};"]
        else:
            lines.append(f"{spell_declaration(part.type, part.name)};")
    return ["    " + line for line in lines]


def spell_macro(macro: Macro) -> str:
    pieces = [f"#define {macro.head()}"]
    previous_end = -1
    for token in macro.body[:_MOST_CHARACTERS]:
        pieces.append(token.text if token.start == previous_end else " " + token.text)
        previous_end = token.end
    text = "".join(pieces).rstrip()
    return text if len(text) <= _MOST_CHARACTERS else text[:_MOST_CHARACTERS] + " ..."


def spell_value(value: int | float, type: Type) -> str:
    if isinstance(value, float):
        is_single = type.spelling == "float" and float(f"{value:.9g}") != value
        return f"{value:.9g}" if is_single else repr(value)
    if type is BOOL:
        return "true" if value else "false"
    if type is BYTE and 32 <= value < 127:
        return f"{value} ({chr(value)!r})"
    if 0 <= value < 10 or not isinstance(type, IntegerType):
        return str(value)
    return f"{value} (0x{value % (1 << type.bits):X})"
