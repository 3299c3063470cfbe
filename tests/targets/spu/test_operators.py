"""Every operator at every type, on edge values, against the rules that fold constants.

The tests build IR directly, so that nothing is folded, and each constant operand reaches the generator as one.
"""

import math

import pytest

from cix.ir.instructions import OPERATORS, Function, Instruction, Op, Origin, Relation
from cix.ir.values import F64, I8, I16, I32, U8, U16, U32, Constant
from cix.semantics import arithmetic
from tests.support.stack_machines import TARGETS, run_function

ORIGIN = Origin("main", 0, 0)
INTEGERS = [I8, U8, I16, U16, I32, U32]
EXACT = [relation for relation in Relation if not relation.value.startswith("~")]
DOUBLES = [-math.inf, -1.7e308, -2.5, -1e-9, -0.0, 0.0, 5e-324, 1e-9, 2e-9, 1.0, 1 + 2**-52, 7.0, 1.7e308, math.inf]

on_both = pytest.mark.parametrize("target", TARGETS)
on_integers = pytest.mark.parametrize("type", INTEGERS, ids=str)


def edges(type):
    # 57005 is the value that the integer SPU cannot push from a register.
    values = [0, 1, -1, 2, -7, 57005, type.minimum, type.maximum, type.maximum // 2 + 1, 0x9E3779B9]
    return sorted({type.wrap(value) for value in values})


def results(target, op, result_type, cases, relation=Relation.EQUAL):
    """The result for each list of constants: with all in registers, then with the last one as it is."""
    main = Function("main", None, ORIGIN)

    def emit(op, result, operands, relation=Relation.EQUAL):
        main.instructions.append(Instruction(op, result, operands, ORIGIN, relation=relation))
        return result

    for constants in cases:
        for in_registers in (len(constants), len(constants) - 1):
            registers = [emit(Op.COPY, main.new_register(value.type), [value]) for value in constants[:in_registers]]
            emit(
                Op.OUT, None, [emit(op, main.new_register(result_type), registers + constants[in_registers:], relation)]
            )
    emit(Op.RETURN, None, [])
    return run_function(target, main)


def check(target, op, result_type, expectations, relation=Relation.EQUAL):
    run = results(target, op, result_type, [constants for constants, _ in expectations], relation)
    assert (run.status, run.cause) == ("halted", "")
    assert run.machine.depth == 0
    printed = run.output.split()
    for index, (constants, value) in enumerate(expectations):
        expected = str(I32.wrap(value)) if target == "spu" else f"{value:.6f}"
        assert printed[2 * index : 2 * index + 2] == [expected] * 2, [constant.value for constant in constants]


@on_both
@on_integers
@pytest.mark.parametrize("op", OPERATORS, ids=lambda op: op.value)
def test_binary_operators(target, type, op):
    rights = [Constant(type, value) for value in edges(type)]
    if op in (Op.SHIFT_LEFT, Op.SHIFT_RIGHT):
        rights = [Constant(I32, count) for count in {0, 1, 5, type.bits - 1, type.bits, 33, 65, -1}]
    cases = [
        ([Constant(type, left), right], arithmetic.binary(OPERATORS[op], left, right.value, type))
        for left in edges(type)
        for right in rights
    ]
    check(target, op, type, [case for case in cases if case[1] is not None])


@on_both
@pytest.mark.parametrize("type", [I8, U16, I32, U32], ids=str)
def test_bit_operators_with_a_run_of_ones(target, type):
    masks = {type.wrap(mask) for mask in (0x10, 0x3C, -8, 0xFF00, 0x7FFF_FFFE)}
    for op in (Op.AND, Op.OR, Op.XOR):
        cases = [
            ([Constant(type, left), Constant(type, mask)], arithmetic.binary(OPERATORS[op], left, mask, type))
            for left in map(type.wrap, (-1, 0x1FF, 0x1_5A5A, 0x9E3779B9))
            for mask in masks
        ]
        check(target, op, type, cases)


@on_both
@on_integers
def test_comparisons(target, type):
    values = [type.minimum, type.maximum // 2, type.maximum // 2 + 1, type.maximum]
    for relation in EXACT:
        check_comparisons(target, type, values, relation)


@pytest.mark.parametrize("relation", EXACT, ids=lambda relation: relation.name)
def test_doubles_compare_exactly_despite_the_tolerance(relation):
    check_comparisons("spu-double", F64, DOUBLES, relation)


def check_comparisons(target, type, values, relation):
    cases = [
        ([Constant(type, left), Constant(type, right)], int(arithmetic.compare(relation.value, left, right)))
        for left in values
        for right in values
    ]
    check(target, Op.COMPARE, I32, cases, relation)


@pytest.mark.parametrize("relation", EXACT, ids=lambda relation: relation.name)
def test_near_relations_keep_the_tolerance(relation):
    signs = {-1e-5: -1, -1e-7: 0, 1e-7: 0, 1e-5: 1}
    cases = [
        ([Constant(F64, 3 + distance), Constant(F64, 3.0)], int(arithmetic.compare(relation.value, sign, 0)))
        for distance, sign in signs.items()
    ]
    check("spu-double", Op.COMPARE, I32, cases, Relation("~" + relation.value))


@on_both
@on_integers
def test_unary_operators_and_conversions(target, type):
    def check_unary(op, result_type, rule):
        values = [*edges(type), *map(type.wrap, [24, 25, 65535**2, 65535**2 - 1])]
        check(target, op, result_type, [([Constant(type, value)], result_type.wrap(rule(value))) for value in values])

    check_unary(Op.NEGATE, type, lambda value: -value)
    check_unary(Op.COMPLEMENT, type, lambda value: ~value)
    check_unary(Op.SQRT, type, lambda value: math.isqrt(max(value, 0)))
    for other in INTEGERS:
        check_unary(Op.CONVERT, other, lambda value: value)


@on_integers
def test_a_double_loses_its_fraction_and_saturates(type):
    near_limits = [limit + distance for limit in (type.minimum, type.maximum) for distance in (-1, -4e-7, 4e-7, 1)]
    values = [*DOUBLES, *near_limits, 0.5, -0.5, 1.5, -1.5, 2.9999999999, -2.9999999999, 1 - 2**-53]
    check(
        "spu-double",
        Op.CONVERT,
        type,
        [([Constant(F64, float(x))], arithmetic.convert(float(x), type)) for x in values],
    )


@pytest.mark.parametrize("op", list(OPERATORS)[:5], ids=lambda op: op.value)
def test_arithmetic_on_doubles(op):
    values = [-math.inf, -2.5, -0.0, 0.0, 0.1, 5.0, 1e15]
    cases = [
        ([Constant(F64, left), Constant(F64, right)], arithmetic.binary(OPERATORS[op], left, right, F64))
        for left in values
        for right in values
    ]
    check("spu-double", op, F64, [case for case in cases if not math.isnan(case[1])])
    for constants, value in cases:
        if math.isnan(value):
            assert "not a number" in results("spu-double", op, F64, [constants]).cause


@on_both
@on_integers
@pytest.mark.parametrize("op", [Op.DIVIDE, Op.REMAINDER], ids=lambda op: op.value)
def test_dividing_by_zero_stops_the_program(target, type, op):
    run = results(target, op, type, [[Constant(type, type.maximum), Constant(type, 0)]])
    assert (run.cause, run.output) == ("division by zero", "")
