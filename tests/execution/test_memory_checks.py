"""The memory checker: what it stops, what it only reports, and what it must leave alone."""

import textwrap

import pytest

from tests.support.programs import TARGETS, emit_text, run, sampled

PRELUDE = """
#define CIX_HEAP_SIZE 256
union Word { int* pointer; long bits; }
#include <std/memory.cix>
struct Node { int value; Node* next; }
struct Record { int id; int scores[3]; int total; int tail[1]; }
int* same(int* p, int depth) { return depth ? same(p + 1, depth - 1) - 1 : p; }
"""
# Each stops on the line that ends in `// here`, with a message that starts so.
FAULTS = {
    "null, far from 0": ("void main() { int* p = 0;\np[900] = 1; // here\n}", "use of a null pointer: `p[900]` writes"),
    "null struct": ("void main() { Node* p = 0;\nNode n = *p; // here\n}", "use of a null pointer: `*p` reads"),
    "null call": ("void main() { @funcptr<int> f = 0;\nf(); // here\n}", "use of a null pointer: `f()` calls it"),
    "wild call": (
        "void main() { @funcptr<int> f = (@funcptr<int>)1234567;\nf(); // here\n}",
        "wild pointer: `f()` calls address",
    ),
    "local, into its neighbour": (
        "void main() { int a[2]; int b[9]; int* q = b;\nsame(a, 3)[3] = q[0]; // here\n}",
        "out of bounds: `same(a, 3)[3]` writes index 3 of the local `a` (2 ",
    ),
    "global, from an initial pointer": (
        "int a[4]; int b[4]; int* p = b;\nvoid main() { a[0] = 1;\n@out(p[-1]); // here\n}",
        "out of bounds: `p[-1]` reads index -1 of the global `b` (4 ",
    ),
    "static local": (
        "int* f() { static int n; return &n; }\nvoid main() {\nf()[1]++; // here\n}",
        "out of bounds: `f()[1]` writes index 1 of the global `n`",
    ),
    "block, into a live block": (
        "void main() { int* a = calloc(4, sizeof(int)); int* b = calloc(4, sizeof(int));\nb[a - b] = 1; // here\n}",
        "out of bounds: `b[a - b]` writes index",
    ),
    "member, by index": (
        "Record r; void main() { for (int i = 0; i <= 3; i++)\nr.scores[i] = 1; // here\n}",
        "out of bounds: `r.scores[i]` is at index 3 of `Record.scores`, which has 3 elements",
    ),
    "member, by pointer": (
        "void main() { Record* r = malloc(sizeof(Record));\nsame(r->scores, 1)[3] = 1; // here\n}",
        "out of bounds: `same(r->scores, 1)[3]` writes index 3 of the member `Record.scores`",
    ),
    "open end, past its block": (
        "void main() { Record* r = malloc(sizeof(Record) + sizeof(int)); r->tail[1] = 1;\nr->tail[2] = 1; // here\n}",
        "out of bounds: `r->tail[2]` writes",
    ),
    "freed, and long reused": (
        "void main() { int* p = malloc(8); free(p); for (int i = 0; i < 20; i++) free(malloc(8)); malloc(8);\n"
        "*p = 1; // here\n}",
        "use after free: `*p` writes a heap block of 8",
    ),
    "moved by realloc": (
        "void main() { int* p = calloc(1, 8); realloc(p, 80);\n@out(*p); // here\n}",
        "use after free: `*p` reads a heap block of 8",
    ),
    "freed by the operand": (
        "int f(int* p) { free(p); return 1; } void main() { int* p = calloc(1, 8);\n*p += f(p); // here\n}",
        "use after free: `*p` writes",
    ),
    "shrunk by realloc": (
        "void main() { int* p = calloc(9, sizeof(int)); p = realloc(p, sizeof(int));\np[1] = 1; // here\n}",
        "out of bounds: `p[1]` writes index 1",
    ),
    "ended block": (
        "void main() { int* p; { int n = 1; p = &n; }\n@out(*p); // here\n}",
        "dangling pointer: `*p` reads the local `n`",
    ),
    "earlier round of a loop": (
        "void main() { int* p = 0; for (int i = 0; i < 2; i++) { int n = i; int* q = &n;\n"
        "if (p) @out(*p); // here\np = q; continue; } }",
        "dangling pointer: `*p` reads the local `n`",
    ),
    "ended function": (
        "int* f(int n) { return same(&n, 0); }\nvoid main() { int* p = f(1); f(2);\n*p = 1; // here\n}",
        "dangling pointer: `*p` writes the local `n`",
    ),
    "second free": ("void main() { int* p = malloc(8); free(p); malloc(8);\nfree(p); // here\n}", "second free"),
    "free of a local": ("void main() { int n;\nfree(same(&n, 0)); // here\n}", "wrong free: `free` is given the local"),
    "free of the middle": ("void main() { int* p = malloc(16);\nfree(p + 2); // here\n}", "wrong free"),
    "realloc of a freed block": ("void main() { int* p = malloc(8); free(p);\nrealloc(p, 9); // here\n}", "use after"),
    "library overrun": (
        "void main() { int a[2]; int b[9];\nmemory_copy(a, b, sizeof(b)); // here\n}",
        "out of bounds: `memory_copy` writes",
    ),
}
IRONARC_FAULTS = {
    "literal": ('byte* s = "hi"; void main() {\ns[4] = 1; // here\n}', "read-only memory: `s[4]` writes to a string"),
    "code": ("void main() { byte* p = (byte*)(long)same;\n*p = 1; // here\n}", "read-only memory: `*p` writes"),
    "long string": ("void main() { byte s[6] = {3, 0, 0, 0, 65, 66};\n@out(s); // here\n}", "bad string: its length"),
    "hardware string": (
        "void main() { byte s[6] = {3, 0, 0, 0, 65, 66};\nHW_TerminalDevice_Write(s); // here\n}",
        "bad string: its length is 3",
    ),
    "hardware buffer": (
        "void main() { byte s[6];\nHW_TerminalDevice_ReadLine(s); // here\n}",
        "out of bounds: the hardware call writes",
    ),
    "library line": (
        "#include <std/io.cix>\nvoid main() { byte s[6];\nread_line(s, 100); // here\n}",
        "out of bounds",
    ),
}
SPU_FAULTS = {
    f"long {text}": (f"long n = 2147483647; void main() {{ long m = -n - 1;\n@out({text}); // here\n}}", "signed over")
    for text in ["++n", "n *= 2", "m - n", "-m"]
}
# Each prints the same with and without the checks.
SOUND = {
    "past the end and before the start": """
        int a[3] = {1, 2, 3}; int b[3];
        int* end = a + 3; int* one_based = a - 1; int* far = a + 100000;
        for (int* p = end - 1; p >= a; p--) @out(*p);
        @out(one_based[3] + end[-1] + far[-100000] + (end - one_based));
        @out((a + 3 == b) == ((long)(a + 3) == (long)b));""",
    "tagged and XORed pointers": """
        Node* a = calloc(1, sizeof(Node)); Node* b = calloc(1, sizeof(Node));
        long link = (long)a ^ (long)b; Node* tagged = (Node*)((long)a << 1 | 1);
        b = 0; ((Node*)(link ^ (long)a))->value = 7;
        ((Node*)((long)tagged >> 1))->value = 8;
        @out(a->value + ((Node*)(link ^ (long)a))->value); @out((Node*)(long)a == a);
        free((Node*)(link ^ (long)a)); free(a);""",
    "a pointer's bits through memory": """
        int n = 5; int* p = &n; long bits; int* q;
        memory_copy(&bits, &p, sizeof(p)); @out(*(int*)bits);
        bits = (long)p; memory_copy(&q, &bits, sizeof(p)); @out(*q); @out(q == p);
        @out(*(long*)&p == bits); @out(*(int*)(*(long*)&p ^ 1 ^ 1));""",
    "integers kept in pointers": """
        void* values[3] = {(void*)1, (void*)-77, (void*)2000000000};
        for (int i = 0; i < 3; i++) @out((long)values[i]);
        @out(values[0] == (void*)1); @out((long)&((Record*)0)->scores[1]);""",
    "structs copied and compared": """
        int n = 3; Node a = {1, (Node*)&n}; Node* b = malloc(sizeof(Node)); Record* r = malloc(sizeof(Record));
        memory_copy(b, &a, sizeof(a)); @out(*(int*)b->next); @out(memory_compare(b, &a, sizeof(a)));
        Record unwritten = *r; memory_fill(r, 0, sizeof(Record)); free(b); free(r);""",
    "a struct hashed and swapped as bytes": """
        int counts[7]; Node a = {1, (Node*)counts}; Node b = {2, &a}; uint hash = 1;
        byte* x = (byte*)&a; byte* y = (byte*)&b;
        for (int i = 0; i < sizeof(Node); i++) { hash = hash * 31 + x[i]; byte t = x[i]; x[i] = y[i]; y[i] = t; }
        @out(++((int*)b.next)[hash % 7]); @out(a.next->value);""",
    "a pointer read as an integer through a union": """
        int n = 4; Word w; w.pointer = &n; @out(w.bits == (long)&n); w.bits += 0; @out(*w.pointer);
        w.pointer = (int*)(long)&n; @out(w.bits == (long)&n);
        w.bits = (long)3 << 8 * sizeof(long) - 5; @out(w.bits);""",
    "a struct read as integers": """
        int n; Node a = {1, (Node*)&n}; int* cells = (int*)&a; int low = cells[1]; int copy = low;
        @out(cells[1] == (int)(long)&n); @out(copy - (int)(long)&n);""",
    "casts between a struct and its members": """
        Record r = {1, {2, 3, 4}, 5};
        @out(((Record*)&r.id)->total); @out(((int*)&r)[4]);
        @out(((Record*)((byte*)r.scores - (long)((Record*)0)->scores))->total);
        @out(((Record*)(&r.total - 4))->id);""",
    "an open end that grows": """
        Record* r = malloc(sizeof(Record) + 4 * sizeof(int));
        for (int i = 0; i < 5; i++) r->tail[i] = i;
        r = realloc(r, sizeof(Record) + 40 * sizeof(int)); same(r->tail, 1)[40] = 9;
        @out(r->tail[4] + r->tail[40]); free(r);""",
    "an allocator over a global array": """
        static long pool[40]; long* next = pool; Node* list = 0;
        for (int i = 0; i < 5; i++) { Node* n = (Node*)next; next += 4; n->value = i; n->next = list; list = n; }
        for (; list; list = list->next) @out(list->value);""",
    "the heap to its last word": """
        Node* list = 0; int count = 0;
        for (int size = CIX_HEAP_SIZE / 3; size >= sizeof(Node); size /= 2)
            for (Node* n; (n = malloc(size)); count++) { n->next = list; list = n; @out(size); }
        @out(count); @out(realloc(list, CIX_HEAP_SIZE) == 0);""",
    "jumps into and out of scopes": """
        int round = 0;
        again: { int n = round; int* p = &n; inside: *same(&n, 0) += 1; if (++round < 3) goto again; @out(*p); }
        switch (round) { case 3: { int m = 4; @out(*same(&m, 1)); break; } }""",
    "other integers wrap": "int n = 2147483647; ulong u = 0; @out(n + 1); @out(u - 1 > 5);",
}
EVERYWHERE = [(target, optimize) for target in TARGETS for optimize in (False, True)]


def checked(source, target="ironarc", optimize=True):
    return run(PRELUDE + source, target, optimize, checked=None, stdin="a line that is too long\n")


def line_of(source, mark="// here"):
    return (PRELUDE + source).partition(mark)[0].count("\n")


@pytest.mark.parametrize(
    ("name", "target", "optimize"),
    sampled([(name, *where) for name in FAULTS for where in EVERYWHERE], 5)
    + sampled([(name, *where) for name in SPU_FAULTS for where in EVERYWHERE[2:]], 3)
    + [(name, *where) for name in IRONARC_FAULTS for where in EVERYWHERE[:2]],
)
def test_a_fault_stops_the_program_at_the_users_line(name, target, optimize):
    source, message = (FAULTS | IRONARC_FAULTS | SPU_FAULTS)[name]
    outcome = checked(source, target, optimize)
    assert outcome.failure.cause.startswith(message)
    assert (outcome.failure.location.line, outcome.exit_code) == (line_of(source), 70)


@pytest.mark.parametrize(
    ("name", "target", "optimize"), sampled([(name, *where) for name in SOUND for where in EVERYWHERE], 5)
)
def test_a_sound_program_raises_no_alarm(name, target, optimize):
    source = f"void main() {{ {textwrap.dedent(SOUND[name])} }}"
    outcome, plain = checked(source, target, optimize), run(PRELUDE + source, target, optimize)
    assert (outcome.failure and outcome.failure.cause, outcome.findings) == (None, [])
    assert outcome.output == plain.output != ""


@pytest.mark.parametrize(("target", "optimize"), EVERYWHERE)
def test_an_array_in_a_struct_value_may_lie_next_to_null(target, optimize):
    """Without globals, an SPU's first frame lies at the addresses that a flag on a null pointer has."""
    source = """struct Row { int cells[2]; }
        Row row() { return (Row){{4, 5}}; }
        int sum(int* cells) { return cells[0] + cells[1]; }
        void main() { @out(sum(row().cells)); @out(sum((Row){{1, 2}}.cells)); }"""
    outcome = run(source, target, optimize, checked=None)
    assert (outcome.values, outcome.failure) == (["9", "3"], None)


@pytest.mark.parametrize("target", TARGETS)
def test_a_block_is_known_as_freed_after_its_record_is_gone(target):
    source = """
        void main() { int* p;
            for (int i = 0; i < 1200; i++) { int* q = malloc(8); free(q); if (i == 100) p = q; }
            malloc(8);
            *p = 1; // here
        }"""
    failure = checked(source, target).failure
    assert failure.cause.startswith("use after free: `*p` writes a heap block")
    assert failure.location.line == line_of(source)


@pytest.mark.parametrize(("target", "optimize"), EVERYWHERE)
def test_findings_leave_the_status_alone(target, optimize):
    source = """
        Node* kept;
        int main() {
            kept = malloc(sizeof(Node)); kept->next = malloc(8);
            int* own = malloc(4 * sizeof(int)); own++;
            for (int i = 0; i < 3; i++) { Node* lost = calloc(1, 20); lost->next = lost; } // leak
            for (int i = 0; i < 2; i++) if (own[i] > 0) @out(1); // unwritten
            int later = own[2]; // later
            for (int i = 0; i < 2; i++) @out(i);
            if (later) @out(1);
            own[1]++; own[1] += 2;
            if (own[1]) @out(1); // counted
            int* flags = own - 1; *flags |= 1;
            if (*flags & 1) @out(1);
            int unused = kept->value;
            if (!kept) { if (unused) @out(2); }
            return 3;
        }"""
    outcome = checked(source, target, optimize)
    assert (outcome.failure, outcome.exit_code) == (None, 3)
    unit = "bytes" if target == "ironarc" else "cells"
    assert [(each.location.line, each.cause.partition(", but")[0]) for each in outcome.findings] == [
        (line_of(source, "// unwritten"), "`own[i]` decides a branch"),
        (line_of(source, "// later"), "`own[2]` decides a branch"),
        (line_of(source, "// counted"), "`own[1]` decides a branch"),
        (line_of(source, "// leak"), f"leak: nothing points at 60 {unit} in 3 blocks allocated here"),
    ]


@pytest.mark.parametrize("target", TARGETS)
def test_a_null_from_a_spent_heap_names_the_holders(target):
    source = "void main() { malloc(9);\nwhile (true) { int* p = malloc(50); *p = 1; } }"
    notes = checked(source, target).failure.notes
    assert "no room for `malloc(50)`" in notes[0].text and "`CIX_HEAP_SIZE`" in notes[3].text
    assert [note.location.line - line_of(source, "malloc(9)") for note in notes[1:3]] == [1, 0]


@pytest.mark.parametrize("target", TARGETS)
def test_a_stack_overflow_says_what_the_globals_took(target):
    source = """
        int big[500];
        int f(int n) { int a[900]; a[n] = big[n]; return f(a[n]) + 1; }
        int main() { big[1] = 1; return f(0); }"""
    failure = run(source, target, checked=None).failure
    assert failure.cause.startswith("stack overflow")
    assert f"the globals take {'2000 bytes' if target == 'ironarc' else '500 cells'}" in failure.notes[0].text
    assert "`--memory`" in failure.notes[0].text


@pytest.mark.parametrize("target", TARGETS)
def test_what_is_built_has_no_checks(target):
    source = PRELUDE + FAULTS["moved by realloc"][0]
    assert emit_text(source, "asm", target, checked=None) == emit_text(source, "asm", target, checked=False)
    assert run(source, target, checked=False).failure is None
