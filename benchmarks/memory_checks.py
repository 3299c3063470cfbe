"""What the memory checks cost: the processor time of a checked run over that of an unchecked one.

Run it with the compiled build. It fails if a target's geometric mean is above 2.
"""

import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path

from benchmarks.emulators import PROGRAMS, TRIES
from cix.driver.errors import BuildError
from cix.driver.executable import Executable, link
from cix.driver.inputs import Inputs
from cix.execution.running import Run
from cix.semantics.platform import PLATFORMS
from cix.targets.machine import MemoryConsole
from cix.workspace.settings import Settings
from cix.workspace.workspace import Workspace

MAX_RATIO = 2


def build(source: Path, target: str, checked: bool | None) -> Executable:
    return link(Inputs(Workspace(Settings(target=target, checked=checked))).open(str(source), Settings()))


def timed(executable: Executable) -> tuple[float, int]:
    """The seconds of a whole run, and its exit status."""
    run = Run(executable, MemoryConsole())
    start = time.process_time()
    run.finish()
    seconds = time.process_time() - start
    assert run.failure() is None and not run.findings(), executable.path
    return seconds, run.exit_code()


def ratio(source: Path, target: str) -> float | None:
    """Compares the best of several alternating runs. None if the program is not for this target."""
    try:
        checked, unchecked = build(source, target, None), build(source, target, False)
    except BuildError:
        return None
    pairs = [(timed(checked), timed(unchecked)) for _ in range(TRIES)]
    assert all(one[1] == other[1] for one, other in pairs), source
    return min(one[0] for one, _ in pairs) / min(other[0] for _, other in pairs)


def show_ratios(ratio: Callable[[Path, str], float | None]) -> float:
    """Prints a table of each program's ratio on each target, and gives the largest of the targets' means."""
    print("| Program | " + " | ".join(PLATFORMS) + " |")
    print("|---|" + "--:|" * len(PLATFORMS))
    rows = []
    for source in sorted(PROGRAMS.glob("*.cix")):
        rows.append([ratio(source, target) for target in PLATFORMS])
        print("| " + " | ".join([source.stem, *[f"{each:.2f}" if each else "" for each in rows[-1]]]) + " |")
    means = [statistics.geometric_mean(filter(None, column)) for column in zip(*rows, strict=True)]
    print("| Geometric mean | " + " | ".join(f"**{mean:.2f}**" for mean in means) + " |")
    return max(means)


if __name__ == "__main__":
    sys.exit(int(show_ratios(ratio) > MAX_RATIO))
