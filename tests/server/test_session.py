"""What the editor tells the server about its surroundings, and what the server shows of its work."""

import json
import os

from cix_lsp.diagnostics import Ledger
from cix_lsp.features import register_features
from cix_lsp.server import CixServer
from cix_lsp.transport import Connection
from cix_lsp.work_queue import WorkQueue
from tests.support.wire import Wire, frame

CREATED, CHANGED, DELETED = 1, 2, 3


def test_a_watchers_events_count_at_once(tmp_path):
    def names_after(kind, path):
        wire.notify("workspace/didChangeWatchedFiles", {"changes": [{"uri": path.as_uri(), "type": kind}]})
        return sorted(symbol["name"] for symbol in wire.request("workspace/symbol", {"query": ""})["result"])

    main, folder = tmp_path / "main.cix", tmp_path / "lib"
    main.write_text("int one;")
    with Wire() as wire:
        wire.initialize(rootUri=tmp_path.as_uri())
        assert names_after(CHANGED, main) == ["one"]

        # With the same size and time, only the event tells of this change.
        before = main.stat()
        main.write_text("int two;")
        os.utime(main, ns=(before.st_atime_ns, before.st_mtime_ns))
        assert names_after(CHANGED, main) == ["two"]

        folder.mkdir()
        (folder / "part.cix").write_text("int three;")
        assert names_after(CREATED, folder) == ["three", "two"]
        folder.rename(tmp_path / ".trash")
        assert names_after(DELETED, folder) == ["two"]


def test_a_wrong_setting_is_shown_and_the_others_apply():
    with Wire() as wire:
        wire.initialize(initializationOptions={"target": "spu", "optimize": "fast"})
        [warning] = [each["params"] for each in wire.notifications if each["method"] == "window/showMessage"]
        assert warning["type"] == 2 and "`optimize`" in warning["message"]
        wire.open("untitled:1", "float x;")
        assert [each["code"] for each in wire.read()["params"]["diagnostics"]] == ["unsupported-on-target"]


def test_a_malformed_response_and_a_change_after_a_close_are_ignored(capfd):
    """VS Code sends such a change when a file is reverted and closed in one step."""
    with Wire() as wire:
        wire.initialize()
        wire.open("untitled:1", "int n;")
        wire.notify("textDocument/didClose", {"textDocument": {"uri": "untitled:1"}})
        change = {"textDocument": {"uri": "untitled:1", "version": 2}, "contentChanges": [{"text": "int m;"}]}
        wire.notify("textDocument/didChange", change)
        for response in [{"id": "unasked", "result": 1}, {"id": 7, "error": "no"}]:
            wire.write(frame(response))
        assert wire.request("workspace/symbol", {"query": ""})["result"] == []
    log = capfd.readouterr().err
    assert "which is not open" in log and "response" in log and "Traceback" not in log, log


def test_progress_counts_the_workspaces_files(tmp_path):
    def sent():
        return [json.loads(each.partition(b"\r\n\r\n")[2]) for each in log.read_bytes().split(b"Content-Length")[1:]]

    def receive(**message):
        server.inbox.receive([json.dumps(message).encode()])

    for number in range(200):
        (tmp_path / f"{number}.cix").write_text("int n;")
    log = tmp_path / "messages"
    with log.open("wb") as output:
        server = CixServer(Connection(-1, output.fileno()), WorkQueue(0.0, 0.0))
        register_features(server)
        session = {"rootUri": tmp_path.as_uri(), "capabilities": {"window": {"workDoneProgress": True}}}
        receive(id=1, method="initialize", params=session)
        Ledger(server).refresh()
        receive(id=sent()[-1]["id"], result=None)
        while not server.queue.is_empty():
            server.queue.run_slice()
    begin, *reports, end = [each["params"]["value"] for each in sent() if each.get("method") == "$/progress"]
    assert (begin["kind"], end["kind"]) == ("begin", "end")
    assert [each["percentage"] for each in reports] == list(range(1, 100))
    assert reports[-1]["message"] == "198 of 200 files"
