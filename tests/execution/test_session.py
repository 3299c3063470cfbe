"""Stopping and moving, in both directions. Lines count from 1."""

from functools import cache

import pytest

from cix.driver.executable import link
from cix.driver.inputs import Inputs
from cix.execution.debugger.breakpoints import DataBreakpoint, FunctionBreakpoint, InstructionBreakpoint
from cix.execution.debugger.moves import DebugError, Move
from cix.workspace.settings import Settings
from cix.workspace.workspace import Workspace
from tests.support.programs import TARGETS, open_source
from tests.support.sessions import Debugger
from tests.support.wandering import wander

CALLS = """\
int total = 0;

int square(int n) {
    int result = n * n;
    return result;
}

void add(int amount) {
    total += amount;
}

int main() {
    int count = 3;

    for (int i = 1; i <= count; i++) {
        add(square(i));
    }
    @out(total);
    return total;
}
"""
RECURSION = """\
int factorial(int n) {
    if (n < 2)
        return 1;
    int rest = factorial(n - 1);
    return n * rest;
}
int main() {
    int zero = factorial(4) - 24;
    return 1 / zero;
}
"""
LIBRARY = """\
#include <std/memory.cix>
struct Pair { int a; int b; }
Pair make(int a) { Pair made = {a, a + 1}; return made; }
int main() {
    Pair one = make(5);
    Pair other = {0, 0};
    memory_copy(&other, &one, sizeof(Pair));
    @out(other.b);
    return 0;
}
"""
INPUT = """\
int main() {
    int a = @in();
    @out(a);
    int b = @in();
    @out(a + b);
    return 0;
}
"""
INLINED = """\
int seen = 0;
static int note(int n) {
    seen += n;
    return seen * 2;
}
int main() {
    int a = seen + 4;
    int b = note(a);
    @out(b);
    return b;
}
"""
ASSEMBLY = {
    "ironarc": "globals: 0\nmain:\nmov QWORD 900 esp\ncall bump\ncall bump\nend\nbump:\nincl QWORD ebx ebx\nret\n",
    "spu": "\nPUSH 900\nPOPR RCX\nCALL bump\nCALL bump\nHLT\n: bump\nPUSH 1\nRET\n",
    "spu-double": "\npush 900\npop rcx\ncall bump\ncall bump\nhlt\nbump:\ndmp\nret\n",
}
with_input = pytest.mark.parametrize("target", ["ironarc", "spu-double"])


@cache
def built(source, target, optimize, checked):
    return link(open_source(source, target, optimize, checked))


@pytest.fixture(params=TARGETS)
def target(request):
    return request.param


@pytest.fixture
def start(target):
    """Runs to a line, and leaves no breakpoint. Without one, nothing has run yet."""

    def started(source, line=None, optimize=False, checked=None, stdin=""):
        debugger = Debugger(built(source, target, optimize, checked), stdin)
        if line is not None:
            debugger.break_at(line)
            assert debugger.go("continue") == ("breakpoint", line)
            debugger.break_at()
        return debugger

    return started


def numbers(debugger):
    return [int(float(each)) for each in debugger.output().split() if each[0].isdigit()]


def values_at_stops(debugger, move, expression):
    found = []
    while debugger.go(move)[0].endswith("breakpoint"):
        found.append(int(debugger.value(expression)))
    return found


def watch(debugger, expression, **options):
    watched = debugger.session.watch(expression, debugger.session.frames(1)[0])
    debugger.session.set_data_breakpoints([DataBreakpoint(watched, **options)])


@pytest.mark.parametrize("seed", range(3))
def test_random_moves_reach_the_state_of_a_fresh_run(target, seed):
    wander(target, seed, 20)


# Stopping.


def test_a_breakpoint_moves_to_the_next_statement_or_says_why_it_cannot(start):
    placed = start(CALLS).break_at(14, 3, 1, 40)
    assert [each.location and each.location.line + 1 for each in placed] == [15, 4, None, None]
    assert [bool(each.problem) for each in placed] == [False, False, True, True]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, [1, 2, 3]),
        ({"condition": "n != 2"}, [1, 3]),
        ({"condition": "square(n) == 4"}, [2]),
        ({"hit_condition": "2"}, [2]),
        ({"hit_condition": ">= 2"}, [2, 3]),
        ({"hit_condition": "< 3"}, [1, 2]),
        ({"hit_condition": "% 3"}, [3]),
        ({"condition": "n > 1", "hit_condition": "2"}, [3]),
    ],
)
def test_a_breakpoint_has_the_same_hits_both_ways(start, options, expected):
    debugger = start(CALLS)
    debugger.break_at(4, **options)
    assert values_at_stops(debugger, "continue", "n") == expected
    assert values_at_stops(debugger, "reverse", "n") == expected[::-1]


def test_hits_count_from_the_start_of_the_run_even_if_the_breakpoint_comes_later(start):
    debugger = start(CALLS, 18)
    debugger.break_at(4, hit_condition="1")
    assert values_at_stops(debugger, "reverse", "n") == [1]


def test_wrong_conditions_are_explained(start):
    debugger = start(CALLS)
    assert "`missing`" in debugger.break_at(4, condition="missing > 1")[0].problem
    assert "would change" in debugger.break_at(4, condition="(n = 1) > 0")[0].problem
    assert "a hit count is a number" in debugger.break_at(4, hit_condition="often")[0].problem
    debugger.break_at(4, condition="6 / (n - 1) == 3")
    assert "has failed" in debugger.move("continue").description


def test_a_log_point_prints_going_forwards_and_never_stops(start):
    debugger = start(CALLS)
    debugger.break_at(5, log_message="{{{n}}} gives {result}")
    assert debugger.move("continue").exit_code == 14
    assert debugger.output().startswith("{1} gives 1\n{2} gives 4\n{3} gives 9\n")
    assert (debugger.go("reverse"), debugger.output()) == (("start", 13), "")


@pytest.mark.parametrize("optimize", [False, True])
def test_function_and_instruction_breakpoints(start, optimize):
    debugger = start(INLINED, optimize=optimize)
    debugger.session.set_function_breakpoints([FunctionBreakpoint("note")])
    assert (debugger.go("continue"), debugger.stack) == (("function breakpoint", 3), ["note", "main"])
    debugger.session.set_function_breakpoints([])
    debugger.move("in", by_instruction=True)
    step, pc = debugger.session.timeline.step, debugger.session.timeline.machine.pc
    placed = [InstructionBreakpoint(pc), InstructionBreakpoint(1 << 30)]
    debugger.move("continue")
    debugger.session.set_instruction_breakpoints(placed)
    assert (debugger.go("reverse")[0], debugger.session.timeline.step) == ("instruction breakpoint", step)
    assert placed[1].problem


def test_a_data_breakpoint_stops_after_a_write_or_backwards_before_it(start):
    debugger = start(CALLS, 13)
    watch(debugger, "total")
    assert values_at_stops(debugger, "continue", "total") == [1, 5, 14]
    assert values_at_stops(debugger, "reverse", "total") == [5, 1, 0]
    watch(debugger, "total", condition="total > 1")
    assert values_at_stops(debugger, "continue", "total") == [5, 14]


def test_a_data_breakpoint_on_a_local_ignores_what_later_takes_its_place(start):
    debugger = start(LIBRARY, 3)
    debugger.move("in", by_instruction=True)
    watch(debugger, "a")
    assert debugger.go("continue")[0] == "exited"


@pytest.mark.parametrize("checked", [None, False, True])
def test_a_run_time_error_leaves_the_program_to_look_at(start, checked):
    debugger = start(RECURSION, checked=checked)
    assert (debugger.go("continue"), debugger.value("zero")) == (("exception", 9), "0")
    assert "zero" in debugger.session.stopped.failure.cause
    assert debugger.move("continue").exit_code == 70
    assert debugger.go("back") == ("step", 9)
    debugger.execute("zero = 1")
    assert debugger.move("continue").exit_code == 1


@with_input
def test_a_pause_ends_a_run_and_a_wait_for_input(start):
    for debugger in (start("void main() {\n    while (true) { }\n}"), start("\nvoid main() { @in(); }", stdin=None)):
        debugger.session.start(Move.CONTINUE)
        assert debugger.session.advance() is None and debugger.session.advance() is None
        with pytest.raises(DebugError, match="running"):
            debugger.session.start(Move.OVER)
        debugger.session.pause()
        assert (debugger.finish().reason.value, debugger.line) == ("pause", 2)


# Moving.


def test_steps_over_and_back_visit_the_same_lines(start):
    debugger = start(CALLS)
    assert debugger.go("entry") == ("entry", 13)
    assert debugger.lines("over", 9) == [15, 16, 15, 16, 15, 16, 15, 18, 19]
    assert debugger.go("over")[0] == "exited"
    assert debugger.lines("back", 10) == [19, 18, 15, 16, 15, 16, 15, 16, 15, 13]
    assert debugger.go("back") == ("start", 13)


def test_steps_go_in_and_out(start):
    debugger = start(CALLS, 16)
    assert debugger.lines("in", 6) == [4, 5, 16, 9, 10, 15]
    assert debugger.lines("back in", 5) == [10, 9, 5, 4, 16]
    debugger.move("in")
    assert (debugger.go("out"), debugger.session.returned.text) == (("step", 16), "1")


def test_a_step_keeps_to_its_own_call_of_a_recursive_function(start):
    debugger = start(RECURSION, 4)
    assert (debugger.go("over"), debugger.value("n"), debugger.value("rest")) == (("step", 5), "4", "6")
    assert (debugger.go("back"), debugger.value("n")) == (("step", 4), "4")
    assert debugger.lines("back", 2) == [2, 8]


def test_a_breakpoint_in_a_call_ends_a_step_either_way(start):
    debugger = start(CALLS, 16)
    debugger.break_at(9)
    assert debugger.lines("over", 3) == [9, 10, 15]
    assert debugger.go("back") == ("breakpoint", 9)


def test_a_step_in_can_choose_its_call(start):
    debugger = start(CALLS, 16)
    targets = debugger.session.step_targets()
    assert [each.label for each in targets] == ["square(i)", "add(square(i))"]
    assert (debugger.go("in", target=targets[1]), debugger.value("amount")) == (("step", 9), "1")


def test_a_returned_struct_is_shown(start):
    debugger = start(LIBRARY, 3)
    debugger.move("out")
    assert [each.text for each in debugger.session.returned.children(0, 0)] == ["5", "6"]


def test_steps_skip_the_library_unless_it_has_a_breakpoint(start):
    debugger = start(LIBRARY, 7)
    assert debugger.lines("in", 2) + debugger.lines("back in", 2) == [8, 9, 8, 7]
    debugger.session.set_function_breakpoints([FunctionBreakpoint("memory_copy", "0")])
    debugger.move("in")
    assert debugger.stack == ["memory_copy", "main"]


def test_steps_by_instruction_never_stop_in_support_code(start):
    debugger, steps = start(CALLS, 18), []
    while debugger.line == 18:
        steps.append(debugger.session.timeline.step)
        debugger.move("in", by_instruction=True)
        assert debugger.session.frames(1)[0].frame.pc == debugger.session.timeline.machine.pc
    for step in reversed(steps):
        debugger.move("back in", by_instruction=True)
        assert debugger.session.timeline.step == step


def test_inlined_calls_are_stepped_as_calls(start):
    debugger = start(INLINED, 8, optimize=True)
    assert debugger.stack == ["main"]
    assert (debugger.go("in"), debugger.stack) == (("step", 3), ["note", "main"])
    assert debugger.session.frames()[0].depth == debugger.session.frames()[1].depth
    assert (debugger.go("back"), debugger.stack) == (("step", 8), ["main"])
    assert debugger.lines("over", 1) + debugger.lines("back", 1) + debugger.lines("in", 1) == [9, 8, 3]
    debugger.move("out")
    assert (debugger.stack, debugger.value("seen")) == (["main"], "4")


def test_an_assembly_file_goes_by_its_own_lines(target, tmp_path):
    path = tmp_path / ("main.iasm" if target == "ironarc" else "main.asm")
    path.write_text(ASSEMBLY[target])
    debugger = Debugger(link(Inputs(Workspace()).open(str(path), Settings(target=target))))
    first = 3 if target == "ironarc" else 2
    debugger.break_at(1, 4, path=str(path))
    assert [debugger.go("continue"), debugger.go("continue")] == [("breakpoint", first), ("breakpoint", 4)]
    moves = ["over", "in", "in", "out", "back", "back in", "back", "back", "reverse"]
    assert [debugger.go(move)[1] for move in moves] == [5, 8, 9, 6, 5, 9, 8, 4, first]
    debugger.session.set_function_breakpoints([FunctionBreakpoint("bump")])
    assert debugger.lines("continue", 3) == [4, 8, 8]
    # IronArc's `ret` puts the caller's registers back.
    register, lines = {"ironarc": ("$ebx", [9, 8]), "spu": ("$RCX", [3]), "spu-double": ("$rcx", [3])}[target]
    assert [debugger.last_write(register) for _ in lines] == [("last write", line) for line in lines]
    assert debugger.last_write(register)[0] == "no write"


# The past.


def test_the_last_write_of_a_global_a_local_and_a_parameter(start):
    debugger = start(CALLS, 19)
    assert (debugger.last_write("total"), debugger.value("total")) == (("last write", 9), "5")
    assert (debugger.last_write("total"), debugger.value("total")) == (("last write", 9), "1")
    assert (debugger.last_write("amount"), debugger.stack) == (("last write", 16), ["main"])
    assert (debugger.last_write("i"), debugger.value("i")) == (("last write", 15), "1")
    assert debugger.last_write("count") == ("last write", 13)
    assert debugger.last_write("total") == ("no write", 13)
    with pytest.raises(DebugError, match="does not keep"):
        debugger.last_write("square(total)")


def test_the_last_write_of_an_expression_is_that_of_any_operand(start):
    debugger = start(CALLS, 19)
    assert (debugger.last_write("total / count"), debugger.value("total")) == (("last write", 9), "5")
    assert debugger.session.stopped.description == "`total` is about to be written"
    assert debugger.last_write("total + amount") == ("last write", 16)
    assert debugger.last_write("total + i") == ("last write", 15)


def test_the_last_write_may_be_in_the_library(start):
    debugger = start(LIBRARY, 9)
    debugger.last_write("other.b")
    assert debugger.stack == ["memory_copy", "main"]


def test_the_last_write_of_an_optimised_variable(start):
    debugger = start(INLINED, 9, optimize=True)
    assert debugger.last_write("b") in [("last write", 4), ("last write", 8)]
    assert debugger.last_write("seen") == ("last write", 3)


@with_input
def test_a_replay_reads_the_recorded_input_and_prints_nothing_twice(start):
    debugger = start(INPUT, 6, stdin="3\n4\n")
    debugger.move("reverse")
    debugger.move("continue")
    assert numbers(debugger) == [3, 7]


@with_input
def test_a_change_in_the_past_starts_a_new_future(start):
    debugger = start(INPUT, 6, stdin="3\n4\n")
    debugger.lines("back", 3)
    debugger.execute("a = 10")
    debugger.move("continue")
    assert numbers(debugger) == [3, 7, 10, 14]
    debugger.move("reverse")
    debugger.break_at(5)
    assert (values_at_stops(debugger, "continue", "a + b"), numbers(debugger)) == ([14], [])


def test_hits_are_counted_again_in_a_new_future(start):
    debugger = start(CALLS, 18)
    debugger.break_at(4, hit_condition="2")
    debugger.lines("reverse", 2)
    debugger.lines("over", 2)
    debugger.execute("i = 2")
    assert values_at_stops(debugger, "continue", "n") == [3]
