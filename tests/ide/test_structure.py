from cix.ide.navigation.outline import find_symbols, outline
from cix.ide.navigation.structure import directive_folds, folds, include_links, selection_ranges
from tests.support.projects import Project, path_of


def test_outline_with_broken_code():
    project = Project("""
        #define «SIZE» (2 + 2)
        struct «Point» { int x; byte* names[SIZE]; }
        const long «limit» = 3;
        int «a», «b»;
        int «open»(Point* p,
                   int n) { if (n) {
        void «last»() {}
    """)
    entries = [entry for part in project.snapshot().parts() for entry in outline(part)]
    assert [entry.location for entry in entries] == project.ranges
    assert [(entry.kind, entry.detail) for entry in entries] == [
        ("macro", "(2 + 2)"),
        ("struct", ""),
        ("constant", "long"),
        ("variable", "int"),
        ("variable", "int"),
        ("function", "int (Point* p, int n)"),
        ("function", "void ()"),
    ]
    assert [(member.name, member.detail) for member in entries[1].children] == [("x", "int"), ("names", "byte*[SIZE]")]
    assert project.text_at(entries[0].extent) == "#define SIZE (2 + 2)"


def test_symbols_are_found_by_fuzzy_names_best_first():
    project = Project("""
        #define RL_MAX 3
        int read_line();
        int curl; int real; int other;
        struct Row { int rowLength; }
        int read_line() { return ; }
    """)
    found = find_symbols([project.unit, project.unit], "rl")
    assert [entry.name for entry in found] == ["RL_MAX", "read_line", "rowLength", "curl", "real"]
    assert (found[1].location.line, found[2].owner) == (4, "Row")
    assert find_symbols([project.unit], "]^\\") == []


def test_folds():
    snapshot = Project("""
        #include <std/io.cix>
        #include "missing.cix"
        // One
        // comment.
        int f(int n) { // Not a part of the next.
            /* Another
               comment. */
        #ifdef FAST
            if (n > (1 {
                n++;
            }
        #else
            n--;
        #endif
        }
    """).snapshot()
    found = directive_folds(snapshot) + [fold for part in snapshot.parts() for fold in folds(part)]
    assert sorted((fold.first_line, fold.last_line, fold.kind) for fold in found) == [
        (0, 1, "imports"),
        (2, 3, "comment"),
        (4, 13, ""),
        (5, 6, "comment"),
        (7, 10, "region"),
        (8, 9, ""),
        (11, 12, "region"),
    ]


def test_links():
    project = Project("""
        //- lib/a.cix
        //- main.cix
        #include "«lib/a.cix»"
        #include "missing.cix"
        #include "half
    """)
    assert include_links(project.snapshot()) == [(project.ranges[0], path_of("lib/a.cix"))]


def test_a_selection_grows_through_the_syntax():
    project = Project("«int g;\n«int f(int a) «{« a = ; «return «2 * «f«(««$0a» + 1»)»»»;» »}»»\n»")
    assert selection_ranges(*project.at_cursor()) == project.ranges[::-1]
