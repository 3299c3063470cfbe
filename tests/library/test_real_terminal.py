"""Programs under the rules of IronArc's Windows host, whose terminal is a one-line text box."""

import re
from pathlib import Path

import pytest

from cix import api
from cix.targets.machine import MemoryConsole
from tests.support.machines import load
from tests.support.programs import emit_text, run

EXAMPLES = Path(__file__).parents[2] / "examples"
IO = "#include <std/io.cix>\n"
REAL_CALLS = ["Write", "WriteLine", "ReadLine"]
LEVELS = pytest.mark.parametrize("optimize", [False, True], ids=["O0", "O1"])


class TextBox(MemoryConsole):
    """`ReadLine` gives CR LF for an empty line."""

    def __init__(self, lines):
        super().__init__()
        self.lines = iter(lines)

    def read_line(self):
        return (next(self.lines) or "\r\n") + "\r\n"


def on_the_real_terminal(assembly, lines=(), known=REAL_CALLS):
    """It ignores the calls that it does not know. `Read` is left out of those, since it never gives an LF."""
    assert '"TerminalDevice::Read"' not in assembly
    calls = re.compile(r'(?<="TerminalDevice::)\w+')
    assembly = calls.sub(lambda call: call[0] if call[0] in known else call[0].upper(), assembly)
    console = TextBox(lines)
    machine = load(assembly, console)
    machine.run(20_000_000)
    assert machine.status == "halted", machine.cause
    return console.output()


def in_main(statements):
    return f"{IO}void main() {{ {statements} }}"


@LEVELS
def test_lines_of_any_length_leave_the_rest_of_memory_alone(optimize):
    source = in_main("""
        byte before[9000]; byte line[14]; byte after[9000];
        for (int i = 0; i < 5; i++) { print_long(read_line(line, sizeof(line))); println(line); }
        int sum = 0;
        for (int i = 0; i < 9000; i++) { sum += before[i] + after[i]; }
        @out(sum);
    """)
    lines = ["ab", "", "x" * 30_000, "0123456789", "é😀"]
    expected = f"1ab\n1\n0{'x' * 10}\n10123456789\n1é😀\n0\n"
    assert on_the_real_terminal(emit_text(source, "asm", optimize=optimize), lines) == expected
    assert run(source, optimize=optimize, stdin="\n".join(lines)).output == expected


def test_a_line_longer_than_the_memory_is_cut_like_any_other():
    source = in_main("byte line[7]; for (int i = 0; i < 2; i++) { print_long(read_line(line, 7)); println(line); }")
    assert run(source, stdin="é" * 3_000_000 + "\nok\n").output == "0é\n1ok\n"


@LEVELS
def test_characters_come_in_order_and_a_line_ends_with_an_lf(optimize):
    source = in_main("""
        for (int i = 0; i < 7; i++) { println_long(read_char()); }
        byte rest[20];
        read_line(rest, sizeof(rest)); println(rest);
        read_line(rest, sizeof(rest)); println(rest);
    """)
    lines = ["aé☺😀", "", "bcd", "next"]
    expected = "".join(f"{ord(character)}\n" for character in "aé☺😀\n\nb") + "cd\nnext\n"
    assert on_the_real_terminal(emit_text(source, "asm", optimize=optimize), lines) == expected
    assert run(source, optimize=optimize, stdin="\n".join(lines)).output == expected


def test_the_library_ends_every_line_with_write_line():
    long = "é☺😀" * 100
    assembly = emit_text(in_main(f'print("\\na\\n\\n{long}\\n{long}"); print_char(10); println("b\\nc");'), "asm")
    assert on_the_real_terminal(assembly) == f"\na\n\n{long}\n{long}\nb\nc\n"
    assert on_the_real_terminal(assembly, known=["Write"]) == f"a{long}{long}bc"


def test_the_calculator_answers():
    assembly = api.build(EXAMPLES / "calculator" / "main.cix")
    assert "> 42\n" in on_the_real_terminal(assembly, ["6 * 7", ""])


def test_a_run_that_goes_on_past_the_end_does_nothing_more():
    assembly, ends = re.subn(r"(?m)^    end$", "    nop", emit_text("void main() { @out(7); }", "asm"))
    console = MemoryConsole()
    machine = load(assembly, console)
    machine.run(10_000)
    assert (ends, machine.status, console.output()) == (1, "running", "7\n")


@LEVELS
def test_what_the_real_machine_lacks_has_a_default(optimize):
    source = "#include <std/terminal.cix>\n" + in_main("""
        terminal_clear(); terminal_move(1, 2); terminal_color(COLOR_RED, COLOR_BLUE); terminal_show_cursor(false);
        @out(read_key()); @out(is_input_at_end());
        while (clock_milliseconds() < 5000 && poll_key() == KEY_NONE) { sleep_milliseconds(9); }
        @out(clock_milliseconds());
    """)
    assert on_the_real_terminal(emit_text(source, "asm", optimize=optimize), ["a"]) == "97\n0\n5002\n"
