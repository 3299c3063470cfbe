"""References and rename in a class of programs on one library."""

import itertools
import json

import pytest
from lsprotocol import types as lsp

from cix_lsp.errors import ContentModified
from cix_lsp.features.navigation import handle_references
from cix_lsp.features.rename import handle_rename
from tests.support.in_process import Session
from tests.support.on_disk import document, session, write_files

STUDENTS = 24
LIBRARY = "#ifdef CIX_SPU\nint one() { return 1; }\n#else\nint one() { return 2; }\n#endif\n"
LIBRARY += "".join(f"int use{n}() {{ return one(); }}\n" for n in range(20))
POSITION = {"line": 3, "character": 5}
PLACES = 2 + 20 + STUDENTS


@pytest.fixture
def library(tmp_path):
    students = {f"s{n:02}.cix": '#include "lib.cix"\nvoid main() { @out(one()); }\n' for n in range(STUDENTS)}
    write_files(tmp_path, {"lib.cix": LIBRARY, **students})
    return tmp_path / "lib.cix"


def checked_session(library):
    editor = Session(library.parent)
    editor.open("lib.cix")
    editor.work()
    return editor


def references(editor):
    at = lsp.TextDocumentIdentifier(editor.uri("lib.cix"))
    return handle_references(
        editor.server, lsp.ReferenceParams(lsp.ReferenceContext(True), at, lsp.Position(**POSITION))
    )


def rename(editor):
    at = lsp.TextDocumentIdentifier(editor.uri("lib.cix"))
    return handle_rename(editor.server, lsp.RenameParams(at, lsp.Position(**POSITION), "uno"))


def answer(steps, between):
    for pauses in itertools.count():
        try:
            next(steps)
        except StopIteration as end:
            return end.value, pauses
        between(pauses)


def test_a_search_gives_no_program_a_unit_of_its_own(library):
    editor = checked_session(library)
    made = editor.workspace._pool.made
    found, _ = answer(references(editor), lambda _: None)
    assert len(found) == PLACES
    assert editor.workspace._pool.made - made <= 3


@pytest.mark.parametrize("begin", [references, rename])
def test_other_work_may_take_the_shared_unit_in_any_pause(library, begin):
    editor = checked_session(library)
    undisturbed, pauses = answer(begin(editor), lambda _: None)
    assert pauses > STUDENTS and json.dumps(undisturbed).count('"range"') == PLACES
    elsewhere = str(library.parent / "s07.cix")
    assert answer(begin(editor), lambda _: editor.workspace.borrow(elsewhere, None))[0] == undisturbed


def test_a_search_leaves_the_unit_that_the_diagnostics_are_checked_in(library):
    editor = checked_session(library)
    root = str(library.parent / "s07.cix")
    unit = editor.workspace.visit(root)
    answer(references(editor), lambda _: None)
    assert unit.root == root


def test_an_edit_of_another_file_is_taken_in_and_one_of_this_file_fails_the_search(library):
    editor = checked_session(library)
    editor.open("s01.cix")
    found, _ = answer(references(editor), lambda pause: pause == 150 and editor.change("s01.cix", "void main() {}"))
    assert len(found) == PLACES - 1
    with pytest.raises(ContentModified):
        answer(references(editor), lambda pause: pause == 150 and editor.change("lib.cix", "\n" + LIBRARY))


def test_a_search_shows_its_progress_yields_to_hover_and_can_be_cancelled(library):
    at = {**document(library), "position": POSITION}
    with session(library.parent, library) as wire:
        search = wire.start_request("textDocument/rename", {**at, "newName": "uno"})
        assert "one" in str(wire.request("textDocument/hover", at)["result"])
        wire.notify("$/cancelRequest", {"id": search})
        assert wire.reply(search)["error"]["code"] == lsp.LSPErrorCodes.RequestCancelled

        params = {**at, "context": {"includeDeclaration": True}, "workDoneToken": "mine"}
        assert len(wire.request("textDocument/references", params)["result"]) == PLACES
        shown = [each["params"] for each in wire.notifications if each.get("method") == "$/progress"]
        kinds = [each["value"]["kind"] for each in shown if each["token"] == "mine"]
        assert (kinds[0], set(kinds[1:-1]), kinds[-1]) == ("begin", {"report"}, "end")
