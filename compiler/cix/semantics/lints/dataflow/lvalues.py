"""Addresses, loads and stores."""

from __future__ import annotations

from cix.semantics import typed
from cix.semantics.lints import bounds, memory, strings
from cix.semantics.lints.dataflow.states import CAPACITY
from cix.semantics.lints.dataflow.values import (
    STACK,
    STATIC,
    UNKNOWN,
    ZERO,
    Extent,
    Pointer,
    Sample,
    Value,
    add,
    constant,
    number_of,
    scale,
)
from cix.semantics.lints.dataflow.walk import Walk, note_at, tracked_local
from cix.semantics.symbols import Global, Local, Variable
from cix.semantics.types import BYTE, ArrayType, NumberType, PointerType, StructType
from cix.source.problems import Note, NoteAtSymbol, NoteAtType, NoteHere


def address_of_variable(walk: Walk, variable: Variable) -> Pointer:
    key = variable.link_name if isinstance(variable, Global) else variable
    address = walk.addresses.get(key)
    if address is None:
        message = f"`{variable.name}` is declared here"
        note: Note = NoteAtSymbol(message, variable.name)
        kind = STATIC
        if isinstance(variable, Local):
            note, kind = NoteHere(message, variable.start, variable.end), STATIC if variable.link_name else STACK
        size = walk.size_of(variable.type)
        extent = Extent(ZERO, Sample(None, 0, size), f"`{variable.name}`", note) if size else None
        address = walk.addresses[key] = Pointer(walk.region(kind, None), ZERO, extent)
    return address


def address_of(walk: Walk, node: typed.Expression, escapes: bool = False) -> Value:
    """Evaluates an lvalue as far as its address. One that `escapes`, as `&grid[0][0]` does, may leave its row."""
    if isinstance(node, typed.MemberAccess):
        struct = address_of(walk, node.struct, escapes)
        if not isinstance(struct, Pointer):
            return UNKNOWN
        offset = node.member.offset
        address = moved(struct, constant(offset)) if offset else struct
        return _member_array(walk, node, address) if isinstance(node.type, ArrayType) else address
    if isinstance(node, typed.Dereference):
        return walk.value(node.pointer)
    if isinstance(node, typed.Element):
        row = node.pointer.lvalue if isinstance(node.pointer, typed.AddressOf) and not escapes else None
        is_row = isinstance(row, typed.Element) and isinstance(row.type, ArrayType)
        pointer = _row(walk, row) if row is not None and is_row else walk.value(node.pointer)
        index = walk.value(node.index)
        if not isinstance(pointer, Pointer):
            return UNKNOWN
        if node.type is BYTE:
            strings.check_index(walk, node, pointer, index)
        return moved(pointer, scale(index, node.scale))
    if isinstance(node, typed.VariableName):
        return address_of_variable(walk, node.variable)
    walk.value(node)  # A struct that is a mere value.
    return UNKNOWN


def moved(pointer: Pointer, distance: Value) -> Pointer:
    return Pointer(pointer.region, add(pointer.offset, distance), pointer.extent)


def _row(walk: Walk, node: typed.Expression) -> Value:
    """Gives a pointer to a row of an array, which is confined to that row."""
    address = address_of(walk, node)
    if not isinstance(address, Pointer):
        return address
    whole = address.extent
    if whole is not None and bounds.breach(walk, address, 1) is not None:
        return address
    note = note_at(node, "the row is here") if whole is None else whole.note
    size = Sample(None, 0, walk.size_of(node.type))
    extent = Extent(address.position(), size, walk.quote(node), note, is_member=True)
    return Pointer(address.region, ZERO, extent)


def _member_array(walk: Walk, node: typed.MemberAccess, address: Pointer) -> Pointer:
    """Confines a pointer to the member that it names, unless that is a last one which may be an open end."""
    member = node.member
    if member.is_last and not isinstance(typed.outermost_lvalue(node), typed.VariableName):
        return address
    if address.extent is not None and bounds.breach(walk, address, 1) is not None:
        return address
    note = NoteAtType(f"`{member.name}` is declared here", member.owner, member.name)
    extent = Extent(address.position(), Sample(None, 0, member.size), f"`{member.name}`", note, is_member=True)
    return Pointer(address.region, ZERO, extent)


def load(walk: Walk, node: typed.Expression) -> Value:
    """Reads an lvalue that is not a tracked local."""
    if isinstance(node, typed.VariableName) and isinstance(node.type, NumberType):
        return UNKNOWN
    address = address_of(walk, node)
    if isinstance(address, Pointer):
        access(walk, node, address, is_write=False)
        return load_from(walk, node, address)
    return walk.some_pointer() if isinstance(node.type, PointerType) else UNKNOWN


def load_from(walk: Walk, node: typed.Expression, address: Pointer) -> Value:
    type = node.type
    if isinstance(type, NumberType):
        is_plain = isinstance(node, typed.MemberAccess) or not walk.checked.platform.has_strings
        return UNKNOWN if is_plain else strings.loaded(walk, node, address)
    if isinstance(type, StructType):
        return UNKNOWN
    offset = number_of(address.position())
    pointer = None if offset is None else walk.state.cells.get((address.region.number, offset))
    if pointer is None:
        pointer = walk.some_pointer()
        _remember(walk, address, pointer)
    return pointer


def access(walk: Walk, node: typed.Expression, address: Pointer, is_write: bool) -> None:
    """Checks a read or a write of an lvalue."""
    if memory.check_access(walk, node, address, is_write) and address.extent is not None:
        bounds.check_access(walk, node, address, walk.size_of(node.type))


def store(walk: Walk, target: typed.Expression, address: Value, value: Value) -> None:
    """Writes to an lvalue: at its address, or to the tracked local that it names."""
    local = tracked_local(target)
    if local is not None:
        old = walk.bind(local, value)
        if isinstance(old, Pointer):
            memory.check_loss(walk, old.region, note_at(target, "its last pointer is overwritten here"))
        return
    if not isinstance(address, Pointer) or address.region.kind != STACK:
        walk.only_computes = False
    if isinstance(address, Pointer):
        access(walk, target, address, is_write=True)
    if not isinstance(target.type, NumberType):
        store_pointer(walk, address, value)
        if isinstance(address, Pointer) and address.region.kind == STATIC:
            memory.note_store_in_global(walk, target, address, value)
    elif isinstance(target, (typed.Element, typed.Dereference)) or typed.lies_in_union(target):
        walk.state.cells.clear()  # A cast or a union may have made a number of a pointer's bytes.


def store_pointer(walk: Walk, address: Value, value: Value) -> None:
    """Stores a pointer, or a struct that may hold some, where any other address may lead too."""
    walk.state.cells.clear()
    walk.keep(value)
    if isinstance(address, Pointer) and isinstance(value, Pointer):
        _remember(walk, address, value)


def _remember(walk: Walk, address: Pointer, pointer: Pointer) -> None:
    offset, cells = number_of(address.position()), walk.state.cells
    if offset is not None and len(cells) < CAPACITY:
        cells[address.region.number, offset] = pointer
