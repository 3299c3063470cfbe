"""How fast the emulators run the programs in `programs/`, in millions of steps a second of processor time.

Run it with the compiled build. Each figure is the best of several tries, since other work only slows one down.
"""

import time
from pathlib import Path

from cix.driver.errors import BuildError
from cix.driver.inputs import Inputs
from cix.driver.stages import Request, emit
from cix.semantics.platform import PLATFORMS, Platform
from cix.targets import catalog
from cix.targets.machine import HALTED, MemoryConsole
from cix.workspace.settings import Settings
from cix.workspace.workspace import Workspace

PROGRAMS = Path(__file__).resolve().parent / "programs"
TRIES = 15
MAX_STEPS = 2_000_000


def speed(source: Path, platform: Platform) -> float | None:
    """None if the target cannot run the program. The time includes decoding, but not assembling."""
    try:
        opened = Inputs(Workspace(Settings(target=platform.name))).open(str(source), Settings())
        image = catalog.assemble(platform, emit(Request("asm", opened)).text)
    except BuildError:
        return None
    best = 0.0
    for _ in range(TRIES):
        machine = catalog.load(image, MemoryConsole())
        start = time.process_time()
        machine.run(MAX_STEPS)
        seconds = time.process_time() - start
        if machine.status != HALTED and machine.steps < MAX_STEPS:
            return None
        best = max(best, machine.steps / max(seconds, 1e-9))
    return best / 1e6


def main() -> None:
    print("| Program | " + " | ".join(PLATFORMS) + " |")
    print("|---|" + "--:|" * len(PLATFORMS))
    for source in sorted(PROGRAMS.glob("*.cix")):
        speeds = [speed(source, platform) for platform in PLATFORMS.values()]
        print("| " + " | ".join([source.stem, *["" if one is None else f"{one:.1f}" for one in speeds]]) + " |")


if __name__ == "__main__":
    main()
