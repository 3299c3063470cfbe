"""Conditions as jumps, and the operators that short-circuit: `&&`, `||` and `?:`."""

from __future__ import annotations

from typing import Final

from cix.ir import relations
from cix.ir.instructions import Origin, Relation
from cix.ir.lowering.lowerer import NOTHING, Lowerer
from cix.ir.lowering.operators import comparable, lower_binary, step_operands
from cix.ir.values import I32, Constant, Register, Value, zero
from cix.semantics import typed
from cix.semantics.shortening import shortened

_FALSE: Final = Constant(I32, 0)
_TRUE: Final = Constant(I32, 1)


def jump_if(lowerer: Lowerer, node: typed.Expression, truth: bool, label: int) -> None:
    """Jumps if the condition's truth is `truth`, and goes on otherwise."""
    if isinstance(node, typed.Logical) and node.constant is None:
        _jump_if_logical(lowerer, node, truth, label)
        return
    if isinstance(node, typed.Unary) and node.operator == "!":
        jump_if(lowerer, node.operand, not truth, label)
        return
    origin = lowerer.origin(node)
    node = shortened(node) if lowerer.shortens else node
    if isinstance(node, typed.Binary) and node.constant is None and node.steps[-1].operator in relations.BY_OPERATOR:
        relation = relations.BY_OPERATOR[node.steps[-1].operator]
        left, right = step_operands(lowerer, lower_binary(lowerer, node, len(node.steps) - 1), node.steps[-1], origin)
        left, right = comparable(lowerer, node.steps[-1], left, right, origin)
    else:
        relation, left = Relation.NOT_EQUAL, lowerer.value(node)
        right = zero(left.type)
    if truth:
        lowerer.code.branch(relation, left, right, label, origin)
    else:
        lowerer.code.branch_unless(relation, left, right, label, origin)


def lower_logical(lowerer: Lowerer, node: typed.Logical) -> Value:
    decisive, decided = node.operator == "||", lowerer.code.function.new_label()
    _jump_if_logical(lowerer, node, decisive, decided)
    return truth_value(lowerer, decided, decisive, lowerer.origin(node))


def _jump_if_logical(lowerer: Lowerer, node: typed.Logical, truth: bool, label: int) -> None:
    decisive = node.operator == "||"
    decided = label if truth == decisive else lowerer.code.function.new_label()
    for operand in node.operands[:-1]:
        jump_if(lowerer, operand, decisive, decided)
    jump_if(lowerer, node.operands[-1], truth, label)
    if decided != label:
        lowerer.code.define_label(decided, lowerer.origin(node.operands[-1]))


def truth_value(lowerer: Lowerer, label: int, truth: bool, origin: Origin) -> Value:
    """Gives an `int` that is `truth` where control jumped to `label`, and its opposite where it went on."""
    code = lowerer.code
    result, end = code.function.new_register(I32), code.function.new_label()
    code.assign(result, _FALSE if truth else _TRUE, origin)
    code.jump(end, origin)
    code.define_label(label, origin)
    code.assign(result, _TRUE if truth else _FALSE, origin)
    code.define_label(end, origin)
    return result


def lower_conditional(lowerer: Lowerer, node: typed.Conditional, destination: Value | None, origin: Origin) -> Value:
    result, end = lowerer.new_result(node.type), lowerer.code.function.new_label()
    _choice(lowerer, node, result, destination, end, origin)
    lowerer.code.define_label(end, origin)
    return result or destination or NOTHING


def _choice(
    lowerer: Lowerer,
    node: typed.Conditional,
    result: Register | None,
    destination: Value | None,
    end: int,
    origin: Origin,
) -> None:
    otherwise = lowerer.code.function.new_label()
    jump_if(lowerer, node.condition, False, otherwise)
    _alternative(lowerer, node.if_true, result, destination, end, origin)
    lowerer.code.jump(end, lowerer.origin(node.if_true))
    lowerer.code.define_label(otherwise, lowerer.origin(node))
    _alternative(lowerer, node.if_false, result, destination, end, origin)


def _alternative(
    lowerer: Lowerer,
    node: typed.Expression,
    result: Register | None,
    destination: Value | None,
    end: int,
    origin: Origin,
) -> None:
    """Evaluates one branch of a `?:`. A chain shares one result and one end, which saves a copy at each level."""
    if isinstance(node, typed.Conditional) and node.constant is None:
        _choice(lowerer, node, result, destination, end, origin)
    elif result is not None:
        lowerer.code.assign(result, lowerer.value(node), lowerer.origin(node))
    elif destination is not None:
        lowerer.struct_into(node, destination, origin)
    else:
        lowerer.effect(node)
