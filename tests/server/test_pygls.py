"""The server is a pygls server, and extends pygls through its public names alone."""

import ast
import gc
import json
import os
import sys
from concurrent.futures import Future
from pathlib import Path

import pygls
import pytest
from lsprotocol import types as lsp

from cix_lsp.features import register_features
from cix_lsp.server import CixServer
from cix_lsp.transport import Connection
from tests.support.wire import Wire, frame

SOURCES = sorted((Path(__file__).resolve().parents[2] / "server").rglob("*.py"))
URI = "untitled:1"
AT = {"textDocument": {"uri": URI}, "position": {"line": 0, "character": 4}}


def is_private(name):
    return name.startswith("_") and not name.endswith("__")


def pygls_private_names():
    """The methods and the attributes that a subclass could override or reach through `self`."""
    trees = [ast.parse(path.read_text("utf-8")) for path in Path(pygls.__file__).parent.rglob("*.py")]
    names = {getattr(node, "attr", None) or getattr(node, "name", None) for tree in trees for node in ast.walk(tree)}
    return {name for name in names if name and is_private(name)}


def trespasses(source, inherited):
    """The private names that the source imports, takes from another object, or shares with a base class of pygls's."""
    tree = ast.parse(source)
    found = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and ast.unparse(node.value) not in ("self", "os"):
            found.append(node.attr)
        elif isinstance(node, (ast.Import, ast.ImportFrom)):
            paths = [getattr(node, "module", None) or "", *[alias.name for alias in node.names]]
            found += [part for path in paths for part in path.split(".")]
        elif isinstance(node, ast.Constant) and node.value in inherited:
            found.append(node.value)
        elif isinstance(node, ast.ClassDef) and node.bases:
            used = [getattr(inner, "attr", None) or getattr(inner, "name", None) for inner in ast.walk(node)]
            found += [name for name in used if name in inherited]
    return [name for name in found if is_private(name) and name not in sys.stdlib_module_names]


@pytest.mark.parametrize(
    "source",
    [
        "server.protocol._converter",
        "from pygls.protocol import _dict_to_object",
        "from pygls.lsp._capabilities import get_capability",
        "getattr(protocol, '_shutdown')",
        "class Ours(LanguageServerProtocol):\n def _send_data(self, data): pass",
        "class Ours(LanguageServer):\n def stop(self): self._stop_event.set()",
    ],
)
def test_the_rule_finds_each_way_to_a_private_name(source):
    assert trespasses(source, pygls_private_names())


def test_the_server_uses_no_private_name_of_pygls():
    inherited = pygls_private_names()
    found = {path.name: trespasses(path.read_text("utf-8"), inherited) for path in SOURCES}
    assert "protocol.py" in found and {name: each for name, each in found.items() if each} == {}


@pytest.fixture
def session(tmp_path):
    """A server, and a function that has pygls alone take a message, and gives the last message that was sent."""

    def send(**message):
        protocol = server.pygls.protocol
        protocol.handle_message(protocol.structure_message({"jsonrpc": "2.0", **message}))
        while not server.queue.is_empty():
            server.queue.run_slice()
        return json.loads(log.read_bytes().rpartition(b"\r\n\r\n")[2])

    log = tmp_path / "messages"
    output = os.open(log, os.O_WRONLY | os.O_CREAT)
    server = CixServer(Connection(-1, output))
    register_features(server)
    send(id=0, method="initialize", params={"capabilities": {}})
    document = {"uri": URI, "languageId": "cix", "version": 1, "text": "int n; void main() {}"}
    send(method="textDocument/didOpen", params={"textDocument": document})
    yield server, send
    os.close(output)


def test_pygls_dispatches_to_the_real_features_and_commands(session):
    server, send = session
    assert "int n" in send(id=1, method="textDocument/hover", params=AT)["result"]["contents"]["value"]
    run = {"command": "cix.run", "arguments": [{"uri": URI}]}
    assert send(id=2, method="workspace/executeCommand", params=run)["result"]["status"] == "halted"
    assert server.pygls.workspace.text_documents == {}


@pytest.mark.parametrize("kind", ["features", "commands"])
def test_no_handler_that_pygls_holds_is_a_dummy(session, kind):
    """A real handler reads its parameters, and so fails without any. Only these two have none to read."""
    handlers = getattr(session[0].pygls.protocol.fm, kind)
    names = handlers.keys() - {lsp.INITIALIZED, lsp.SHUTDOWN}
    assert len(names) > 5
    for name in names:
        with pytest.raises((AttributeError, TypeError)):
            list(handlers[name](None) or [])


def test_pygls_keeps_nothing_of_a_finished_message(session):
    def futures():
        gc.collect()
        return sum(isinstance(each, Future) for each in gc.get_objects())

    before, send = futures(), session[1]
    for version in range(2, 6):
        change = {"textDocument": {"uri": URI, "version": version}, "contentChanges": [{"text": "void main() {}"}]}
        send(method="textDocument/didChange", params=change)
        emit = {"command": "cix.emitAssembly", "arguments": [{"uri": URI}]}
        assert send(id=version, method="workspace/executeCommand", params=emit)["result"]["text"]
    assert futures() <= before


def test_invalid_parameters_name_the_field(capfd):
    with Wire() as wire:
        wire.initialize()
        wire.open(URI, "int n;")
        for method, params, words in [
            ("hover", {"position": AT["position"]}, "`params.textDocument` is missing"),
            ("hover", AT | {"textDocument": {}}, "`params.textDocument.uri` is missing"),
            ("hover", AT | {"position": {"line": -1, "character": 0}}, "Position.line should be in range"),
            ("hover", AT | {"position": {"line": 0, "character": []}}, "`params.position.character` has the wrong"),
            ("hover", None, "`params` has the wrong type"),
            ("rename", AT, "`params.newName` is missing"),
            ("selectionRange", AT | {"positions": [AT["position"], {"line": 0}]}, "`params.positions[1].character`"),
        ]:
            error = wire.request(f"textDocument/{method}", params)["error"]
            assert error["code"] == -32602 and words in error["message"], error
        change = {"textDocument": {"uri": URI, "version": 2}, "contentChanges": [{"text": None}]}
        wire.notify("textDocument/didChange", change)
        assert "int n" in wire.request("textDocument/hover", AT)["result"]["contents"]["value"]
    assert "`text` is missing or has the wrong type" in capfd.readouterr().err


@pytest.mark.parametrize("rest", [{}, {"params": {}}, {"params": []}])
def test_shutdown_takes_any_spelling_of_no_parameters_and_drops_our_own_requests_quietly(rest, capfd):
    with Wire() as wire:
        wire.initialize(capabilities={"workspace": {"configuration": True}})
        wire.write(frame({"id": "last", "method": "shutdown", **rest}) + frame({"method": "exit", **rest}))
        assert wire.reply("last")["result"] is None
        assert wire.exit_status() == 0
    assert capfd.readouterr().err == ""


def test_a_stray_response_does_not_answer_the_clients_own_request():
    run = {"command": "cix.run", "arguments": [{"uri": URI, "maxSteps": 1 << 60}]}
    with Wire() as wire:
        wire.initialize()
        wire.open(URI, "int n; void main() { while (1) {} }")
        running = wire.start_request("workspace/executeCommand", run)
        wire.write(frame({"id": running, "result": None}))
        wire.request("textDocument/hover", AT)
        assert all("method" in each for each in wire.notifications)
        wire.notify("$/cancelRequest", {"id": running})
        assert wire.reply(running)["error"]["code"] == -32800
