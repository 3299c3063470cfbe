import json
from pathlib import Path

import pytest

from cix.driver.executable import link
from cix.execution.profiling import Profiler
from cix.execution.running import Run
from cix.targets.machine import MemoryConsole
from tests.support.programs import TARGETS, open_source, sampled
from tests.test_programs import PROGRAMS, RUNS, stated

RECURSIVE = """int odd(int n);
int twice(int n) { return n + n; }
int even(int n) { return n == 0 ? 1 : twice(odd(n - 1)) - 1; }
int odd(int n) { return n == 0 ? 0 : even(n - 1) * 3; }
int drain(int n) { while (n > 3) { n -= 3; } return n; }
int size = 6;
void main() {
    for (int i = size - 6; twice(i) < size; i++) { @out(even(size) % 7 + drain(size + 9 * i)); }
}
"""


def profile(cix_in, files, arguments):
    status, _ = cix_in(files, f"profile {arguments} --format json -o out.json")
    report = json.loads(Path("out.json").read_text())
    assert sum(each["self"] for each in report["functions"]) == report["steps"]
    return status, report, {each["name"]: each for each in report["functions"]}


@pytest.mark.parametrize("level", ["-O0", "-O1"])
@pytest.mark.parametrize("target", TARGETS)
def test_calls_and_totals_under_recursion_and_inlining(cix_in, target, level):
    _, report, functions = profile(cix_in, {"a.cix": RECURSIVE}, f"a.cix --target {target} {level}")
    cix_in({}, f"run a.cix --unchecked --target {target} {level} --report run.json")
    assert report["steps"] == json.loads(Path("run.json").read_text())["steps"] == functions["@start"]["total"]
    calls = {name: each["calls"] for name, each in functions.items() if not name.startswith("@")}
    assert calls == {"main": 1, "even": 12, "odd": 9, "twice": 13, "drain": 3}
    assert functions["odd"]["total"] < functions["even"]["total"] < functions["main"]["total"]
    assert sum(each["steps"] for each in report["lines"]) == functions["main"]["total"]


@pytest.mark.parametrize(("name", "target", "level"), sampled(RUNS, 37))
def test_the_counts_equal_those_of_single_stepping(name, target, level):
    text, limit = PROGRAMS[name], 4_000
    executable = link(open_source(text, target, level == 1))
    typed = "".join(line + "\n" for line in stated(text, "// input:"))
    counted, stepped = Run(executable, MemoryConsole(typed), limit), Run(executable, MemoryConsole(typed), limit)
    profiler = Profiler(counted)
    while counted.advance(97):
        pass
    debug, own, total = executable.debug, {}, {}
    while stepped.status == "running":
        stack, before = [], stepped.machine.steps
        for frame in stepped.machine.frames():
            stack += [site.function for site in debug.row(frame.pc).sites] or [debug.function_at(frame.pc).function]
        stepped.advance(1)
        for counts, functions in [(own, stack[:1]), (total, set(stack))]:
            counts.update({each: counts.get(each, 0) + stepped.machine.steps - before for each in functions})
    found = {function: (each.own, each.total) for function, each in profiler.finish().functions.items() if each.total}
    assert found == {function: (own.get(function, 0), steps) for function, steps in total.items() if steps}


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("source", ["int zero; void main() { @out(1 / zero); }", "void main() { while (1) {} }"])
def test_a_run_that_fails_has_its_profile(cix_in, target, source):
    status, _, functions = profile(cix_in, {"a.cix": source}, f"a.cix --target {target} --max-steps 500")
    assert (status, functions["main"]["calls"]) == (70, 1)


@pytest.mark.parametrize(("kind", "file"), [("asm", "a.iasm"), ("exe", "a.iexe")])
def test_assembly_and_executables(cix_in, kind, file):
    steps = profile(cix_in, {"a.cix": RECURSIVE}, "a.cix")[1]["steps"]
    cix_in({}, f"build a.cix --emit {kind} -o {file}")
    assert profile(cix_in, {}, file)[1]["steps"] == steps


def test_speedscope_has_the_same_totals(cix_in):
    _, report, functions = profile(cix_in, {"a.cix": RECURSIVE}, "a.cix")
    cix_in({}, "profile a.cix --format speedscope -o flame.json")
    flame = json.loads(Path("flame.json").read_text())
    [sampled] = flame["profiles"]
    assert sum(sampled["weights"]) == sampled["endValue"] == report["steps"]
    for number, frame in enumerate(flame["shared"]["frames"]):
        weights = [
            weight for stack, weight in zip(sampled["samples"], sampled["weights"], strict=True) if number in stack
        ]
        assert sum(weights) == functions[frame["name"]]["total"]


def test_no_step_at_all_and_no_overwriting(cix_in):
    assert "0 steps" in cix_in({"a.cix": RECURSIVE}, "profile a.cix --max-steps 0")[1]
    assert cix_in({}, "profile a.cix -o a.cix")[0] == 2
