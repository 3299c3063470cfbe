"""No command destroys a file that holds somebody's work."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from cix.cli import cixc
from cix.cli.main import main

PROGRAM = "void main() { @out(1); }\n"
HARDWARE = '{"HardwareDevices": []}'
UNFORMATTED, FORMATTED = "int  a;void f(){a++;}", "int a;\n\nvoid f() {\n    a++;\n}\n"
NOBODY = 65534
as_root = pytest.mark.skipif(os.name == "nt" or os.geteuid() != 0, reason="only root can give a file away")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.cix").write_text(PROGRAM)


def call(command):
    program, *words = command.split()
    return (main if program == "cix" else cixc.main)(words)


def contents():
    return {str(path): path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "command",
    [
        "cix build a.cix -o b.cix",
        "cix build a.cix -o other/../b.cix",
        "cix build a.cix -o UP.CIX",
        pytest.param("cix build a.cix -o link", marks=pytest.mark.posix),
        pytest.param("cix build a.cix -o linked.cix", marks=pytest.mark.posix),
        "cix build a.cix --emit preprocessed -o b.cix",
        "cix build a.cix -o other/cix.toml",
        "cix build a.cix -o hardware.json",
        "cix build a.cix -o b.sexpr",
        "cix build a.cix --emit exe -o b.iasm",
        "cix build other/b.iasm --emit exe -o other/devices",
        "cix run a.cix --report b.cix",
        "cix run a.cix --report b.iasm",
        "cix run a.cix --report hardware.json",
        pytest.param("cix run a.cix --target spu-double --frames other", marks=pytest.mark.posix),
        "cixc -i a.cix -o b.cix",
        pytest.param("cixc -i a.cix -o link", marks=pytest.mark.posix),
        "cixc -i a.cix -o b.iasm -t",
    ],
)
def test_no_output_replaces_a_source(capsys, command):
    Path("other").mkdir()
    for name in ["b.cix", "UP.CIX", "b_preprocessed.cix", "b.sexpr", "b.iasm", "plain"]:
        Path(name).write_text(PROGRAM)
    Path("hardware.json").write_text(HARDWARE)
    Path("other/devices").write_text(HARDWARE)
    Path("other/cix.toml").write_text('hardware = "devices"\n')
    Path("other/b.iasm").write_text("globals: 0\nmain:\nend\n")
    Path("link").symlink_to("b.cix")
    Path("linked.cix").symlink_to("plain")
    Path("other/frame-00001.png").symlink_to("../b.cix")
    before = contents()
    assert (call(command), contents()) == (2, before)
    assert "will not overwrite" in capsys.readouterr().err


def test_nor_the_file_on_standard_input(monkeypatch):
    Path("numbers").write_text("1\n")
    with open("numbers") as numbers:
        monkeypatch.setattr(sys, "stdin", numbers)
        assert (call("cix run a.cix --report numbers"), Path("numbers").read_text()) == (2, "1\n")


def test_nor_a_source_behind_a_hard_link():
    Path("b.cix").write_text(PROGRAM)
    Path("out").hardlink_to("b.cix")
    assert (call("cix build a.cix -o out"), Path("b.cix").read_text()) == (0, PROGRAM)


@pytest.mark.parametrize(
    "command", ["cix build a.cix --emit preprocessed -o b_preprocessed.cix", "cixc -i a.cix -o b.iasm -t"]
)
def test_preprocessed_text_is_replaced_until_it_is_edited(capsys, command):
    assert call(command) == 0
    Path("a.cix").write_bytes(b"void main() {\r\n@out(2);\r\n}\r\n")
    assert [call(command), call(command), call("cix run b_preprocessed.cix")] == [0, 0, 0]
    assert capsys.readouterr().out == "2\n"
    with open("b_preprocessed.cix", "a") as file:
        file.write("int mine;\n")
    assert call(command) == 2


@pytest.mark.posix
def test_a_report_on_standard_output_follows_what_is_already_there():
    with open("log", "wb") as log:
        subprocess.run([sys.executable, "-m", "cix", "run", "a.cix", "--report", "/dev/stdout"], stdout=log, check=True)
    assert Path("log").read_text().startswith('1\n{\n  "status": "halted"')


def test_an_earlier_runs_frames_go_and_nothing_else():
    def show(count):
        Path("a.cix").write_text("void main() {" + "@show();" * count + "}")
        return call("cix run a.cix --target spu-double --frames out")

    assert show(3) == 0
    others = ["frame-1.png", "frame-00000.png", "frame-000002.png", "frame-00002.png.bak", "my-frame-00002.png"]
    for name in [*others, "frame-100000.png"]:
        Path("out", name).write_text("old")
    Path("out/frame-00009.png").mkdir()
    before = contents()
    Path("broken.cix").write_text("void main() { nope(); }")
    assert call("cix run broken.cix --target spu-double --frames out") == 1
    assert before.items() <= contents().items()
    assert show(1) == 0
    assert set(os.listdir("out")) == {"frame-00001.png", "frame-00009.png", *others}


@as_root
@pytest.mark.parametrize("command", ["cix fmt kept", "cix build a.cix -o kept"])
@pytest.mark.posix
def test_a_file_keeps_its_owner_group_and_mode(command):
    Path("kept").write_text(UNFORMATTED)
    os.chown("kept", 1234, 5678)
    os.chmod("kept", 0o640)
    assert call(command) == 0
    status = os.stat("kept")
    assert (status.st_uid, status.st_gid, status.st_mode & 0o7777) == (1234, 5678, 0o640)
    assert Path("kept").read_text() != UNFORMATTED


@as_root
@pytest.mark.posix
def test_formatting_keeps_an_owner_that_it_cannot_give_a_file_to(monkeypatch):
    def refuse(*arguments):
        raise PermissionError

    Path("a.cix").write_text(UNFORMATTED)
    os.chown("a.cix", NOBODY, NOBODY)
    monkeypatch.setattr(os, "chown", refuse)
    assert (call("cix fmt a.cix"), os.stat("a.cix").st_uid, contents()) == (0, NOBODY, {"a.cix": FORMATTED.encode()})


@pytest.mark.parametrize("text", [UNFORMATTED, FORMATTED + "\n" * 99])
@pytest.mark.posix
def test_formatting_keeps_every_link(text):
    Path("a.cix").write_text(text)
    Path("twin.cix").hardlink_to("a.cix")
    Path("link.cix").symlink_to("a.cix")
    assert call("cix fmt link.cix") == 0
    assert contents() == dict.fromkeys(["a.cix", "twin.cix", "link.cix"], FORMATTED.encode())
    assert Path("link.cix").is_symlink() and os.path.samefile("a.cix", "twin.cix")


@pytest.mark.posix
def test_formatting_leaves_another_language_alone_behind_a_link():
    Path("b.iasm").write_text(UNFORMATTED)
    Path("link.cix").symlink_to("b.iasm")
    assert (call("cix fmt link.cix"), Path("b.iasm").read_text()) == (2, UNFORMATTED)


@pytest.mark.parametrize("failing", [{1}, {2}, {2, 3}], ids=["the copy", "the file", "the file, twice"])
def test_formatting_on_a_failing_disk_loses_nothing(monkeypatch, capsys, failing):
    syncs = iter(range(1, 9))

    def sync(descriptor):
        if next(syncs) in failing:
            raise OSError(errno.ENOSPC, "No space left on device")

    Path("a.cix").write_text(UNFORMATTED)
    Path("twin.cix").hardlink_to("a.cix")
    before = contents()
    monkeypatch.setattr(os, "fsync", sync)
    assert call("cix fmt a.cix") == 2
    if len(failing) == 1:
        assert contents() == before
    else:
        assert Path(capsys.readouterr().err.split("is safe in ")[1].strip()).read_text() == FORMATTED
