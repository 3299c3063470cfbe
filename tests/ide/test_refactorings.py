"""Each refactoring's text and refusals. Every result is also run, and must print what the original did."""

import re
import textwrap

import pytest

from cix.ide.refactor.catalog import MOST_LINES_UNASKED, REFACTORINGS, carry_out, offers
from cix.ide.refactor.drafts import Refused
from cix.source.locations import Location
from cix.source.steps import finish
from cix.syntax.formatting.formatter import format_text
from tests.support.programs import run
from tests.support.projects import Project, in_main

BY_NAME = {each.kind.removeprefix("refactor.").removeprefix("rewrite."): each for each in REFACTORINGS}
MARKS = re.compile(r"«|»|\$0")
TICK = "int g = 1;\nint tick() {\n    @out(g);\n    return ++g;\n}\n"


def place_in(project):
    return project.ranges[0] if project.ranges else Location(project.path, *project.position, *project.position)


def listed(source, is_automatic=False):
    project = Project(source)
    place = place_in(project)
    project.path = place.path
    found = finish(offers(project.snapshot(), place, REFACTORINGS, is_automatic))
    return {name: offer.refusal for offer in found for name in BY_NAME if BY_NAME[name] is offer.refactoring}


def carried_out(name, source):
    project = Project(source)
    place = place_in(project)
    project.path = place.path
    outcome = finish(carry_out(project.snapshot(), place, BY_NAME[name]))
    project.apply(outcome.edits)
    return project, outcome


def result_of(name, source):
    assert listed(source)[name] is None
    before, after = run(Project(source).text(), checked=None), carried_out(name, source)[0].text()
    outcome = run(after, checked=None)
    assert before.status == "halted" and before.output != ""
    assert (outcome.status, outcome.output) == (before.status, before.output), after
    return after


def formatted(source):
    """Lays out a test's one-line program, with its markers."""
    text, kept = format_text(MARKS.sub("", source)), 0
    marks = [(len("".join(MARKS.sub("", source[: at.start()]).split())), at.group()) for at in MARKS.finditer(source)]
    solid = [index for index, letter in enumerate(text) if not letter.isspace()]
    for count, mark in marks:
        at = (solid[count - 1] + 1 if mark == "»" else solid[count]) + kept
        text, kept = text[:at] + mark + text[at:], kept + len(mark)
    return text


def check(name, statements, expected, before=""):
    """The result holds each piece of what is expected, which `...` parts; and it is formatted."""
    after = result_of(name, formatted(in_main(statements, before)))
    assert after == format_text(after)
    assert re.search(
        ".*".join(re.escape(" ".join(each.split())) for each in expected.split("...")), " ".join(after.split())
    ), after


def check_refused(name, statements, reason, before=""):
    source = in_main(statements, before)
    assert reason in (listed(source)[name] or "offered")
    with pytest.raises(Refused, match=re.escape(reason)):
        carried_out(name, source)


class TestWhatOtherToolsGotWrong:
    def test_a_comparison_keeps_its_brackets_under_a_not(self):
        check("inline.variable", "int a = 2; int $0same = a == 3; @out(!same);", "@out(!(a == 3));")

    def test_a_difference_keeps_its_brackets_after_a_minus(self):
        check("inline.variable", "int a = 5; int $0gap = a - 2; @out(9 - gap);", "@out(9 - (a - 2));")

    def test_a_later_declaration_does_not_capture_the_initialiser(self):
        statements = "int a = 1; int $0b = a; { int a = 50; @out(a + b); }"
        check("inline.variable", statements, "int a2 = 50; @out(a2 + a);")

    def test_a_local_of_the_callee_does_not_capture_the_argument(self):
        callee = "int scaled(int n) { int k = 10; return n * k; }"
        check("inline.call", "int k = 3; @out($0scaled(k));", "int k2 = 10; @out(k * k2);", callee)

    def test_a_read_does_not_move_past_a_call(self):
        check_refused("inline.variable", "int $0old = g; tick(); @out(old);", "`g` may change in between", TICK)

    def test_a_later_assignment_is_not_ignored(self):
        check_refused("inline.variable", "int $0n = 1; n = 2; @out(n);", "`n` is assigned to later")

    def test_a_counter_is_carried_round_its_loop(self):
        check("extract.function", "int i = 0; while (i < 3) { «@out(i); i++;» }", "i = extracted(i); ... return i;")

    def test_a_place_whose_address_is_taken_is_not_copied(self):
        statements = "int row[2]; int* p = &«row[1]»; *p = 4; @out(row[1]);"
        check_refused("extract.variable", statements, "its address is taken")
        check_refused("extract.function", statements, "its address is taken")

    def test_an_assignment_right_of_an_and_stays_conditional(self):
        statements = "int n = 0; if (n > 0 && «(n = 5)») { n++; } @out(n);"
        check_refused("extract.variable", statements, "only under a condition")
        check("extract.function", statements, "n > 0 && extracted(&n) ... return *n = 5;")

    def test_a_continue_still_reaches_its_loop(self):
        statements = "for (int i = 0; i < 3; i++) { «if (i == 1) { continue; }» @out(i); }"
        check("extract.function", statements, "if (extracted(i)) { continue; } ... return true; } return false;")


def test_an_extraction_in_full():
    source = """
        // Adds up to a limit.
        static int sum(int* values, int count) {
            int total = 0;
            int odd = 0;
            for (int i = 0; i < count; i++) {
                «// Stop at the end mark.
                if (values[i] < 0) {
                    break;
                }
                if (total > 99) return -1; // Too much.
                total += values[i];
                odd += values[i] & 1;»
            }
            return total * 10 + odd;
        } // End of sum.

        void main() {
            int values[] = {1, 2, -1, 200, 3};
            @out(sum(values, 5));
            @out(sum(values + 3, 2));
        }
    """
    expected = """\
        // Adds up to a limit.
        static int sum(int* values, int count) {
            int total = 0;
            int odd = 0;
            for (int i = 0; i < count; i++) {
                int result;
                int outcome = extracted(values, i, &total, &odd, &result);
                if (outcome == 1) {
                    break;
                } else if (outcome == 2) {
                    return result;
                }
            }
            return total * 10 + odd;
        } // End of sum.

        static int extracted(int* values, int i, int* total, int* odd, int* result) {
            // Stop at the end mark.
            if (values[i] < 0) {
                return 1;
            }
            if (*total > 99) {
                *result = -1;
                return 2;
            } // Too much.
            *total += values[i];
            *odd += values[i] & 1;
            return 0;
        }
    """
    assert result_of("extract.function", source).startswith(textwrap.dedent(expected).rstrip())
    assert carried_out("extract.function", source)[1].placeholder == (6, "        int outcome = ")


PAIR = "struct Pair { int x; int y; }"
ABS = "int size(int n) { if (n < 0) { return -n; } return n; }"
FIND = "int find(int n) { for (int i = 0; i < 9; i++) { if (i * i >= n) { return i; } } return -1; }"
COLOR = "enum Color { RED, GREEN, BLUE }"


@pytest.mark.parametrize(
    ("name", "statements", "expected", "before"),
    [
        ("extract.function", "int a = 2; «int b = a * a;» @out(b);", "int b = extracted(a);", ""),
        ("extract.function", "«int a = 2, b = 3;» @out(a + b);", "int a; int b; extracted(&a, &b); ... *b = 3;", ""),
        ("extract.function", "int a = 1; int* p = &a; «*p = 5; @out(a);»", "void extracted(int* p, int* a)", ""),
        ("extract.function", "int* p; «int a = 4; p = &a;» @out(*p);", "int a; extracted(&p, &a); ... *p = a;", ""),
        ("extract.function", "Pair s; int n; «s.x = 3; n++;» @out(s.x + n);", "s->x = 3; (*n)++;", PAIR),
        ("extract.function", "int row[3]; «row[1] = 2;» @out(row[1]);", "void extracted(int* row) { row[1] = 2;", ""),
        ("extract.function", "int row[3]; «@out(sizeof(row));»", "extracted(int[3]* row) { @out(sizeof(*row));", ""),
        (
            "extract.function",
            "const int N = 2; «int row[N]; @out(sizeof(row));»",
            "() { const int N = 2; int row[N];",
            "",
        ),
        ("extract.function", "Count n = 2; «@out(n);»", "void extracted(Count n)", "typedef int Count;"),
        ("extract.function", "@out(f(1));", "return extracted(n);", "int f(int n) { «n++; return n;» }"),
        ("extract.function", "«if (g) { goto end; }» tick(); end: tick();", "if (extracted()) { goto end; }", TICK),
        ("extract.function", "int a = 2; @out(«a * 3» + 1);", "@out(extracted(a) + 1); ... return a * 3;", ""),
        ("extract.function", "«tick()»;", "extracted(); } void extracted() { tick(); }", TICK),
        ("extract.variable", "byte a = 200; @out(«a + a» + 1);", "int value = a + a; @out(value + 1);", ""),
        ("extract.variable", "int a = 1; @out(2 * («a + 1»));", "int value = a + 1; @out(2 * value);", ""),
        ("extract.variable", "int i = -1; @out(i < «5u»);", "const uint value = 5u; @out(i < value);", ""),
        ("extract.variable", "if (g) @out($0tick());", "if (g) { int value = tick(); @out(value); }", TICK),
        ("extract.variable", "int n = 2; for (int i = 0; i < «n * 2»; i++) @out(i);", "int value = n * 2; for (", ""),
        ("extract.variable", "int value = 1; @out(«value + 1»);", "int value2 = value + 1;", ""),
        ("extract.constant", "@out(«60 * 60»);", "const int CONSTANT = 60 * 60; void main() { @out(CONSTANT);", ""),
        ("extract.constant", '@out($0"hi");', 'byte* const CONSTANT = "hi";', ""),
        (
            "extract.constant",
            "@out(f());",
            "CONSTANT = 4; // Its own. int f()",
            "// Its own.\nint f() { int r[$04]; return r[0]; }",
        ),
        ("inline.variable", "int a = 200; byte $0c = a + a; @out(c);", "@out((byte)(a + a));", ""),
        ("inline.variable", "double $0d = 1; @out(d / 2);", "@out((double)1 / 2);", ""),
        ("inline.variable", "int $0r = @sqrt(2); @out(r * 1.5);", "@out((int)@sqrt(2) * 1.5);", ""),
        ("inline.variable", "int a = 1, $0b = -a; @out(-b); @out(a - b);", "a = 1; @out(-(-a)); @out(a - -a);", ""),
        ("inline.variable", "int $0n = tick(); @out(n + g);", "@out(tick() + g);", TICK),
        ("inline.variable", "Pair $0s = {1, 2}; @out(s.y);", "@out(((Pair){1, 2}).y);", PAIR),
        (
            "inline.variable",
            "int $0n /* why */ = 1 + 2; @out(SQUARE(n));",
            "/* why */ ... SQUARE((1 + 2))",
            "#define SQUARE(x) x * x\n",
        ),
        (
            "inline.call",
            "int a = 2; @out(3 * $0add(a, 1));",
            "@out(3 * (a + 1));",
            "int add(int x, int y) { return x + y; }",
        ),
        ("inline.call", "@out($0low(300));", "@out((byte)300);", "byte low(int x) { return x; }"),
        (
            "inline.call",
            "@out($0less(tick(), tick()));",
            "int x = tick(); int y = tick(); @out(y - x);",
            TICK + "int less(int x, int y) { return y - x; }",
        ),
        ("inline.call", "int g = 9; @out($0tick() + g);", "int g2 = 9; @out(g); @out(++g + g2);", TICK),
        (
            "inline.call",
            "int a = -2; @out($0size(a));",
            "if (a < 0) { result = -a; } else { result = a; } @out(result);",
            ABS,
        ),
        ("inline.call", "@out($0find(5));", "result = i; goto done; ... done: @out(result);", FIND),
        (
            "inline.call",
            "@out(f(-1));",
            "int f(int a) { if (a < 0) { return -a; } return a; }",
            ABS + "int f(int a) { return $0size(a); }",
        ),
        ("inline.call", "if (g) $0tick();", "if (g) { @out(g); ++g; }", TICK),
        (
            "inline.call",
            "@out($0below(-1, 5));",
            "uint u = 5; @out(-1 < u);",
            "int below(int i, uint u) { return i < u; }",
        ),
        ("invertIf", "$0if (g < 2) @out(1); else @out(2);", "if (g >= 2) { @out(2); } else { @out(1); }", TICK),
        ("invertIf", "double z; $0if (z / z < 2) { @out(1); } else { @out(2); }", "if (!(z / z < 2)) { @out(2); }", ""),
        ("invertIf", "$0if (!(g && 1)) { @out(1); } else { @out(2); }", "if (g && 1) { @out(2); }", TICK),
        (
            "invertIf",
            "$0if (g) { @out(1); } else if (!g) { @out(2); }",
            "if (!g) { if (!g) { @out(2); } } else {",
            TICK,
        ),
        ("addBraces", "$0if (g) tick(); else g--;", "if (g) { tick(); } else { g--; }", TICK),
        ("addBraces", "while (g < 3) $0tick();", "while (g < 3) { tick(); }", TICK),
        ("removeBraces", "$0if (!g) { tick(); // Why.\n} else @out(2);", "tick(); // Why. else @out(2);", TICK),
        ("removeBraces", "$0if (g) { tick(); } else { g--; }", "if (g) tick(); else g--;", TICK),
        (
            "ifToSwitch",
            "$0if (g == 0) { return; } else if (g == 1 || 2 == g) { tick(); } else g--;",
            "switch (g) { case 0: return; case 1: case 2: tick(); break; default: g--; break; }",
            TICK,
        ),
        ("fillSwitch", "Color c; $0switch (c) {} @out(c);", "case RED: case GREEN: case BLUE: break; }", COLOR),
        (
            "fillSwitch",
            "Color c; $0switch (c) { case BLUE: break; default: @out(1); break; }",
            "case RED: case GREEN: default:",
            COLOR,
        ),
        ("expandMacro", "@out($0SQUARE(1 + 2));", "@out(1 + 2 * 1 + 2);", "#define SQUARE(x) x * x\n"),
        ("expandMacro", "@out($0NAME(a b));", '@out("a b");', "#define NAME(x) #x\n"),
        (
            "removeParameter",
            "@out(f(f(1, 2), 3));",
            "int f(int); int f(int a) ... f(f(1))",
            "int f(int, int);\nint f(int a, int $0b) { return a; }",
        ),
        (
            "moveParameterLeft",
            "@out(f(f(1, 2), 9));",
            "(int b, int a) ... f(9, f(2, 1))",
            "int f(int a, int $0b) { return a - b; }",
        ),
        ("moveParameterRight", "@out(f(tick(), 9));", "f(9, tick())", TICK + "int f(int $0a, int b) { return a - b; }"),
    ],
)
def test_a_result(name, statements, expected, before):
    check(name, statements, expected, before)


@pytest.mark.parametrize(
    ("name", "statements", "reason", "before"),
    [
        ("extract.function", "goto in; «g++; in: g++;»", "a `goto` enters the selection at `in`", TICK),
        ("extract.function", "«g++; if (g)» { g--; }", "neither whole statements nor an expression", TICK),
        ("extract.function", "int i; @out(i < «5u»);", "with a constant than with a variable", ""),
        ("extract.function", "«LEAVE; @out(1);» @out(2);", "a macro jumps out", TICK + "#define LEAVE if (g) return\n"),
        ("extract.function", "while (g++ < 3) { «if (g > 2) goto in; int n = 5; in: @out(n);» }", "skips the", TICK),
        ("extract.variable", "int n = 2; goto in; while (g < «n * 2») { in: g++; }", "may enter the loop", TICK),
        ("extract.variable", "int i; @out(i < (uint)«1.5»);", "with a constant than with a variable", ""),
        ("extract.function", "«@out(nothing);»", "has errors", ""),
        ("extract.function", "«g++;\n#ifndef A\ng--;»\n#endif\n", "a directive is in the way", TICK),
        ("extract.variable", "@out(g + «tick()»);", "`g` may change in between", TICK),
        ("extract.variable", "while («g < 3») g++;", "`g` changes in between", TICK),
        ("extract.variable", "int* p; @out(p ? «*p» : 0);", "only under a condition", ""),
        ("extract.variable", "@out(g - «g - 1»);", "not a whole expression", TICK),
        ("extract.variable", "@out(«SUM» * 3);", "a macro writes a part", "#define SUM 1 + 2\n"),
        (
            "extract.variable",
            "@out(TWICE(«g++»));",
            "an argument of the macro `TWICE`",
            TICK + "#define TWICE(x) x + x\n",
        ),
        ("extract.variable", "double d = «@sqrt(2)»;", "means something else", ""),
        ("extract.constant", '@printf(«"%d"», 1);', "means something else", ""),
        ("extract.constant", "const int n = 1; @out(«n + 1»);", "`n` is local", ""),
        ("inline.variable", "int $0n = tick(); @out(n + n);", "more than once", TICK),
        ("inline.variable", "int k; int $0n = tick(); if (k) { @out(n); }", "exactly once", TICK),
        ("inline.variable", "int k; int $0n = 1 / k; @out(0); @out(n);", "effects would change their order", ""),
        ("inline.variable", "int a; int $0n = a; while (a < 3) { @out(n); a++; }", "`a` changes in between", ""),
        ("inline.variable", "int $0n = 1; int* p = &n;", "the address of `n` is taken", ""),
        ("inline.variable", "int i = -1; uint $0u = 5; @out(i < u);", "with a constant than with a variable", ""),
        (
            "inline.variable",
            "int $0n = 1; SHOW(n);",
            "a macro depends on the name `n`",
            "#define SHOW(x) @out(#x); @out(x)\n",
        ),
        ("inline.call", "@out(g && $0tick());", "only under a condition", TICK),
        ("inline.call", "$0next();", "has a `static` local", "int next() { static int n; return ++n; }"),
        ("inline.call", "$0f();", "the macro `N` is not the same", "#define N 1\nint f() { return N; }\n#undef N\n"),
        ("invertIf", "$0if (g) { g++; }", "has no `else`", TICK),
        ("removeBraces", "$0if (g) { if (g > 1) g++; } else g--;", "the `else` would belong to the inner `if`", TICK),
        ("ifToSwitch", "while (g) { $0if (g == 1) { break; } else if (g == 2) { g--; } }", "a `break`", TICK),
        ("ifToSwitch", "$0if (tick() == 1) {} else if (tick() == 2) {}", "has effects", TICK),
        ("ifToSwitch", "$0if (g == 1) {} else if (g > 2) {}", "each condition must compare", TICK),
        ("expandMacro", "@out($0g);", "names itself", "int g;\n#define g (g + 1)\n"),
        ("expandMacro", "@out($0CIX_IRONARC);", "set by the target or the settings", ""),
        ("removeParameter", "", "`a` is used", "int f(int $0a) { return a; }"),
    ],
)
def test_a_refusal(name, statements, reason, before):
    check_refused(name, statements, reason, before)


DEBUGGING = "#ifdef DEBUG\n#define STEP tick()\n#define SMALL byte\n#else\n#define STEP 1\n#define SMALL int\n#endif\n"


@pytest.mark.parametrize(
    ("name", "statements", "reason", "before"),
    [
        ("removeParameter", "f(tick());", "an argument that would go has effects (main.cix:8)", "void f(int $0a) {}"),
        ("removeParameter", "@funcptr<void, int> p = f;", "used as a value", "void f(int $0a) {}"),
        ("removeParameter", "CALL;", "a macro's body names", "void f(int $0a) {}\n#define CALL f(1)\n"),
        ("removeParameter", "f(STEP);", "has effects", DEBUGGING + "void f(int $0a) {}"),
        ("removeParameter", "", "`a` is used", "void f(int $0a) {\n#ifdef DEBUG\n@out(a);\n#endif\n}"),
        ("moveParameterLeft", "f(g, tick());", "in another order", "void f(int a, int $0b) {}"),
        ("inline.variable", "int $0n = STEP; @out(n + n);", "with `DEBUG`, the effects", DEBUGGING),
        ("inline.variable", "int $0n = 1;\n#ifdef CIX_SPU\nn++;\n#endif\n@out(n);", "on `spu`, `n` is assigned", ""),
        ("inline.variable", "SMALL $0n = g; @out(n);", "with `DEBUG`, the code would have to change", DEBUGGING),
        ("inline.call", "@out($0f(g));", "with `DEBUG`", DEBUGGING + "int f(int a) { return STEP + a; }"),
        ("expandMacro", "@out($0STEP);", "with `DEBUG`", DEBUGGING),
    ],
)
def test_a_refusal_for_a_call_or_another_configuration(name, statements, reason, before):
    with pytest.raises(Refused, match=re.escape(reason)):
        carried_out(name, in_main(statements, TICK + before))


def test_what_every_configuration_agrees_on_is_done():
    source = in_main("SMALL n = 1;\n«@out(n);\n#ifdef DEBUG\n@out(n + STEP);\n#endif\n@out(2);»", TICK + DEBUGGING)
    assert "void extracted(SMALL n)" in result_of("extract.function", source)


SHARED = """
    //- main.cix
    #include "lib.cix"
    int hook() { return 1; }
    void main() { work(1, 2); }
    //- other.cix
    #include "lib.cix"
    int extracted;
    int hook() { return 2; }
    void main() {
    #ifdef DEBUG
        work(3, 4);
    #endif
    }
    //- lib.cix
    void work(int a, int b) { @out(hook() + a); }
"""


def test_every_program_that_holds_the_file_counts():
    project, _ = carried_out("removeParameter", SHARED.replace("int b", "int $0b"))
    assert "work(1);" in project.text() and "work(3);" in project.text("other.cix")
    project, _ = carried_out("extract.function", SHARED.replace("hook() + a", "«hook() + a»"))
    assert "@out(extracted2(a));" in project.text("lib.cix")
    with pytest.raises(Refused, match=r"in other\.cix, the code would have to change in another way"):
        carried_out("inline.call", SHARED.replace("hook() + a", "$0hook() + a"))


def test_a_private_name_of_another_file_is_not_inlined():
    source = '//- lib.cix\nstatic int n;\nint f() { return n; }\n//- main.cix\n#include "lib.cix"\n' + in_main("$0f();")
    assert listed(source)["inline.call"] == "`f` uses a `n` that cannot be named here"


@pytest.mark.parametrize(("indent", "ending"), [("\t", "\n"), ("  ", "\r\n")])
def test_the_indentation_and_line_endings_are_the_files_own(indent, ending):
    def laid_out(text):
        return text.replace(">", indent).replace("\n", ending)

    project, _ = carried_out("addBraces", laid_out("void main() {\n>int  n=1;\n>$0if (n) @out(n);\n}\n"))
    assert project.text() == laid_out("void main() {\n>int  n=1;\n>if (n) {\n>>@out(n);\n>}\n}\n")


def test_a_comment_that_is_copied_swallows_no_code():
    assert "@out(2);" in result_of("inline.call", in_main("$0f(); @out(2);", "void f() {\n@out(1); // One.\n}"))


def test_an_editor_that_asks_by_itself_gets_less():
    assert set(listed(in_main("@out($01);"))) == {"extract.variable", "extract.constant"}
    assert listed(in_main("@out($01);"), is_automatic=True) == {}
    long = in_main("$0if (1) @out(1);" + "\n" * MOST_LINES_UNASKED)
    assert listed(long, is_automatic=True) == {} and listed(long)["addBraces"] is None
