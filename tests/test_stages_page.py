"""Keeps the listings of docs/stages.md true. `python -m tests.test_stages_page` writes them afresh."""

import contextlib
import io
import re
import tempfile
from pathlib import Path

from cix.cli.main import main
from cix.driver.stages import STAGES

PAGE = Path(__file__).resolve().parents[1] / "docs" / "stages.md"
FILTERS = {
    "head -n ": lambda lines, count: lines[:count],
    "tail -n ": lambda lines, count: lines[-count:],
    "cut -c 1-": lambda lines, count: [line[:count] for line in lines],
}


def test_the_listings_are_true():
    page = PAGE.read_text(encoding="utf-8")
    assert page == refreshed(page), "run `python -m tests.test_stages_page`, and read what it changed"


def test_every_stage_is_on_the_page():
    page = PAGE.read_text(encoding="utf-8")
    assert [kind for kind in STAGES if f"--emit {kind}" not in page and f"## `{kind}`" not in page] == []


def refreshed(page):
    source = re.search(r"```c\n(.*?)```", page, re.DOTALL).group(1)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("squares.cix").write_text(source, encoding="utf-8")
        return re.sub(r"(?<=```console\n).*?(?=```)", lambda match: transcript(match.group()), page, flags=re.DOTALL)


def transcript(old):
    commands = re.findall(r"^\$ (.*)", old, re.MULTILINE)
    return "".join(f"{line}\n" for command in commands for line in [f"$ {command}", *output_of(command)])


def output_of(pipeline):
    command, _, filter = pipeline.partition(" | ")
    with contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO())) as output:
        assert main(command.split()[1:]) == 0
    lines = output.buffer.getvalue().decode("latin-1").splitlines()
    name = filter.rstrip("0123456789")
    return FILTERS[name](lines, int(filter.removeprefix(name))) if filter else lines


if __name__ == "__main__":
    PAGE.write_text(refreshed(PAGE.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
