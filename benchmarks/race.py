"""Races cix-lsp against clangd on the same program, as Cix and as C, and checks every answer that it times."""

from __future__ import annotations

import statistics
import sys
from argparse import ArgumentParser
from collections.abc import Callable
from functools import partial

from benchmarks import servers
from benchmarks.client import Client
from benchmarks.program import Program, generate
from cix.version import describe_version

ROUNDS = 5
BODY_EDIT = "Edit in a body, to diagnostics"
OPEN = "Open, to complete diagnostics"
OPEN_ALL = "Open, to the included files' diagnostics too (clangd gives none)"
MEMORY = "Peak memory"
START = "Start, to the `initialize` reply"

# Each piece of work, and where in the probe it happens: some text, and an offset from there.
WORK: dict[str, tuple[Callable[[Client, dict[str, int]], float], str, int]] = {
    BODY_EDIT: (servers.body_edit, "+= 1;", 3),
    "Edit that leaves a brace open": (servers.open_brace, "result += 1;", 0),
    "Edit of a signature with 20 callers": (servers.signature_edit, "int rounds", 10),
    "Member completion": (servers.member_completion, "stock->count", 7),
    "Hover": (servers.hover, "value_0", 2),
    "Definition": (servers.definition, "value_0", 2),
    "An unknown request: the cost of a round trip": (servers.round_trip, "", 0),
}

# For each piece of work and each size: our figure, and clangd's.
Results = dict[str, dict[int, tuple[float, float]]]


def measure(program: Program, chosen: list[str]) -> dict[str, float]:
    """In one fresh process."""
    with servers.serving(program) as client:
        figures = {OPEN: servers.open_file(client)}
        if len(program.files) > 1:
            figures[OPEN_ALL] = servers.included_bodies(client) if program.root.endswith(".cix") else figures[OPEN]
        for name in chosen:
            work, text, offset = WORK[name]
            figures[name] = servers.median_time(partial(work, client, program.position(text, offset)), 0.5)
        return figures | {MEMORY: client.peak_memory(), START: client.start_time}


def race(sizes: list[int], included_files: int, chosen: list[str]) -> Results:
    """The servers take turns, so that a slow spell of the machine falls on both."""
    results: Results = {}
    for lines in sizes:
        programs = [generate(lines, language, included_files) for language in ("cix", "c")]
        rounds = [[measure(program, chosen) for program in programs] for _ in range(ROUNDS)]
        for name in rounds[0][0]:
            ours, theirs = (statistics.median(each[server][name] for each in rounds) for server in (0, 1))
            results.setdefault(name, {})[lines] = ours, theirs
    return results


def table(results: Results) -> str:
    def cell(name: str, ours: float, theirs: float) -> str:
        unit, scale = ("MB", 1e-6) if name == MEMORY else ("ms", 1e3)
        return f"**{figure(theirs / ours)}** ({figure(ours * scale)} / {figure(theirs * scale)} {unit})"

    sizes = list(results[OPEN])
    rows = [["Work", *[f"{lines:,} lines" for lines in sizes]], ["---"] * (len(sizes) + 1)]
    rows += [[name, *[cell(name, *by_size[lines]) for lines in sizes]] for name, by_size in results.items()]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def figure(value: float) -> str:
    """Two or three significant digits: repeats differ by more than that."""
    return f"{value:,.0f}" if value >= 10 else f"{value:.1f}" if value >= 1 else f"{value:.2f}"


def plot(results: Results, path: str) -> None:
    from matplotlib import pyplot, ticker

    names = [BODY_EDIT, "Member completion", OPEN]
    drawing, panels = pyplot.subplots(1, len(names), figsize=(10, 3.2), sharey=True, layout="constrained")
    for panel, name in zip(panels, names, strict=True):
        for index, (server, colour) in enumerate([("cix-lsp", "#1565c0"), ("clangd", "#e65100")]):
            times = [pair[index] * 1e3 for pair in results[name].values()]
            panel.loglog(list(results[name]), times, "o-", color=colour, label=server)
        panel.axhline(16, color="grey", linestyle=":", label="one frame")
        panel.set(title=name, xlabel="lines")
        for axis in (panel.xaxis, panel.yaxis):
            axis.set_major_formatter(ticker.StrMethodFormatter("{x:,g}"))
    panels[0].set_ylabel("milliseconds")
    panels[-1].legend(loc="lower right")
    drawing.savefig(path, dpi=110, metadata={"Software": None})


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, nargs="+", default=[1_000, 10_000, 100_000])
    parser.add_argument("--files", type=int, nargs="+", default=[0, 200], help="spread it over so many includes")
    parser.add_argument("--only", help="only the work whose name holds this text")
    parser.add_argument("--plot", metavar="PNG", help="draw the times for one file against its size")
    arguments = parser.parse_args()
    print(f"{describe_version()}. Each cell: **clangd's figure divided by ours** (ours / clangd's).")
    for included_files in arguments.files:
        results = race(arguments.lines, included_files, [name for name in WORK if (arguments.only or "") in name])
        print(f"\n{f'Over {included_files} included files' if included_files else 'In one file'}:\n\n{table(results)}")
        sys.stdout.flush()
        if arguments.plot and not included_files:
            plot(results, arguments.plot)


if __name__ == "__main__":
    main()
