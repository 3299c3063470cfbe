import pytest

from tests.support.projects import Project, check
from tests.support.warnings import check_body, fixed, in_function

WARNED = {
    "constant-comparison": [
        "@out(«u >= 0»);",
        "@out(«0 > u - LIMIT»);",
        "@out(«b <= 255»);",
        "@out(«s[LIMIT] == -1»);",
        "@out(«(n & 3) == 4»);",
        "@out(«!n == 2»);",
        "@out(«p->y == p->y»);",
        "@out(«s[n + 1] < (s[n+1])»);",
        "@out(«d < d»);",
        "@out(«count != 0»);",
        "@out(«p->name == 0»);",
        "@out(«n != 1 || n != 2»);",
        "@out(«n != LOW || n != LIMIT»);",
        "@out(«b == 'a' && m && 'b' == b»);",
        "@out(«n < 0 && n > 9»);",
        "@out(«n > 0 || n < 9»);",
        "@out(«n < m && m < n»);",
        "@out(«p && !p»);",
        "@out(«n == 1 || 2»);",
        "if (n >= 50) tick(); else if («n >= 90») tick();",
        "if (n < m) tick(); else if (n > m) tick(); else if («m != n») tick();",
    ],
    "repeated-condition": [
        "if (n == 1) tick(); else if (m) tick(); else if («n==1») tick();",
        "if (n == LIMIT || m) tick(); else if («n == LIMIT») tick();",
        "@out(p->x > 0 && «p->x > 0»);",
    ],
    "endless-loop": [
        "while («n < 3») tick();",
        "for (int i = 0; «i < 3»; m++) { if (m) continue; }",
        "do { while (m) break; } while («n»);",
        "while («p») { @out(p->x); }",
        "while («s[n]») m++;",
        "while («ticks < 3») @out(ticks);",
        "while («n») switch (m) { default: break; }",
    ],
    "shadowed-variable": [
        "{ int «n» = 1; @out(n); }",
        "int k = 0; if (n) { int «k» = 1; } @out(k);",
        "for (int i = 0; i < 3; i++) for (int «i» = 0; i < 3; i++) tick();",
    ],
    "unread-variable": [
        "int «k»; k = 1;",
        "int «k» = 0; while (count()) k++;",
        "int «a»[2]; a[n] = 1;",
        "Node «k»; k.x += 1;",
    ],
    "self-initialization": ["int k = «k + 1»; @out(k);", "{ int n = «n * 2»; @out(n); }"],
    "unused-label": ["«done»: tick();"],
}


@pytest.mark.parametrize(("code", "body"), [(code, body) for code in WARNED for body in WARNED[code]])
def test_warned(code, body):
    check_body(body, code)


@pytest.mark.parametrize(
    "body",
    [
        "@out(u > 0); @out(b < 255); @out(b - 1 >= 0); @out((int)u < 0); @out(1 == 1);",
        "@out(b <= LIMIT); @out(u >= LOW); @out(b < sizeof(long) * 32); @out((n & LIMIT) < 256);",
        "#define SAME n\n#define TEST (u >= 0)\n@out(SAME == n); @out(TEST);",
        "@out(d != d); @out(d == d); @out(d < 0 || d >= 0); @out(count() == count()); @out(s[n++] == s[n++]);",
        "@out(n != 1 && n != 2); @out(n < 0 || n > 9); @out(n >= 1 && n <= 1); @out(n == 1 && m == 2);",
        "@out(n >= LOW && n < LOW); @out(n == 1 && (n = count()) && n == 2); @out(n || 1); @out(n || LIMIT);",
        "@out(ticks == 1 && count() && ticks == 2); @out(n < 0 && (uint)n > 9);",
        "if (n >= 90) tick(); else if (n >= 50) tick(); else if (n < 50) tick();",
        "if (n >= LOW) tick(); else if (n >= LIMIT) tick();\n@out(n == LIMIT && n < 9);",
        "#define TOP 255\nif (n == LIMIT) tick(); else if (n == TOP) tick();",
        "if (count()) tick(); else if (count()) tick(); if (n) tick(); else if (n++) tick(); else if (n) tick();",
        "while (n) { if (m) break; } while (n) return; while (n) goto out; out: while (n) @assert(0);",
        "while (ticks < 3) tick(); while (p->x) tick(); while (*s) *s = 0; while (n--) tick(); while (1) tick();",
        "int* q; while (m--) { while (n) *q = 0; q = &n; }",
        "int* q = &n; while (*q) n--;",
        "while (n < m) m--; do n++; while (n < 3); do tick(); while (0);",
        "int ticks = 1; @out(ticks); { int k = 1; @out(k); } { int k = 2; @out(k); }",
        "@funcptr<int, int> g = { int n | return n; }; g(1);",
        "int k; @out(k++); Node* q = p; q->x = 1; int a[2]; int* r = a; r[0] = 1;",
        "int k; k = count();\n#ifdef DEBUG\n@out(k); goto out;\n#endif\nout: tick();",
        "Node k = {1, k.x, &k}; void* q = &q; int size = sizeof(size); @out(k.y + size); (void)q;",
    ],
)
def test_idioms_are_left_alone(body):
    check_body(body)


def test_a_long_that_only_this_target_narrows_decides_nothing():
    check("int f(long n, ulong u) { return n <= 2147483647 && «u >= 0»; }", "constant-comparison", target="spu")


def test_notes_show_each_test_of_a_contradiction():
    project = Project(in_function("@out(n > 0 && m && n < 2 && n != 1);"))
    [diagnostic] = project.unit.diagnostics()
    assert [project.text_at(note.location) for note in diagnostic.notes] == ["n != 1", "n > 0", "n < 2"]


def test_an_assigned_parameter_is_a_copy():
    check("void reset(int* «p») { p = 0; }", "unread-variable")


def test_an_unused_label_is_removed():
    assert "\ntick();\n" in fixed("done:\ntick();").text()


@pytest.mark.parametrize(
    "body",
    [
        "return n * «f(n - 1)»;",
        "int k = «f(n - 1)»; if (n == 0) return 1; return k;",
        "if (n) return «f(1)»; return f(2);",
        "return n ? «f(1)» : f(2);",
        "for (int i = 0; i < n; i++) { if (i) break; } return «f(n)»;",
        "switch (n) { case 1: return «f(1)»; default: return f(2); }",
    ],
)
def test_recursion_with_no_way_out(body):
    check(f"int f(int n) {{ {body} }}", "endless-recursion")


@pytest.mark.parametrize(
    "body",
    [
        "if (n == 0) return 1; return f(n - 1);",
        "return n && f(n - 1);",
        "n &&= f(n - 1); return n;",
        "return n ? f(n - 1) : 0;",
        "while (n--) f(n); return 0;",
        "while (n--) { if (n == 3) return 0; } return f(n);",
        "do { if (n) break; f(1); } while (0); return 0;",
        "switch (n) { case 1: return f(1); } return 0;",
        "if (n) goto out; f(1); out: return 0;",
        "if (n == 0) @assert(0); return f(n - 1);",
        "@funcptr<int> g = {| return f(1); }; return sizeof(f(1)) + (g != 0);",
    ],
)
def test_recursion_with_a_way_out(body):
    check(f"int f(int n) {{ {body} }}")


def test_recursion_through_other_functions_is_reported_once_with_its_route():
    source = """
        int a(int n) { return «b(n - 1)»; }
        static int b(int n) { @out(n); return c(n); }
        int c(int n) { return n ? a(1) : a(2); }
        void main() { @out(c(1)); }
    """
    [diagnostic] = check(source, "endless-recursion")
    assert [note.message for note in diagnostic.notes] == ["`b` always calls `c`", "`c` always calls `a`"]
    check(source.replace("a(2)", "0").replace("«", "").replace("»", ""))


def test_a_static_function_is_used_only_from_its_own_file():
    check(
        """
        //- main.cix
        #include "other.cix"
        static int stored();
        static int stored() { return 1; }
        @funcptr<int> table[] = {stored};
        static int «again»(int n) { return n ? again(n - 1) : 0; }
        static int «helper»() { return 1; }
        //- other.cix
        static int helper() { return 2; }
        int g() { return helper(); }
        """,
        "unused-function",
        "unused-function",
    )


@pytest.mark.parametrize(
    "use",
    [
        "void g() {\n#ifdef DEBUG\nhelper();\n#endif\n}",
        "void g() { if helper(); }",
        "helper();",
        "/* void g() { helper(); }",
    ],
)
def test_text_that_is_not_checked_may_use_a_static_function(use):
    assert "unused-function" not in Project(f"static void helper() {{}}\n{use}\n").codes()
