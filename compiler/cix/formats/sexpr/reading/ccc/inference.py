"""Recovers the types that upstream leaves out, by Steensgaard's points-to analysis with a cell for each member."""

from __future__ import annotations

from math import gcd
from typing import Final

from cix.formats.sexpr.forms import Form, post_order
from cix.formats.sexpr.reading.ccc.cells import FIRST_PARAMETER, POINTEE, RESULT, SIZES, Cell
from cix.formats.sexpr.reading.ccc.outline import Object, Outline
from cix.formats.sexpr.reading.spelling import (
    head_of,
    integer_of,
    is_access,
    is_increment,
    is_resize,
    is_sum,
    leaves_of,
    size_in,
)
from cix.formats.sexpr.vocabulary import BINARY, LOGICAL, TYPES, width_of
from cix.semantics.types import VOID, IntegerType

# The type that stands for a 2-byte pointer.
NEAR: Final = "_ushort_"

# In upstream's eyes, each of these has the type of its first operand.
_TYPED_BY_FIRST: Final = frozenset([*BINARY.values(), *LOGICAL.values(), "NEG", "~", "!", ":"])
# A round follows pointers through one more sum that stands before the code that feeds it.
_MAX_ROUNDS: Final = 64


class Inference:
    def __init__(self, outline: Outline) -> None:
        self.meanings: Final = outline.meanings
        # The operand that is the pointer, for each sum that has one.
        self.bases: Final[dict[Form, Form]] = {}
        # What `reads_source` said of each member store when its effects were drawn.
        self.source_reads: Final[dict[Form, bool]] = {}
        self._targets: Final[dict[Form, Cell]] = {}
        self._written: Final[dict[Form, str]] = {}
        self._sums: list[Form] = []
        self._offsets: list[Form] = []
        self._member_stores: list[Form] = []
        # The width in which each array is indexed by its name.
        self._element_widths: Final[dict[Object, str]] = {}
        for meaning in dict.fromkeys([*outline.globals.values(), *outline.functions.values(), *self.meanings.values()]):
            self._declare(meaning)
        for variable in outline.globals.values():
            if variable.initializer is not None:
                self._visit(variable.initializer, Cell())
                self._initialize(variable, variable.initializer)
        for item, function in outline.functions.items():
            self._visit(item.operands[-1], function.cell)
        self._solve()

    def target(self, form: Form) -> Cell:
        """What the value points at."""
        if form not in self._targets:
            self._targets[form] = Cell()
        return self._targets[form].root()

    def is_pointer(self, form: Form) -> bool:
        return self.target(form).is_target

    def written_width(self, form: Form) -> str:
        """The width that upstream gives a number. Empty for a pointer, and for a call, which it does not type."""
        return self._written.get(form, "")

    def is_index(self, form: Form) -> bool:
        """Says whether the form indexes an array or a pointer.

        Upstream writes `p[i]` as it does `a[i]`, with the address of `p` where its value belongs.
        """
        named = self.meanings.get(form.operands[0]) if is_sum(form) else None
        return named is not None and (named.is_array or (named.is_pointer and form.head == "+"))

    def is_blind(self, access: Form) -> bool:
        """Says whether an access hides the width of what it reaches.

        `*a` and `*(a + n)` have the width of the whole array, which says nothing of an element.
        """
        address = access.operands[0]
        named = self.meanings.get(address.operands[0] if is_sum(address) else address)
        if named is None or not named.is_array or named.is_string or access.width not in SIZES or access.width == "p":
            return False
        return address.is_atom or not is_multiple(address.operands[1], SIZES[access.width])

    def is_member_store(self, form: Form) -> bool:
        """Says whether the form assigns a member.

        `v.n = x` is written as a copy of all of `v`'s size, from the address of `x` if it has one.
        """
        if not form.is_a("Y") or not is_sum(form.take(2, 2)[0]):
            return False
        named = self.meanings.get(form.operands[0].operands[0])
        return named is not None and named.is_struct and named.spelling.head == f":struct:{form.width}"

    def reads_source(self, store: Form) -> bool:
        """Whether a member store takes what its source points at, and not the source itself."""
        member, source = self.target(store.operands[0]), store.operands[1]
        named = self.meanings.get(source)
        if not self.is_pointer(source) or source.is_a("@") or is_resize(source):
            return False
        if named is not None and (named.is_array or named.is_struct or named.parameters is not None):
            return False
        return not member.holds_pointer() or self.target(source).holds_pointer()

    def _declare(self, meaning: Object) -> None:
        cell, spelling = meaning.cell.root(), meaning.spelling
        cell.is_target = True
        if meaning.parameters is not None:
            cell.signatures.add(tuple([near_type(each) for each in [*meaning.parameters, meaning]]))
            cell.part(RESULT).is_target |= spelling.head in ("void", ":ptr")
            for index, parameter in enumerate(meaning.parameters):
                self._declare(parameter)
                is_value = not (parameter.is_array or parameter.is_struct)
                cell.part(FIRST_PARAMETER - index).merge(parameter.cell.part(POINTEE) if is_value else parameter.cell)
            return
        name = spelling.head.split(":", 3)[3] if spelling.head.count(":") > 2 and meaning.is_array else spelling.head
        type = TYPES.get(name) or TYPES.get(f":{name}")
        if meaning.is_string:
            cell.note_width("b")
            cell.signs.add(True)
        elif name.removeprefix(":").startswith("struct:"):
            cell.struct_sizes.add(size_in(spelling, name.rpartition(":")[2]))
        elif type is not None and type is not VOID:
            cell.note_width(width_of(type))
            if isinstance(type, IntegerType):
                cell.signs.add(type.signed)

    def _initialize(self, variable: Object, initializer: Form) -> None:
        named, values = self.meanings.get(initializer), leaves_of(initializer)
        has_rows = initializer.is_a("list") and len(initializer.operands) < len(values)
        if variable.is_array and named is not None and named.is_string:
            variable.cell.root().note_width("b")
        elif not variable.is_struct and not has_rows:
            for value in values:
                self._flow(value, variable.cell)
            count = variable.spelling.head.rpartition(":")[2]
            variable.cell.root().is_scalar |= count.isdecimal() and 1 < len(values) <= int(count[:10])

    def _flow(self, value: Form, cell: Cell) -> None:
        cell.part(POINTEE).merge(self.target(value))
        self._note_assignment(value, cell.root())

    def _note_assignment(self, value: Form, cell: Cell) -> None:
        cell.is_assigned = True
        constant = integer_of(value.operands[0] if is_resize(value) else value)
        cell.largest_constant = max(cell.largest_constant, constant or 0)

    def _visit(self, body: Form, function: Cell) -> None:
        for form in post_order(body):
            if form.is_a("@"):
                self._mend_call(form)
        for form in post_order(body):
            if form.is_atom:
                self._atom(form)
            elif form.is_a("R") and form.operands:
                function.part(RESULT).merge(self.target(form.operands[0]))
            elif form.operands:
                self._operation(form, head_of(form))

    def _mend_call(self, call: Form) -> None:
        """Corrects how a call is written.

        `(*f)(...)` reads the function, and a struct argument is read as if it were a number.
        """
        if not call.operands:
            return
        callee = call.operands[0]
        if callee.is_a("M") and callee.width != "p" and callee.take(1, 1)[0].is_a("M"):
            call.operands[0] = callee.operands[0]
        named = self.meanings.get(callee)
        for index, parameter in enumerate((named.parameters or []) if named else [], 1):
            if parameter.is_struct and index < len(call.operands) and call.operands[index].is_a("M"):
                call.operands[index] = call.operands[index].take(1, 1)[0]

    def _atom(self, form: Form) -> None:
        if form in self.meanings:
            self._targets[form] = self.meanings[form].cell
        elif integer_of(form) is not None:
            self._written[form] = "l"

    def _operation(self, form: Form, head: str) -> None:
        operands = form.operands
        if is_access(form) or is_increment(form):
            self._access(form, head)
        elif is_resize(form):
            self._resize(form)
        elif head == "Y":
            self._copy(form)
        elif head == "@":
            self._targets[form] = self.target(operands[0]).part(RESULT)
            for index, argument in enumerate(operands[1:]):
                self.target(operands[0]).part(FIRST_PARAMETER - index).merge(self.target(argument))
        elif head in ("?", ":") or (head == "&" and len(operands) == 1):
            for operand in operands[1:] if head == "?" else operands:
                self.target(form).merge(self.target(operand))
        elif is_sum(form):
            self._sums.append(form)
        if head in _TYPED_BY_FIRST or head == "?":
            self._written[form] = self.written_width(operands[-1 if head == "?" else 0])

    def _access(self, form: Form, head: str) -> None:
        address = form.operands[0]
        cell, named = self.target(address), self.meanings.get(address)
        cell.is_scalar = True
        self._targets[form] = cell.part(POINTEE)
        if head == "M" or (named is not None and not named.is_array):
            self._written[form] = form.width if form.width in SIZES and form.width != "p" else ""
        if self.is_blind(form):
            self._written[form] = ""
        elif head == "M" and form.width in SIZES:
            cell.note_width(form.width)
            self._note_element(address, form)
        elif named is None and not is_increment(form):
            # Upstream converts the value to the size of its destination.
            value = form.take(2, 2)[1]
            if self.written_width(value) in ("b", "s", "d") and head == "=":
                cell.sizes.add(SIZES[self.written_width(value)])
        if head == "=":
            self._flow(form.take(2, 2)[1], cell)

    def _note_element(self, address: Form, read: Form) -> None:
        named = self.meanings.get(address.operands[0]) if self.is_index(address) else None
        if named is not None and named.is_array and self._element_widths.setdefault(named, read.width) != read.width:
            raise read.mistake("this array is read in two widths, as ccc garbles `*(a + n)`: write it as `a[n]`")

    def _resize(self, form: Form) -> None:
        operand = form.operands[0]
        if form.width != "p":
            self._written[form] = form.width if form.width in SIZES else ""
        if form.width == "p" or operand in self.meanings:
            self.target(form).merge(self.target(operand))
        elif head_of(form) != "N" and operand.is_a("M") and operand.width != "p" and operand.operands:
            self.target(operand.operands[0]).signs.add(head_of(form) == "X")

    def _copy(self, form: Form) -> None:
        target, source = form.take(2, 2)
        named = self.meanings.get(target)
        if self.is_member_store(form):
            self.target(target).is_scalar = True
            self._note_assignment(source, self.target(target))
            self._member_stores.append(form)
        elif named is not None and named.is_array and not named.is_parameter:
            self._initialize(named, source)
        else:
            self.target(target).merge(self.target(source))
            self.target(target).struct_sizes.add(size_in(form, form.width))

    def _solve(self) -> None:
        """Unifies what the pending forms say about types, by iterating to a fixed point.

        A sum says nothing until one of its operands is known to be a pointer.
        """
        for _ in range(_MAX_ROUNDS):
            sums, offsets = len(self._sums), len(self._offsets)
            self._sums = [form for form in self._sums if not self._follow(form)]
            if len(self._sums) < sums:
                continue
            self._offsets = [form for form in self._offsets if not self._step_within_array(form)]
            if len(self._offsets) == offsets and not self._store_members():
                return
        raise [*self.bases][-1].mistake(
            f"this file passes pointers through more than the limit of {_MAX_ROUNDS} levels of arithmetic"
        )

    def _follow(self, form: Form) -> bool:
        base, distance = form.operands
        if form.head == "+" and not self.is_pointer(base):
            base, distance = distance, base
        if not self.is_pointer(base):
            return False
        self.bases[form] = base
        if self.is_pointer(distance):
            return True
        cell, offset = self.target(base), integer_of(distance)
        if self.is_index(form):
            cell = cell.part(POINTEE) if self.meanings[base].is_pointer else cell
            cell.spacing = gcd(cell.spacing, offset or 0)
            factor = factor_of(distance)
            if factor is not None and factor > 0:
                cell.strides.add(factor)
        elif offset is not None and offset >= 0 and form.head == "+":
            cell = cell.part(offset)
            self._offsets.append(form)
        cell.is_target = True
        self.target(form).merge(cell)
        return True

    def _step_within_array(self, form: Form) -> bool:
        """Takes a sum as a step through an array if it is one, and says whether it is.

        `p + 1` looks like `&p->member`, until `p` is seen to point at a number.
        """
        cell = self.target(self.bases[form])
        is_step = cell.is_scalar and not cell.struct_sizes
        if is_step:
            cell.merge(self.target(form))
        return is_step

    def _store_members(self) -> bool:
        """Takes the stores whose sources are now known to be pointers, and says whether there were any."""
        ready = [form for form in self._member_stores if self.is_pointer(form.operands[1])]
        self._member_stores = [form for form in self._member_stores if not self.is_pointer(form.operands[1])]
        for form in ready:
            member, source = self.target(form.operands[0]), self.target(form.operands[1])
            self.source_reads[form] = self.reads_source(form)
            member.part(POINTEE).merge(source.part(POINTEE) if self.source_reads[form] else source)
        return bool(ready)


def near_type(meaning: Object) -> str:
    """The type of a scalar, a struct, a parameter or a result, with a 2-byte integer for a pointer."""
    is_pointer = meaning.is_pointer or meaning.is_array or meaning.spelling.head == "void"
    return NEAR if is_pointer else meaning.spelling.head


def factor_of(distance: Form) -> int | None:
    """Gives the constant by which a distance is multiplied, if it is a product."""
    return integer_of(distance.operands[-1]) if distance.is_a("*") and distance.operands else None


def is_multiple(distance: Form, size: int) -> bool:
    """Says whether a distance is written as a multiple of the size."""
    number = factor_of(distance) if distance.is_a("*") else integer_of(distance)
    return size == 1 or (number is not None and number % size == 0)
