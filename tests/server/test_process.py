"""The process: what it writes, how it ends, and what it survives."""

import subprocess
import sys

import pytest

from tests.support.wire import Wire, frame

URI = "untitled:1"
FOREVER = "int n; void main() { while (1) {} }"
RUN = ("workspace/executeCommand", {"command": "cix.run", "arguments": [{"uri": URI, "maxSteps": 1 << 60}]})
HOVER = ("textDocument/hover", {"textDocument": {"uri": URI}, "position": {"line": 0, "character": 4}})


def started(command=None, **params):
    wire = Wire() if command is None else Wire(command)
    wire.initialize(**params)
    wire.open(URI, FOREVER)
    return wire


def is_well(wire):
    return "int n" in wire.request(*HOVER)["result"]["contents"]["value"]


@pytest.mark.parametrize(("shuts_down", "status"), [(True, 0), (False, 1)])
def test_exit_status(shuts_down, status):
    with started() as wire:
        if shuts_down:
            assert wire.request("shutdown")["result"] is None
            assert wire.request(*HOVER)["error"]["code"] == -32600
        wire.notify("exit")
        assert wire.exit_status() == status


def test_it_ends_with_its_input_even_with_work_pending():
    with started() as wire:
        wire.start_request(*RUN)
        assert is_well(wire)
        wire.process.stdin.close()
        assert wire.exit_status() == 1


def test_it_ends_with_the_editors_process_even_if_its_input_stays_open():
    editor = subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE)
    with started(processId=editor.pid) as wire:
        wire.start_request(*RUN)
        assert is_well(wire)
        editor.communicate(b"\n")
        assert wire.exit_status() == 1


def test_a_run_can_be_cancelled_and_so_can_a_request_that_is_still_waiting():
    with started() as wire:
        running = wire.start_request(*RUN)
        assert is_well(wire)
        wire.notify("$/cancelRequest", {"id": running})
        assert wire.reply(running)["error"]["code"] == -32800
        request = {"id": "late", "method": HOVER[0], "params": HOVER[1]}
        wire.write(frame(request) + frame({"method": "$/cancelRequest", "params": {"id": "late"}}))
        assert wire.reply("late")["error"]["code"] == -32800


def test_a_run_of_long_copies_lets_other_requests_in():
    """Were its slices counted in steps alone, each answer would wait for over a minute."""
    with Wire() as wire:
        wire.initialize()
        wire.open(
            URI, "int n; struct Big { byte b[400000]; }; Big a; Big b; void main() { while (1) { a = b; b = a; } }"
        )
        running = wire.start_request(*RUN)
        assert all(is_well(wire) for _ in range(10))
        wire.notify("$/cancelRequest", {"id": running})
        assert wire.reply(running)["error"]["code"] == -32800


FAULTY_SERVER = """
import os
import cix_lsp.features.signature_help as feature
from cix_lsp.main import main

def faulty(snapshot, cursor):
    print("a stray print", flush=True)
    os.write(1, b"a stray write")
    raise RuntimeError("a fault")

feature.signature_help = faulty
main()
"""


def test_a_faulty_feature_fails_alone_and_its_output_stays_out_of_the_protocol(capfd):
    with started([sys.executable, "-c", FAULTY_SERVER]) as wire:
        assert wire.request("textDocument/signatureHelp", HOVER[1])["error"]["code"] == -32603
        assert is_well(wire)
    log = capfd.readouterr().err
    assert all(text in log for text in ["a stray print", "a stray write", "RuntimeError: a fault"])


def test_every_request_gets_an_answer():
    with Wire() as wire:
        assert wire.request(*HOVER)["error"]["code"] == -32002
        wire.initialize()
        wire.open(URI, FOREVER)
        negative = {"textDocument": {"uri": URI}, "position": {"line": -1, "character": 0}}
        absent = {**HOVER[1], "textDocument": {"uri": "file:///absent/a.cix"}}
        for method, params, code in [
            ("initialize", {"capabilities": {}}, -32600),
            ("cix/unknown", {}, -32601),
            (HOVER[0], negative, -32602),
            (HOVER[0], None, -32602),
            (HOVER[0], [1], -32602),
            (HOVER[0], absent, -32803),
            (7, {}, -32600),
        ]:
            assert wire.request(method, params)["error"]["code"] == code, (method, params)
        wire.write(frame({"id": None, "method": "cix/unknown"}))
        assert wire.reply(None)["error"]["code"] == -32601
        assert is_well(wire)


def test_it_survives_malformed_messages():
    with started() as wire:
        for body, code in [(b"{", -32700), (b"\xff\xfe", -32700), (b"[" * 100_000, -32700), (b"[]", -32600)]:
            wire.write(frame(body))
            assert wire.reply(None)["error"]["code"] == code
        for data in [
            b"no header at all\r\n\r\n",
            b"Content-Length: 99999999999999\r\n\r\n",
            b'Content-Length: 5\r\n\r\n{"longer": "than it said"}',
            frame({"method": "textDocument/didChange", "params": {"textDocument": 1}}),
            frame({"method": "textDocument/didClose", "params": {"textDocument": {"uri": "untitled:other"}}}),
            frame({"method": "$/cancelRequest"}),
            frame({"method": "$/cancelRequest", "params": {"id": []}}),
            frame({"id": None, "error": {"code": -32700, "message": ""}}),
            frame({"id": 12345, "result": None}),
        ]:
            wire.write(data)
            assert is_well(wire), data
        lower_case = frame({"id": "low", "method": HOVER[0], "params": HOVER[1]})
        wire.write(lower_case.replace(b"Content-Length", b"content-type: x\r\ncontent-length"))
        assert wire.reply("low")["result"] is not None


def test_a_burst_of_edits_is_checked_once_and_diagnostics_carry_the_version():
    def insertion(version):
        start = {"line": 0, "character": 0}
        change = {"range": {"start": start, "end": start}, "text": " "}
        params = {"textDocument": {"uri": URI, "version": version}, "contentChanges": [change]}
        return frame({"method": "textDocument/didChange", "params": params})

    with started() as wire:
        assert wire.read()["params"] == {"uri": URI, "version": 1, "diagnostics": []}
        wire.write(insertion(2))
        assert wire.read()["params"]["version"] == 2
        wire.write(b"".join(insertion(version) for version in range(3, 18)))  # One write, which a pipe keeps whole.
        assert wire.read()["params"]["version"] == 17


HURRIED_SERVER = """
from functools import partial
import cix_lsp.features, cix_lsp.loop  # Imported first, so that they keep the real class.
from cix_lsp.main import main
from cix_lsp.work_queue import WorkQueue

cix_lsp.server.CixServer = partial(cix_lsp.server.CixServer, queue=WorkQueue(0.0, 0.0))
main()
"""


def test_a_long_build_lets_requests_in_and_takes_up_edits():
    with started([sys.executable, "-c", HURRIED_SERVER]) as wire:
        wire.open("untitled:long", "int first() { return 1; } int second() { return 2; }")
        build = {"command": "cix.emitAssembly", "arguments": [{"uri": "untitled:long"}]}
        change = {
            "textDocument": {"uri": "untitled:long", "version": 2},
            "contentChanges": [{"text": "int third() { return 3; }"}],
        }
        wire.write(
            frame({"id": "build", "method": "workspace/executeCommand", "params": build})
            + frame({"id": "hover", "method": HOVER[0], "params": HOVER[1]})
            + frame({"method": "textDocument/didChange", "params": change})
        )
        assert wire.reply("hover")["result"] is not None
        text = wire.reply("build")["result"]["text"]
        assert "third" in text and "first" not in text


def test_columns_follow_a_wider_character_in_another_item_on_the_line():
    with Wire() as wire:
        wire.initialize()
        wire.open(URI, "/*a*/ int a; int b = nope; int a;\nint a;\n")

        def columns():
            diagnostics = wire.read()["params"]["diagnostics"]
            return [each["range"]["start"]["character"] for each in diagnostics]

        assert columns() == [21, 31, 4]
        span = {"start": {"line": 0, "character": 2}, "end": {"line": 0, "character": 3}}
        document = {"uri": URI, "version": 2}
        wire.notify(
            "textDocument/didChange", {"textDocument": document, "contentChanges": [{"range": span, "text": "😀"}]}
        )
        assert columns() == [22, 32, 4]
