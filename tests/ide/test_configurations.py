"""Features in the branches that the present target and defines switch off."""

import pytest

from cix.ide.display.hover import hover
from cix.ide.navigation.definition import definition
from cix.ide.navigation.references import search
from cix.ide.refactor.rename import RenameRefused, rename
from cix.source.locations import Location
from cix.source.steps import finish
from cix.workspace.configurations.variants import MOST_COMBINATIONS
from tests.support.finished import quick_fixes, references
from tests.support.projects import Project, path_of


def under(name, text, otherwise=None):
    return f"\n#ifdef {name}\n{text}\n" + ("" if otherwise is None else f"#else\n{otherwise}\n") + "#endif\n"


def features(count, text):
    return "".join(under(f"F{number}", text) for number in range(count))


TWICE = "int «twice»(int n) { return 2 * n; }"
MENTIONS = {
    "another target": f"{TWICE} int f() {{ {under('CIX_SPU', 'return «twice»(1);', 'return «$0twice»(2);')} }}",
    "from an inactive branch": f"{TWICE} int f() {{ {under('DEBUG', '«$0twice»(1);')} return «twice»(2); }}",
    "the third target": TWICE + under("CIX_SPU", "", under("CIX_IRONARC", "", "int f() { return «$0twice»(1); }")),
    "a definition in each branch": under("A", "int «f»() { return 1; }", "int «$0f»() { return 2; }"),
    "what the source switches on": f"#define A\n{TWICE}" + under("A", "", "int f() { return «$0twice»(1); }"),
    "what the settings switch on": TWICE + under("SET", "", "int f() { return «$0twice»(1); }"),
    "not a local or a member": "int «$0n»; struct S { int n; }" + under("A", "int f(S s, int n) { return s.n + n; }"),
    "a local": f"void f() {{ int «$0n»; {under('A', '@out(«n»);')} }} void g() {{ int n; {under('A', 'n++;')} }}",
    "a label": f"void f() {{ {under('A', 'goto «end»;')} «$0end»: ; }}",
    "two conditions at once": f"int «$0n»; void f() {{ {under('A', 'int «n»;')} {under('B', '«n»++;')} }}",
    "a member, by the type of each configuration": "struct P { int «$0x»; } struct Q { int «x»; } struct R { int x; }"
    + under("A", "#define T Q", "#define T P")
    + "T* get(); int f() { return get()->«x»; }",
    "a macro's other version": under("A", "#define LOG @out(«n»)", "#define LOG") + "void f(int «$0n») { LOG; }",
    "a macro or a function": under("A", "#define «get» one", "int «get»() { return 2; }")
    + "int one() { return 1; } int f() { return «$0get»(); }",
    "a macro that another sets": under("A", "#define «$0B»") + under("«B»", "int b; // B"),
    "a file that is included in one": f"""//- debug.cix\nint f() {{ return «twice»(1); }}
//- main.cix\n{under("A", '#include "debug.cix"')}int «$0twice»(int n) {{ return n; }}""",
    "a branch of another program": f"""//- b.cix\n#include "main.cix"{under("B", "int f() { return «one»; }")}
//- main.cix\nint «$0one»;""",
    "more features than can be combined": f"void f() {{ int «$0n»; {features(30, '«n»++;')} }}",
    "a feature to each function": "int «$0n»;"
    + "".join(f"void f{n}(int a) {{ {under(f'F{n}', '«n» = a;')} }}\n" for n in range(30))
    + "int g(int n) { return n; }",
}


@pytest.mark.parametrize("source", MENTIONS.values(), ids=MENTIONS)
def test_references_and_rename(source):
    project = Project(source, defines={"SET": "1"})
    assert references(*project.at_cursor()) == project.ranges
    assert [edit.location for edit in rename(*project.at_cursor(), "fresh")] == project.ranges


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        ("int $0a;" + under("A", "int b;"), r"with `A`, `b` is already defined.*main.cix:3"),
        ("int $0a;" + under("CIX_SPU", "int f(int b) { return a + b; }"), "on `spu`, that would change what `a`"),
        (under("A", "#define b 1") + "void f() { int $0a; }", "with `A`"),
        (f"void f(int $0a) {{ {{ {under('A', 'int b;')} {under('B', 'a++;')} }} }}", "with `A`, with `B`"),
        ("int $0a;" + under("A", "\n#ifndef A\nint f() { return a; }\n#endif"), "no target or define makes active"),
        ("int $0a;" + under("A", "this is a note"), r"branch that has errors \(main.cix:3\)"),
        (f"int $0a; void f() {{ {features(8, 'a++;')} {{ int a; a++; }} }}", "too many configurations"),
        (f"void f() {{ int $0a; {features(140, 'a++;')} }}", "too many configurations"),
        (
            under("A", "#include <std/math.cix>", "int abs(int n) { return n; }") + "int f() { return $0abs(1); }",
            "library",
        ),
        (under("$0DEBUG", ""), "stands for nothing"),
        ("#define $0CIX_SPU\n", "the target"),
    ],
)
def test_rename_is_refused(source, reason):
    with pytest.raises(RenameRefused, match=reason):
        rename(*Project(source).at_cursor(), "b")


def units_searched(source):
    found = finish(search(*Project(source).at_cursor()))
    return {reading.configuration for reading in found.graph.opened}


def test_only_the_conditions_that_have_a_say_cost_a_configuration():
    guarded = "#ifndef ONCE\n#define ONCE\n#include <std/math.cix>\nint $0n;\nint f() { return abs(n); }\n#endif\n"
    assert len(units_searched(guarded + f"void g() {{ {features(3, 'g();')} }}")) == 1
    assert len(units_searched(guarded + f"void g() {{ {features(3, 'n++;')} }}")) == 8
    assert len(units_searched(guarded + f"void g() {{ {features(20, 'n++;')} }}")) < MOST_COMBINATIONS


def test_programs_that_read_a_shared_file_alike_read_it_once():
    users = "".join(f"int use{n}() {{ {under('CIX_SPU', 'one();')} return one(); }}\n" for n in range(20))
    programs = "".join(f'//- p{n}.cix\n#include "lib.cix"\nvoid main() {{ one(); }}\n' for n in range(30))
    found = finish(search(*Project(f"{programs}//- lib.cix\nint $0one() {{ return 1; }}\n{users}").at_cursor()))
    assert len({mention.location for mention in found.mentions}) == 1 + 40 + 30
    assert len(found.graph.opened) == 1 + 20 * 2 + 30


@pytest.mark.parametrize(
    ("source", "code", "configuration"),
    [
        ("long «n»;" + under("DEBUG", "int f() { return $0n; }"), "long n", "with `DEBUG`"),
        (f"void f() {{ {under('CIX_SPU', 'byte «b»; $0b++;')} }}", "byte b", "on `spu`"),
        ("#define A" + under("A", "", "int «$0n»;"), "int n", "without `A`"),
        (under("A", "int «n»;") + under("B", "int f() { return $0n; }"), "int n", "with `A`, with `B`"),
    ],
)
def test_hover_and_definition(source, code, configuration):
    project = Project(source)
    shown = hover(*project.at_cursor())
    assert code in shown.code
    assert shown.facts[-1] == f"Inactive here; shown as it is {configuration}"
    assert [definition(*project.at_cursor())] == project.ranges


def test_an_inactive_include_leads_to_its_file():
    project = Project("//- a.cix\n//- main.cix" + under("A", '#include "a$0.cix"'))
    assert definition(*project.at_cursor()).path == path_of("a.cix")


QUIET = [
    f"void f() {{ int n = 3; {under('DEBUG', '@out(n);')} }}",
    under("DEBUG", "#define LOG @out(n)", "#define LOG") + "void f() { int n = 3; LOG; }",
    under("DEBUG", "#define LOG SHOW", "#define LOG") + "#define SHOW @out(n)\nvoid f(int n) { n = 3; LOG; }",
    f"#define SHOW @out(n)\nvoid f() {{ int n = 3; {under('DEBUG', 'SHOW;')} }}",
    under("DEBUG", "#define CHECK goto end", "#define CHECK") + "void f() { CHECK; end: ; }",
    "static void dump() {}" + under("DEBUG", "void f() { dump(); }"),
    "static void dump() {}" + under("DEBUG", "#define LOG dump()", "#define LOG") + "void f() { LOG; }",
    "void f() {\n#ifndef DEBUG\nreturn;\n#endif\n@out(1); }",
    f"void f(int a) {{ {under('DEBUG', 'if (a)')} return; @out(1); }}",
    f"void f() {{ while (true) {{ {under('DEBUG', 'break;')} }} @out(1); }}",
    f"void f() {{ {under('DEBUG', 'goto end;')} return; end: @out(1); }}",
    under("DEBUG", "#define LEAVE", "#define LEAVE return") + "void f() { LEAVE; @out(1); }",
    f"int log(int n) {{ {under('DEBUG', '@out(n);')} return n; }} int via() {{ return log(1); }} void f() {{ via(); }}",
    under("DEBUG", "int log(int n) { @out(n); return n; }", "int log(int n) { return n; }") + "void f() { log(1); }",
    f"void f(int n) {{ n + {under('DEBUG', 'n++', '1')} ; }}",
]


@pytest.mark.parametrize("source", QUIET)
def test_no_warning_that_another_configuration_proves_wrong(source):
    assert Project(source).codes() == []


@pytest.mark.parametrize(
    ("source", "code"),
    [
        (f"void f() {{ int n; {under('DEBUG', '@out(1); // n')} }}", "unused-variable"),
        (f"void f() {{ int n; }} void g(int n) {{ {under('DEBUG', '@out(n);')} }}", "unused-variable"),
        (f"void f(int n) {{ while (n) {{ {under('DEBUG', 'n--;')} }} }}", "endless-loop"),
        ("static void dump() {}" + under("DEBUG", "void f() {}"), "unused-function"),
        (f"void f() {{ {under('DEBUG', '@out(1);')} return; @out(2); }}", "unreachable-code"),
        ("void f() {\n#ifndef DEBUG\nreturn; @out(2);\n#endif\n}", "unreachable-code"),
    ],
)
def test_a_warning_that_is_true_stays(source, code):
    assert Project(source).codes() == [code]


def test_a_warning_follows_the_edits_of_an_inactive_branch():
    project = Project("static void dump() {}" + under("DEBUG", "void f() { dump(); }"))
    assert project.codes() == []
    project.replace("dump();", "f();")
    assert project.codes() == ["unused-function"]
    project.replace("f();", "dump();")
    assert project.codes() == []


POINT = "struct P { int x; } P q;"


@pytest.mark.parametrize(
    ("source", "titles"),
    [
        (f"{POINT} int f() {{ {under('A', 'P p;', 'P* p = &q;')} return p.x; }}", []),
        (f"{POINT} int f() {{ {under('A', 'P p; return p.x;', 'P* p = &q; return p.x;')} }}", ["write `->`"]),
        (f"{POINT} int f(P* p) {{ {under('A', 'p++;')} return p.x; }}", ["write `->`"]),
        (
            under("A", "#define V tick()", "#define V 0") + "int tick() { @out(1); return 1; } void f() { int n = V; }",
            [],
        ),
        (under("A", "#define T short", "#define T byte") + "T f(int n) { return n; }", []),
        (under("A", "#define LEVEL 3") + "int level; int f() { return LEVEL; }", []),
        (under("A", "void draw() {}") + "void f() { draw(); }", []),
        (f"void f() {{ {under('A', '', 'draw();')} }}", ["define `void draw()`"]),
        (f"void f() {{ int n; {under('A', '@out(1);')} }}", ["remove `n`"]),
        (f"void f() {{ int n = 1 {under('A', '+ 2;')} @out(n); }}", []),
    ],
)
def test_a_fix_is_offered_only_if_it_spares_the_other_configurations(source, titles):
    project = Project(source)
    [(_, fixes)] = quick_fixes(project.snapshot(), Location(project.path, 0, 0, 99, 0))
    assert [fix.title for fix in fixes] == titles
