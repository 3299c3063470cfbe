"""Machine steps and code size on IronArc: at -O0, at -O1, and for assembly that was written directly.

Steps are counted, not timed, so the figures are the same on every computer. It fails if the versions of a program
disagree, or if -O1 takes more than 1.25 times the steps of the assembly.
"""

import sys
from dataclasses import dataclass
from pathlib import Path

from cix.driver.inputs import Inputs
from cix.driver.stages import Request, emit
from cix.targets.ironarc.instruction_set import HEADER_SIZE
from cix.targets.ironarc.target import assemble, load
from cix.targets.machine import HALTED, MemoryConsole
from cix.workspace.settings import Settings
from cix.workspace.workspace import Workspace

PROGRAMS = Path(__file__).resolve().parent / "programs"
MAX_RATIO = 1.25
MAX_STEPS = 100_000_000


@dataclass
class Measurement:
    result: int
    steps: int
    code_size: int


def compiled(source: Path, optimize: bool) -> str:
    workspace = Workspace(Settings(target="ironarc", optimize=optimize))
    return emit(Request("asm", Inputs(workspace).open(str(source), Settings()))).text


def measure(assembly: str) -> Measurement:
    image = assemble(assembly)
    machine = load(image, MemoryConsole())
    machine.run(MAX_STEPS)
    if machine.status != HALTED:
        sys.exit(f"a program did not halt: {machine.cause or machine.status}")
    code_start = int.from_bytes(image.content[HEADER_SIZE - 8 : HEADER_SIZE], "little")
    return Measurement(machine.result(), machine.steps, len(image.content) - code_start)


def main() -> int:
    print("| Program | Steps, -O0 | Steps, -O1 | Bytes, -O0 | Bytes, -O1 | Steps, assembly | -O1 / assembly |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    failures = []
    for source in sorted(PROGRAMS.glob("*.cix")):
        plain, optimized = measure(compiled(source, False)), measure(compiled(source, True))
        results = {plain.result, optimized.result}
        cells = [f"{figure:,}" for figure in (plain.steps, optimized.steps, plain.code_size, optimized.code_size)]
        comparison = ["", ""]
        if source.with_suffix(".iasm").exists():
            direct = measure(source.with_suffix(".iasm").read_text(encoding="utf-8"))
            results.add(direct.result)
            comparison = [f"{direct.steps:,}", f"{optimized.steps / direct.steps:.2f}"]
            if optimized.steps > MAX_RATIO * direct.steps:
                failures.append(f"{source.stem}: -O1 takes more than {MAX_RATIO} times the steps of the assembly")
        if len(results) > 1:
            failures.append(f"{source.stem}: the versions give different results, {sorted(results)}")
        print("| " + " | ".join([source.stem, *cells, *comparison]) + " |")
    for failure in failures:
        print(failure, file=sys.stderr)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
