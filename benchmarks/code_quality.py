"""Machine steps of generated code: at -O0, at -O1, and for assembly that was written directly.

IronArc's code is also measured in bytes, and the SPUs' against what release 0.1.0 generates, which comes from git.
Steps are counted, not timed, so the figures are the same on every computer. It fails if the versions of a program
disagree, if -O1 takes more than 1.25 times the steps of the assembly, or if it gains under 1.5 times on the release.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from cix.driver.errors import BuildError
from cix.driver.inputs import Inputs
from cix.driver.stages import Request, emit
from cix.semantics.platform import PLATFORMS
from cix.targets import catalog
from cix.targets.ironarc.assembler import IronArcImage
from cix.targets.ironarc.instruction_set import HEADER_SIZE
from cix.targets.machine import HALTED, MemoryConsole
from cix.workspace.settings import Settings
from cix.workspace.workspace import Workspace

PROGRAMS = Path(__file__).resolve().parent / "programs"
MAX_RATIO = 1.25
RELEASE = "950cb6d"
MIN_GAIN = 1.5
MAX_STEPS = 100_000_000


@dataclass
class Measurement:
    result: int
    steps: int
    code_size: int


def compiled(source: Path, optimize: bool, target: str = "ironarc") -> str:
    workspace = Workspace(Settings(target=target, optimize=optimize))
    return emit(Request("asm", Inputs(workspace).open(str(source), Settings()))).text


def written_directly(source: Path, target: str = "ironarc") -> str | None:
    path = source.with_suffix(".iasm" if target == "ironarc" else f".{target}.asm")
    return path.read_text(encoding="utf-8") if path.exists() else None


def measure(assembly: str, target: str = "ironarc") -> Measurement:
    image = catalog.assemble(PLATFORMS[target], assembly)
    machine = catalog.load(image, MemoryConsole())
    machine.run(MAX_STEPS)
    if machine.status != HALTED:
        sys.exit(f"a program did not halt: {machine.cause or machine.status}")
    code_size = 0
    if isinstance(image, IronArcImage):
        code_size = len(image.content) - int.from_bytes(image.content[HEADER_SIZE - 8 : HEADER_SIZE], "little")
    return Measurement(machine.result(), machine.steps, code_size)


def unpack_release(folder: Path) -> None:
    archive = folder / "release.tar"
    command = ["git", "archive", f"--output={archive}", RELEASE, "compiler"]
    if shutil.which("git") is None or subprocess.run(command, cwd=PROGRAMS.parents[1], check=False).returncode:
        sys.exit(f"the comparison with release 0.1.0 needs git, and a clone that has the commit {RELEASE}")
    shutil.unpack_archive(archive, folder)


def compiled_by_release(folder: Path, source: Path, target: str) -> str:
    command = [sys.executable, "-m", "cix", "build", "--target", target, "-O1", str(source), "-o", "-"]
    environment = {**os.environ, "PYTHONPATH": str(folder / "compiler")}
    return subprocess.run(command, env=environment, stdout=subprocess.PIPE, encoding="utf-8", check=True).stdout


def print_row(source: Path, target: str, cells: list[str], versions: list[Measurement], failures: list[str]) -> None:
    """Prints a program's cells, and compares its `versions` with the assembly. The last of them is -O1."""
    results, steps, comparison = {version.result for version in versions}, versions[-1].steps, ["", ""]
    assembly = written_directly(source, target)
    if assembly is not None:
        direct = measure(assembly, target)
        results.add(direct.result)
        comparison = [f"{direct.steps:,}", f"{steps / direct.steps:.2f}"]
        if steps > MAX_RATIO * direct.steps:
            failures.append(f"{source.stem} on {target}: -O1 takes over {MAX_RATIO} times the steps of the assembly")
    if len(results) > 1:
        failures.append(f"{source.stem} on {target}: the versions give different results, {sorted(results)}")
    print("| " + " | ".join([source.stem, *cells, *comparison]) + " |")


def report_ironarc(failures: list[str]) -> None:
    print("| Program | Steps, -O0 | Steps, -O1 | Bytes, -O0 | Bytes, -O1 | Steps, assembly | -O1 / assembly |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for source in sorted(PROGRAMS.glob("*.cix")):
        plain, optimized = measure(compiled(source, False)), measure(compiled(source, True))
        cells = [f"{figure:,}" for figure in (plain.steps, optimized.steps, plain.code_size, optimized.code_size)]
        print_row(source, "ironarc", cells, [plain, optimized], failures)


def report_spu(target: str, release: Path, failures: list[str]) -> None:
    print(f"\n| `{target}` | -O0 | -O1 | -O1 of 0.1.0 | 0.1.0 / -O1 | Assembly | -O1 / assembly |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    pairs, notes = [], []
    for source in sorted(PROGRAMS.glob("*.cix")):
        try:
            plain, optimized = [measure(compiled(source, optimize, target), target) for optimize in (False, True)]
        except BuildError as error:
            notes.append(f"`{source.stem}` is left out: {error.diagnostics[0].message}.")
            continue
        released = measure(compiled_by_release(release, source, target), target)
        pairs.append((released.steps, optimized.steps))
        cells = [f"{version.steps:,}" for version in (plain, optimized, released)]
        gain = f"{released.steps / optimized.steps:.2f}"
        print_row(source, target, [*cells, gain], [plain, released, optimized], failures)
    before, now = map(sum, zip(*pairs, strict=True))
    mean = geometric_mean([old / new for old, new in pairs])
    print(f"| all | | {now:,} | {before:,} | {before / now:.2f} | | |")
    print("", f"The geometric mean of the gains is {mean:.2f}.", *notes, sep="\n")
    if min(before / now, mean) < MIN_GAIN:
        failures.append(f"{target}: -O1 gains less than {MIN_GAIN} times on release 0.1.0")


def main() -> int:
    failures: list[str] = []
    report_ironarc(failures)
    with tempfile.TemporaryDirectory() as release:
        unpack_release(Path(release))
        for target in ("spu", "spu-double"):
            report_spu(target, Path(release), failures)
    for failure in failures:
        print(failure, file=sys.stderr)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
