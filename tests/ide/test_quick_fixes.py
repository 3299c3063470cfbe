"""Every fix that a test here is offered is applied, and must remove its diagnostic and add no error."""

import re

import pytest

from cix.ide.completion.completion import complete
from cix.source.diagnostics import ERROR
from cix.source.limits import MAX_PROGRAM_MACRO_TOKENS
from cix.source.locations import Location
from tests.support.finished import quick_fixes
from tests.support.projects import Project, path_of

SHAPES = "struct Point { int x; int height; }\nint f() { return 1; }\nint* at() { return 0; }\n"
# The programs here are too short to use what they compute.
TERSE = {"unread-variable": "off", "unused-result": "off", "endless-loop": "off"}


def messages(project, severity=None):
    return [each.message for each in project.unit.diagnostics() if severity in (None, each.severity)]


def outcomes(source):
    """The text of the file after each fix for the first diagnostic."""
    project = Project(source, warnings=TERSE)
    diagnostic, fixes = quick_fixes(project.snapshot(), Location(project.path, 0, 0, 999, 0))[0]
    texts = []
    for fix in fixes:
        fixed = Project(source, warnings=TERSE)
        fixed.apply(fix.edits)
        assert messages(fixed).count(diagnostic.message) < messages(project).count(diagnostic.message), fixed.text()
        assert set(messages(fixed, ERROR)) <= set(messages(project, ERROR)), fixed.text()
        texts.append(fixed.text())
    return texts


def check(change):
    """`‹old›new›` marks what the first fix changes."""
    before, after = (re.sub("‹(.*?)›(.*?)›", side, change, flags=re.DOTALL) for side in (r"\1", r"\2"))
    assert outcomes(before)[:1] == [Project(after).text()]


def in_function(body):
    return f"{SHAPES}void g(Point* p, Point q, int* ints, int count, byte a, byte b) {{\n    {body}\n}}\n"


@pytest.mark.parametrize(
    "body",
    [
        "‹cuont›count› = ‹cuont›count› + 1; { int cuont; cuont++; }",
        "count = ‹Count›count›;",
        "switch (count) { case 1: break; ‹defualt›default›: break; }",
        "switch (count) { case 1: break; ‹case2›case 2›: count++; break; }",
        "switch (count) { case 1: break;‹ cases: break;›› }",
        "return;‹ defualt: count++;››",
        "p->‹hieght›height› = 1;",
        "‹Piont›Point› r; ‹Piont›Point›* s = &r; s++;",
        "‹itn›int› n; n++;",
        "goto ‹doen›done›; done: ;",
        "‹@otu›@out›(1);",
        "@out(‹sqrt›@sqrt›(4));",
        "while (1) { ‹braek›break›; }",
        "p‹.›->›x = 1;",
        "q‹->›.›x = 1;",
        "count = 1‹›;›\n    count = 2;",
        "count ‹−›-›= 1;",
        "a = ‹›(byte)›count;",
        "a = ‹›(byte)(›count + 1‹›)›;",
        "a += ‹›(byte)›count;",
        "long n = ‹›(long)›count * b + ‹›(long)›count * count; n++;",
        "long n = ‹›(long)›1 << count; n++;",
        "p = ‹›(Point*)›ints;",
        "ints = ‹›(int*)(›count + 1l‹›)›;",
        "p = ‹›&›q;",
        "q = ‹›*›p;",
        "‹›*›(ints + 4) = 2;",
        "‹›*(›ints + 4‹›)› = 2;",
        "‹›*›at() += 2;",
        "‹›(*›(ints + 4)‹›)›++;",
        "++‹›*›(ints + 4);",
        "return;\n‹    f();\n    f();\n››",
        "return;\n‹    int dead = 1;\n    dead++;\n››",
        "return;\n‹    int dead = f();\n››    // Kept.",
        "switch (a) {\n    case 1:\n        f(); // Once.‹›\n        break;›\n    default:\n        break;\n    }",
        "switch (a) {\n    case 1: {\n        f();‹›\n        break;›\n    }\n    }",
        "switch (a) {\n    default:‹›\n        break;›\n    }",
        "switch (a) {\n    case 1: f();‹› break;›\n    }",
        "f();\n‹    int unused = count + 1;\n››    f();",
        "‹int unused; ››f();",
        "‹long unused = ››f();",
        "‹int unused = (count++ + 1);›count++ + 1;›",
        "‹int unused[3] = {f(), 2, @in()};›f(); @in();›",
        "int ‹unused, ››n; n++;",
        "int n‹, unused = 2››, m; n = m;",
        "int n = 1‹, unused = f(),›; f(); int› m; n = m;",
        "‹int unused = f(),›f(); int› m; m++;",
        "int m‹, unused =›;› f(); m++;",
        "for (‹int unused = 0››; count; ) { }",
    ],
)
def test_in_a_body(body):
    check(in_function(body))


@pytest.mark.parametrize(
    "body",
    [
        "count = zebra;",
        "cuont.x = 1;",
        "count *= 0.5;",
        "a /= count;",
        "count = missing().x;",
        "missing(1); missing(1, 2);",
        "for (int unused = f(), i = 0; i < 2; i++) { }",
        "if (count) int unused = f(), other = other;",
        "goto on;\n    int n = 1;\n    on: n++;",
        "return;\n    f();\n#ifndef X\n    f();\n#endif",
    ],
)
def test_no_fix_that_would_do_harm(body):
    assert outcomes(in_function(body)) == []


@pytest.mark.parametrize(
    ("body", "definition"),
    [
        ("draw(p, q.x, 1.5, 2);", "void draw(Point* p, int x, double value, int value2) {\n}"),
        ('long n = measure("a", &q); n++;', "long measure(byte* value, Point* q) {\n    return 0;\n}"),
        ("next(); if (p == next()) { }", "Point* next() {\n    return 0;\n}"),
        ("q = origin();", "Point origin() {\n    Point result;\n    return result;\n}"),
        ("for (; ready(a); ) { }", "int ready(byte a) {\n    return 0;\n}"),
    ],
)
def test_a_stub_has_the_types_of_its_calls(body, definition):
    assert outcomes(in_function(body))[-1] == f"{in_function(body)}\n{definition}\n"


@pytest.mark.parametrize(
    "change",
    [
        "static long far(int n);\nvoid g() { far(1); }‹›\n\nstatic long far(int n) {\n    return 0;\n}›",
        "int g(int n) { ‹retrun›return› n; }",
        "#define LIMIT 1\nint a[‹LIMT›LIMIT›];",
        "‹#defien›#define› A 1",
        "‹›#include <std/memory.cix>\n\n›// Of g.\nvoid g() { free(0); }",
        "// Of the file.\n\n‹›#include <std/memory.cix>\n\n›void* g = NULL;",
        "#define A 1\n#include <std/math.cix> // Why.‹›\n#include <std/memory.cix>›\n\nvoid g() { free(0); }",
        '//- main.cix\n‹›#include "a/shapes.cix"\n\n›Shape s;\n//- a/shapes.cix\nstruct Shape { int a; }\n',
    ],
)
def test_in_a_file(change):
    check(change)


MEMORY = "#include <std/memory.cix>"
USE = "void g() { free(0); }\n"


@pytest.mark.parametrize(
    "change",
    [
        f"#define CIX_HEAP_SIZE 100000‹›\n{MEMORY}›\n\n{USE}",
        f"#include <std/math.cix>\nint n;\n#define CIX_HEAP_SIZE 9‹›\n{MEMORY}›\n{USE}",
        f"#ifdef BIG\n#define CIX_HEAP_SIZE 100000\n#endif‹›\n\n{MEMORY}›\n{USE}",
        f'//- main.cix\nint n;\n#include "sizes.cix"‹›\n{MEMORY}›\n{USE}//- sizes.cix\n#define CIX_HEAP_SIZE 9\n',
        f"‹›{MEMORY}\n\n›#define size 3\n{USE}",
        f"// Licence.\n\n/* About\n\n   it. */\n\n‹›{MEMORY}\n\n›// Of g.\n{USE}",
        f"#ifndef G_CIX\n#define G_CIX‹›\n\n{MEMORY}›\n\n{USE}#endif\n",
        f"#include <std/math.cix> // One,\n{' ' * 24}// two.‹›\n{MEMORY}›\n{USE}",
        f"#include <std/math.cix>‹›\n{MEMORY}›\n#ifdef A\n#include <std/random.cix>\n#endif\n{USE}",
        f'//- main.cix\n#include <std/math.cix>‹›\n{MEMORY}›\n#include "a.cix"\n{USE}//- a.cix\n',
        f'#include "std/math.cix"‹›\n#include "std/memory.cix"›\n{USE}',
        f"‹›{MEMORY}\n\n›#ifdef CIX_IRONARC\n{USE}#endif\n",
        "‹›#ifndef CIX_SPU\n#include <std/io.cix>\n#endif\n\n›void g() {\n#ifdef CIX_SPU\n#else\nprint(0);\n#endif\n}",
        '#define LOUD 1‹›\n#ifdef LOUD\n#include <std/io.cix>\n#endif›\n#ifdef LOUD\nvoid g() { print("a"); }\n#endif',
    ],
)
def test_where_an_include_goes(change):
    check(change)


def test_completion_puts_its_include_in_the_same_place():
    project = Project("#define CIX_HEAP_SIZE 100000\nvoid g() { mall$0 }")
    project.apply(next(each for each in complete(*project.at_cursor()).candidates if each.name == "malloc").edits)
    assert project.text().startswith(f"#define CIX_HEAP_SIZE 100000\n{MEMORY}\nvoid g()")


@pytest.mark.parametrize(
    ("others", "spelling"),
    [
        ("//- inc/geo/shapes.cix\n", '"geo/shapes.cix"'),
        ("#include <a.cix>\n//- inc/a.cix\n//- inc/shapes.cix\n", "<shapes.cix>"),
        ("//- src/shapes.cix\nint other;\n//- inc/shapes.cix\n", '"../inc/shapes.cix"'),
        ("//- lib/shapes.cix\n", '"../lib/shapes.cix"'),
    ],
)
def test_how_an_include_is_spelled(others, spelling):
    head, _, rest = others.partition("//-")
    source = f"//- src/main.cix\n{head}$0Shape s;\n//-{rest}struct Shape {{ int a; }}\n"
    project = Project(source, include_folders=[path_of("inc")])
    [(_, fixes)] = quick_fixes(project.snapshot(), Location(project.path, 0, 0, 9, 0))
    project.apply(fixes[0].edits)
    assert (fixes[0].title, project.codes()) == (f"add `#include {spelling}`", [])


@pytest.mark.parametrize(
    "source",
    [
        '//- main.cix\n#include "a.cix"\n#define CIX_HEAP_SIZE 9\n//- a.cix\nvoid* g = $0malloc;',
        "void* g = NULL;\n#define CIX_HEAP_SIZE 9",
        "void* g = malloc;\nint f(int NULL) { return NULL; }",
        "//- main.cix\nint a = b;\n#ifdef B\nconst int b = 2;\n#endif\n//- other.cix\nconst int b = 1;",
    ],
)
def test_no_include_that_would_cause_an_error(source):
    project = Project(source)
    [(_, fixes)] = quick_fixes(project.snapshot(), Location(project.path, 0, 0, 9, 0))
    assert [fix.title for fix in fixes if "include" in fix.title] == []


def test_no_include_that_would_define_a_name_twice():
    assert outcomes("void free(int n) { }\nvoid* g = malloc;") == []
    assert outcomes("//- main.cix\nint a = b;\n//- other.cix\nconst int b = 1;\nvoid main() { }") == []


def test_line_endings_are_kept():
    project = Project("")
    project.workspace.open(project.path, "void g() {\r\n\tswitch (1) {\r\n\tcase 1:\r\n\t\tg();\r\n\t}\r\n}\r\n")
    project.apply(project.unit.diagnostics()[0].fix.edits)
    assert "\t\tg();\r\n\t\tbreak;\r\n\t}" in project.text()


@pytest.mark.parametrize("spent", [0, MAX_PROGRAM_MACRO_TOKENS])
def test_trying_a_fix_neither_adds_to_nor_depends_on_what_large_macros_have_spent(spent):
    project = Project(f"#define BIG {'1 + ' * 100}1\nint height;\nint f() {{ return BIG + BIG + heigth; }}\n")
    macros = project.unit.sources.macros
    macros.spent_tokens = spent  # Edits raise it, since nothing is given back.
    [(_, fixes)] = quick_fixes(project.snapshot(), Location(project.path, 0, 0, 999, 0))
    assert [edit.text for edit in fixes[0].edits] == ["height"]
    assert macros.spent_tokens == spent
