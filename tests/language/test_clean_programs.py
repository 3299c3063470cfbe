"""The project's own programs draw no warning, but for those that exist to show what a doubtful construct does."""

from pathlib import Path

import pytest

from cix import api
from tests.test_manual import PAGES, ROOT, blocks

LIBRARY = ROOT / "compiler/cix/library"
ON_PURPOSE = {
    "goto_past_declaration.cix": {"unread-variable"},
    "shadowing.cix": {"shadowed-variable"},
    "shifts.cix": {"shift-out-of-range"},
    "small_integers.cix": {"lossy-conversion"},
    "switch_labels.cix": {"unreachable-code", "lossy-conversion"},
    "upstream_habits.cix": {"implicit-dereference"},
    "zeroing.cix": {"unread-variable"},
}


def warnings(path, **settings):
    return [message for message in api.check(path, **settings) if message.severity == "warning"]


@pytest.mark.parametrize("folder", ["examples", "benchmarks/programs", "compiler/cix/library/std"])
def test_examples_benchmarks_and_the_library(folder):
    paths = sorted((ROOT / folder).rglob("*.cix"))
    assert paths
    assert [str(message) for path in paths for message in warnings(path)] == []
    assert [path for path in paths if "cix: allow" in path.read_text("utf-8")] == []


@pytest.mark.parametrize(("folder", "target"), [("ironarc", "ironarc"), ("cells", "spu"), ("cells", "spu-double")])
def test_support_routines(folder, target):
    found = api.check(LIBRARY / "support" / folder / "support.cix", target=target)
    assert [str(message) for message in found] == []


def test_test_programs():
    found = {}
    for path in (ROOT / "tests/programs").rglob("*.cix"):
        for message in warnings(path):
            found.setdefault(Path(message.file).name, set()).add(message.code)
    assert found == ON_PURPOSE


def test_the_manuals_programs():
    pages = [page for page in PAGES if page.name not in ("diagnostics.md", "memory-checks.md")]
    programs = [block for page in pages for block in blocks(page, "c")]
    assert programs
    assert [str(message) for text in programs for message in warnings("page.cix", text=text)] == []
