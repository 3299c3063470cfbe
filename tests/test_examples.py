"""Uses each example as a person would, through the command line."""

import io
import re
import shutil
import sys
import tarfile
from pathlib import Path

import pytest

from cix.cli.main import main
from cix.syntax.formatting.formatter import Style, format_text
from cix.workspace.files import STANDARD_LIBRARY
from cix.workspace.workspace import Workspace
from tests.support.formatting import squeezed
from tests.support.renaming import rename_some_names

EXAMPLES = Path(__file__).parents[1] / "examples"
NAMES = sorted(path.parent.name for path in EXAMPLES.glob("*/main.cix"))
LONG_TEXT = "naïve ☺ 😀\n" * 200
DEEP_PATH = "folder/" * 20 + "deep.txt"


@pytest.fixture
def play(monkeypatch, capsys):
    def run(name, *lines, options=(), folder=EXAMPLES, status=0):
        stdin = "".join(line + "\n" for line in lines)
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        actual = main(["run", str(folder / name / "main.cix"), "--checked", *map(str, options)])
        output, errors = capsys.readouterr()
        assert (actual, errors) == (status, "")
        return output

    return run


@pytest.fixture
def archive(tmp_path):
    path = tmp_path / "files.tar"
    with tarfile.open(path, "w", format=tarfile.USTAR_FORMAT) as tar:
        tar.add(tmp_path, "folder", recursive=False)
        for name, text in {"é.txt": LONG_TEXT, "empty": "", DEEP_PATH: "x" * 512}.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(text.encode())
            tar.addfile(entry, io.BytesIO(text.encode()))
    return path


def last_board(output):
    rows = re.findall(r"^ (\d)  (.*)", output, flags=re.MULTILINE)[-9:]
    return {column + row: mark for row, marks in rows for column, mark in zip("abcdefghi", marks.split(), strict=True)}


def test_the_examples_and_the_library_are_formatted_and_have_no_warnings(capsys):
    files = [str(path) for path in EXAMPLES.glob("*/*.cix")]
    assert main(["check", *files]) == 0
    assert main(["fmt", "--check", *files, *map(str, Path(STANDARD_LIBRARY).glob("*.cix"))]) == 0
    assert capsys.readouterr() == ("", "")


def test_minesweeper_can_be_lost_and_won(play):
    squares = [column + row for row in "123456789" for column in "abcdefghi"]
    lost = play("minesweeper", "luck", "e5", *squares)
    mines = {square for square, mark in last_board(lost).items() if mark in "X*"}
    assert lost.endswith("You stepped on a mine.\n") and len(mines) == 10

    mine = min(mines)
    won = play("minesweeper", "luck", "E 5", "!" + mine, mine, "j1", *sorted(set(squares) - mines))
    assert won.endswith("You win!\n") and "has a flag" in won and "mines left: 9" in won
    assert won.count("gives up") == 2
    for square, mark in last_board(won).items():
        nearby = [m for m in mines if all(abs(ord(a) - ord(b)) <= 1 for a, b in zip(m, square, strict=True))]
        assert mark == ("*" if square in mines else ".12345678"[len(nearby)])


def test_the_calculator(play):
    answers = {
        "r = 2.5": "2.5",
        "pi * r^2": "19.6349540849",
        "round(ans) * 5": "100",
        "-2^2 + 2^3^2 - (7 - 2 - 1) % 3": "507",
        "2^100": "1.26765e+30",
        "r = 1/0": "       ^ this divides by zero",
        "sqrt(r * 10": "             ^ expected `)`",
        "r 2": "    ^ expected an operator",
        "1 + x": "      ^ there is no such variable",
        "1.2.3": "  ^ this is not a number",
        "1+" * 70: "error: the line is too long",
        "r": "2.5",
    }
    # So small a heap would soon be spent if a tree were not freed.
    output = play("calculator", *answers, "", options=["-D", "CIX_HEAP_SIZE=1400"])
    assert [answer.rstrip() for answer in output.split("\n> ")[1:-1]] == list(answers.values())


def test_pi(play):
    # Another formula than the example's: pi / 2 = 1 + 1/3 + (1 * 2)/(3 * 5) + ...
    term, total = 2 * 10**140, 0
    for step in range(1, 500):
        term, total = term * step // (2 * step + 1), total + term
    assert re.sub(r"\D", "", play("pi", options=["-D", "DIGITS=123"])) == str(total)[:124]


def test_tar(play, archive):
    output = play("tar", "é.txt", DEEP_PATH, "empty", "folder", "", options=["--storage", archive])
    listing, *shown = output.split("Show which file? An empty line ends: ")
    assert listing.split() == ["3200", "é.txt", "0", "empty", "512", DEEP_PATH, "3712", "bytes", "in", "all"]
    assert shown == [LONG_TEXT, "x" * 512, "", "There is no such file.\n", ""]
    assert "no tar archive" in play("tar", options=["--storage", __file__], status=1)


@pytest.mark.parametrize("name", NAMES)
def test_renaming_and_formatting_leave_the_output_unchanged(name, play, archive, tmp_path):
    paths = sorted(shutil.copytree(EXAMPLES / name, tmp_path / name).resolve().glob("*.cix"))
    workspace = Workspace()
    workspace.set_known([str(path) for path in paths])
    rename_some_names(workspace, str(paths[0]), 5)
    for path in paths:
        text = workspace.files.document(str(path)).text()
        formatted = format_text(squeezed(text), Style(uses_tabs=True))
        assert formatted != text
        path.write_text(formatted, encoding="utf-8")

    def outcome(folder, frames):
        lines = {"minesweeper": ["luck", "e5", "q"], "calculator": ["-(1+2)^2", ""], "tar": ["empty", ""]}
        options = {
            "tar": ["--storage", archive],
            "pi": ["-DDIGITS=20"],
            "tetris": ["-DSEED=1"],
            "mandelbrot": ["-DSTEP=30", "--frames", frames],
        }
        output = play(name, *lines.get(name, []), options=options.get(name, []), folder=folder)
        return [output, *[frame.read_bytes() for frame in frames.glob("*.png")]]

    before = outcome(EXAMPLES, tmp_path / "before")
    assert any(before) and outcome(tmp_path, tmp_path / "after") == before
