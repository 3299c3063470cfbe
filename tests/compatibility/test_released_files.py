"""The files that each release wrote or read still open, and do what they did. `record.py` made them."""

import io
import json
import sys
from pathlib import Path

import pytest

from cix.cli.main import main
from cix.workspace.settings import read_settings_file
from tests.compatibility.record import result

HERE = Path(__file__).parent
RUNS = [
    pytest.param(results.parent, run, id=f"{results.parent.name} {run['command']}")
    for results in sorted(HERE.glob("*/results.json"))
    for run in json.loads(results.read_bytes())
]


@pytest.mark.parametrize(("folder", "run"), RUNS)
def test_a_file_gives_the_result_that_it_gave(folder, run, monkeypatch, capsys):
    monkeypatch.chdir(folder)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(run["input"].encode())))
    assert result(main(run["command"].split()), *capsys.readouterr()) == run["result"]


def test_the_level_of_optimisation_is_still_read():
    """It is the one setting that no result shows."""
    path = HERE / "0.1.0" / "project" / "cix.toml"
    assert read_settings_file(str(path), path.read_text(encoding="utf-8"))[0].optimize is False
