"""A long day in an editor: `python -m benchmarks.soak [EDITS]`. Fails unless the server's memory levels off.

Every name that is typed, and every file that is opened, is new, so that whatever is kept for a stale one adds up.
"""

from __future__ import annotations

import itertools
import sys
import tempfile
from pathlib import Path

from benchmarks.client import Client, Json, expect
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
_SCRATCH = "#include <std/math.cix>\nint twice_N(int n) { return n * 2; }\nvoid main() { @out(twice_N(N)); }\n"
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
    readings: list[int] = []
    with serving(generate(300, included_files=3)) as client, tempfile.TemporaryDirectory() as elsewhere:
        client.open()
        print("| Edits | Files opened | Memory, MB |\n|--:|--:|--:|")
        for number in itertools.count(1):
            _type_and_delete(client, number)
            _visit_a_file(client, number, [client.folder, Path(elsewhere).resolve(), None][number // 3 % 3])
            if client.version >= edits * (len(readings) + 1) / _READINGS:
                readings.append(client.resident_memory())
                print(f"| {client.version:,} | {number:,} | {readings[-1] / 1e6:.1f} |", flush=True)
            if len(readings) == _READINGS:
                break
    growth = max(readings[_READINGS // 2 :]) / max(readings[: _READINGS // 2])
    print(f"\nThe second half's peak is {growth:.3f} times the first's.")
    return 0 if growth <= _TOLERANCE else 1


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


def _visit_a_file(client: Client, number: int, folder: Path | None) -> None:
    """Opens, runs, closes and deletes a file in the folder; with none, a buffer that is never saved."""
    text = _SCRATCH.replace("_N", f"_{number}").replace("(N", f"({number}")
    path = None if folder is None else folder / f"scratch_{number}.cix"
    uri = f"untitled:{number}" if path is None else path.as_uri()
    if path is not None:
        path.write_text(text)
    client.notify(
        "textDocument/didOpen", {"textDocument": {"uri": uri, "languageId": "cix", "version": 1, "text": text}}
    )
    outcome = _command(client, "cix.run", {"uri": uri, "target": _TARGETS[number % len(_TARGETS)]})
    expect(outcome["stdout"].startswith(str(2 * number)), "the scratch file's output", outcome)
    client.notify("textDocument/didClose", {"textDocument": {"uri": uri}})
    if path is not None:
        path.unlink()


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
