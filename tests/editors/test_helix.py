"""Real Helix, in a terminal that tmux provides and reads."""

import re
import shutil
import subprocess

import pytest

from tests.editors.install import ROOT
from tests.editors.setting import PROGRAM, environment, program, wait_until
from tests.support.adapter import HUNTED


class Helix:
    def __init__(self, folder):
        self.folder = folder

    def tmux(self, *arguments):
        # The socket's path is relative, since it may not be long.
        command = [program("tmux"), "-u", "-S", "tmux.socket", "-f", "/dev/null", *arguments]
        options = {"cwd": self.folder, "env": environment(self.folder), "encoding": "utf-8"}
        return subprocess.run(command, check=True, stdout=subprocess.PIPE, **options).stdout

    def press(self, *keys):
        self.tmux("send-keys", *keys)

    def screen(self, *flags):
        return self.tmux("capture-pane", "-p", *flags)

    def wait_for(self, text):
        wait_until(lambda: text in self.screen(), self.screen)

    def color_of(self, word):
        return re.search(rf"\x1b\[(38;[\d;]+)m(?:\x1b\[[\d;]+m)*{word}\b", self.screen("-e"))[1]


@pytest.fixture
def helix(tmp_path):
    shutil.copytree(ROOT / "editors" / "helix", tmp_path / "config" / "helix")
    (tmp_path / "config" / "helix" / "config.toml").write_text("[editor]\ntrue-color = true\n")
    (tmp_path / "main.cix").write_text(PROGRAM.replace("1000", "missing") + "global ushort total;\n")
    editor = Helix(tmp_path)
    editor.tmux("new-session", "-d", "-x", "110", "-y", "24", program("hx"), "main.cix")
    yield editor
    editor.tmux("kill-server")


def test_diagnostics_hover_highlighting_and_the_assembly_action(helix):
    helix.wait_for("● 1")
    assert helix.color_of("global") != helix.color_of("total")

    helix.press("7G", "fq", "Space", "k")
    wait_until(lambda: helix.screen().count("The number times itself.") == 2, helix.screen)
    helix.press("C-c")

    helix.press("]d", "c", "4321")
    helix.wait_for("+ 4321")
    helix.press("Escape")
    helix.wait_for("NOR")
    wait_until(lambda: "●" not in helix.screen(), helix.screen)

    helix.press("Space", "a")
    helix.wait_for("Emit assembly")
    helix.press("Enter")
    written = helix.folder / "main.iasm"
    wait_until(written.exists, helix.screen)
    assert " 4321 " in written.read_text()


def test_the_debugger_stops_at_a_breakpoint_and_goes_back(helix):
    (helix.folder / "tally.cix").write_text(HUNTED)
    helix.wait_for("● 1")
    helix.press(":open tally.cix", "Enter")
    helix.wait_for("struct Tally")
    helix.press("7G", "Space", "G", "b")
    helix.wait_for("Toggle breakpoint")
    # A key that came with it would be read as one with Alt.
    helix.press("Escape")
    wait_until(lambda: "Toggle breakpoint" not in helix.screen(), helix.screen)
    helix.press("gg", ":debug-start program tally.cix", "Enter")
    wait_until(lambda: re.search(r"▶ +7 ", helix.screen()), helix.screen)

    helix.press(":debug-eval into->count", "Enter")
    wait_until(lambda: helix.screen().split()[-1] == "60", helix.screen)
    helix.press(":debug-eval :back", "Enter")
    wait_until(lambda: re.search(r"▶ +6 ", helix.screen()), helix.screen)


LAID_OUT = """\
    if (n)
        n = 1;
    else
        n = 2;
    for (int i = 0; i < n; i++)
        n--;
    switch (n) {
        case 1:
            break;
        default:
            n++;
    }
"""


def test_typing_gives_the_formatters_indents_and_x86_is_left_alone(helix):
    (helix.folder / "x86.asm").write_text("mov rax, 1\n")
    helix.wait_for("● 1")
    helix.press("3G")
    for line in LAID_OUT.splitlines()[:-1]:
        helix.press("o" if line == "    if (n)" else "Enter")
        helix.press("-l", re.sub(";$", r"\\;", line.strip()))  # tmux ends its command at a last `;`.
    helix.press("Escape")
    helix.wait_for("NOR")
    helix.press(":write", "Enter")
    saved = helix.folder / "main.cix"
    wait_until(lambda: LAID_OUT in saved.read_text(), saved.read_text)

    helix.press(":open x86.asm", "Enter", ":set-language", "Enter")
    wait_until(lambda: helix.screen().split()[-1] == "nasm", helix.screen)
