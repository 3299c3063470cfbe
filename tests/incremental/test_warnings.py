"""The law, for warnings that rest on layout, on comments, or on other items."""

import random

import pytest

from tests.support.projects import Project

SOURCE = """
//- main.cix
#include "shapes.cix"
static int helper() { return 1; }
int ping(int n) { return pong(n); }
void one() { int a; } void two() { int b; } // End.
void main() {
    int width = helper(), height = 2;
    area(width, height);
    if (width)
        @out(ping(1));
    @out(height); // Last.
}
void use_box() {
    Box* box = new_box(8);
    int cells[2];
    cells[1] = peek(box);
    drop(box);
    @out(cells[1] + slots[3] + measure("abc"));
}
//- shapes.cix
#include <std/memory.cix>
struct Box { int value; }
int slots[4];
void* reserve(int size) { return malloc(size); }
void* new_box(int size) { return reserve(size); }
int peek(Box* box) { /* Look. */ return box->value; }
void dispose(Box* box) { free(box); }
void drop(Box* box) { dispose(box); }
int measure(byte* text) { int n = 4; while (n < 7) n++; return text[n - 1]; }
int calls;
int product(int a, int b) { calls++; return a * b; }
int area(int width, int height) { return product(width, height); }
int pong(int n) { if (n == 0) return 0; return ping(n - 1); }
"""
# Each edit, and the warnings that it adds (+) or takes away (-).
EDITS = [
    ("main.cix", "    @out(height)", "        @out(height)", ["+misleading-indentation"]),
    ("main.cix", "// End.", "// cix: allow(unused-variable)", ["-unused-variable", "-unused-variable"]),
    ("main.cix", "= helper()", "= 3", ["+unused-function"]),
    ("shapes.cix", "area(int width, int height)", "area(int height, int width)", ["+swapped-arguments"]),
    ("shapes.cix", "calls++;", "/* Pure. */", ["+unused-result"]),
    ("shapes.cix", "if (n == 0) return 0;", "/* No end. */", ["+endless-recursion"]),
    ("shapes.cix", "{ free(box); }", "{ box->value = 0; }", ["+memory-leak"]),
    ("shapes.cix", "/* Look. */", "dispose(box); /* Early. */", ["+use-after-free", "+double-free"]),
    ("shapes.cix", "return reserve(size);", "if (size > 4) return 0; return reserve(size + 0);", ["+null-dereference"]),
    ("shapes.cix", "{ int value; }", "{ int value; long more; }", ["+block-too-small"]),
    ("shapes.cix", "slots[4]", "slots[3]", ["+out-of-bounds"]),
    ("shapes.cix", "n = 4; while (n < 7)", "n = 0; while (text[n])", ["+string-zero-scan"]),
    ("main.cix", "int cells[2];", "int  cells[2]; // cix: allow(leek)", ["+unknown-warning"]),
]
OTHER_EDITS = [
    ("main.cix", "// Last.", "// cix: allow(misleading-indentation)"),
    ("main.cix", "static int", "/* Public. */ int"),
    ("main.cix", "int a;", "int a = 1 + helper();"),
    ("main.cix", "} void two", "}\nvoid two"),
    ("shapes.cix", "return malloc(size);", "return slots + size;"),
    ("shapes.cix", "{ dispose(box); }", "{ if (calls) use_box(); dispose(box); }"),
    ("shapes.cix", "struct Box {", "void free(void* own) { @out(own == 0); }\nstruct Box  {"),
    ("shapes.cix", "int calls;", "\n\nint  calls;"),
]


def fresh(project):
    return Project("".join(f"//- {name}\n{project.text(name)}" for name in ("main.cix", "shapes.cix")))


@pytest.mark.parametrize(("name", "old", "new", "changes"), EDITS)
def test_a_warning_comes_and_goes_with_its_cause(name, old, new, changes):
    project = Project(SOURCE)
    before = project.codes()
    expected = before + [change[1:] for change in changes if change[0] == "+"]
    for change in changes:
        if change[0] == "-":
            expected.remove(change[1:])
    project.replace(old, new, name)
    assert sorted(project.codes()) == sorted(expected)
    project.replace(new, old, name)
    assert project.codes() == before


@pytest.mark.parametrize("seed", range(6))
def test_edited_and_fresh_workspaces_agree(seed):
    chooser, project = random.Random(seed), Project(SOURCE)
    for _ in range(24):
        name, old, new, *_ = chooser.choice(EDITS + OTHER_EDITS)
        project.replace(*((new, old) if new in project.text(name) else (old, new)), name)
        if chooser.random() < 0.3:
            project.unit.diagnostics_in(project.path)
        if chooser.random() < 0.6:
            assert repr(project.unit.diagnostics()) == repr(fresh(project).unit.diagnostics())


def test_an_edit_checks_no_static_function_again():
    project = Project("".join(f"static void f{n}() {{}}\n" for n in range(50)) + "void main() { f1(); }")
    assert len(project.codes()) == 49
    checks = project.unit.declarations.checks
    project.replace("{ f1(); }", "{ f2(); f3(); }")
    assert len(project.codes()) == 48
    assert project.unit.declarations.checks == checks + 1
