"""Expressions in a stopped program: they give what the program itself would, and change nothing unless told to."""

import pytest

from cix.execution.debugger.evaluation.errors import EvaluationError
from tests.support.inspecting import Stopped, built
from tests.support.machines import visible_state
from tests.support.programs import TARGETS
from tests.support.random_expressions import wrong_expressions

PROGRAM = """
#define TWICE_N (2 * n)
struct Point { int x; int y; }
struct Node { short value; Node* next; Point corners[2]; }
const int LIMIT = 7;
int counter = 3;
int row[6] = {1, 2, 3, 4, 5, 6};
uint big = 4000000000;
sbyte small = -5;
int fib(int n) { return n < 2 ? n : fib(n - 1) + fib(n - 2); }
int negate(int n) { return -n; }
int apply(@funcptr<int, int> f, int n) { return f(n); }
Point flip(Point p, byte by) { p.x += by; Point q = {p.y, p.x}; return q; }
uint halve(sbyte s, uint u, long l) { return u / 2 + s + l; }
int noisy() { @out(99); return ++counter; }
int spin() { while (counter) {} return 0; }
int probe(int n, Node* list, Point p, @funcptr<int, int> f) {
    int zero = n - 6;
    Node* none = list->next->next;
    @out(0); // stop
    %s
    counter = fib(counter) + 1;
    return zero + (none == 0) + p.x + f(n) + n + list->value;
}
int main() {
    int kept = counter + 8;
    Node last = {-2, 0};
    Node first = {300, &last, {{1, 2}, {3, 4}}};
    Point p = {10, -20};
    @out(probe(counter * 2, &first, p, negate));
    @out(kept);
    return 0;
}
"""

EVERYWHERE = """
n; -n / 4; -n % 4; ~n; !n; n << 28; -n >> 1; n * 1000000000; n > 5 && counter < 3; zero && 1 / zero; n ? p.x : p.y
TWICE_N + LIMIT; sizeof(Node); sizeof(row); row[n - 4]; *row; *(row + n - 1); &row[n] - &row[1]
row - &row[5]; *(1 + row); (byte)(n * 50); (sbyte)(n * 40); small * 3; small >> 1; big / 3; big > n
big + big; (int)big; list->value; list->next->value; (*list).corners[1].y; none == 0; list->next != list; f == negate
f(n); fib(n + 4); fib(fib(n)) + fib(3); apply(f, 4); apply(negate, n); flip(p, 3).y; flip(flip(p, 1), 2).x + p.x
halve(small, big, n); halve(small, big + big, -n) > 5; @sqrt(n * 7); (n > 9 ? p : list->corners[0]).y; 'a' + n
"""
FLOATING = "n / 4.0; (int)(n * 0.9); @sqrt(n * 1.5); @pow(n, 2.5); @ln(n); @sin(n) + @cos(n); (float)n / 7; n % 3.5"


def stopped(target="ironarc", optimize=False, checked=False):
    return Stopped(built(PROGRAM % "", target, optimize, checked), stdin="1\n")


@pytest.mark.parametrize(("optimize", "checked"), [(False, False), (True, False), (False, None)])
@pytest.mark.parametrize("target", TARGETS)
def test_an_expression_gives_what_the_program_prints(target, optimize, checked):
    listed = EVERYWHERE + ("" if target == "spu" else FLOATING)
    expressions = [each.strip() for each in listed.strip().replace("\n", ";").split(";")]
    program = Stopped(built(PROGRAM % " ".join([f"@out({each});" for each in expressions]), target, optimize, checked))
    found = {}
    for each in expressions:
        try:
            found[each] = program.value(each).number
        except EvaluationError as error:
            assert optimize and "optimised away" in error.message
    printed = dict(zip(expressions, program.finish()[1:], strict=False))
    assert len(found) > len(expressions) * 0.8
    for each, number in found.items():
        # The SPUs print a `uint` as the signed cell that holds it.
        is_signed = target != "ironarc" and printed[each] < 0 and number >= 1 << 31
        wanted = pytest.approx(printed[each], rel=1e-5) if isinstance(number, float) else printed[each]
        assert number - (1 << 32 if is_signed else 0) == wanted, each


@pytest.mark.parametrize("target", TARGETS)
def test_random_expressions_give_what_the_program_prints(target):
    assert [wrong for seed in range(4) for wrong in wrong_expressions(target, seed)] == []


@pytest.mark.parametrize("optimize", [False, True])
@pytest.mark.parametrize("target", TARGETS)
def test_a_call_at_any_instruction_spares_every_frame(target, optimize):
    program = stopped(target, optimize)
    machine, inspector, compared = program.machine, program.inspector, 0
    while machine.call_depth() > 1:
        for frame, site in program.frames()[:2]:
            for variable in program.debug.variables(frame.pc, site):
                value = inspector.evaluate(variable.name, frame, site)
                if value.addresses or value.number is not None:
                    after_call = inspector.evaluate(f"fib(3) == 2 ? {variable.name} : {variable.name}", frame, site)
                    assert after_call.text == value.text
                    compared += 1
        program.timeline.run(7)
    assert compared > 5


@pytest.mark.parametrize("checked", [False, True])
@pytest.mark.parametrize("target", TARGETS)
def test_a_call_changes_nothing(target, checked):
    program = stopped(target, checked=checked)
    before = visible_state(program.machine)
    point = program.value("flip(p, 1)")
    assert [program.text("noisy() + noisy() + counter") for _ in range(2)] == ["14", "14"]
    assert point.text == "{x = -20, y = 11}"
    assert visible_state(program.machine) == before
    assert program.console.output() == ""
    assert program.finish() == stopped(target).finish()


@pytest.mark.parametrize("target", TARGETS)
def test_calls_work_after_a_crash_and_after_the_end(target):
    source = "int n; int twice(int x) { return 2 * x; } int main() { int a[2] = {4, 5}; n = 3; return %s; }"
    crashed, ended = Stopped(built(source % "1 / (a[0] - 4)", target)), Stopped(built(source % "0", target))
    crashed.finish()
    ended.finish()
    assert crashed.text("twice(n) + a[1]") == "11"
    assert ended.text("twice(n)") == "6"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "expected an expression, found nothing"),
        ("n +", "expected an expression"),
        ("n n", "expected the end of the expression, found `n`"),
        ("(n", "expected `)`"),
        ("kept", "`kept` is not defined"),
        ("n$1", "`n$1` is not defined"),
        ("p.z", "`z`"),
        ("fib(1, 2)", "`fib` takes 1 argument, but is given 2"),
        ('"abc', "string"),
        ("#define A", "directive"),
        ("n / zero", "division by zero"),
        ("none->value", "`none` is a null pointer"),
        ("*(int*)-4", "outside the memory"),
        ("row[n]", "the index 6 is outside `row`"),
        ("n = 1", "would change the program"),
        ("fib(n++)", "would change the program"),
        ("@out(n)", "`@out` acts on the run"),
        ("spin()", "`spin` has not returned within the limit of 5,000 steps"),
        ("apply(0, 1)", "`apply`"),
        ("((@funcptr<int>)0)()", "is null"),
        ("(" * 5000 + "1" + ")" * 5000, "nested deeper"),
    ],
    ids=lambda each: each[:20],
)
def test_a_mistake_gets_a_clear_message(text, message):
    program = stopped()
    program.inspector.sandbox.max_steps = 5000
    with pytest.raises(EvaluationError) as raised:
        program.value(text)
    assert message in raised.value.message
    assert program.text("fib(n)") == "8"


@pytest.mark.parametrize("target", ["ironarc", "spu-double"])
def test_a_call_takes_no_input(target):
    program = Stopped(built("int ask() { return @in(); } int main() {\n@out(ask()); // stop\n}", target), stdin="41\n")
    with pytest.raises(EvaluationError, match="`ask` reads input"):
        program.value("ask()")
    assert program.finish() == [41]


@pytest.mark.parametrize("target", TARGETS)
def test_the_console_assigns_in_any_frame(target):
    program = stopped(target)
    assert program.execute("n")[1] is False
    for text, level in [("n += noisy()", 0), ("kept = 70", 1), ("kept++", 1), ("p = flip(p, 0)", 0)]:
        assert program.execute(text, level)[1] is True
    assert (program.text("n"), program.text("counter"), program.text("kept", 1)) == ("10", "3", "71")
    with pytest.raises(EvaluationError, match="division by zero"):
        program.execute("(n = 1) / zero")
    assert program.finish() == [0, 1 - 20 - 10 + 10 + 300, 71]


def test_a_string_is_lent_to_a_call_but_not_to_the_program():
    program = Stopped(built('int size(byte* s) { return *(int*)s; } int main() { byte* s = "a";\n@out(s); // stop\n}'))
    assert (program.text('size("four") + size(s)'), program.value('"a$\\n"').printed) == ("5", "a$\n")
    with pytest.raises(EvaluationError, match="only this expression has made"):
        program.execute('s = "other"')


def test_a_condition_is_compiled_once():
    program = Stopped(built("int main() { for (int i = 0; i < 9; i++) {\n@out(i); // stop\n} }"))
    condition = program.inspector.compile("i % 4 == 1", program.machine.pc)
    held = [condition.holds(program.frame()[0])]
    while program.resume():
        held.append(condition.holds(program.frame()[0]))
    assert [i for i, holds in enumerate(held) if holds] == [1, 5]
