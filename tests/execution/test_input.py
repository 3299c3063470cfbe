"""`@in` and `@read` have the same rules on every target that has input."""

import pytest

from cix import api
from tests.support.programs import emit_text, run
from tests.support.stack_machines import run_assembly
from tests.support.trees import run_file

on_both = pytest.mark.parametrize("target", ["ironarc", "spu-double"])
NO_INT = "the input is not a whole number that fits an int"
NO_NUMBER = "the input is not a number"


def echo(call, count=1):
    return f"void main() {{ for (int i = 0; i < {count}; i++) {{\n @out({call}); }} }}"


@on_both
@pytest.mark.parametrize("optimize", [False, True])
def test_a_line_holds_one_number(target, optimize):
    whole = {"-0": "0", " +12\t\r": "12", "-2147483648": "-2147483648", "2147483647": "2147483647", "0" * 5000: "0"}
    assert run(echo("@in()", 5), target, optimize, stdin="\n".join(whole)).values == list(whole.values())
    real = {"7": "7", " -1.5E3\r": "-1500", ".5": "0.5", "+2.": "2", "25e-1": "2.5", "1e999": "inf"}
    assert run(echo("@read()", 6), target, optimize, stdin="\n".join(real)).values == list(real.values())


@on_both
@pytest.mark.parametrize(
    ("call", "cause", "lines"),
    [
        ("@in()", NO_INT, ["1.5", "1.0", "1e3", "12abc", "3000000000", "-2147483649", "1 2", "-", "0x10", "1_0", "٣"]),
        ("@read()", NO_NUMBER, ["1,5", "1.5.2", "1e", ".", "abc", "1 2", "inf", "nan", "0x10", "1_0"]),
        ("(int)@read()", NO_NUMBER, ["1,5"]),
    ],
)
def test_anything_else_stops_the_program_and_is_named(target, call, cause, lines):
    for line in lines:
        outcome = run(echo(call, 2), target, stdin=f"4\n{line}\n5\n")
        assert (outcome.values, outcome.exit_code, outcome.failure.cause) == (["4"], 70, f"{cause}: `{line}`")
        assert outcome.failure.calls[0].location.line == 1


@on_both
@pytest.mark.parametrize(
    ("line", "shown"),
    [
        (" \r", "an empty line"),
        ("1\xa0000", r"`1\xa0000`"),
        ("\ufeff1", r"`\ufeff1`"),
        ("\x1b[2J", r"`\x1b[2J`"),
        ("9" * 5000, f"`{'9' * 57}...`"),
    ],
    ids=["empty", "no-break space", "a later mark", "escape", "long"],
)
def test_the_line_is_shown_so_that_it_can_be_read(target, line, shown):
    assert run(echo("@in()", 2), target, stdin=f"4\n{line}\n5\n").failure.cause == f"{NO_INT}: {shown}"


@on_both
def test_a_leading_byte_order_mark_is_ignored(target):
    assert run(echo("@in()", 2), target, stdin="\ufeff4\r\n5\r\n").values == ["4", "5"]
    assert run(echo("@read()"), target, stdin="\ufeff2.5").values == ["2.5"]
    assert run(echo("@in()"), target, stdin="\ufeff").failure.cause == run(echo("@in()"), target).failure.cause


@on_both
def test_the_python_interface_gives_the_cause(target):
    assert api.run("a.cix", text=echo("@in()"), stdin="12abc", target=target).error.startswith(f"{NO_INT}: `12abc`\n")


def test_other_files_keep_the_machines_rules(tmp_path):
    typed, printed = "\ufeff1,5\n\nx\n0x10 3", "1.000000\n16.000000\n3.000000\n"
    for kind, name in [("tree", "a.tre"), ("block-ir", "a.ir")]:
        assert run_file(tmp_path / name, emit_text(echo("@read()", 3), kind, "spu-double"), typed).output == printed
    assembly = emit_text(echo("@read()", 3), "asm", "spu-double")
    assert api.run("a.asm", text=assembly, stdin=typed, target="spu-double").stdout == printed


def test_built_code_stops_at_a_number_that_is_no_int(tmp_path):
    assembly, tree = [emit_text(echo("@in()", 4), kind, "spu-double") for kind in ("asm", "tree")]
    for last in ["1.5", "2.0000001", "1e-320", "2147483648", "-2147483649", "1e300", "inf"]:
        typed = f"-0 2147483647 -2147483648 {last}"
        for outcome in run_assembly("spu-double", assembly, typed), run_file(tmp_path / "a.tre", tree, typed):
            assert outcome.output == "0.000000\n2147483647.000000\n-2147483648.000000\n"
            assert outcome.status == "runtime_error"
