"""Long requests, with an edit between any two of their steps."""

import itertools
import json
from unittest import mock

import pytest
from lsprotocol import types as lsp

from cix.driver.stages import STAGES, Request, emit_in_steps
from cix.source.interrupts import Pausing
from cix.source.steps import finish
from cix_lsp.errors import ContentModified
from cix_lsp.features import formatting
from cix_lsp.features.commands import emit
from cix_lsp.server import CixServer
from cix_lsp.transport import Connection
from cix_lsp.work_queue import WorkQueue
from tests.support.garbage import leaving_no_cycle
from tests.support.programs import open_source

URI = "untitled:program"
PROGRAM = "int total;\nint twice(int n) { return 2 * n; }\nvoid main() { /* 😀 */ @out(twice(total)); }\n"
EDITS = {"moving": "// A line.\n" + PROGRAM, "renaming": PROGRAM.replace("twice", "f"), "breaking": PROGRAM + "x"}
VIEWS = [(kind, False) for kind, stage in STAGES.items() if stage.is_text]
VIEWS += [(kind, True) for kind, stage in STAGES.items() if stage.has_graph]


def answer(begin, text, interrupt=None, after=None):
    """Gives the result, and how many times the request let messages in."""
    server = CixServer(Connection(-1, -1), WorkQueue(0.0, 0.0))
    path = server.uris.learn(URI)
    server.workspace.open(path, text)
    steps = begin(server)
    with mock.patch.object(Pausing, "is_due", server.queue.is_slice_spent):
        for pauses in itertools.count():
            try:
                next(steps)
            except StopIteration as end:
                return json.loads(end.value.text), pauses
            if pauses == after:
                interrupt(server.workspace, path)


def editing(text):
    return lambda workspace, path: workspace.open(path, text)


def format_all(server):
    params = lsp.DocumentFormattingParams(lsp.TextDocumentIdentifier(URI), lsp.FormattingOptions(4, True))
    return formatting.handle_document(server, params)


def format_lines(server):
    lines = lsp.Range(lsp.Position(1, 0), lsp.Position(3, 0))
    params = lsp.DocumentRangeFormattingParams(lsp.TextDocumentIdentifier(URI), lines, lsp.FormattingOptions(4, True))
    return formatting.handle_range(server, params)


def stage_request(kind, dot, functions, short_steps=True):
    text = "global int total;\n" + "".join(f"int f{n}(int a) {{ return a + total; }}\n" for n in range(functions))
    source = open_source(text + "void main() {}", target=STAGES[kind].target or "ironarc", optimize=False)
    return Request(kind, source, dot=dot, short_steps=short_steps)


@pytest.mark.parametrize(("kind", "dot"), VIEWS)
def test_a_stage_is_of_the_newest_text_alone(kind, dot):
    def reply(*arguments):
        return answer(lambda s: emit.emit_stage(s, {"uri": URI, "format": kind, "dot": dot}), *arguments)

    reply(PROGRAM)  # The first build in a process has more to do.
    unedited, pauses = reply(PROGRAM)
    assert unedited["text"] and pauses > len({str(each["range"]) for each in unedited["sourceMap"]})
    for edited in EDITS.values():
        expected = reply(edited)[0]
        for after in range(0, pauses, pauses // 8 + 1):
            assert reply(PROGRAM, editing(edited), after)[0] == expected
        assert reply(PROGRAM, editing(edited), pauses - 1)[0] == expected


@pytest.mark.parametrize(("kind", "dot"), VIEWS)
def test_a_stage_takes_a_step_for_each_item(kind, dot):
    few, many = (len(list(emit_in_steps(stage_request(kind, dot, functions)))) for functions in (10, 30))
    assert many >= few + 20


@pytest.mark.parametrize(("kind", "dot"), VIEWS)
def test_the_length_of_the_steps_changes_nothing_in_a_stage(kind, dot):
    short, long = (finish(emit_in_steps(stage_request(kind, dot, 5, short_steps))) for short_steps in (True, False))
    assert (short.text, list(short.source_map())) == (long.text, list(long.source_map()))


@pytest.mark.parametrize(("kind", "dot"), VIEWS)
def test_a_stage_leaves_no_cycle_whether_it_ends_or_is_given_up(kind, dot):
    request = stage_request(kind, dot, 10)
    for taken in range(len(list(emit_in_steps(request))) + 2):
        with leaving_no_cycle():
            list(itertools.islice(emit_in_steps(request), taken))


@pytest.mark.parametrize("begin", [format_all, format_lines])
@pytest.mark.parametrize("interrupt", [editing(EDITS["moving"]), lambda workspace, path: workspace.close(path)])
def test_formatting_gives_no_edits_for_a_text_that_is_gone(begin, interrupt):
    edits, pauses = answer(begin, PROGRAM)
    assert pauses > len(edits) > 0
    for after in range(pauses):
        with pytest.raises(ContentModified):
            answer(begin, PROGRAM, interrupt, after)


def test_formatting_outlasts_an_edit_of_another_file():
    edits, _ = answer(format_all, PROGRAM, lambda workspace, path: workspace.open("other", "int x;"), 1)
    assert edits == answer(format_all, PROGRAM)[0] != []
