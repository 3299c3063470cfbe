"""`cix.__version__` is the source. npm cannot read it, and the changelog names it."""

import json
import re
from pathlib import Path

from cix import __version__

ROOT = Path(__file__).resolve().parents[1]


def test_the_copies_of_the_version_agree():
    def read(name):
        return (ROOT / name).read_text("utf-8")

    package, lock = (json.loads(read(f"vscode-extension/{name}.json")) for name in ("package", "package-lock"))
    newest = re.search(r"^## (\S+)", read("CHANGELOG.md"), re.MULTILINE)[1]
    assert [package["version"], lock["version"], lock["packages"][""]["version"], newest] == [__version__] * 4
