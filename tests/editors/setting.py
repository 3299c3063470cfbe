"""What the editor tests share: the installed editors, a home folder of their own, and a program to edit."""

import os
import sys
import time
from pathlib import Path

import pytest

from tests.editors.install import EDITORS, ROOT

# Where `cix` and `cix-lsp` are.
SCRIPTS = Path(sys.executable).parent
SCREENSHOTS = ROOT / ".tools" / "screenshots"
# Seconds. Only a failing test waits this long.
PATIENCE = 120
# No shell would leave this alone.
AWKWARD_NAME = "it's `a` $HOME 100%.cix"
PROGRAM = """\
/// The number times itself.
int square(int n) {
    return n * n;
}

int main() {
    @out(square(@in()) + 1000);
    return 0;
}
"""
DRAWING = "void main() { @pixel(1, 1, 0xFF8000); @show(); }\n"


def program(name):
    path = EDITORS / "bin" / name
    if not path.exists():
        pytest.skip(f"{name} is not installed: run `make test-editors`")
    return str(path)


def environment(home):
    """Keeps an editor away from the user's own settings, and puts the server on its PATH."""
    folders = {f"XDG_{kind.upper()}_HOME": str(home / kind) for kind in ("config", "data", "state", "cache")}
    return os.environ | folders | {"PATH": os.pathsep.join([str(SCRIPTS), os.environ["PATH"]]), "LC_ALL": "C.UTF-8"}


def wait_until(condition, describe):
    deadline = time.monotonic() + PATIENCE
    while not (outcome := condition()):
        assert time.monotonic() < deadline, describe()
        time.sleep(0.1)
    return outcome
