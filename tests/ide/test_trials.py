"""The guard that edits share. Each marked range is replaced."""

import re

import pytest

from cix.ide.core.trials import mends, objection_to
from cix.source.diagnostics import TextEdit
from cix.source.locations import Location
from cix.source.steps import finish
from tests.support.finished import quick_fixes
from tests.support.projects import Project, path_of


def edits_of(project, *texts):
    return [TextEdit(location, text) for location, text in zip(project.ranges, texts, strict=True)]


def reason(source, *texts):
    project = Project(source)
    objection = finish(objection_to(project.workspace, edits_of(project, *texts)))
    return objection and f"{objection.location.line + 1}: {objection.reason}"


# A directive among the edits takes a whole copy of the unit, in place of a slice. Both must say the same.
@pytest.mark.parametrize("directive", ["", "#define UNRELATED\n"])
@pytest.mark.parametrize(
    "source, texts, expected",
    [
        ("int f(int a) { return «a + 1»; }", ["1 +\n a"], None),
        ("int g; int f() { «»return g; }", ["int h;\n\n"], None),
        ("int g; int f() { «»\nreturn g; }", ["int g;"], "2: that would change what `g` refers to"),
        ("int g; int f() { «int g;»\nreturn g; }", [""], "2: that would change what `g` refers to"),
        ("int f(int a, int b) { return «a»; }", ["b"], "1: that would change what `a` refers to"),
        ("int f(int a) { «»a++;«» return 1; }", ["/*", "*/"], "1: that would change what `a` refers to"),
        ("int f() { «int a;»\nreturn a; }", [""], "2: .*`a`"),
        ("int f() { «int a;» return b; }", [""], None),
        ("int f(«») { return 1; }\nint g() { return f(); }", ["int a"], "2: .*argument"),
        ("int f(«») { return 1; }\nint g() { return f(«»); }", ["int a", "2"], None),
        ("int f() { return 1; }«»\nint g;", ["\nint h() { return g; }"], None),
        ("int f() { return 1; }«»\nint g;", [" int g;"], "2: .*`g`"),
        ("«int a;\nint b;»\nint f() { return b; }", ["int a;"], "3: .*`b`"),
        ("struct A { «int» x; }\nstruct B { A a; }\nB b;\nint f() { return b.a.x * 2; }", ["int*  "], "4: "),
        ("const int N = «2»;\nconst int M = N - 1;\nvoid f() { int a[M]; a[0] = 1; }", ["1"], "3: .*at least 1"),
        ("#define G g\nint g; int f() { «»return G; }", ["int g;"], "2: that would change what `G` refers to"),
        ("#define N «1»\nint f() { return N; }", ["2"], None),
        ("#define N «1»\nint f() { return N; }", ["absent"], "2: .*`absent`"),
    ],
)
def test_an_edit_may_bring_no_error_and_change_no_meaning(source, texts, expected, directive):
    found = reason(source + "\nint last;\n«»", *texts, directive)
    assert found is None if expected is None else re.match(expected, found or ""), found


TWO_PROGRAMS = """
    //- a.cix
    #define TRACE
    #include "lib.cix"
    //- b.cix
    #define TRACE @out(n)
    #include "lib.cix"
    //- lib.cix
    void f() {
        «int n = 3;»
        int idle;
        TRACE;
    }
"""


def test_every_program_that_holds_the_file_is_tried():
    assert reason(TWO_PROGRAMS, "").startswith("4: ")


def test_a_variable_that_another_program_uses_is_not_removed():
    offered = quick_fixes(Project(TWO_PROGRAMS).snapshot("lib.cix"), Location(path_of("lib.cix"), 0, 0, 9, 0))
    assert [[fix.title for fix in fixes] for _, fixes in offered] == [[], ["remove `idle`"]]


@pytest.mark.parametrize(
    "source, text, expected",
    [
        ("int f(int count) { return «cuont»; }", "count", True),
        ("int f(int count) { return «cuont»; }", "other", False),
        ("int f(int* count) { return «cuont» * 2; }", "count", False),
        ("struct A { «itn» x; }\nint* f(A a) { return a.x.y; }", "int", True),
        ("int f();\nint g() { return f(); }«»", "\nint f() { return 0; }", True),
    ],
)
def test_a_guess_must_remove_an_error(source, text, expected):
    project = Project(source)
    assert mends(project.snapshot(), edits_of(project, text)) is expected


PROGRAM = """struct P { int x; Q* q; }
struct Q { P p; long y; }
const int N = 2;
Q all[N];
static P* first(int i) { return &all[i].p; }
long sum(int x) { int i = x; return first(i)->q->y + all[0].p.x; }
"""


def test_no_error_escapes_the_slice():
    """Puts each name in the place of each other, and compares the verdict with a fresh workspace's."""
    names = sorted(set(re.findall(r"\b[A-Za-z]+", PROGRAM)) - {"struct", "const", "static", "return", "int", "long"})
    passed = 0
    for match in re.finditer("|".join(rf"\b{name}\b" for name in names), PROGRAM):
        project = Project(f"{PROGRAM[: match.start()]}«{match.group()}»{PROGRAM[match.end() :]}")
        for name in [match.group(), "fresh", *names[match.start() % 3 :: 3]]:
            if finish(objection_to(project.workspace, edits_of(project, name))) is None:
                assert not Project(PROGRAM[: match.start()] + name + PROGRAM[match.end() :]).unit.has_errors()
                passed += 1
            else:
                assert name != match.group()
    assert passed > 0


def test_a_trial_leaves_the_unit_as_it_was_and_checks_none_of_it_again():
    project = Project("int f(«») { return 1; }\nint g() { return f(); }\nint h() { return g(); }")
    document, declarations = project.snapshot().document, project.unit.declarations
    assert project.codes() == []
    before = document.revision, declarations.checks, project.text()
    assert finish(objection_to(project.workspace, edits_of(project, "int a"))) is not None
    assert (document.revision, declarations.checks, project.text(), project.codes()) == (*before, [])
