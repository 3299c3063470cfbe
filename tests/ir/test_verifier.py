"""That the verifier rejects broken IR, and that it follows lowering and every pass."""

import pytest

from cix.ir import verifier
from cix.ir.instructions import Function, Global, Instruction, Op, Origin, Relation
from cix.ir.passes import pipeline
from cix.ir.values import BYTE_POINTER, F32, F64, I32, I64, U8, Constant, GlobalAddress, Register, Slot, SlotAddress
from cix.ir.verifier import SIGNATURES, InvalidIR, verify, verify_global
from tests.support.programs import open_source

HERE = Origin("f", 0, 0)
N, X, WIDE, REAL = Register(I32, 0), Register(I32, 1), Register(I64, 2), Register(F64, 3)
ONE, HALF, ADDRESS = Constant(I32, 1), Constant(F64, 0.5), GlobalAddress(BYTE_POINTER, "g")


def do(op, result=None, *operands, **fields):
    return Instruction(op, result, list(operands), HERE, **fields)


def function_of(*instructions):
    """`int f(int n)`."""
    function = Function("f", I32, HERE)
    function.parameters, function.instructions = [N], list(instructions)
    function.register_count, function.label_count = 4, 2
    return function


def proved(instruction):
    instruction.never_wraps = True
    return instruction


END, LABEL, SET = do(Op.RETURN, None, N), do(Op.LABEL, labels=[0]), do(Op.COPY, X, ONE)
SKIP, USE = do(Op.BRANCH, None, N, ONE, labels=[0]), do(Op.OUT, None, X)


@pytest.mark.parametrize(
    "instructions, fault",
    [
        ([do(Op.ADD, X, N, HALF)], "its operands are i32 and f64"),
        ([do(Op.ADD, WIDE, N, N)], "its result is i64, but its operand i32"),
        ([do(Op.COMPARE, WIDE, N, N)], "its result must be an i32, not i64"),
        ([do(Op.XOR, REAL, HALF, HALF)], "operand 0 must be an integer, not f64"),
        ([do(Op.LOAD, X, N)], "operand 0 must be a pointer, not i32"),
        ([do(Op.ADD, X, N)], "too few operands"),
        ([do(Op.COPY, X, N, N)], "too many operands"),
        ([do(Op.ADD, None, N, N)], "lacks a result"),
        ([do(Op.STORE, X, ADDRESS, N)], "can have no result"),
        ([do(Op.OUT, None, Constant(U8, 256))], "256 is no value of u8"),
        ([do(Op.OUT, None, Constant(F32, 0.1))], "0.1 is no value of f32"),
        ([do(Op.OUT, None, Constant(F64, 1))], "1 is no value of f64"),
        ([do(Op.OUT, None, GlobalAddress(I32, "g"))], "an address has the type i32"),
        ([do(Op.LOAD, X, SlotAddress(BYTE_POINTER, Slot(0, 4)))], "not a slot of this function"),
        ([do(Op.ZERO_BLOCK, None, ADDRESS, amount=-1)], "size is negative"),
        ([do(Op.COMPARE, X, N, N, relation=Relation.NEAR_LESS)], "a near relation compares f64s"),
        ([proved(do(Op.ADD, REAL, HALF, HALF))], "on integers can carry a proof"),
        ([do(Op.TRAP)], "lacks its text"),
        ([do(Op.RETURN)], "the function returns i32"),
        ([do(Op.RETURN, None, HALF)], "the function returns i32"),
        ([SKIP], "L0 is not defined"),
        ([LABEL, LABEL], "L0 is defined twice"),
        ([do(Op.JUMP)], "wrong number of labels"),
        ([do(Op.SWITCH, None, N, ONE, labels=[0]), LABEL], "wrong number of labels"),
        ([do(Op.SWITCH, None, N, ONE, ONE, labels=[0, 0, 0]), LABEL], "different constants"),
        ([do(Op.SWITCH, None, N, N, labels=[0, 0]), LABEL], "different constants"),
        ([do(Op.COPY, Register(I32, 0), ONE)], "two registers have the number 0"),
        ([do(Op.COPY, Register(I32, 4), ONE)], "%4 is out of range"),
        ([USE], "%1 may be read before it is assigned"),
        ([do(Op.ADD, X, X, ONE)], "%1 may be read before it is assigned"),
        ([SKIP, SET, LABEL, USE], "%1 may be read before it is assigned"),
        ([LABEL, USE, SET, SKIP], "%1 may be read before it is assigned"),
    ],
)
def test_broken_ir_is_rejected(instructions, fault):
    with pytest.raises(InvalidIR, match=f"^after a pass, in `f`.*{fault}"):
        verify(function_of(*instructions, END), "a pass")


@pytest.mark.parametrize("instructions", [[], [SET], [LABEL, SKIP], [END, LABEL]])
def test_control_may_not_run_off_the_end(instructions):
    with pytest.raises(InvalidIR, match="runs off the end"):
        verify(function_of(*instructions), "a pass")


def test_a_register_may_be_assigned_on_each_path_apart():
    join = [do(Op.JUMP, labels=[1]), LABEL, SET, do(Op.LABEL, labels=[1])]
    function = function_of(SKIP, SET, *join, USE, END)
    verify(function, "a pass")
    del function.instructions[4]
    with pytest.raises(InvalidIR, match="read before"):
        verify(function, "a pass")


@pytest.mark.parametrize("offset, value, fault", [(0, N, "only a function has"), (4, ONE, "outside its size of 4")])
def test_a_broken_global_is_rejected(offset, value, fault):
    with pytest.raises(InvalidIR, match=fault):
        verify_global(Global("g", 4, [(offset, value)], HERE))


def test_every_operation_has_a_signature():
    assert set(SIGNATURES) == set(Op)


LOOP = "int g[9]; int main() { for (int i = 0; i < g[0]; i++) { g[i + 1] = g[i]; } return g[1]; }"


@pytest.mark.skipif(not verifier.IS_ENABLED, reason="CIX_VERIFY_IR is off")
@pytest.mark.parametrize("name", pipeline.PASSES)
def test_a_pass_that_breaks_a_function_is_named(name, monkeypatch):
    monkeypatch.setitem(pipeline.PASSES, name, lambda function, platform: function.instructions.clear())
    with pytest.raises(InvalidIR, match=f"after {name}, in `main`"):
        open_source(LOOP, "ironarc").builder.link()
