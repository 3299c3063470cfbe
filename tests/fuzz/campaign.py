"""Fuzzes the readers with atheris: `make fuzz`, or `python -m tests.fuzz.campaign [TARGET...]`.

Each target keeps its corpus in a folder of its own, and there an input for each place that raised.
"""

import argparse
import random
import signal
import subprocess
import sys
import tempfile
import traceback
from pathlib import Path

# Instrumented code is some tens of times slower than a compiled build.
_HANG_SECONDS = 20
_MAX_INPUT_BYTES = 12_000


class Hang(Exception):
    pass


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", metavar="TARGET", help="default: all")
    parser.add_argument("--seconds", type=int, default=300, help="for each target (default: 300)")
    parser.add_argument("--folder", type=Path, default=Path(".fuzz"))
    parser.add_argument("--replay", action="store_true", help="only try the saved inputs; works on a compiled build")
    parser.add_argument("--here", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.here:
        return _fuzz(arguments.targets[0], arguments.folder, arguments.seconds)

    from tests.fuzz.targets import FUZZ_TARGETS

    faults = []
    for name in arguments.targets or FUZZ_TARGETS:
        target, folder = FUZZ_TARGETS[name], arguments.folder / name
        if arguments.replay:
            faults += _replay(target, folder)
            continue
        for part in ("samples", "corpus", "faults"):
            (folder / part).mkdir(parents=True, exist_ok=True)
        for index, sample in enumerate(target.samples()):
            (folder / "samples" / str(index)).write_bytes(sample)
        # libFuzzer ends its process, so each target needs one.
        options = [name, "--here", f"--folder={folder}", f"--seconds={arguments.seconds}"]
        status = subprocess.run([sys.executable, "-m", __spec__.name, *options]).returncode
        faults += sorted((folder / "faults").iterdir()) or ([f"{name} ended with status {status}"] if status else [])
    print(f"{len(faults)} faults", *faults, sep="\n")
    return 1 if faults else 0


def _replay(target, folder):
    paths = sorted(folder.glob("*/*"))
    print(f"{folder}: {len(paths)} inputs")
    with tempfile.TemporaryDirectory() as scratch:
        faults = [(path, _fault(target, path.read_bytes(), scratch)) for path in paths]
    for path, fault in faults:
        if fault is not None:
            print(path, *traceback.format_exception(fault, limit=-4), sep="\n")
    return [path for path, fault in faults if fault is not None]


def _fuzz(name, folder, seconds):
    import atheris

    # The compiler imports much of itself late, so the instrumenting lasts to the end.
    with atheris.instrument_imports(include=["cix"]), tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        from tests.fuzz.mutation import mutate
        from tests.fuzz.targets import FUZZ_TARGETS

        target = FUZZ_TARGETS[name]
        samples = [path.read_bytes() for path in sorted((folder / "samples").iterdir())]
        for sample in samples[:6]:
            target.attempt(sample, Path(scratch))

        def attempt(data):
            fault = _fault(target, data, scratch)
            if fault is not None:
                place = traceback.extract_tb(fault.__traceback__)[-2 if isinstance(fault, Hang) else -1]
                saved = folder / "faults" / f"{type(fault).__name__}-{Path(place.filename).stem}-{place.lineno}"
                if not saved.exists() or len(data) < saved.stat().st_size:
                    saved.write_bytes(data)

        def mutator(data, max_size, seed):
            return (
                atheris.Mutate(data, max_size)
                if seed % 3 == 0
                else mutate(data, samples, random.Random(seed))[:max_size]
            )

        options = [f"-max_total_time={seconds}", f"-max_len={_MAX_INPUT_BYTES}", "-print_final_stats=1"]
        options += [f"-artifact_prefix={folder / 'faults'}/", str(folder / "corpus"), str(folder / "samples")]
        atheris.Setup([sys.argv[0], *options], attempt, custom_mutator=mutator)
        atheris.Fuzz()


def _fault(target, data, scratch):
    """The timer counts the process's own time, so that a busy machine makes no hang."""
    signal.signal(signal.SIGPROF, _raise_hang)
    signal.setitimer(signal.ITIMER_PROF, _HANG_SECONDS)
    try:
        target.attempt(data, Path(scratch))
    except Exception as error:
        return error
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return None


def _raise_hang(number, frame):
    raise Hang


if __name__ == "__main__":
    sys.exit(main())
