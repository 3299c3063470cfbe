"""A rename covers the whole of every program, or says why it cannot."""

import os
import shutil
from fnmatch import fnmatchcase

import pytest

from cix.source.limits import MAX_FILE_BYTES
from tests.support.on_disk import document, messages, move, outcome, rename, session, write_files

SHARED = "int area = 1;\nint f(int side) { return side; }"
USER = '#include "{}"\nint main() {{ return area; }}'
# The part makes sense only in its includer, which lies in no folder beside or just above it.
PROGRAM = {
    "lib/part.cix": "int get() { return area; }",
    "src/deep/main.cix": 'int area;\n#include "../../lib/part.cix"\n',
}


@pytest.fixture(scope="module")
def crowded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("crowded")
    for number in range(5_100):
        (folder / "many" / str(number)).mkdir(parents=True)
    return folder


@pytest.fixture
def big(crowded):
    """More folders than the limit, all two levels down."""
    yield crowded
    for path in set(crowded.iterdir()) - {crowded / "many"}:
        shutil.rmtree(path) if path.is_dir() else path.unlink()


def codes(wire, path):
    """Of the last diagnostics that the file was sent, waiting for the first."""
    while not (shown := [each for each in wire.notifications if each["params"].get("uri") == path.as_uri()]):
        wire.notifications.append(wire.read())
    return [each["code"] for each in shown[-1]["params"]["diagnostics"]]


@pytest.mark.posix
def test_broken_links_hide_nothing(tmp_path):
    users = {f"user{number}.cix": USER.format("shared.cix") for number in range(20)}
    write_files(tmp_path, {"shared.cix": SHARED, **users})
    for number in range(20):
        (tmp_path / f"loop{number}.cix").symlink_to(f"loop{number}.cix")
    (tmp_path / "dangling.cix").symlink_to("nowhere")
    (tmp_path / "here").symlink_to(".")
    with session(tmp_path, tmp_path / "shared.cix") as wire:
        assert set(outcome(rename(wire, tmp_path / "shared.cix", "area", "square"))) == {"shared.cix", *users}
        assert messages(wire) == []


@pytest.mark.posix
def test_an_include_is_completed_past_broken_links_and_in_any_case(tmp_path):
    write_files(tmp_path, {"main.cix": '#include ""', "UP.CIX": "", "low.cix": ""})
    for number in range(20):
        (tmp_path / f"loop{number}.cix").symlink_to(f"loop{number}.cix")
    with session(tmp_path, tmp_path / "main.cix") as wire:
        params = {**document(tmp_path / "main.cix"), "position": {"line": 0, "character": 10}}
        items = wire.request("textDocument/completion", params)["result"]["items"]
    assert {item["label"] for item in items} == {"UP.CIX", "low.cix", "std/"}


def test_an_ending_in_any_case_is_indexed_and_watched(tmp_path):
    write_files(tmp_path, {"shared.cix": SHARED, "UP.CIX": USER.format("shared.cix")})
    with session(tmp_path) as wire:
        assert set(outcome(rename(wire, tmp_path / "shared.cix", "area", "square"))) == {"shared.cix", "UP.CIX"}
        [asked] = [each["params"] for each in wire.notifications if each["method"] == "client/registerCapability"]
    globs = [each["globPattern"] for each in asked["registrations"][0]["registerOptions"]["watchers"]]
    assert all(any(fnmatchcase(name, glob) for glob in globs) for name in ("a/UP.CIX", "a/b.Cix", "a/b.cix"))


def test_an_unreadable_file_is_named_and_stops_a_rename_in_its_program(tmp_path):
    shared, huge = tmp_path / "shared.cix", tmp_path / "huge.cix"
    write_files(tmp_path, {"shared.cix": SHARED, "main.cix": USER.format("shared.cix"), "huge.cix": ""})
    os.truncate(huge, MAX_FILE_BYTES + 1)
    with session(tmp_path, shared) as wire:
        assert set(outcome(rename(wire, shared, "area", "square"))) == {"shared.cix", "main.cix"}
        assert messages(wire) == [f"Cix cannot read {huge}, and has changed nothing there"]
        write_files(tmp_path, {"main.cix": USER.format("shared.cix") + '\n#include "huge.cix"'})
        assert "cannot read `huge.cix`" in rename(wire, shared, "area", "square")["error"]["message"]


def test_files_that_include_each_other_are_a_program_too(tmp_path):
    files = {"a.cix": '#include "b.cix"\n' + USER.format("shared.cix"), "b.cix": '#include "a.cix"\n'}
    write_files(tmp_path, {"shared.cix": SHARED, **files})
    with session(tmp_path) as wire:
        assert set(outcome(rename(wire, tmp_path / "shared.cix", "area", "square"))) == {"shared.cix", "a.cix"}


@pytest.mark.parametrize("place", [".", "app", "x/y/z/app", ".hidden/app"])
def test_a_project_is_whole_wherever_it_lies(big, place):
    part = big / place / "lib/part.cix"
    write_files(big / place, {"cix.toml": "", "lib/part.cix": PROGRAM["lib/part.cix"]})
    write_files(big / place, {"x/y/z/main.cix": 'int area;\n#include "../../../lib/part.cix"\n'})
    with session(big, part) as wire:
        assert codes(wire, part) == []
        assert set(outcome(rename(wire, part, "area", "square"))) == {"part.cix", "main.cix"}
        assert set(outcome(move(wire, part, part.with_name("piece.cix")))) == {"main.cix"}
        assert len(messages(wire)) == (0 if place == "." else 1)


def test_a_project_is_whole_when_only_a_part_of_it_is_the_workspace(tmp_path):
    part = tmp_path / "lib/part.cix"
    write_files(tmp_path, {"cix.toml": "", **PROGRAM})
    with session(tmp_path / "lib", part) as wire:
        assert set(outcome(rename(wire, part, "area", "square"))) == {"part.cix", "main.cix"}


def test_past_the_limit_and_with_no_project_only_a_local_is_renamed(big):
    shared = big / "shared.cix"
    write_files(big, {"shared.cix": SHARED, "x/y/z/main.cix": USER.format("../../../shared.cix")})
    with session(big, shared) as wire:
        refusal = rename(wire, shared, "area", "square")["error"]["message"]
        assert "limit of 5,000 folders" in refusal and "cix.toml" in refusal
        assert outcome(rename(wire, shared, "side", "edge")) == {"shared.cix": SHARED.replace("side", "edge")}
        [told] = messages(wire)
        assert "limit of 5,000 folders" in told
        move(wire, shared, big / "moved.cix")
        assert "may not have updated every include" in messages(wire)[-1]

        (big / "cix.toml").touch()
        assert set(outcome(rename(wire, shared, "area", "square"))) == {"shared.cix", "main.cix"}


def test_a_move_updates_includes_in_files_of_any_ending(tmp_path):
    write_files(
        tmp_path, {"shared.cix": SHARED, "all.inc": '#include "shared.cix"', "main.cix": USER.format("all.inc")}
    )
    with session(tmp_path) as wire:
        assert outcome(move(wire, tmp_path / "shared.cix", tmp_path / "b.cix")) == {"all.inc": '#include "b.cix"'}
