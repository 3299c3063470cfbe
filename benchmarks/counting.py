"""What the profiler's counters cost: the processor time of a counted run over that of a plain one.

Run it with the compiled build. It fails if a target's geometric mean is above 1.5.
"""

import sys
import time
from pathlib import Path

from benchmarks.emulators import TRIES
from benchmarks.memory_checks import build, show_ratios
from cix.driver.errors import BuildError
from cix.driver.executable import Executable
from cix.execution.profiling import Profiler
from cix.execution.running import Run
from cix.targets.machine import MemoryConsole

MAX_RATIO = 1.5


def seconds(executable: Executable, is_counted: bool) -> float:
    run = Run(executable, MemoryConsole())
    profiler = Profiler(run) if is_counted else None
    start = time.process_time()
    run.finish()
    taken = time.process_time() - start
    assert profiler is None or sum(each.own for each in profiler.finish().functions.values()) == run.machine.steps
    return taken


def ratio(source: Path, target: str) -> float | None:
    """Compares the best of several alternating runs. None if the program is not for this target."""
    try:
        executable = build(source, target, False)
    except BuildError:
        return None
    pairs = [(seconds(executable, True), seconds(executable, False)) for _ in range(TRIES)]
    return min(counted for counted, _ in pairs) / min(plain for _, plain in pairs)


if __name__ == "__main__":
    sys.exit(int(show_ratios(ratio) > MAX_RATIO))
