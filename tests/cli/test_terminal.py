"""`cix run` on a terminal: keys, the cursor, the live screen, and what is left behind."""

import signal
import struct
import subprocess
import time

import pytest

from cix.cli.main import main
from tests.support.terminals import CIX, LEFT, UP, Terminal

KEYS = """
#include <std/terminal.cix>
void main() {
    terminal_clear();
    terminal_show_cursor(false);
    terminal_color(COLOR_RED, COLOR_BLUE);
    terminal_move(10, 2);
    @out(poll_key());
    for (int key; (key = read_key()) != 'l';) {
        @out(key + 0 / (key - '!'));
    }
    print("name? ");
    byte line[20];
    while (!is_input_at_end()) {
        read_line(line, sizeof(line));
        @printf("<%s>\\n", line);
    }
}
"""
# Red above, and a lone green pixel in the last row. The global is in the rows that are not shown.
DRAWING = """
int data = 0xFFFFFF;
void main() {
    @show();
    @out(1);
    for (int x = 0; x < 8; x++) { for (int y = 0; y < 4; y++) { @pixel(x, y, 0xFF0000); } }
    @show();
    @out(data - 0xFFFFFD);
    @pixel(199, 179, 0x00FF00);
    @show();
}
"""
ANIMATION = "void main() { @fps(4); for (int n = 0; n < 3; n++) { @pixel(n, 0, 255); @show(); } }"


@pytest.fixture
def saved(tmp_path):
    def save(source):
        (tmp_path / "main.cix").write_text(source)
        return str(tmp_path / "main.cix")

    return save


@pytest.mark.posix
def test_keys_come_at_once_and_unseen_and_lines_can_be_edited_afterwards(saved):
    with Terminal(CIX, "run", saved(KEYS)) as terminal:
        terminal.wait_for("-1")
        cell = terminal.screen.buffer[2][10]
        assert (cell.data, cell.fg, cell.bg, terminal.screen.cursor.hidden) == ("-", "red", "blue", True)
        terminal.type(f"é{UP}\x1bOD\x1b[15~\r\x1b")
        terminal.wait_for("27")
        assert terminal.text.split() == [str(code) for code in (-1, 0xE9, 0x110000, 0x110003, 0x110004, 10, 27)]
        terminal.type("l")
        terminal.wait_until(lambda: "name?" in terminal.text and not terminal.gives_keys)
        terminal.type("Adx\x7fa\r")
        terminal.wait_for("name? Ada\n<Ada>")
        terminal.type("\x04")
        assert terminal.finish() == 0 and terminal.is_restored


@pytest.mark.parametrize(
    ("ending", "status", "message"),
    [("!", 70, "division by zero"), ("\x03", 130, "interrupted"), (signal.SIGTERM, -signal.SIGTERM, "")],
)
@pytest.mark.posix
def test_the_terminal_is_restored_however_the_program_ends(saved, ending, status, message):
    with Terminal(CIX, "run", saved(KEYS)) as terminal:
        terminal.wait_until(lambda: "-1" in terminal.text and terminal.gives_keys)
        (terminal.type if isinstance(ending, str) else terminal.process.send_signal)(ending)
        assert terminal.finish() == status and terminal.is_restored
        assert message in terminal.text and terminal.screen.cursor.y == 23


@pytest.mark.posix
def test_the_dynamic_terminal_moves_the_cursor_and_needs_no_enter(saved):
    source = """
        void main() {
            HW_DynamicTerminalDevice_SetCursorPosition(5, 3);
            HW_DynamicTerminalDevice_Write("?");
            @out(HW_DynamicTerminalDevice_ReadKey());
            @out(HW_DynamicTerminalDevice_ReadChar());
        }
    """
    with Terminal(CIX, "run", saved(source)) as terminal:
        terminal.wait_until(lambda: terminal.gives_keys)
        terminal.type(LEFT + "a")
        assert (terminal.finish(), terminal.text) == (0, f"\n\n\n     ?{0x110003}\n97")


def test_a_pipe_gives_keys_gets_plain_text_and_never_holds_up_a_poll(saved):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([CIX, "run", saved(KEYS)], **pipes) as process:
        assert process.stdout.readline() == b"-1\n"
        output, _ = process.communicate(f"{UP}\r\nlone\r\ntwo".encode())
    assert (process.returncode, output.decode()) == (0, f"{0x110000}\n10\nname? <one>\n<two>\n")


@pytest.mark.parametrize(("colors", "green"), [("truecolor", "004000"), ("", "005f00")])
@pytest.mark.posix
def test_the_latest_picture_is_drawn_below_the_text(saved, colors, green):
    with Terminal(CIX, "run", saved(DRAWING), "--target=spu-double", lines=26, COLORTERM=colors) as terminal:
        assert terminal.finish() == 0 and terminal.is_restored
        assert terminal.text.split("\n") == ["1.000000", "2.000000", *["▀" * 50] * 23]
        cells = {(x, y): terminal.screen.buffer[2 + y][x] for x in range(50) for y in range(23)}
        lit = {place: cell.fg for place, cell in cells.items() if (cell.fg, cell.bg) != ("000000", "000000")}
        assert lit == {(0, 0): "ff0000", (1, 0): "ff0000", (49, 22): green}


@pytest.mark.posix
def test_the_picture_shrinks_to_leave_the_latest_text_in_sight(saved):
    with Terminal(CIX, "run", saved(DRAWING), "--target=spu-double") as terminal:
        assert (terminal.finish(), terminal.text.split("\n")) == (0, ["1.000000", "2.000000", *["▀" * 40] * 18])


def test_only_a_watched_screen_keeps_to_the_frame_rate_and_leaves_out_the_data(saved, tmp_path, monkeypatch):
    def size(name):
        return struct.unpack(">II", (tmp_path / name).read_bytes()[16:24])

    sleeps = []
    monkeypatch.setattr(time, "sleep", sleeps.append)
    monkeypatch.setattr(time, "monotonic", lambda: sum(sleeps))
    command = ["run", saved(ANIMATION), "--target=spu-double"]
    assert main([*command, f"--frames={tmp_path}"]) == 0
    assert (sleeps, size("frame-00003.png")) == ([], (200, 200))
    assert main([*command, f"--screen={tmp_path / 'now.png'}"]) == 0
    assert (sleeps, size("now.png")) == ([0.25, 0.25], (200, 180))
    assert main([*command, f"--screen={command[1]}"]) == 2


def test_a_picture_that_nobody_can_see_gets_one_hint(saved, capsys):
    assert main(["run", saved(ANIMATION), "--target=spu-double"]) == 0
    output, errors = capsys.readouterr()
    assert (output, errors.count("--frames DIR")) == ("", 1)
