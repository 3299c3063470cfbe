"""The editor's features in and around macros with parameters."""

import pytest

from cix.ide.completion.completion import complete
from cix.ide.completion.signature_help import signature_help
from cix.ide.display.formatting import format_document
from cix.ide.display.hover import hover
from cix.ide.display.inlay_hints import PARAMETER_NAMES, inlay_hints
from cix.ide.display.semantic_tokens import TYPES, semantic_tokens
from cix.ide.navigation.definition import definition
from cix.ide.navigation.structure import directive_folds, folds
from cix.ide.refactor.rename import RenameRefused, rename
from cix.source.locations import Location
from cix.source.steps import finish
from cix.syntax.formatting.formatter import Style, format_text
from tests.support.finished import quick_fixes, references
from tests.support.projects import Project, in_main

MACROS = """// The greater.
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define MINUS(a, b) b - a
#define EACH(i, n, body) for (int i = 0; i < n; i++) body
#define GET(p, member) (p).member
#define BOTH(x) n = x; d = x
#define DROP(x)
struct Point { int x; int height; }
int add(int left, int right) { return left + right; }
int n;
double d;
Point point;
"""


def at(statements):
    return Project(in_main(statements, MACROS)).at_cursor()


@pytest.mark.parametrize(
    ("statements", "code", "facts"),
    [
        ("n = $0MAX(1, MINUS(2, 9));", "// Expands to\n((1) > (9 - 2) ? (1) : (9 - 2))", ["Type `int`, value `7`"]),
        ("n = MAX(1, $0MINUS(2, 9));", "#define MINUS(a, b) b - a\n\n// Expands to\n9 - 2", ["Type `int`, value `7`"]),
        ("$0BOTH(1);", "n = 1; d = 1", []),
        ("$0DROP(1);", "// Expands to nothing", []),
        ("d = MINUS(n, $0d);", "double d", ["Global, size 8 bytes"]),
        ("d = MAX(n, d $0* 2);", "double", []),
        ("n = GET(point, $0height);", "int height", ["Member of `Point`: offset 4, size 4 bytes"]),
        ("\n#define F(n) $0n + 1", "n", ["Parameter of the macro `F`"]),
        ("\n#if $0MAX(1, 2)\n#endif", "((1) > (2) ? (1) : (2))", []),
    ],
)
def test_hover(statements, code, facts):
    found = hover(*at(statements))
    assert found.code.endswith(code) and found.facts == facts


@pytest.mark.parametrize(
    "source",
    [
        "#define MAX(n, b) (n > b ? n : b)\nint «n»;\nint f() { return MAX(«$0n», MAX(1, «n» + 1)); }",
        "#define EACH(i) for (int i = 0; i < 3; i++)\nvoid f() { EACH(«k») @out(«$0k»); EACH(k) @out(k); }",
        "#define GET(p, m) p.m\nstruct P { int «x»; }\nint f(P p, int x) { return GET(p, «$0x») + x; }",
        "#define BUMP(n) «total» += n\nint «$0total»;\nvoid f() { BUMP(«total»); }",
        "#define «F»(x) x\n#define G(f) f(1) + «F»(2)\nint a = «$0F»(«F»(1)) + G(«F»);\n#if «F»(1)\n#endif",
        "#define F(«x», y) «$0x» + #«x» + y ## «x»\nint x;",
        "#define DEFINE(name) int name() { return 1; }\nDEFINE(«one»)\nint f() { return «$0one»(); }",
        "#define «$0N» 2\n#if «N» > 1\n#elif defined(«N»)\n#error N\n#endif",
        "int «$0n»;\n#if DEBUG\n#define LOG(x) @out(x)\n#else\n#define LOG(x)\n#endif\nvoid f() { LOG(«n»); }",
        "#define FROM(v) (VERSION >= v)\nint «$0n»;\nvoid f() {\n#if FROM(3) && !FROM(5)\n«n»++;\n#endif\n}",
        "#define MODE 1\nint «$0n»;\nvoid f(int m) {\n#if MODE == 1\n«n»++;\n#elif MODE == 2\n«n»--;\n"
        "#elif MODE > 40 && defined(WIDE)\n«n» = 1;\n#elif MODE == 7\nint n = m; @out(n);\n#else\n«n» = 0;\n#endif\n}",
        "int «$0n»;\nvoid f() {\n#if defined(CIX_SPU) || defined(CIX_SPU_DOUBLE)\n«n»++;\n"
        "#if !defined(CIX_SPU)\n«n»--;\n#endif\n#endif\n}",
    ],
)
def test_references_and_rename(source):
    project = Project(source)
    before = project.codes()
    assert references(*project.at_cursor()) == project.ranges
    edits = rename(*project.at_cursor(), "other")
    assert [edit.location for edit in edits] == project.ranges
    project.apply(edits)
    assert project.codes() == before


@pytest.mark.parametrize(
    ("source", "new", "reason"),
    [
        ("#define GET(x) get_##x()\nint $0get_a() { return 1; }\nint f() { return GET(a); }", "b", "with `##`"),
        ("#define GET(x) x + get_##x\nint $0a, get_a;\nint f() { return GET(a); }", "b", "`get_b` is not defined"),
        ("#define GET(x) x + get_##x\nint $0a, get_a, get_b;\nint f() { return GET(a); }", "b", "would change"),
        ("#define D(x) int get_##x;\nD(a)\nint $0b;", "get_a", "already"),
        ("#define F(x) { int t = 1; @out(t + x); }\nvoid f(int $0n) { F(n) }", "t", "would change"),
        ("#define ADD(x) x + $0total\nint total;\nint f() { return ADD(1); }", "x", "would change"),
        ("#define F($0x) x + y", "y", "already has that name"),
        ("int $0n;\nvoid f() {\n#if N > 2 && N < 1\nn++;\n#endif\n}", "m", "no target or define makes active"),
    ],
)
def test_rename_refuses(source, new, reason):
    with pytest.raises(RenameRefused, match=reason):
        rename(*Project(source).at_cursor(), new)


@pytest.mark.parametrize("source", ["#define F(«x») $0x", "#define F(x) x\nint «n»;\nint f() { return F($0n); }"])
def test_definition(source):
    project = Project(source)
    assert [definition(*project.at_cursor())] == project.ranges


@pytest.mark.parametrize(
    ("statements", "first"),
    [
        ("n = MAX(1, point.h$0);", "height"),
        ("n = MAX(point.h$0", "height"),
        ("n = MINUS(MAX(1, ad$0", "add"),
        ("n = GET(point, h$0);", "height"),
        ("EACH(index, 3, { n++; @out(ind$0); })", "index"),
        ("int local; DROP(loc$0);", "local"),
        ("n = MINUS(1, n); int local; n = loc$0", "local"),
        ("\n#define F(value) val$0", "value"),
        ("\n#if def$0", "defined"),
        ("\n#elif defined(MIN$0", "MINUS"),
    ],
)
def test_completion(statements, first):
    assert complete(*at(statements)).candidates[0].name == first


def test_a_macro_is_completed_with_its_parameters_where_it_is_used():
    assert complete(*at("n = MINU$0")).candidates[0].snippet == "MINUS($0"
    assert complete(*at("\n#ifdef MINU$0")).candidates[0].snippet == ""


@pytest.mark.parametrize(
    ("statements", "label", "active"),
    [
        ("n = MAX($0", "#define MAX(a, b)", 0),
        ("n = MAX(add(1, 2), $0);", "#define MAX(a, b)", 1),
        ("n = MAX(1, (2 + $0", "#define MAX(a, b)", 1),
        ("n = MAX(1, add(2, $0));", "int add(int left, int right)", 1),
        ("n = add(1, MINUS(MAX(1, 2), $0", "#define MINUS(a, b)", 1),
        ("n = add(MINUS(1, 2), $0", "int add(int left, int right)", 1),
    ],
)
def test_signature_help(statements, label, active):
    found = signature_help(*at(statements))
    assert (found.label, found.active) == (label, active)


def test_colours():
    project = Project(
        "#define F(n) n + @in()\nint n;\nint f(int m) { return F(n + F(m)); }\n#if 0\nx\n#elif F\ny\n#endif"
    )
    coloured = [
        f"{part.chunk.text[start:end]}:{TYPES[type]}"
        for part in project.snapshot().parts()
        for start, end, type, _ in semantic_tokens(project.unit, part)
    ]
    assert " ".join(coloured) == (
        "F:macro n:parameter n:parameter n:variable f:function m:parameter F:macro n:variable F:macro m:parameter "
        "x:comment F:macro y:comment"
    )


def test_folding():
    project = Project("#if A\nint a;\n#elif B\nint b;\n#endif\n#define F(x) \\\n    x + \\\n    1\n")
    found = directive_folds(project.snapshot()) + [each for part in project.snapshot().parts() for each in folds(part)]
    assert [(fold.first_line, fold.last_line) for fold in found] == [(0, 1), (2, 3), (5, 7)]


def test_hints_are_given_once_in_an_argument_and_never_for_a_body():
    project = Project(in_main("n = «MAX(add(1, 2), SUM(3))»;", MACROS + "#define SUM(x) add(x, x)"))
    assert [hint.label for hint in inlay_hints(project.snapshot(), project.ranges[0], [PARAMETER_NAMES])] == [
        "left:",
        "right:",
    ]


@pytest.mark.parametrize(
    ("statements", "fixed"),
    [
        ("n = MAX(pont.x, 1);", "n = MAX(point.x, 1);"),
        ("n = MAX(point.heigth, 1);", "n = MAX(point.height, 1);"),
        ("n = MAX(add(d, 1), 1);", "n = MAX(add((int)d, 1), 1);"),
        ("n = MAX(1, 2)\n    n++;", "n = MAX(1, 2);\n    n++;"),
        ("int spare = MAX(n, 1); n++;", "n++;"),
        ("n = MINUS(n, d);", None),
        ("n = d * MINUS(n, 1);", None),
        ("BOTH(d * 2);", None),
        ("n = MINUS(n, 1)\n    n++;", None),
        ("\n#define DECLARE(x) int x; n++\nDECLARE(spare);", None),
        ("\n#define STOP(x) return; n = x\nSTOP(1);", None),
        ("\n#define OPEN(x) { n = x }\nOPEN(1)", None),
    ],
)
def test_a_fix_edits_a_use_only_where_that_does_what_it_says(statements, fixed):
    project = Project(in_main(statements, MACROS))
    [(_, fixes)] = quick_fixes(project.snapshot(), Location(project.path, 0, 0, 999, 0))
    if fixed is None:
        assert fixes == []
    else:
        project.apply(fixes[0].edits)
        assert project.text() == in_main(fixed, MACROS) and project.codes() == []


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("#define MAX(a,b) a\nint a=MAX(1+2,3);", "#define MAX(a,b) a\nint a = MAX(1 + 2, 3);\n"),
        (
            "#define s(x) #x\n#define t(x) s(x)\nbyte*a=t(1+2);",
            "#define s(x) #x\n#define t(x) s(x)\nbyte* a = t(1+2);\n",
        ),
        (
            "#define s(x) #x\n#define A(f,x) f(x)\nbyte*a=A(s,1+2);",
            "#define s(x) #x\n#define A(f,x) f(x)\nbyte* a = A(s,1+2);\n",
        ),
        ("int GCD(int a){return a+1;}", "int GCD(int a) {\n    return a + 1;\n}\n"),
        ("enum E{ALL(X)};", "enum E { ALL(X) };\n"),
        ("void f(){switch(n){\nALL(X)\n}}", "void f() {\n    switch (n) {\n        ALL(X)\n    }\n}\n"),
        ("#warning C:\\ \nint a=1;", "#warning C:\\ \nint a = 1;\n"),
        ("void f(){CHECK(1+2);}", "void f() {\n    CHECK(1+2);\n}\n"),
        (
            "void f(){EACH(i, n){n++;}\nSWAP(int, a, b);}",
            "void f() {\n    EACH(i, n) {\n        n++;\n    }\n    SWAP(int, a, b);\n}\n",
        ),
        (
            "void f(){\nEACH(i)\n n++;\nDONE(1)\nn--;}",
            "void f() {\n    EACH(i)\n        n++;\n    DONE(1)\n    n--;\n}\n",
        ),
        ("DEFINE(a)\nDEFINE(b);\nTEST(c){n++;}", "DEFINE(a)\nDEFINE(b);\n\nTEST(c) {\n    n++;\n}\n"),
        ("struct P{FIELD(int, x);LIST(int) y;}", "struct P {\n    FIELD(int, x);\n    LIST(int) y;\n}\n"),
        ('int a=1+ \\\n2;\nbyte*b="c\\\n d";', 'int a = 1 +\n    2;\nbyte* b = "c\\\n d";\n'),
        (
            "void f(){\n#if A>1\nn++;\n#elif B\n#error don't\n#endif\n}",
            "void f() {\n#if A>1\n    n++;\n#elif B\n#error don't\n#endif\n}\n",
        ),
    ],
)
def test_formatting(before, after):
    assert format_text(before) == after == format_text(after)


def test_formatting_keeps_the_spacing_that_an_included_macro_quotes():
    project = Project('//- main.cix\n#include "a.cix"\nbyte*a=text(1+2);\n//- a.cix\n#define text(x) #x\n')
    project.apply(finish(format_document(project.snapshot(), Style())))
    assert "byte* a = text(1+2);" in project.text()
