"""The initialisers of locals, and struct literals."""

from __future__ import annotations

from cix.ir.instructions import Origin
from cix.ir.lowering.frame import Lvalue
from cix.ir.lowering.lowerer import Lowerer
from cix.ir.lowering.lvalues import write
from cix.ir.values import StringAddress, Value
from cix.semantics import typed
from cix.semantics.types import LENGTH_SIZE, ScalarType


def initialize(lowerer: Lowerer, lvalue: Lvalue, initializer: typed.Expression, origin: Origin) -> None:
    if isinstance(initializer, typed.BraceList):
        for value, offset in zip(initializer.values, initializer.offsets, strict=True):
            part = Lvalue(lvalue.base, lvalue.offset + offset) if offset else lvalue
            initialize(lowerer, part, value, lowerer.origin(value))
    elif isinstance(initializer.type, ScalarType):
        write(lowerer, lvalue, lowerer.value(initializer), origin)
    elif isinstance(initializer, typed.StringCopy):
        address = lowerer.code.add_offset(lvalue.base, lvalue.offset, origin)
        lowerer.code.copy_block(address, StringAddress(initializer.content), size_given(lowerer, initializer), origin)
    else:
        lowerer.struct_into(initializer, lowerer.code.add_offset(lvalue.base, lvalue.offset, origin))


def lower_struct_literal(lowerer: Lowerer, node: typed.BraceList) -> Value:
    address, size, origin = lowerer.frame.temporary(node.type), lowerer.context.size_of(node.type), lowerer.origin(node)
    if size_given(lowerer, node) < size:
        lowerer.code.zero_block(address, size, origin)
    initialize(lowerer, Lvalue(address), node, origin)
    return address


def size_given(lowerer: Lowerer, initializer: typed.Expression) -> int:
    """How much of its object an initialiser writes. The rest must be cleared."""
    if isinstance(initializer, typed.BraceList):
        return sum([size_given(lowerer, value) for value in initializer.values])
    if isinstance(initializer, typed.StringCopy):
        return LENGTH_SIZE + len(initializer.content)
    return lowerer.context.size_of(initializer.type)
