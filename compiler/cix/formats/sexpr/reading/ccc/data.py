"""Lays out upstream's arrays and structs, and places the values of their initialisers."""

from __future__ import annotations

from typing import Final

from cix.formats.sexpr.forms import Form
from cix.formats.sexpr.reading.ccc.cells import SIZES, Cell
from cix.formats.sexpr.reading.ccc.inference import NEAR, near_type
from cix.formats.sexpr.reading.ccc.outline import Object
from cix.formats.sexpr.reading.spelling import is_bare_array, leaves_of, size_in

_LARGEST_SCALAR: Final = 8
_WIDTHS: Final = {1: "b", 2: "s", 4: "l", 8: "d"}
_UNKNOWN_LAYOUT: Final = "ccc does not say how these values are laid out, and the uses of the variable do not show it"


def sole_width(cell: Cell) -> str:
    """Gives the one width with which the cell is used: empty if it is unknown, or if the uses disagree."""
    if len(cell.widths) > 1 or len(cell.sizes) != 1:
        return ""
    return next(iter(cell.widths)) if cell.widths else _WIDTHS[next(iter(cell.sizes))]


def extent(cell: Cell) -> int:
    """How far the members that are used reach."""
    return max(
        [offset + max(member.sizes | member.struct_sizes, default=1) for offset, member in cell.members()] or [0]
    )


def type_of(variable: Object) -> str:
    if not variable.is_array:
        return near_type(variable)
    if not is_bare_array(variable.spelling):
        return variable.spelling.head.replace(":ptr", f":{NEAR}")
    return f":array:{_count(variable)}:struct:{_element_size(variable.cell.root())}"


def size_of(variable: Object) -> int:
    """Gives a size for the variable that is at least the bytes that it takes."""
    if variable.is_string:
        return len(variable.spelling.content or b"") + 1
    cell = variable.cell.root()
    if variable.is_array:
        return _count(variable) * _element_size(cell)
    return max(cell.sizes | cell.struct_sizes, default=0)


def placed(variable: Object, initializer: Form) -> list[tuple[int, str, Form]]:
    """The offset, the width and the value of each scalar. Those that nothing reads may be left out."""
    cell, values = variable.cell.root(), leaves_of(initializer)
    if variable.is_struct:
        if initializer.is_a("list") and len(initializer.operands) < len(values):
            raise initializer.mistake(_UNKNOWN_LAYOUT)
        return _members(cell, 0, size_of(variable), values, initializer)
    if not cell.sizes and not any(member.sizes for _, member in cell.members()) and not cell.struct_sizes:
        return []
    rows = initializer.operands if initializer.is_a("list") else [initializer]
    if cell.is_scalar and not cell.struct_sizes and (len(rows) in (1, len(values))) and sole_width(cell):
        return [(index * cell.size(), sole_width(cell), value) for index, value in enumerate(values)]
    if not initializer.is_a("list") and len(values) > 1 and _count(variable) > 1:
        raise initializer.mistake(_UNKNOWN_LAYOUT)
    size = cell.size() or extent(cell)
    if not cell.size() and cell.spacing != size and len(leaves_of(rows[0])) != len(cell.members()):
        raise initializer.mistake(_UNKNOWN_LAYOUT)
    return [part for index, row in enumerate(rows) for part in _members(cell, index * size, size, leaves_of(row), row)]


def _members(cell: Cell, start: int, size: int, values: list[Form], form: Form) -> list[tuple[int, str, Form]]:
    """Places the values of a struct's initialiser at its members.

    A member that is never used leaves a gap. The number of values must settle how many each gap takes.
    """
    used = [(offset, sole_width(member)) for offset, member in cell.members() if member.sizes]
    if cell.is_scalar or not all(width for _, width in used) or any(member.members() for _, member in cell.members()):
        raise form.mistake(_UNKNOWN_LAYOUT)
    ends = [0, *[offset + SIZES[width] for offset, width in used]]
    gaps = [offset - end for offset, end in zip([*[offset for offset, _ in used], size], ends, strict=True)]
    spare, fewest = len(values) - len(used), [gap // 4 + (gap % 4).bit_count() for gap in gaps]
    if min(gaps) < 0 or spare > sum(gaps):
        raise form.mistake(_UNKNOWN_LAYOUT)
    if not any(gaps[:-1]) or spare == sum(gaps):
        skipped = gaps
    elif spare == sum(fewest):
        skipped = fewest
    elif sum(gaps) == max(gaps) and sum(fewest) < spare < sum(gaps):
        skipped = [spare if gap else 0 for gap in gaps]
    else:
        raise form.mistake(_UNKNOWN_LAYOUT)
    parts: list[tuple[int, str, Form]] = []
    index = 0
    for (offset, width), count in zip(used, skipped, strict=False):
        index += count + 1
        parts += [(start + offset, width, value) for value in values[index - 1 : index]]
    return parts


def _element_size(cell: Cell) -> int:
    """Gives the size of an array's element; or, where that is not known, one that is large enough."""
    known = max(cell.sizes | cell.struct_sizes, default=0)
    if known and not cell.members():
        return known
    return max(
        known or max(cell.strides, default=0) or cell.spacing or _LARGEST_SCALAR * cell.is_scalar, extent(cell), 1
    )


def _count(array: Object) -> int:
    count, initializer = array.spelling.head.removeprefix(":array:").partition(":")[0], array.initializer
    if count == "-1" and initializer is not None:
        return len(initializer.operands if initializer.is_a("list") else leaves_of(initializer))
    if count == "-1":
        raise array.spelling.mistake("ccc does not give the length of this array: state it in the C source")
    return size_in(array.spelling, count)
