import pytest

from tests.support.projects import Project, check
from tests.support.warnings import check_body, fixed, in_function

WARNED = {
    "assignment-as-condition": [
        "if («n = 0») tick();",
        "while («p = p->next») tick();",
        "for (; «n = m»;) tick();",
        "do tick(); while («*s = 0»);",
        "@assert(«n = 1»);",
    ],
    "address-as-condition": [
        "if («count») tick();",
        "if (n && !«count») tick();",
        "int a[2]; @out(«a» ? 1 : 2);",
        "if («p->name») tick();",
        "if («&n») tick();",
    ],
    "no-effect": [
        "«n == 3»;",
        "«n == LIMIT»;",
        "«tick»;",
        "«p->x»;",
        "«*s++»;",
        "«count() + 1»;",
        "«n * m»;",
        "«n && m»;",
        "«p->x = p->x»;",
        "for (int i = 0; i < n; «i + 1») tick();",
    ],
    "unused-result": ["«@sqrt(d)»;"],
    "empty-body": [
        "if (n > 5)«;»\n    tick();",
        "if (n)«;» { tick(); }",
        "if (n)«;»",
        "if (n)«;»\n    return;\ntick();\ntick();",
        "if (n) tick(); else«;»\n{ tick(); }",
        "for (n = 0; n < 3; n++)«;»\n    tick();",
        "while (n < 3)«;»\n{ n++; }",
        "while (m--)\n    if (n) «;»\n        tick();",
    ],
    "misleading-indentation": [
        "if (n)\n    tick();\n    «tick();»",
        "if (n)\r\n\ttick();\r\n\t// More.\r\n\t«tick();»",
        "if (n) tick();\nelse\n  tick();\n  «tick();»",
        "while (n < 3)\n    tick();\n    «n++;»",
        "while (m--)\n    if (n)\n        tick();\n    «tick();»",
        "if (n) tick(); «tick();»",
        "switch (n) {\ncase 1:\n    if (m)\n        tick();\n        «break;»\n}",
    ],
    "misleading-precedence": [
        "if («n & 1 == 0») tick();",
        "if («n & LIMIT != 0») tick();",
        "if («n == 1 | 2») tick();",
        "@out(«n << 8 + 1»);",
        "@out(«n + m << 8»);",
        "@out(«n >> m - 1»);",
    ],
    "chained-comparison": ["if («0 < n < 10») tick();", "if («0 <= d <= 1») tick();", "if («n == m == 3») tick();"],
    "declaration-as-body": ["if (n) «int k = 1;»", "if (n) tick(); else «int n = 1, k;»", "while (n) «int n = 0;»"],
    "swapped-arguments": [
        "int width = 1, height = 2; draw(«height, width», 0);",
        "int width = 1, height = 2, color = 3; draw(«height, color, width»);",
        "plot(«p->y, p->x»);",
    ],
}


@pytest.mark.parametrize(("code", "body"), [(code, body) for code in WARNED for body in WARNED[code]])
def test_warned(code, body):
    check_body(body, code)


@pytest.mark.parametrize(
    "body",
    [
        "while ((p = p->next)) tick(); if ((n = count()) != 0) tick(); if (n -= 1) tick();",
        '@funcptr<int> g = count; if (g) g(); @assert(n && "a reason");',
        "(void)n; (void)count(); n && count(); n ? tick() : tick(); n ? count() : 0;",
        '#define LOG\n#define TRACE 0\nLOG("text"); TRACE; LOG;\nif (n) LOG;\n    tick();',
        "while (count());\nfor (; *s; s++);\ntick();",
        "while (count())\n    ;\n{ tick(); }",
        "if (n) {}\nif (m); else tick();",
        "do tick(); while (count());\n    tick();",
        "if (n)\n    tick();\ntick();",
        "if (n)\ntick();\ntick();",
        "if (n)\n    tick();\n        tick();",
        "\tif (n)\n\t\ttick();\n        tick();",
        "    if (n)\n\ttick();\n\ttick();",
        "#ifdef CIX_SPU\nif (m)\n#else\nif (n)\n    tick();\n#endif\n    tick();",
        "#define BOTH tick(); tick()\nif (n)\n    BOTH;",
        "if (n) return; tick();\nif (n) tick(); if (m) tick();",
        "@out((n & 1) == 0); @out(n & (m == 0)); @out(n < 1 & m < 2); @out(n < 1 | count()); @out(n + m >> 1);",
        "#define BITS 8 + 1\n@out(n << BITS);",
        "@out(n < 0 == m < 0); @out((0 < n) < m); @out(n == m == false);",
        "int width = 1, height = 2; draw(width, height, 0); draw(height, height, 0); draw(height, 1, 0);",
        "plot(p->x, p->y); plot(p->y, p->x);",
    ],
)
def test_idioms_are_left_alone(body):
    check_body(body)


def test_arguments_may_be_turned_round_by_recursion_and_by_a_mirror():
    check("""
        void move(int n, int from, int to) { if (n) move(n - 1, to, from); }
        int less(int left, int right) { return left < right; }
        int greater(int left, int right) { return less(right, left); }
    """)


@pytest.mark.parametrize("body", ["n == 3", "tick\n", "if (n = ) tick();", "if (n);\n    tick(;", "p->;"])
def test_half_typed_code_gets_only_its_error(body):
    project = Project(in_function(body))
    assert [each.severity for each in project.unit.diagnostics()] == ["error"]


@pytest.mark.parametrize(
    ("wrong", "right"),
    [
        ("if (n = 0) tick();", "if (n == 0) tick();"),
        ("if (!count) tick();", "if (!count()) tick();"),
        ("p->x == 3;", "p->x = 3;"),
        ("tick;", "tick();"),
        ("if (n);\n    tick();", "if (n)\n    tick();"),
        ("@out(n & 1 == 0);", "@out((n & 1) == 0);"),
        ("@out(0 != n & 4);", "@out(0 != (n & 4));"),
        ("@out(0 < p->x <= 9);", "@out(0 < p->x && p->x <= 9);"),
        ("plot((p->y), p->x);", "plot((p->x), p->y);"),
    ],
)
def test_fixes(wrong, right):
    project = fixed(wrong)
    assert f"\n{right}\n" in project.text()
    assert project.codes() == []


def test_the_dropped_result_of_a_function_that_only_computes():
    source = """
        #include <std/math.cix>
        int total;
        int distance(int a, int b) { int gap = a - b; return abs(gap); }
        int add(int n) { return total += n; }
        int add_distance(int n) { return add(distance(n, 0)); }
        int clear(int* p) { return *p = 0; }
        int next() { static int n; return n++; }
        int show(int n) { @out(n); return n; }
        void f(int n) { «distance(n, 1)»; (void)abs(n); add_distance(n); clear(&n); next(); show(n); }
    """
    check(source, "unused-result")
