"""`@exit`, and the message of an `@assert`."""

import re

import pytest

from cix.driver.errors import BuildError
from cix.execution.debugger.evaluation.errors import EvaluationError
from tests.support.programs import TARGETS, emit_text, run
from tests.support.sessions import Debugger

EVERYWHERE = pytest.mark.parametrize(
    ("target", "optimize"), [(each, level) for each in TARGETS for level in (False, True)]
)


@EVERYWHERE
def test_only_what_no_open_call_holds_has_leaked_at_an_exit(target, optimize):
    source = """#include <std/memory.cix>
        struct Pair { int* left; int* right; }
        void fail(int status) { @exit(status); }
        int* second(int* own) { int* last = malloc(1); if (own) fail(3); free(last); free(own); return 0; }
        void join(int* left, int* right) { free(left); free(right); }
        void lose() { void** q; for (int i = 0; i < 9; i++) { void** p = malloc(8); *p = q; q = i < 4 ? p : 0; } }
        void main() {
            int* kept = malloc(1);
            Pair pair = {malloc(1)};
            lose();
            join(malloc(1), second(malloc(1)));
        }"""
    outcome = run(source, target, optimize, checked=None)
    assert (outcome.exit_code, outcome.failure) == (3, None)
    [leak] = outcome.findings
    # The last block's pointer may linger in a frame.
    assert leak.location.line == 5 and re.search("in [89] blocks", leak.cause)


@EVERYWHERE
def test_an_exit_from_main_finds_the_leaks_that_a_return_does(target, optimize):
    source = "#include <std/memory.cix>\nint main() { int* p; for (int i = 0; i < 3; i++) p = malloc(1); %s; }"
    exited, returned = [run(source % end, target, optimize, checked=None) for end in ("@exit(258)", "return 258")]
    assert exited.exit_code == returned.exit_code == 2
    assert [each.cause for each in exited.findings] == [each.cause for each in returned.findings] != []


@EVERYWHERE
def test_a_failed_assertion_gives_its_message(target, optimize):
    failure = run('int n;\nvoid main() { @assert(n, "n is é;\\nhlt\\n"); }', target, optimize).failure
    assert (failure.cause, failure.location.line) == ("assertion failed: n is é; hlt", 1)


def test_other_formats_hold_an_exit_or_refuse_it_in_place():
    source = 'void main() {\n@assert(1, "why");\n@exit(3); }'
    assert "@exit" in emit_text(source, "sexpr")
    with pytest.raises(BuildError, match=r"main.cix:3:1.*cannot hold `@exit`"):
        emit_text(source, "tree", "spu-double")


@pytest.mark.parametrize("optimize", [False, True])
def test_the_debugger_steps_over_formatting_and_back_from_an_exit(optimize):
    source = """byte text[16];

        void main() {
            @format(text, 16, "%.1f", 2.25);
            @printf("<%s>", text);
            @exit(3);
        }"""
    debugger = Debugger.of(source, optimize=optimize, checked=None)
    debugger.break_at(4)
    assert debugger.go("continue") == ("breakpoint", 4)
    assert (debugger.lines("in", 2), debugger.output()) == ([5, 6], "<2.2>")
    with pytest.raises(EvaluationError, match="`@exit` acts on the run"):
        debugger.value("@exit(1)")
    assert debugger.move("over").exit_code == 3
    assert debugger.go("back")[1] == 6
    assert debugger.last_write("text[4]")[1] == 4
