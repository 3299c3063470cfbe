"""Calls of functions, function pointers and the hardware."""

from __future__ import annotations

from cix.ir.instructions import Instruction, Op, Origin
from cix.ir.lowering import checks
from cix.ir.lowering.lowerer import NOTHING, Lowerer
from cix.ir.values import Value
from cix.semantics import typed


def lower_call(lowerer: Lowerer, node: typed.Call, destination: Value | None, origin: Origin) -> Value:
    """Emits a call. A struct result goes to the address `destination`."""
    result = lowerer.new_result(node.type)
    callee = node.callee
    if isinstance(callee, typed.FunctionName) and callee.function.hardware_call is not None:
        arguments = lower_arguments(lowerer, node.arguments, origin)
        lowerer.code.emit(Instruction(Op.HARDWARE, result, arguments, origin, text=callee.function.hardware_call))
        return result or NOTHING
    operands = lower_arguments(lowerer, [callee, *node.arguments], origin)
    if lowerer.context.checked:
        checks.check_pointer(lowerer.code, operands[0], origin)
    if lowerer.memory is not None:
        operands[0] = lowerer.memory.callee(node, operands[0])
    if destination is not None:
        operands.insert(1, destination)
    lowerer.code.emit(Instruction(Op.CALL, result, operands, origin))
    return result or destination or NOTHING


def lower_arguments(lowerer: Lowerer, nodes: list[typed.Expression], origin: Origin) -> list[Value]:
    """Evaluates arguments in order. A struct is copied, and so is a variable that a later argument assigns."""
    values: list[Value] = []
    marks: list[int] = []
    for node in nodes:
        copy = lowerer.new_destination(node.type)
        if copy is not None:
            lowerer.struct_into(node, copy)
        values.append(copy or lowerer.value(node))
        marks.append(lowerer.code.mark())
    for index in range(len(values) - 2, -1, -1):
        values[index] = lowerer.code.as_it_was(values[index], marks[index], origin)
    return values
