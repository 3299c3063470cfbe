"""Decides which temporaries stay on the stack, and when every other operand is pushed.

Instructions keep their order. For `t = f(y); r = x + t`, the result of the call stays on the stack if `x` can
be pushed beneath it, which means before the first instruction that works towards `t`:

    push x; push y; call f; add; pop r

That is right as long as nothing assigns `x` in between. It takes one pass, and builds no trees.
"""

from __future__ import annotations

from typing import Final

from cix.ir.analysis.usage import count_assignments, count_reads
from cix.ir.instructions import Function, Instruction, Op
from cix.ir.values import F64, Constant, FunctionAddress, GlobalAddress, Register, SlotAddress, Value

# Nothing may be left on the stack where control can come from, or go to, other code.
_BOUNDARIES: Final = (Op.LABEL, Op.JUMP, Op.BRANCH, Op.RETURN, Op.TRAP, Op.EXIT)
# These have better code for some constant right operands, so they push such an operand themselves.
_TAKE_CONSTANTS: Final = (Op.BRANCH, Op.COMPARE, Op.DIVIDE, Op.REMAINDER, Op.AND, Op.SHIFT_RIGHT)


class Schedule:
    def __init__(self, function: Function) -> None:
        # By register: how often it is read, and whether it lives on the stack alone.
        self.uses: Final = count_reads(function)
        self.stays_on_stack: Final = [False] * function.register_count
        # By instruction: the values to push before it, last first. A call or a return stands for what it saves.
        self.pushes: Final[list[list[Value | Instruction]]] = []
        # By instruction: the first one that works towards its operands.
        self.starts: Final[list[int]] = []


def schedule(function: Function, optimize: bool) -> Schedule:
    """Plans a function's pushes. Without `optimize`, every variable has a cell, even if it is used only once."""
    plan = Schedule(function)
    assignments = count_assignments(function)

    # The temporaries that could still stay on the stack, from the bottom. For each, `starts` has the first
    # instruction that works towards it; for every other register it has -1.
    waiting: list[int] = []
    starts = [-1] * function.register_count
    assigned_at = [-1] * function.register_count
    for index, instruction in enumerate(function.instructions):
        plan.pushes.append([])
        operands = stack_operands(instruction, optimize)
        latest_assignment = -1
        for operand in operands:
            if isinstance(operand, Register):
                plan.stays_on_stack[operand.number] = starts[operand.number] > latest_assignment
                latest_assignment = max(latest_assignment, assigned_at[operand.number])
        start = index
        for operand in reversed(operands):
            if isinstance(operand, Register) and plan.stays_on_stack[operand.number]:
                start = starts[operand.number]
                # Whatever lies above it is not wanted yet, so it goes to a cell after all.
                while starts[operand.number] >= 0:
                    starts[waiting.pop()] = -1
            else:
                plan.pushes[start].append(operand)
        plan.starts.append(start)
        if optimize and (instruction.op is Op.CALL or instruction.op is Op.RETURN):
            plan.pushes[start].append(instruction)
        if instruction.op in _BOUNDARIES:
            while waiting:
                starts[waiting.pop()] = -1
        result = instruction.result
        if result is not None:
            assigned_at[result.number] = index
            if assignments[result.number] == plan.uses[result.number] == 1 and (optimize or not result.name):
                waiting.append(result.number)
                starts[result.number] = start
    return plan


def stack_operands(instruction: Instruction, optimize: bool) -> list[Value]:
    """What the instruction expects on the stack, from the bottom."""
    op, operands = instruction.op, instruction.operands
    if op is Op.LOAD or op is Op.STORE:
        if isinstance(operands[0], SlotAddress) or isinstance(operands[0], GlobalAddress):
            return operands[1:]
        return operands if not optimize and has_address_below(instruction) else operands[::-1]
    if op is Op.CALL:
        return operands[1:] if isinstance(operands[0], FunctionAddress) else [*operands[1:], operands[0]]
    if op in _TAKE_CONSTANTS and isinstance(operands[1], Constant):
        return operands[:1]
    return operands


def has_address_below(access: Instruction) -> bool:
    """Whether a store at `-O0` finds its address beneath its value.

    Both machines store with the address on top, but Cix works out the address first. So where both are temporaries,
    plain code keeps that order, and the store reaches under the value.
    Not for a double, since that takes a register, and one of the double SPU's cannot give back -0.
    """
    if access.op is not Op.STORE or access.operands[1].type is F64:
        return False
    return all(isinstance(operand, Register) and not operand.name for operand in access.operands)
