import pytest

from cix.ide.completion.candidates import COMPLETION, SIGNATURE_HELP
from cix.ide.completion.completion import complete
from cix.ide.completion.visible import MOST_CANDIDATES
from cix.source.diagnostics import TextEdit
from cix.source.steps import finish
from tests.support.projects import Project, path_of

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
        ("void f(int total_in) { int total = tot$0", ["total_in", "total"]),
        ("void f(long total_in) { int first = 1, total = 2 * (tot$0", ["total_in", "total"]),
        ("void f(int total_in) { int total = 1, last = tot$0", ["total", "total_in"]),
        ("void f(int total_in) { for (int total = 0; tot$0", ["total", "total_in"]),
        ("void f(int total_in) { for (int total = tot$0", ["total_in", "total"]),
        ("const int total_in = 1; int total = tot$0", ["total_in", "total"]),
        ("void f() { @s$0 }", ["@sqrt", "@sin"]),
        ("void f() { sqr$0 }", ["@sqrt"]),
        ("main$0", ["main"]),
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
        "int main$0",
        "int* main$0",
        "int\nmain$0",
        "struct S { int a; } S* main$0",
        "@funcptr<int> func$0",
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


@pytest.mark.parametrize(
    ("source", "name", "snippet", "opens"),
    [
        ("void f() { ad$0 }", "add", "add($0", SIGNATURE_HELP),
        ("void f() { ad$0(1, 2) }", "add", "", ""),
        ("void f() { @funcptr<int, int, int> g = ad$0 }", "add", "", ""),
        ("void f() { f$0 }", "f", "f()", ""),
        ("void f() { @pr$0 }", "@printf", "@printf($0", SIGNATURE_HELP),
        ("int f() { ret$0 }", "return", "return $0", ""),
        ("#inc$0", "#include", '#include "$0', COMPLETION),
        ('#inc$0lude "a.cix"', "#include", "", ""),
        ('#include "s$0"', "std/", "", COMPLETION),
        ('#include "std/i$0"', "io.cix", "", ""),
    ],
)
def test_what_is_inserted_and_what_opens_next(source, name, snippet, opens):
    _, chosen = candidate(Project(f"int add(int a, int b) {{ return a + b; }}\n{source}"), name)
    assert (chosen.snippet, chosen.opens) == (snippet, opens)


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


GEOMETRY = "//- lib/geometry.cix\n/// Of a square.\nint area(int side) { return side * side; }\n"


def test_a_function_of_another_file_brings_its_include_and_follows_edits():
    project = Project("//- main.cix\nvoid main() { @out(are$0(2)); }\n" + GEOMETRY)
    assert candidate(project, "area")[1].documentation == "Of a square."
    project.replace("area(int side", "arena(long side", "lib/geometry.cix")
    project.replace("side * side", "1", "lib/geometry.cix")
    answer, chosen = candidate(project, "arena")
    assert (chosen.parameters, "area" in [each.name for each in answer.candidates]) == ("(long side)", False)
    project.apply([*chosen.edits, TextEdit(answer.word, chosen.text)])
    assert project.text() == '#include "lib/geometry.cix"\n\nvoid main() { @out(arena(2)); }\n'
    assert "undefined-name" not in project.codes()


@pytest.mark.parametrize(
    ("own", "more", "is_offered"),
    [
        ("", "", True),
        ("", "void main() { }", False),
        ("", '#include "app.cix"\n//- lib/app.cix\nvoid main() { }', False),
        ("", '#ifdef OTHER\n#include "../edited.cix"\n#endif', False),
        ("int shared;", "int shared;", False),
        ("int shared;", "static int shared;", True),
        ("int shared;", '#include "more.cix"\n//- lib/more.cix\nint shared;', False),
        ("#include <std/io.cix>", "#include <std/io.cix>", True),
        ("#define SIZE 1", "#define SIZE 2", False),
        ("#define SIZE 1", "#define SIZE 1", True),
        ("#define SIZE 1", "#ifndef SIZE\n#define SIZE 2\n#endif", True),
        ("int size;", "#define size 2", False),
        ("#define size 2", "int size;", False),
        ("", '//- a.cix\n#include "edited.cix"\n//- b.cix\n#include "edited.cix"\nint other;', True),
        ("", '//- a.cix\n#include "edited.cix"\n//- b.cix\n#include "edited.cix"\nint area;', False),
    ],
)
def test_no_file_is_offered_that_would_clash(own, more, is_offered):
    assert ("area" in offered(f"//- edited.cix\n{own}\nvoid f() {{ are$0 }}\n{GEOMETRY}{more}\n")) == is_offered


def test_of_two_files_with_a_name_the_nearer_is_included():
    files = "".join(f"//- {name}.cix\nvoid work() {{ }}\n" for name in ("a/tools", "b/tools", "c/tools"))
    project = Project(files + "//- b/main.cix\nvoid main() { wor$0 }")
    assert candidate(project, "work")[1].header == '"tools.cix"'


def test_another_project_is_offered_only_through_an_include_folder(tmp_path):
    for name in ("game", "tools"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "cix.toml").touch()
    files = {"game/main": "void main() { wor$0 }", "game/own": "void work() { }", "tools/all": "void worry() { }"}
    source = "".join(f"//- {tmp_path / name}.cix\n{text}\n" for name, text in files.items())
    assert {"work", "worry"}.intersection(offered(source)) == {"work"}
    assert {"work", "worry"} <= set(offered(source, include_folders=[str(tmp_path / "tools")]))


def test_private_functions_and_tests_are_not_offered():
    other = "//- other.cix\nstatic void tell() { }\nvoid test_all() { }\nvoid tend() { }"
    assert {"tell", "test_all", "tend"}.intersection(offered("//- main.cix\nvoid f() { te$0 }\n" + other)) == {"tend"}


def test_a_request_looks_at_few_files_however_many_there_are():
    others = "".join(f"//- part{number}.cix\nvoid work{number}() {{ }}\n" for number in range(200))
    project = Project("//- main.cix\nvoid f() { work$0 }\n" + others)
    directory = project.workspace.directory
    assert complete(*project.at_cursor()).is_incomplete
    assert len(directory.outdated) > 150
    for path in list(directory.outdated):
        finish(directory.read(path))
    project.replace("work", "work177")
    project.position = (0, len("void f() { work177"))
    answer = complete(*project.at_cursor())
    assert ([each.name for each in answer.candidates], answer.is_incomplete) == (["work177"], False)
    assert len(project.workspace.files.listeners) < 20
    project.workspace.close(path_of("part177.cix"))
    assert complete(*project.at_cursor()).candidates == []
