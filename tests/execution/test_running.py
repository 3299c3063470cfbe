import os

import pytest

from cix.driver.executable import link
from cix.driver.inputs import Inputs
from cix.execution.running import Run
from cix.execution.tracing import Tracer
from cix.source.languages import language_of
from cix.targets.machine import MemoryConsole
from cix.workspace.settings import Settings
from cix.workspace.workspace import Workspace
from tests.support.programs import PATH, TARGETS, open_source, run

everywhere = pytest.mark.parametrize(
    ("target", "optimize"), [(target, optimize) for target in TARGETS for optimize in (False, True)]
)
DIVIDES = """int zero;
static int divide(int n) { return n / zero; }
int apply(@funcptr<int, int> f) { return f(7); }
void main() {
    @out(1);
    @out(apply({ int n | return divide(n); }));
}
"""


@everywhere
def test_a_failure_names_its_cause_and_every_call_inlined_or_not(target, optimize):
    outcome = run(DIVIDES, target, optimize)
    assert (outcome.values, outcome.exit_code, outcome.failure.cause) == (["1"], 70, "division by zero")
    chain = outcome.failure.chain(os.path.basename)
    assert [line.partition(", with f = ")[0] for line in chain] == [
        "in `divide` at main.cix:2:35, with n = 7",
        "called from a function literal in `main` at main.cix:6:33, with n = 7",
        "called from `apply` at main.cix:3:42",
        "called from `main` at main.cix:6:10",
    ]


@everywhere
def test_endless_recursion_is_a_stack_overflow_with_a_short_chain(target, optimize):
    source = "int f(int n) { int pad[200]; pad[n % 200] = n;\nreturn f(n + 1) + pad[0]; }\nvoid main() { f(0); }"
    failure = run(source, target, optimize, memory=100_000 if target == "ironarc" else None).failure
    assert failure.cause.startswith("stack overflow")
    assert len(failure.calls) <= 3
    assert failure.calls[-2].count > 100


def test_a_long_chain_loses_its_middle():
    source = """void ping(int n) { @assert(n < 100); pong(n + 1); }
        void pong(int n) { ping(n + 1); }
        void main() { ping(0); }"""
    chain = run(source).failure.chain(os.path.basename)
    assert (len(chain), chain[12]) == (17, "... 86 more calls ...")
    assert chain[-1].startswith("called from `main`")


@pytest.mark.parametrize("target", ["ironarc", "spu-double"])
def test_the_end_of_the_input_is_reported_at_the_read(target):
    failure = run("void main() {\n @out(@in()); }", target).failure
    assert "input" in failure.cause
    assert failure.calls[0].location.line == 1


@pytest.mark.parametrize("target", TARGETS)
def test_the_step_limit_is_exact(target):
    source = "int main() { int n; for (int i = 0; i < 9; i++) { n += i; } return n; }"
    steps = run(source, target).steps
    assert run(source, target, max_steps=steps).exit_code == 36
    cut_short = run(source, target, max_steps=steps - 1)
    assert (cut_short.status, cut_short.steps, cut_short.exit_code) == ("step_limit", steps - 1, 70)


def test_a_run_proceeds_in_slices_and_can_be_given_up():
    running = Run(link(open_source("void main() {\n while (true) {} }")), MemoryConsole())
    assert running.advance(100)
    assert running.failure() is None
    running.stop("interrupted", "interrupted")
    assert not running.advance(100)
    assert (running.machine.steps, running.exit_code(), running.failure().calls[0].location.line) == (100, 130, 1)


def test_a_run_outlives_edits_and_its_workspace():
    workspace = Workspace()
    workspace.open(PATH, DIVIDES)
    executable = link(Inputs(workspace).open(PATH, Settings(optimize=False)))
    workspace.open(PATH, "\n\n" + DIVIDES.replace("zero", "nought"))
    workspace.unit(PATH)
    workspace.keep_only(set())
    running, trace = Run(executable, MemoryConsole()), []
    assert not Tracer(running, trace.append).advance(10_000)
    assert [call.location.line for call in running.failure().calls] == [1, 5, 2, 5]
    assert trace[-1].split(maxsplit=1) == ["main.cix:2:", "static int divide(int n) { return n / zero; }\n"]


@pytest.mark.parametrize("optimize", [False, True])
def test_a_failure_in_the_library_leads_with_the_users_line(optimize):
    source = "#include <std/io.cix>\nvoid main() {\n print((byte*)4000000000); }"
    failure = run(source, optimize=optimize).failure
    assert (failure.location.path, failure.location.line) == (PATH, 2)
    assert failure.chain(os.path.basename)[0].startswith("in `string_length` at <std/string.cix>:")


@everywhere
def test_outer_calls_show_their_arguments_and_no_stale_ones(target, optimize):
    source = """struct Point { int x; int y; }
        int zero;
        int down(Point at, int n, int total) {
            for (int i = 0; i < n; i++) { total += i; }
            if (n == 0) { return at.x / zero; }
            at.x++;
            @out(down(at, n - 1, total));
            return total;
        }
        void main() { Point at = {1, 2}; down(at, 3, 10); }"""
    inner, outer, _ = run(source, target, optimize).failure.chain(os.path.basename)
    assert inner.endswith((", with at = {4, 2}, n = 0, total = 14", "n = 0, total = ?"))
    assert outer.endswith(" (3 times), last with at = {4, 2}, n = 1, total = 14")


def steps_in_a_slice_with_no_time(name, text, target):
    workspace = Workspace(Settings(target=target))
    path = os.path.join(os.path.dirname(PATH), name)
    workspace.open_as(language_of(path), path, text)
    running = Run(link(Inputs(workspace).open(path, Settings())), MemoryConsole())
    assert running.advance(20)
    assert running.advance(1000, seconds=0)
    return running.machine.steps - 20


@pytest.mark.parametrize(
    ("code", "is_costly"),
    [
        ("movln 2000 3000 16", False),
        ("movln 2000 3000 1000", True),
        ('push QWORD "text" | hwcall "TerminalDevice::Write"', True),
        ("ctxcreate 100", True),
        ("ctxmov 2000 3000 100", True),
    ],
)
def test_a_costly_step_on_ironarc_ends_a_slice_whose_time_is_up(code, is_costly):
    text = f"globals: 0 | main: | mov QWORD 5000 ebp | mov QWORD 5000 esp | again: | {code} | jmp again"
    steps = steps_in_a_slice_with_no_time("loop.iasm", text.replace(" | ", "\n"), "ironarc")
    assert steps <= 3 if is_costly else steps == 1000


@pytest.mark.parametrize(("code", "is_costly"), [("push 1\nout", False), ("shw", True), ("dmp", True)])
def test_so_does_one_on_the_double_spu(code, is_costly):
    steps = steps_in_a_slice_with_no_time("loop.asm", f"again:\n{code}\njmp again\n", "spu-double")
    assert steps <= 2 if is_costly else steps == 1000
