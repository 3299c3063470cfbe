"""That each pass does its work. That the work is right is tested by running programs."""

import inspect
import re
import sys

import pytest

from tests.support.programs import emit_text, open_source, run


def body(source, target="ironarc", checked=False):
    """The optimised instructions of `f`, with registers and labels renumbered in order of appearance."""
    lines = emit_text(source, "ir", target, checked=checked, function="f").splitlines()[1:]
    text = "; ".join(re.sub(r": \w+ =| \([a-z ]+\)", lambda m: " =" * m[0].endswith("="), each) for each in lines)
    names = {}
    text = re.sub(r"%\d+|L\d+", lambda m: names.setdefault(m[0], f"{m[0][0]}{len(names)}"), text)
    return re.sub(r"\s+", " ", re.sub(r"%(\w+)\.\d+", r"\1", text)).strip()


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        pytest.param("int f() { int a = 6; int b = a * 7; return b > 40 ? b : 0; }", "return 42", id="constants"),
        pytest.param("int f(int a) { int b = a; int c = b * 1 + 0; return c; }", "return a", id="copies"),
        pytest.param("int f(int a) { return a + 1 + 2 - 10; }", "%0 = a - 7; return %0", id="sums"),
        pytest.param(
            "int f(int a, int b) { return a * b + a * b; }", "%0 = a * b; %1 = %0 + %0; return %1", id="reuse"
        ),
        pytest.param("int f(int* p) { *p = 3; return *p; }", "[p] = 3; return 3", id="stored value"),
        pytest.param("int f(int a) { int unused = a * a; int n; n = a; return n; }", "return a", id="dead code"),
        pytest.param("void f(int a) { int unused = 1 / a; }", "unused = 1 / a; return", id="a division may stop"),
        pytest.param("uint f(uint a) { return a / 8u; }", "%0 = a >> 3; return %0", id="unsigned division"),
        pytest.param("int f(int a) { return a / 8; }", "%0 = a / 8; return %0", id="signed division stays"),
        pytest.param("int f(int a) { return a % 2 == 0; }", "%0 = a & 1; %1 = %0 == 0; return %1", id="parity"),
        pytest.param(
            "int twice(int n) { return n + n; } int f(int a) { return twice(a) + twice(4); }",
            "%0 = a + a; %1 = %0 + 8; return %1",
            id="inlining",
        ),
        pytest.param(
            """void swap(int* p, int* q) { int t = *p; *p = *q; *q = t; }
            int f(int a, int b) { swap(&a, &b); return a - b; }""",
            "%0 = %1 - %2; return %0",
            id="slots become registers",
        ),
        pytest.param(
            "int is_digit(int c) { return c >= 48 && c <= 57; } void f(int c) { if (is_digit(c)) { @out(c); } }",
            "if c < 48 jump L0; if c <= 57 jump L1; L0:; return; L1:; out c; return",
            id="threading",
        ),
        pytest.param(
            "void f(int n) { for (int i = 0; i < 9; i++) { @out(n * n); } }",
            "i = 0; %0 = n * n; L1:; out %0; i = i + 1; if i < 9 jump L1; return",
            id="rotation and hoisting",
        ),
        pytest.param(
            "void f(int n) { int x = 0; do { x = n > x ? x + 2 : x - 1; @out(x); } while (x); }",
            "x = 0; L0:; if n <= x jump L1; x = x + 2; jump L2; L1:; x = x - 1; L2:; out x; if x != 0 jump L0; return",
            id="coalescing",
        ),
        pytest.param(
            "void f(int* a, byte b) { int i = b; a[i] = a[i + 1]; }",
            "%0 = convert b; %1 = %0 << 2; %2 = a + %1; %3 = [%2+4]; [%2] = %3; return",
            id="neighbouring elements",
        ),
    ],
)
def test_optimized_ir(source, expected):
    assert body(source) == expected


def test_stack_machines_keep_their_multiplications():
    assert body("uint f(uint a) { return a * 8u; }", "spu") == "%0 = a * 8; return %0"


def test_a_counter_is_proved_nonnegative_only_if_it_cannot_wrap():
    def loop_test(step):
        source = f"void f(int n) {{ for (int i = 0; i < n; i += {step}) {{ @out(i); }} }}"
        return [line for line in emit_text(source, "ir").splitlines() if " jump " in line][-1]

    assert loop_test(1).endswith("(nonnegative)")
    assert not loop_test(2).endswith("(nonnegative)")


def test_checks_that_cannot_fail_are_removed():
    source = "int a[10]; void f() {{ for (int i = 0; i {} 10; i++) {{ a[i] = i * 3; }} }}"
    assert "trap" not in body(source.format("<"), checked=True)
    assert "trap" in body(source.format("<="), checked=True)


def test_inlining_keeps_to_its_budget():
    callee = "int g(int a) { return (a * a + 3) * (a - 5) / 7 ^ a * 11 + a % 9; }"
    calls = body(callee + "void f(int a) {" + "a = g(a);" * 200 + "@out(a); }").count("call g")
    assert 100 < calls < 200


def test_long_chains_need_no_recursion():
    count = 300
    arms = " else ".join(f"if (n == {index}) {{ r = f{index}(); }}" for index in range(count))
    callers = "".join(f"int f{index}() {{ return f{index + 1}() + 1; }}" for index in range(count))
    terms = ["n"] * count
    builder = open_source(f"""int n; {callers} int f{count}() {{ return 0; }}
        void main() {{ int r; {arms} @out(r + {" + ".join(terms)}); @out({" && ".join(terms)}); }}""").builder
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(len(inspect.stack(0)) + count // 2)
    try:
        assert len(builder.intermediate()) > count // 2
    finally:
        sys.setrecursionlimit(limit)


def test_loops_that_do_nothing_and_loops_with_two_entries():
    assert run("void main() { a: goto b; b: goto a; }", max_steps=100).status == "step_limit"
    source = """int start = 1;
        void main() {
            int i = 0;
            if (start) { goto odd; }
            even: i += 2;
            odd: i -= 5;
            if (i > -9) { goto even; }
            @out(i / 2);
        }"""
    assert run(source).values == ["-5"]
