"""How long each kind of work on a large program holds up a hover.

Hovers are sent one after another for as long as the work lasts. A wait counts as the server's processor time, or as the
time that has passed if that is less, so that other processes on the machine do not count.
The protocol sends one message at a time, so a hover can also wait behind a long reply. That is shown on its own.
"""

from __future__ import annotations

import contextlib
import json
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass

from benchmarks import servers
from benchmarks.client import Client, Json, expect
from benchmarks.program import Program, generate
from cix.driver.stages import STAGES

LINES = 100_000
MAX_SECONDS = 0.05
ROUNDS = 2
_SMALL = "long value_0(int discount) { return discount; }\nlong probe() { return value_0(1); }\n"
_BESIDE: Json = {"textDocument": {"uri": "untitled:small"}, "position": {"line": 1, "character": 23}}
# Marks what has no target: every later message must see the new text, so taking that in cannot wait.
_EDIT = "An edit:"
_COPYING = """\
struct Block { long cells[1000000]; }
Block one;
Block other;
void main() { one.cells[9] = 1; other = one; @out(other.cells[9]); }
"""
_OF_NUMBERS = """\
double mean_NN(double low, double high) {
    double sum = 0;
    double count = NN;
    while (low < high) {
        sum = sum + low * low;
        count = count + 1;
        low = low + 1;
    }
    return sum / count;
}
"""
# A hover's reply is shorter. Longer messages are decoded later, since that would count as waiting.
_SHORT_BYTES = 2_000
_LONG_BYTES = 10_000_000


@dataclass
class Waits:
    """The longest waits of a hover, in seconds: for the server's work, and in all if a long reply went before it."""

    work: float = 0.0
    behind_reply: float = 0.0
    reply_bytes: int = 0


def slowest_hover(client: Client, hover: Json, request: int | None = None) -> tuple[Waits, Json | None]:
    """Sends hovers until the request has its reply and the server is idle. Gives the waits, and that reply."""
    waits, idle_rounds, others = Waits(), 0, list[bytes]()
    while idle_rounds < 10 or (request is not None and not _replies(others, request)):
        used = client.processor_time()
        started, until_long_reply = client.start_request("textDocument/hover", hover), None
        while len(body := client.receive_body()) > _SHORT_BYTES or not _replies([body], client.last_id):
            others.append(body)
            if len(body) > _LONG_BYTES:
                until_long_reply, waits.reply_bytes = client.began - started, len(body)
        seconds = min(time.perf_counter() - started, client.processor_time() - used)
        if until_long_reply is not None:
            waits.behind_reply, seconds = seconds, min(seconds, until_long_reply)
        waits.work = max(waits.work, seconds)
        expect(b"int discount" in body, "the function's signature", body)
        time.sleep(0.002)
        idle_rounds = idle_rounds + 1 if client.is_asleep() else 0
    return waits, None if request is None else json.loads(_replies(others, request)[0])


def _replies(bodies: list[bytes], request: int) -> list[bytes]:
    return [body for body in bodies if b'"id":%d,' % request in body[:50].replace(b" ", b"")]


def requests(client: Client) -> Iterator[tuple[str, str, Json]]:
    document: Json = {"textDocument": client.document}
    whole = {"start": {"line": 0, "character": 0}, "end": {"line": 2 * LINES, "character": 0}}
    probe = {**document, "position": client.program.position("probe(")}
    yield "Outline", "textDocument/documentSymbol", document
    yield "Folding", "textDocument/foldingRange", document
    yield "Code lenses", "textDocument/codeLens", document
    yield "Semantic tokens of a range", "textDocument/semanticTokens/range", {**document, "range": whole}
    yield "Semantic tokens", "textDocument/semanticTokens/full", document
    yield "Inlay hints", "textDocument/inlayHint", {**document, "range": whole}
    yield "Completion", "textDocument/completion", {**document, "position": client.program.position("return")}
    yield "Formatting", "textDocument/formatting", {**document, "options": {"tabSize": 2, "insertSpaces": True}}
    yield "Workspace symbols", "workspace/symbol", {"query": "e"}
    yield "References", "textDocument/references", {**probe, "context": {"includeDeclaration": True}}
    yield "Rename", "textDocument/rename", {**probe, "newName": "sound"}
    yield "Rename that may clash", "textDocument/rename", {**probe, "newName": "discount"}
    for kind in [kind for kind, stage in STAGES.items() if stage.is_text and stage.target != "spu-double"]:
        yield f"The stage `{kind}`", *_command(client, "cix.emit", format=kind)
    for target in ("ironarc", "spu", "spu-double"):
        yield f"Running on {target}", *_command(client, "cix.run", target=target)


def _command(client: Client, name: str, **argument: str) -> tuple[str, Json]:
    return "workspace/executeCommand", {"command": name, "arguments": [{"uri": client.uri, **argument}]}


def runnable(lines: int) -> Program:
    """The usual program, with a `main` that reaches every function."""
    text = generate(lines).files["main.cix"]
    calls = [f"    audit_{number}(0, 0);\n" for number in range(text.count("long audit_"))]
    parts = ["".join(calls[start : start + 20]) for start in range(0, len(calls), 20)]
    text += "".join(f"void part_{number}() {{\n{part}}}\n" for number, part in enumerate(parts))
    text += "void main() {\n" + "".join(f"    part_{number}();\n" for number in range(len(parts))) + "}\n"
    return Program({"main.cix": text, "cix.toml": "memory = 4_000_000\n"})


def of_numbers(lines: int) -> Program:
    """A program that a tree file can hold."""
    functions = "".join(_OF_NUMBERS.replace("NN", str(number)) for number in range(lines // _OF_NUMBERS.count("\n")))
    return Program({"main.cix": functions + "void main() {}\n"})


def during_request(client: Client, hover: Json, method: str, params: Json) -> Waits:
    client.start_request(method, params)
    found, reply = slowest_hover(client, hover, client.last_id)
    result = reply and reply.get("result")
    expect(result and not (isinstance(result, dict) and result.get("errors")), method, reply)
    return found


@contextlib.contextmanager
def beside_small_file(program: Program) -> Iterator[Client]:
    with servers.serving(program) as client:
        _open(client, "untitled:small", _SMALL)
        client.request("textDocument/hover", _BESIDE)
        client.notify("initialized", {})
        yield client


def _open(client: Client, uri: str, text: str) -> None:
    client.version = 1
    client.notify(
        "textDocument/didOpen", {"textDocument": {"uri": uri, "languageId": "cix", "version": 1, "text": text}}
    )


def measure() -> Iterator[tuple[str, Waits]]:
    """A hover is in the large program itself while that stands still, and otherwise in a small file beside it."""
    program = runnable(LINES)
    text = program.files[program.root]
    with beside_small_file(program) as client:
        yield "Finding and checking it, closed", slowest_hover(client, _BESIDE)[0]
        _open(client, client.uri, text)
        slowest_hover(client, _BESIDE)
        inside = {"textDocument": client.document, "position": program.position("value_0(")}
        for name, method, params in requests(client):
            yield name, during_request(client, inside, method, params)
        top = {"line": 0, "character": 0}
        for directive in ("#define sum total", "#if 0"):
            client.send(client.change(top, 0, directive + "\n"))
            seconds = slowest_hover(client, _BESIDE)[0].work
            client.send(client.change(top, 0, "", end={"line": 1, "character": 0}))
            yield f"{_EDIT} `{directive}` at its top", Waits(max(seconds, slowest_hover(client, _BESIDE)[0].work))
        (client.folder / program.root).unlink()
        client.notify("textDocument/didClose", {"textDocument": client.document})
        yield "Closing and freeing it", slowest_hover(client, _BESIDE)[0]
        _open(client, "untitled:large", text)
        yield f"{_EDIT} opening it as a new buffer", slowest_hover(client, _BESIDE)[0]
    with beside_small_file(of_numbers(LINES)) as client:
        for kind in ("tree", "block-ir"):
            yield f"The stage `{kind}`", during_request(client, _BESIDE, *_command(client, "cix.emit", format=kind))
    with beside_small_file(Program({"main.cix": _COPYING, "cix.toml": "memory = 40_000_000\n"})) as client:
        yield "Running a copy of 8 MB", during_request(client, _BESIDE, *_command(client, "cix.run"))


def main() -> int:
    rounds = [dict(measure()) for _ in range(ROUNDS)]
    worst = 0.0
    print("| Work | Slowest hover, ms | Behind the reply |\n|---|--:|--:|")
    for name, first in rounds[0].items():
        work, behind = min(each[name].work for each in rounds), min(each[name].behind_reply for each in rounds)
        reply = f"{behind * 1e3:.0f} ms, {first.reply_bytes / 1e6:.0f} MB" if first.reply_bytes else ""
        print(f"| {name} | {work * 1e3:.0f} | {reply} |")
        worst = worst if name.startswith(_EDIT) else max(worst, work, behind)
    return int(worst > MAX_SECONDS)


if __name__ == "__main__":
    sys.exit(main())
