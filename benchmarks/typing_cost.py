"""What typing costs in cix-lsp alone, as ratios between sizes and between kinds of work."""

from __future__ import annotations

import contextlib
import statistics
import time
from functools import partial

from benchmarks import servers
from benchmarks.client import Client, Json, expect
from benchmarks.program import Program, generate, with_macros
from benchmarks.race import figure

SMALL, LARGE = 1_000, 100_000
WARNINGS = 1_000
KEYSTROKES = 2_000
BURST = 500
FEW_FILES, MANY_FILES = 20, 2_000


def milliseconds(seconds: float) -> str:
    return f"{figure(seconds * 1e3)} ms"


def flat_cost() -> None:
    """The three servers take turns, so that a slow spell of the machine falls on all."""
    cases = [(SMALL, 0), (LARGE, 0), (LARGE, WARNINGS)]
    with contextlib.ExitStack() as stack:
        clients = [stack.enter_context(servers.serving(generate(lines, warnings=count))) for lines, count in cases]
        for client, (_, count) in zip(clients, cases, strict=True):
            expect(len(client.open()[1]) == count, "the standing warnings", count)
        rounds = [[body_edit_times(client) for client in clients] for _ in range(10)]
        size = clients[-1].reply_bytes
    small, large, warned = (statistics.median(each[case][1] for each in rounds) for case in range(3))
    small_start, _, warned_start = (statistics.median(each[case][0] for each in rounds) for case in range(3))
    print(f"- A body edit takes {milliseconds(small)} at {SMALL:,} lines and {milliseconds(large)} at {LARGE:,}:")
    print(f"  **{large / small:.2f} times** as long. With {WARNINGS:,} warnings standing, the diagnostics start to")
    print(f"  arrive after {milliseconds(warned_start)}, **{warned_start / small_start:.2f} times** as long,")
    print(f"  and the last of their {size // 1000} kB after {milliseconds(warned)}.")


def macro_cost() -> None:
    """The edited function uses four macros in its five statements. The two servers take turns."""
    plain = generate(LARGE)
    with contextlib.ExitStack() as stack:
        clients = [stack.enter_context(servers.serving(program)) for program in (plain, with_macros(plain))]
        for client in clients:
            expect(not client.open()[1], "no diagnostics", None)
        rounds = [[servers.median_time(partial(retype_digit, client), 0.2) for client in clients] for _ in range(10)]
    without, full = (statistics.median(each[case] for each in rounds) for case in range(2))
    print(f"- In the same {LARGE:,} lines, written with a macro's use in most statements, a body edit takes")
    print(f"  {milliseconds(full)}: **{full / without:.2f} times** as long.")


def workspace_cost() -> None:
    """Every other file has a function that starts with what is typed, and one more that all of them have."""

    def program(count: int) -> Program:
        others = {f"part{n}.cix": f"void work{n}() {{ }}\nvoid work() {{ }}\n" for n in range(count)}
        return Program({"main.cix": "long probe() {\n    wor\n}\n", **others})

    with contextlib.ExitStack() as stack:
        clients = [stack.enter_context(servers.serving(program(count))) for count in (FEW_FILES, MANY_FILES)]
        for client in clients:
            client.open()
        time.sleep(10)  # Nothing tells a client when the other files have been checked and their names read.
        rounds = [[servers.median_time(partial(complete_work, client), 0.2) for client in clients] for _ in range(10)]
    few, many = (statistics.median(each[case] for each in rounds) for case in range(2))
    print(f"- A keystroke and the completion of a function from another file take {milliseconds(few)} among")
    print(f"  {FEW_FILES} files and {milliseconds(many)} among {MANY_FILES:,}: **{many / few:.2f} times** as long.")


def complete_work(client: Client) -> float:
    position = client.program.position("wor", 3)
    typing, _ = client.edit(position, 0, "k")
    after = {**position, "character": position["character"] + 1}
    seconds, answer = client.request("textDocument/completion", {"textDocument": client.document, "position": after})
    expect("additionalTextEdits" in answer["items"][0], "a function with its include", answer)
    client.edit(position, 1, "")
    return typing + seconds


def retype_digit(client: Client) -> float:
    """An edit that leaves the function sound, so that no work on its callers hides that on its macros."""
    position = client.program.position("+= 1;", 3)
    seconds, diagnostics = client.edit(position, 1, "2")
    expect(not diagnostics, "no diagnostics", diagnostics)
    client.edit(position, 1, "1")
    return seconds


def body_edit_times(client: Client) -> tuple[float, float]:
    """To the first and to the last byte of the diagnostics."""
    position = client.program.position("+= 1;", 3)

    def to_first_byte() -> float:
        servers.body_edit(client, position)
        return client.time_to_first_byte()

    whole = servers.median_time(partial(servers.body_edit, client, position), 0.2)
    return servers.median_time(to_first_byte, 0.2), whole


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


def directive_edit(client: Client) -> None:
    line = client.program.position("long probe(")["line"]
    client.edit({"line": line, "character": 0}, 0, "#define STEP 1\n")
    position = {"line": line, "character": len("#define STEP ")}

    def edit() -> float:
        seconds, diagnostics = client.edit(position, 1, "(")
        expect([each["code"] for each in diagnostics] == ["unbalanced-bracket"], "the macro's error", diagnostics)
        client.edit(position, 1, "1")
        return seconds

    print(f"- An edit of a `#define` takes {milliseconds(servers.median_time(edit))} at {LARGE:,} lines.")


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
    macro_cost()
    workspace_cost()
    for measure in (keystrokes, burst, directive_edit):
        with servers.serving(generate(LARGE)) as client:
            servers.open_file(client)
            measure(client)
    sizes = [SMALL, 10_000, LARGE]
    columns = []
    memory = []
    for lines in sizes:
        with servers.serving(generate(lines)) as client:
            servers.open_file(client)
            replies = whole_keystroke(client)
            memory.append(f"{figure(client.peak_memory() / 1e6)} MB")
        replies["In all"] = sum(each[0] for each in replies.values()), sum(each[1] for each in replies.values())
        columns.append(replies)
    print(
        f"\n| A whole keystroke | {' | '.join(f'{lines:,} lines' for lines in sizes)} |\n|{' --- |' * (len(sizes) + 1)}"
    )
    for name in columns[0]:
        cells = [f"{milliseconds(column[name][0])}, {figure(column[name][1] / 1000)} kB" for column in columns]
        print(f"| {name} | {' | '.join(cells)} |")
    print(f"| Peak memory, with all of these cached | {' | '.join(memory)} |")


if __name__ == "__main__":
    main()
