"""The warnings about memory and strings, which follow paths through a function and into its callees."""

import pytest

from cix import api
from tests.support.finished import quick_fixes
from tests.support.projects import Project, check
from tests.support.random_programs import generate

BEFORE = """\
#include <std/memory.cix>
struct Node { int x; byte name[4]; Node* next; }
struct Packet { int size; int data[1]; }
Node* head;
int* kept;
int table[8];
int ticks;
int count() { return ticks++; }
void die() { @out(-1); @assert(0); }
void hang() { while (true) {} }
void require(int holds) { if (!holds) die(); }
int first(int* values) { return values[0]; }
void release(Node* node) { if (node) free(node); }
Node* make() { Node* node = malloc(sizeof(Node)); if (!node) return 0; node->x = 1; return node; }
int* numbers(int n) { return malloc(n * sizeof(int)); }
void push(Node* node) { node->next = head; head = node; }
void keep(int* value) { kept = value; }
void fetch(Node** result) { *result = head; }
int is_missing(void* pointer) { return pointer == 0; }
Node* at(int index) { if (index < 0) return 0; return head + index; }
"""
STRINGS = """\
#include <std/io.cix>
struct Node { int x; }
int c_length(byte* text) { int n = 0; while (text[n]) n++; return n; }
void capitalize(byte* text) { text[4] = 'H'; }
"""


def program(body, before=BEFORE):
    result = "void*" if "return " in body else "void"
    return f"{before}{result} f(int n, int m, Node* p, byte* s) {{\n(void)n; (void)m; (void)p; (void)s;\n{body}\n}}\n"


WARNED = {
    "out-of-bounds": [
        "«table[8]» = 1;",
        "@out(«table[-1]»);",
        "int i = 8; «table[i]»++;",
        "int* q = table + 6; @out(«q[2]»);",
        "@out(«*(table + 8)»);",
        "for (int i = 0; i <= 8; i++) «table[i]» = i;",
        "for (int i = 0; i < 8; i++) table[i] = «table[i + 1]»;",
        "for (int i = 0; i < n; i++) @out(«table[i - 1]»);",
        "for (int i = 8; i > 0; i--) «table[i]» = 0;",
        "int i = 0; while (i < 9) { «table[i]» = 0; i++; }",
        "int i; for (i = 0; i < 8; i++) table[i] = 0;\n@out(«table[i]»);",
        "if (n >= 8) «table[n]» = 0;",
        "«p->name[4]» = 0;",
        "int* a = malloc(n * sizeof(int)); for (int i = 0; i <= n; i++) «a[i]» = 0;\nfree(a);",
        "int* a = numbers(n); «a[n]» = 0; free(a);",
        "int* a = malloc(10); for (int i = 0; i < 10; i++) «a[i]» = 0;\nfree(a);",
        "int a[2]; memory_copy(«a», table, sizeof(table));",
    ],
    "dangling-address": [
        "int a[2]; return «a + 1»;",
        "int k = n; int* q = &k; return «q»;",
        "Node node; return «&node.x»;",
        "int k = n; «kept» = &k;",
        "int k = n; keep(«&k»);",
    ],
    "null-dereference": [
        "Node* q; «q->x» = 1;",
        "if (!p) @out(«p->x»);",
        "if (p == 0) @out(0);\n@out(«p->x»);",
        "if (p != 0 || «p->x») @out(0);",
        "Node* q = 0; if (n) q = p;\n@out(«q->x»);",
        "while (p) p = p->next;\n«p->next» = head;",
        "if (!p->next) @out(«p->next->x»);",
        "@out(first(«0»));",
        "@out(«at(-1)->x»);",
        "@funcptr<void> g; «g»();",
    ],
    "use-after-free": [
        "free(p); @out(«p->x»);",
        "Node* q = p; release(p); «q->x» = 1;",
        "if (n) free(p);\n@out(«p->x»);",
        "for (; p; p = «p->next») free(p);",
        "free(p); push(«p»);",
        "head = realloc(p, 64); @out(«p->x»);",
        "free(p); return «p»;",
        "free(p->next); @out(«p->next->x»);",
    ],
    "double-free": [
        "free(p); «free(p)»;",
        "release(p); «free(p)»;",
        "if (n) free(p);\n«release(p)»;",
        "for (int i = 0; i < n; i++) «free(p)»;",
    ],
    "invalid-free": ["int a[2]; «free(a)»;", "«free(table)»;", '«free("a")»;', "int* a = numbers(4); a++; «free(a)»;"],
    "memory-leak": [
        "«make()»;",
        "Node* q = «make()»; q->x = n;",
        "int* a = «malloc(8)»; if (n) return;\nfree(a);",
        "int* a = «malloc(8)»; if (n) free(a);",
        "int* a = «malloc(8)»; *a = 1; a = malloc(8); free(a);",
        "int* a = «malloc(8)»; int* b = malloc(8); if (!b) return;\nfree(a); free(b);",
        "while (count()) { int* a = «malloc(8)»; if (first(a)) continue;\nfree(a); }",
    ],
    "block-too-small": ["head = «malloc(4)»;", "kept = (int*)«calloc(1, 2)»;"],
    "sizeof-pointer": [
        "head = malloc(«sizeof(head)»);",
        "head = malloc(n * «sizeof(Node*)»);",
        "memory_fill(p, 0, «sizeof(p)»);",
        "@out(«sizeof(kept)» / sizeof(kept[0]));",
    ],
    "swapped-fill": ["«memory_fill(table, sizeof(table), 0)»;", "«memory_fill(s, 8, ' ')»;"],
}
WARNED_OF_STRINGS = {
    "string-length-indexed": [
        "byte* t = \"abc\"; @out(«t[0]» == 'a');",
        "byte t[] = \"abc\"; «t[0]» = 'A'; @out(t);",
        "for (int i = 0; i < string_length(s); i++) print_char(«s[i]»);",
        "byte line[80]; read_line(line, sizeof(line)); @out(«line[0]» == 'q');",
        "if («s[0]» == '-') println(s);",
    ],
    "string-zero-scan": ['byte* t = "abc"; while («*t») t++;', '@out(c_length(«"abc"»));'],
    "string-arithmetic": ['println(«"n = " + n»);', "@out(«\"a\" + 'b'»);", 'byte* t = "abcdef"; println(«t + 2»);'],
    "literal-write": ["byte* t = \"hi\"; «t[4]» = 'H';", 'capitalize(«"hi"»);', 'string_copy(«"    "», 8, s);'],
    "not-a-string": ["byte t[] = {'h', 'i', 0}; println(«t»);", "byte t[8]; t[0] = 'h'; t[1] = 0; @out(«t»);"],
}


@pytest.mark.parametrize(("code", "body"), [(code, body) for code in WARNED for body in WARNED[code]])
def test_warned(code, body):
    check(program(body), code)


@pytest.mark.parametrize(("code", "body"), [(code, body) for code, rows in WARNED_OF_STRINGS.items() for body in rows])
def test_warned_of_strings(code, body):
    check(program(body, STRINGS), code)


def check_silent(bodies, before):
    """Checks them as one program, so that the library is checked once."""
    functions = [program(body, "").replace(" f(", f" f{index}(", 1) for index, body in enumerate(bodies)]
    project = Project(before + "".join(functions))
    lines = project.text().splitlines()
    assert [f"{lines[each.location.line]}: {each.message}" for each in project.unit.diagnostics()] == []


def test_idioms_with_bounds_are_left_alone():
    bodies = [
        "int* end = &table[8]; for (int* q = table; q < end; q++) *q = 0;\n@out(end[-1]);",
        "int* from_one = table - 1; for (int i = 1; i <= 8; i++) from_one[i] = 0;",
        "for (int i = 0; i <= 8; i++) if (i < 8) table[i] = 0;",
        "for (int i = 0; i <= 8; i++) @out(i == 8 ? 0 : table[i]);",
        "for (int i = 0; i <= 8; i++) { if (i == 8) break;\ntable[i] = 0; }",
        "for (int i = 0; i < 8; i++) { if (i == 0) continue;\n@out(table[i - 1]); }",
        "for (int i = 0; i < 8; i++) @out(i > 0 && table[i - 1]);",
        "for (int i = 0; i < 99; i++) { if (table[i] == 0) return; }",
        "for (int i = 0; i < 99; i++) { @out(table[i]); require(table[i]); }",
        "for (int i = 0; i < 99 && table[i]; i++) @out(table[i]);",
        "for (int i = 0; i < 16; i++) @out(table[i / 2] + table[i % 8] + table[i & 7]);",
        "for (int i = 0; i < 8; i += 2) @out(table[i + 1]);",
        "for (int i = 0; i < 8; i++) for (int j = 0; j < 7 - i; j++) table[j] = table[j + 1];",
        "for (int i = 0; i < 8; i++) for (int j = i + 1; j < 8; j++) table[j] = table[i];",
        "for (int i = 0; i < 8; i++) for (int j = 0; j < i; j++) table[j] = table[i - 1] + table[i - j - 1];",
        "for (int i = 0; i < 8; i++) for (int j = i; j > 0; j--) table[j] = table[j - 1];",
        "for (int i = 0; i < 8; i++) for (int j = 0; j <= i; j++) table[i - j] = 0;",
        "for (int i = 0; i < 8; i++) { int j = i; while (j > 0 && table[j - 1] > n) j--;\ntable[j] = 0; }",
        "for (int i = 0; i < 8; i++) { int j = i - 1; while (j >= 0 && table[j]) j--;\ntable[j + 1] = 0; }",
        "for (int i = 0; i < 8; i++) { int j = i + 1; if (j == 8) j = 0;\ntable[j] = 0; }",
        "for (int i = 0; i < 8; i++) { int is_last = i == 7; if (!is_last) @out(table[i + 1]); }",
        "for (int i = 0; i < 8; i++) { int ok = i > 0; ok &&= table[i - 1]; @out(ok); }",
        "for (int i = 0; i < 9; i++) switch (i) { case 8: break; default: table[i] = 0; break; }",
        "int i = 8; while (i--) table[i] = 0;",
        "int i = 8; while (i-- > 0) if (i < -1) table[i] = 0;",
        "sbyte none = -1; for (sbyte i = 0; i < none; i++) table[i] = 0;",
        "for (int i = 0; i < n % 4; i++) if (i == 9) table[i] = 0;",
        "int i = 8; while (i > 0) { i--; table[i] = 0; }",
        "int i = 8; do table[--i] = 0; while (i);",
        "int top = -1; while (count()) { if (count()) table[++top] = 1; else @out(table[top--]); }",
        "int top = -1; for (int i = 0; i < n; i++) top = i;\n@out(table[top]);",
        "int best = -1; for (int i = 0; i < 8; i++) if (table[i]) best = i;\n@out(table[best]);",
        "int i; for (i = 0; i < 8; i++) if (table[i]) break;\n@out(table[i]);",
        "Packet* k = malloc(sizeof(Packet) + 40); k->data[9] = 1; free(k);",
        "Packet* k = malloc(sizeof(int)); k->size = 0; free(k);",
        "byte* raw = (byte*)p->name; Node* whole = (Node*)(raw - 4); @out(whole->x);",
        "int* a = numbers(n + 1); for (int i = 0; i <= n; i++) a[i] = 0;\nfree(a);",
        "int* a = numbers(n); a[0] = 0; a[1] = 1; a[n - 1] = 0; free(a);",
        "int* a = numbers(n); for (int i = n; i > 0; i--) a[i - 1] = a[n - i];\nfree(a);",
        "int* a = numbers(n); n--; a[n] = 0; free(a);",
        "int* a = numbers(2); a = realloc(a, 40); a[9] = 0; free(a);",
        "if (sizeof(table) > 400) table[99] = 0;",
        "Node** all = malloc(n * sizeof(Node*)); memory_copy(all, &p, sizeof(p)); free(all);",
        "memory_fill(table, 0, sizeof(table)); memory_fill(s, ' ', n); memory_fill(s, 1, 4);",
    ]
    check_silent(bodies, BEFORE)


def test_idioms_with_null_are_left_alone():
    bodies = [
        "if (p && p->x) @out(p ? p->x : 0);",
        "if (!p) die();\n@out(p->x);",
        "if (!p) hang();\n@out(p->x);",
        "if (!p) require(false);\n@out(p->x);",
        "if (!p) p = head;\n@out(p->x);",
        "Node* q = 0; if (n) q = p;\nif (n) @out(q->x);",
        "Node* q = 0; if (n) q = p;\nif (!n) return;\n@out(q->x);",
        "Node* q = 0; if (n) q = p;\n@assert(n); @out(q->x);",
        "Node* q = 0; if (n) q = p;\nrequire(n); @out(q->x);",
        "Node* q = 0; if (n) q = p;\nif (!n) q = head;\n@out(q->x);",
        "Node* q = 0; if (n > 0) q = p;\nif (n <= 0) q = head;\n@out(q->x);",
        "Node* q = 0; if (n) q = p;\nfor (int i = 0; i < n; i++) @out(q->x);",
        "Node* q; if (n == 1) q = p; else if (n == 2) q = head;\n@out(q->x);",
        "Node* q; switch (n) { case 1: q = p; break; case 2: q = head; break; }\n@out(q->x);",
        "Node* q; fetch(&q); @out(q->x);",
        "Node* last; for (; p; p = p->next) last = p;\n@out(last->x);",
        "Node* last; for (int i = 0; i < n; i++) { if (i > 0) last->x = i;\nlast = p + i; }",
        "Node* start; Node* last; while (n--) { Node* q = make(); if (!start) start = q; else last->next = q;"
        "\nlast = q; }\nreturn start;",
        "while (p && p->x != n) p = p->next;\nif (p) @out(p->x);",
        "int ok = p != 0; if (ok) @out(p->x);",
        "if (!head) push(p);\n@out(head->x);",
        "if (!p->next) p->next = head;\n@out(p->next->x);",
        "Node* q = 0; @out(sizeof(q->x)); @out((long)&q->next);",
        "@out(at(n)->x + at(0)->x); release(0); free(0); memory_copy(0, 0, 0);",
        "Node* q = 0; again: if (n) @out(q->x);\nq = p; if (!n++) goto again;",
        "static Node* q; if (n) q = p; else @out(q->x);",
    ]
    check_silent(bodies, BEFORE)


def test_idioms_with_lifetimes_are_left_alone():
    bodies = [
        "while (p) { Node* next = p->next; free(p); p = next; }",
        "while (head) { Node* old = head; head = head->next; free(old); }",
        "free(p); p = 0; free(p);",
        "free(p->next); p->next = make(); p->next->x = 1;",
        "free(p); if (p == head) head = 0;",
        "if (n) free(p);\nif (!n) @out(p->x);",
        "if (n) free(p);\nif (!n) free(p);",
        "for (int i = 0; i < n; i++) { if (i == n - 1) free(p); else p->x++; }",
        "for (int i = 0; i < n; i++) free(p[i].next);",
        "push(make()); p->next = make(); keep(numbers(2));",
        "Node* q = make(); if (!q) return;\nrelease(q);",
        "Node* q = make(); if (is_missing(q)) return;\nrelease(q);",
        "Node* q = make(); int failed = q == 0; if (failed) return;\nfree(q);",
        "Node* q = make(); if (n) { free(q); return 0; }\nreturn q;",
        "Node* q = make(); if (n) die(); else free(q);",
        "Node* q = 0; if (n) q = make();\nif (n) free(q);",
        "Node* q = 0; if (n) q = make();\nif (q) free(q);",
        "Node* q = make(); if (n) push(q);\nif (!n) free(q);",
        "Node* q = make(); int used = 0; if (n) { push(q); used = 1; }\nif (!used) free(q);",
        "Node* q = make(); for (int i = 0; i < n; i++) if (i == m) push(q);",
        "int small[4]; int* a = n > 4 ? numbers(n) : small; a[0] = 1; if (a != small) free(a);",
        "int small[4]; int* a = small; if (n > 4) a = numbers(n);\na[0] = 1; if (n > 4) free(a);",
        "int* a = malloc(8); if (n) goto done;\n*a = 1;\ndone: free(a);",
        "int* a = numbers(2); int* b = realloc(a, 64); if (!b) { free(a); return; }\nfree(b);",
        "int* a = numbers(2); int* b = numbers(2); while (n--) { int* t = a; a = b; b = t; }\nfree(a); free(b);",
        "int* a = numbers(2); while (n--) { int* b = numbers(2); *b = *a; free(a); a = b; }\nfree(a);",
        "Node* q = realloc(p, 64); if (q) p = q;\np->x = 1; return p;",
        "Node* q = realloc(p, 64); if (!q) return p;\nreturn q;",
        "Node* q = realloc(p, 64); free(q ? q : p);",
        "while (n--) { p->next = realloc(p->next, 64); p->next->x = n; }",
        "while (n--) { if (count()) p = realloc(p, 64);\np->x = n; }\nfree(p);",
        "long* block = malloc(64); return block + 1;",
        "free((long*)p - 1); ticks = (int)(long)make();",
        "Node node = {0, {0}, make()}; *p = node;",
        "@funcptr<void, Node*> sink = release; sink(make());",
        "static int k; keep(&k); return &k;",
        "int k = n; int* old = kept; kept = &k; count(); kept = old;",
        "int k = n; keep(&k); count(); keep(0);",
        "Node node; push(&node); count(); head = node.next;",
    ]
    check_silent(bodies, BEFORE)


def test_idioms_with_strings_are_left_alone():
    bodies = [
        "byte* t = \"abc\"; @out(t[4] == 'a'); @out(t[0] == 3); @out(*(int*)t); @out(string_text(t)[0] == 'a');",
        '@out("0123456789"[4 + n]); @out(*("abc" + 4 + n)); @out(*("abc" + sizeof(int)));',
        "for (int i = 0; i < string_length(s); i++) print_char(s[i + 4] + string_text(s)[i]);",
        "byte t[] = {'h', 'i', 0}; @out(c_length(t)); print_char(t[0]);",
        "byte t[] = {2, 0, 0, 0, 'h', 'i'}; println(t);",
        "byte t[8] = {'a', 'b'}; string_copy(t, sizeof(t), s); println(t);",
        "byte t[16] = \"hi\"; t[4] = 'H'; capitalize(t); @out(c_length(t + 4)); t[0] = 1; println(t);",
        '@out(c_length(string_text("abc\\0")));',
        "if (s[0] == 'P' && s[1] == '6') @out(1);",
        'byte t[8]; byte* u = "none"; if (n) u = t;\nif (n) u[4] = 1;\nprintln(u);',
    ]
    check_silent(bodies, STRINGS)


def test_what_main_holds_is_no_leak_and_a_programs_own_free_is_no_free():
    check("#include <std/memory.cix>\nvoid main() { int* a = malloc(8); *a = 1; }")
    check("void free(int* p) { *p = 0; } void main() { int a; free(&a); free(&a); }")


def test_sizes_count_cells_on_the_spus():
    check(
        program("kept = malloc(1); int* a = malloc(4); a[3] = 0; «a[4]» = 0; free(a);"), "out-of-bounds", target="spu"
    )


def test_a_function_literal_is_analysed():
    check(program("@funcptr<void> g = {| «table[8]» = 0; }; g();"), "out-of-bounds")


def test_the_notes_show_the_path():
    project = Project(program("int* a = malloc(8);\nif (n > 1) free(a);\n@out(first(a)); kept = a;"))
    [diagnostic] = project.unit.diagnostics()
    assert diagnostic.message == "`a` has been freed on one path, and `first` uses it"
    assert [(project.text_at(note.location), note.message) for note in diagnostic.notes] == [
        ("malloc(8)", "the block is allocated here"),
        ("n > 1", "on the path where this is true"),
        ("free(a)", "it is freed here"),
        ("int* values", "it is passed as this parameter"),
    ]


@pytest.mark.parametrize(
    ("wrong", "right"),
    [
        ("for (int i = 0; i <= 8; i++) table[i] = 0;", "i < 8;"),
        ("head = malloc(sizeof(head));", "sizeof(*head)"),
        ("head = malloc(2 * sizeof(Node*));", "2 * sizeof(Node))"),
        ("memory_fill(table, sizeof(table), 0);", "(table, 0, sizeof(table))"),
        ("byte* t = \"abc\"; @out(t[1] == 'b');", "t[4 + 1]"),
    ],
)
def test_fixes(wrong, right):
    project = Project(program(wrong))
    [diagnostic] = project.unit.diagnostics()
    [(_, [fix])] = quick_fixes(project.snapshot(), diagnostic.location)
    project.apply(fix.edits)
    assert right in project.text()
    assert project.codes() == []


@pytest.mark.parametrize("seed", range(8, 14))
def test_random_programs_draw_none(seed):
    found = api.check("random.cix", text=generate(seed).cix)
    assert [str(each) for each in found if each.code in WARNED or each.code in WARNED_OF_STRINGS] == []


def test_a_fault_is_found_after_long_and_deep_code():
    many = "".join(f"int* a{n} = malloc(8); if (n > {n}) *a{n} = 1; free(a{n});\n" for n in range(300))
    deep = "while (count()) { int* a = malloc(8); free(a); " + "for (; count();) { free(make()); " * 40 + "}" * 41
    nested = "table[" * 40 + "0" + "] &&= 1" * 40
    product = "int k = m" + " * 1000000" * 1000 + "; int* b = malloc(k); b[0] = 0; free(b);"
    check(program(f"{many}{deep}\n{nested};\n{product}\nfree(p); «free(p)»;"), "double-free")
