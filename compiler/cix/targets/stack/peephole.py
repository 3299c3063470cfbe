"""Rewrites of legal IR that suit a stack, where a value that is used once, and at once, needs no home."""

from __future__ import annotations

from typing import Final

from cix.ir.analysis.usage import count_assignments, count_reads, only_computes
from cix.ir.instructions import Function, Instruction, Op
from cix.ir.values import Constant, Register, Value
from cix.semantics.types import IntegerType

_ADDRESSING: Final = (Op.ADD, Op.SUBTRACT, Op.MULTIPLY, Op.CONVERT, Op.LOAD)
# How far before a store the work on its address is looked for.
_REACH: Final = 32


def improve(function: Function, divides_integers: bool) -> None:
    """Expands remainders, and sinks the addresses of stores. The old instructions are shared, so none is changed.

    `divides_integers` if the machine has an instruction for that.
    """
    code: list[Instruction] = []
    for instruction in function.instructions:
        if instruction.op is Op.REMAINDER and (divides_integers or _has_plain_divisor(instruction)):
            code += _remainder_by_division(function, instruction)
        else:
            code.append(instruction)
    function.instructions = code
    _sink_addresses(function)


def _has_plain_divisor(instruction: Instruction) -> bool:
    divisor = instruction.operands[1]
    return isinstance(divisor, Constant) and isinstance(divisor.type, IntegerType) and divisor.value not in (0, -1)


def _remainder_by_division(function: Function, remainder: Instruction) -> list[Instruction]:
    """`a - a / b * b`, in which only a division by -1 can overflow."""
    dividend, divisor, origin = remainder.operands[0], remainder.operands[1], remainder.origin
    quotient, multiple = function.new_register(dividend.type), function.new_register(dividend.type)
    steps = [
        Instruction(Op.DIVIDE, quotient, [dividend, divisor], origin),
        Instruction(Op.MULTIPLY, multiple, [quotient, divisor], origin),
        Instruction(Op.SUBTRACT, remainder.result, [dividend, multiple], origin),
    ]
    for step in steps:
        step.is_nonnegative, step.never_wraps = remainder.is_nonnegative, _has_plain_divisor(remainder)
    return steps


def _sink_addresses(function: Function) -> None:
    """Moves the work on each store's address after that on its value, since both machines want the address on top."""
    reads, assignments = count_reads(function), count_assignments(function)
    temporaries = [reads[number] == assignments[number] == 1 for number in range(function.register_count)]
    code: list[Instruction] = []
    for instruction in function.instructions:
        if instruction.op is Op.STORE and isinstance(instruction.operands[0], Register):
            _sink_address(code, instruction, temporaries)
        code.append(instruction)
    function.instructions = code


def _sink_address(code: list[Instruction], store: Instruction, temporaries: list[bool]) -> None:
    wanted: set[Value] = {store.operands[0]}
    assigned: set[Value] = set()
    sunk: list[Instruction] = []
    passed: list[Instruction] = []
    for instruction in reversed(code[-_REACH:]):
        result = instruction.result
        if (
            result is None
            or not only_computes(instruction)
            or instruction.origin.statement is not store.origin.statement
        ):
            break
        is_single = temporaries[result.number] and not result.name
        if (
            result in wanted
            and is_single
            and instruction.op in _ADDRESSING
            and assigned.isdisjoint(instruction.operands)
        ):
            wanted.update([operand for operand in instruction.operands if isinstance(operand, Register)])
            sunk.append(instruction)
        else:
            assigned.add(result)
            passed.append(instruction)
    if sunk and passed:
        code[-len(sunk) - len(passed) :] = passed[::-1] + sunk[::-1]
