"""Starting either server on a generated program, and the pieces of work that are timed."""

from __future__ import annotations

import contextlib
import shutil
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks.client import Client, Json, expect
from benchmarks.program import CALLERS, Program

# Between two pieces of work, as between two keystrokes, a server is left alone for a moment.
PAUSE = 0.005


def command_for(program: Program) -> list[str]:
    if program.root.endswith(".cix"):
        return [str(Path(sys.executable).with_name("cix-lsp")), "--stdio"]
    clangd = shutil.which("clangd-22") or shutil.which("clangd")
    if clangd is None:
        raise SystemExit("the benchmark needs clangd: on Debian, `apt-get install clangd-22`")
    return [clangd, "--log=error", "--background-index=false", "--clang-tidy=false", "--pch-storage=memory"]


@contextlib.contextmanager
def serving(program: Program, abilities: Json | None = None) -> Iterator[Client]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name).resolve()
        (folder / "compile_flags.txt").write_text("-std=c11\n-ferror-limit=0\n")
        with Client(command_for(program), folder, program, abilities) as client:
            yield client


def median_time(work: Callable[[], float], seconds: float = 3.0) -> float:
    """Of up to 200 runs, as many as fit in the time, after one to warm up."""
    work()
    times: list[float] = []
    deadline = time.perf_counter() + seconds
    while not times or (len(times) < 200 and time.perf_counter() < deadline):
        time.sleep(PAUSE)
        times.append(work())
    return statistics.median(times)


def errors(diagnostics: list[Json]) -> list[Json]:
    return [diagnostic for diagnostic in diagnostics if diagnostic["severity"] == 1]


def open_file(client: Client) -> float:
    seconds, diagnostics = client.open()
    expect(not errors(diagnostics), "the program has errors", diagnostics)
    return seconds


def included_bodies(client: Client) -> float:
    """Follows `open_file`, and counts from the same moment."""
    seconds, diagnostics = client.until_diagnostics_in(list(client.program.files)[-1])
    expect([each["code"] for each in diagnostics] == ["unused-variable"], "the last file's warning", diagnostics)
    return seconds


def body_edit(client: Client, position: dict[str, int]) -> float:
    """Types an undefined name in place of the `1` at the position, and puts it back. Gives the first time."""
    seconds, broken = client.edit(position, 1, "q")
    expect([error["range"]["start"] for error in errors(broken)] == [position], "one error at the edit", broken)
    _restore(client, position, 1, "1")
    return seconds


def open_brace(client: Client, position: dict[str, int]) -> float:
    seconds, broken = client.edit(position, 0, "if (i) {")
    expect(errors(broken), "an error for the open brace", broken)
    _restore(client, position, 8, "")
    return seconds


def signature_edit(client: Client, position: dict[str, int]) -> float:
    seconds, broken = client.edit(position, 0, ", int more")
    expect(len(errors(broken)) == CALLERS, "an error in each caller", broken)
    _restore(client, position, 10, "")
    return seconds


def member_completion(client: Client, position: dict[str, int]) -> float:
    seconds, answer = client.request("textDocument/completion", {"textDocument": client.document, "position": position})
    labels = sorted(item["label"].strip() for item in answer["items"])
    expect(labels == ["count", "flags", "history", "id", "price"], "the struct's members", answer)
    return seconds


def hover(client: Client, position: dict[str, int]) -> float:
    seconds, answer = client.request("textDocument/hover", {"textDocument": client.document, "position": position})
    expect(answer and "int discount" in answer["contents"]["value"], "the function's signature", answer)
    return seconds


def definition(client: Client, position: dict[str, int]) -> float:
    seconds, answer = client.request("textDocument/definition", {"textDocument": client.document, "position": position})
    text = client.program.files[answer[0]["uri"].rpartition("/")[2]] if answer else ""
    line = text.split("\n", 20)[answer[0]["range"]["start"]["line"]] if text else ""
    expect(line.startswith("long value_0("), "the function's definition", answer)
    return seconds


def round_trip(client: Client, position: dict[str, int]) -> float:
    seconds, error = client.request("benchmark/nothing", {}, expected="error")
    expect(error["code"] == -32601, "an unknown method", error)
    return seconds


def _restore(client: Client, position: dict[str, int], removed: int, text: str) -> None:
    time.sleep(PAUSE)
    _, mended = client.edit(position, removed, text)
    expect(not errors(mended), "no error once the edit is undone", mended)
