"""C that stays out gets one message and a fix, and C that means something else gets a warning."""

import pytest

from cix.source.c_library import COUNTERPARTS, SAME_NAMES
from tests.support.finished import quick_fixes
from tests.support.programs import run
from tests.support.projects import Project, check, in_main
from tests.support.warnings import check_body

IO = "#include <std/io.cix>\n"


def offered(project):
    diagnostic = project.unit.diagnostics()[0]
    return quick_fixes(project.snapshot(), diagnostic.location)[0][1]


def after_fixes(source, count=1):
    """Takes the first fix of each diagnostic, of which there must be that many."""
    project = Project(source)
    for _ in range(count):
        project.apply(offered(project)[0].edits)
    assert project.unit.diagnostics() == []
    return project.snapshot().document.text()


@pytest.mark.parametrize(
    ("source", "advice", "output"),
    [
        (in_main('@out(strlen("abc") + strlen(""));'), "`string_length`, from `<std/string.cix>`", "3\n"),
        (in_main('@out(strcmp("a", "b"));', IO), "`string_compare`", "-1\n"),
        (in_main("int a = 1; int b; memcpy(&b, &a, 4); @out(b);"), "`memory_copy`", "1\n"),
        (in_main("int a; memset(&a, 1, 2); @out(a);"), "`memory_fill`", "257\n"),
        (in_main("@out(getchar());"), "`read_char`", "120\n"),
        (in_main("@out(rand() >= 0);"), "`random_below(0x7FFFFFFF)`", "1\n"),
        (in_main('printf("%d", 1); printf("!");'), "`@printf`", "1!"),
        (in_main('@out(atoi("-12"));'), "`string_to_long(text, &result)`", "-12\n"),
        (in_main('byte s[9]; sprintf(s, "%d", 7); @out(s);'), "`@format(buffer, size, format, ...)`", "7\n"),
        (in_main('byte s[9]; strcpy(s, "a"); @out(s);'), "`string_copy(buffer, size, text)`", "a\n"),
        (in_main("@out(sqrt(4.0));", "double sqrt(double);"), "`@sqrt`", "2\n"),
        (in_main("@out(INT_MIN);"), "`(-0x7FFFFFFF - 1)`", "-2147483648\n"),
        (in_main("putchar(65); putchar(66);", "int putchar(int c);"), "`print_char`", "AB"),
        (in_main("@out(!malloc(-1));", "char* malloc(int size);"), "include `<std/memory.cix>`", "1\n"),
        (in_main('print("a");', "#include <stdio.h>"), "write `<std/io.cix>`", "a"),
        (in_main("@out(1);", "#include <stdint.h>"), "remove this line", "1\n"),
        (in_main("print('a');", IO), '`@printf("%c", ...)`', "a"),
        (in_main("println(2.5);", IO), '`@printf("%g\\n", ...)`', "2.5\n"),
        (in_main("@out(string_length('\"'));", IO), "found `byte`", "1\n"),
        (in_main('print_char("a");', IO), "found `byte*`", "a"),
    ],
)
def test_one_message_and_a_fix_that_runs(source, advice, output):
    [diagnostic] = Project(source).unit.diagnostics()
    assert advice in diagnostic.message
    assert run(after_fixes(source), stdin="x\n").output == output


@pytest.mark.parametrize(
    ("source", "mended"),
    [
        ("int (*f)(int n, const char* s);", "@funcptr<int, int, const char*> f;"),
        ("static const char* (*names[2])(void);", "static @funcptr<const char*> names[2];"),
        ("struct P { P* (*next)(P*, struct P p); }", "struct P { @funcptr<P*, P*, struct P> next; }"),
        ("typedef void (*Hook)(unsigned, long long);", "typedef @funcptr<void, unsigned, long long> Hook;"),
        ("int f(int (**g)()) { return !g; }", "int f(@funcptr<int>* g) { return !g; }"),
        ("void f(void* p) { ((void (*)(int))p)(1); }", "void f(void* p) { ((@funcptr<void, int>)p)(1); }"),
        ("int f(@funcptr<int> g) { return (*g)(); }", "int f(@funcptr<int> g) { return (g)(); }"),
        ("long (*p);", "long* p;"),
        ("int (n) = 1;", "int n = 1;"),
        ("int (*row)[2][3];", "int[2][3]* row;"),
        ("static var = 0;", "static int var = 0;"),
        ("const half = 0.5;", "const double half = 0.5;"),
        ("main() { }", "int main() { }"),
        ("tick() { @out(1); }", "void tick() { @out(1); }"),
        ("static int *p = 0, n, **q;", "static int *p = 0; static int n; static int **q;"),
        ("int n[2] = {1, 2}, *p;", "int n[2] = {1, 2}; int *p;"),
        ("int a;\nvoid f() { a = @pow(1, 2) > 0, a++, a--; }", "int a;\nvoid f() { a = @pow(1, 2) > 0; a++; a--; }"),
        ("int f(int* restrict p) { return *p; }", "int f(int* p) { return *p; }"),
        ("int main(int argc, char** argv) { }", "int main() { }"),
        ('int f(byte c) { return c == "\'"; }', "int f(byte c) { return c == '\\''; }"),
        ("double d = .5L;", "double d = 0.5;"),
        ("ulong n = 0b101ULL;", "ulong n = 0x5ul;"),
    ],
)
def test_syntax_that_stays_out_is_rewritten(source, mended):
    assert after_fixes(source).strip() == mended


@pytest.mark.parametrize(
    ("source", "advice"),
    [
        ("int* p«,» q;", "on its own"),
        ("int a;\nvoid f() { if (a) a++«,» a++; }", "two statements"),
        ("void f(int a) { for (a = 0«,» a = 1; a; a++, a++) {} }", "before the loop"),
        ("void f(int a) { while (a++«,» a) {} }", "comma operator"),
        ("int a, «(»*f)(int);", "@funcptr"),
        ("int «(»*f)(int (*g)(int));", "@funcptr"),
        ('int printf(const char* format, «...»);\nvoid f() { printf("a"); }', "`@printf`"),
        ("void f() «__attribute__»((noreturn));", "remove it"),
    ],
)
def test_no_fix_is_offered_where_none_is_certain(source, advice):
    [diagnostic] = Project(source).unit.diagnostics()
    assert (diagnostic.location, diagnostic.fix) == (Project(source).ranges[0], None)
    assert advice in diagnostic.message


def test_every_counterpart_exists_where_it_is_said_to():
    wanted = {(each.header, each.name) for each in COUNTERPARTS.values() if each.header}
    wanted |= {(file, name) for name, file in SAME_NAMES.items()}
    for file in {file for file, _ in wanted}:
        names = {item.name for item in Project(f"#include <{file}>\n").unit.items()}
        assert {name for each, name in wanted if each == file} <= names


def test_a_name_that_takes_other_arguments_is_explained_but_not_replaced():
    source = 'void name(byte* s) { «strcpy»(s, "a"); }'
    assert "string_copy(buffer, size, text)" in check(source, "unsupported-c")[0].message
    assert [fix.title for fix in offered(Project(source))] == ["define `void strcpy(byte* s, byte* value)`"]


def test_a_programs_own_names_come_first():
    check(in_main("int time = strlen(1); @out(time);", "int strlen(int n) { return n; }"))
    project = Project(in_main("@out(isdigit(1));", "int is_digit(int n) { return n; }"))
    assert not any("#include" in fix.title for fix in offered(project))


def test_advice_suits_the_target():
    assert "`@out(x)`" in check(in_main("«putchar»(1);"), "unsupported-c", target="spu")[0].message
    assert "remove" in check("#include «<stdio.h>»\n", "include-not-found", target="spu")[0].message


@pytest.mark.parametrize(
    "body", ["int* q = «5»; @out(*q);", 'byte c = 1; @format(«c», 8, "");', "Node* q = «n»; p = q; @out(p->x);"]
)
def test_no_fix_makes_a_wild_pointer(body):
    assert check_body(body, "type-mismatch")[0].fix is None


@pytest.mark.parametrize(
    "body",
    [
        "int a[3]; @out(*(«&a» + 1));",
        "int a[3]; @out(*(1 + («&a»)));",
        "@out((«&p->name»)[1]);",
        "int a[3]; @out(«sizeof(*&a)»);",
        '@out(«sizeof("text")»);',
        "@out(«sizeof 'a'»);",
        "\n#define EOF (-1)\n@out(«b != EOF»);",
        "@out(«'\\xFF' == -1»);",
        "@out(«n - '0' < 10u»);",
        "@out(«(n - 48u) / 2»);",
        "@out(«-1 < 1u»);",
        "@out(«sizeof(int) - 5 < 0»);",
    ],
)
def test_a_silent_difference_is_warned_of(body):
    check_body(body, "differs-from-c")


def test_differences_that_other_warnings_name():
    assert "`char`" in check_body("char c = b; @out(«c == -1»);", "constant-comparison")[0].message
    check(in_main('byte a[9]; memory_copy(a, «"abc"», 4);', IO), "string-length-indexed")


@pytest.mark.parametrize(
    "body",
    [
        "int a[3]; @out(*(a + 1) + *(&a[0] + 1) + *(&n + 0) + sizeof(*a));",
        'byte t[] = "text"; @out(sizeof(t) + sizeof(s) + sizeof(b));',
        "@out(n < sizeof(Node)); @out(n / sizeof(int));",
        "@out(u < 10u); @out(b < 10u); @out(n == 10u); @out((n & 7) % 3u); @out((long)n < 10u);",
        "@out((sbyte)b == -1);",
        "int g[2][3]; @out((*g)[1] + (*(&g[0] + 1))[0] + sizeof(*(g)) + sizeof(**g));",
    ],
)
def test_what_both_languages_read_alike(body):
    check_body(body)
