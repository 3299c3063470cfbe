"""What `--trace` costs: the same lines beside a small and a large global, and around a short and a long library call.

A trace should cost what it shows, so the benchmark fails if either ratio is above 2.
"""

import sys
import time

from cix.driver.executable import link
from cix.driver.inputs import Inputs
from cix.execution.running import Run
from cix.execution.tracing import Tracer
from cix.targets.machine import MemoryConsole
from cix.workspace.settings import Settings
from cix.workspace.workspace import Workspace

TRIES = 5
MAX_RATIO = 2
GLOBAL = """int cells[%d];
void main() {
    for (int i = 0; i < 3000; i++) {
        cells[i %% 10] = i;
    }
}"""
LIBRARY = """#include <std/math.cix>
void main() {
    for (int i = 0; i < 300; i++) {
        gcd(1836311903, %d);
    }
}"""


def seconds(source: str, is_traced: bool = True) -> float:
    """The best processor time of several runs, without the build."""
    workspace = Workspace(Settings(optimize=False))
    workspace.open("main.cix", source)
    executable = link(Inputs(workspace).open("main.cix", Settings()))
    times = []
    for _ in range(TRIES):
        run = Run(executable, MemoryConsole())
        start = time.process_time()
        advance = Tracer(run, MemoryConsole().write).advance if is_traced else run.advance
        while advance(1 << 20):
            pass
        times.append(time.process_time() - start)
    return min(times)


def main() -> int:
    size = seconds(GLOBAL % 100_000) / seconds(GLOBAL % 10)
    print(f"- A global of 100,000 elements makes a trace take **{size:.2f} times** as long as one of 10.")
    # Neighbouring Fibonacci numbers take Euclid's algorithm the most rounds.
    long, short = LIBRARY % 1134903170, LIBRARY % 1
    library = seconds(long) / (seconds(short) + seconds(long, is_traced=False))
    print(f"- Tracing long library calls takes **{library:.2f} times** as long as running them and tracing short ones.")
    return int(max(size, library) > MAX_RATIO)


if __name__ == "__main__":
    sys.exit(main())
