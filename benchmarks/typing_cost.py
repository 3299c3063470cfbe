"""What typing costs in cix-lsp alone, as ratios between sizes and between kinds of work."""

from __future__ import annotations

import statistics
import time
from functools import partial

from benchmarks import servers
from benchmarks.client import Client, Json, expect
from benchmarks.program import generate
from benchmarks.race import figure

SMALL, LARGE = 1_000, 100_000
WARNINGS = 1_000
KEYSTROKES = 2_000
BURST = 500


def milliseconds(seconds: float) -> str:
    return f"{figure(seconds * 1e3)} ms"


def flat_cost() -> None:
    times = {}
    for lines, warnings in [(SMALL, 0), (LARGE, 0), (LARGE, WARNINGS)]:
        program = generate(lines, warnings=warnings)
        with servers.serving(program) as client:
            expect(len(client.open()[1]) == warnings, "the standing warnings", warnings)
            times[lines, warnings] = servers.median_time(
                partial(servers.body_edit, client, program.position("+= 1;", 3))
            )
            size = client.reply_bytes
    small, large, warned = times.values()
    print(f"- A body edit takes {milliseconds(small)} at {SMALL:,} lines and {milliseconds(large)} at {LARGE:,}:")
    print(
        f"  **{large / small:.2f} times** as long. With {WARNINGS:,} warnings standing it takes {milliseconds(warned)},"
    )
    print(f"  **{warned / small:.2f} times**, which includes sending their {size // 1000} kB.")


def keystrokes(client: Client) -> None:
    """Types statements a character at a time, line breaks and half-open brackets included."""
    statement = "if (rounds > 2) { result += value_0(stock, 4) * 3; }\n"
    position = client.program.position("stock->count")
    times: list[float] = []
    while len(times) < KEYSTROKES:
        for character in statement:
            seconds, diagnostics = client.edit(position, 0, character)
            times.append(seconds)
            line, column = position["line"], position["character"]
            position = (
                {"line": line + 1, "character": 0} if character == "\n" else {"line": line, "character": column + 1}
            )
        expect(not diagnostics, "no diagnostic after a whole statement", diagnostics)
    percentile = statistics.quantiles(times, n=100)[-1]
    print(
        f"- Over {len(times):,} keystrokes at {LARGE:,} lines, the median is {milliseconds(statistics.median(times))},"
    )
    print(f"  the 99th percentile **{milliseconds(percentile)}** and the slowest {milliseconds(max(times))}.")


def burst(client: Client) -> None:
    position = client.program.position("+= 1;", 3)

    def send() -> float:
        changes = [client.change(position, 1, str(number % 10)) for number in range(BURST - 1)]
        seconds, diagnostics = client.until_diagnostics(b"".join(changes) + client.change(position, 1, "q"))
        expect(len(diagnostics) == 1, "the last edit's error", diagnostics)
        client.edit(position, 1, "1")
        return seconds

    one = servers.median_time(partial(servers.body_edit, client, position))
    many = servers.median_time(send)
    print(
        f"- {BURST} edits sent without waiting take {milliseconds(many)}: as much as **{many / one:.0f}** single edits."
    )


def whole_keystroke(client: Client) -> dict[str, tuple[float, int]]:
    """The median time and the size of each reply, when VS Code's requests follow a typed line break."""
    document = {"textDocument": client.document}
    position = client.program.position("stock->count", 7)
    visible = {
        "start": {"line": position["line"] - 30, "character": 0},
        "end": {"line": position["line"] + 30, "character": 0},
    }
    assembly = {"command": "cix.emitAssembly", "arguments": [{"uri": client.uri, "position": position}]}
    tokens = client.request("textDocument/semanticTokens/full", document)[1]
    found: dict[str, list[tuple[float, int]]] = {}
    for _ in range(15):
        time.sleep(servers.PAUSE)
        seconds, diagnostics = client.edit({"line": position["line"] + 1, "character": 0}, 0, "\n")
        expect(not diagnostics, "no diagnostics", diagnostics)
        found.setdefault("The change, to diagnostics", []).append((seconds, client.reply_bytes))
        requests: dict[str, tuple[str, Json]] = {
            "Completion": ("textDocument/completion", {**document, "position": position}),
            "Semantic token delta": (
                "textDocument/semanticTokens/full/delta",
                {**document, "previousResultId": tokens["resultId"]},
            ),
            "Visible inlay hints": ("textDocument/inlayHint", {**document, "range": visible}),
            "Code lenses": ("textDocument/codeLens", document),
            "Outline": ("textDocument/documentSymbol", document),
            "Folding": ("textDocument/foldingRange", document),
            "The function's assembly": ("workspace/executeCommand", assembly),
        }
        for name, (method, params) in requests.items():
            seconds, answer = client.request(method, params)
            key = {"Completion": "items", "Semantic token delta": "edits", "The function's assembly": "text"}.get(name)
            expect(answer if key is None else answer[key], name, answer)
            tokens = answer if key == "edits" else tokens
            found.setdefault(name, []).append((seconds, client.reply_bytes))
    return {name: (statistics.median(each[0] for each in runs), runs[-1][1]) for name, runs in found.items()}


def main() -> None:
    flat_cost()
    for measure in (keystrokes, burst):
        with servers.serving(generate(LARGE)) as client:
            servers.open_file(client)
            measure(client)
    sizes = [SMALL, 10_000, LARGE]
    columns = []
    for lines in sizes:
        with servers.serving(generate(lines)) as client:
            servers.open_file(client)
            replies = whole_keystroke(client)
        replies["In all"] = sum(each[0] for each in replies.values()), sum(each[1] for each in replies.values())
        columns.append(replies)
    print(
        f"\n| A whole keystroke | {' | '.join(f'{lines:,} lines' for lines in sizes)} |\n|{' --- |' * (len(sizes) + 1)}"
    )
    for name in columns[0]:
        cells = [f"{milliseconds(column[name][0])}, {figure(column[name][1] / 1000)} kB" for column in columns]
        print(f"| {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
