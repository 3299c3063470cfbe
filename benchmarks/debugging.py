"""What the debugger costs: a recorded run against `cix run`, and a step back early and late in a run, beside gdb's.

Run it with the compiled build. It starts the real programs, with memory checks, and fails if a target is missed.
"""

from __future__ import annotations

import argparse
import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from resource import struct_rusage

from benchmarks.client import Json, expect, memory_of
from cix.execution.checkpoints import INTERVAL
from cix.semantics.platform import PLATFORMS

MAX_SLOWDOWN, MAX_GROWTH, MAX_MILLISECONDS, MAX_MEGABYTES = 1.2, 2, 50, 300
TRIES, STOPS = 3, 15
# The most that gdb records by default.
GDB_STEPS = 200_000
SCRIPTS = Path(sys.executable).parent
# It writes all over an array, so that no two checkpoints share much. This one is also C.
TABLE = """\
int table[30000];
int at = 0;
void work(int rounds) {
    for (int i = 0; i < rounds; i++) {
        at = (at + 7919) % 30000;
        table[at] = (table[at] + at) % 1000;
    }
}
"""
# Each checkpoint must also keep what the memory checker knows of the blocks.
HEAP = """\
#include <std/memory.cix>
int* blocks[200];
void work(int rounds) {
    for (int i = 0; i < rounds; i++) {
        free(blocks[i % 200]);
        blocks[i % 200] = (int*)malloc(4 * sizeof(int));
        blocks[i % 200][0] = i;
    }
}
"""
# A step back leaves a checkpoint, so the stops lie at all distances from the one before.
MAIN = """\
int main() {
    work(%d);
    for (int stop = 0; stop < %d; stop++) {
        work(%d * (stop + 1));
        int before = stop;
        stop = before;
    }
    return 0;
}
"""


class Program:
    """A `work` function with a `main` that runs it for about that many steps, and then comes to that many stops."""

    def __init__(self, folder: Path, work: str, target: str, level: int, steps: int, stops: int = 0) -> None:
        self.path, self.target, self.level = folder / "main.cix", target, level
        self.breakpoints = [{"line": stop_line(work)}] if stops else []
        report, counts = folder / "report.json", []
        for rounds in (1000, 2000):
            self.path.write_text(work + MAIN % (rounds, 0, 0))
            self.run("--report", str(report))
            counts.append(json.loads(report.read_text())["steps"])
        per_round = (counts[1] - counts[0]) / 1000
        self.path.write_text(work + MAIN % (steps / per_round, stops, 3 * INTERVAL / STOPS / per_round))

    def run(self, *flags: str) -> struct_rusage:
        command = [str(SCRIPTS / "cix"), "run", str(self.path), f"--target={self.target}", f"-O{self.level}", *flags]
        return wait_for(subprocess.Popen(command))


class Debugger:
    """The adapter's process, which starts the program at once."""

    def __init__(self, program: Program) -> None:
        self._process = subprocess.Popen([SCRIPTS / "cix-dap"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._seq = 0
        self.request("initialize", adapterID="cix")
        self._send("launch", {"program": str(program.path), "target": program.target, "optimize": program.level})
        self.request("setBreakpoints", source={"path": str(program.path)}, breakpoints=program.breakpoints)
        self.request("configurationDone")

    def request(self, command: str, **arguments: object) -> Json:
        self._send(command, arguments)
        while (message := self._read()).get("request_seq") != self._seq:
            pass
        expect(message["success"], command, message)
        return message.get("body", {})

    def await_event(self, name: str) -> Json:
        while (message := self._read()).get("event") not in ("stopped", "exited"):
            pass
        expect(message["event"] == name, name, message)
        return message["body"]

    def resident_memory(self) -> int:
        return memory_of(self._process.pid, "VmRSS")

    def close(self) -> struct_rusage:
        self.request("disconnect")
        return wait_for(self._process)

    def _send(self, command: str, arguments: Json) -> None:
        assert self._process.stdin is not None
        self._seq += 1
        body = json.dumps({"seq": self._seq, "type": "request", "command": command, "arguments": arguments}).encode()
        self._process.stdin.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
        self._process.stdin.flush()

    def _read(self) -> Json:
        assert self._process.stdout is not None
        length = int(self._process.stdout.readline().split()[1])
        return json.loads(self._process.stdout.read(2 + length))


def stop_line(work: str) -> int:
    return (work + MAIN).splitlines().index("        stop = before;") + 1


def wait_for(process: subprocess.Popen[bytes]) -> struct_rusage:
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    expect(process.returncode == 0, str(process.args), process.returncode)
    return usage


def slowdown(program: Program) -> float:
    """The processor time of the adapter over that of `cix run`, each at its best."""
    plain, debugged = [], []
    for _ in range(TRIES):
        plain.append(sum(program.run()[:2]))
        debugger = Debugger(program)
        expect(debugger.await_event("exited")["exitCode"] == 0, "the end", program.path)
        debugged.append(sum(debugger.close()[:2]))
    return min(debugged) / min(plain)


def step_back(program: Program) -> tuple[float, float]:
    """The median milliseconds from the request to the stop on the line before, and the process's peak in megabytes."""
    debugger, times = Debugger(program), []
    for _ in range(STOPS):
        debugger.await_event("stopped")
        start = time.perf_counter()
        debugger.request("stepBack", threadId=1)
        debugger.await_event("stopped")
        times.append(time.perf_counter() - start)
        top = debugger.request("stackTrace", threadId=1)["stackFrames"][0]
        expect(top["line"] == program.breakpoints[0]["line"] - 1, "a step back", top)
        debugger.request("continue", threadId=1)
        debugger.await_event("stopped")
        debugger.request("continue", threadId=1)
    debugger.await_event("exited")
    return statistics.median(times) * 1e3, debugger.close().ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def report_gdb(folder: Path) -> None:
    """Records the table program as C, for about as long as gdb does by default."""
    if not (shutil.which("gcc") and shutil.which("gdb")):
        return print("gdb's `record` is left out, since gcc or gdb is missing.")
    native_rounds, rounds = 100_000_000, GDB_STEPS // 40
    for name, count in [("native", native_rounds), ("recorded", rounds)]:
        (folder / "main.c").write_text(TABLE + MAIN % (count, 1, 0))
        subprocess.run(["gcc", "-O0", "-g", "-o", name, "main.c"], cwd=folder, check=True)
    native = sum(wait_for(subprocess.Popen([folder / "native"]))[:2]) * rounds / native_rounds
    clock = 'python import time; print("clock", time.process_time())'
    script = ["set record full insn-number-max unlimited", "break main", "run", "record full"]
    script += [f"break {stop_line(TABLE)}", clock, "continue", clock, "reverse-next", clock, "info record"]
    command = [
        "gdb",
        "-batch",
        "-nx",
        "-iex=set debuginfod enabled off",
        *[f"-ex={each}" for each in script],
        "recorded",
    ]
    said = subprocess.run(command, cwd=folder, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT).stdout
    recorded, times = re.search(r"Log contains (\d+) instructions", said), re.findall(r"clock ([\d.]+)", said)
    if recorded is None or not times:
        return print(f"gdb cannot record here, or has no Python: {said[-300:]}")
    steps, forwards, back = int(recorded[1]), float(times[1]) - float(times[0]), float(times[2]) - float(times[1])
    print(
        f"gdb's `record` of the table program as C: {steps:,} instructions in {forwards:.1f} s, which is"
        f" {forwards / native:,.0f} times a plain run. A step back takes {back * 1e3:.1f} ms."
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=100_000_000, help="the length of the runs that are compared")
    parser.add_argument("--near", type=int, default=1_000_000, help="the steps before the early step back")
    parser.add_argument("--far", type=int, default=1_000_000_000, help="the steps before the late one")
    options, is_met = parser.parse_args(), True
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        print(f"The time of {options.steps:,} steps under the debugger, over that of `cix run`.\n")
        print("| Program | " + " | ".join(PLATFORMS) + " |\n|---|" + "--:|" * len(PLATFORMS))
        for title, work, level in [("table, `-O0`", TABLE, 0), ("table, `-O1`", TABLE, 1), ("heap, `-O0`", HEAP, 0)]:
            ratios = [slowdown(Program(folder, work, target, level, options.steps)) for target in PLATFORMS]
            print("| " + " | ".join([title, *[f"{ratio:.2f}" for ratio in ratios]]) + " |")
            is_met &= max(ratios) <= MAX_SLOWDOWN

        print(f"\n| Target | A step back after {options.near:,} steps | After {options.far:,} | Peak memory |")
        print("|---|--:|--:|--:|")
        for target in PLATFORMS:
            near, _ = step_back(Program(folder, TABLE, target, 0, options.near, STOPS))
            far, megabytes = step_back(Program(folder, TABLE, target, 0, options.far, STOPS))
            print(f"| {target} | {near:.1f} ms | {far:.1f} ms | {megabytes:.0f} MB |")
            is_met &= far <= min(MAX_GROWTH * near, MAX_MILLISECONDS) and megabytes < MAX_MEGABYTES
        print()
        report_gdb(folder)
    return int(not is_met)


if __name__ == "__main__":
    sys.exit(main())
