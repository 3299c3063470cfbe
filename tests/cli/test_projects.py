import os
from pathlib import Path

import pytest

from cix import api
from tests.support.programs import TARGETS

LARGE = "int cells[300000];\nvoid main() { cells[299999] = @sqrt(49); @out(cells[299999]); }\n"


@pytest.mark.parametrize("target", TARGETS)
def test_a_new_project_checks_runs_and_passes_from_any_of_its_folders(cix_in, target):
    assert cix_in({}, f"new a/b --target {target}")[0] == 0
    os.mkdir("a/b/inner")
    os.chdir("a/b/inner")
    assert cix_in({}, "check") == cix_in({}, "fmt --check") == (0, "")
    assert float(cix_in({}, "run")[1]) == 5050
    assert [cix_in({}, command)[0] for command in ("build", "test", "profile")] == [0, 0, 0]


def test_new_overwrites_nothing(cix_in):
    assert cix_in({"p/tests.cix": "mine"}, "new p") == (
        2,
        f"cix: will not overwrite {Path('p/tests.cix')}: choose another folder\n",
    )
    assert os.listdir("p") == ["tests.cix"]
    assert cix_in({}, "new p/tests.cix/q")[0] == 2


def test_which_program_a_folder_stands_for(cix_in):
    files = {"cix.toml": 'main = "src/a.cix"', "src/a.cix": "int main() { return 3; }", "main.cix": "void main() {}"}
    files["demo/main.cix"] = "int main() { return 4; }"
    assert [cix_in(files, command)[0] for command in ("run", "run .", "run src", "run demo")] == [3, 3, 3, 4]
    assert "set `main` in cix.toml" in cix_in({"cix.toml": 'main = "gone.cix"'}, "run")[1]


@pytest.mark.parametrize("command", ["check", "fmt", "test", "run", "build", "profile", "check ."])
def test_without_a_project_or_any_source_the_call_is_wrong(cix_in, command):
    status, said = cix_in({}, command)
    assert status == 2 and said.startswith("cix: there is no ")


@pytest.mark.posix
def test_folders_are_searched_to_any_depth(cix_in):
    files = {"p/a/b.cix": "int  f() { return x; }\n", "p/.hidden/c.cix": "!", "outside.cix": "int  y;\n"}
    assert cix_in(files, "check p --format short")[1].startswith("p/a/b.cix:1:19: error")
    os.symlink("../outside.cix", "p/link.cix")
    assert cix_in({}, "fmt p") == (0, "")
    assert Path("p/a/b.cix").read_text().startswith("int f()") and Path("outside.cix").read_text() == "int  y;\n"


def test_memory_holds_for_check_and_for_every_run_on_the_projects_target(cix_in):
    status, said = cix_in({"cix.toml": "", "main.cix": LARGE}, "check --format short")
    assert status == 1 and said.startswith("main.cix:1:") and "has 1,048,576" in said and "[program-too-large]" in said
    assert cix_in({"cix.toml": "memory = 2_000_000"}, "check") == (0, "")
    assert cix_in({}, "run") == (0, "7\n") and api.run("main.cix").stdout == "7\n"
    assert cix_in({}, "run --memory 1000000")[0] == 70
    tests = {"tests.cix": '#include "main.cix"\nvoid test_main() { main(); }'}
    assert [cix_in(tests, command)[0] for command in ("test", "test --memory 1000000")] == [0, 1]
    assert "[program-too-large]" in cix_in({}, "check --target spu")[1]


@pytest.mark.parametrize(
    ("settings", "source", "fits"),
    [
        ("memory = 200", "void main() { @out(1); }", False),
        ("", "void main() { static int cells[300000]; cells[@in()] = 1; }", False),
        ("", "int unused[300000]; void main() {}", True),
        ("optimize = 0", "int unused[300000]; void main() {}", False),
        ('target = "spu-double"', "int a[5000]; void main() { a[@in()] = 1; @pixel(0, 0, a[1]); }", False),
        ('target = "spu-double"', "int a[5000]; void main() { a[@in()] = 1; }", True),
    ],
)
def test_what_fits(cix_in, settings, source, fits):
    assert ("[program-too-large]" not in cix_in({"cix.toml": settings, "main.cix": source}, "check")[1]) == fits


def test_storage_is_read_and_never_overwritten(cix_in):
    files = {
        "cix.toml": 'storage = "disk"',
        "disk": "abc",
        "main.cix": "void main() { @out(HW_Storage_GetStreamLength(HW_Storage_OpenStream(0, 2))); }",
    }
    assert cix_in(files, "run") == (0, "2\n")
    assert cix_in({}, "build -o disk")[0] == 2
    assert "cannot read" in cix_in({"cix.toml": 'storage = "gone"'}, "run")[1]


@pytest.mark.parametrize(
    "line", ["memory = 0", "memory = true", "memory = 99999999999", "main = 1", 'storage = "a"\ntarget = "spu"']
)
def test_a_wrong_setting_is_an_error_at_its_key(cix_in, line):
    status, said = cix_in({"cix.toml": line, "main.cix": "void main() {}"}, "check --format short")
    assert status == 1 and said.startswith("cix.toml:1:1: error")
