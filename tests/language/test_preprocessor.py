import pytest

from tests.support.projects import Project, check, path_of


def value_of(source, name="X", **settings):
    project = Project(source, **settings)
    assert project.unit.diagnostics() == []
    declarations = project.unit.declarations
    return declarations.interface(declarations.value(name, project.path)).constant


@pytest.mark.parametrize(
    ("source", "value"),
    [
        ("#define A 2\n#define B (A + 1) // Why.\nconst int X = B * A;", 6),
        ("#define A 1\nconst int AA = 7;\nconst int X = AA;", 7),
        ("const int A = 1;\n#define A A + 1\nconst int X = A;", 2),
        ("const int A = 1, B = 5;\n#define A B\n#define B A\nconst int X = A;", 1),
        ("#define A 1\n#undefine A\n#define A 2\n#undef A\n#define A 3\nconst int X = A;", 3),
        ("#define A 1 + 2\n#define A 1+2\nconst int X = A;", 3),
        ("#define true 7\nconst int X = true;", 7),
        ("#define A 1 + \\\n 2\nconst int X = A;", 3),
        ("#define A\n#ifdef A\n#ifndef A\nnot code '\n#else\nconst int X = 1;\n#endif\n#else\n#wrong\n#endif", 1),
        ("  # IFDEF A\n#define B 1\n#ELSE\n#define B 2\n#endif\nconst int X = B;", 2),
        ("const int X =\n#ifdef A\n1\n#else\n2\n#endif\n;", 2),
        ("const int X =\n#ifdef A\n1;\n#else\n2;\n#endif\nconst int Y = X;", 2),
        ("int f()\n#ifdef A\n{ return 1; }\n#else\n{ return 2; }\n#endif\nconst int X = 3;", 3),
        ("/*\n#define A 1\n*/\n#ifdef A\n#else\nconst int X = 4;\n#endif", 4),
        ("void f() {\n#define A 9\n}\nconst int X = A;", 9),
        ("#define DECLARE const int X = 1; const int Y = 2;\nDECLARE", 1),
        ("#ifdef CIX_IRONARC\nconst int X = 8;\n#endif", 8),
    ],
)
def test_substitution_and_conditionals(source, value):
    assert value_of(source) == value


def test_defines_from_the_settings():
    assert value_of("#ifdef CIX_SPU\nconst int X = N * 2;\n#endif", target="spu", defines={"N": "(1 + 2)"}) == 6


def test_macros_carry_across_includes_both_ways():
    source = """
        //- main.cix
        #define IN 2
        #include <sub\\inner.cix>
        #include "sub/../sub/inner.cix"
        const int X = OUT;
        //- sub/inner.cix
        #include "../main.cix"
        #include "empty.cix"
        #include "comment.cix"
        #define OUT IN * 3
        //- sub/empty.cix
        //- sub/comment.cix
        // Nothing yet."""
    assert value_of(source) == 6


def test_includes_look_beside_the_file_and_then_in_the_folders():
    source = """
        //- main.cix
        #include "a.cix"
        #include "b.cix"
        const int X = A + B;
        //- a.cix
        const int A = 1;
        //- lib/a.cix
        const int A = 100;
        //- lib/b.cix
        const int B = 2;
    """
    assert value_of(source, include_folders=[path_of("lib")]) == 3


@pytest.mark.parametrize(
    ("source", "code"),
    [
        ("#define A 1\n#define «A» 2", "macro-redefined"),
        ("#undefine «A»", "undefined-macro"),
        ("«#define»", "invalid-directive"),
        ("#define «1»", "invalid-directive"),
        ("#ifdef A «B»\n#endif", "invalid-directive"),
        ("«#defin» A 1\nint a[A];", "invalid-directive"),
        ("#include «other»\nOther other;", "invalid-directive"),
        ('void f() {\n    «#include» "main.cix"\n}', "invalid-directive"),
        ("«#else»", "unmatched-conditional"),
        ("«#endif»", "unmatched-conditional"),
        ("«#ifdef» A\nint a;", "unmatched-conditional"),
        ("#ifdef A\n#else\n«#else»\n#endif", "unmatched-conditional"),
        ("#define BEGIN «{»\nvoid f() BEGIN", "unbalanced-bracket"),
        ("void f() {\n#ifndef A\n    if (1) {\n«#endif»\n    }\n}", "unbalanced-bracket"),
        ('#include «"absent.cix"»\nAbsent f() { return absent(); }', "include-not-found"),
        ("#define WRONG nope\nint f() { return «WRONG»; }", "undefined-name"),
        ("int f() { return «LATE»; }\n#define LATE 1", "undefined-name"),
    ],
)
def test_mistakes(source, code):
    check(source, code)


def test_a_second_definition_points_at_the_first():
    [diagnostic] = check("#define A 1\n#define «A» 2", "macro-redefined")
    assert diagnostic.notes[0].location.key()[1:] == (0, 8, 0, 9)


def test_including_a_folder_is_an_error(tmp_path):
    (tmp_path / "folder.cix").mkdir()
    [diagnostic] = check('#include «"folder.cix"»', "unreadable-file", include_folders=[str(tmp_path)])
    assert "a folder" in diagnostic.message
