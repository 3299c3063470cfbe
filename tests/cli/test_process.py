"""Closed pipes, full disks and Ctrl-C, in real processes."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

if sys.platform != "win32":
    import resource

SCRIPTS = Path(sys.executable).parent
FILES = {
    "good.cix": "int main() { for (int n = 0; n < 3000; n++) { @out(n); } return 3; }",
    "bad.cix": "void main() { nope(); }",
    "warned.cix": "void main() { int unused; }",
    "failing.cix": "void main() { for (int n = 3000; ; n--) { @out(3000 / n); } }",
    "pictures.cix": "void main() { for (int n = 0; n < 3000; n++) { @out(n); } @show(); }",
    "endless.cix": "void main() { while (true) { @out(1); } }",
    "messy.cix": "int  a;\nint f( {\n",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    write_files()


@pytest.fixture(params=["", "1"], ids=["buffered", "unbuffered"])
def buffering(request, monkeypatch, folder):
    monkeypatch.setenv("PYTHONUNBUFFERED", request.param)


@pytest.fixture
def closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    yield writing
    os.close(writing)


def write_files():
    for path in Path().iterdir():
        path.unlink()
    for name, text in (FILES | {"out": "stale"}).items():
        Path(name).write_text(text)


def call(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, **options):
    program, *words = command.split()
    options.setdefault("stdin", subprocess.DEVNULL)
    return subprocess.run([SCRIPTS / program, *words], stdout=stdout, stderr=stderr, timeout=120, **options)


def contents():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


def limit_files_to(size):
    """The limit makes a write short and fails the next, as a disk that fills up does."""
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


@pytest.mark.parametrize(
    ("command", "status"),
    [
        ("cix check bad.cix", 1),
        ("cix build warned.cix -o out", 0),
        ("cix build bad.cix --emit tokens", 1),
        ("cix build missing.cix", 2),
        ("cix run good.cix --target spu --report out", 3),
        ("cix run good.cix --target spu --trace", 3),
        ("cix run failing.cix --target spu --report out", 70),
        ("cix run pictures.cix --target spu-double --frames .", 0),
        ("cix fmt messy.cix good.cix", 0),
        ("cix fmt --check good.cix", 1),
        ("cix --help", 0),
        ("cixc -i warned.cix -o out -t -l debug", 0),
    ],
)
def test_a_closed_pipe_changes_neither_the_status_nor_the_files(closed_pipe, monkeypatch, command, status):
    assert call(command).returncode == status
    expected = contents()
    for unbuffered in ["", "1"]:
        monkeypatch.setenv("PYTHONUNBUFFERED", unbuffered)
        write_files()
        assert (call(command, closed_pipe, closed_pipe).returncode, contents()) == (status, expected)


def impatient(command, **streams):
    """Runs `cix` with no time of grace for a program that nobody listens to."""
    script = "from cix.cli import main, run; run._GRACE_SECONDS = run._GRACE_SECONDS_FOR_FILES = 0; exit(main.main())"
    return subprocess.run([sys.executable, "-c", script, *command.split()], timeout=120, **streams).returncode


def test_an_endless_run_that_nobody_reads_still_writes_its_report(closed_pipe):
    assert impatient("run endless.cix --target spu --report out", stdout=closed_pipe) == 141
    assert json.loads(Path("out").read_text())["status"] == "interrupted"


@pytest.mark.posix
def test_output_that_has_nowhere_to_go_is_a_failure():
    closed = {"stdout": None, "preexec_fn": lambda: os.close(1)}
    assert call("cix build good.cix", **closed).returncode == 2
    assert call("cix build good.cix -o out", **closed).returncode == 0


def test_an_endless_trace_ends_too(closed_pipe):
    assert impatient("run endless.cix --trace", stdout=subprocess.DEVNULL, stderr=closed_pipe) == 141


def test_a_run_with_a_step_limit_is_not_cut_short(closed_pipe):
    assert impatient("run endless.cix --target spu --max-steps 2200000", stdout=closed_pipe) == 70


@pytest.mark.usefixtures("buffering")
@pytest.mark.parametrize(
    "command",
    ["cix build good.cix", "cix run endless.cix --target spu", "cix fmt -", "cix explain", "cix --help", "cixc --help"],
)
@pytest.mark.posix
def test_a_short_write_is_a_failure(command):
    with open("log", "wb") as log, open("good.cix") as source:
        done = call(command, log, stdin=source, preexec_fn=limit_files_to(20))
    assert (done.returncode, done.stderr.split(b": ", 1)[1]) == (2, b"cannot write the output: file too large\n")


@pytest.mark.usefixtures("buffering")
@pytest.mark.posix
def test_warnings_that_are_lost_are_a_failure_that_stops_no_work():
    with open("log", "wb") as log:
        done = call("cix build warned.cix", stderr=log, preexec_fn=limit_files_to(20))
    assert (done.returncode, b"main:" in done.stdout) == (2, True)


@pytest.mark.parametrize(
    "command", ["cix build good.cix -o out", "cix run good.cix --target spu --report out", "cix fmt good.cix"]
)
@pytest.mark.posix
def test_a_full_disk_leaves_the_old_file(command):
    before = contents()
    assert (call(command, preexec_fn=limit_files_to(20)).returncode, contents()) == (2, before)


INTERRUPTING = """
import os, runpy, signal, sys

class Interrupter:
    def find_spec(self, name, path, target=None):
        if name == module:
            os.kill(os.getpid(), signal.SIGINT)

module, handler, *sys.argv = sys.argv[1:]
signal.signal(signal.SIGINT, getattr(signal, handler))
sys.meta_path.insert(0, Interrupter())
(runpy.run_path if os.path.isabs(sys.argv[0]) else runpy.run_module)(sys.argv[0], run_name="__main__")
"""


def interrupted(module, *words, handler="default_int_handler"):
    """Runs a script or a package, and presses Ctrl-C as it imports the module."""
    command = [sys.executable, "-c", INTERRUPTING, module, handler, *words]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True)
    return done.returncode, done.stderr


@pytest.mark.parametrize("module", ["argparse", "cix.workspace"])
@pytest.mark.parametrize(
    "words",
    [
        ["cix", "check", "good.cix"],
        [SCRIPTS / "cix", "check", "good.cix"],
        [SCRIPTS / "cixc", "-i", "good.cix", "-o", "out"],
        [SCRIPTS / "cix-lsp"],
    ],
    ids=["python -m cix", "cix", "cixc", "cix-lsp"],
)
@pytest.mark.posix
def test_ctrl_c_during_start_up_is_quiet(words, module):
    assert interrupted(module, *words) == (128 + signal.SIGINT, b"")


@pytest.mark.posix
def test_a_background_job_goes_on_ignoring_ctrl_c():
    assert interrupted("argparse", "cix", "check", "good.cix", handler="SIG_IGN") == (0, b"")
