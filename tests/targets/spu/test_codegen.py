"""What is particular to the stack processors' code. `tests/test_programs.py` covers the language on them."""

import itertools
import re
from pathlib import Path

import pytest

from cix.driver.errors import BuildError
from tests.support.machines import load
from tests.support.programs import emit_text, open_source, run
from tests.support.stack_machines import TARGETS, RecordingConsole, run_assembly

on_both = pytest.mark.parametrize("target", TARGETS)
at_both_levels = pytest.mark.parametrize("optimize", [False, True], ids=["O0", "O1"])
MANDELBROT = Path(__file__).parents[3] / "examples" / "mandelbrot" / "main.cix"


def instructions(assembly):
    return [code for line in assembly.split("\n") if (code := line.partition(";")[0].strip())]


def picture(text):
    """The colours of the rows that `@pixel` reaches, by column and row, but for black."""
    outcome = run_assembly("spu-double", emit_text(text, "asm", "spu-double"))
    ((_, _, rgb),) = outcome.frames
    colours = [int.from_bytes(rgb[3 * cell : 3 * cell + 3]) for cell in range(200 * 180)]
    return {(cell % 200, cell // 200): colour for cell, colour in enumerate(colours) if colour}


def test_temporaries_stay_on_the_stack():
    text = "double f(double a, double b, double c) { return a - (b * c + f(c, 1, a / b)); }"
    code = instructions(emit_text(text, "asm", "spu-double", optimize=False, function="f"))
    a, b, c = "push [rbx + 1]", "push [rbx + 2]", "push [rbx + 3]"
    assert code[code.index(a) : code.index("push [rbx]")] == [
        a,
        b,
        c,
        "mul",
        c,
        "push 1",
        a,
        b,
        "div",
        "call f$",
        "add",
        "sub",
    ]


@on_both
def test_temporaries_that_need_cells_share_them(target):
    # Each statement has a temporary that is used twice. At a cell each, the calls would not fit.
    text = f"int a[2]; void f(int n) {{ if (n) f(n - 1); else {{ {'a[n] += n;' * 200} }} }} void main() {{ f(1000); }}"
    assert run(text, target, optimize=False).status == "halted"


@on_both
def test_comments_show_source_lines_and_variables(target):
    text = "int total;\nvoid add(int amount) {\n    total += amount;\n}"
    assembly = emit_text(text, "asm", target, optimize=False)
    assert "; main.cix:3: total += amount;\n" in assembly
    assert re.search(r"; amount\n(.*\n)*.*; total\n", assembly)
    builder = open_source(text, target, optimize=False).builder
    assert [builder.spell(home).lower() for home in builder.homes("add").values()] == ["[rbx + 1]"]


@on_both
def test_labels_suit_upstreams_assemblers(target):
    text = "int add(int x) { return x; } int add_(int x) { return x; } int rax(int x) { return x; }"
    text += f"int main() {{ int x = 1; {'if (x < 3 == 1) {} else x = add(add_(rax(x)));' * 12} return x << x; }}"
    assembly = emit_text(text, "asm", target, optimize=False)
    labels = sorted(line.strip(": ") for line in instructions(assembly) if ":" in line)
    assert len(labels) > 24
    assert not any(longer.startswith(label) for label, longer in itertools.pairwise(labels))
    assert run_assembly(target, assembly).machine.result() == 2


@at_both_levels
def test_the_integer_spu_gets_no_complaint_and_needs_no_zeroed_memory(optimize):
    text = "int g[3]; int id(int x) { return x; } void main() { int a[9]; @out(id(57005) % id(57006) + g[2] + a[8]); }"
    console = RecordingConsole()
    machine = load(emit_text(text, "asm", "spu", optimize), console, target="spu")
    machine.memory[:] = [57005] * len(machine.memory)
    machine.run(10_000)
    assert (machine.status, console.output(), console.notices, machine.stack()) == ("halted", "57005\n", [], [])


@on_both
def test_endless_recursion_stops_before_it_harms_the_globals(target):
    text = "int g[3]; void f(int n) { @assert(g[2] == 0); f(n); } void main() { f(7); }"
    failure = run(text, target, optimize=False).failure
    assert failure.cause == "stack overflow: the frames have filled the memory"
    assert "main" in failure.calls[-1].function.title
    assert failure.calls[-2].count > 19_000


@on_both
def test_a_call_through_a_null_pointer_stops(target):
    outcome = run(
        "@funcptr<void> f; void g() { @out(1); } void main() { @funcptr<void> h = g; h(); f(); }", target, False
    )
    assert (outcome.values, outcome.failure.cause) == (["1"], "call through a pointer that leads to no function")


@pytest.mark.parametrize(
    ("target", "text", "message"),
    [
        ("spu", "int g[60000]; void main() {}", "the globals, up to `g`, do not fit in the memory's 56,999 cells"),
        ("spu-double", "int g[4001]; void main() { @show(); }", "do not fit in the 4,000 cells below the screen"),
        ("spu-double", "void main() { int a[50000]; }", "the frame of `main` needs 50,001 cells"),
    ],
)
def test_what_cannot_fit_is_refused(target, text, message):
    with pytest.raises(BuildError, match=message):
        emit_text(text, "asm", target, optimize=False)


@at_both_levels
def test_a_negative_zero_survives_every_kind_of_move(optimize):
    text = """
        struct Small { double x; } struct Large { int a[8]; double x; }
        double zeros[2] = {0, -0.0}; Small smalls[2]; Large larges[2];
        double id(double x) { return x; }
        void main() {
            int i = (int)@read();
            zeros[i - 1] = id(zeros[i]); smalls[i].x = larges[i].x = zeros[0];
            smalls[i - 1] = smalls[i]; larges[i - 1] = larges[i];
            @out(1 / smalls[0].x); @out(1 / larges[0].x); @out((i - 1) * -i); @out(-(i - 1) % 2);
        }"""
    assert run(text, "spu-double", optimize, stdin="1").output.split() == ["-inf", "-inf", "0.000000", "0.000000"]


def test_pixels_off_the_screen_are_ignored():
    places = [(0, 0), (199, 179), (-1, 5), (200, 5), (5, -1), (5, 180)]
    calls = "".join(f"@pixel({x}, {y}, colour);" for x, y in places)
    text = f"int colour = 0xABCDEF; void main() {{ @fps(30); {calls} @assert(colour == 0xABCDEF); @show(); }}"
    assert picture(text) == {(0, 0): 0xABCDEF, (199, 179): 0xABCDEF}


def test_the_mandelbrot_example():
    colours = picture("#define STEP 10\n" + MANDELBROT.read_text(encoding="utf-8"))
    assert all(colours[x, 179 - y] == colour for (x, y), colour in colours.items())
    # The heart and the disc are black, and the blue around them brightens toward the edge.
    assert (140, 90) not in colours and (80, 90) not in colours
    assert 0 < colours[30, 120] & 0xFF < colours[70, 120] & 0xFF
    assert len(set(colours.values())) > 50
