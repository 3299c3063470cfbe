"""Every integer operator, at every type, on edge values, against the language's own arithmetic.

The functions are built as IR, so that each operand is tried as a literal, in a register and in memory.
"""

import itertools

import pytest

from cix.ir import relations
from cix.ir.instructions import Function, Instruction, Op, Origin
from cix.ir.values import BYTE_POINTER, I8, I16, I32, I64, U8, U16, U32, U64, Constant, FunctionAddress
from cix.semantics import arithmetic
from cix.targets.ironarc.target import backend
from cix.targets.machine import MemoryConsole
from tests.support.machines import load

TYPES = [I8, U8, I16, U16, I32, U32, I64, U64]
OPERATORS = {
    "+": Op.ADD,
    "-": Op.SUBTRACT,
    "*": Op.MULTIPLY,
    "/": Op.DIVIDE,
    "%": Op.REMAINDER,
    "&": Op.AND,
    "|": Op.OR,
    "^": Op.XOR,
    "<<": Op.SHIFT_LEFT,
    ">>": Op.SHIFT_RIGHT,
}
HERE = Origin("main", 0, 1)
RESULTS = 0x80000

every_type = pytest.mark.parametrize(("type", "optimize"), list(itertools.product(TYPES, [False, True])), ids=str)


def edges(type):
    return sorted({type.wrap(value) for value in [0, 1, -1, -7, 3, type.minimum, type.maximum]})


class Trials:
    """A program of many small trials, each of which stores its result in memory."""

    def __init__(self):
        self.main = Function("main", None, HERE)
        self.functions = {"main": self.main}
        self.expected = []
        self.turns = itertools.count()

    def add(self, name, build, operands, result_type, expected):
        """`build(function, operands, result)` gives instructions. Some operands are literals, and the others are
        parameters, which stay in memory, or copies of them, which optimised code keeps in registers."""
        turn = next(self.turns)
        forms = [turn % 3, turn // 3 % 3][: len(operands)]
        shape = [operand.value if form == 0 else "mr"[form - 1] for operand, form in zip(operands, forms, strict=True)]
        name = f"{name} {shape} {turn % 2}"
        if name not in self.functions:
            self.functions[name] = self._function(name, build, operands, forms, result_type, turn % 2)
        result = self.main.new_register(result_type)
        address = Constant(BYTE_POINTER, RESULTS + 8 * len(self.expected))
        self.main.instructions += [
            Instruction(Op.CALL, result, [FunctionAddress(BYTE_POINTER, name), *operands], HERE),
            Instruction(Op.STORE, None, [address, result], HERE),
        ]
        self.expected.append((name, [operand.value for operand in operands], result_type, expected))

    def check(self, optimize):
        self.main.instructions.append(Instruction(Op.RETURN, None, [], HERE))
        codes = [backend().generate(function, optimize) for function in self.functions.values()]
        machine = load(backend().link(codes, [], "main", lambda origin: "").text(), MemoryConsole())
        machine.run(1_000_000)
        assert machine.status == "halted"
        for index, (name, operands, type, expected) in enumerate(self.expected):
            assert type.wrap(machine.processor.memory.load(RESULTS + 8 * index, 8)) == expected, (name, operands)

    def _function(self, name, build, operands, forms, result_type, copies_result):
        function = Function(name, result_type, HERE)
        function.parameters = [function.new_register(operand.type) for operand in operands]
        used = []
        for operand, parameter, form in zip(operands, function.parameters, forms, strict=True):
            used.append([operand, parameter, function.new_register(operand.type)][form])
            if form == 2:
                function.instructions.append(Instruction(Op.COPY, used[-1], [parameter], HERE))
        result = function.new_register(result_type)
        function.instructions += build(function, used, result)
        if copies_result:  # Otherwise it is computed straight into memory.
            function.instructions.append(Instruction(Op.COPY, result, [result], HERE))
        function.instructions.append(Instruction(Op.RETURN, None, [result], HERE))
        return function


def operation(op, is_nonnegative=False, **fields):
    def build(function, operands, result):
        instruction = Instruction(op, result, operands, HERE, **fields)
        instruction.is_nonnegative = is_nonnegative
        return [instruction]

    return build


def choice(op, outcomes, extra_operands=(), is_nonnegative=False, **fields):
    """A BRANCH or a SWITCH. The result is `outcomes[i]` at label i, and 0 if control runs on."""

    def build(function, operands, result):
        labels = [function.new_label() for _ in outcomes]
        instructions = [Instruction(op, None, [*operands, *extra_operands], HERE, labels, **fields)]
        instructions[0].is_nonnegative = is_nonnegative
        instructions.append(Instruction(Op.RETURN, None, [Constant(I32, 0)], HERE))
        for label, outcome in zip(labels, outcomes, strict=True):
            instructions.append(Instruction(Op.LABEL, None, [], HERE, [label]))
            instructions.append(Instruction(Op.RETURN, None, [Constant(I32, outcome)], HERE))
        return [*instructions[:-1], Instruction(Op.COPY, result, [Constant(I32, outcomes[-1])], HERE)]

    return build


def pairs(type):
    """Each with whether the optimiser could prove that neither has its top bit set."""
    for index, (a, b) in enumerate(itertools.product(edges(type), repeat=2)):
        is_nonnegative = index % 2 == 0 and min(a, b) >= 0 and max(a, b) >> (type.bits - 1) == 0
        yield a, b, [Constant(type, a), Constant(type, b)], is_nonnegative


@every_type
def test_binary_operators(type, optimize):
    trials = Trials()
    for (operator, op), (a, b, operands, is_nonnegative) in itertools.product(OPERATORS.items(), pairs(type)):
        expected = arithmetic.binary(operator, a, b, type)
        if expected is not None:
            trials.add(f"{operator} {is_nonnegative}", operation(op, is_nonnegative), operands, type, expected)
    trials.check(optimize)


@every_type
def test_comparisons_and_branches(type, optimize):
    trials = Trials()
    for operator, (a, b, operands, proved) in itertools.product(sorted(arithmetic.COMPARISONS), pairs(type)):
        relation, holds = relations.BY_OPERATOR[operator], arithmetic.binary(operator, a, b, type)
        trials.add(f"{operator} {proved}", operation(Op.COMPARE, proved, relation=relation), operands, I32, holds)
        trials.add(
            f"if {operator} {proved}", choice(Op.BRANCH, [1], (), proved, relation=relation), operands, I32, holds
        )
    trials.check(optimize)


@every_type
def test_unary_operators_and_conversions(type, optimize):
    trials = Trials()
    for a, _ in itertools.product(edges(type), range(3)):
        operands = [Constant(type, a)]
        trials.add("-", operation(Op.NEGATE), operands, type, type.wrap(-a))
        trials.add("~", operation(Op.COMPLEMENT), operands, type, type.wrap(~a))
        for other in TYPES:
            trials.add(f"to {other}", operation(Op.CONVERT), operands, other, other.wrap(a))
    trials.check(optimize)


@every_type
def test_a_shift_count_has_a_type_of_its_own(type, optimize):
    trials = Trials()
    for operator, count_type, count in itertools.product(["<<", ">>"], [I8, U16, I64], [2, 7, 31, 66, -1]):
        operands = [Constant(type, type.wrap(-77)), Constant(count_type, count_type.wrap(count))]
        expected = arithmetic.binary(operator, operands[0].value, count, type)
        trials.add(f"{operator} {count_type}", operation(OPERATORS[operator]), operands, type, expected)
    trials.check(optimize)


@every_type
def test_switches(type, optimize):
    trials = Trials()
    dense = [type.wrap(value) for value in [-2, -1, 0, 1, 3, 4]]
    at_the_ends = [*range(type.minimum, type.minimum + 4), *range(type.maximum - 3, type.maximum + 1)]
    for name, cases in [
        ("few", [1, 100]),
        ("from zero", [0, 1, 2, 4]),
        ("dense", dense),
        ("ends", at_the_ends),
        ("sparse", edges(type)),
    ]:
        build = choice(Op.SWITCH, list(range(1, len(cases) + 2)), [Constant(type, case) for case in cases])
        for value in sorted({type.wrap(case + step) for case in cases for step in (-1, 0, 1)}):
            trials.add(name, build, [Constant(type, value)], I32, cases.index(value) + 2 if value in cases else 1)
    trials.check(optimize)
