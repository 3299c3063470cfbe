"""Macros with parameters, `#if`, and continued lines. `test_macros_against_gcc.py` covers what they expand to."""

import pytest

from cix.source.limits import MAX_NESTING
from tests.support.inspecting import Stopped, built
from tests.support.programs import TARGETS, emit_text, run
from tests.support.projects import Project, check, in_main

MACROS = """
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define MINUS(a, b) b - a
#define SQUARE(x) x * x
#define ID(x) x
#define TEXT(x) #x
#define JOIN(a, b) a ## b
#define DROP(x)
#define CHECK(x) do { if (!(x)) @out(0); } while (0)
#define EACH(i, n) for (int i = 0; i < (n); i++)
#define FIELD(p) p->absent
struct Point { int x; }
int n;
uint u;
Point point;
int row[4];
"""


def with_macros(statements, more=""):
    return in_main(statements, MACROS + more)


@pytest.mark.parametrize(
    ("source", "output"),
    [
        ("#define A (x)\nint x = 4;\nvoid main() { @out(A); }", "4"),
        ("#define A\\\n(x)\nint x = 4;\nvoid main() { @out(A); }", "4"),
        ("#define A/**/(x)\nint x = 4;\nvoid main() { @out(A); }", "4"),
        ("#define DECLARE int\\\nx = 4;\nDECLARE\nvoid main() { @out(x); }", "4"),
        ("void main() {\n    // In C:\\\n    @out(4);\n}", "4"),
        ("#ifdef A\nit's \\\n#endif\n#ifdef A\n\"open \\\n#endif\nvoid main() { @out(4); }", "4"),
        ("#define defined 4\nvoid main() { @out(defined); }", "4"),
    ],
)
def test_what_the_first_release_accepted_means_the_same(source, output):
    assert run(source).values == [output]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("statements", "output"),
    [
        ("@out(1 + \\\n2\\\n);", "3"),
        ('@out("one \\\n  two\\\\");', "one   two\\"),
        ('@out(TEXT( a  +b /* c */ "\\n"\\\n ));', 'a +b "\\n"'),
        ("#define Q(x) TEXT(x)\n#define R(x) Q((x)x(x))\n@out(R( n DROP(1)));", "(n )n (n )"),
        ("int MAX = 2; @out(MAX + MAX\n(3, 4));", "6"),
        ("JOIN(@o, ut)(JOIN(1, 2) JOIN(<, <) JOIN(, 1));", "24"),
        ("#define ADD(a, ...) ID(add(a, ## __VA_ARGS__))\n@out(ADD(1, 2));", "3"),
        ("#define ONLY(a, ...) ID(a, ## __VA_ARGS__)\n@out(ONLY(7));", "7"),
        ("\n#if true && !false && 'a' == 97\n@out(1);\n#elif 1 / 0\n#endif", "1"),
        ("\n#if 0 && 1 / 0\n#error no\n#elif -1 < 0u\n#else\n@out(2);\n#endif", "2"),
    ],
)
def test_what_is_printed(statements, output, line_end):
    source = with_macros(statements, "int add(int a, int b) { return a + b; }")
    assert run(source.replace("\n", line_end)).values == [output]


@pytest.mark.parametrize(
    ("source", "code", "words"),
    [
        ("#define F(a, «a») a", "invalid-directive", "already has"),
        ("#define F(int «a») a", "invalid-directive", "no types"),
        ("#define F(«1» + 2)\nint a = F;", "invalid-directive", "a space before it"),
        ("#define F(«a»\nint a = F(1);", "invalid-directive", "`,` or `)`"),
        ("#define F(...«,» a)", "invalid-directive", "after `...`"),
        ("#define F(a) «#» b", "invalid-directive", "parameter's name"),
        ("#define F(a) a «##»\nint a = F(1);", "invalid-directive", "each side"),
        ("#define F(a) a\n#define «F»(b) b", "macro-redefined", "differently"),
        ("#define F 1\n#define «F»() 1", "macro-redefined", "differently"),
        ("«#if»\n#endif", "invalid-condition", "an expression"),
        ("#if 1 «2»\n#endif", "invalid-condition", "an operator"),
        ("#if «sizeof»(int) == 4\n#endif", "invalid-condition", "only macros"),
        ("#if «F»(1)\n#endif", "invalid-condition", "not a macro with parameters"),
        ("#if «1.5»\n#endif", "invalid-condition", "only integers"),
        ("#if «18446744073709551616»\n#endif", "invalid-condition", "64 bits"),
        ("#if «A = 1»\n#endif", "invalid-condition", "`==`"),
        ("#if 1 % «A»\n#endif", "invalid-condition", "by zero"),
        ("#if «defined»(A\n#endif", "invalid-condition", "a name"),
        ("#define D defined(A)\n#if «D»\n#endif", "invalid-condition", "not in a macro"),
        ("#if «010» == 10\n#endif", "leading-zero", "octal"),
        ("«#if» 1\nint a;", "unmatched-conditional", "no `#endif`"),
        ("«#elif» 1", "unmatched-conditional", "no `#if`"),
        ("#if 1\n#else\n«#elif» 1\n#endif", "unmatched-conditional", "already has"),
        ("#if 1\n#else «if» A\n#endif", "invalid-directive", "`#elif`"),
        ("«#error this won't \\\n  do» // Why.", "error-directive", "this won't do"),
        ('«#warning "be \x1b careful"»', "warning-directive", "be \ufffd careful"),
        ("«#pragma» pack(1)", "unsupported-c", "`#pragma once`"),
        ("int ab«\\»\ncd;", "invalid-character", "cannot split"),
        ("int a = 1 «\\» \n + 2;", "invalid-character", "last thing"),
        ("#define A 1 // Why. «\\»\nint a = A;", "continued-comment", "as it would in C"),
    ],
)
def test_mistakes_in_directives(source, code, words):
    [diagnostic] = check(source, code)
    assert words in diagnostic.message


def test_a_drawing_in_comments_is_not_continued():
    check('//  /\\\n// /  \\\n\nbyte* a = "// \\\nb"; /* c \\\nd */')


@pytest.mark.parametrize(
    ("statements", "code", "macro"),
    [
        ("n = MAX(1, «nope» + 2);", "undefined-name", None),
        ("n = MAX(ID(MINUS(«nope», 1)), 2);", "undefined-name", None),
        ("n = MAX(n, point.«y» + 1);", "unknown-member", None),
        ("n = MAX(n,\n        2 + («row» = 1));", "not-assignable", None),
        ("CHECK(«n == n»);", "constant-comparison", "CHECK"),
        ("CHECK(n > 0 && «u < 0»);", "constant-comparison", None),
        ("n = ID(«1.5»);", "lossy-conversion", "ID"),
        ("n = «MINUS(1, 2.5 * n)»;", "lossy-conversion", "MINUS"),
        ("double d = 1; n = «SQUARE(d)»;", "lossy-conversion", "SQUARE"),
        ("double d = 1; n = «d * MINUS(n, 1)»;", "lossy-conversion", None),
        ("Point* p = &point; n = «FIELD(p)»;", "unknown-member", "FIELD"),
        ("n = «JOIN(no, pe)»;", "undefined-name", "JOIN"),
        ("n = «JOIN(+, /)»;", "invalid-paste", "JOIN"),
        ("n = «MAX(1)»;\n    n = ID(MAX(1, 2));", "argument-count", "MAX"),
        ("int a[] = «ID({1, 2})»;", "argument-count", "ID"),
        ("n = MAX«(»1, 2;\n    n = MAX(1, 2);", "unbalanced-bracket", None),
        ("n = «MAX(, 2)»;", "syntax-error", "MAX"),
        ("n = MINUS(1 «2», 3);", "syntax-error", None),
        ("return;\n    «CHECK(n);»", "unreachable-code", None),
        ("EACH(i, 2) { EACH(«i», 2) { @out(i); } }", "shadowed-variable", "EACH"),
    ],
)
def test_a_problem_is_shown_in_its_argument_or_at_the_use_and_the_definition(statements, code, macro):
    source = with_macros(statements)
    [diagnostic] = check(source, code, warnings={"shadowed-variable": "warning"})
    project = Project(source)
    blamed = [project.text_at(note.location) for note in diagnostic.notes if "is a macro" in note.message]
    assert blamed == ([macro] if macro else [])


@pytest.mark.parametrize(
    ("definition", "statements"),
    [
        ("", "n = MAX(n, n); u = MAX(0, u); n = MAX(1, 2);"),
        ("", "CHECK(1); CHECK(0); CHECK(row); CHECK(main); CHECK(&n);"),
        ("", "int count = 3; DROP(count); byte* name = TEXT(other); int other; @out(name);"),
        ("static int helper() { return 1; }", "DROP(helper());"),
        ("#define SET(a, b) a = b", "SET(n, n);"),
        ("#define WITHIN(x, low, high) ((x) >= (low) && (x) <= (high))", "n = WITHIN(u, 0, 9) + WITHIN(n, 3, 2);"),
        ("#define EITHER(a, b) if (a) n++; else if (b) n--", "EITHER(n, n);"),
        ("#define BOTH(a, b) (a && b)", "n = BOTH(n > 1, n > 1) + BOTH(n == 1, n == 2);"),
        ("#define USE(x) x", "USE(n);"),
        ("#define FAIL(x) do { return; x; } while (0)", "if (n) FAIL(n++);"),
        ("#define TWICE(x) { int i = 2; int spare; while (i--) x; }", "int i = 1; @out(i); TWICE(n++)"),
        ("#define SAFE(a, b) ((b) != 0 ? (a) / (b) : 0)", "n = SAFE(n, 0);"),
        ("#define BIT(k) ((k) < 32 ? 1 << (k) : 0)", "n = BIT(40);"),
        ("#define AT(i) ((i) < 4 ? row[i] : 0)", "n = AT(7);"),
        ("#define X(p) ((p) ? (p)->x : 0)", "Point* p = 0; n = X(p);"),
        ("#define LOG(x)", "if (n) LOG(n);\n    n++;"),
        ("#define LOW(a, b) a & b", "n = LOW(n, 1 == u);"),
        ("#define WAIT(x) while (x);", "WAIT(n--)\n        n++;"),
        ("#define SCAN(i) for (int i = 0; i < 4; i++) row[i] = 0", "SCAN(j); SCAN(k);"),
        ("#define DRAIN(i) while (i > 0) i--", "int left = n; DRAIN(left);"),
        ("#define STEP(body, i) while (i < 9) { body; }", "int i = 0; STEP(i++, i)"),
        (
            "#define FREE(p) do { free(p); p = 0; } while (0)\n#include <std/memory.cix>",
            "void* p = malloc(4); FREE(p); FREE(p);",
        ),
    ],
)
def test_warnings_say_nothing_of_what_a_body_makes_of_its_arguments(definition, statements):
    check(with_macros(statements, definition))


def test_a_real_fault_in_an_expansion_is_still_a_warning():
    check(with_macros("n = OVER(n, «0»);", "#define OVER(a, b) ((a) / (b))"), "division-by-zero")


@pytest.mark.parametrize(
    ("definitions", "use"),
    [
        ("#define D(x) x x", "D(" * 40 + "1" + ")" * 40),
        ("#define J(x) x ## x\n#define D(x) J(x)", "D(" * 40 + "a" + ")" * 40),
        ("#define S(x) #x\n#define D(x) S(x)", "D(" * 40 + "a" + ")" * 40),
        ("#define D(x) x", "D(" * (MAX_NESTING + 1) + "1" + ")" * (MAX_NESTING + 1)),
        ("".join(f"#define D{n}(x) D{n + 1}(x) D{n + 1}(x)\n" for n in range(40)) + "#define D40(x)", "D0(1)"),
    ],
    ids=["tokens", "pasting", "quoting", "nesting", "nothing"],
)
def test_expansion_stops_at_a_limit(definitions, use, monkeypatch):
    monkeypatch.setattr("cix.syntax.preprocessing.expander.MAX_MACRO_TOKENS", 60_000)
    check(f"{definitions}\nint a = «{use}»;\n#define ONE(x) x\nint b = ONE(1);", "limit-exceeded")


def test_a_long_chain_of_macros_needs_no_stack():
    chain = "".join(f"#define D{n}(x) D{n + 1}(x)\n" for n in range(3000))
    assert run(f"{chain}#define D3000(x) x\nvoid main() {{ @out(D0(5)); }}").values == ["5"]


def test_a_row_of_uses_is_cut_into_chunks():
    project = Project("#define D(x) int x;\nD(a)\nD(b)\nD(c)\n")
    assert len(project.snapshot().document.chunks) == 4 and project.codes() == []


def test_the_preprocessed_text_is_laid_out_as_the_source_and_compiles_alike():
    source = with_macros("n = MAX(1,\n        2);\n\n    ID(n) = -MINUS(-1, -n)+ID(n);\n    @out(n);")
    text = emit_text(source, "preprocessed")
    assert "    n = ((1) > (2) ? (1) : (2));\n\n    n = - -n - -1 +n;\n" in text
    assert run(text).values == run(source).values == ["5"]


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("optimize", [False, True])
def test_a_run_time_error_is_placed_in_its_argument_or_at_the_use(target, optimize):
    def place(statement):
        source = f"#define OVER(a, b) b / a\n#define RUN(x) {{ x; }}\nint n;\nvoid main() {{\n    {statement}\n}}"
        location = run(source, target, optimize).failure.location
        return location.line, location.column

    assert place("n = 1 + OVER(n,\n        7);") == (4, 12)
    assert place("RUN(@out(1);\n        n = 7 / n)") == (5, 12)


def test_the_debugger_stops_in_an_argument_and_evaluates_macros():
    source = """
        #define TWICE(body) for (int round = 0; round < 2; round++) { body }
        #define MAX(a, b) ((a) > (b) ? (a) : (b))
        #define OF(name) name##_total
        void main() {
            int my_total = 5;
            TWICE(
                my_total += round; // stop
            )
        }
    """
    stopped = Stopped(built(source))
    assert stopped.text("MAX(OF(my), round) + round") == "5"
    assert stopped.resume() and stopped.text("MAX(round, 0)") == "1"
