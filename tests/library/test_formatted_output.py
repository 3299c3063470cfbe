"""What `@printf` and `@format` write. `tests/language/test_formats.py` has what the checker says of them."""

import re
import shutil
import sys

import pytest

from cix.driver.errors import BuildError
from tests.library.test_real_terminal import on_the_real_terminal
from tests.support.programs import emit_text, run
from tests.support.random_formats import disagreements


def in_main(statements):
    return f"void main() {{\n{statements}\n}}"


def printed(statements, before="", checked=None):
    outcome = run(before + in_main(statements), checked=checked)
    assert (outcome.failure, outcome.findings) == (None, [])
    return outcome.output


@pytest.mark.skipif(shutil.which("gcc") is None or sys.platform != "linux", reason="needs gcc and its C library")
def test_random_formats_print_as_in_c():
    assert list(disagreements(range(2))) == []


def test_conversions_that_random_formats_leave_out():
    cases = {
        '"%lc%-4lc|%lc", 0xE9, 0x263A, 0xD800': "é☺ |\ufffd",
        '"%p %6p %p", (int*)0x1F, (void*)0, (@funcptr<void>)16': "0x1f  (nil) 0x10",
        '"%f %5F %+g %05e", nan, -nan, nan, -1 / zero': "nan   NAN +nan  -inf",
        '"%.2s|%.3s", "aéb", "aéb"': "a|aé",
        '"%ld %lld %zu %Lf", 1, 2, 3, 4.0': "1 2 3 4.000000",
        '"a\\0b%s", "c\\0d"': "a\0bc\0d",
        '""': "",
    }
    statements = "".join(f'@printf({each}); @printf("\\n");' for each in cases)
    assert printed(f"double zero = 0; double nan = zero / zero; {statements}").splitlines() == list(cases.values())


def test_arguments_are_evaluated_in_order_before_anything_is_written():
    before = 'int noisy(int n) { @printf("<%d>", n); return n; }\n'
    statements = 'int n = 1; byte s[16]; @printf("a%d%d%d%d", n, n++, noisy(n), @format(s, 16, "%d", noisy(7)));'
    assert printed(statements, before) == "<2><7>a1121"


def test_a_character_may_be_printed_a_byte_at_a_time_or_lie_across_pieces():
    assert printed('byte* s = "é☺😀"; for (int i = 4; i < 13; i++) @printf("%c", s[i]);') == "é☺😀"
    assert printed('@printf("%118s😀😀%s", "", "é");') == " " * 118 + "😀😀é"


def test_format_keeps_whole_characters_and_stays_in_its_buffer():
    statements = """
        for (int size = 4; size <= 10; size++) {
            byte s[12] = {0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1};
            int fits = @format(s, size, "%d☺%s", 7, "ab");
            @printf("%s %d%d,", s, fits, s[size]);
        }
        byte s[8];
        @printf("%d", @format(s, 8, "%2147483647d%.2147483647f", 1, 1.0));"""
    assert printed(statements) == " 01,7 01,7 01,7 01,7☺ 01,7☺a 01,7☺ab 11,0"


@pytest.mark.parametrize("checked", [None, False])
def test_format_may_read_its_own_buffer(checked):
    statements = 'byte s[32] = "ab"; @format(s, 32, "%.1f<%s|%3s>", 0.25, s, s); @out(s);'
    assert printed(statements, checked=checked) == "0.2<ab| ab>\n"


def test_a_program_links_only_what_it_prints():
    def routines(statements):
        return set(re.findall(r"format_[a-z]+|divide_big|add_doubles", emit_text(in_main(statements), "asm")))

    assert routines('@printf("100%%\\n");') == set()
    assert routines('@printf("%d", 1);') == {"format_signed", "format_flush"}
    assert routines('@printf("%f", 1.0);') == {"format_fixed", "format_flush", "divide_big"}


def test_lines_end_as_the_real_terminal_needs():
    assembly = emit_text(in_main('@printf("a\\nb\\n\\nc"); @printf("%s%c%d\\n", "d\\ne", 10, 1);'), "asm")
    assert on_the_real_terminal(assembly) == "a\nb\n\ncd\ne\n1\n"
    assert on_the_real_terminal(assembly, known=["Write"]) == "c"


@pytest.mark.parametrize("optimize", [False, True])
@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ('@printf("a%s", (byte*)0);', "use of a null pointer: `(byte*)0` reads"),
        ('@printf("a%s%d", p, release(p));', "use after free: `p` reads"),
        ('*(int*)p = 5; @printf("a%s", p);', "bad string"),
        ('@format(p, 9, "a");', 'out of bounds: `@format(p, 9, "a")` may write 9 bytes at offset 0'),
        ('@format("abc", 7, "a");', "read-only memory"),
        ('@format(p, 3, "a");', "assertion failed: the buffer of `@format` has no room"),
    ],
)
def test_memory_faults_stop_at_the_call(statement, cause, optimize):
    before = "#include <std/memory.cix>\nint release(byte* p) { free(p); return 0; }\n"
    outcome = run(before + in_main(f"byte* p = calloc(8, 1);\n{statement}"), optimize=optimize, checked=None)
    assert outcome.failure.cause.startswith(cause)
    assert (outcome.output, outcome.failure.location.line) == ("", 4)


def test_a_formatted_block_counts_as_written():
    statements = 'byte* p = malloc(8); @format(p, 8, "%d", 1); if (p[4] == 49) @printf("%p", p); free(p);'
    assert printed(statements, "#include <std/memory.cix>\n").startswith("0x")


def test_stages_show_the_call_or_refuse_it_in_place():
    source = in_main('@printf("%d", 1);')
    assert "format_signed" in emit_text(source, "ir") and "emit_integer" not in emit_text(source, "ir")
    assert "@printf" in emit_text(source, "ast")
    with pytest.raises(BuildError, match=r"main.cix:2:1.*`sexpr` format cannot hold `@printf`"):
        emit_text(source, "sexpr")
