"""The manual as a whole. Pages with examples of their own have their own tests."""

import re
import shlex
import tomllib
from pathlib import Path

import pytest

from cix import api
from cix.cli.main import main
from cix.workspace.settings import read_settings

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", ROOT / "ARCHITECTURE.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text("utf-8"), re.DOTALL | re.MULTILINE)


def links(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    return [(page.parent / target).resolve() for target in re.findall(r"\]\((?!https?:)([^)#]+)", prose)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_the_readme_lists_the_page(page):
    assert [target for target in links(page) if not target.exists()] == []
    assert page == PAGES[0] or page in links(PAGES[0])


def test_the_readmes_program_and_commands(monkeypatch):
    [program] = blocks("README.md", "c")
    assert api.run("readme.cix", text=program).stdout == "5\n"
    monkeypatch.chdir(ROOT)
    commands = [shlex.split(line) for block in blocks("README.md", "sh") for line in block.splitlines()]
    assert [main(words[1:]) for words in commands if words[0] == "cix"] == [0, 0, 0]


def without_values(report):
    """Drops what depends on the optimiser or on the library's text: arguments, depths and places in the library."""
    return re.sub(r"( \(\S+ times\))?, (last )?with .*|(?<=\.cix>):\d+:\d+", "", report)


@pytest.mark.parametrize(
    ("program", "session"),
    list(zip(blocks("docs/memory-checks.md", "c"), blocks("docs/memory-checks.md", "console"), strict=True)),
    ids=lambda text: text.split()[3] if text.startswith("$") else "",
)
def test_each_memory_error_reads_as_the_manual_shows(program, session, tmp_path, monkeypatch, capsys):
    command, _, shown = session.partition("\n")
    words = command.split()[2:]
    monkeypatch.chdir(tmp_path)
    Path(words[1]).write_text(program, encoding="utf-8")
    assert main(words) == (70 if "run-time error" in shown else 0)
    assert without_values(capsys.readouterr().err).endswith(without_values(shown))


def test_the_example_settings_are_valid():
    [example] = blocks("docs/settings.md", "toml")
    settings, mistakes = read_settings(tomllib.loads(example), str(ROOT))
    assert (settings.defines, mistakes) == ({"WIDTH": "200", "DEBUG": "1"}, [])
