"""Calls of intrinsics. Most are one instruction; `@assert` is a branch and a trap."""

from __future__ import annotations

from typing import Final

from cix.ir.instructions import COMPARED, COMPARED_SIZE, Comparand, Instruction, Op, Origin, Relation
from cix.ir.lowering.calls import lower_arguments
from cix.ir.lowering.conditions import jump_if
from cix.ir.lowering.formatted_output import FormattedOutput
from cix.ir.lowering.lowerer import NOTHING, Lowerer
from cix.ir.lowering.lvalues import followed_pointer
from cix.ir.lowering.operators import apply_step, lower_binary, step_operands
from cix.ir.values import Value, zero
from cix.semantics import typed
from cix.semantics.arithmetic import COMPARISONS
from cix.semantics.types import NumberType, Type

_INTRINSICS: Final = {
    "@out": Op.OUT,
    "@in": Op.IN,
    "@read": Op.IN,
    "@sqrt": Op.SQRT,
    "@sin": Op.SIN,
    "@cos": Op.COS,
    "@ln": Op.LN,
    "@pow": Op.POW,
    "@pixel": Op.PIXEL,
    "@show": Op.SHOW,
    "@fps": Op.FPS,
}


def lower_intrinsic(lowerer: Lowerer, node: typed.Intrinsic) -> Value:
    origin = lowerer.origin(node)
    if node.name == "@assert":
        cause = _assertion_cause(node.arguments[-1] if len(node.arguments) > 1 else None)
        _assert(lowerer, node.arguments[0], cause, origin)
        return NOTHING
    if node.name == "@exit":
        status = lowerer.value(node.arguments[0])
        if lowerer.memory is not None:
            lowerer.memory.exit(origin)
        lowerer.code.emit(Instruction(Op.EXIT, None, [status], origin))
        return NOTHING
    if node.name == "@printf" or node.name == "@format":
        return _formatted(lowerer, node, origin)
    result = lowerer.new_result(node.type)
    if node.name == "@out" and not isinstance(node.arguments[0].type, NumberType):
        lowerer.code.emit(Instruction(Op.OUT_STRING, None, [followed_pointer(lowerer, node.arguments[0])], origin))
    else:
        arguments = lower_arguments(lowerer, node.arguments, origin)
        lowerer.code.emit(Instruction(_INTRINSICS[node.name], result, arguments, origin))
    return result or NOTHING


def _assert(lowerer: Lowerer, condition: typed.Expression, cause: str, origin: Origin) -> None:
    explains = lowerer.context.explains_assertions and not condition.constant
    if explains and isinstance(condition, typed.Logical) and condition.operator == "&&":
        for operand in condition.operands:
            _assert(lowerer, operand, cause, lowerer.origin(operand))
        return
    holds = lowerer.code.function.new_label()
    if explains and isinstance(condition, typed.Binary) and condition.steps[-1].operator in COMPARISONS:
        _compare_and_keep(lowerer, condition, holds, origin)
    else:
        jump_if(lowerer, condition, True, holds)
    lowerer.code.trap(cause, origin)
    lowerer.code.define_label(holds, origin)


def _compare_and_keep(lowerer: Lowerer, node: typed.Binary, holds: int, origin: Origin) -> None:
    """Jumps to `holds` if the comparison is true, and otherwise stores both of its operands."""
    step, earlier = node.steps[-1], node.steps[:-1]
    left, right = step_operands(lowerer, lower_binary(lowerer, node, len(earlier)), step, origin)
    truth = apply_step(lowerer, step, left, right, origin)
    lowerer.code.branch(Relation.NOT_EQUAL, truth, zero(truth.type), holds, origin)
    lowerer.code.store(lowerer.context.global_address(COMPARED, 0), 0, left, origin)
    lowerer.code.store(lowerer.context.global_address(COMPARED, COMPARED_SIZE), 0, right, origin)
    before = Origin(lowerer.owner, node.first.start, earlier[-1].operand.end if earlier else node.first.end)
    lowerer.context.module.comparisons[origin] = [
        Comparand(before, step.left_type, step.left_type if earlier else _written_type(node.first)),
        Comparand(lowerer.origin(step.operand), step.operand.type, _written_type(step.operand)),
    ]


def _formatted(lowerer: Lowerer, node: typed.Intrinsic, origin: Origin) -> Value:
    nodes, output = node.arguments, FormattedOutput(lowerer.context, lowerer.code, lowerer.memory, origin)
    if node.name == "@printf":
        output.to_terminal(nodes, lower_arguments(lowerer, nodes[1:], origin))
        return NOTHING
    buffer, size, *values = lower_arguments(lowerer, [*nodes[:2], *nodes[3:]], origin)
    return output.to_buffer(buffer, size, nodes[2:], values)


def _written_type(node: typed.Expression) -> Type:
    """An operand's type before it is promoted."""
    return node.operand.type if isinstance(node, typed.Conversion) and node.start == node.operand.start else node.type


def _assertion_cause(reason: typed.Expression | None) -> str:
    text = " ".join(reason.content.decode("utf-8", "replace").split()) if isinstance(reason, typed.String) else ""
    return f"assertion failed: {text}" if text else "assertion failed"
