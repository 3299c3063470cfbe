"""Real Neovim, headless. The steps of each test are a script in `neovim/`."""

import re
import subprocess
from pathlib import Path

import pytest

from tests.editors.install import ROOT
from tests.editors.setting import AWKWARD_NAME, DRAWING, PROGRAM, environment, program

STEPS = Path(__file__).parent / "neovim"
PLUGIN = f"vim.opt.runtimepath:append([[{ROOT / 'editors' / 'neovim'}]])"


def run_neovim(folder, configuration, script):
    (folder / AWKWARD_NAME).write_text(PROGRAM)
    (folder / "drawing.cix").write_text(DRAWING)
    (folder / "init.lua").write_text(f"package.path = [[{STEPS / '?.lua'};]] .. package.path\n{configuration}")
    command = [program("nvim"), "--clean", "--headless", "-u", "init.lua", "-l", STEPS / f"{script}.lua", AWKWARD_NAME]
    result = subprocess.run(command, cwd=folder, env=environment(folder), capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    # An error in a callback is printed, but leaves the status alone.
    assert "stack traceback" not in result.stderr


def test_the_lines_in_the_manual_attach_the_server(tmp_path):
    manual = (ROOT / "docs" / "editors.md").read_text(encoding="utf-8")
    lines = re.search(r"### Without the plugin.*?```lua\n(.*?)```", manual, re.DOTALL)[1]
    run_neovim(tmp_path, lines, "language")


@pytest.mark.parametrize("script", ["language", "editing", "view", "run", "files", "program", "testing", "refactoring"])
def test_the_plugin(tmp_path, script):
    run_neovim(tmp_path, PLUGIN, script)


def test_a_missing_server_is_explained(tmp_path):
    run_neovim(tmp_path, PLUGIN + "\nvim.lsp.config('cix', { cmd = { 'no-such-server' } })", "missing_server")


def test_the_plugin_registers_an_adapter_that_starts(tmp_path):
    run_neovim(tmp_path, PLUGIN + "\npackage.loaded.dap = { adapters = {}, configurations = {} }", "dap")


def test_the_help_tags_are_those_of_the_help_file():
    help = ROOT / "editors" / "neovim" / "doc"
    defined = re.findall(r"\*([^\s*]+)\*(?=\s)", (help / "cix.txt").read_text(encoding="utf-8"))
    assert re.findall(r"(?m)^\S+", (help / "tags").read_text(encoding="utf-8")) == sorted(defined)
