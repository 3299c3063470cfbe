"""Tells Cix's files from those of cm68/ccc. The same text can mean different things in the two."""

from __future__ import annotations

import re
from typing import Final

from cix.formats.sexpr.forms import Form, post_order
from cix.formats.sexpr.reading.ccc.translation import translate
from cix.formats.sexpr.reading.spelling import atoms_in, is_access, is_bare_array, is_increment, is_sum, number_of
from cix.formats.sexpr.vocabulary import WIDTHS

_CIX_HEADS: Final = frozenset(["as", "at", "hardware"])
_CIX_ATOM: Final = re.compile(r"@\w+|_u?quad_|:array:[0-9]+:.+")
_CIX_PARAMETER: Final = re.compile(r":(?:ptr|struct:|_u?quad_)")
_CCC_HEADS: Final = frozenset(["\\", "'", ","])
_HEADING: Final = re.compile(r"; Function: \S+\r?\n\(f ")
_BLOCK_ON_ONE_LINE: Final = re.compile(r"\(B \(")
_BLOCK_ON_LINES: Final = re.compile(r"\(B\r?\n")


def in_cix_dialect(items: list[Form], text: str) -> list[Form]:
    """The items, translated if they are upstream's. Raises `Malformed` if that matters and cannot be told."""
    stated = [item for item in items if item.is_a("dialect")]
    items = [item for item in items if not item.is_a("dialect")]
    layout = _layout(items, text)
    dialect = _stated(stated) if stated else _shown(items, layout)
    return translate(items, is_verbatim=layout == "ccc") if dialect == "ccc" else items


def _stated(forms: list[Form]) -> str:
    name = forms[0].take(1, 1)[0]
    if len(forms) > 1:
        raise forms[1].mistake("the dialect is already stated")
    if not name.is_atom or name.head not in ("cix", "ccc"):
        raise name.expected("`cix` or `ccc`")
    return name.head


def _shown(items: list[Form], layout: str) -> str:
    """Tells which compiler wrote the items. Forms that only one writer has decide; failing those, the layout does."""
    is_cix = is_ccc = False
    doubt: Form | None = None
    global_pointers = _pointers(items, "g", "")
    for item in items:
        # A list of parameters looks like a form whose head is the last one's name.
        header = item.operands[1] if item.is_a("f") and len(item.operands) > 1 else None
        forms = [item, *[form for part in item.operands if part is not header for form in post_order(part)]]
        for parameter in [] if header is None else atoms_in(header):
            is_cix = is_cix or _CIX_PARAMETER.search(parameter.head) is not None
            is_ccc = is_ccc or parameter.head == "_:_void_" or ":" not in parameter.head
        pointers = _pointers(forms, "d", "$") | _pointers(item.operands, "d", "$A")
        for form in forms:
            on_pointer = bool(form.operands) and (
                form.operands[0].head in pointers or form.operands[0].head in global_pointers
            )
            is_cix = is_cix or _only_cix_writes(form)
            is_ccc = is_ccc or _only_ccc_writes(form, on_pointer)
            if doubt is None and _readings_differ(form, on_pointer):
                doubt = form
    if is_cix != is_ccc:
        return "cix" if is_cix else "ccc"
    if layout and not is_ccc:
        return layout
    if doubt is not None:
        raise doubt.mistake(
            "this means one thing with Cix's 8-byte pointers and another with ccc's 2-byte ones, and the file does"
            " not show which wrote it: start it with `(dialect cix)` or `(dialect ccc)`"
        )
    return "ccc" if is_ccc else "cix"


def _layout(items: list[Form], text: str) -> str:
    """Tells which compiler's layout the text has.

    Both writers head each function with a comment. Cix then gives each statement a line, and ccc the whole body.
    """
    functions = [item for item in items if item.is_a("f")]
    if len(_HEADING.findall(text)) < len(functions):
        return ""
    bodies = [item.operands[-1] for item in functions if item.operands and item.operands[-1].operands]
    if all(_BLOCK_ON_LINES.match(text, body.start) for body in bodies):
        return "cix"
    is_ccc = all(
        _BLOCK_ON_ONE_LINE.match(text, body.start) and "\n" not in text[body.start : body.end] for body in bodies
    )
    return "ccc" if is_ccc else ""


def _pointers(forms: list[Form], head: str, prefix: str) -> set[str]:
    declared = [form.operands for form in forms if form.is_a(head) and len(form.operands) > 1]
    return {prefix + operands[0].head for operands in declared if operands[1].head == ":ptr"}


def _only_cix_writes(form: Form) -> bool:
    if form.is_atom:
        return form.content is None and _CIX_ATOM.fullmatch(form.head) is not None
    if is_increment(form):
        return bool(form.width) or len(form.operands) == 2
    if form.is_a("f") and len(form.operands) > 2:
        return form.operands[2].head.startswith(":")
    if form.is_a("s") and len(form.operands) == 2:
        content = form.operands[1].content or b""
        return form.operands[0].head.startswith("_") and content[:4] == max(0, len(content) - 4).to_bytes(4, "little")
    return form.head in _CIX_HEADS or form.width == "q" or (is_access(form) and form.width.startswith("_"))


def _only_ccc_writes(form: Form, on_pointer: bool) -> bool:
    operands = form.operands
    if not operands:
        return is_bare_array(form) or form.head.startswith(":size:")
    if is_increment(form):
        return len(operands) == 1 and not form.width and (on_pointer or not operands[0].is_atom)
    if form.is_a("f"):
        return len(operands) > 2 and operands[2].head == "void"
    if form.is_a("s"):
        return operands[0].head.startswith("str")
    if form.is_a("C") or form.is_a("O"):
        return operands[-1].is_a("")
    if form.is_a("=") and operands[-1].is_a("N") and operands[-1].operands:
        return form.width == "p" or number_of(operands[-1].operands[0]) is not None
    return form.head in _CCC_HEADS


def _readings_differ(form: Form, on_pointer: bool) -> bool:
    """Whether it keeps a pointer outside a variable, computes with one, or may be the assignment of a member."""
    if form.is_a("M"):
        address = form.operands[0] if form.operands else form
        return form.width == "p" and not on_pointer and (is_sum(address) or address.head.startswith("$"))
    if is_access(form):
        return form.width == "p" and not (on_pointer and form.head == "=")
    if form.is_a("Y"):
        return any(not operand.is_atom for operand in form.operands[:1])
    is_conversion = form.width in WIDTHS and len(form.operands) == 1
    if is_sum(form) or is_conversion:
        return (on_pointer and not is_conversion) or any(each.width == "p" for each in [form, *form.operands])
    return False
