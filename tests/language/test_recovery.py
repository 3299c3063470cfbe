"""One mistake gives one message, and the rest of the file is still checked."""

import pytest

from cix.syntax.lexing.lexer import lex
from tests.support.projects import Project, check

AROUND = """\
struct Point { int x; int y; }
int before() { return after(1) + count; }
%s
int count = 3;
int after(int n) {
    return n ? before() : 0;
}
"""

IN_A_BODY = [
    ("if ((x & 7) != 1+ «{» return 0; }", "syntax-error"),
    ("x = «1»\n    x = 2;", "missing-semicolon"),
    ("int y = «1»\n    x = y;", "missing-semicolon"),
    ("x «=»\n    return 3;", "syntax-error"),
    ("int y = «;»\n    x = y;", "syntax-error"),
    ("«fo»\n    after(1);", "missing-semicolon"),
    ("«fo»\n    x = 2;", "unknown-type"),
    ("after(1«;»", "syntax-error"),
    ("after(1 «2»);", "syntax-error"),
    ("x = (1 + 2«;»", "syntax-error"),
    ("x = 1«)»;", "syntax-error"),
    ("if «x» > 1 {\n        x = 2;\n    } else {\n        x = 3;\n    }", "syntax-error"),
    ("«whle» (x) {\n        break;\n    }", "syntax-error"),
    ("for (int i = 0; i < «;» i++) {\n        x += i;\n    }", "syntax-error"),
    ("for (int i = 0 «i» < 3; i++) x += i;", "syntax-error"),
    ("if (x) «{»\n    x = 2;", "unbalanced-bracket"),
    ("while (x) {\n        if (x) «{»\n            break;\n    }", "unbalanced-bracket"),
    ("if (x) «{»\n        x = 1;\n    else {\n        x = 2;\n    }", "unbalanced-bracket"),
    ("if (x)\n        x = 1;\n        x = 2;\n    «}» else {\n        x = 3;\n    }", "unbalanced-bracket"),
    ("«}»", "unbalanced-bracket"),
    ('@out(«"open);»', "unterminated-string"),
    ('if (x == «"open) {»\n        x = 1;\n    }', "unterminated-string"),
    ("x = «'a;»", "unterminated-string"),
    ("«else» x = 1;", "syntax-error"),
    ("«case» 1: x = 2;", "syntax-error"),
    ("switch (x) { «x» = 1; case 1: break; }", "syntax-error"),
    ("switch (x) { case 1 «x» = 2; break; }", "syntax-error"),
    ("int «while» = 3;", "syntax-error"),
    ("«global» int g;\n    x = g;", "syntax-error"),
    ("int «inner»() { return 1; }", "syntax-error"),
    ("«struct» Local { int a; }", "syntax-error"),
    ("x = 1 «$» 2;", "invalid-character"),
    ("int«\u00a0»y = 2;\n    x = y;", "invalid-character"),
    ("@out(«“hi”»);", "invalid-character"),
    ("int «naïve» = 2;", "invalid-character"),
    ("Point p;\n    p«.»\n    return 1;", "syntax-error"),
    ("int a[2] = {1 «2»};\n    x = a[0];", "syntax-error"),
    ("@funcptr<int> f = {| return 1 +«;» };\n    x = f();", "syntax-error"),
    ("if (x) {\n    } «elif» (x) {\n    } else {\n    }", "syntax-error"),
    ("«fro» (int i = 0; i < 3; i++) {\n        x += i;\n    }", "syntax-error"),
    ("form(1, «,»);", "syntax-error"),
    ("after(1«;»)", "syntax-error"),
    ("int y = «;» x\n    x = y;", "syntax-error"),
    ("if (x) { x = «;» 2 }", "syntax-error"),
    ("Point p;\n    p = «{»1, 2};", "syntax-error"),
    ("x = sizeof «int»;", "syntax-error"),
    ("@funcptr<int, int> f = { «n» | return n; };\n    x = f(1);", "syntax-error"),
    ("@funcptr<int, int> f = { int n | return «n» };\n    x = f(1);", "missing-semicolon"),
    ("int total = 1;\n    x = «totl»;", "undefined-name"),
    ("switch (x) { case 1: «brek»; default: break; }", "undefined-name"),
    ("switch (x) { case 1: «retrun» x; default: break; }", "unknown-type"),
    ("Point two[2] = {«1», 2, 3, 4};\n    x = two[0].x;", "invalid-initializer"),
    ("«Nope»* p = 0;\n    x = p->a + p[1].b;\n    Nope q;", "unknown-type"),
    ("x = «nope» + nope * after(nope);", "undefined-name"),
]


@pytest.mark.parametrize(("statements", "code"), IN_A_BODY)
def test_a_mistake_in_a_body(statements, code):
    check(AROUND % f"int broken(int x) {{\n    {statements}\n    return x;\n}}", code)


AT_THE_TOP = [
    ("int broken() «{»\n    return 1;", "unbalanced-bracket"),
    ("int broken() «{»", "unbalanced-bracket"),
    ("int broken()\n    int y = before();\n    return y;\n«}»", "unbalanced-bracket"),
    ("int broken(«)»", "syntax-error"),
    ("int broken(int «a»", "syntax-error"),
    ("int broken(int a «int» b) { return a + b; }\nint user() { return broken(1, 2); }", "syntax-error"),
    ("int broken(«a») { return a; }", "syntax-error"),
    ("«broken»() { return 1; }\nint user() { return broken(); }", "syntax-error"),
    ("«int»", "syntax-error"),
    ("«in»", "syntax-error"),
    ("int broken = «1»", "missing-semicolon"),
    ("int broken[] = {1, 2«}»", "missing-semicolon"),
    ("int broken[] = «{»1, 2,", "unbalanced-bracket"),
    ("struct Broken «{»\n    int a;", "unbalanced-bracket"),
    ("struct Broken { int a «int» b; }\nint user(Broken* p) { return p->b; }", "syntax-error"),
    ("struct Broken { int «method»() { return 1; } }", "syntax-error"),
    ("void broken();\n«{»\n    count = 1;\n}", "top-level-statement"),
    ("#define N 5;\nint broken(int* a) { return a[«N»]; }", "syntax-error"),
    ("struct «Broken» {}", "syntax-error"),
    ("«}»", "unbalanced-bracket"),
    ("«count» = 4;", "top-level-statement"),
    ("«if» (count) { count = 1; } else { count = 2; }", "top-level-statement"),
    ("«for» (int i = 0; i < 3; i++) { count += i; }", "top-level-statement"),
    ("«/*» never closed", "unterminated-comment"),
]


@pytest.mark.parametrize(("item", "code"), AT_THE_TOP)
def test_a_mistake_between_items(item, code):
    check(AROUND % item, code)


def test_a_missing_name_excuses_only_a_local_that_it_resembles():
    check("int f() { int total; int «spare»; return «Total»; }", "unused-variable", "undefined-name")


def test_other_statements_of_a_broken_body_are_still_checked():
    check("void f(int x) {\n    x = «;»\n    x = «&x»;\n}", "syntax-error", "type-mismatch")


@pytest.mark.parametrize(
    ("source", "meant"),
    [
        ("void f(int x) { if (x) {} «esle» { x++; } }", "else"),
        ("void f(int x) { if (x) x++; «els» x--; }", "else"),
        ("void f(int x) { if (x) {} «elif» (!x) {} }", "else if"),
        ("void f(int x) {\n    «whlie» (x)\n    {\n        break;\n    }\n}", "while"),
        ("int f() { «returm» 1; }", "return"),
        ("«strcut» P { int x; }\nint f(P p) { return p.x; }", "struct"),
        ("«define» N 5\nint a[N];", "#define"),
        ("«include» <std/memory.cix>\nvoid* f() { return malloc(1); }", "#include"),
    ],
)
def test_a_misspelt_keyword_is_named_and_can_be_mended(source, meant):
    [diagnostic] = check(source, "invalid-directive" if meant.startswith("#") else "syntax-error")
    assert f"did you mean `{meant}`?" in diagnostic.message
    project = Project(source)
    project.apply(diagnostic.fix.edits)
    assert project.codes() == []


C_FORMS = [
    ('void f() { «printf»("%d", 1); printf("a"); }', "@printf"),
    ("void f() { int* a«,» b; b = 0; }", "on its own"),
    ("int «(»*f)(int);", "@funcptr"),
    ("void f(int i) { i = 1«,» i = 2; }", "two statements"),
    ("int f() { «volatile» int n = 1; return n; }", "remove it"),
    ("int f(int i) { return (i++«,» i); }", "two statements"),
    ("struct P { int x «:» 3; }", "mask"),
]


@pytest.mark.parametrize(("source", "advice"), C_FORMS)
def test_c_that_cix_lacks_says_what_to_write(source, advice):
    [diagnostic] = check(source, "unsupported-c")
    assert advice in diagnostic.message


PROGRAM = """\
struct Node {
    int value;
    Node* next;
}

int limit = 10;

int sum(Node* node, int scale) {
    int total = 0;
    while (node != 0) {
        if (node->value < limit) {
            total += node->value * scale;
        } else {
            total -= 1;
        }
        node = node->next;
    }
    for (int i = 0; i < 3; i++) {
        total += i;
    }
    return total;
}

int main() {
    Node last = {2, 0};
    @out(sum(&last, 3));
    return 0;
}
"""


@pytest.mark.parametrize("token", [token for token in lex(PROGRAM) if token.text in "(){};,"], ids=lambda t: t.start)
def test_losing_any_bracket_or_separator_gives_one_error(token):
    project = Project(PROGRAM[: token.start] + " " + PROGRAM[token.end :])
    assert len([each for each in project.unit.diagnostics() if each.severity == "error"]) == 1
