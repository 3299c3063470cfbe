import json
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest

from cix.cli import cixc
from cix.cli.main import main
from tests.support.reference import reference_file

SOURCE = "int main() {\n#ifdef LOUD\n    @out(2);\n#endif\n    int unused;\n    @out(1);\n}\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.cix").write_text(SOURCE, encoding="utf-8")


def call(command):
    try:
        return cixc.main(command.split())
    except SystemExit as exit:
        return exit.code


@pytest.mark.parametrize(
    ("command", "printed"),
    [("-i a.cix -o a.iasm", "1\n"), ("--input=a.cix --output a.iasm --symbols OTHER,LOUD --log-level Warn", "2\n1\n")],
)
def test_the_assembly_runs(capsys, command, printed):
    Path("cix.toml").write_text('target = "spu"\n', encoding="utf-8")
    assert call(command) == 0
    assert main(["run", "a.iasm"]) == 0
    assert capsys.readouterr().out == printed


@pytest.mark.parametrize("name", ["hardware_20210302.json", "hardware_20210923.json"])
def test_both_spellings_of_the_hardware_definition(name):
    shutil.copy(reference_file(f"reference/hardware/{name}"), "h.json")
    Path("a.txt").write_text("void main() { HW_System_UnregisterErrorHandler(1); }", encoding="utf-8")
    assert call("-i a.txt -o a.iasm -h h.json") == 0
    assert "System::UnregisterErrorHandler" in Path("a.iasm").read_text(encoding="utf-8")


def test_temporaries_are_named_after_the_output():
    Path("out").mkdir()
    assert call("-i a.cix -o out/b.iasm -t") == 0
    assert "@out(2)" not in Path("out/b_preprocessed.cix").read_text(encoding="utf-8")
    function = json.loads(Path("out/b_ast.json").read_bytes())["children"][0]
    assert (function["element"], function["children"][2]["line"]) == ("Function main", 6)


@pytest.mark.parametrize(
    ("level", "said"), [("debug", [True, True]), ("info", [True, False]), ("error", [False, False])]
)
def test_the_log_level(capsys, level, said):
    call(f"-i a.cix -o a.iasm -l {level}")
    errors = capsys.readouterr().err
    assert ["never used" in errors, "wrote a.iasm" in errors] == said


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("-i bad.cix -o out.iasm -t -l fatal", 1, "`y` is not defined"),
        ("-i a.cix -o out.iasm -h bad.cix", 1, "not valid JSON"),
        ("-i a.cix", 2, "--output"),
        ("-i none.cix -o out.iasm", 2, "cixc: cannot read"),
        ("-i a.cix -o out.iasm -h none.json", 2, "cannot read"),
        ("-i a.cix -o none/out.iasm", 2, "cixc: cannot write"),
        ("-i a.cix -o out.iasm -s 1x", 2, "not a valid name"),
        ("-i a.cix -o a.cix", 2, "cixc: will not overwrite"),
        ("-i a_preprocessed.cix -o a.iasm -t", 2, "will not overwrite"),
    ],
)
def test_a_failure_changes_no_file(capsys, command, status, message):
    for name, text in {"bad.cix": "int x = y;", "out.iasm": "old", "a_preprocessed.cix": SOURCE}.items():
        Path(name).write_text(text, encoding="utf-8")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert call(command) == status
    assert message in capsys.readouterr().err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_the_installed_script():
    script = shutil.which("cixc", path=sysconfig.get_path("scripts"))
    subprocess.run([script, "-i", "a.cix", "-o", "a.iasm"], check=True, capture_output=True)
    assert "main" in Path("a.iasm").read_text(encoding="utf-8")
