"""What -O1 does on the stack processors: values outside frames, saves around calls, and pointers for counters."""

import pytest

from benchmarks import code_quality
from tests.support.inspecting import Stopped, built
from tests.support.programs import emit_text, run
from tests.support.stack_machines import TARGETS, run_assembly

pytestmark = pytest.mark.parametrize("target", TARGETS)


def printed(source, target):
    outcome = run_assembly(target, emit_text(source, "asm", target))
    assert (outcome.status, outcome.notices) == ("halted", [])
    return [float(line) for line in outcome.output.split()]


@pytest.mark.parametrize("name", ["fib", "sieve", "sort"])
def test_it_is_close_to_assembly_written_directly(target, name):
    source = code_quality.PROGRAMS / f"{name}.cix"
    optimized = code_quality.measure(code_quality.compiled(source, True, target), target)
    direct = code_quality.measure(code_quality.written_directly(source, target), target)
    assert optimized.result == direct.result
    assert optimized.steps <= code_quality.MAX_RATIO * direct.steps


def test_recursion_through_a_pointer_keeps_every_callers_values(target):
    source = """
        @funcptr<int, int> next;
        int odd(int n) { int a = n * 3, b = n + 57005; return n == 0 ? 0 : next(n - 1) + a - b + a + b; }
        int even(int n) { int c = n * 7; return n == 0 ? 0 : odd(n - 1) + c + c; }
        void main() { next = even; @out(next(5)); }"""
    assert printed(source, target) == [14 * (5 + 3 + 1) + 6 * (4 + 2)]


def test_values_beyond_the_bank_get_a_frame(target):
    names = [f"v{number}" for number in range(24)]
    declarations = "".join(f"int {name} = one + {number};" for number, name in enumerate(names))
    source = f"int one = 1; void main() {{ {declarations} @out({'+'.join(names)}); @out({'-'.join(names)}); }}"
    assert printed(source, target) == [300, -298]


def test_a_variable_that_is_assigned_among_the_arguments_survives_the_call(target):
    source = """
        int one = 1;
        int f(int a, int b) { return a > 9 ? f(a - 9, b * 2) : a - b; }
        void main() { int x = one; int y = f(x * 20, x = x + one); @out(x); @out(y); }"""
    assert printed(source, target) == [2, -6]


def test_a_store_to_an_index_that_is_a_remainder(target):
    source = """
        int cells[6]; int index = 16; int value = 5;
        void main() { cells[index % 6] = -value; @out(cells[4]); }"""
    assert printed(source, target) == [-5]


def test_a_member_of_a_union_is_wrapped_when_it_is_cast_to_the_other_sign(target):
    source = """
        union Cell { int i; uint u; } Cell low = {-5}; Cell high = {.u = 4000000000u};
        void main() { @out((uint)low.i > 9u); @out((int)high.u < 0); @out((uint)high.i > 9u); @out((int)low.u < 0); }"""
    assert printed(source, target) == [1, 1, 1, 1]


def test_a_pointer_does_not_stand_in_where_it_would_overflow_or_look_unset(target):
    source = """
        int cells[8]; int far = 2147483640;
        void mark(int* a, int stride) { for (int i = 0; i < 7; i += stride & 0x7FFFFFF8) { a[i] = 1; @out(a[i]); } }
        void until_zero(int* a) { for (int i = 0; i < 2147483647; i++) { if (a[i] == 0) { @out(i); break; } } }
        void main() {
            for (int i = 0; i < 8; i += 57000) { cells[i] = 1; }
            for (int i = 4; i < 8; i += 57000) { cells[i] = 1; }
            for (int i = 3; i < 8; i += 57000) { cells[i] = 1; }
            for (int i = 2; i < 8; i += 57000) { cells[i] = 1; }
            mark(cells + 1, far);
            until_zero(cells);
        }"""
    assert printed(source, target) == [1, 5]


def test_sums_and_products_wrap_at_the_very_limits(target):
    source = """
        int sum(int a, int b) { return a + b; }
        int product(int a, int b) { return a * b; }
        @funcptr<int, int, int> f[2] = {sum, product};
        void main() {
            @out(f[0](2147483647, 1)); @out(f[0](-2147483647, -1)); @out(f[0](-2147483647, -2));
            @out(f[1](65536, 32768)); @out(f[1](2147483647, 2147483647)); @out(f[1](0, -1));
        }"""
    assert printed(source, target) == [-(2**31), -(2**31), 2**31 - 1, -(2**31), 1, 0]


def test_the_bank_takes_no_more_room_than_the_frame_did(target):
    # At -O0 this fills the memory to the last cell.
    cells = {"spu": 56_999, "spu-double": 40_000}[target] - 6
    source = f"""
        int g[{cells}];
        int main() {{
            int a = g[0] + 1, b = g[1] + 2, c = g[2] + 3, d = g[3] + 4;
            return a * b + c * d + a + b + c + d;
        }}"""
    assert run(source, target).exit_code == 24


def test_at_an_exit_the_callers_still_hold_their_blocks(target):
    source = """
        #include <std/memory.cix>
        void quit(int n) { if (n) { quit(n - 1); @out(n); } else { @exit(0); } }
        void keep(int n) { int* held[1] = {malloc(1)}; int* also = malloc(2); quit(n); free(held[n - 1]); free(also); }
        void main() { malloc(3); keep(1); }"""
    (finding,) = run(source, target, checked=None).findings
    assert finding.location.line == 4


FIB = """
    int fib(int n) {
        if (n < 2) {
            return n; // stop
        }
        return fib(n - 1) + fib(n - 2);
    }
    void main() { @out(fib(6)); }"""


def test_the_debugger_finds_the_parameter_in_every_call_of_a_recursion(target):
    def backtraces(optimize):
        program, found = Stopped(built(FIB, target, optimize)), []
        while not found or program.resume():
            found.append([program.text("n", level) for level in range(len(program.frames()) - 1)])
        return found

    assert backtraces(True) == backtraces(False)
    assert ["0", "2", "4", "6"] in backtraces(True)


SAVING = """
    int seed = 3;
    int twice(int n) { return n < 1 ? 0 : 2 + twice(n - 1); }
    int inner(int n) {
        int total = 0;
        for (int i = 0; i < n; i++) { total += twice(i) + total * n; }
        @out(total); // stop
        return total + n;
    }
    void main() {
        int spent = seed * 2, kept = seed + spent;
        for (int i = 0; i < seed; i++) { kept += spent * kept + i; }
        int result = inner(seed);
        @out(result + kept); @out(result);
    }"""


def test_the_debugger_reads_and_changes_what_a_caller_has_saved(target):
    program = Stopped(built(SAVING, target, True))
    assert [program.text(name, 1) for name in ("spent", "kept")] == ["6", "3096"]
    program.execute("kept = 100", 1)
    assert program.finish() == [12, 115, 15]


def test_a_call_from_the_debugger_leaves_the_variables_alone(target):
    program = Stopped(built(SAVING, target, True))
    assert program.text("twice(50) + total * 1000 + n") == "12103"


def test_the_debugger_finds_a_counter_that_a_pointer_stands_in_for(target):
    source = """
        int cells[9];
        void fill(int* a) {
            for (int i = 2; i < 5; i++) {
                a[i] = 7; // stop
            }
        }
        @funcptr<void, int*> f = fill;
        void main() { f(cells + 1); }"""
    program, counts = Stopped(built(source, target, True)), []
    while not counts or program.resume():
        counts.append((program.text("i"), program.text("i + 1"), program.value("i").is_writable))
    assert counts == [("2", "3", False), ("3", "4", False), ("4", "5", False)]
