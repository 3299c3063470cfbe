"""What Windows does differently with names, files and streams."""

import _winapi
import json
import os
import subprocess
from pathlib import Path

import pytest

from cix.cli.main import main
from tests.support.terminals import CIX, PATIENCE

MESSY, TIDY = "int  a;\n", "int a;\n"
WRONG = "void main() { nope(); }"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_bytes(text.encode())


def call(*words, **options):
    options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.run([CIX, *words], timeout=PATIENCE, **options)


@pytest.mark.parametrize(
    ("pattern", "formatted"),
    [
        ("*.cix", ["a.cix", "bb.cix"]),
        ("?.CIX", ["a.cix"]),
        ("[old]\\*.cix", ["[old]/c.cix"]),
        ("**/*.cix", ["a.cix", "bb.cix", "[old]/c.cix", "o/d.cix"]),
    ],
)
def test_wildcards_are_expanded(pattern, formatted):
    names = ["a.cix", "bb.cix", "[old]/c.cix", "o/d.cix"]
    write(dict.fromkeys(names, MESSY))
    assert main(["fmt", pattern]) == 0
    assert [name for name in names if Path(name).read_text() == TIDY] == formatted


def test_a_wildcard_must_match_and_for_a_program_only_once(capsys):
    write({"a.cix": "int main() { return X; }", "bb.cix": TIDY})
    assert main(["run", "?.cix", "-DX=2*3"]) == 6
    assert (main(["run", "*.cix"]), main(["check", "z*.cix"])) == (2, 2)
    assert capsys.readouterr().err == "cix: *.cix matches 2 files: name one\ncix: no file matches z*.cix\n"


def test_redirected_messages_are_utf_8():
    write({"Тест.cix": WRONG})
    assert call("check", "Тест.cix").stdout.startswith("Тест.cix:1:15: error".encode())
    assert call("build", "Тест.cix").stderr.startswith("Тест.cix:1:15: error".encode())
    chosen = os.environ | {"PYTHONIOENCODING": "cp1251"}
    assert call("check", "Тест.cix", env=chosen).stdout.startswith("Тест.cix".encode("cp1251"))


@pytest.mark.parametrize("spelled", [str.lower, str.upper])
def test_paths_are_short_however_the_current_folder_is_spelled(spelled, capsys):
    write({"Lib/a.cix": "void main()  { nope(); }"})
    os.chdir(spelled(os.getcwd()))
    assert (main(["check", ".", "--format=short"]), main(["fmt", "--check", "."])) == (1, 1)
    assert [line[:10] for line in capsys.readouterr().out.splitlines()] == ["Lib\\a.cix:", "Lib\\a.cix "]


def test_files_are_written_while_another_program_reads_them():
    write({"a.cix": "void  main() {}\n", "a.iasm": "stale " * 1000})
    with open("a.cix"), open("a.iasm"):
        assert (main(["fmt", "a.cix"]), main(["build", "a.cix", "-o", "a.iasm"])) == (0, 0)
    assert main(["build", "a.cix", "-o", "b.iasm"]) == 0
    assert (Path("a.cix").read_text(), Path("a.iasm").read_text()) == ("void main() {}\n", Path("b.iasm").read_text())
    assert sorted(os.listdir()) == ["a.cix", "a.iasm", "b.iasm"]


def test_a_locked_file_is_left_as_it_is_and_the_cause_is_named(capsys):
    write({"a.cix": MESSY})
    others_may_read = 1
    lock = _winapi.CreateFile("a.cix", _winapi.GENERIC_READ, others_may_read, 0, _winapi.OPEN_EXISTING, 0, 0)
    try:
        assert main(["fmt", "a.cix"]) == 2
    finally:
        _winapi.CloseHandle(lock)
    assert "another program may have locked it" in capsys.readouterr().err
    assert (os.listdir(), Path("a.cix").read_text()) == (["a.cix"], MESSY)


def test_nul_is_neither_a_keyboard_nor_a_screen_nor_a_pipe():
    write({"a.cix": "#include <std/terminal.cix>\nint main() { return read_key() == KEY_END_OF_INPUT ? 7 : 1; }"})
    assert call("run", "a.cix").returncode == 7
    assert call("build", "a.cix", "--emit", "exe", stdout=subprocess.DEVNULL).returncode == 0
    done = call("build", "a.cix", "-o", "NUL")
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")


def test_the_hint_after_new_is_quoted_for_cmd(capsys):
    assert (main(["new", "a\\b"]), main(["new", "c d"])) == (0, 0)
    output = capsys.readouterr().out
    assert "`cd a\\b`" in output and '`cd "c d"`' in output


def test_deep_json_does_not_overflow_the_stack():
    flat = json.dumps({"HardwareDevices": [], "": '"[' * 9999})
    write({"a.cix": TIDY, "deep.json": "[" * 100_000, "flat.json": flat})
    assert b"nested too deeply" in call("check", "a.cix", "--hardware", "deep.json").stdout
    assert main(["check", "a.cix", "--hardware", "flat.json"]) == 0
