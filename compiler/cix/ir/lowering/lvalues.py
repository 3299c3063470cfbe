"""Lvalues: their addresses, and reading and writing them."""

from __future__ import annotations

from cix.ir.instructions import Op, Origin
from cix.ir.lowering import checks
from cix.ir.lowering.frame import Lvalue
from cix.ir.lowering.lowerer import Lowerer
from cix.ir.lowering.operators import move_pointer, near_distance
from cix.ir.memory_checks import Kind
from cix.ir.values import I64, Value
from cix.semantics import typed
from cix.semantics.types import ArrayType, IntegerType


def lower_lvalue(lowerer: Lowerer, node: typed.Expression, is_accessed: bool = True, escapes: bool = False) -> Lvalue:
    """Evaluates an lvalue as far as its register or its address.

    Unless it `is_accessed`, the checks are looser: in `&*p` and `&a[n]`, `p` may be null and `n` the array's length.
    If its address `escapes` as a value, that is tagged for the memory checker.
    """
    tagger = lowerer.memory if escapes else None
    if isinstance(node, typed.VariableName):
        variable = lowerer.frame.lvalue_of(node.variable)
        return variable if tagger is None else Lvalue(tagger.variable(node, variable.base))
    if isinstance(node, typed.MemberAccess):
        struct = lower_lvalue(lowerer, node.struct, escapes=escapes)
        offset = struct.offset + node.member.offset
        if tagger is not None and isinstance(node.type, ArrayType):
            return Lvalue(tagger.member(node, lowerer.code.add_offset(struct.base, offset, lowerer.origin(node))))
        return Lvalue(struct.base, offset, followed=None if struct.followed is None else node)
    if isinstance(node, typed.Element):
        return _element(lowerer, node, is_accessed, escapes)
    if isinstance(node, typed.Dereference):
        pointer = followed_pointer(lowerer, node.pointer) if is_accessed else lowerer.value(node.pointer)
        return Lvalue(pointer, followed=None if lowerer.memory is None else node)
    temporary = lowerer.value(node)
    return Lvalue(temporary if tagger is None else tagger.temporary(temporary, lowerer.origin(node)))


def _element(lowerer: Lowerer, node: typed.Element, is_accessed: bool, escapes: bool) -> Lvalue:
    origin = lowerer.origin(node)
    pointer = node.pointer
    array = pointer.lvalue if isinstance(pointer, typed.AddressOf) else None
    if lowerer.memory is not None and array is not None and not isinstance(array.type, ArrayType):
        array = None
    if array is not None:
        start = lower_lvalue(lowerer, array, is_accessed=isinstance(array.type, ArrayType), escapes=escapes)
    else:
        start = Lvalue(followed_pointer(lowerer, pointer) if is_accessed else lowerer.value(pointer))
    is_followed = lowerer.memory is not None and (array is None or start.followed is not None)
    followed = node if is_followed else None
    mark = lowerer.code.mark()
    index = lowerer.value(node.index)
    base = lowerer.code.as_it_was(start.base, mark, origin)
    if lowerer.context.checked and array is not None and isinstance(array.type, ArrayType):
        length = array.type.length
        checks.check_index(lowerer.code, index, length - 1 if is_accessed else length, length, origin)
    if lowerer.memory is not None and array is not None and not escapes:
        index = lowerer.memory.index(node, array, index)
    distance = near_distance(index, node.scale)
    if distance is not None:
        return Lvalue(base, start.offset + distance, followed=followed)
    moved = move_pointer(lowerer, Op.ADD, base, index, node.scale, origin)
    return Lvalue(moved, start.offset, followed=followed)


def followed_pointer(lowerer: Lowerer, node: typed.Expression) -> Value:
    """Evaluates a pointer that is about to be followed."""
    pointer = lowerer.value(node)
    if lowerer.context.checked and not isinstance(node, typed.AddressOf):
        checks.check_pointer(lowerer.code, pointer, lowerer.origin(node))
    return pointer


def string_address(lowerer: Lowerer, node: typed.Expression) -> Value:
    """Evaluates a string that is about to be read, and gives its bare address."""
    pointer = followed_pointer(lowerer, node)
    return pointer if lowerer.memory is None else lowerer.memory.string(pointer, lowerer.origin(node))


def check_access(lowerer: Lowerer, kind: Kind, lvalue: Lvalue) -> Lvalue:
    return lvalue if lowerer.memory is None else lowerer.memory.access(kind, lvalue)


def read(lowerer: Lowerer, lvalue: Lvalue, node: typed.Expression) -> Value:
    if lvalue.register is not None:
        return lvalue.register
    accessed = check_access(lowerer, Kind.READ, lvalue)
    type = lowerer.context.result_type(node.type)
    if type is None:
        return lowerer.code.add_offset(accessed.base, accessed.offset, lowerer.origin(node))
    held, has_cells = type, not lowerer.context.platform.is_byte_addressed
    if has_cells and isinstance(node.type, IntegerType) and typed.lies_in_union(node):
        # The cell may hold any member's value. So it is read as a type that holds them all, and then wrapped.
        held = I64
    origin = lowerer.origin(node)
    loaded: Value = lowerer.code.load(held, accessed.base, accessed.offset, origin)
    if lowerer.memory is not None:
        loaded = lowerer.memory.loaded(node, lvalue, loaded)
    return lowerer.code.convert(loaded, type, origin)


def write(lowerer: Lowerer, lvalue: Lvalue, value: Value, origin: Origin) -> Value:
    """Stores a scalar, and gives the assignment's value."""
    if lvalue.register is None:
        lowerer.code.store(lvalue.base, lvalue.offset, value, origin)
        return value
    lowerer.code.assign(lvalue.register, value, origin)
    return lvalue.register
