"""The editors' plugins repeat a few of the compiler's facts. These tests need no editor."""

import json
import re
from pathlib import Path

import pytest

import cix
from cix.cli.main import main
from cix.driver.stages import STAGES
from cix.semantics.platform import PLATFORMS
from cix.syntax.lexing.tokens import KEYWORDS, SOFT_KEYWORDS

ROOT = Path(__file__).resolve().parents[1]
MANIFEST = json.loads((ROOT / "vscode-extension/package.json").read_text(encoding="utf-8"))
TEXT_STAGES = [name for name, stage in STAGES.items() if stage.is_text]


@pytest.mark.parametrize(
    ("file", "words"),
    [
        ("vscode-extension/syntaxes/cix.json", KEYWORDS | SOFT_KEYWORDS),
        ("vscode-extension/src/stages.ts", TEXT_STAGES),
        ("vscode-extension/src/status.ts", PLATFORMS),
        ("editors/neovim/syntax/cix.vim", KEYWORDS | SOFT_KEYWORDS),
        ("editors/neovim/plugin/cix.lua", [*TEXT_STAGES, *PLATFORMS]),
    ],
)
def test_a_plugin_knows_every_word(file, words):
    assert set(words) <= set(re.findall(r"[\w-]+", (ROOT / file).read_text(encoding="utf-8")))


def test_the_manifest_has_the_compilers_version_and_targets():
    assert MANIFEST["version"] == cix.__version__
    assert MANIFEST["contributes"]["configuration"]["properties"]["cix.target"]["enum"] == ["", *PLATFORMS]


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        (
            "int f() { return 1; } // a:1:2: error: no [missing-main]\n",
            [["my file.cix", "1", "1", "error", "missing-main"]],
        ),
        ("int main() {\n    return missing; // a:1:2: error: no [missing-main]\n}\n", []),
    ],
)
def test_the_problem_matcher_reads_the_errors_that_the_server_does_not_give(
    tmp_path, monkeypatch, capsys, source, expected
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my file.cix").write_text(source)
    assert main(["build", "my file.cix", "--emit", "exe", "-o", "out.iexe"]) == 1
    pattern = MANIFEST["contributes"]["problemMatchers"][0]["pattern"]
    matches = re.finditer(pattern["regexp"], capsys.readouterr().err, re.MULTILINE)
    fields = ("file", "line", "column", "severity", "code")
    assert [[match[pattern[field]] for field in fields] for match in matches] == expected
