"""No edit is computed from text that the disk no longer holds, though no watcher has told of the change."""

import pytest

from cix.cli.main import main as cix
from tests.support.on_disk import document, edited, move, outcome, rename, rewrite_unnoticed, session, write_files

MAIN = '#include "part.cix"\nint main() { return area; }'
ROOM = " " * 60
RENAMED = MAIN.replace("area", "square")


@pytest.fixture
def main(tmp_path):
    write_files(tmp_path, {"main.cix": MAIN, "part.cix": "int area = 1;" + ROOM, "other.cix": "int other;" + ROOM})
    return tmp_path / "main.cix"


def test_a_rename_edits_a_closed_file_as_it_is_now_and_versions_the_open_one(tmp_path, main):
    with session(tmp_path, main) as wire:
        rewrite_unnoticed(tmp_path / "part.cix", "int total_cost = 5;\nint area = 1;")
        reply = rename(wire, main, "area", "square")
    assert outcome(reply) == {"main.cix": RENAMED, "part.cix": "int total_cost = 5;\nint square = 1;"}
    assert [each["textDocument"]["version"] for each in reply["result"]["documentChanges"]] == [1, None]


def test_a_rename_reaches_files_that_have_just_come_to_use_the_name(tmp_path, main):
    with session(tmp_path, main) as wire:
        rewrite_unnoticed(tmp_path / "other.cix", MAIN)
        write_files(tmp_path, {"new.cix": MAIN})
        texts = outcome(rename(wire, main, "area", "square"))
    assert texts == {"main.cix": RENAMED, "other.cix": RENAMED, "new.cix": RENAMED, "part.cix": "int square = 1;"}


def test_a_rename_follows_settings_that_have_just_changed(tmp_path, main):
    part = "int area;\n#ifdef B\nint f() { return area; }\n#endif"
    write_files(tmp_path, {"cix.toml": "defines.A = 1", "part.cix": part})
    with session(tmp_path, main) as wire:
        rewrite_unnoticed(tmp_path / "cix.toml", "defines.B = 1")
        assert outcome(rename(wire, main, "area", "square"))["part.cix"] == part.replace("area", "square")


def test_a_move_edits_the_includes_as_they_are_now(tmp_path, main):
    main.write_text(MAIN + ROOM)
    with session(tmp_path) as wire:
        rewrite_unnoticed(main, "// A note.\n" + MAIN)
        texts = outcome(move(wire, tmp_path / "part.cix", tmp_path / "piece.cix"))
    assert texts == {"main.cix": "// A note.\n" + MAIN.replace("part", "piece")}


def test_a_stub_has_the_signature_that_the_closed_file_has_now(tmp_path, main):
    write_files(tmp_path, {"main.cix": MAIN.replace("area", "area(1)"), "part.cix": "int area(int old);"})
    line = {"start": {"line": 1, "character": 0}, "end": {"line": 2, "character": 0}}
    with session(tmp_path, main) as wire:
        rewrite_unnoticed(tmp_path / "part.cix", "int area(int new);")
        params = {**document(main), "range": line, "context": {"diagnostics": [], "only": ["quickfix"]}}
        [action] = wire.request("textDocument/codeAction", params)["result"]
    assert "int area(int new) {" in outcome({"result": action["edit"]})["main.cix"]


def test_a_closed_file_is_formatted_as_it_is_now(tmp_path, main):
    part = tmp_path / "part.cix"
    with session(tmp_path) as wire:
        rewrite_unnoticed(part, "int total_cost=5;\n")
        params = {**document(part), "options": {"tabSize": 4, "insertSpaces": True}}
        assert edited(part.read_text(), wire.request("textDocument/formatting", params)["result"]) == (
            "int total_cost = 5;\n"
        )


def test_written_assembly_is_of_the_closed_files_as_they_are_now(tmp_path, main, capsys):
    main.write_text('#include "part.cix"\nvoid main() { @out(area); }')
    with session(tmp_path, main) as wire:
        rewrite_unnoticed(tmp_path / "part.cix", "int area = 2;")
        command = {"command": "cix.writeAssembly", "arguments": [{"uri": main.as_uri()}]}
        wire.request("workspace/executeCommand", command)
    assert cix(["run", str(tmp_path / "main.iasm")]) == 0
    assert capsys.readouterr().out == "2\n"


def test_an_included_file_with_unsaved_text_in_another_language_is_not_edited(tmp_path, main):
    write_files(tmp_path, {"main.cix": MAIN.replace("part.cix", "part.h"), "part.h": "int area;"})
    item = {"uri": (tmp_path / "part.h").as_uri(), "languageId": "c", "version": 1, "text": "int total_cost, area;"}
    with session(tmp_path, main) as wire:
        wire.notify("textDocument/didOpen", {"textDocument": item})
        assert "save part.h first" in rename(wire, main, "area", "square")["error"]["message"]
