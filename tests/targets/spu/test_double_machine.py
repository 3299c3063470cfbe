import time

import pytest

from cix.source.errors import InputError
from cix.targets.machine import MemoryConsole
from cix.targets.spu_double.assembler import assemble
from cix.targets.spu_double.emulator import EMPTY_STACK, NOT_A_NUMBER
from tests.support.machines import frame_lines, load
from tests.support.reference import vectors
from tests.support.stack_machines import run_assembly


def run(source):
    return run_assembly("spu-double", source.replace(", ", "\n"))


@pytest.mark.parametrize("vector", vectors("spu", machine="double"))
def test_recorded_runs(vector):
    try:
        outcome = run_assembly("spu-double", vector["asm"], vector["stdin"])
    except InputError as error:
        assert {"status": "asm_error", "line": error.line + 1} == vector["result"]
        return
    result = {"status": outcome.status, "stdout": outcome.output}
    if outcome.status == "runtime_error":
        result["error"] = {NOT_A_NUMBER: "nan", EMPTY_STACK: "stack_empty"}[outcome.cause]
    if outcome.notices:
        result["prompts"] = len(outcome.notices)
    assert result == vector["result"]


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("push [40000]", "address 40000 is outside the memory, which has cells 0 to 39999"),
        ("push 1e999, pop rax, push 1, pop [rax]", "address 1e999 is outside the memory"),
        ("push 5, ret", "a jump to address 5, where no instruction starts"),
        ("push 1", "the program has run past its last instruction"),
        ("", "the program has run past its last instruction"),
        ("push 1e999, sin", NOT_A_NUMBER),
        ("again:, " + "push 1, " * 50 + "call again", "stack overflow"),
    ],
    ids=lambda text: text[:20],
)
def test_an_error_names_its_cause(source, cause):
    outcome = run(source)
    assert outcome.status == "runtime_error"
    assert outcome.cause.startswith(cause)


@pytest.mark.parametrize(
    ("base", "exponent", "power"), [("0", "-1", "inf"), ("10", "400", "inf"), ("-10", "401", "-inf")]
)
def test_powers_overflow_as_in_c(base, exponent, power):
    assert run(f"push {base}, push {exponent}, pow, out, hlt").output == power + "\n"


def test_a_frame_shows_the_whole_memory():
    ((width, height, rgb),) = run("push 0x102030, pop [201], push 255, pop [39999], fps 30, shw, hlt").frames
    assert (width, height, len(rgb)) == (200, 200, 120_000)
    assert (rgb[:3], rgb[603:606], rgb[-3:]) == (b"\0\0\0", b"\x10\x20\x30", b"\0\0\xff")


def test_a_dump_is_no_part_of_the_output():
    outcome = run("push 1.5, push 2, pop rbx, dmp, hlt")
    assert outcome.output == ""
    assert "rbx=2 " in outcome.notices[0]
    assert outcome.notices[0].endswith("stack: 1.5\n")


def test_jf_jumps_on_fridays():
    assert (run("jf end, push 1, out, end:, hlt").output == "") == (time.localtime().tm_wday == 4)


def test_the_frames_hold_only_calls_that_are_open():
    machine = load("call a\ncall b\na:\npop rhx\njmp rhx\nb:\ncall a\npush -nan", MemoryConsole(), target="spu-double")
    machine.run(100)
    assert frame_lines(machine) == [7, 1]


@pytest.mark.parametrize(
    ("source", "message", "place"),
    [
        ("hlt\n  mod", "`mod` is not an instruction", (1, 2, 3)),
        ("push [rax + 1.5]", "expected a whole decimal number, found `1.5`", (0, 12, 3)),
        ("push [rax ; open", "expected `]`, found the end of the line", (0, 9, 1)),
        ("jmp away", "`away` is neither a label", (0, 4, 4)),
    ],
)
def test_an_error_has_its_place(source, message, place):
    with pytest.raises(InputError) as caught:
        assemble(source)
    assert message in caught.value.message
    assert (caught.value.line, caught.value.column, caught.value.length) == place
