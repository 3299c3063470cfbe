"""A long day in an editor: `python -m benchmarks.soak [EDITS]`. Fails unless memory levels off.

One server and one debug adapter last throughout. Every name that is typed, and every file that is opened, is new, so
that whatever is kept for a stale one adds up.
"""

from __future__ import annotations

import itertools
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.client import Client, Json, expect
from benchmarks.debugging import SCRIPTS, TABLE, Debugger, Program
from benchmarks.program import generate
from benchmarks.servers import serving

_READINGS = 20
# How far the second half of the run may rise above the first.
_TOLERANCE = 1.03
_TARGETS = ["ironarc", "spu", "spu-double"]
_TYPED = [
    "long added_N(Item_0* stock) { int step_N = N; return probe(stock, step_N) + missing_N; }\n",
    "struct Box_N { int side_N; Box_N* next; } global Box_N box_N;\n",
    "#define LIMIT_N (N + 1)\nint table_N[LIMIT_N];\n",
    '#include "absent_N/file_N.cix"\n',
    "/* Note N: é😀 */ static int quiet_N() { @funcptr<int> f = { | return N; }; return f(); }\n",
]
_SCRATCH = """\
#include <std/math.cix>
int twice_N(int n) {
    int sum_N = n + n;
    if (n > 0) { return sum_N; } else { return 0; }
}
void test_twice_N() { @assert(twice_N(2) == 4); }
void main() { @out(twice_N(N)); }
"""
# Each refactoring, with the text that is selected for it. One that ends in `|` is a cursor before it.
_REFACTORINGS = [
    ("refactor.extract.function", "n + n"),
    ("refactor.extract.variable", "n > 0"),
    ("refactor.inline", "sum_|"),
    ("refactor.rewrite", "if (|"),
]
_ABILITIES = {"codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["refactor"]}}}}
# `cix test` is a process of its own each time, so it runs only for every so many files.
_FILES_A_TEST_RUN = 50
# Each request, by the capability that offers it.
_REQUESTS = {
    "hoverProvider": "hover",
    "definitionProvider": "definition",
    "completionProvider": "completion",
    "signatureHelpProvider": "signatureHelp",
    "referencesProvider": "references",
    "documentHighlightProvider": "documentHighlight",
    "documentSymbolProvider": "documentSymbol",
    "foldingRangeProvider": "foldingRange",
    "codeLensProvider": "codeLens",
    "codeActionProvider": "codeAction",
    "inlayHintProvider": "inlayHint",
    "semanticTokensProvider": "semanticTokens/full",
}


def main() -> int:
    edits = int(sys.argv[1]) if len(sys.argv) > 1 else 100_000
    readings: list[tuple[int, int]] = []
    with serving(generate(300, included_files=3), _ABILITIES) as client, tempfile.TemporaryDirectory() as name:
        elsewhere = Path(name).resolve()
        debugged = Program(elsewhere, TABLE, "ironarc", 0, steps=1000, stops=1)
        debugger = Debugger(debugged)
        debugger.await_event("stopped")
        client.open()
        print("| Edits | Files opened | Server, MB | Debugger, MB |\n|--:|--:|--:|--:|")
        for number in itertools.count(1):
            _type_and_delete(client, number)
            text = _SCRATCH.replace("_N", f"_{number}").replace("(N", f"({number}")
            _visit_a_file(client, number, text, [client.folder, elsewhere, None][number // 3 % 3])
            debugged.path.write_text(text)
            _debug_a_test(debugger, number, debugged.path)
            if number % _FILES_A_TEST_RUN == 1:
                subprocess.run([SCRIPTS / "cix", "test", debugged.path], check=True, stdout=subprocess.DEVNULL)
            if client.version >= edits * (len(readings) + 1) / _READINGS:
                readings.append((client.resident_memory(), debugger.resident_memory()))
                sizes = " | ".join(f"{size / 1e6:.1f}" for size in readings[-1])
                print(f"| {client.version:,} | {number:,} | {sizes} |", flush=True)
            if len(readings) == _READINGS:
                break
        debugger.close()
    growths = [max(sizes[_READINGS // 2 :]) / max(sizes[: _READINGS // 2]) for sizes in zip(*readings, strict=True)]
    print(
        "\nThe second half's peak is {:.3f} times the first's in the server, {:.3f} in the debugger.".format(*growths)
    )
    return 0 if max(growths) <= _TOLERANCE else 1


def _type_and_delete(client: Client, number: int) -> None:
    """Types a few lines above the probe, two characters an edit, and takes them out again."""
    text = _TYPED[number % len(_TYPED)].replace("_N", f"_{number}").replace(" N", f" {number}").replace("(N", "(1")
    start = cursor = client.program.position("long probe(")
    requests = [method for offer, method in _REQUESTS.items() if offer in client.offers]
    for offset in range(0, len(text), 2):
        client.edit(cursor, 0, text[offset : offset + 2])
        lines = text[: offset + 2].split("\n")
        cursor = {"line": start["line"] + len(lines) - 1, "character": len(lines[-1].encode("utf-16-le")) // 2}
        if client.version % 5 == 0:
            method = requests[client.version // 5 % len(requests)]
            client.request(f"textDocument/{method}", _parameters(client, start, cursor))
    _command(client, "cix.emitAssembly", {"uri": client.uri, "position": {**start, "line": start["line"] - 2}})
    client.version += 1
    change = {"range": {"start": start, "end": cursor}, "text": ""}
    document = {"uri": client.uri, "version": client.version}
    client.notify("textDocument/didChange", {"textDocument": document, "contentChanges": [change]})
    diagnostics = client.until_diagnostics(b"")[1]
    expect(diagnostics == [], "the program is whole again", diagnostics)


def _visit_a_file(client: Client, number: int, text: str, folder: Path | None) -> None:
    """Opens, refactors, runs, closes and deletes a file in the folder; with none, a buffer that is never saved."""
    path = None if folder is None else folder / f"scratch_{number}.cix"
    uri = f"untitled:{number}" if path is None else path.as_uri()
    if path is not None:
        path.write_text(text)
    client.notify(
        "textDocument/didOpen", {"textDocument": {"uri": uri, "languageId": "cix", "version": 1, "text": text}}
    )
    tests = _command(client, "cix.tests", {"uri": uri})["tests"]
    expect([test["name"] for test in tests] == [f"test_twice_{number}"], "the scratch file's test", tests)
    _refactor(client, uri, text, *_REFACTORINGS[number % len(_REFACTORINGS)])
    outcome = _command(client, "cix.run", {"uri": uri, "target": _TARGETS[number % len(_TARGETS)]})
    expect(outcome["stdout"].startswith(str(2 * number)), "the scratch file's output", outcome)
    client.notify("textDocument/didClose", {"textDocument": {"uri": uri}})
    if path is not None:
        path.unlink()


def _refactor(client: Client, uri: str, text: str, kind: str, selected: str) -> None:
    """Applies the first refactoring of that kind."""
    before = text[: text.index(selected.rstrip("|"))].split("\n")
    start = {"line": len(before) - 1, "character": len(before[-1])}
    end = start if selected.endswith("|") else start | {"character": start["character"] + len(selected)}
    where = {"textDocument": {"uri": uri}, "range": {"start": start, "end": end}}
    actions = client.request("textDocument/codeAction", where | {"context": {"diagnostics": [], "only": [kind]}})[1]
    expect(actions, kind, actions)
    changes = [{"range": edit["range"], "text": edit["newText"]} for edit in actions[0]["edit"]["changes"][uri]]
    changes.sort(key=lambda change: (change["range"]["start"]["line"], change["range"]["start"]["character"]))
    document = {"uri": uri, "version": 2}
    client.notify("textDocument/didChange", {"textDocument": document, "contentChanges": changes[::-1]})


def _debug_a_test(debugger: Debugger, number: int, path: Path) -> None:
    """Restarts on the file's test, steps both ways, looks at the variables, and runs to the end."""
    launch = {"program": str(path), "test": f"test_twice_{number}", "target": _TARGETS[number % len(_TARGETS)]}
    debugger.request("setBreakpoints", source={"path": str(path)}, breakpoints=[{"line": 3, "condition": "n == 2"}])
    for move in ("restart", "next", "stepBack", "next"):
        debugger.request(move, arguments=launch)
        debugger.await_event("stopped")
        frame = debugger.request("stackTrace")["stackFrames"][0]
        for scope in debugger.request("scopes", frameId=frame["id"])["scopes"]:
            debugger.request("variables", variablesReference=scope["variablesReference"])
    value = debugger.request("evaluate", expression=f"sum_{number} + twice_{number}({number})", context="repl")
    expect(value["result"] == str(4 + 2 * number), "an expression's value", value)
    debugger.request("continue")
    ending = debugger.await_event("exited")
    expect(ending["exitCode"] == 0, "the test passes", ending)


def _parameters(client: Client, start: Json, cursor: Json) -> Json:
    """Enough for any of the requests."""
    context = {"includeDeclaration": True, "diagnostics": [], "triggerKind": 1, "isRetrigger": False}
    return {
        "textDocument": client.document,
        "position": cursor,
        "range": {"start": start, "end": cursor},
        "context": context,
    }


def _command(client: Client, name: str, argument: Json) -> Json:
    return client.request("workspace/executeCommand", {"command": name, "arguments": [argument]})[1]


if __name__ == "__main__":
    sys.exit(main())
