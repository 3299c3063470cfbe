"""The editor's settings are layers, and a message replaces only its own."""

import contextlib

import pytest

from tests.support.on_disk import messages
from tests.support.wire import Wire, frame

URI = "untitled:1"
OTHERS = {"pylsp": {"plugins": {}}}


class Client:
    def __init__(self, wire):
        self.wire = wire

    def push(self, settings):
        self.wire.notify("workspace/didChangeConfiguration", {"settings": settings})

    def questions(self):
        """The ids of the requests for settings that have come since the last call."""
        self.in_force()
        asked = [each for each in self.wire.notifications if each["method"] == "workspace/configuration"]
        self.wire.notifications = [each for each in self.wire.notifications if each not in asked]
        return [each["id"] for each in asked]

    def answer(self, settings, ids=None):
        for id in ids or self.questions():
            self.wire.write(frame({"id": id, "result": [settings]}))

    def in_force(self):
        command = {"command": "cix.settings", "arguments": [{"uri": URI}]}
        result = self.wire.request("workspace/executeCommand", command)["result"]
        return result["target"], result["optimize"]


@contextlib.contextmanager
def start(options=None, pulls=True, text=""):
    with Wire() as wire:
        wire.initialize(initializationOptions=options, capabilities={"workspace": {"configuration": pulls}})
        wire.open(URI, text)
        yield Client(wire)


@pytest.mark.parametrize("pulls", [True, False])
def test_another_servers_settings_change_nothing(pulls):
    with start({"target": "spu"}, pulls) as client:
        client.push(OTHERS)
        client.answer(None)
        assert client.in_force() == ("spu", 1)
        client.push({"cix": {"optimize": 0}})
        client.push(OTHERS)
        client.answer(None)
        assert client.in_force() == ("spu", 0)


def test_each_layer_lies_over_the_last_and_uncovers_it_when_it_goes():
    with start({"cix": {"target": "spu"}}) as client:
        client.answer({"optimize": 0, "target": ""})
        assert client.in_force() == ("spu", 0)
        client.push({"target": "spu-double"})
        client.answer({"optimize": 0, "target": "ironarc"})
        assert client.in_force() == ("spu-double", 0)
        client.push(None)
        assert client.in_force() == ("ironarc", 0)
        client.answer(None)
        assert client.in_force() == ("spu", 1)


@pytest.mark.parametrize("pulls", [True, False])
@pytest.mark.parametrize("after", [{}, [], None, {"cix": None}, OTHERS])
def test_a_removed_setting_stops_being_in_force(pulls, after):
    with start(None, pulls) as client:
        client.push({"cix": {"target": "spu"}} | ({} if pulls else OTHERS))
        client.answer({"target": "spu"})
        assert client.in_force() == ("spu", 1)
        client.push(after)
        client.answer(None)
        assert client.in_force() == ("ironarc", 1)


def test_an_overtaken_answer_is_ignored():
    with start() as client:
        client.push(None)
        first, second = client.questions()
        client.answer({"target": "spu"}, [second])
        client.answer({"target": "spu-double"}, [first])
        assert client.in_force() == ("spu", 1)


def test_tables_are_joined_by_entry_and_a_mistake_is_told_once():
    options = {"defines": {"A": 1, "B": 1}, "inlayHints": {"parameterNames": False}}
    settings = {"defines": {"B": 20}, "inlayHints": {"layout": False}, "optimize": "fast"}
    text = "struct P { int x; }\nint f(int count) { return count; }\nvoid main() { @out(f(A + B)); }"
    with start(options, text=text) as client:
        client.push({"cix": settings})
        client.answer(settings)
        run = client.wire.request("workspace/executeCommand", {"command": "cix.run", "arguments": [{"uri": URI}]})
        assert run["result"]["stdout"] == "21\n"
        whole = {"start": {"line": 0, "character": 0}, "end": {"line": 3, "character": 0}}
        hints = client.wire.request("textDocument/inlayHint", {"textDocument": {"uri": URI}, "range": whole})
        assert hints["result"] == []
        assert messages(client.wire) == ["Cix settings: `optimize` must be 0 or 1"]
