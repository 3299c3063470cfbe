import re

import pytest

from cix.driver.inputs import Inputs
from cix.ide.display.generated import instruction_count
from cix.ide.display.hover import hover
from tests.support.programs import emit_text
from tests.support.projects import Project


def place(source, **settings):
    project = Project(source, **settings)
    facts = hover(*project.at_cursor(), Inputs(project.workspace)).facts
    return (facts[1] if len(facts) > 1 else None), project.text()


@pytest.mark.parametrize(
    ("source", "pattern"),
    [
        ("int f(int n) { int $0v = 0; while (n--) v += n; return v; }", r"Lives in the register `(e.x)`"),
        ("int f(int n) { int v[4]; v[n] = 1; return $0v[1]; }", r"Lives in the frame, at `(\*ebp.*)`"),
        ("@funcptr<int, int> p; void f() { p = { int v | return $0v * v; }; }", r"Lives in .* `(.*)`"),
    ],
)
def test_a_local_lives_where_the_assembly_says(source, pattern):
    fact, text = place(source)
    assert f"# v: {re.fullmatch(pattern, fact).group(1)}\n" in emit_text(text, "asm")


def test_a_global_lives_where_the_assembly_says():
    fact, text = place("int a; int $0v; void main() { a = @in(); v = @in(); @out(a + v); }")
    address = int(re.fullmatch("Lives at the address `(.*)`", fact).group(1), 16)
    assert int(re.search(r"# v: 4 bytes at \D*(0x\w+)", emit_text(text, "asm")).group(1), 16) == address


def test_other_places():
    assert place("int f() { int $0v = 2; return v; }")[0] == "Needs no place of its own in the generated code"
    assert place("int f(int $0v) { return v; }", target="spu", optimize=False)[0].startswith(
        "Lives in the frame, at `[RBX"
    )
    assert place("int f() { static int $0v; return v++; }", target="spu")[0].startswith("Lives in the cell")
    assert place("int f(int $0v) { return v + ; }")[0] is None


def test_hover_builds_one_function_at_most_in_a_large_file():
    functions = "".join(f"int f{n}(int a) {{ return a + total; }}\n" for n in range(900))
    project = Project(f"int total; int first(int a) {{ return a + total; }}\n{functions}")
    inputs, snapshot = Inputs(project.workspace), project.snapshot()
    snapshot.unit.diagnostics()
    assert hover(snapshot, snapshot.cursor(0, 5), inputs).facts[-1] == "Lives at a fixed address"
    assert hover(snapshot, snapshot.cursor(0, 25), inputs).facts[-1].startswith("Lives in")
    assert inputs.builder_for(snapshot.unit).generated_count == 1


def test_the_count_is_that_of_the_assembly():
    project = Project("int f(int a) { if (a > 2) a *= 3; return a; }")
    lines = [line.partition("#")[0].strip() for line in emit_text(project.text(), "asm", function="f").splitlines()]
    inputs = Inputs(project.workspace)
    assert instruction_count(inputs, project.unit, "f") == len([line for line in lines if line and line[-1] != ":"])
    project.replace("3", "")
    assert instruction_count(inputs, project.unit, "f") is None
