import re

import pytest

from cix.ide.display.inlay_hints import CONVERSIONS, LAYOUT, PARAMETER_NAMES, inlay_hints
from cix.source.diagnostics import TextEdit
from cix.source.locations import Location
from tests.support.projects import Project

MOVE = "void move(int x, long height) { }\n"


def check(hinted, kind, **settings):
    """Hints stand between `‹` and `›`. The marked range, if there is one, is all that is asked about."""
    project = Project(re.sub("‹.*?›", "", hinted), **settings)
    within = project.ranges[0] if project.ranges else Location(project.path, 0, 0, 99, 0)
    hints = inlay_hints(project.snapshot(), within, [kind])
    project.apply([TextEdit(hint.location, f"‹{hint.label}›") for hint in hints])
    assert project.text() == re.sub("[«»]", "", hinted)


@pytest.mark.parametrize(
    "body",
    [
        "move(‹x:›1, ‹height:›((2) + 3)); }",
        "int x; int box_height; move(x, box_height); move(‹x:›box_height, ‹height:›x); }",
        "move(‹x:›1, ",
        "move(‹x:›1, ‹height:›2, 3); }",
        "one(1); one(one(2)); }\nint one(int count) { return count; }",
        "@out(@pow(‹x:›1, ‹y:›2)); }",
        "@funcptr<void, int, long> g = move; g(1, 2); }",
        "\n#define BOTH 1, 2\n#define CALL move(1, 2)\n move(‹x:›BOTH); CALL; }",
        "move(1, 2);\n «move(‹x:›3,» 4); }",
    ],
)
def test_parameter_names(body):
    check(MOVE + "void f() { " + body, PARAMETER_NAMES)


@pytest.mark.parametrize(
    "body",
    [
        "l = ‹(long)›i; l = 1; l = (long)i;",
        "l = ‹(long)(›i + 1‹)›;",
        "l = ‹(long)›i + l; l = l + ‹(long)›i;",
        "l = ‹(long)(›i + (i)‹)› + l;",
        "move(1, ‹(long)›i); l = ",
    ],
)
def test_conversions(body):
    check(f"{MOVE}void f(int i, long l) {{ {body} }}", CONVERSIONS)


def test_layout():
    check("struct S {‹13 bytes› byte a;‹offset 0› int b,‹offset 1› c[2];‹offset 5› }", LAYOUT)
    check("struct S\n{‹2 cells›\n byte a;‹offset 0› long b;‹offset 1› }", LAYOUT, target="spu")
    check("typedef struct {‹1 byte› byte a;‹offset 0› } S;", LAYOUT)
    check("struct S { byte a; Missing b; }", LAYOUT)
