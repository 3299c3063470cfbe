"""What the checker and the lints say of `@printf`, `@format`, `@assert` and `@exit`."""

import pytest

from tests.support.projects import check, in_main
from tests.support.warnings import check_body, fixed

REPORTED = {
    "invalid-format": [
        "@printf(«s»);",
        '@printf(«n ? "a" : "b"», 1);',
        '@printf("50«%»");',
        '@printf("é\\t%d «%-5y»", n);',
        '@printf("«%n»", &n);',
        '@printf("«%1$»d", n);',
        '@printf("«%3000000000d»", n);',
        '@printf(«"\\x25y"»);',
    ],
    "argument-count": [
        '@printf("%d %% «%s»", n);',
        '@printf("«%*.*d»", n, m);',
        '@printf("%d", n, «m, 1»);',
        "«@printf()»;",
        "«@format(s, 8)»;",
        '@assert(n, "a", «"b"»);',
        "«@exit()»;",
    ],
    "type-mismatch": [
        '@printf("%d", «d»);',
        '@printf("%f", «n»);',
        '@printf("%s", «b»);',
        '@printf("%s", «p»);',
        '@printf("%c", «"a"»);',
        '@printf("%p", «n»);',
        '@printf("%d", «*p»);',
        '@printf("%d", «tick()»);',
        '@printf("%*d", «d», n);',
        '@format(«n», 8, "");',
    ],
    "undefined-name": ['@printf("%d %s", «q», s);', "@printf(«q», 1);", "@assert(n, «q»);"],
    "not-constant": ["@assert(n, «s»);"],
    "lossy-conversion": ['@printf("%c", «0x263A»);'],
    "unreachable-code": ["@exit(1); «tick();»"],
    "sizeof-pointer": ['@format(s, «sizeof(s)», "a");'],
    "out-of-bounds": ['byte t[8]; @format(«t», 9, "a");'],
    "literal-write": ['@format(«"abc"», 7, "a");'],
    "null-dereference": ['if (!s) @printf("%s", «s»);'],
    "not-a-string": ["byte t[] = {'a', 'b', 'c', 'd', 0}; @printf(\"%s\", «t»);"],
    "string-length-indexed": ['byte t[9]; @format(t, 9, "a"); @printf("%c", «t[0]»);'],
}


@pytest.mark.parametrize(("code", "body"), [(code, body) for code in REPORTED for body in REPORTED[code]])
def test_reported(code, body):
    check_body(body, code)


@pytest.mark.parametrize(
    "body",
    [
        '@printf("%d %u %x %c %ld %hhd %f %s %p %p %*d", b, n, 1l, n, n, u, 1.5f, p->name, p, tick, u & 7, n);',
        'if (!s) @exit(1);\n@printf("%s", s);',
        'if (!p) @printf("%p", p);',
        "while (true) { if (n) @exit(0); }",
        "switch (n) { case 1: @exit(1); default: @exit(2); break; }",
        '@assert(n, ("why")); @format(s, n, "");',
    ],
)
def test_accepted(body):
    check_body(body)


@pytest.mark.parametrize(
    ("body", "mended"),
    [
        ("@printf(s);", '@printf("%s", s);'),
        ('@printf("%-5ld", d);', '@printf("%-5g", d);'),
        ('@printf("%d %8.2f", n, u);', '@printf("%d %8u", n, u);'),
        ('@printf("100%!");', '@printf("100%%!");'),
    ],
)
def test_fixed(body, mended):
    project = fixed(body)
    assert mended in project.snapshot().document.text()
    assert project.unit.diagnostics() == []


@pytest.mark.parametrize("target", ["spu", "spu-double"])
def test_the_stack_processors_have_no_formats_but_messages(target):
    check(in_main('«@printf»("%d", 1);'), "unsupported-on-target", target=target)
    check(in_main('@assert(1, "why"); @exit(0);'), target=target)


def test_a_function_that_exits_ends_its_callers_paths():
    check("""
        #include <std/memory.cix>
        void fail() { @exit(1); }
        int sign(int n) { if (n) return 1; @exit(2); }
        int first(int* p) { if (!p) fail(); return *p; }
        void keep(int n) { int* p = malloc(4); if (n) @exit(1); free(p); }
        void down(int n) { if (n == 0) @exit(0); down(n - 1); }
    """)


def test_formats_and_messages_may_come_from_macros_and_adjacent_strings():
    source = """
        #define SHOW(x) @printf(#x " = %d\\n", x)
        #define REQUIRE(x) @assert(x, "not " #x)
        void f(int n, double d) { SHOW(n + 1); REQUIRE(n); SHOW(«d»); }"""
    check(source, "type-mismatch")
    check('#define REQUIRE(x) @assert(x, "not " #x)\nvoid f(int n) { REQUIRE(n); }', target="spu")
