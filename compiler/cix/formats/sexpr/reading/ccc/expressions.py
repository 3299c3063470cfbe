"""Translates upstream's expressions. A pointer becomes an unsigned 2-byte integer, and each access gets its width."""

from __future__ import annotations

from typing import Final

from cix.formats.sexpr.forms import Form, Trap, post_order
from cix.formats.sexpr.reading.ccc import data
from cix.formats.sexpr.reading.ccc.addresses import Addresses, scaled, step
from cix.formats.sexpr.reading.ccc.cells import POINTEE, SIZES, Cell
from cix.formats.sexpr.reading.ccc.inference import NEAR, Inference
from cix.formats.sexpr.reading.ccc.outline import Object
from cix.formats.sexpr.reading.spelling import head_of, integer_of, is_access, is_increment, is_resize
from cix.formats.sexpr.vocabulary import BINARY, COMPOUND, LOGICAL, WIDTHS, scalar_name
from cix.semantics.types import SHORT

# The locals that hold a value while its sign is checked, by their widths.
TEMPORARIES: Final = {"b": "byte.checked", "s": "short.checked", "l": "long.checked"}

_LAST_ADDRESS: Final = 0xFFFF
_MODULAR: Final = frozenset(["+", "-", "*", "&", "|", "^", "NEG", "~"])
_SIGN_BLIND_STORES: Final = frozenset(["=", *[COMPOUND[operator] for operator in "+-*&|^"]])
_DIVIDING_STORES: Final = frozenset([COMPOUND[operator] for operator in ["/", "%", ">>"]])
_TESTS: Final = frozenset(["I", "W", "?", "!", *LOGICAL.values()])
_GARBLED_MEMBER: Final = "ccc garbled this assignment to a member: assign through a pointer, as `p->member = x`"
_TOO_FAR: Final = "the code, data and stack no longer fit in the 64 KiB that ccc's 2-byte pointers reach"
_NO_SIGN: Final = "this has its top bit set, and ccc does not say whether it is signed: assign it to a wider type first"
_NO_WIDTH: Final = "ccc does not say how wide this is, and its other uses do not show it"


class Expressions:
    def __init__(self, inference: Inference, is_verbatim: bool) -> None:
        self.temporaries: Final[set[str]] = set()
        self._inference: Final = inference
        self._meanings: Final = inference.meanings
        self._is_verbatim: Final = is_verbatim
        self._translated: Final[dict[Form, Form]] = {}
        self._addresses: Final = Addresses(inference)
        self._lvalues: Final = self._addresses.lvalues
        # How many of the low bytes of a value matter, where that may be fewer than all.
        self._needed: Final[dict[Form, int]] = {}

    def translate(self, root: Form, is_main: bool = False) -> Form:
        """Translates an expression or a statement into Cix's dialect."""
        forms = post_order(root)
        for form in forms[::-1]:
            self._note_lvalues(form)
            self._note_needs(form, is_main)
        for form in forms:
            self._translated[form] = self._symbol(form) if form.is_atom else self._form(form)
        return self._translated[root]

    def _note_lvalues(self, form: Form) -> None:
        head, operands = head_of(form), form.operands
        if not operands:
            return
        if is_access(form) or is_increment(form) or head == "@":
            self._lvalues.add(operands[0])
            if is_access(form) and self._inference.is_blind(form):
                self._addresses.unscaled.add(operands[0])
        elif head == "Y":
            is_value = self._inference.is_member_store(form) and not self._inference.reads_source(form)
            self._lvalues.update(operands[:1] if is_value else operands)
        elif form in self._lvalues and form in self._inference.bases:
            self._lvalues.add(self._inference.bases[form])

    def _note_needs(self, form: Form, is_main: bool) -> None:
        head, operands = head_of(form), form.operands
        if not operands:
            return
        if is_resize(form):
            own = self._inference.written_width(operands[0]) if operands[0].is_a("M") or is_resize(operands[0]) else ""
            self._needed[operands[0]] = SIZES.get(form.width if head == "N" or not own else own, 8)
        elif is_access(form) and head in _SIGN_BLIND_STORES:
            width = form.width if operands[0].is_atom else self._inference.written_width(operands[-1])
            self._needed[operands[-1]] = SIZES.get(width, 8)
        elif head in _MODULAR and form in self._needed and form not in self._inference.bases:
            self._needed.update(dict.fromkeys(operands, self._needed[form]))
        elif head == "R" and is_main:
            self._needed[operands[0]] = 1
        elif head in ("E", "F") or (head == "," and self._needed.get(form) == 0):
            self._needed.update(dict.fromkeys(operands[::2] if head == "F" else operands, 0))
        if (head in _TESTS or head == "F") and not form.width:
            # Whether a value is zero does not depend on its sign.
            tested = operands[1:2] if head == "F" else operands if head in LOGICAL.values() else operands[:1]
            self._needed.update({operand: 1 for operand in tested if is_access(operand) or is_increment(operand)})

    def _operands(self, form: Form) -> list[Form]:
        return [self._translated[operand] for operand in form.operands]

    def _form(self, form: Form) -> Form:
        head = head_of(form)
        if head == "d":
            return form.built("d", [form.operands[0], form.operands[1].atom(data.type_of(self._meanings[form]))])
        if is_access(form) or is_increment(form):
            return self._access(form, head)
        if form in self._inference.bases:
            return self._addresses.sum(form, self._operands(form))
        if is_resize(form):
            return self._resize(form, head)
        if head == "Y":
            return self._copy(form)
        if head == "@" and form.operands:
            return self._call(form)
        if head == "&" and len(form.operands) == 1:
            return self._translated[form.operands[0]]
        operands = self._operands(form)
        if head == "," and self._needed.get(form) == 0:
            return _in_turn(form, operands)
        if head == "S" and operands:
            operands[0] = operands[0].built("+", [operands[0], operands[0].atom("0")])  # C widens a byte here.
        elif head in BINARY.values():
            # Beside an unsigned `int`, C makes a negative one unsigned.
            operands = [
                each.built("N", [each], "s") if SHORT.minimum <= (integer_of(each) or 0) < 0 else each
                for each in operands
            ]
        return form.built(form.head, operands, form.width)

    def _symbol(self, atom: Form) -> Form:
        named = self._meanings.get(atom)
        if named is None:
            return atom
        symbol = atom.atom(named.symbol or atom.head)
        if named.is_array and named.is_parameter:
            return atom.built("M", [symbol], NEAR)
        if atom in self._lvalues:
            return symbol
        last = atom.atom(str(max(0, _LAST_ADDRESS - data.size_of(named))))
        return _choice(atom.built(BINARY["<="], [symbol, last]), atom.built("as", [atom.atom(NEAR), symbol]), _TOO_FAR)

    # Reads and writes.

    def _access(self, form: Form, head: str) -> Form:
        address, operands = form.operands[0], self._operands(form)
        cell, named = self._inference.target(address), self._meanings.get(address)
        if integer_of(address) is not None or address.is_a("="):
            raise form.mistake("ccc garbled the address of this: it cannot write `a = b = c`, nor a member's member")
        if cell.struct_sizes and (named is None or named.is_struct):
            raise form.mistake("ccc does not give the layout of a struct that is used as a number: use its members")
        is_misread = head == "M" and form.width != "p" and cell.holds_pointer() and named is None
        if is_misread and (self._addresses.is_member(address) or not cell.is_assigned or form.width == "b"):
            raise form.mistake("ccc reads an array within a struct or an array, where it should take its address")
        is_variable = named is not None and not named.is_array
        if named is not None and is_variable:
            width = NEAR if named.is_pointer else form.width
        else:
            width = self._width(form, head, cell)
        is_pointer = cell.holds_pointer() and width in (NEAR, "s", "l")
        if is_pointer and is_increment(form) and len(operands) == 1:
            operands.append(form.atom(str(step(cell.part(POINTEE), form))))
        elif is_pointer and head in (COMPOUND["+"], COMPOUND["-"]):
            operands[1] = scaled(form.take(2, 2)[1], operands[-1], cell.part(POINTEE), form)
        elif head == "=" and width == "b" and self._inference.is_pointer(form.take(2, 2)[1]):
            raise form.mistake("ccc took this pointer for a byte")
        if is_variable:
            return form.built(form.head, operands, width)
        return self._signed(form.built(form.head, operands, width), cell, form)

    def _width(self, form: Form, head: str, cell: Cell) -> str:
        """Works out the true width of an access.

        Upstream gives a store the width of its address, and an increment none.
        """
        address, known = form.operands[0], data.sole_width(cell)
        is_blind = self._inference.is_blind(form)
        if form.width.startswith("_") or (form.width and not is_blind and (head == "M" or is_increment(form))):
            return "s" if form.width == "p" else form.width
        if is_blind or is_increment(form):
            if not known:
                raise form.mistake(_NO_WIDTH)
            return known
        if form.width != "p" and not self._is_verbatim:
            return form.width
        if form.width != "p" and self._inference.is_index(address) and integer_of(address.operands[1]) != 0:
            raise form.mistake("ccc garbles a store to `*(a + n)`: write it as `a[n]`")
        value = form.take(2, 2)[1]
        written = self._inference.written_width(value)
        if self._inference.is_pointer(value):
            return known or "s"
        if cell.holds_pointer() and known and written == "l":
            return known
        if integer_of(value) == 0 and known != "b":
            # Either a `long` or a null pointer.
            written = ""
        if not written:
            return _sole_or_unread(cell, form, head == "=")
        if cell.sizes and SIZES[written] not in cell.sizes and not is_resize(value):
            raise form.mistake(_NO_WIDTH)
        return known if known and SIZES[known] == SIZES[written] else written

    def _signed(self, access: Form, cell: Cell, form: Form) -> Form:
        """Gives an access the sign of its cell. One that is in doubt is checked as the program runs."""
        width = access.width
        if width not in TEMPORARIES:
            return access
        if cell.signs == {False} or (cell.holds_pointer() and width == "s"):
            access.width = "_u" + scalar_name(WIDTHS[width])[1:]
            return access
        is_suspect = width == "b" or bool(cell.signs) or cell.largest_constant >> 8 * SIZES[width] - 1 > 0
        if cell.signs == {True} or not is_suspect:
            return access
        if head_of(form) in _DIVIDING_STORES:
            raise form.mistake("ccc does not say whether this is signed, and the result depends on it")
        return self._sign_checked(access, form)

    def _sign_checked(self, value: Form, form: Form) -> Form:
        width = value.width
        if self._needed.get(form, 8) <= SIZES[width]:
            return value
        self.temporaries.add(width)
        temporary = form.atom(f"${TEMPORARIES[width]}")
        is_small = form.built(BINARY[">="], [form.built("=", [temporary, value], width), form.atom("0")])
        return _choice(is_small, form.built("M", [temporary], width), _NO_SIGN)

    def _copy(self, form: Form) -> Form:
        target, source = form.take(2, 2)
        operands, named = self._operands(form), self._meanings.get(target)
        if self._inference.is_member_store(form):
            return self._member_store(form, operands[0], operands[1])
        if source.is_a("@"):
            raise source.mistake("ccc cannot return a struct: pass a pointer to it")
        if named is None or not named.is_array or named.is_parameter:
            if not self._inference.is_pointer(source):
                raise source.mistake("ccc garbled this assignment into a copy from what is no address")
            return form.built("Y", operands, form.width)
        copied = self._meanings.get(source)
        if copied is not None and copied.is_string:
            return form.built("Y", operands, str(min(data.size_of(named), data.size_of(copied))))
        return self._filled(named, form)

    def _filled(self, array: Object, form: Form) -> Form:
        """Translates the initialiser of a local array, which upstream writes as a copy from its list."""
        stores = [
            store(form.operands[0], offset, width, self._translated[value])
            for offset, width, value in data.placed(array, form.operands[1])
        ]
        return _in_turn(form, stores)

    def _member_store(self, form: Form, address: Form, value: Form) -> Form:
        source = form.operands[1]
        member, origin = self._inference.target(form.operands[0]), self._inference.target(source)
        reads = self._inference.reads_source(form)
        if reads != self._inference.source_reads.get(form, False):
            raise source.mistake(_GARBLED_MEMBER)
        if reads:
            # `v.p = q` and `v.p = &q` are written alike.
            width = data.sole_width(origin)
            if not width or member.part(POINTEE).holds_pointer():
                raise source.mistake(_GARBLED_MEMBER)
            value = source.built("M", [value], width)
            if source not in self._meanings:
                self._needed[value] = member.size()
                value = self._signed(value, origin, value)
        elif self._inference.is_pointer(source) and (self._addresses.is_member(source) or member.sizes - {SIZES["p"]}):
            raise source.mistake(_GARBLED_MEMBER)
        if member.members() or member.struct_sizes:
            raise form.mistake(_GARBLED_MEMBER)
        width, constant = _sole_or_unread(member, form, True), integer_of(source)
        if member.sizes and constant is not None and width in TEMPORARIES and abs(constant) >> 8 * SIZES[width]:
            raise form.mistake(_NO_WIDTH)
        return form.built("=", [address, value], width)

    # Conversions and calls.

    def _resize(self, form: Form, head: str) -> Form:
        operand, value = form.operands[0], self._translated[form.operands[0]]
        if form.width == "p" and self._inference.written_width(operand) and integer_of(operand) is None:
            raise form.mistake("cannot tell what this points at, since it was an integer")
        if form.width == "p":
            return form.built("as", [form.atom(NEAR), value])
        is_computed = operand.head in BINARY.values() or head_of(operand) in _MODULAR or operand.is_a("?")
        if is_computed and form.width in WIDTHS and (head == "X" or self._inference.written_width(operand) == "b"):
            # Upstream chose the extension by the first operand alone.
            head = "N"
        result = form.built(head, [value], form.width)
        return self._sign_checked(result, form) if form.width == "b" else result

    def _call(self, form: Form) -> Form:
        callee, operands = form.operands[0], self._operands(form)
        if callee.is_atom and callee.head.startswith("@"):
            for index, argument in enumerate(form.operands):
                if self._inference.is_pointer(argument):
                    operands[index] = argument.built("as", [argument.atom(":ptr"), operands[index]])
        elif not callee.is_atom and not callee.is_a("as"):
            signatures = self._inference.target(callee).signatures
            if len(signatures) > 1:
                raise callee.mistake("this may point at functions of different types")
            for signature in signatures:
                spelled = [parameter_list(callee, list(signature[:-1])), callee.atom(signature[-1])]
                operands[0] = callee.built("as", [callee.built("f", spelled), operands[0]])
        return form.built("@", operands)


def store(variable: Form, offset: int, width: str, value: Form) -> Form:
    return value.built("=", [value.built("+", [variable, value.atom(str(offset))]), value], width)


def parameter_list(form: Form, parameters: list[str]) -> Form:
    """Writes a function's list of parameters. The last comes first, and stands as the head."""
    atoms = [form.atom(each) for each in parameters[::-1]]
    return form.built(atoms[0].head if atoms else "", atoms[1:])


def _in_turn(form: Form, effects: list[Form]) -> Form:
    """One expression that evaluates each, from left to right."""
    result = form.atom("0")
    for effect in effects:
        result = form.built("+", [result, form.built("!", [effect])])
    return result


def _choice(holds: Form, value: Form, cause: str) -> Form:
    return value.built("?", [holds, value.built(":", [value, Trap(cause, value)])])


def _sole_or_unread(cell: Cell, form: Form, is_store: bool) -> str:
    """Chooses the width of an access to a cell.

    A store that nothing reads back needs only to stay inside its destination, as one byte does.
    """
    width = data.sole_width(cell) or ("b" if is_store and not cell.sizes else "")
    if not width:
        raise form.mistake(_NO_WIDTH)
    return width
