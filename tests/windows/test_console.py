"""Keys, lines and colours in a Windows console."""

import sys
from pathlib import Path

import pytest

from tests.dap.test_devices import HAS_TERMINAL, answer, terminal_request
from tests.support.adapter import Debugger
from tests.support.terminals import CIX, LEFT, UP
from tests.windows.consoles import Console

# It has no escape sequences, since Wine's console does not obey them.
KEYS = """
#include <std/terminal.cix>
void main() {
    @out(poll_key());
    for (int key; (key = read_key()) != 'l';) { @out(key); }
    print("name?");
    byte line[20];
    while (!is_input_at_end()) {
        read_line(line, sizeof(line));
        @printf("<%s>\\n", line);
    }
}
"""
WATCHING_THE_MODE = """
import sys
from cix.cli import main, windows
before = windows.console_mode(sys.stdout)
main.main(["check", "main.cix"])
open("modes", "w").write(f"{before & 4} {windows.console_mode(sys.stdout) & 4}")
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.delenv("TERM", raising=False)
    Path("main.cix").write_text(KEYS)


def test_keys_come_at_once_and_unseen_and_lines_can_be_edited_afterwards():
    with Console(CIX, "run", "main.cix") as console:
        console.wait_for("-1")
        console.type(f"àЖ😀{UP}{LEFT}\x1b[15~\x7f\r!")
        console.wait_for("33")
        codes = [-1, *map(ord, "àЖ😀"), 0x110000, 0x110003, 0x110004, 127, 10, 33]
        assert console.text.split() == [str(code) for code in codes]
        console.type("l")
        console.wait_for("name?")
        console.type("Жуx\x7fк\r")
        console.wait_for("name?Жук\n<Жук>")
        console.type("\x1a\r")
        assert console.finish() == 0


@pytest.mark.parametrize("keys", ["", "l"], ids=["key", "line"])
def test_ctrl_c_ends_a_wait(keys):
    with Console(CIX, "run", "main.cix") as console:
        console.wait_for("-1")
        console.type(keys)
        console.wait_for("name?" if keys else "")
        console.interrupt()
        console.wait_for("interrupted")
        assert console.finish() == 130


def test_escape_sequences_are_turned_on_before_colours_are_written():
    Path("main.cix").write_text("void main() { nope(); }")
    with Console(sys.executable, "-c", WATCHING_THE_MODE) as console:
        assert (console.finish(), Path("modes").read_text()) == (0, "0 4")


def test_the_debugger_has_the_console_for_keys_lines_and_ctrl_c(tmp_path):
    with Debugger(tmp_path) as debugger:
        debugger.start(KEYS, console="integratedTerminal", capabilities=HAS_TERMINAL)
        request = terminal_request(debugger)
        with Console(*request["arguments"]["args"]) as console:
            answer(debugger, request, success=True, body={})
            console.wait_for("-1")
            console.interrupt()
            assert debugger.event("stopped")["reason"] == "pause"
            debugger.ask("continue", threadId=1)
            console.type(UP + "l")
            console.wait_for(f"{0x110000}\nname?")
            console.type("Жук\r")
            console.wait_for("<Жук>")
            console.type("\x1a\r")
            assert debugger.end() == 0
            debugger.ask("disconnect")
            assert console.finish() == 0
