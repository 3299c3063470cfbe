"""Checks the arguments of `@printf` and `@format` against their format."""

from __future__ import annotations

import re
from typing import Final

from cix.semantics import typed
from cix.semantics.context import Context
from cix.semantics.conversions import convert, converted, is_address
from cix.semantics.format_strings import FLOATING_LETTERS, INTEGER_LETTERS, Specifier, parse_format
from cix.semantics.type_names import is_flawed
from cix.semantics.types import BYTE, DOUBLE, INT, STRING, VOID_POINTER, FloatingType, IntegerType, PointerType, Type
from cix.source.codes import Code
from cix.source.problems import NoteHere, Repair, counted
from cix.syntax import tree


class _Format:
    """A format's literal, in whose source text messages point at single specifiers."""

    def __init__(self, context: Context, literal: typed.String) -> None:
        self.literal: Final = literal
        self._context: Final = context
        self._offsets: dict[int, int] | None = None

    def span(self, specifier: Specifier) -> tuple[int, int]:
        """Finds a specifier in the source. If a macro or an escape hides it, this gives the whole literal."""
        if self._offsets is None:
            self._offsets = self._percent_offsets()
        start = self._offsets.get(specifier.start)
        if start is not None and self._context.text.startswith(specifier.text, start):
            return start, start + len(specifier.text)
        return self.literal.start, self.literal.end

    def _percent_offsets(self) -> dict[int, int]:
        """Maps each `%` of the content to its offset in the source, unless the two have different numbers of them."""
        context, literal = self._context, self.literal
        if context.uses.is_use(literal.start, literal.end):
            return {}
        meant = [match.start() for match in re.finditer(b"%", literal.content)]
        written = [match.start() for match in re.compile("%").finditer(context.text, literal.start, literal.end)]
        return dict(zip(meant, written, strict=True)) if len(meant) == len(written) else {}


def check_formatted(context: Context, nodes: list[tree.Expression]) -> list[typed.Expression]:
    """Checks a format and the values that follow it."""
    literal, *values = [context.expression(node) for node in nodes]
    if not isinstance(literal, typed.String):
        _report_not_literal(context, literal, nodes[0], is_alone=not values)
        return [literal, *values]
    format = _Format(context, literal)
    specifiers = [piece for piece in parse_format(literal.content) if isinstance(piece, Specifier)]
    for specifier in specifiers:
        if specifier.mistake():
            _report_mistake(context, format, specifier)
            return [literal, *values]
    if not _has_right_count(context, format, specifiers, nodes[1:]):
        return [literal, *values]
    checked: list[typed.Expression] = [literal]
    for specifier in specifiers:
        for _ in range(specifier.argument_count() - 1):
            checked.append(_count(context, format, specifier, values[len(checked) - 1]))
        checked.append(_value(context, format, specifier, values[len(checked) - 1]))
    return checked


def refuse_printed_number(context: Context, call: tree.Call, number: typed.Expression, ending: str) -> typed.Expression:
    """Reports a number that is given to `print` or `println`, which take strings."""
    format, callee, argument = f'"%{_letter_for(number.type)}{ending}"', call.callee, call.arguments[0]
    edits = [(callee.start, callee.end, "@printf"), (argument.start, argument.start, format + ", ")]
    repair = Repair(f"write `@printf({format}, ...)`", edits) if callee.end < argument.start else None
    message = f"expected a string, found `{number.type}`; print it with `@printf({format}, ...)`"
    context.report(Code.TYPE_MISMATCH, number.start, number.end, message, None, repair)
    return typed.Invalid([number], number.start, number.end)


def _report_not_literal(context: Context, format: typed.Expression, node: tree.Expression, is_alone: bool) -> None:
    if is_flawed(format.type):
        return
    message, repair = "the format must be a string literal, since it is checked while compiling", None
    letter = _letter_for(format.type)
    if is_alone and letter:
        repair = Repair(f'print it with `"%{letter}"`', [(node.start, node.start, f'"%{letter}", ')])
    context.report(Code.INVALID_FORMAT, format.start, format.end, message, None, repair)


def _report_mistake(context: Context, format: _Format, specifier: Specifier) -> None:
    start, end = format.span(specifier)
    is_percent = not specifier.is_known() and "%%" in specifier.mistake() and start > format.literal.start
    repair = Repair("write `%%`", [(start, start, "%")]) if is_percent and specifier.letter != "%" else None
    context.report(Code.INVALID_FORMAT, start, end, specifier.mistake(), None, repair)


def _has_right_count(
    context: Context, format: _Format, specifiers: list[Specifier], values: list[tree.Expression]
) -> bool:
    wanted = 0
    unserved: Specifier | None = None
    for specifier in specifiers:
        wanted += specifier.argument_count()
        if unserved is None and wanted > len(values):
            unserved = specifier
    if wanted == len(values):
        return True
    start, end = (values[wanted].start, values[-1].end) if unserved is None else format.span(unserved)
    message = f"the format takes {counted(wanted, 'value')}, but is given {len(values)}"
    context.report(Code.ARGUMENT_COUNT, start, end, message)
    return False


def _count(context: Context, format: _Format, specifier: Specifier, value: typed.Expression) -> typed.Expression:
    """Checks the width or the precision that a `*` stands for."""
    if isinstance(value.type, IntegerType):
        return convert(context, value, INT, is_stored=False)
    _report_mismatch(context, format, specifier, value, f"the `*` of `{specifier.text}` takes an integer", "")
    return value


def _value(context: Context, format: _Format, specifier: Specifier, value: typed.Expression) -> typed.Expression:
    letter, type = specifier.letter, value.type
    if letter in INTEGER_LETTERS:
        wanted, fits = "an integer", isinstance(type, IntegerType)
    elif letter in FLOATING_LETTERS:
        wanted, fits = "a `float` or a `double`", isinstance(type, FloatingType)
    elif letter == "s":
        wanted, fits = "a string", type == VOID_POINTER or (isinstance(type, PointerType) and type.pointee == BYTE)
    else:
        wanted, fits = "a pointer", is_address(type)
    if not fits:
        _report_mismatch(context, format, specifier, value, f"`{specifier.text}` takes {wanted}", _letter_for(type))
    elif letter == "c" and specifier.length != "l" and value.constant is not None and value.constant > BYTE.maximum:
        message = f"`%c` prints only the lowest byte of {value.constant}; `%lc` takes a code point"
        context.report(Code.LOSSY_CONVERSION, value.start, value.end, message)
    return converted(context, value, DOUBLE) if fits and letter in FLOATING_LETTERS else value


def _report_mismatch(
    context: Context, format: _Format, specifier: Specifier, value: typed.Expression, rule: str, letter: str
) -> None:
    if is_flawed(value.type):
        return
    start, end = format.span(specifier)
    repair = None
    if letter and start > format.literal.start:
        # A precision means something else to each kind of conversion.
        kept = specifier.text[: len(specifier.text) - len(specifier.length) - 1].partition(".")[0]
        if "*" not in specifier.text[len(kept) :]:
            repair = Repair(f"write `{kept}{letter}`", [(start, end, kept + letter)])
    note = NoteHere("the conversion is here", start, end)
    context.report(Code.TYPE_MISMATCH, value.start, value.end, f"{rule}, but this is `{value.type}`", note, repair)


def _letter_for(type: Type) -> str:
    """The conversion that prints a value of the type, if any does."""
    if isinstance(type, IntegerType):
        return "c" if type == BYTE else "d" if type.signed else "u"
    if isinstance(type, FloatingType):
        return "g"
    return "s" if type == STRING else "p" if is_address(type) else ""
