"""A long command, with an edit between any two of its steps."""

import itertools
import json

import pytest

from cix_lsp.features.commands import building, emit
from cix_lsp.server import CixServer
from cix_lsp.transport import Connection

URI = "untitled:program"
PROGRAM = "int total;\nint twice(int n) { return 2 * n; }\nvoid main() { /* 😀 */ @out(twice(total)); }\n"
EDITS = {"moving": "// A line.\n" + PROGRAM, "renaming": PROGRAM.replace("twice", "f"), "breaking": PROGRAM + "x"}


def reply(text, edited=None, after=None):
    """Gives the reply, and how many times the command let messages in."""
    server = CixServer(Connection(-1, -1))
    path = server.uris.learn(URI)
    server.core.open(path, text)
    steps = emit.emit_assembly(server, {"uri": URI})
    for pauses in itertools.count():
        try:
            next(steps)
        except StopIteration as end:
            return json.loads(end.value.text), pauses
        if pauses == after:
            server.core.open(path, edited)


@pytest.mark.parametrize("edited", EDITS.values(), ids=EDITS)
def test_the_reply_is_for_the_newest_text_alone(monkeypatch, edited):
    monkeypatch.setattr(building, "_UNBROKEN_SECONDS", 0)
    monkeypatch.setattr(building, "_SLICE_SECONDS", 0)
    monkeypatch.setattr(emit, "_MAPPED_LINES_A_STEP", 2)
    (unedited, pauses), expected = reply(PROGRAM), reply(edited)[0]
    assert unedited != expected and pauses > len(unedited["sourceMap"]) // 2 > 0
    for after in range(pauses):
        assert reply(PROGRAM, edited, after)[0] == expected
