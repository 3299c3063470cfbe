import pytest

from cix.ide.navigation.definition import definition
from cix.source.locations import Location
from tests.support.projects import Project, path_of


@pytest.mark.parametrize(
    "source",
    [
        "int x; void f(int «x») { $0x = 1; }",
        "void f(int x) { { int «x»; x$0 = 1; } }",
        "void f() { { int x; } $0x = 1; } int «x»;",
        "int f(); int g() { return $0f(); } int «f»() { return 1; }",
        "int $0f(); int «f»() { return 1; }",
        "struct A { int x; } struct B { int «x»; } int f(B* b) { return b->$0x; }",
        "struct «Board» { int a; } struct Game { $0Board* Board; }",
        "struct «S» { int a; } int n = sizeof($0S);",
        "#define N 1\n#undefine N\n#define «N» 2\nint a[$0N];\n#undefine N\n#define N 3",
        "#define «A»\n#ifdef $0A\n#endif",
        "#define «A» 1\n#define B $0A + 1",
        "int «count»;\n#define COUNT $0count",
        "void g() { end: } void f() { goto $0end; «end»: }",
        "void f(int n) { @funcptr<int, int> g = { int «n» | return $0n; }; }",
        "void f(int «n») {\n    if ($0n > \n",
        """
        //- point.cix
        struct Point { int «x»; }
        //- main.cix
        #include "point.cix"
        int left(Point* p) { return p->$0x; }
        """,
        """
        //- part.cix
        int twice() { return $0base * 2; }
        //- main.cix
        int «base»;
        #include "part.cix"
        """,
        """
        //- other.cix
        static int «n»;
        int get() { return $0n; }
        //- main.cix
        static int n;
        #include "other.cix"
        """,
    ],
)
def test_goes_to_the_marked_name(source):
    project = Project(source)
    assert [definition(*project.at_cursor())] == project.ranges


def test_an_include_goes_to_its_file():
    project = Project('//- main.cix\n#include "sub/pa$0rt.cix"\n//- sub/part.cix\n')
    assert definition(*project.at_cursor()) == Location(path_of("sub/part.cix"), 0, 0, 0, 0)


@pytest.mark.parametrize("source", ["void f() { $0nope(); }", "// a $0f\nint f;", "int a = $0CIX_IRONARC;", "$0"])
def test_nothing_to_go_to(source):
    assert definition(*Project(source).at_cursor()) is None
