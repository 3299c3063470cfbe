"""A burst of changes gives the text that they would give one at a time."""

import json
import random

import pytest

from cix.source.lines import LineIndex
from cix_lsp.features import documents
from cix_lsp.positions import Positions
from cix_lsp.server import CixServer
from cix_lsp.transport import Connection

URI = "untitled:1"


def server_with(text, encoding="utf-16"):
    server = CixServer(Connection(-1, -1))
    server.positions = Positions(server.workspace.files, encoding)
    server.workspace.open(URI, text)
    documents.register(server)
    server.inbox.is_initialized = True
    return server


def change_documents(server, batch):
    server.inbox.receive([json.dumps({"method": "textDocument/didChange", "params": each}).encode() for each in batch])


def message(start, end, text):
    span = {name: {"line": line, "character": column} for name, (line, column) in [("start", start), ("end", end)]}
    return {"textDocument": {"uri": URI, "version": 1}, "contentChanges": [{"range": span, "text": text}]}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-32"])
def test_joined_and_separate_changes_agree(encoding):
    chooser = random.Random(encoding)
    joined, separate = (server_with("", encoding) for _ in range(2))
    for _ in range(300):
        text = "".join(chooser.choices(["ab", "c", "😀", "\n", "\r", "\r\n"], k=8))
        for server in (joined, separate):
            server.workspace.open(URI, text)
        line, column = LineIndex(text).position(chooser.randint(0, len(text)))
        batch = []
        for _ in range(6):
            line = max(0, line + chooser.choice([0, 0, 0, 0, 1, -1]))
            column = max(0, column + chooser.choice([0, 0, 1, 1, 1, -1, 9]))
            typed = chooser.choice(["x", "x", "yz", "", "\n", "a\nb", "\r", "é"])
            batch.append(message((line, column), (line, column + chooser.choice([0, 0, 1])), typed))
            change_documents(separate, batch[-1:])
        change_documents(joined, batch)
        assert joined.workspace.files.documents[URI].text() == separate.workspace.files.documents[URI].text()


@pytest.mark.interpreted
def test_typing_is_one_edit_and_a_malformed_change_is_left_out(monkeypatch):
    server = server_with("int f() { }")
    edits = []
    monkeypatch.setattr(server.workspace, "edit", lambda *arguments: edits.append(arguments[-1]))
    typed = [message((0, 9 + index), (0, 9 + index), letter) for index, letter in enumerate("return 2\n")]
    change_documents(server, [*typed, message((0, -1), (0, 0), "x"), None, message((0, 16), (1, 0), "1;")])
    assert edits == ["return 1;"]
