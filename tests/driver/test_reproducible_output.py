"""What is built depends on the program alone, not on where it or Cix is kept."""

import pytest

from cix import api
from cix.driver.stages import STAGES
from tests.support.programs import TARGETS

MAIN = """#include <std/math.cix>
#include "../common/up.cix"
#include <far.cix>
static int count = 1;
void main() { @out(gcd(count, 7) + up() + far()); }
"""
FILES = {
    "app/main.cix": MAIN,
    "common/up.cix": "static int count = 20; static int next() { return count++; } int up() { return next(); }",
    "include/far.cix": "static int count = 300; static int next() { return count++; } int far() { return next(); }",
}


def saved_in(folder):
    """The root's path, and the settings that it needs."""
    for name, text in FILES.items():
        (folder / name).parent.mkdir(parents=True)
        (folder / name).write_text(text)
    return folder / "app" / "main.cix", {"include": [str(folder / "include")], "optimize": False}


@pytest.mark.parametrize(
    ("kind", "target"), [(kind, stage.target or "ironarc") for kind, stage in STAGES.items()] + [("asm", "spu")]
)
def test_a_project_that_has_moved_gives_the_same_output(tmp_path, kind, target):
    copies = [saved_in(tmp_path / "here"), saved_in(tmp_path / "far" / "away")]
    one, other = [api.build(path, kind, target=target, **settings) for path, settings in copies]
    assert one == other


def test_the_librarys_names_do_not_say_where_it_is_installed(tmp_path):
    path, settings = saved_in(tmp_path)
    assert "function gcd:<std/math.cix>(" in api.build(path, "ir", **settings)


@pytest.mark.parametrize("target", TARGETS)
def test_static_names_of_different_files_stay_apart(tmp_path, target):
    path, settings = saved_in(tmp_path)
    assert float(api.run(path, target=target, **settings).stdout) == 321


@pytest.mark.parametrize("target", TARGETS)
def test_labels_of_static_and_library_functions_are_readable(tmp_path, target):
    source = """#include <std/math.cix>
    static int twice(int n) { return n + n; }
    static int strings(int n) { return n + 1; }
    void main() { @out(strings(twice(gcd(12, 18)))); }"""
    settings = {"text": source, "target": target, "optimize": False}
    words = api.build(tmp_path / "a.cix", **settings).replace(":", " ").split()
    wanted = ["_std_math_gcd", "_static_a_twice"] if target == "ironarc" else ["std.math.gcd$", "static.a.twice$"]
    assert set(wanted) <= set(words)
    assert float(api.run(tmp_path / "a.cix", **settings).stdout) == 13
