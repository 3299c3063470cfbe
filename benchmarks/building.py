"""The command line: against gcc, against an empty Python, and against itself as the program grows."""

from __future__ import annotations

import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks import servers
from benchmarks.client import expect
from benchmarks.program import Program, generate, long_function
from benchmarks.race import figure

CIX = str(Path(sys.executable).with_name("cix"))


def run(command: list[str]) -> tuple[float, int]:
    """The seconds and the peak memory in bytes of a command that must succeed and say nothing."""
    started = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        assert process.stdout is not None
        said = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = status
    seconds = time.perf_counter() - started
    expect(status == 0 and not said, " ".join(command), said)
    return seconds, usage.ru_maxrss * 1024


def side_by_side(one: list[str], other: list[str], runs: int) -> tuple[float, float]:
    pairs = [(run(one)[0], run(other)[0]) for _ in range(runs)]
    return statistics.median(pair[0] for pair in pairs), statistics.median(pair[1] for pair in pairs)


def write(folder: Path, lines: int, language: str = "cix") -> str:
    program = generate(lines, language)
    (folder / program.root).write_text(program.files[program.root])
    return str(folder / program.root)


def against_others(folder: Path) -> None:
    output = folder / "out"
    gcc = ["gcc", "-O1", "-S", write(folder, 10_000, "c"), "-o", str(folder / "out.s")]
    ours, theirs = side_by_side([CIX, "build", "-O1", write(folder, 10_000), "-o", str(output)], gcc, 5)
    assembly = output.read_text()
    defined = re.findall(r"^\w+ (\w+)\(", (folder / "main.cix").read_text(), re.MULTILINE)
    expect(defined and all(f"{name}(" in assembly for name in defined), "every function is emitted", assembly)
    print(f"- `cix build -O1` of 10,000 lines takes {ours:.2f} s, and `gcc -O1 -S` {theirs:.2f} s:")
    print(f"  **{theirs / ours:.1f} times** as long.")
    ours, theirs = side_by_side([CIX, "check", write(folder, 100)], [sys.executable, "-c", "pass"], 31)
    print(f"- `cix check` of 170 lines takes {figure(ours * 1e3)} ms:")
    print(f"  **{ours / theirs:.1f} times** as long as `python -c pass`.")


def growth(folder: Path) -> None:
    def cell(seconds: float, memory: int) -> str:
        return f"{seconds:.2f} s, {figure(memory / 1e6)} MB"

    def row(name: str, path: str, opened: str) -> None:
        checked, built = run([CIX, "check", path]), run([CIX, "build", path, "-o", str(folder / "out")])
        print(f"| {name} | {opened} | {cell(*checked)} | {cell(*built)} |", flush=True)

    print("\n| Program | Open in the server | `cix check` | `cix build -O1` |\n| --- | --- | --- | --- |")
    # The small ones go first: a child's peak memory is never reported as less than its parent's.
    for statements in (1_000, 10_000):
        with servers.serving(Program({"main.cix": long_function(statements)})) as client:
            opened = cell(servers.open_file(client), client.peak_memory())
        (folder / "long.cix").write_text(long_function(statements))
        row(f"One function of {statements:,} statements", str(folder / "long.cix"), opened)
    for lines in (10_000, 100_000, 1_000_000):
        with servers.serving(generate(lines)) as client:
            opened = cell(servers.open_file(client), client.peak_memory())
        row(f"{lines:,} lines", write(folder, lines), opened)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        against_others(Path(name))
        # In the usual memory, `cix check` would build the large programs to see whether they fit.
        Path(name, "cix.toml").write_text("memory = 1_000_000_000\n")
        growth(Path(name))
