"""The debug adapter under `@vscode/debugadapter-testsupport`. The tests themselves are in `microsoft_client.js`."""

import os
import subprocess
from pathlib import Path

import pytest

from tests.editors.install import ROOT
from tests.editors.setting import SCRIPTS
from tests.support.adapter import HUNTED

MODULES = ROOT / "vscode-extension" / "node_modules"


def test_microsofts_client(tmp_path):
    if not (MODULES / "@vscode" / "debugadapter-testsupport").exists():
        pytest.skip("the client is not installed: run `make test-editors`")
    (tmp_path / "main.cix").write_text(HUNTED)
    command = ["node", Path(__file__).with_name("microsoft_client.js"), SCRIPTS / "cix-dap", tmp_path / "main.cix"]
    result = subprocess.run(command, env=os.environ | {"NODE_PATH": str(MODULES)}, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
