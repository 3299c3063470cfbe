import tracemalloc

import pytest

from cix.ide.refactor.moving import include_edits
from cix.ide.refactor.rename import RenameRefused, prepare_rename_in_steps, rename
from cix.source.locations import Location
from cix.source.steps import finish
from tests.ide.test_references import REFERENCES
from tests.support.programs import run
from tests.support.projects import Project, path_of
from tests.support.renaming import rename_some_names
from tests.test_programs import PROGRAMS

RENAMEABLE = {name: source for name, source in REFERENCES.items() if "«" in source}


@pytest.mark.parametrize("source", RENAMEABLE.values(), ids=RENAMEABLE)
def test_every_reference_is_edited(source):
    project = Project(source)
    edits = rename(*project.at_cursor(), "fresh")
    assert [(edit.location, edit.text) for edit in edits] == [(place, "fresh") for place in project.ranges]


def test_prepare_gives_the_name():
    project = Project("int «count$0»;")
    assert finish(prepare_rename_in_steps(*project.at_cursor())) == (project.ranges[0], "count")


def test_a_name_may_be_shared_where_no_use_is_affected():
    project = Project("int b; int f(int «$0a») { { int b = 1; @out(b); } return «a»; }")
    assert [edit.location for edit in rename(*project.at_cursor(), "b")] == project.ranges


@pytest.mark.parametrize(
    ("source", "name", "reason"),
    [
        ("int $0a;", "while", "is a keyword"),
        ("int $0a;", "2b", "is not a name"),
        ("int $0a;", "", "is not a name"),
        ("int $0a;", "é", "is not a name"),
        ("$0int a;", "b", "no name here"),
        ("int a = $0missing;", "b", "stands for nothing"),
        ("void $0main() {}", "start", "starts at `main`"),
        ("int $0a; int b;", "b", "already defined"),
        ("struct S { int $0a; int b; }", "b", "already has a member"),
        ("void f() { $0a: b: goto a; }", "b", "already"),
        ("int b; int f(int $0a) {\nreturn a + b; }", "b", r"what `b` refers to \(main.cix:2\)"),
        ("int $0a; int f(int b) { return a + b; }", "b", "what `a` refers to"),
        ("int $0a; int f() { return b; }", "b", "what `b` refers to"),
        ("int $0a;", "main", "cannot rename"),
        ("int $0a;", "CIX_IRONARC", "cannot rename"),
        ("#define B 1\nvoid f() { int $0a; }", "B", "cannot rename"),
        ("#define GET b\nint b; int f(int $0a) { return a + GET; }", "b", "what `GET` refers to"),
        ("struct P { int x; } void f() { int $0P; P p; }", "a", "what `P` refers to"),
        ("#define B 1\nint $0a;", "B", "cannot rename"),
        ("#define $0A 1\n#ifdef B\nint b;\n#endif", "B", "cannot rename"),
        ("#define GET n\nint f(int $0n) { return GET; } int g(int n) { return GET; }", "m", "`m` is not defined"),
        ("struct P { int x; } void f() { int $0a; P p; }", "P", "not a type"),
        ('void f() { $0HW_TerminalDevice_Write("a"); }', "b", "hardware call"),
        ("#ifdef $0CIX_IRONARC\n#endif", "B", "the target or the settings"),
        ("#include <std/memory.cix>\nvoid f() { $0malloc(1); }", "b", "built-in library"),
        ("#include <std/memory.cix>\nvoid* $0get(long n) { return malloc(n); }", "malloc", "what `malloc` refers to"),
    ],
)
def test_refusals(source, name, reason):
    with pytest.raises(RenameRefused, match=reason):
        rename(*Project(source).at_cursor(), name)


def test_a_new_name_is_given_without_a_copy_of_the_program():
    project = Project("int $0total;\n" + "".join(f"int f{n}(int a) {{ return a + {n}; }}\n" for n in range(500)))
    project.workspace.unit(project.path).diagnostics()

    def memory_to_rename(name):
        tracemalloc.start()
        assert len(rename(*project.at_cursor(), name)) == 1
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    assert memory_to_rename("fresh") < memory_to_rename("a") / 20


def test_a_name_that_a_macro_of_the_settings_spells_is_refused():
    with pytest.raises(RenameRefused, match="settings"):
        rename(*Project("int $0n; int f() { return GET; }", defines={"GET": "n"}).at_cursor(), "m")


def test_a_clash_in_another_program_is_refused():
    project = Project("""
        //- a.cix
        #include "shared.cix"
        int a() { return $0one; }
        //- b.cix
        #include "shared.cix"
        int two;
        //- shared.cix
        int one;
    """)
    with pytest.raises(RenameRefused, match=r"b.cix:2"):
        rename(*project.at_cursor(), "two")


@pytest.mark.parametrize("name", ["shadowing", "function_literals", "linked_list", "statics", "upstream_habits"])
def test_renaming_leaves_the_output_unchanged(name):
    project = Project(PROGRAMS[name])
    rename_some_names(project.workspace, project.path, 12)
    assert run(project.text(), optimize=False).output == run(PROGRAMS[name], optimize=False).output != ""


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("lib/a.cix", "lib/c.cix", ["lib/c.cix", "lib/c.cix"]),
        ("lib", "parts/lib", ["parts/lib/a.cix", "parts/lib/a.cix", "../../top.cix"]),
        ("main.cix", "src/main.cix", ["../lib/a.cix", "../lib/a.cix"]),
        ("inc/d.cix", "inc/deep/d.cix", ["deep/d.cix"]),
        ("li", "lo", []),
    ],
)
def test_moving_files_mends_the_includes(old, new, expected):
    source = """
        //- main.cix
        #include <std/io.cix>
        #include "lib/a.cix"
        #include <d.cix>
        #ifdef NEVER
        #include "lib\\a.cix"
        #endif
        //- lib/a.cix
        #include "b.cix"
        #include "../top.cix"
        //- lib/b.cix
        //- top.cix
        //- inc/d.cix
    """
    project = Project(source, include_folders=[path_of("inc")])
    edits = include_edits(project.workspace, [path_of("main.cix"), path_of("lib/a.cix")], {path_of(old): path_of(new)})
    assert [edit.text for edit in edits] == expected
    if old == "lib/a.cix":
        assert edits[0].location == Location(path_of("main.cix"), 1, 10, 1, 19)
