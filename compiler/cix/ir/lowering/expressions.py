"""Sends each kind of expression to its topic."""

from __future__ import annotations

from typing import assert_never

from cix.ir.instructions import Assignment, Origin
from cix.ir.lowering.assignments import lower_assignment, lower_compound_assignment, lower_increment
from cix.ir.lowering.calls import lower_call
from cix.ir.lowering.conditions import lower_conditional, lower_logical
from cix.ir.lowering.initializers import lower_struct_literal
from cix.ir.lowering.intrinsics import lower_intrinsic
from cix.ir.lowering.lowerer import Lowerer
from cix.ir.lowering.lvalues import lower_lvalue, read
from cix.ir.lowering.operators import apply_unary, lower_binary, lower_conversion
from cix.ir.values import StringAddress, Value, number, zero
from cix.semantics import typed
from cix.semantics.shortening import shortened
from cix.semantics.types import ArrayType, PointerType


class Expressions(Lowerer):
    def value(self, node: typed.Expression) -> Value:
        constant = node.constant
        if constant is not None:
            known = number(self.context.value_type(node.type), constant)
            if self.memory is not None and constant != 0 and isinstance(node.type, PointerType):
                return self.memory.from_integer(known, self.origin(node))
            return known
        node = (shortened(node) if self.shortens else node).variant()
        if isinstance(node, (typed.VariableName, typed.Element, typed.MemberAccess, typed.Dereference)):
            return read(self, lower_lvalue(self, node), node)
        if isinstance(node, typed.Binary):
            return lower_binary(self, node, len(node.steps))
        if isinstance(node, typed.Conversion):
            return lower_conversion(self, node)
        if isinstance(node, typed.Assignment):
            return lower_assignment(self, node)
        if isinstance(node, typed.Call):
            return lower_call(self, node, self.new_destination(node.type), self.origin(node))
        if isinstance(node, typed.AddressOf):
            lvalue = lower_lvalue(self, node.lvalue, is_accessed=isinstance(node.lvalue.type, ArrayType), escapes=True)
            return self.code.add_offset(lvalue.base, lvalue.offset, self.origin(node))
        if isinstance(node, typed.CompoundAssignment):
            return lower_compound_assignment(self, node)
        if isinstance(node, typed.Increment):
            return lower_increment(self, node, wants_old_value=not node.is_prefix)
        if isinstance(node, typed.Unary):
            return apply_unary(self, node.operator, self.value(node.operand), node.type, self.origin(node))
        if isinstance(node, typed.Logical):
            return lower_logical(self, node)
        if isinstance(node, typed.Conditional):
            return lower_conditional(self, node, self.new_destination(node.type), self.origin(node))
        if isinstance(node, typed.Intrinsic):
            return lower_intrinsic(self, node)
        if isinstance(node, typed.String):
            string = StringAddress(node.content)
            return string if self.memory is None else self.memory.literal(string, self.origin(node))
        if isinstance(node, typed.FunctionName):
            return self.context.function_address(node.function)
        if isinstance(node, typed.Trap):
            self.code.trap(node.cause, self.origin(node))
            return zero(self.context.value_type(node.type))
        if isinstance(node, typed.FunctionLiteral):
            return self.context.function_address(node.definition.function)
        if isinstance(node, typed.BraceList):
            return lower_struct_literal(self, node)
        if isinstance(node, (typed.Number, typed.SizeOf, typed.StringCopy, typed.Invalid)):
            raise AssertionError("constants and initialisers are lowered elsewhere, and errors never")
        assert_never(node)

    def effect(self, node: typed.Expression) -> None:
        if isinstance(node, typed.Increment):
            lower_increment(self, node, wants_old_value=False)
        else:
            self.value(node)

    def struct_into(self, node: typed.Expression, destination: Value, assignment: Origin | None = None) -> None:
        origin = self.origin(node)
        if isinstance(assignment, Assignment):
            origin = Assignment(origin, assignment.target_start, assignment.target_end, assignment.type)
        if isinstance(node, typed.Call):
            lower_call(self, node, destination, origin)
        elif isinstance(node, typed.Conditional):
            lower_conditional(self, node, destination, origin)
        else:
            self.code.copy_block(destination, self.value(node), self.context.size_of(node.type), origin)
