"""Strength reduction: replaces arithmetic with powers of two by shifts and masks, on a machine that has them.

The SPUs build bit operations from many steps of arithmetic, so nothing changes for them.
"""

from __future__ import annotations

import math

from cix.ir.analysis.usage import count_reads
from cix.ir.instructions import Function, Instruction, Op, Relation
from cix.ir.values import Constant, Value
from cix.semantics.platform import Platform
from cix.semantics.types import IntegerType


def reduce_strength(function: Function, platform: Platform) -> None:
    if not platform.has_bit_operations:
        return
    reads = count_reads(function)
    for position, instruction in enumerate(function.instructions):
        op, result = instruction.op, instruction.result
        if result is None or not (op is Op.MULTIPLY or op is Op.DIVIDE or op is Op.REMAINDER):
            continue
        constant, type = instruction.operands[1], result.type
        if not isinstance(constant, Constant):
            continue
        if not isinstance(type, IntegerType):
            fraction, exponent = math.frexp(constant.value)
            if op is Op.DIVIDE and fraction == 0.5 and abs(exponent) < 100:
                _rewrite(instruction, Op.MULTIPLY, Constant(type, 1.0 / constant.value))
            continue
        power = int(constant.value)
        if power <= 0 or power & (power - 1):
            continue
        ignores_sign = instruction.is_nonnegative or not type.signed
        if op is Op.MULTIPLY or (op is Op.DIVIDE and ignores_sign):
            shift = Op.SHIFT_LEFT if op is Op.MULTIPLY else Op.SHIFT_RIGHT
            _rewrite(instruction, shift, Constant(type, power.bit_length() - 1))
        elif op is Op.REMAINDER:
            is_only_tested = reads[result.number] == 1 and _tests_for_zero(function.instructions[position + 1], result)
            if ignores_sign or is_only_tested:
                _rewrite(instruction, Op.AND, Constant(type, power - 1))
            if is_only_tested and not ignores_sign:
                # The mask serves the test, but is not the remainder: a debugger must not show it as that.
                instruction.origin = instruction.origin.early()


def _rewrite(instruction: Instruction, op: Op, constant: Constant) -> None:
    instruction.op, instruction.operands[1] = op, constant


def _tests_for_zero(instruction: Instruction, value: Value) -> bool:
    if instruction.op is not Op.BRANCH and instruction.op is not Op.COMPARE:
        return False
    left, right = instruction.operands[0], instruction.operands[1]
    is_equality = instruction.relation is Relation.EQUAL or instruction.relation is Relation.NOT_EQUAL
    return is_equality and left is value and isinstance(right, Constant) and right.value == 0
