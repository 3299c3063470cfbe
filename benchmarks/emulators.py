"""How fast the emulators run the programs in `programs/`, what recording a run costs, and how long a step back takes.

Run it with the compiled build. Times are processor time, and each is the best of several tries, since other work only
slows one down.
"""

import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from cix.driver.errors import BuildError
from cix.driver.inputs import Inputs
from cix.driver.stages import Request, emit
from cix.execution.checkpoints import INTERVAL
from cix.execution.timeline import Timeline
from cix.semantics.platform import PLATFORMS, Platform
from cix.targets import catalog
from cix.targets.image import Image
from cix.targets.machine import FAULT, MemoryConsole
from cix.workspace.settings import Settings
from cix.workspace.workspace import Workspace

PROGRAMS = Path(__file__).resolve().parent / "programs"
TRIES = 15
MAX_STEPS = 2_000_000
NEAR, FAR = 1_000_000, 1_000_000_000
# It keeps writing all over an array, so that no two checkpoints share much.
ENDLESS = """
int table[30000];
void main() {
    for (int i = 0; ; i = (i + 7919) % 30000)
        table[i] = (table[i] + i) % 1000;
}
"""


def build(source: Path, platform: Platform) -> Image | None:
    """None if the target cannot run the program."""
    try:
        opened = Inputs(Workspace(Settings(target=platform.name))).open(str(source), Settings())
        image = catalog.assemble(platform, emit(Request("asm", opened)).text)
    except BuildError:
        return None
    return None if catalog.load(image, MemoryConsole()).run(MAX_STEPS).reason == FAULT else image


def seconds(work: Callable[[int], object], amount: int) -> float:
    start = time.process_time()
    work(amount)
    return time.process_time() - start


def recorded(image: Image) -> Timeline:
    """A run as a debugger makes it, with a breakpoint and a watchpoint that it does not meet."""
    timeline = Timeline(lambda console: catalog.load(image, console), MemoryConsole())
    timeline.set_breakpoints([image.pcs[0]])
    timeline.set_watchpoints([range(-8, 0)])
    return timeline


def speeds(image: Image) -> tuple[float, float]:
    """Millions of steps a second in a plain run, decoding included, and how many times as long a recorded one takes."""
    plain = recording = float("inf")
    for _ in range(TRIES):
        machine = catalog.load(image, MemoryConsole())
        plain = min(plain, seconds(machine.run, MAX_STEPS))
        recording = min(recording, seconds(recorded(image).run, MAX_STEPS))
    return machine.steps / plain / 1e6, recording / plain


def step_back(timeline: Timeline, step: int) -> float:
    """The milliseconds that going back by one step takes: the median of some places just past `step`."""
    times = []
    for index in range(TRIES):
        timeline.run(step + index * INTERVAL // TRIES - timeline.step)
        times.append(seconds(timeline.seek, timeline.step - 1))
    return statistics.median(times) * 1e3


def main() -> None:
    print("Millions of steps a second and, in brackets, the time of a recorded run over that of a plain one.\n")
    print("| Program | " + " | ".join(PLATFORMS) + " |")
    print("|---|" + "--:|" * len(PLATFORMS))
    for source in sorted(PROGRAMS.glob("*.cix")):
        images = [build(source, platform) for platform in PLATFORMS.values()]
        cells = ["" if image is None else "{:.1f} ({:.2f})".format(*speeds(image)) for image in images]
        print("| " + " | ".join([source.stem, *cells]) + " |")

    print(f"\n| Target | A step back after {NEAR:,} steps | After {FAR:,} | Checkpoints |\n|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "endless.cix")
        source.write_text(ENDLESS, encoding="utf-8")
        for platform in PLATFORMS.values():
            image = build(source, platform)
            assert image is not None
            timeline = recorded(image)
            near, far = step_back(timeline, NEAR), step_back(timeline, FAR)
            print(f"| {platform.name} | {near:.1f} ms | {far:.1f} ms | {timeline.checkpoints.size / 1e6:.0f} MB |")


if __name__ == "__main__":
    main()
