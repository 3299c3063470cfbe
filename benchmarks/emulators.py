"""How fast the emulators run the programs in `programs/`.

Run it with the compiled build. Times are processor time, and each is the best of several tries, since other work only
slows one down.
"""

import time
from pathlib import Path

from cix.driver.errors import BuildError
from cix.driver.inputs import Inputs
from cix.driver.stages import Request, emit
from cix.semantics.platform import PLATFORMS, Platform
from cix.targets import catalog
from cix.targets.image import Image
from cix.targets.machine import FAULT, MemoryConsole
from cix.workspace.settings import Settings
from cix.workspace.workspace import Workspace

PROGRAMS = Path(__file__).resolve().parent / "programs"
TRIES = 15
MAX_STEPS = 2_000_000


def build(source: Path, platform: Platform) -> Image | None:
    """None if the target cannot run the program."""
    try:
        opened = Inputs(Workspace(Settings(target=platform.name))).open(str(source), Settings())
        image = catalog.assemble(platform, emit(Request("asm", opened)).text)
    except BuildError:
        return None
    return None if catalog.load(image, MemoryConsole()).run(MAX_STEPS).reason == FAULT else image


def speed(image: Image) -> float:
    """Millions of steps a second, decoding included."""
    best = float("inf")
    for _ in range(TRIES):
        machine = catalog.load(image, MemoryConsole())
        start = time.process_time()
        machine.run(MAX_STEPS)
        best = min(best, time.process_time() - start)
    return machine.steps / best / 1e6


def main() -> None:
    print("Millions of steps a second.\n")
    print("| Program | " + " | ".join(PLATFORMS) + " |")
    print("|---|" + "--:|" * len(PLATFORMS))
    for source in sorted(PROGRAMS.glob("*.cix")):
        images = [build(source, platform) for platform in PLATFORMS.values()]
        cells = ["" if image is None else f"{speed(image):.1f}" for image in images]
        print("| " + " | ".join([source.stem, *cells]) + " |")


if __name__ == "__main__":
    main()
