"""Typing inside one long function: from a keystroke to its diagnostics and to the formatting that it triggers.

A wait counts as the server's processor time, or as the time that has passed if that is less.
"""

from __future__ import annotations

import statistics
import sys
import time

from benchmarks import servers
from benchmarks.client import Client, expect
from benchmarks.program import LONG_FUNCTIONS, Program

LINES = 5_000
MAX_SECONDS = 0.016
_STATEMENTS = "int more=a*2; if (more>b) b+=c[1]-more;"
_ROUNDS = 3


def settle(client: Client) -> None:
    """Waits for the whole check and the analysis, so that each keystroke also pays for dropping their results."""
    idle_rounds = 0
    while idle_rounds < 3:
        time.sleep(servers.PAUSE)
        idle_rounds = idle_rounds + 1 if client.is_asleep() else 0


def keystroke(client: Client, position: dict[str, int], character: str) -> tuple[float, float, int]:
    """Gives the seconds to the diagnostics, those of on-type formatting after them, and how many diagnostics came."""
    settle(client)
    used = client.processor_time()
    to_diagnostics, diagnostics = client.edit(position, 0, character)
    to_diagnostics = min(to_diagnostics, client.processor_time() - used)
    position["character"] += 1
    if character != ";":
        return to_diagnostics, 0.0, len(diagnostics)
    request = {"textDocument": client.document, "position": position, "ch": ";"}
    options = {"tabSize": 4, "insertSpaces": True}
    formatting, edits = client.request("textDocument/onTypeFormatting", {**request, "options": options})
    formatting = min(formatting, client.processor_time() - used - to_diagnostics)
    expect(edits and all(edit["range"]["end"]["line"] == position["line"] for edit in edits), "edits", edits)
    return to_diagnostics, formatting, len(diagnostics)


def measure(text: str) -> tuple[float, float]:
    """Gives the medians of every keystroke, and of each `;` together with its formatting."""
    line = text.count("\n", 0, text.index("// Here."))
    keys: list[float] = []
    semicolons: list[float] = []
    with servers.serving(Program({"main.cix": text.replace("// Here.", "")})) as client:
        expect(not client.open()[1], "no diagnostics", None)
        for _ in range(_ROUNDS):
            position = {"line": line, "character": 4}
            typed = [keystroke(client, position, character) for character in _STATEMENTS]
            counts = [each[2] for each in typed]
            expect(counts[-2] and not counts[-1], "an error until the last `;`", counts)
            keys += [each[0] for each in typed]
            semicolons += [each[0] + each[1] for each in typed if each[1]]
            client.edit({"line": line, "character": 4}, len(_STATEMENTS), "")
    return statistics.median(keys), statistics.median(semicolons)


def main() -> int:
    print(f"| {LINES:,} lines of | A keystroke, ms | A `;`, with its formatting, ms |\n|---|--:|--:|")
    worst = 0.0
    for shape, generate in LONG_FUNCTIONS.items():
        key, semicolon = measure(generate(LINES))
        print(f"| {shape} | {key * 1e3:.1f} | {semicolon * 1e3:.1f} |", flush=True)
        worst = max(worst, key, semicolon)
    return int(worst > MAX_SECONDS)


if __name__ == "__main__":
    sys.exit(main())
