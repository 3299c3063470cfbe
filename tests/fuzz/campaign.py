"""Fuzzes the readers and the debug adapter: `make fuzz`, or `python -m tests.fuzz.campaign [TARGET...]`.

Interpreted, it is guided by atheris's coverage. A compiled build cannot be instrumented, but tries many more inputs.
Each target keeps its corpus in a folder of its own, and there an input for each place that raised.
"""

import argparse
import hashlib
import random
import re
import signal
import subprocess
import sys
import tempfile
import time
import traceback
from pathlib import Path

# Instrumented code is some tens of times slower than a compiled build.
_HANG_SECONDS = 20
_MAX_INPUT_BYTES = 12_000
_PARTICULARS = re.compile(r"`[^`]*`|\S*[\d/]\S*")


class Hang(Exception):
    pass


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", metavar="TARGET", help="default: all")
    parser.add_argument("--seconds", type=int, default=300, help="for each target (default: 300)")
    parser.add_argument("--folder", type=Path, default=Path(".fuzz"))
    parser.add_argument("--replay", action="store_true", help="only try the saved inputs; works on a compiled build")
    parser.add_argument("--here", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.here:
        fuzz = _fuzz_by_coverage if arguments.here == "coverage" else _fuzz_by_messages
        return fuzz(arguments.targets[0], arguments.folder, arguments.seconds)

    from cix.version import is_compiled
    from tests.fuzz.targets import FUZZ_TARGETS

    faults = []
    for name in arguments.targets or FUZZ_TARGETS:
        target, folder = FUZZ_TARGETS[name], arguments.folder / name
        if arguments.replay:
            faults += _replay(target, folder)
            continue
        for part in ("samples", "corpus", "faults"):
            (folder / part).mkdir(parents=True, exist_ok=True)
        for index, sample in enumerate(target.samples() + target.more_samples()):
            (folder / "samples" / str(index)).write_bytes(sample)
        # libFuzzer ends its process, and so does a crash of compiled code. So each target needs one.
        guide = "messages" if is_compiled() else "coverage"
        options = [name, f"--here={guide}", f"--folder={folder}", f"--seconds={arguments.seconds}"]
        status = subprocess.run([sys.executable, "-m", __spec__.name, *options]).returncode
        faults += sorted((folder / "faults").iterdir()) + ([f"{name} ended with status {status}"] if status else [])
    print(f"{len(faults)} faults", *faults, sep="\n")
    return 1 if faults else 0


def _replay(target, folder):
    paths = sorted(folder.glob("*/*"))
    print(f"{folder}: {len(paths)} inputs")
    with tempfile.TemporaryDirectory() as scratch:
        faults = [(path, _attempt(target, path.read_bytes(), scratch)[1]) for path in paths]
    for path, fault in faults:
        if fault is not None:
            print(path, *traceback.format_exception(fault, limit=-4), sep="\n")
    return [path for path, fault in faults if fault is not None]


def _fuzz_by_coverage(name, folder, seconds):
    import atheris

    # The compiler imports much of itself late, so the instrumenting lasts to the end.
    with (
        atheris.instrument_imports(include=["cix", "cix_dap"]),
        tempfile.TemporaryDirectory(dir=folder.parent) as scratch,
    ):
        from tests.fuzz.targets import FUZZ_TARGETS

        target = FUZZ_TARGETS[name]
        samples = [path.read_bytes() for path in sorted((folder / "samples").iterdir())]
        for sample in samples[:6]:
            target.attempt(sample, Path(scratch))

        def attempt(data):
            _save(_attempt(target, data, scratch)[1], data, folder)

        def mutator(data, max_size, seed):
            return (
                atheris.Mutate(data, max_size)
                if seed % 8 == 0
                else target.mutate(data, samples, random.Random(seed))[:max_size]
            )

        options = [f"-max_total_time={seconds}", f"-max_len={_MAX_INPUT_BYTES}", "-print_final_stats=1"]
        options += [f"-artifact_prefix={folder / 'faults'}/", str(folder / "corpus"), str(folder / "samples")]
        atheris.Setup([sys.argv[0], *options], attempt, custom_mutator=mutator)
        atheris.Fuzz()


def _fuzz_by_messages(name, folder, seconds):
    """Keeps each input that draws a new kind of message. One that runs takes the place of an earlier such input."""
    from tests.fuzz.targets import FUZZ_TARGETS, RAN

    target, chooser = FUZZ_TARGETS[name], random.Random()
    corpus = [path.read_bytes() for part in ("samples", "corpus") for path in sorted((folder / part).iterdir())]
    runnable, kinds = [], set()
    count = runs = 0
    # A crash leaves the folder behind, with the input that caused it.
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        deadline = time.process_time() + seconds
        while time.process_time() < deadline:
            # The smallest of three, since time goes by size.
            data = min(chooser.choices(chooser.choice([corpus, runnable or corpus]), k=3), key=len)
            for _ in range(chooser.choice([1, 1, 2, 4])):
                data = target.mutate(data, corpus, chooser)[:_MAX_INPUT_BYTES]
            messages, fault = _attempt(target, data, scratch)
            _save(fault, data, folder)
            count += 1
            drawn = {_PARTICULARS.sub("", message) for message in messages}
            if not drawn <= kinds:
                kinds |= drawn
                corpus.append(data)
                (folder / "corpus" / hashlib.sha1(data).hexdigest()).write_bytes(data)
            if RAN in messages:
                runs += 1
                place = chooser.randrange(len(corpus))
                runnable[place : place + 1] = [data]
    print(f"{name}: {count:,} inputs, of which {runs:,} ran to their end; {len(kinds):,} kinds of message")


def _save(fault, data, folder):
    if fault is not None:
        place = traceback.extract_tb(fault.__traceback__)[-2 if isinstance(fault, Hang) else -1]
        saved = folder / "faults" / f"{type(fault).__name__}-{Path(place.filename).stem}-{place.lineno}"
        if not saved.exists() or len(data) < saved.stat().st_size:
            saved.write_bytes(data)


def _attempt(target, data, scratch):
    """Gives the messages and the fault. The timer counts the process's own time, so a busy machine makes no hang."""
    signal.signal(signal.SIGPROF, _raise_hang)
    signal.setitimer(signal.ITIMER_PROF, _HANG_SECONDS)
    try:
        return target.attempt(data, Path(scratch)), None
    except Exception as error:
        return [], error
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def _raise_hang(number, frame):
    raise Hang


if __name__ == "__main__":
    sys.exit(main())
