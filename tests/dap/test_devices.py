"""Input and output: the debug console, the editor's terminal and the screen."""

import os
import signal
import stat
import struct
import subprocess
from multiprocessing import AuthenticationError
from multiprocessing.connection import Client
from pathlib import Path

import pytest

from tests.support.terminals import UP, Terminal

SUM = """\
int main() {
    int a = @in();
    @out(a); // between
    int b = @in();
    @out(a + b); // sum
    return 0; // last
}
"""
DRAWING = """\
void main() {
    @pixel(1, 1, 0xFF0000); // blank
    @show();
    @pixel(2, 2, 0x00FF00); // one
    @show();
    @out(0); // two
}
"""
GAME = """\
#include <std/terminal.cix>
void main() {
    terminal_show_cursor(false); // first
    terminal_move(4, 1);
    print("go");
    int polls = 0;
    while (poll_key() != KEY_UP) {
        sleep_milliseconds(5);
        polls++;
    }
    @out(read_key());
    @out(0); // last
}
"""
HAS_TERMINAL = {"supportsRunInTerminalRequest": True}


def terminal_request(debugger):
    return debugger.messages[debugger.find(lambda message: message["type"] == "request")]


def answer(debugger, request, **outcome):
    debugger.post({"type": "response", "request_seq": request["seq"], "command": "runInTerminal", **outcome})


def test_input_from_the_launch_is_all_that_there_is(debugger):
    debugger.stop_at(SUM, "last", stdin="3\r\n4")
    assert debugger.output() == "3\n7\n"
    assert "has ended" in debugger.refusal("evaluate", expression=":input 5", context="repl")


def test_input_from_the_console_is_read_again_on_replay(debugger):
    debugger.start(SUM, "last")
    debugger.wait_for_output(":input", "console")
    debugger.type("3")
    debugger.type(":input 4")
    debugger.event("stopped")
    debugger.move("reverseContinue")
    assert debugger.move("continue") == ("breakpoint", "last")
    assert debugger.output() == "3\n7\n"

    debugger.type(":replay")
    debugger.event("stopped")
    assert debugger.output() == "3\n7\n" * 2

    debugger.ask("restart")
    debugger.type(":input 10")
    debugger.type(":eof")
    assert debugger.event("stopped")["reason"] == "exception"
    assert debugger.evaluate("a") == "10"


@pytest.mark.posix
def test_the_terminal_carries_input_output_and_ctrl_c_for_the_user_alone(debugger):
    debugger.start(SUM, console="integratedTerminal", capabilities=HAS_TERMINAL)
    request = terminal_request(debugger)
    folder = Path(request["arguments"]["args"][-1])
    assert stat.S_IMODE(folder.stat().st_mode) == 0o700
    with pytest.raises(AuthenticationError):
        Client((folder / "address").read_text(), authkey=b"wrong")

    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    with subprocess.Popen(request["arguments"]["args"], **pipes) as terminal:
        try:
            answer(debugger, request, success=True, body={})
            terminal.stdin.write(b"3\n")
            while not terminal.stdout.readline().endswith(b"3\n"):
                assert terminal.poll() is None
            os.kill(terminal.pid, signal.SIGINT)
            assert debugger.event("stopped")["reason"] == "pause"
            terminal.stdin.write(b"4\n")
            assert debugger.finish() == 0
            debugger.ask("disconnect")
            assert terminal.stdout.read().endswith(b"7\n") and terminal.wait() == 0
        finally:
            terminal.kill()
    assert debugger.output() == "" and not folder.exists()


@pytest.mark.posix
def test_the_terminal_gives_single_keys_which_a_replay_gets_again(debugger):
    debugger.start(GAME, "last", console="integratedTerminal", capabilities=HAS_TERMINAL)
    request = terminal_request(debugger)
    with Terminal(*request["arguments"]["args"]) as terminal:
        answer(debugger, request, success=True, body={})
        terminal.wait_until(lambda: terminal.gives_keys)
        terminal.type(UP + "a")
        debugger.event("stopped")
        polls = debugger.evaluate("polls")
        debugger.break_at("first", "last")
        assert debugger.move("reverseContinue") == ("breakpoint", "first")
        assert (debugger.move("continue"), debugger.evaluate("polls")) == (("breakpoint", "last"), polls)
        debugger.ask("disconnect")
        assert (terminal.finish(), terminal.text.strip("\n"), terminal.is_restored) == (0, "    go97", True)


def test_the_console_gives_keys_too_and_gets_no_escape_sequences(debugger):
    debugger.start(GAME)
    debugger.wait_for_output(":input", "console")
    debugger.type(f":input {UP}a")
    assert (debugger.end(), debugger.output()) == (0, "go97\n0\n")


def test_a_long_sleep_can_be_paused(debugger):
    debugger.start('#include <std/terminal.cix>\nvoid main() { print("z"); sleep_milliseconds(1000000000); }')
    debugger.wait_for_output("z")
    assert debugger.move("pause")[0] == "pause" and debugger.output("console") == ""


@pytest.mark.parametrize("capabilities", [{}, HAS_TERMINAL])
def test_without_a_terminal_the_console_stands_in(debugger, capabilities):
    debugger.start(SUM, console="integratedTerminal", stdin="1\n2\n", capabilities=capabilities)
    if capabilities:
        answer(debugger, terminal_request(debugger), success=False, message="no shell")
    assert (debugger.end(), debugger.output()) == (0, "1\n3\n")
    assert "There is no terminal" in debugger.output("console")


def test_the_screen_is_that_of_the_current_moment(debugger):
    def picture():
        path = [each for each in debugger.messages if each.get("event") == "cix/screen"][-1]["body"]["path"]
        return path and Path(path).read_bytes()

    debugger.stop_at(DRAWING, "blank", "one", "two", target="spu-double")
    debugger.move("continue")
    first = picture()
    assert struct.unpack(">II", first[16:24]) == (200, 180)
    with open(debugger.output("console").split(" is in ")[1].splitlines()[0], "rb"):  # As a viewer might.
        debugger.move("continue")
    assert picture().startswith(b"\x89PNG") and picture() != first
    debugger.move("reverseContinue")
    assert picture() == first
    debugger.move("reverseContinue")
    assert picture() is None
