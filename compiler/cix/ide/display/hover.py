"""Hover: what a name is, or the type and value of any expression."""

from __future__ import annotations

from typing import Final

from cix.driver.inputs import Inputs
from cix.formats.views.tokens import joined
from cix.ide.core.branches import activated
from cix.ide.core.macro_uses import expansion_of
from cix.ide.core.snapshot import Cursor, Snapshot
from cix.ide.core.spelling import (
    spell_declaration,
    spell_enum,
    spell_function,
    spell_intrinsic,
    spell_macro,
    spell_struct,
    spell_type,
    spell_value,
    spell_variable,
)
from cix.ide.core.subjects import Subject, declaring_item, definition_site, item_documentation, subject_at
from cix.ide.display.generated import where_it_lives
from cix.semantics import typed
from cix.semantics.intrinsics import INTRINSICS
from cix.semantics.occurrences import Label
from cix.semantics.symbols import Enumerator, Function, Local, TypeSymbol, Variable
from cix.semantics.type_names import primitive_type
from cix.semantics.types import (
    ERROR,
    ArrayType,
    Enumeration,
    EnumType,
    IntegerType,
    Layout,
    Member,
    ScalarType,
    StructType,
    Type,
)
from cix.source.locations import Location
from cix.source.problems import counted
from cix.syntax.lexing.comments import token_index
from cix.syntax.lexing.tokens import INTRINSIC, PATH, POISON, PRIMITIVE_TYPES, PUNCTUATION, TYPE_WORDS, Token
from cix.syntax.preprocessing.definitions import parameter_named
from cix.syntax.preprocessing.macros import Macro
from cix.syntax.preprocessing.uses import Use
from cix.syntax.primitives import PRIMITIVE_WORDS, primitive_spelled
from cix.workspace.configurations.variants import describe
from cix.workspace.parts import Part
from cix.workspace.unit import Unit

# With the cursor on one of these, a name that ends there is the likelier subject.
_SEPARATORS: Final = frozenset(["(", ")", "[", "]", "{", "}", ";", ",", ":", ".", "->"])
# How much of a macro's expansion is shown.
_MOST_CHARACTERS: Final = 2_000


class Hover:
    """What a hover shows.

    `code` is Cix. Each fact is a line of ours, with code in backquotes; the documentation is the user's text.
    """

    def __init__(self, location: Location, code: str, facts: list[str], documentation: str = "") -> None:
        self.location: Final = location
        self.code: Final = code
        self.facts: Final = facts
        self.documentation: Final = documentation


def hover(snapshot: Snapshot, cursor: Cursor, inputs: Inputs | None = None) -> Hover | None:
    """Describes what is at the cursor. With `inputs` to build from, it also says where a variable lives."""
    there, cursor = activated(snapshot, cursor)
    if there is snapshot:
        return _hover(snapshot, cursor, inputs)
    answer = _hover(there, cursor, None)
    if answer is not None:
        answer.facts.append(f"Inactive here; shown as it is {describe(there.workspace, there.unit)}")
    return answer


def _hover(snapshot: Snapshot, cursor: Cursor, inputs: Inputs | None) -> Hover | None:
    token = cursor.token_under()
    if token is None or token.kind != PUNCTUATION or token.text in _SEPARATORS:
        subject = subject_at(snapshot, cursor)
        if subject is not None:
            return _name_hover(snapshot, subject, inputs)
    token = token or cursor.token_before()
    if token is None:
        return None
    location = cursor.part.location(token.start, token.end)
    parameter = parameter_named(cursor.part.chunk, token)
    if parameter is not None:
        return Hover(location, token.text, [f"Parameter of the macro `{parameter[0].name.text}`"])
    if token.kind == PATH and cursor.part.included is not None:
        return Hover(location, "", [], cursor.part.included.path)
    if token.kind == INTRINSIC and token.text in INTRINSICS:
        return Hover(location, spell_intrinsic(INTRINSICS[token.text]), [], INTRINSICS[token.text].about)
    if token.text in PRIMITIVE_TYPES or token.text in TYPE_WORDS:
        return _primitive_hover(snapshot.unit, cursor.part, token)
    return _expression_hover(snapshot, Cursor(cursor.part, token.start), token)


def _name_hover(snapshot: Snapshot, subject: Subject, inputs: Inputs | None) -> Hover:
    unit, meaning = snapshot.unit, subject.meaning
    item = declaring_item(unit.declarations, subject)
    site = definition_site(snapshot, subject)
    documentation = "" if site is None else site.documentation()
    facts: list[str] = []
    if isinstance(meaning, Macro):
        code = spell_macro(meaning)
        for use in subject.part.expansion.uses.around(subject.token.start, subject.token.end)[-1:]:
            if use.start == subject.token.start:
                code += _expanded(snapshot, subject, meaning, use)
                facts += _macro_facts(snapshot, subject.part, use)
    elif isinstance(meaning, Label):
        code = f"{meaning.name}:"
    elif isinstance(meaning, Member):
        code = spell_declaration(meaning.type, meaning.name)
        owner = meaning.title().rpartition(".")[0]
        facts.append(f"Member of `{owner}`: offset {meaning.offset}, size {_sized(unit, meaning.size)}")
    elif isinstance(meaning, TypeSymbol):
        code = _spell_definition(unit, meaning)
        size = _size_of(unit, meaning.type) if _is_sound(unit, meaning.type) else 0
        facts += [f"Size {_sized(unit, size)}"] if size else []
    elif isinstance(meaning, Enumerator):
        code = f"{meaning.name} = {spell_value(meaning.value, meaning.type)}"
        facts.append(f"Constant of `{meaning.type}`")
    elif isinstance(meaning, Function):
        code = spell_function(unit, meaning, item)
        if meaning.hardware_call is not None:
            facts.append(f"Hardware call `{meaning.hardware_call}`")
            documentation = unit.declarations.hardware[meaning.name].about
    else:
        assert isinstance(meaning, Variable)
        code = spell_variable(meaning, item)
        kind = ("Parameter" if meaning.is_parameter else "Local") if isinstance(meaning, Local) else "Global"
        size = _size_of(unit, meaning.type)
        facts.append(f"{kind}, size {_sized(unit, size)}" if size else kind)
        if meaning.constant is not None and isinstance(meaning.type, EnumType):
            facts.append(f"Value `{_spell_constant(unit, meaning.constant, meaning.type)}`")
        storage = "" if inputs is None else where_it_lives(inputs, unit, subject)
        facts += [storage] if storage else []
    if not documentation and item is not None and not isinstance(meaning, (Local, Label, Member)):
        documentation = item_documentation(unit, item)
    return Hover(subject.location(), code, facts, documentation)


def _expanded(snapshot: Snapshot, subject: Subject, macro: Macro, use: Use) -> str:
    """Spells what a use expands to, unless that is just the macro's body."""
    tokens = expansion_of(snapshot.unit, subject.part, use)
    is_plain = macro.parameters is None and [token.text for token in tokens] == macro.spelling()
    if is_plain or any(token.kind == POISON for token in tokens):
        return ""
    text = joined(tokens[:_MOST_CHARACTERS])
    shown = text if len(text) <= _MOST_CHARACTERS else text[:_MOST_CHARACTERS] + " ..."
    return f"\n\n// Expands to\n{shown}" if tokens else "\n\n// Expands to nothing"


def _macro_facts(snapshot: Snapshot, part: Part, use: Use) -> list[str]:
    """Gives the type and value of a macro's use, if that is a whole expression."""
    item = Cursor(part, use.start).item()
    for node in [] if item is None else snapshot.nodes_at(item, use.start):
        if node.start != use.start or node.end != use.end or _is_implicit(node):
            continue
        if not isinstance(node, typed.Expression) or node.type is ERROR:
            break
        value = "" if node.constant is None else f", value `{spell_value(node.constant, node.type)}`"
        return [f"Type `{spell_type(node.type)}`{value}"]
    return []


def _spell_definition(unit: Unit, symbol: TypeSymbol) -> str:
    if symbol.keyword == "typedef":
        return f"typedef {spell_declaration(symbol.type, symbol.name, symbol.is_const)}"
    if symbol.keyword == "enum":
        return spell_enum(symbol, unit.declarations.enumeration(symbol.name) or Enumeration([], False))
    return spell_struct(symbol, _layout(unit, symbol.type))


def _is_sound(unit: Unit, type: Type) -> bool:
    return not isinstance(type, StructType) or _layout(unit, type).sound


def _spell_constant(unit: Unit, value: int | float, type: Type) -> str:
    """Spells a value, after its name if it is a constant of an enum."""
    enumeration = unit.declarations.enumeration(type.name) if isinstance(type, EnumType) else None
    name = None if enumeration is None else enumeration.names.get(int(value))
    return spell_value(value, type) if name is None else f"{name} ({value})"


def _primitive_hover(unit: Unit, part: Part, token: Token) -> Hover:
    """Describes a primitive type, which may be spelled in several words."""
    tokens = part.chunk.tokens
    first = last = token_index(tokens, token.start)
    while first > 0 and tokens[first - 1].text in PRIMITIVE_WORDS:
        first -= 1
    while last + 1 < len(tokens) and tokens[last + 1].text in PRIMITIVE_WORDS:
        last += 1
    name = primitive_spelled([each.text for each in tokens[first : last + 1]])
    location = part.location(tokens[first].start, tokens[last].end) if name else part.location(token.start, token.end)
    type = primitive_type(unit.platform, name or token.text)
    facts = [f"Size {_sized(unit, _size_of(unit, type))}"]
    if isinstance(type, IntegerType):
        facts.append(f"From {type.minimum} to {type.maximum}")
    return Hover(location, type.spelling, facts)


def _expression_hover(snapshot: Snapshot, cursor: Cursor, token: Token) -> Hover | None:
    item = cursor.item()
    path = [] if item is None else snapshot.nodes_at(item, cursor.offset)
    if item is None or not path:
        return None
    if token.text in ("(", ")") and not isinstance(path[-1], (typed.Call, typed.Intrinsic, typed.SizeOf)):
        path = _parenthesized(snapshot, cursor, path)
    while len(path) > 1 and _is_implicit(path[-1]):
        path.pop()
    node = path[-1]
    if not isinstance(node, typed.Expression) or node.type is ERROR:
        return None
    if isinstance(node, typed.Binary):
        for step in node.steps[:-1]:
            if step.at == token.start:
                return Hover(cursor.part.location(node.start, step.operand.end), spell_type(step.type), [])
    facts = [] if node.constant is None else [f"Value `{_spell_constant(snapshot.unit, node.constant, node.type)}`"]
    if isinstance(node, typed.String):
        facts.append(f"{counted(len(node.content), 'byte')} of text, after a 4-byte length")
    outer = path[-2] if len(path) > 1 else None
    if isinstance(outer, typed.Conversion) and not outer.is_cast:
        facts.append(f"Converted to `{spell_type(outer.type)}`")
    return Hover(cursor.part.location(node.start, node.end), spell_type(node.type), facts)


def _parenthesized(snapshot: Snapshot, cursor: Cursor, outside: list[typed.Node]) -> list[typed.Node]:
    """Finds the outermost expression just inside the parenthesis at the cursor, which has no typed node."""
    tokens, item = cursor.part.chunk.tokens, cursor.item()
    index = token_index(tokens, cursor.offset)
    bracket = tokens[index].text
    while 0 < index < len(tokens) - 1 and tokens[index].text == bracket:
        index += 1 if bracket == "(" else -1
    inside = [] if item is None else snapshot.nodes_at(item, tokens[index].start)
    for depth in range(len(outside), len(inside)):
        if isinstance(inside[depth], typed.Expression) and not _is_implicit(inside[depth]):
            return inside[: depth + 1]
    return outside


def _is_implicit(node: typed.Node) -> bool:
    return isinstance(node, typed.Conversion) and not node.is_cast


def _layout(unit: Unit, struct: Type) -> Layout:
    return unit.declarations.layout(struct.key) or Layout({}, 0, False)


def _size_of(unit: Unit, type: Type) -> int:
    if isinstance(type, ArrayType):
        return type.length * _size_of(unit, type.element)
    if isinstance(type, StructType):
        return _layout(unit, type).size
    return unit.platform.size_of(type) if isinstance(type, ScalarType) else 0


def _sized(unit: Unit, size: int) -> str:
    return counted(size, unit.platform.size_unit)
