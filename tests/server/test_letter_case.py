"""Disks that ignore case, as macOS's does. This one is made to, by wrapping the calls that take a path."""

import builtins
import os

import pytest

from cix.cli.main import main
from cix.workspace.files import canonical
from tests.support.in_process import Session
from tests.support.on_disk import write_files

MAIN = '#include "Lib/PART.cix"\n#include "lib/part.cix"\nint main() { return n; }\n'


@pytest.fixture
def folder(tmp_path, monkeypatch):
    def stored(path):
        if not isinstance(path, str) or not path.lower().startswith(f"{tmp_path}{os.sep}".lower()):
            return path
        above, name = os.path.split(path)
        above = stored(above) if len(above) > len(str(tmp_path)) else str(tmp_path)
        names = listdir(above) if os.access(os.path.join(above, "."), os.R_OK) else []
        return os.path.join(above, next((other for other in names if other.lower() == name.lower()), name))

    def ignoring_case(call):
        return lambda path, *rest, **options: call(stored(path), *rest, **options)

    listdir = os.listdir
    write_files(tmp_path, {"main.cix": MAIN, "lib/part.cix": "int n;"})
    for module, name in [(os, "stat"), (os, "lstat"), (os, "listdir"), (builtins, "open")]:
        monkeypatch.setattr(module, name, ignoring_case(getattr(module, name)))
    return tmp_path


def new_names(session, old, new):
    files = [{"oldUri": session.uri(old), "newUri": session.uri(new)}]
    changes = session.request("workspace/willRenameFiles", files=files)["result"]["changes"]
    return [edit["newText"] for edit in changes[session.uri("main.cix")]]


def test_two_spellings_are_included_once(folder):
    assert main(["check", str(folder / "MAIN.cix")]) == 0


def test_a_buffer_under_another_spelling_is_the_file(folder):
    session = Session(folder)
    session.open("LIB/Part.cix", "int m;")
    assert session.messages() == {"main.cix": ["`n` is not defined"]}


@pytest.mark.posix  # Wine ignores such a rename.
@pytest.mark.parametrize(
    ("old", "new", "name"), [("lib/part.cix", "lib/Part.cix", "lib/Part.cix"), ("lib", "LIB", "LIB/part.cix")]
)
def test_a_rename_that_changes_only_case_updates_the_includes_and_leaves_one_file(folder, old, new, name):
    write_files(folder, {"lib/part.cix": "int n = m;"})
    session = Session(folder)
    assert set(session.messages()) == {"lib/part.cix"}
    assert new_names(session, old, new) == [name, name]
    (folder / old).rename(folder / new)
    session.look_at_disk()
    assert session.messages() == {name: ["`m` is not defined"]}


def test_an_include_finds_a_file_that_is_made_under_another_spelling(folder):
    write_files(folder, {"main.cix": '#include "LATER.cix"'})
    session = Session(folder)
    assert session.messages() == {"main.cix": ["cannot find `LATER.cix`"]}
    write_files(folder, {"later.cix": ""})
    session.look_at_disk()
    assert session.messages() == {}


@pytest.mark.posix
def test_where_case_counts_the_spellings_are_different_files(tmp_path):
    write_files(tmp_path, {"part.cix": "", "PART.CIX": ""})
    if len(os.listdir(tmp_path)) == 1:
        pytest.skip("this disk ignores case")
    paths = [str(tmp_path / name) for name in ("part.cix", "PART.CIX", "Part.cix")]
    assert [canonical(path) for path in paths] == paths
