"""Enums, unions, typedefs, `bool`, rows, C's spellings, `const` pointers, designators and literals."""

import re

import pytest

from tests.support.programs import run
from tests.support.projects import Project, check, in_main
from tests.support.reference import reference_file

COLOR = "enum Color { RED, GREEN, BLUE } "
POINT = "struct P { int x, y; } "


@pytest.mark.parametrize(
    "source",
    [
        "int f(Color c) { return c == LAST; } enum Color { FIRST = LAST - 1, LAST = N }; const int N = 4;",
        "enum { A, B, } int a[B]; enum E { C } e = C; static enum { D } d; int f() { return d + e; }",
        COLOR + "byte f(Color c) { double d = c; uint u = c; return d < u && c < u ? c : BLUE; }",
        COLOR + "struct S { Color c; int n; } S s = {0}; int f(enum Color); int f(Color c) { return c; }",
        COLOR + "void f(Color c, int n) { switch (c) { case RED: default: break; } switch (n) { case RED: break; } }",
        "enum E { A, B = 0 } void f(E e) { switch (e) { case B: break; } }",
        "struct N; typedef struct N N; struct N { N* next; struct N* last; } *first;",
        "typedef int A; typedef A B, C[2]; typedef int A; int f(B b); int f(int b) { C c = {b}; return c[0]; }",
        "typedef struct { int x; } *Handle; typedef union { int a; } U; union U u; int f(Handle h) { return h->x; }",
        "typedef struct node { struct node* next; } Node; node* f(Node* n) { return n->next; }",
        "int g[2][3]; void f() { int* p = &g[0][0]; for (int i = 0; i < 6; i++) p[i] = i; }",
        POINT + "int a[sizeof(P[2][3]) == 48 && sizeof(bool[2]) == 2];",
        "typedef void Nothing; Nothing f(Nothing* p) { (Nothing)p; }",
        "unsigned a; signed b; long unsigned c; short int d; int long long e; long double f; signed char g;",
        "int n = sizeof(unsigned) + sizeof(long unsigned) + sizeof(struct S) + sizeof(bool); struct S { int a; }",
        "int x;\n  unsigned long f(const char* const s) {\n    return s[0];\n}\n  struct S g() {\n S s; return s; }"
        " struct S { int a; }",
        "inline int f() { return 1; } struct S { int a; } static inline S* g() { return 0; } S* h() { return g(); }",
        'const char* f(char const* s) { const char* t = s; t++; s = "a"; return t; } struct S { const byte* name; }',
        "int f(const int* p); int f(int* p) { return *p; } void g(const int** p) { *p = 0; }",
        "void f(const int* p) { *(int*)p = 1; } void g(int* const p) { *p = 1; } void h(const int a[]) { @out(*++a); }",
        POINT
        + "int f(P[2] a, P b[][2], int[]); int f(P* a, P[2]* b, int* c) { P[2]* d = b; return a->x + d[0]->x + *c; }",
        "@funcptr<int, int*> f = { int a[] | return a[0]; }; @funcptr<void, unsigned int, const char*> g;",
        'byte names[][8] = {"a", "b" "c"}; struct S { byte* s; } s = {.s = "a" "b"};',
        "struct A {\nstruct B { int x; } b;\nunion {\nint y;\n};\n};\ntypedef struct {\n  int z;\n}\nC;",
        "void f(double d, byte* p) { bool a = d; bool b = p; a |= 512; b = a + b; @out(b); }",
    ],
)
def test_accepted(source):
    check(source)


@pytest.mark.parametrize(
    ("source", "output"),
    [
        ("int enum = 2, union = 3, typedef = 4; void main() { enum * union; @out(enum * union + typedef); }", "10"),
        ("void main() { int unsigned = 2; long signed = 3; int bool = 4; @out((bool) - unsigned * signed); }", "-2"),
        ("struct bool { long a, b; } void main() { bool b = {1, 2}; @out(sizeof(bool) + b.b); }", "18"),
        ("#define bool int\nvoid main() { bool b = 256; @out(b); }", "256"),
        ("typedef int bool; void main() { bool b = 256; @out(b); }", "256"),
        ("int bool(int n) { return n + 1; } void main() { @out((bool)(4) + sizeof(bool)); }", "13"),
        ("struct union { int a; } int f(union x) { return x.a; } void main() { union* p; @out(sizeof(*p)); }", "4"),
        ("struct P { int x; } int P(int x) { return -x; } void main() { @out((P)(3)); }", "-3"),
        ("void main() { int inline = 1; inline += 2; enum: @out(inline); }", "3"),
        ("void main() { int a[] = {3}; int b = 2; a[0] * b; @out((a[0] * b)); }", "6"),
    ],
)
def test_the_new_words_are_not_reserved(source, output):
    assert run(source).values == [output]


@pytest.mark.parametrize(
    ("source", "code"),
    [
        (COLOR + "Color c = «1»;", "enum-conversion"),
        (
            COLOR + "enum Size { BIG } void g(Color c) {} void f() { g(«BIG»); }",
            "enum-conversion",
        ),
        (COLOR + "void f(Color c) { switch («c») { case GREEN: break; } }", "missing-case"),
        (COLOR + "void f(Color c) { switch (c) { case «PINK»: break; } }", "undefined-name"),
        (COLOR + "void f() { «RED» = 1; }", "not-assignable"),
        (COLOR + "int* p = «&RED»;", "invalid-operand"),
        (COLOR + "int «RED»;", "duplicate-definition"),
        (COLOR + "struct «Color» { int a; }", "duplicate-definition"),
        (COLOR + "«struct Color» c;", "invalid-type"),
        ("enum E { A = 300 } byte b = «A»;", "lossy-conversion"),
        ("int n; enum E { A = «n», B } int a[B]; void f(E e) { switch (e) {} }", "not-constant"),
        ("enum E { A = 2147483647, «B», C }", "invalid-initializer"),
        ("enum E { «A» = B, B } int a[B];", "cyclic-definition"),
        ("enum «E» {}", "syntax-error"),
        ("enum E { A «B», C } int f(E e) { switch (e) { case B: return C; } return A; }", "syntax-error"),
        (in_main("«enum» E { A }; @out(A);"), "syntax-error"),
        (in_main("«typedef» int T; T t; @out(t);"), "syntax-error"),
        ("typedef B «A»; typedef A B; A a;", "cyclic-definition"),
        ("typedef int T; typedef long «T»;", "duplicate-definition"),
        ("typedef «Missing» T; T f(T t) { return t.x + 1; }", "unknown-type"),
        ("typedef int T = «1»;", "syntax-error"),
        ("typedef int «F»(int);", "unsupported-c"),
        ("typedef int Row[2]; «Row» f() {}", "invalid-type"),
        ("typedef const int C; C c = 1; void f() { «c» = 2; }", "not-assignable"),
        ("typedef int T; int f() { return (T)(1«,» 2); }", "unsupported-c"),
        ("struct «Missing»* p;", "unknown-type"),
        ("struct «A» { struct { A a; } inner; }", "cyclic-definition"),
        ("struct S { int a; union { int b; long «a»; }; }", "duplicate-definition"),
        ("struct S { «struct T { int a; }»; int b; }", "syntax-error"),
        ("struct { int a; } s; struct { int b; } «s»;", "duplicate-definition"),
        ("struct { int a; } s; struct { int a; } t; void f() { s = «t»; }", "type-mismatch"),
        ("union U { int a; long b; } U u = {1, «2»};", "invalid-initializer"),
        ("union U { int a; long b; } U u = {.a = 1, .b = «2»};", "invalid-initializer"),
        ("«long char» c;", "syntax-error"),
        ("«unsigned double» d;", "syntax-error"),
        ("int a[2]«[]»;", "invalid-type"),
        ("int a[2][2] = {«1», 2, 3, 4};", "invalid-initializer"),
        ("int «a»[100000][100000];", "limit-exceeded"),
        ("int g[2][3]; void f(int a[][4]) {} void h() { f(«g»); }", "incompatible-pointer"),
        ("int g[2][3]; void f() { «g[0]» = g[1]; }", "not-assignable"),
        ("int g[2][3]; int f() { return «g[0][3]»; }", "out-of-bounds"),
        ("int g[2][3]; int f() { return «g[2][0]»; }", "out-of-bounds"),
        ("int g[2][3]; void f(int n) { for (int j = 0; j <= 3; j++) «g[n][j]» = 1; }", "out-of-bounds"),
        ("void f(int n, int a[«n»]) { a[0] = n; }", "not-constant"),
        ("int «(»*row)[4];", "unsupported-c"),
        ("void f(const int* p) { «*p» = 1; }", "const-write"),
        ("void f(const int a[]) { «a[1]»++; }", "const-write"),
        ("struct S { int a[2][2]; } void f(const S* s) { «s->a[1][0]» += 1; }", "const-write"),
        ("typedef const byte* Text; void f(Text t) { «*(t + 1)» = 1; }", "const-write"),
        ("void f(int* const* p) { «*p» = 0; }", "const-write"),
        ("void f(int* const p) { «p» = 0; }", "not-assignable"),
        ("typedef int* P; void f(const P p) { «p» = 0; }", "not-assignable"),
        (POINT + "P p = {.«z» = 1};", "unknown-member"),
        (POINT + "P p = {«[0]» = 1};", "invalid-initializer"),
        (POINT + "P p = {.y = 1, «2»};", "invalid-initializer"),
        (POINT + "P p = {1, .x = «2»};", "invalid-initializer"),
        (POINT + "P p[2] = {[0].x = 1, «2»};", "invalid-initializer"),
        ("int a[2] = {«[2]» = 1};", "invalid-initializer"),
        ("int a[] = {[«missing»] = 1};", "undefined-name"),
        (POINT + "P* f() { return «&(P){1, 2}»; }", "invalid-operand"),
        (POINT + "void f() { «(P){1, 2}.x» = 1; }", "not-assignable"),
        ("int* f() { return («int[2]»){1, 2}; }", "invalid-initializer"),
        ('byte* s = "a" "«\\q»";', "invalid-literal"),
    ],
)
def test_refused_or_doubted(source, code):
    check(source, code)


def test_adjacent_strings_join_after_their_escapes_are_read():
    assert run('#define B "b"\nvoid main() { byte s[] = "\\1" "1" B; @out(sizeof(s)); @out("a" B\n"c"); }').values == [
        "7",
        "abc",
    ]


def test_a_missing_case_is_named_and_added():
    source = "enum E { A, B, C }\nvoid f(E e) {\n    switch («e») {\n        case B:\n            break;\n    }\n}\n"
    [warning] = check(source, "missing-case")
    assert warning.message == "this `switch` has no `default`, and no case for `A` or `C`"
    assert [edit.text for edit in warning.fix.edits] == ["\n        case A:\n        case C:\n            break;"]


def test_a_function_does_not_end_with_a_switch_that_has_every_constant():
    [error] = check("enum E { A } int f(E e) { switch (e) { case A: return 1; } «}»", "missing-return")
    assert error.message.endswith("an enum can hold other values than its constants")


def test_unnamed_types_of_static_variables_belong_to_their_files():
    source = """
        //- main.cix
        #include "a.cix"
        static struct { struct { int a; } inner; } state;
        int f() { return state.inner.a + g(); }
        //- a.cix
        static struct { struct { long b; } inner; } state;
        int g() { return (int)state.inner.b; }
    """
    check(source)


def test_typedefs_that_double_each_other_stop_at_a_limit():
    source = "typedef int T0;" + "".join(f"typedef @funcptr<T{n}, T{n}> T{n + 1};\n" for n in range(80))
    assert [each.code.value for each in Project(source).unit.diagnostics()] == ["limit-exceeded"]


@pytest.mark.parametrize(
    "source",
    [
        "int a" + "[1]" * 5000 + ";",
        "struct S {" + "struct {" * 5000 + "int a;" + "};" * 5000 + "}",
        "struct S {" + "union {" * 5000 + "int a;" + "} u;" * 5000 + "}",
        "typedef int T; int n = " + "(T)-" * 5000 + "1;",
        "typedef int T; int n = " + "(T)" * 5000 + "1;",
    ],
    ids=["dimensions", "anonymous", "unnamed", "possible casts", "casts"],
)
def test_deep_nesting_is_refused(source):
    assert [each.code.value for each in Project(source).unit.diagnostics()] == ["limit-exceeded"]


@pytest.mark.parametrize("target", ["ironarc", "spu"])
@pytest.mark.parametrize(
    ("access", "cause"),
    [
        ("grid[0][n]", "is at index 3 of a row of `grid`, which has 3 elements"),
        ("grid[n][0]", "is at index 3 of `grid`, which has 2 elements"),
        ("rows[0][n]", "is at index 3 of a row, which has 3 elements"),
        ("holder.as.few[n]", "is at index 3 of `holder.as.few`, which has 2 elements"),
    ],
)
def test_the_memory_checks_know_rows_and_unions(access, cause, target):
    before = "int grid[2][3]; int n = 3; struct { union { int few[2]; int many[9]; } as; } holder;"
    source = in_main(f"int[3]* rows = grid; @out({access});", before)
    assert run(source, target, checked=None).failure.cause.endswith(cause)


def test_the_examples_of_the_c_compilers_description_compile():
    """Each is a file, or declarations and then statements. Of the C in them, Cix leaves out only `T *p, *q;`."""
    text = reference_file("seeds/001_b14781d6e8f2acef.txt").read_text(encoding="utf-8")
    blocks = re.findall(r"^```c\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
    others = "int add(int x, int y) { return x + y; } int multiply(int x, int y) { return x * y; }"
    errors = []
    for block in blocks:
        is_statements = re.search(r"^\*?\w+ \+?= ", block, re.MULTILINE) is not None
        source = in_main(block) if is_statements else block
        source += "struct point { short x, y; };" + ("" if "int add(" in block else others)
        project = Project(source)
        found = [each for each in project.unit.diagnostics() if each.severity == "error"]
        errors += [project.unit.line_text(each.location) for each in found]
    assert len(blocks) > 12
    assert errors == ["struct point *pp1, *pp2;"]


@pytest.mark.parametrize("target", ["ironarc", "spu-double"])
@pytest.mark.parametrize("optimize", [False, True])
def test_a_bool_counts_as_in_c_and_takes_fractions(target, optimize):
    steps = "bool b = half; @out(b); b++; @out(b); b--; @out(b); @out(b--); @out(b); b *= half; @out(b);"
    source = in_main(steps + " @out((bool)0.5);", "double half = 0.5;")
    assert run(source, target, optimize).values == ["1", "1", "0", "0", "1", "1", "1"]
