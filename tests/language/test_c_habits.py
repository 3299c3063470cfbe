"""C that stays out gets one message and a fix, and C that means something else gets a warning."""

import pytest

from cix.ide.fixes.quick_fixes import quick_fixes
from cix.source.c_library import COUNTERPARTS, SAME_NAMES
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
        (in_main("@out(INT_MIN);"), "`(-0x7FFFFFFF - 1)`", "-2147483648\n"),
        (in_main("putchar(65); putchar(66);", "int putchar(int c);"), "`print_char`", "AB"),
        (in_main("@out(!malloc(-1));", "void* malloc(long size);"), "include `<std/memory.cix>`", "1\n"),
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


def test_every_counterpart_exists_where_it_is_said_to():
    wanted = {(each.header, each.text.partition("(")[0]) for each in COUNTERPARTS.values() if each.header}
    wanted |= {(file, name) for name, file in SAME_NAMES.items()}
    for file in {file for file, _ in wanted}:
        names = {item.name for item in Project(f"#include <{file}>\n").unit.items()}
        assert {name for each, name in wanted if each == file} <= names


def test_a_name_that_takes_other_arguments_is_explained_but_not_replaced():
    source = in_main('@out(«atoi»("1"));')
    assert "string_to_long(text, &result)" in check(source, "unsupported-c")[0].message
    assert [fix.title for fix in offered(Project(source))] == ["define `int atoi(byte* value)`"]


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
    ],
)
def test_what_both_languages_read_alike(body):
    check_body(body)
