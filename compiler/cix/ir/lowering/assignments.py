"""Assignments, compound assignments, `++` and `--`."""

from __future__ import annotations

from cix.ir.instructions import Assignment, Op, Origin, Relation
from cix.ir.lowering.conditions import jump_if, truth_value
from cix.ir.lowering.frame import Lvalue
from cix.ir.lowering.lowerer import Lowerer
from cix.ir.lowering.lvalues import check_access, lower_lvalue, read, write
from cix.ir.lowering.operators import apply_arithmetic, apply_step, step_operands, to_bool
from cix.ir.memory_checks import Kind
from cix.ir.values import Register, Value, number, zero
from cix.semantics import typed
from cix.semantics.types import BOOL, StructType


def lower_assignment(lowerer: Lowerer, node: typed.Assignment) -> Value:
    origin = _assignment_origin(lowerer, node, node.target)
    lvalue = lower_lvalue(lowerer, node.target)
    if isinstance(node.type, StructType) and lvalue.followed is not None:
        # The target is checked after the value is evaluated, since a call in the value may free it.
        mark = lowerer.code.mark()
        source = lowerer.value(node.value)
        lvalue = _lvalue_as_it_was(lowerer, lvalue, mark, origin)
        address = lowerer.code.add_offset(lvalue.base, lvalue.offset, origin)
        lowerer.code.copy_block(address, source, lowerer.context.size_of(node.type), origin)
        return address
    if isinstance(node.type, StructType):
        address = lowerer.code.add_offset(lvalue.base, lvalue.offset, origin)
        if isinstance(address, Register) and address.name:
            address = lowerer.code.compute(Op.COPY, address.type, [address], origin)
        lowerer.struct_into(node.value, address, origin)
        return address
    mark = lowerer.code.mark()
    value = lowerer.value(node.value)
    return write(lowerer, _lvalue_as_it_was(lowerer, lvalue, mark, origin), value, origin)


def lower_compound_assignment(lowerer: Lowerer, node: typed.CompoundAssignment) -> Value:
    origin = _assignment_origin(lowerer, node, node.target)
    step = node.step
    kind = Kind.UPDATE if step.operator in ("+", "-", "*") else Kind.WRITE
    lvalue = lower_lvalue(lowerer, node.target)
    reached = check_access(lowerer, kind, lvalue)
    mark = lowerer.code.mark()
    old = read(lowerer, reached, node.target)
    if step.operator == "&&" or step.operator == "||":
        decisive, decided = step.operator == "||", lowerer.code.function.new_label()
        lowerer.code.branch(Relation.NOT_EQUAL if decisive else Relation.EQUAL, old, zero(old.type), decided, origin)
        jump_if(lowerer, step.operand, decisive, decided)
        new = truth_value(lowerer, decided, decisive, origin)
    else:
        left, right = step_operands(lowerer, old, step, origin)
        new = apply_step(lowerer, step, left, right, origin)
    new = to_bool(lowerer, new, origin) if node.type is BOOL else lowerer.code.convert(new, old.type, origin)
    # A call may have freed the target, which is then checked again.
    if lvalue.followed is not None and any(each.op is Op.CALL for each in lowerer.code.function.instructions[mark:]):
        reached = lvalue
    return write(lowerer, _lvalue_as_it_was(lowerer, reached, mark, origin, kind), new, origin)


def lower_increment(lowerer: Lowerer, node: typed.Increment, wants_old_value: bool) -> Value:
    origin = _assignment_origin(lowerer, node, node.target)
    lvalue = check_access(lowerer, Kind.UPDATE, lower_lvalue(lowerer, node.target))
    old = read(lowerer, lvalue, node.target)
    mark = lowerer.code.mark()
    op = Op.ADD if node.amount > 0 else Op.SUBTRACT
    new = apply_arithmetic(lowerer, op, old, number(old.type, abs(node.amount)), node.type, origin)
    new = write(lowerer, lvalue, to_bool(lowerer, new, origin) if node.type is BOOL else new, origin)
    return lowerer.code.as_it_was(old, mark, origin) if wants_old_value else new


def _assignment_origin(lowerer: Lowerer, node: typed.Expression, target: typed.Expression) -> Origin:
    """Makes an origin that also names the target, unless that is a plain variable."""
    origin = lowerer.origin(node)
    if isinstance(target, typed.VariableName):
        return origin
    return Assignment(origin, target.start, target.end, target.type)


def _lvalue_as_it_was(lowerer: Lowerer, lvalue: Lvalue, mark: int, origin: Origin, kind: Kind = Kind.WRITE) -> Lvalue:
    """Prepares a write to what `lvalue` was at `mark`."""
    if lvalue.register is not None:
        return lvalue
    base = lowerer.code.as_it_was(lvalue.base, mark, origin)
    return check_access(lowerer, kind, Lvalue(base, lvalue.offset, followed=lvalue.followed))
