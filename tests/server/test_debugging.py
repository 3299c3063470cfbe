"""What the server does for a debugger: the Debug lens, the program behind a file, and inline values."""

from tests.support.wire import Wire

FILES = {
    "a_test.cix": '#include "part.cix"\n',
    "main.cix": '#include "part.cix"\nint main() { return twice(2); }\n',
    "part.cix": "int twice(int n) {\n    /* 😀 */ int sum = n + n;\n    return sum;\n}\n",
}


def test_the_lens_the_program_and_inline_values(tmp_path):
    uris = {name: (tmp_path / name).as_uri() for name in FILES}
    with Wire() as wire:
        wire.initialize(capabilities={"experimental": {"commands": ["cix.debug"]}})
        for name, text in FILES.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
            wire.open(uris[name], text)

        lenses = wire.request("textDocument/codeLens", {"textDocument": {"uri": uris["main.cix"]}})["result"]
        assert lenses[1]["command"] == {
            "title": "Debug",
            "command": "cix.debug",
            "arguments": [{"uri": uris["main.cix"]}],
        }

        command = {"command": "cix.program", "arguments": [{"uri": uris["part.cix"]}]}
        assert wire.request("workspace/executeCommand", command)["result"] == {"uri": uris["main.cix"]}

        stop = {"line": 2, "character": 4}
        params = {
            "textDocument": {"uri": uris["part.cix"]},
            "range": {"start": {"line": 1, "character": 0}, "end": {"line": 9, "character": 0}},
            "context": {"frameId": 1, "stoppedLocation": {"start": stop, "end": stop}},
        }
        found = wire.request("textDocument/inlineValue", params)["result"]
        shown = [(each["variableName"], *each["range"]["start"].values()) for each in found]
        assert shown == [("sum", 1, 17), ("n", 1, 23), ("sum", 2, 11)]
