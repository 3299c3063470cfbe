"""Folders that vanish, faults of our own, and the corners of the protocol."""

import random
import shutil
import sys

import pytest

from cix_lsp.file_uris import file_path
from cix_lsp.uris import Uris
from tests.support.editor import SERVER_COMMAND, start_editor
from tests.support.wire import Wire, frame

URI = "untitled:1"
HOVER = ("textDocument/hover", {"textDocument": {"uri": URI}, "position": {"line": 0, "character": 4}})


def published(wire, uri):
    """The next diagnostics for the file."""
    while True:
        message = wire.read()
        if message.get("method") == "textDocument/publishDiagnostics" and message["params"]["uri"] == uri:
            return message["params"]["diagnostics"]


@pytest.mark.parametrize("is_workspace", [True, False])
async def test_an_open_files_folder_may_vanish_and_return(tmp_path, is_workspace):
    folder = tmp_path / "project"
    main, part = (folder / "main.cix").as_uri(), (folder / "part.cix").as_uri()
    text = '#include "part.cix"\nint f() { return $0n; }'

    def create():
        folder.mkdir()
        (folder / "part.cix").write_text("int n; void g() { int unused; }")
        (folder / "cix.toml").write_text("checked = true")

    create()
    async with start_editor(*[folder][:is_workspace]) as editor:
        editor.open(main, text)
        await editor.diagnostics(part, "unused-variable")
        shutil.rmtree(folder)
        await editor.diagnostics(main, "include-not-found")
        await editor.diagnostics(part)
        assert (await editor.command("cix.emitAssembly", uri=main))["text"] is None
        create()
        await editor.diagnostics(main)
        assert (await editor.definition(main))[0].uri == part


def test_the_current_folder_may_vanish(tmp_path, monkeypatch):
    (tmp_path / "start").mkdir()
    monkeypatch.chdir(tmp_path / "start")
    with Wire(SERVER_COMMAND) as wire:
        wire.initialize()
        monkeypatch.chdir(tmp_path)
        (tmp_path / "start").rmdir()
        wire.notify("workspace/didChangeConfiguration", {"settings": {"cix": {"target": "spu"}}})
        wire.open(URI, "float x;")
        assert [each["code"] for each in published(wire, URI)] == ["unsupported-on-target"]


FAULTY_SERVER = """
import os
import cix_lsp.features.hover as hover
from cix_lsp.main import main

# Compiled code cannot be patched, but what it calls can. This is the first step in finding a file's settings.
def dirname(path, original=os.path.dirname):
    if "faulty" in path:
        raise RuntimeError("a fault")
    return original(path)

def unwritable(server, params):
    yield
    return {1, 2}

def register(server):
    os.path.dirname = dirname
    server.handle("textDocument/hover", unwritable)

hover.register = register
main()
"""


def test_a_fault_costs_one_file_its_diagnostics_or_one_request_its_result(capfd):
    with Wire([sys.executable, "-c", FAULTY_SERVER]) as wire:
        wire.initialize()
        wire.open("untitled:faulty", "")
        wire.open(URI, "int n")
        assert len(published(wire, URI)) == 1
        assert wire.request(*HOVER)["error"]["code"] == -32603
        # The file that was touched last is checked first.
        wire.write(
            frame({"method": "textDocument/didChange", "params": replacement(URI, "int n;")})
            + frame({"method": "textDocument/didChange", "params": replacement("untitled:faulty", " ")})
        )
        assert published(wire, URI) == []
        wire.open("untitled:faulty.iasm", "")
        assert published(wire, "untitled:faulty.iasm") == []
    log = capfd.readouterr().err
    assert "cannot check untitled:faulty\n" in log and "cannot check untitled:faulty.iasm" in log


def replacement(uri, text):
    return {"textDocument": {"uri": uri, "version": 2}, "contentChanges": [{"text": text}]}


def test_diagnostics_kept_from_earlier_edits_are_those_of_a_fresh_file():
    bodies = ["", "int unused;", "missing();", "int one; int other;", "\n", "int unused;\n"]
    chooser, chosen = random.Random(0), [""] * 8
    with Wire() as wire:
        wire.initialize()
        wire.open(URI, "")
        assert published(wire, URI) == []
        for version in range(2, 200):
            for _ in range(chooser.choice([1, 1, 2])):
                chosen[chooser.randrange(len(chosen))] = chooser.choice(bodies)
            text = "".join(f"void f{number}() {{ {body} }}\n" for number, body in enumerate(chosen))
            change = {"textDocument": {"uri": URI, "version": version}, "contentChanges": [{"text": text}]}
            wire.notify("textDocument/didChange", change)
            kept, fresh = published(wire, URI), f"untitled:fresh{version}"
            wire.open(fresh, text)
            assert kept == published(wire, fresh)
            wire.notify("textDocument/didClose", {"textDocument": {"uri": fresh}})


def test_a_flood_of_diagnostics_is_cut_short_and_its_errors_go_first():
    warnings = "void f() {\n" + "{ int unused; }\n" * 10_000 + "}\n"
    with Wire() as wire:
        wire.initialize()
        wire.open(URI, warnings)
        assert [each["code"] for each in published(wire, URI)] == ["unused-variable"] * 10_000
        wire.notify("textDocument/didChange", replacement(URI, warnings + "int n = missing;"))
        first, *rest, last = published(wire, URI)
        assert (first["code"], len(rest)) == ("undefined-name", 9_999)
        assert (last["code"], last["severity"], last["range"]["start"]["line"]) == ("limit-exceeded", 2, 10_000)
        assert "10,001" in last["message"]


def test_a_failed_initialize_can_be_tried_again():
    with Wire() as wire:
        error = wire.request("initialize", {"capabilities": {}, "rootUri": "file://[x"})["error"]
        assert "Traceback" not in str(error)
        assert wire.request(*HOVER)["error"]["code"] == -32002
        assert "capabilities" in wire.request("initialize", {"capabilities": {}})["result"]


def test_progress_waits_for_initialized_and_may_be_refused(tmp_path, capfd):
    (tmp_path / "a.cix").write_text("int n")
    session = {"capabilities": {"window": {"workDoneProgress": True}}, "initializationOptions": {"target": "spu"}}
    with Wire() as wire:
        wire.request("initialize", {**session, "rootUri": tmp_path.as_uri()})
        wire.request("cix/unknown")
        assert wire.notifications == []
        wire.notify("initialized", {})
        request = wire.read()
        assert request["method"] == "window/workDoneProgress/create"
        wire.write(frame({"id": request["id"], "error": {"code": -32601, "message": "not here"}}))
        wire.notify("$/setTrace", {"value": "off"})
        wire.request("shutdown")
        assert [each["method"] for each in wire.notifications] == ["textDocument/publishDiagnostics"]
    [line] = capfd.readouterr().err.splitlines()
    assert "refused window/workDoneProgress/create" in line


def test_an_id_that_is_in_use_is_refused_and_its_first_request_goes_on():
    run = {"command": "cix.run", "arguments": [{"uri": URI, "maxSteps": 1 << 60}]}
    with Wire() as wire:
        wire.initialize()
        wire.open(URI, "void main() { while (1) {} }")
        wire.write(2 * frame({"id": "twice", "method": "workspace/executeCommand", "params": run}))
        assert wire.reply("twice")["error"]["code"] == -32600
        wire.notify("$/cancelRequest", {"id": "twice"})
        assert wire.reply("twice")["error"]["code"] == -32800


def test_a_file_is_known_by_its_ending_whatever_the_language_id(tmp_path):
    uri = (tmp_path / "a.cix").as_uri()
    with Wire() as wire:
        wire.initialize()
        for version, language in enumerate([None, 7, []]):
            document = {"uri": uri, "languageId": language, "version": version, "text": "int n"}
            wire.notify("textDocument/didOpen", {"textDocument": document})
            assert len(published(wire, uri)) == 1


def test_the_corners_of_the_protocol():
    capabilities = {
        "textDocument": {
            "hover": {"contentFormat": ["hologram", "markdown"]},
            "documentSymbol": {"symbolKind": {"valueSet": [1, 99]}},
            "completion": {"completionItem": {"tagSupport": {"valueSet": [7]}}},
            "publishDiagnostics": {"versionSupport": True},
        },
        "workspace": {"didChangeConfiguration": {"dynamicRegistration": True}},
    }
    with Wire() as wire:
        # Values of enumerations that are newer than we are.
        assert "result" in wire.request("initialize", {"capabilities": capabilities, "trace": "compact"})
        wire.notify("initialized", {})
        assert wire.read()["params"]["registrations"][0]["method"] == "workspace/didChangeConfiguration"

        # This client has not said that it takes tags or related information.
        wire.open(URI, "int n; int n; void f() { int unused; }")
        assert [each.keys() & {"tags", "relatedInformation"} for each in published(wire, URI)] == [set(), set()]
        assert wire.request(*HOVER)["result"]["contents"]["kind"] == "markdown"

        for method, params in [("$/cancelRequest", {"id": 0}), ("$/setTrace", {"value": "off"}), ("initialized", {})]:
            assert wire.request(method, params)["error"]["code"] == -32601

        wire.write(frame({"id": "both", "method": HOVER[0], "params": HOVER[1], "error": {"code": 1, "message": ""}}))
        assert wire.reply("both")["error"]["code"] == -32600

        wire.open(URI, "void main() { while (1) {} }")
        running = wire.start_request("workspace/executeCommand", {"command": "cix.run", "arguments": [{"uri": URI}]})
        shutdown = wire.start_request("shutdown")
        assert wire.reply(running)["error"]["code"] == -32800
        assert wire.reply(shutdown)["result"] is None


@pytest.mark.parametrize(
    ("uri", "on_windows", "path"),
    [
        ("file:///c%3A/My%20Work/a.cix", True, r"C:\My Work\a.cix"),
        ("file:///C:/My%20Work/a.cix", True, r"C:\My Work\a.cix"),
        ("file:///d%3a", True, "D:\\"),
        ("file://host/share/a.cix", True, r"\\host\share\a.cix"),
        ("file://localhost/work/a.cix", False, "/work/a.cix"),
        ("FILE:/work/%C3%A9%FF.cix", False, "/work/é\udcff.cix"),
        ("file:///c:/a.cix", False, "/c:/a.cix"),
    ],
)
def test_the_path_of_a_uri(uri, on_windows, path):
    assert file_path(uri, on_windows) == path


def test_a_closed_file_keeps_the_clients_spelling(tmp_path):
    uris = Uris()
    for uri in (f"{tmp_path.as_uri()}/%61.cix", f"{tmp_path.as_uri()}/b.cix"):
        path = uris.learn(uri)
        uris.forget(uri)
        assert uris.uri(path) == uri


@pytest.mark.parametrize("command", ["emitAssembly", "emit", "run", "runAndShow", "settings", "writeAssembly"])
def test_a_command_on_a_file_of_no_known_kind_has_invalid_parameters(command, tmp_path):
    notes = tmp_path / "notes.txt"
    notes.write_text("No program.")
    with Wire() as wire:
        wire.initialize()
        request = {"command": f"cix.{command}", "arguments": [{"uri": notes.as_uri()}]}
        error = wire.request("workspace/executeCommand", request)["error"]
        assert error["code"] == -32602 and "cannot tell what kind of file notes.txt is" in error["message"]
        shown = [each["params"]["message"] for each in wire.notifications if each["method"] == "window/showMessage"]
        assert shown == ([error["message"]] if command == "writeAssembly" else [])
