import gc

import pytest

from cix.driver.executable import link
from cix.driver.inputs import Inputs
from cix.execution.running import Run
from cix.execution.values import Values
from cix.targets.debug.info import Author
from cix.targets.machine import MemoryConsole
from cix.targets.storage import AtAddress, Indirect
from cix.workspace.settings import Settings
from cix.workspace.workspace import Workspace
from tests.support.debugging import statements_run, wrong_values
from tests.support.programs import PATH, TARGETS, emit_text, open_source
from tests.support.random_programs import generate
from tests.support.trees import open_file

everywhere = pytest.mark.parametrize(
    ("target", "optimize"), [(target, optimize) for target in TARGETS for optimize in (False, True)]
)


def stops_on(executable, line):
    """At each stop on the line, counted from 1: the innermost function there, and its variables' values."""
    running, debug, seen = Run(executable, MemoryConsole(), 100_000), executable.debug, []
    machine = running.machine
    machine.set_breakpoints(debug.addresses(executable.path, line - 1))
    while running.advance(100_000):
        sites = debug.row(machine.pc).sites
        site = next(at for at, each in enumerate(sites) if each.statement and each.statement.line == line - 1)
        values, frame = Values(machine, debug), machine.frames(1)[0]
        variables = debug.variables(machine.pc, site)
        seen.append(" ".join(f"{'~' * each.is_shadowed}{each.name}={values.show(each, frame)}" for each in variables))
    return seen


def stops(source, line, target="ironarc", optimize=False):
    return stops_on(link(open_source(source, target, optimize)), line)


@pytest.mark.parametrize("target", TARGETS)
def test_scopes_and_shadowing(target):
    source = """struct Pair { int a; int b; }
        void f(Pair pair, int n) { static int calls = 7;
            { int hidden = 1; }
            int a = 2, b = a + 1;
            for (int n = 5; n < 6; n++) {
                int later = a + b + calls;
            }
        }
        void main() { Pair pair = {3, 4}; f(pair, 9); }"""
    assert stops(source, 4, target) == ["pair={3, 4} n=9 calls=7", "pair={3, 4} n=9 calls=7 a=2"]
    assert stops(source, 6, target) == ["pair={3, 4} ~n=9 calls=7 a=2 b=3 n=5"]
    debug = link(open_source(source, target, optimize=False)).debug
    pair, _, calls = debug.variables(debug.addresses(PATH, 3)[0])
    assert (type(pair.storage), pair.is_parameter, type(calls.storage)) == (Indirect, True, AtAddress)
    assert list(debug.layouts["Pair"].members) == ["a", "b"]


@everywhere
def test_each_round_of_a_loop_on_one_line_is_a_stop(target, optimize):
    source = "int n = 3;\nvoid main() {\n while (n--) {}\n}"
    assert len(stops(source, 3, target, optimize)) == 4


@everywhere
def test_so_is_each_round_of_an_empty_endless_loop(target, optimize):
    running = Run(link(open_source("void main() {\n while (true) {} }", target, optimize)), MemoryConsole())
    running.machine.set_breakpoints(running.executable.debug.addresses(PATH, 1))
    assert all(running.resume(100).at_breakpoint for _ in range(5))


@pytest.mark.parametrize("target", TARGETS)
def test_optimised_variables_are_there_where_they_can_be_known(target):
    source = """int g = 5;
        static int scaled(int value, int by) {
            int product = value * by;
            g += product;
            return product + g;
        }
        void main() {
            int limit = 2, sum = g;
            for (int i = 0; i < limit; i++) {
                sum += scaled(i, 10) + sum;
            }
            int copy = sum;
            @out(copy);
        }"""
    assert stops(source, 4, target, True) == ["value=0 by=10 product=0", "value=1 by=10 product=10"]
    assert stops(source, 10, target, True) == ["limit=2 sum=5 i=0", "limit=2 sum=15 i=1"]
    assert stops(source, 13, target, True) == ["limit=2 sum=55 copy=None"]


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize(
    "body",
    [
        "int x = g + 1; @out(x); x = g * 3; @out(7); @out(g + 1);",  # A dropped store, and the old value used again.
        "int x; int t = (x = g) * g; h = 1; x = t; @out(x + x);",  # Assigned early.
        "int k = 0; int n = g; for (int i = 0; i < 3; i++) { @out(i); k = n * n; @out(k); }",  # Hoisted.
        "int x = g; @out(x + x); x = g > 9 ? h : 0; if (x) { @out(x); } else { @out(2); }",  # Dropped on one path.
        # Dropped in one copy of a rotated test.
        "int x = g, i = 0; @out(x + x); while ((x = i * 2) < 5) { @out(8); i++; } @out(x);",
        "int i; for (i = 0; i < 4; i++) { h = 2; a[i] = 1; } @out(i);",  # A counter that a pointer replaces.
        "h = -3; @out(h); int r = h % 2; if (r == 0) { @out(1); } @out(2);",  # A mask in place of a remainder.
    ],
)
def test_what_the_optimiser_disturbs_shows_no_wrong_value(target, body):
    source = "int g = 5; int h; int a[4];\nvoid main() {\n" + body.replace("; ", ";\n") + "\n}"
    assert wrong_values(source, target)[0] == []


@pytest.mark.parametrize("target", TARGETS)
def test_random_programs_show_no_value_that_differs_without_optimisation(target):
    results = [wrong_values(generate(seed, target == "ironarc").cix, target) for seed in range(3)]
    assert [mistake for mistakes, _ in results for mistake in mistakes] == []
    assert sum(compared for _, compared in results) > 100


@everywhere
def test_functions_cover_the_code_and_know_their_authors(target, optimize):
    source = "#include <std/math.cix>\nint g = 5;\nvoid main() { @out(gcd(g, 10) & g); }"
    executable = link(open_source(source, target, optimize))
    debug, image = executable.debug, executable.image
    assert [pc for extent in debug.functions for pc in debug.instructions(extent)] == image.pcs
    assert {debug.row(pc).author for pc in image.pcs} == set(Author)
    main = next(extent for extent in debug.functions if extent.function.name == "main")
    assert (main.start, debug.function_at(main.end - 1)) == (
        next(pc for name, pc in image.labels.items() if name.rstrip("$") == "main"),
        main,
    )
    assert [variable.name for variable in debug.globals[Author.USER]] == ["g"]


def test_assembly_is_described_by_its_own_lines_and_labels(tmp_path):
    text = "start:\n  push 1\n  call show\n  hlt\n\nshow:\n  push 2\n  out\n  ret\n"
    debug = link(open_file(tmp_path / "a.code", text.encode())).debug
    [pc] = debug.addresses(str(tmp_path / "a.code"), 7)
    row = debug.row(pc)
    assert (debug.line_text(row.location), row.sites[0].function.name, row.starts_statement) == ("  out", "show", True)
    assert [extent.function.name for extent in debug.functions] == ["start", "show"]


@pytest.mark.parametrize(
    ("kind", "name", "target"), [("sexpr", "a.sexpr", "ironarc"), ("tree", "a.tree", "spu-double")]
)
def test_other_compilers_files_have_statements_and_variables(tmp_path, kind, name, target):
    type = "int" if kind == "sexpr" else "double"
    source = f"{type} total; void add({type} n) {{ {type} twice = n * 2; total += twice; }} void main() {{ add(21); }}"
    executable = link(open_file(tmp_path / name, emit_text(source, kind, target).encode(), optimize=False))
    seen = [values for _, values in statements_run(executable)]
    assert any(sorted(float(value) for value in values.values()) == [21, 42] for values in seen)
    assert "total" in [variable.name.lstrip("_") for variable in executable.debug.globals[Author.USER]]


def test_an_executable_keeps_nothing_of_the_workspace_alive():
    workspace = Workspace()
    workspace.open(PATH, "struct P { int x; } int f(P p) { return p.x; } void main() { P p = {1}; @out(f(p)); }")
    input = Inputs(workspace).open(PATH, Settings())
    executable = link(input)
    kinds = tuple(type(each) for each in (workspace, input.unit, input.builder, input.builder.program))
    kinds += (type(input.unit.document(PATH)), type(input.unit.items()[0]))
    reached, pending = set(), [executable]
    while pending:
        held = pending.pop()
        assert not isinstance(held, kinds)
        reached.add(id(held))
        pending += [each for each in gc.get_referents(held) if id(each) not in reached and not callable(each)]
    assert len(reached) > 100
