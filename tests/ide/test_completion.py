import pytest

from cix.ide.completion.completion import complete
from cix.ide.completion.visible import MOST_CANDIDATES
from cix.source.diagnostics import TextEdit
from tests.support.projects import Project

SHAPES = """
struct Point { int x; int y; }
struct Box { Point low; Point* next; byte tag[4]; }
Box* find(int key, Point* near) { return 0; }
"""


def offered(source, **settings):
    answer = complete(*Project(source, **settings).at_cursor())
    return [] if answer is None else [candidate.name for candidate in answer.candidates]


def candidate(project, name):
    answer = complete(*project.at_cursor())
    return answer, next(each for each in answer.candidates if each.name == name)


def accepted(source, name):
    project = Project(source)
    answer, chosen = candidate(project, name)
    project.apply([*chosen.edits, TextEdit(answer.word, chosen.text)])
    return project.text()


@pytest.mark.parametrize(
    "body",
    [
        "box->low.$0 }",
        "box->low.$0\n    find(1, 0);\n}",
        "box->next->$0",
        "if (box[1].low.$0",
        "find(1, 0)->next->$0x = 2; }",
        "((Point*)0)->$0 }",
        "int a = 1\n    a = (*box).low.$0 }",
        "find(1 2, box->next[0].$0 }",
        "for (Point* p = 0; p->$0",
        "Point box; { box.$0 }",
        "switch (1) { case 1: Point p; p.$0",
        "@funcptr<int, Point> g = { Point p | return p.$0 }; }",
        "\n#ifdef ABSENT\n    Point p; p.$0\n#endif\n}",
        "\n#define LOW box->low\n    LOW.$0 }",
        "do { } while (box->low.$0\nvoid g() { }",
    ],
)
def test_members(body):
    assert offered(f"{SHAPES}void f(Box* box) {{\n    {body}") == ["x", "y"]


def test_the_wrong_member_operator_is_mended():
    assert accepted(SHAPES + "void f(Box* b) { b.l$0 }", "low").endswith("{ b->low }")
    assert accepted(SHAPES + "void f(Box b) { b->$0lo }", "low").endswith("{ b.low }")


@pytest.mark.parametrize(
    ("source", "first"),
    [
        ("int n0; void f(int n1) { int n2; { int n3; } { int n4; n$0 int n5; } }", ["n4", "n2", "n1", "n0"]),
        ("void f(byte* v1, long v2, int v3, byte* v4) { long a = v$0", ["v2", "v3"]),
        (SHAPES + "void f(Point* a1, int a2) { find(1, a$0", ["a1", "a2"]),
        (SHAPES + "void f(Point* a1, int a2) { if (a1 == a$0", ["a1", "a2"]),
        (SHAPES + "Point* f(Box* box) { return box->$0", ["next", "low", "tag"]),
        ("int get_value; int getVolume; int give; void f() { gv$0 }", ["get_value", "getVolume", "give"]),
        ("int row_zcount; int zcounter; int fizcount; void f() { zcount$0 }", ["zcounter", "row_zcount"]),
        ("void f() {\n    int inner;\n    $0\nvoid g() { }", ["inner"]),
        ("void f() { first: goto $0\nsecond: f(1 ? a : b); }", ["first", "second"]),
        ("void f(int a) { switch (a) { $0 } }", ["case", "default"]),
        ("void f() { @s$0 }", ["@sqrt", "@sin"]),
        ("void f() { sqr$0 }", ["@sqrt"]),
        ("#if$0", ["#if", "#ifdef", "#ifndef"]),
        ("#define ONE 1\n#ifdef O$0\n#define OTHER", ["ONE"]),
        ("struct Item { It$0 }", ["Item"]),
        ("int Items; struct Item { int a; } void f(int a, It$0", ["Item"]),
        ("int Items; struct Item { int a; } void f() { @funcptr<int, It$0", ["Item"]),
        ("const int LIMIT = 1; int table[LI$0", ["LIMIT"]),
    ],
)
def test_the_best_come_first(source, first):
    assert offered(source)[: len(first)] == first


@pytest.mark.parametrize(
    ("source", "present", "absent"),
    [
        ("void f() { $0 }", "if return int f @out", "break continue else case struct"),
        ("void f() { while (1) { if (1) { } $0 } }", "break continue else", "case"),
        ("void f() { switch (1) { case 1: $0 } }", "break case", "continue"),
        ("struct S { int a; } void f() { int a = $0 }", "a sizeof true", "if int S"),
        ("struct S { int a; } void f() { int a = sizeof($0 }", "a int S", "if"),
        ("int g; struct S { int a; }\n$0", "struct int S main", "g if"),
        ("void f(int outer) { @funcptr<int, int> g = { int own | return $0 }; }", "own f", "outer"),
        ('#include "a.cix"\nvoid f() { $0 }\n//- a.cix\nstatic int hidden; int shown;', "shown", "hidden"),
        ("void f() { HW_$0 }", "HW_TerminalDevice_Write", "f"),
    ],
)
def test_only_what_can_stand_there(source, present, absent):
    names = set(offered("//- main.cix\n" + source))
    assert set(present.split()) <= names
    assert not set(absent.split()) & names


@pytest.mark.parametrize(
    "source",
    [
        "void f() { // f$0\n}",
        "void f() { /* $0 */ }",
        "void f() { /* f$0",
        'void f() { @out("f$0"); }',
        'void f() { @out("f$0',
        "void f() { double d = 1.$0 }",
        "void f() { int f$0 }",
        "void f() { int a, f$0 }",
        "struct S { int a; } void f() { S* f$0 }",
        "void f(int* $0",
        "void f(int a) { a.$0 }",
        "#define f$0",
    ],
)
def test_nothing(source):
    assert offered(source) == []


def test_the_target_decides_what_exists():
    assert not {"@sin", "float", "HW_TerminalDevice_Write"} & set(offered("void f() { $0 }", target="spu"))
    assert offered("void f() { @pi$0 }", target="spu-double") == ["@pixel"]


def test_a_comparison_does_not_trigger_completion():
    assert complete(*Project("void f(int a) { a >$0 }").at_cursor(), is_triggered=True) is None


def test_an_intrinsics_snippet_leaves_out_what_is_optional():
    assert candidate(Project("void f() { @pr$0 }"), "@printf")[1].snippet == "@printf(${1:byte* format})"


@pytest.mark.parametrize(
    ("use", "snippet"),
    [("ad$0", "add(${1:int a}, ${2:int b})"), ("ad$0(1, 2)", ""), ("@funcptr<int, int, int> g = ad$0", "")],
)
def test_a_function_is_called_unless_it_is_passed(use, snippet):
    _, add = candidate(Project(f"// Sums.\nint add(int a, int b) {{ return a + b; }}\nvoid f() {{ {use} }}"), "add")
    assert (add.snippet, add.documentation) == (snippet, "Sums.")


def test_include_paths(tmp_path):
    (tmp_path / "shapes").mkdir()
    (tmp_path / "shapes" / "box.cix").touch()
    (tmp_path / "shapes" / "notes.txt").touch()
    folders = {"include_folders": [str(tmp_path)]}
    assert offered('//- main.cix\n#include "$0\n//- other.cix\n', **folders) == ["other.cix", "shapes/", "std/"]
    assert offered("#include <shapes/$0>", **folders) == ["box.cix"]
    for written in ('"ot$0', '"$0"', '"o$0ld.cix"'):
        assert accepted(f"//- main.cix\n#include {written}\n//- other.cix\n", "other.cix") == '#include "other.cix"\n'


def test_a_long_list_is_cut_and_follows_edits():
    project = Project("void f() { value_1$0 }\n" + "".join(f"int value_{number};\n" for number in range(1200)))
    answer = complete(*project.at_cursor())
    assert (len(answer.candidates), answer.is_incomplete) == (MOST_CANDIDATES, True)
    project.replace("int value_1;", "int value_1000000;")
    project.replace("value_1 ", "value_1000 ")
    project.position = (0, len("void f() { value_1000"))
    answer = complete(*project.at_cursor())
    assert ([each.name for each in answer.candidates], answer.is_incomplete) == (["value_1000", "value_1000000"], False)


def test_a_library_name_brings_its_include_once():
    text = accepted("void f() { mallo$0(1); }", "malloc")
    assert text == "#include <std/memory.cix>\n\nvoid f() { malloc(1); }"
    assert Project(text).codes() == ["memory-leak"]
    assert accepted(text.replace("malloc(1)", "fre$0(0)"), "free").count("#include") == 1
    assert "malloc" not in offered("void free(int own) { mallo$0 }")
