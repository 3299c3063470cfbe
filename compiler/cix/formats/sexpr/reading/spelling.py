"""Reads the atoms: numbers, names, types, widths, and the several spellings of a head."""

from __future__ import annotations

import re
from typing import Final

from cix.formats.sexpr.forms import Form
from cix.formats.sexpr.vocabulary import COMPOUND, INCREMENTS, POINTER, TYPES, WIDTHS, bits_of
from cix.semantics.types import LONG, ULONG, VOID, ArrayType, FunctionType, Layout, ScalarType, StructType, Type
from cix.source.limits import MAX_OBJECT_SIZE

_INTEGER: Final = re.compile(r"-?[0-9]{1,30}")
_FLOATING: Final = re.compile(r"-?(?:[0-9]+\.[0-9]*(?:[eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+|inf|nan)")
_NAME: Final = re.compile(r"[A-Za-z_][A-Za-z0-9_.]*")
_SIZE: Final = re.compile(r"[0-9]{1,10}")
_SYNONYMS: Final = {
    **{"\\": "NEG", "'": "!", "\xbb": "Y", "\xb6": "W", "\xab": "X", "0xbb": "Y", "0xb6": "W", "0xab": "X"},
    **{hex(ord(head)): head for head in [*COMPOUND.values(), *INCREMENTS.values()] if not head.isascii()},
}
_ACCESSES: Final = frozenset(["M", "=", *COMPOUND.values()])
_INCREMENTS: Final = frozenset(INCREMENTS.values())


def head_of(form: Form) -> str:
    return "" if form.is_atom else _SYNONYMS.get(form.head, form.head)


def is_resize(form: Form) -> bool:
    return head_of(form) in ("N", "W", "X") and len(form.operands) == 1


def is_access(form: Form) -> bool:
    """Whether it reads or assigns what its first operand points at."""
    return head_of(form) in _ACCESSES and bool(form.width) and bool(form.operands) and not is_resize(form)


def is_increment(form: Form) -> bool:
    return head_of(form) in _INCREMENTS and bool(form.operands)


def is_sum(form: Form) -> bool:
    return form.head in ("+", "-") and len(form.operands) == 2


def is_bare_array(spelling: Form) -> bool:
    """Whether it is the type of an array that does not say what it holds."""
    return spelling.head.startswith(":array:") and spelling.head.count(":") == 2


def leaves_of(initializer: Form) -> list[Form]:
    """The values in `(list a b c)` or `(, (, a b) c)`, however they are nested."""
    leaves: list[Form] = []
    waiting = [initializer]
    while waiting:
        form = waiting.pop()
        if form.is_a(",") or form.is_a("list"):
            waiting += form.operands[::-1]
        else:
            leaves.append(form)
    return leaves


def integer_of(form: Form) -> int | None:
    number = number_of(form)
    return number if isinstance(number, int) else None


def number_of(form: Form) -> int | float | None:
    if form.is_atom and _INTEGER.fullmatch(form.head):
        if not LONG.minimum <= int(form.head) <= ULONG.maximum:
            raise form.mistake("this number does not fit 8 bytes")
        return int(form.head)
    return float(form.head) if form.is_atom and _FLOATING.fullmatch(form.head) else None


def name_of(form: Form, prefix: str = "") -> str:
    if not (form.is_atom and form.head.startswith(prefix) and _NAME.fullmatch(form.head[len(prefix) :])):
        raise form.expected(f"a name that starts with `{prefix}`" if prefix else "a name")
    return form.head[len(prefix) :]


def size_in(form: Form, text: str) -> int:
    if not _SIZE.fullmatch(text) or int(text) > MAX_OBJECT_SIZE:
        raise form.mistake(f"{form.shown()} needs a size from 0 to {MAX_OBJECT_SIZE:,}")
    return int(text)


def width_in(form: Form) -> Type:
    type = WIDTHS.get(form.width) or TYPES.get(form.width)
    if type is None or type is VOID:
        raise form.mistake(f"{form.shown()} needs a width: one of {', '.join([f'`:{each}`' for each in WIDTHS])}")
    return type


def atoms_in(form: Form) -> list[Form]:
    """The members of a bracketed list, the first of which was read as its head."""
    if form.is_atom or not all(operand.is_atom for operand in form.operands):
        raise form.expected("a list of parameters")
    first = Form(f"{form.head}:{form.width}" if form.width else form.head, None, "", form.start + 1)
    return [first, *form.operands] if form.head else []


class Types:
    """Reads types, and notes the layout of each struct. To the format, a struct is only a size."""

    def __init__(self, layouts: dict[str, Layout]) -> None:
        self._layouts: Final = layouts

    def block(self, size: int) -> Type:
        self._layouts[f":struct:{size}"] = Layout({}, size, True)
        return StructType(f":struct:{size}")

    def size_of(self, type: Type) -> int:
        if isinstance(type, ArrayType):
            return type.length * self.size_of(type.element)
        return bits_of(type) >> 3 if isinstance(type, ScalarType) else self._layouts[type.spelling].size

    def variable(self, form: Form) -> Type:
        if not (form.is_atom and form.head.startswith(":array:")):
            return self._sized(form, form.head)
        length, _, element = form.head.removeprefix(":array:").partition(":")
        if not element:
            raise form.mistake("this array does not say what it holds: write `:array:COUNT:TYPE`")
        type = ArrayType(self._sized(form, element), size_in(form, length))
        if self.size_of(type) > MAX_OBJECT_SIZE:
            raise form.mistake(f"this array is larger than the limit of {MAX_OBJECT_SIZE:,} bytes")
        return type

    def parameter(self, form: Form, text: str) -> Type:
        return POINTER if text.removeprefix(":").startswith("array:") else self._sized(form, text)

    def result(self, form: Form) -> Type:
        return VOID if form.is_atom and form.head == "_void_" else self._sized(form, form.head)

    def signature(self, form: Form) -> FunctionType:
        if not form.is_a("f"):
            raise form.expected("a signature, `(f (parameters) result)`")
        parameters, result = form.take(2, 2)
        return FunctionType(
            self.result(result), [self.parameter(each, each.head) for each in atoms_in(parameters)][::-1]
        )

    def _sized(self, form: Form, text: str) -> Type:
        text = text.removeprefix(":")
        if form.is_atom and text.startswith("struct:"):
            return self.block(size_in(form, text.removeprefix("struct:")))
        type = TYPES.get(text) or TYPES.get(f":{text}")
        if type is None or type is VOID or not form.is_atom:
            raise form.expected("the type of a value")
        return type
