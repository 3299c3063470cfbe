"""What an edit costs, counted in the work that is redone."""

import cProfile
import pstats

import pytest

from tests.support.projects import Project

SOURCE = """
    #define SCALE 2
    struct Point { int x; int y; }
    const int LIMIT = 10;
    global int total;

    int one() {
        return 1;
    }

    int two() {
        return one() + 1;
    }

    int scaled(int n) {
    #ifdef SCALE
        n += 100;
    #endif
        return n * SCALE;
    }

    int left(Point* p) {
        return p->x;
    }

    int passes(Point* p) {
        return left(p);
    }

    int limited(int n) {
        return n < LIMIT ? n : missing();
    }
"""


def rechecked(project, *replacements):
    """The items that are checked again after the edits."""
    unit = project.unit
    unit.diagnostics()
    before = unit.declarations.checks
    for old, new in replacements:
        project.replace(old, new)
    names = sorted(item.name for item in project.unit.declarations.unchecked.items())
    unit.diagnostics()
    assert unit.declarations.checks - before == len(names)
    return names


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("return 1;", "return 10;", ["one"]),
        ("return 1;", "\n\n\nreturn 1;", ["one"]),
        ("return 1;", "if (total) { return 1;", ["one"]),
        ("return 1;", 'return "1;', ["one"]),
        ("return 1;", "} return 1;", ["one"]),
        ("return 1;\n}", "return 1;", ["one"]),
        ("n += 100;", "n += 200;", ["scaled"]),
        ("int one()", "long one()", ["one", "two"]),
        ("int left(Point* p)", "int left(Point* point)", ["left"]),
        ("int x; int y;", "int y; int x;", ["Point", "left"]),
        ("int y; }", "int y; } // A place.", ["Point"]),
        ("LIMIT = 10", "LIMIT = 11", ["LIMIT", "limited"]),
        ("LIMIT = 10", "LIMIT = 5 + 5", ["LIMIT"]),
        ("global int total;\n", "global int total;\nn\n", ["n", "one"]),
        ("global int total;\n", "global int total;\nstruct n { int m; }\n", ["limited", "n", "scaled"]),
        ("SCALE 2", "SCALE 3", ["scaled"]),
        ("SCALE 2", "SCALE 2 // Why.", []),
        ("global int total;\n", "global int total;\nint missing() { return 0; }\n", ["limited", "missing"]),
        ("global int total;\n", "global int total;\n#define UNUSED\n", []),
    ],
)
def test_an_edit_rechecks_only_what_it_can_affect(old, new, expected):
    assert rechecked(Project(SOURCE), (old, new)) == expected


def test_functions_on_one_line_are_apart():
    project = Project("int one() { return 1; } int two() { return one() + 1; }")
    assert rechecked(project, ("return 1;", "return 10;")) == ["one"]


def test_a_burst_of_edits_is_checked_once():
    project = Project(SOURCE)
    assert rechecked(project, ("return 1;", "return 2;"), ("return 2;", "return 3;"), ("3;", "4;")) == ["one"]


def test_an_edit_lexes_only_its_neighbours_and_keeps_every_other_chunk():
    project = Project("".join(f"int f{n}() {{\n    return {n};\n}}\n" for n in range(500)))
    document = project.snapshot().document
    before = list(document.chunks)
    project.replace("return 250;", "if (1) {\n    return 250;")
    assert [index for index, chunk in enumerate(document.chunks) if chunk is not before[index]] == [250]
    assert document.line_of(document.chunks[499]) == 499 * 3 + 1


def test_diagnostics_that_have_not_moved_are_not_made_again():
    project = Project("void early() { int unused; }\nint late() { return 1; }\n")
    [before] = project.unit.diagnostics()
    project.replace("return 1;", "\nreturn 2;")
    assert project.unit.diagnostics() == [before]


def calls_to_check(source):
    profile = cProfile.Profile()
    profile.runcall(lambda: Project(source).unit.diagnostics())
    return pstats.Stats(profile).total_calls


def lines(line, count):
    return "".join(line.replace("#", str(number)) + "\n" for number in range(count))


def in_body(line):
    return lambda count: "int a[2];\nvoid f() {\n" + lines("    " + line, count) + "}\n"


GROWING = {
    "open brackets": lambda count: lines("a[", count),
    "open brackets in a body": in_body("a[1"),
    "undefined and unused": in_body("int v# = missing#;"),
    "a constant that waits for many": lambda count: (
        f"const int all = {lines('c# +', count)} 0;\n{lines('const int c# = u;', count)}const int u = v, v = 1;"
    ),
    "a constant that waits for each link of a chain": lambda count: (
        f"const int all = {lines('c# +', count)} 0;\nconst int c0 = last;\n"
        + "".join(f"const int c{n + 1} = c{n};\n" for n in range(count))
        + "const int last = 1;"
    ),
    "cycles": lambda count: lines("struct A# { B# b; } struct B# { A# a; }", count),
}


@pytest.mark.interpreted
@pytest.mark.parametrize("shape", GROWING)
def test_work_grows_in_proportion(shape):
    assert calls_to_check(GROWING[shape](400)) < 5 * calls_to_check(GROWING[shape](100))
