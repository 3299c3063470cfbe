import pytest

from cix.ide.display.hover import hover
from tests.support.projects import Project


def shown(source, **settings):
    """The hover's code, facts and documentation. It must cover the marked range, if there is one."""
    project = Project(source, **settings)
    answer = hover(*project.at_cursor())
    if answer is None:
        return None
    assert project.ranges in ([], [answer.location])
    return [answer.code, *answer.facts, *([answer.documentation] if answer.documentation else [])]


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("void f(long count) { «cou$0nt»++; }", ["long count", "Parameter, size 8 bytes"]),
        ("void f() { static short a[3]; «a»$0[0] = 1; }", ["static short a[3]", "Local, size 6 bytes"]),
        ("const int «$0N» = 2 * 3;", ["const int N = 6", "Global, size 4 bytes"]),
        ("int add(int a, byte* b) { return «$0add»(1, 0); }", ["int add(int a, byte* b)"]),
        (
            "struct S { byte a; long b; } long f(S* s) { return s->«$0b»; }",
            ["long b", "Member of `S`: offset 1, size 8 bytes"],
        ),
        ("struct S { byte a; int b[2]; } «$0S» s;", ["struct S {\n    byte a;\n    int b[2];\n}", "Size 9 bytes"]),
        ("#define N (2 + 3)\nlong a = «$0N»;", ["#define N (2 + 3)", "Type `int`, value `5`"]),
        ("void f() { «$0char» c; }", ["byte", "Size 1 byte", "From 0 to 255"]),
        ("void f() { goto «$0end»; end: }", ["end:"]),
        ("void f() { «@s$0in»(1); }", ["double @sin(double x)", "The sine of an angle in radians."]),
        (
            "void f() { $0HW_TerminalDevice_Write(0); }",
            ["void HW_TerminalDevice_Write(byte* text)", "Hardware call `TerminalDevice::Write`", "Prints a string."],
        ),
    ],
)
def test_names(source, expected):
    assert shown(source) == expected


@pytest.mark.parametrize(
    ("statement", "expected"),
    [
        ("«b $0+ b» + l", ["int"]),
        ("«b + b $0+ l»", ["long"]),
        ("«b$0*l»", ["long"]),
        ("l = «4 $0* 64»", ["int", "Value `256 (0x100)`", "Converted to `long`"]),
        ("«$0&l»", ["long*"]),
        ("$0(«b < l») + l", ["int"]),
        ("l * («b + 1.5f»$0)", ["float"]),
        ("«$0sizeof(l)»", ["int", "Value `8`"]),
        ("«$0'a'»", ["byte", "Value `97 ('a')`"]),
        ('«"h$0é"»', ["byte*", "3 bytes of text, after a 4-byte length"]),
        ("«f(1, 2$0)»", ["void"]),
        ("«b $0? l : 0»", ["long"]),
        ("b;  $0  b", None),
        ("$0nope", None),
    ],
)
def test_expressions(statement, expected):
    assert shown(f"void f(byte b, long l) {{ {statement}; }}") == expected


@pytest.mark.parametrize(
    ("source", "documentation"),
    [
        ("// Apart.\n\n// One.\n/// Two.\nint $0n;", "One.\nTwo."),
        ("/**\n * One.\n *\n * Two.\n */\nvoid $0f() {}", "One.\n\nTwo."),
        ("int m; // Not this.\nint $0n; // After.", "After."),
        ("void $0f() { // Header.\n    f();\n} // Not this.", "Header."),
        ("struct S {\n    int a; // First.\n    // Second.\n    int $0b;\n}", "Second."),
        ("void f() {\n    // Counts.\n    int n;\n    $0n++;\n}", "Counts."),
        ("void f(int a, // First.\n       int b) { $0a++; }", "First."),
        ("#define N 1 // The size.\nint a[$0N];", "The size."),
        ("// Declared.\nvoid f();\nvoid $0f() {}", "Declared."),
    ],
)
def test_documentation(source, documentation):
    assert shown(source)[-1] == documentation


@pytest.mark.parametrize(
    ("source", "documentation"),
    [
        ("int $0a; // One,\n       // two.\nint b;", "One,\ntwo."),
        ("int a; // One,\n       // two.\n// Own.\nint $0b;", "Own."),
        ("struct S {\n    int $0a; // One,\n           // two.\n    int b;\n}", "One,\ntwo."),
        ("struct S {\n    int a; // One,\n           // two.\n    int $0b;\n}", ""),
        ("#define $0A 1 // One,\n            // two.\nint b;", "One,\ntwo."),
        ("#define A 1 // One,\n            // two.\nint $0b;", ""),
        ("// Does it.\nvoid foo();\n/*static*/ void $0foo() {}", "Does it."),
        ("// Does it.\n/*static*/ /*const*/ int $0n;", "Does it."),
        ("/** Does it. */ void $0foo() {}", "Does it."),
        ("// Does it.\nvoid foo();\n// cix: allow(no-effect)\nvoid $0foo() { 1; }", "Does it."),
    ],
)
def test_which_comments_are_documentation(source, documentation):
    assert hover(*Project(source).at_cursor()).documentation == documentation


def test_sizes_are_the_targets():
    assert shown("struct S { byte a; long $0b; }", target="spu")[1] == "Member of `S`: offset 1, size 1 cell"


def test_in_a_broken_statement_of_an_unclosed_function():
    assert shown("void f(long count) {\n    if ($0count > ")[0] == "long count"


@pytest.mark.parametrize("flawed", ["const int N = N;", "const int N = nope;", "int N(int a,, int b) {}"])
def test_a_macros_body_may_name_what_has_no_known_type(flawed):
    assert shown(f"#define M ($0N + 1)\n{flawed}") is None
