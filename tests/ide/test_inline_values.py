import pytest

from cix.ide.display.inline_values import inline_values
from tests.support.projects import Project


@pytest.mark.parametrize(
    "text",
    [
        "int total;\nint f(int «n») {\n int «a» = «n» + n;\n $0«total» = «a»;\n return a;\n}",
        "void f() {\n int x = 1;\n { int «x» = 2;\n $0«x»++; }\n}",
        "int x;\nvoid f() {\n x = 1;\n int «x» = 2;\n $0«x»++;\n}",
        "void f() {\n for (int i = 0; i < 3; i++) { }\n $0int later = 1;\n}",
        "const int N = 3;\n#define TWICE (a + a)\nvoid f(int «a») {\n $0@out(N + TWICE);\n}",
        "struct P { int x; }\nvoid f(P* «p», int «x») {\n $0«p»->x = 1;\n}",
        "int a;\nint $0b = a;",
    ],
)
def test_the_variables_that_the_debugger_can_find_from_the_stop(text):
    project = Project(text)
    assert [location for location, _ in inline_values(*project.at_cursor())] == project.ranges
