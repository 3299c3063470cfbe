"""Expands `@printf` and `@format` to a call for each piece of the format, so no machine needs variable arguments.

The routines are those of `library/support/ironarc/formatting.cix`, and only the ones that are called get linked.
"""

from __future__ import annotations

from typing import Final

from cix.ir.instructions import SUPPORT_PREFIX, Instruction, Op, Origin
from cix.ir.lowering import checks
from cix.ir.lowering.context import Context
from cix.ir.lowering.emitter import Emitter
from cix.ir.lowering.memory import MemoryChecks
from cix.ir.values import (
    BYTE_POINTER,
    I32,
    SIGNED,
    UNSIGNED,
    Constant,
    FunctionAddress,
    Register,
    StringAddress,
    Value,
    zero,
)
from cix.semantics import typed
from cix.semantics.format_strings import ABSENT, FROM_ARGUMENT, INTEGER_LETTERS, Specifier, parse_format, value_indexes
from cix.semantics.types import PointerType

_ROUTINES: Final = {
    "d": "format_signed",
    "i": "format_signed",
    "u": "format_unsigned",
    "o": "format_octal",
    "x": "format_hex",
    "b": "format_binary",
    "c": "format_byte",
    "s": "format_string",
    "p": "format_pointer",
    "f": "format_fixed",
    "e": "format_scientific",
    "g": "format_general",
    "a": "format_hex_double",
}
# The bits of a routine's `flags`.
_FLAGS: Final = {"-": 1, "+": 2, " ": 4, "#": 8, "0": 16}
_UPPER_CASE: Final = 32
_SHORT_LENGTHS: Final = {"hh": 8, "h": 16}


class FormattedOutput:
    """One call, whose arguments have been evaluated. Every check comes before the first byte is written."""

    def __init__(self, context: Context, code: Emitter, memory: MemoryChecks | None, origin: Origin) -> None:
        self._context: Final = context
        self._code: Final = code
        self._memory: Final = memory
        self._origin: Final = origin

    def to_terminal(self, nodes: list[typed.Expression], values: list[Value]) -> None:
        """Emits a `@printf`. `nodes` are the format and its arguments, and `values` those of the arguments."""
        pieces = _pieces(nodes[0])
        if not pieces:
            return
        if len(pieces) == 1 and isinstance(pieces[0], bytes) and _is_utf_8(pieces[0]):
            self._print_lines(pieces[0])
            return
        self._write(pieces, self._prepared(pieces, nodes[1:], values), False)
        self._call("format_flush", [])

    def to_buffer(self, buffer: Value, size: Value, nodes: list[typed.Expression], values: list[Value]) -> Register:
        """Emits a `@format`. Its result says whether all of the text fitted."""
        pieces = _pieces(nodes[0])
        if self._context.checked:
            checks.check_pointer(self._code, buffer, self._origin)
        if self._memory is not None:
            buffer = self._memory.buffer(buffer, size, self._origin)
        values = self._prepared(pieces, nodes[1:], values)
        self._call("format_open", [buffer, size])
        self._write(pieces, values, True)
        fits = self._code.function.new_register(I32)
        self._call("format_close", [], fits)
        return fits

    def _print_lines(self, text: bytes) -> None:
        """Prints plain text with no routine, a line at a time: the real terminal shows no line break for a bare LF."""
        start = end = 0
        while start < len(text):
            end = text.find(b"\n", end)
            if end > start and text[end - 1 : end] == b"\r":
                end += 1
                continue
            string = StringAddress(text[start:] if end < 0 else text[start:end])
            line = string if self._memory is None else self._memory.literal(string, self._origin)
            method = "TerminalDevice::Write" if end < 0 else "TerminalDevice::WriteLine"
            self._code.emit(Instruction(Op.HARDWARE, None, [line], self._origin, text=method))
            start = end = len(text) if end < 0 else end + 1

    def _prepared(
        self, pieces: list[bytes | Specifier], nodes: list[typed.Expression], values: list[Value]
    ) -> list[Value]:
        """Checks the strings, and takes the tags off all pointers, since support code knows of none."""
        prepared = values.copy()
        for specifier, index in value_indexes(pieces):
            node, value = nodes[index], values[index]
            origin = Origin(self._origin.owner, node.start, node.end, self._origin.statement)
            if specifier.letter == "s" and self._context.checked:
                checks.check_pointer(self._code, value, origin)
            if self._memory is not None and specifier.letter == "s":
                prepared[index] = self._memory.string(value, origin)
            elif self._memory is not None and isinstance(node.type, PointerType):
                prepared[index] = self._memory.difference(value, zero(value.type), origin)
        return prepared

    def _write(self, pieces: list[bytes | Specifier], values: list[Value], has_buffer: bool) -> None:
        for specifier, index in value_indexes(pieces) if has_buffer else []:
            if specifier.letter == "s" and not isinstance(values[index], StringAddress):
                spared = self._code.function.new_register(BYTE_POINTER)
                self._call("format_spare", [values[index]], spared)
                values[index] = spared
        arguments = iter(values)
        for piece in pieces:
            if isinstance(piece, bytes):
                self._call("format_text", [StringAddress(piece)])
                continue
            width = next(arguments) if piece.width == FROM_ARGUMENT else Constant(I32, piece.width)
            precision = next(arguments) if piece.precision == FROM_ARGUMENT else Constant(I32, piece.precision)
            self._convert(piece, next(arguments), width, precision)

    def _convert(self, specifier: Specifier, value: Value, width: Value, precision: Value) -> None:
        letter = specifier.letter
        if letter == "s" and specifier.width == 0 and specifier.precision == ABSENT:
            self._call("format_text", [value])
            return
        routine = "format_character" if letter == "c" and specifier.length == "l" else _ROUTINES[letter.lower()]
        if letter in INTEGER_LETTERS:
            # As in C, the letter decides whether the bits of the widened argument have a sign.
            types = SIGNED if letter in "di" else UNSIGNED
            bits = _SHORT_LENGTHS.get(specifier.length, max(value.type.bits, I32.bits))
            value = self._code.convert(self._code.convert(value, types[bits], self._origin), types[64], self._origin)
        flags = sum([_FLAGS[flag] for flag in set(specifier.flags)]) + (_UPPER_CASE if letter.isupper() else 0)
        self._call(routine, [value, Constant(I32, flags), width, precision])

    def _call(self, routine: str, arguments: list[Value], result: Register | None = None) -> None:
        callee = FunctionAddress(BYTE_POINTER, SUPPORT_PREFIX + routine)
        self._code.emit(Instruction(Op.CALL, result, [callee, *arguments], self._origin))


def _pieces(format: typed.Expression) -> list[bytes | Specifier]:
    assert isinstance(format, typed.String)
    return parse_format(format.content)


def _is_utf_8(text: bytes) -> bool:
    return text.decode("utf-8", "ignore").encode() == text
