"""Refactorings over the protocol, for clients of different abilities."""

import pytest

from tests.support.in_process import Session

PROGRAM = """\
void main() {
    int n = @in();
    /* é😀 */ @out(n + 1);
    n++;
#ifdef DEBUG
    int k = 2;
#else
    int k = 3;
#endif
    @out(k);
}
"""
SUM, N, K = (2, 19, 24), (1, 8, 8), (9, 9, 9)
INVOKED, AUTOMATIC = 1, 2
LITERALS = {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": []}}}
MODERN = LITERALS | {"disabledSupport": True, "dataSupport": True, "resolveSupport": {"properties": ["edit"]}}


def start(folder, abilities, commands=()):
    capabilities = {"textDocument": {"codeAction": abilities}, "experimental": {"commands": list(commands)}}
    session = Session(folder, capabilities)
    session.open("main.cix", PROGRAM)
    return session


def actions(session, place, **context):
    line, start, end = place
    range = {"start": {"line": line, "character": start}, "end": {"line": line, "character": end}}
    document, context = {"uri": session.uri("main.cix")}, {"diagnostics": [], "only": ["refactor"]} | context
    found = session.request("textDocument/codeAction", textDocument=document, range=range, context=context)["result"]
    return {action["kind"].removeprefix("refactor."): action for action in found}


def written(session, action):
    return "".join(edit["newText"] for edit in action["edit"]["changes"][session.uri("main.cix")])


def test_an_edit_is_made_when_the_action_is_chosen_and_offers_a_rename(tmp_path):
    session = start(tmp_path, MODERN, ["cix.renameAt"])
    action = actions(session, SUM, triggerKind=AUTOMATIC)["extract.function"]
    assert "edit" not in action and "command" not in action
    resolved = session.request("codeAction/resolve", **action)["result"]
    assert "int extracted(int n) {" in written(session, resolved)
    place = {"uri": session.uri("main.cix"), "position": {"line": 2, "character": 19}}
    assert resolved["command"] == {"title": "Rename", "command": "cix.renameAt", "arguments": [place]}


def test_a_client_that_cannot_resolve_gets_the_edit_and_nothing_that_it_cannot_use(tmp_path):
    session = start(tmp_path, LITERALS)
    action = actions(session, SUM)["extract.variable"]
    assert set(action) == {"title", "kind", "edit"} and "int value = n + 1;" in written(session, action)
    assert actions(session, N) == actions(session, K) == {}


def test_a_client_that_takes_only_commands_gets_no_refactoring(tmp_path):
    assert actions(start(tmp_path, {}), SUM) == {}


def test_only_the_wanted_kinds_are_listed(tmp_path):
    session = start(tmp_path, MODERN)
    assert set(actions(session, SUM, only=["refactor.extract"])) == {"extract.function", "extract.variable"}
    assert set(actions(session, SUM, only=["refactor.extract.variable"])) == {"extract.variable"}
    assert actions(session, SUM, only=["quickfix", "refactor.ext"]) == {}


def test_a_user_who_asks_is_given_the_reason(tmp_path):
    session = start(tmp_path, MODERN)
    assert actions(session, N, triggerKind=INVOKED)["inline.variable"]["disabled"] == {
        "reason": "`n` is assigned to later"
    }
    assert actions(session, N, triggerKind=AUTOMATIC) == {}
    reason = actions(session, K, triggerKind=INVOKED)["inline.variable"]["disabled"]["reason"]
    assert reason == "With `DEBUG`, the code would have to change in another way"
    unchecked = actions(session, K, triggerKind=AUTOMATIC)["inline.variable"]
    assert session.request("codeAction/resolve", **unchecked)["error"]["message"].endswith(reason[1:])


def test_an_action_does_not_outlast_its_text(tmp_path):
    session = start(tmp_path, MODERN)
    action = actions(session, SUM)["extract.variable"]
    session.change("main.cix", "\n" + PROGRAM)
    assert "the file has changed" in session.request("codeAction/resolve", **action)["error"]["message"]


@pytest.mark.parametrize("data", [3, {}, {"uri": "file:///a.cix", "range": [0, 0]}, {"uri": 1, "range": [0, 0, 0, 0]}])
def test_data_that_the_server_did_not_make_is_refused(tmp_path, data):
    reply = start(tmp_path, MODERN).request("codeAction/resolve", title="", kind="refactor.inline.call", data=data)
    assert reply["error"]["code"] == -32602


def test_any_other_action_resolves_to_itself(tmp_path):
    session = start(tmp_path, MODERN)
    session.change("main.cix", "void main() {\n    int n = 1;\n}\n")
    fix = actions(session, N, only=["quickfix"])["quickfix"]
    assert session.request("codeAction/resolve", **fix)["result"] == fix
