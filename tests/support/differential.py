"""Compares what random programs print at -O0, at -O1 and, as C, from gcc.

For a long run: `python -m tests.support.differential TARGET FIRST_SEED COUNT`. A count of 1 also prints the program.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support.programs import run
from tests.support.random_programs import C_PRELUDE, generate

_PROGRAMS_PER_GCC_CALL = 100
_SEPARATOR = "next"


def disagreements(target, seeds):
    """A line for each way in which a program goes wrong."""
    programs = {seed: generate(seed, has_64_bits=target == "ironarc") for seed in seeds}
    expected = _run_as_c(programs)
    return [f"seed {seed}: {line}" for seed in seeds for line in _compare(programs[seed].cix, target, expected[seed])]


def _compare(source, target, expected):
    for optimize in (False, True):
        outcome = run(source, target, optimize)
        if (outcome.values, outcome.exit_code) != (expected, 0):
            yield f"-O{optimize:d} ends as {outcome.status} with {outcome.values}, but gcc gives {expected}"
    # Checks stop most of these programs at an overflow, but both levels must stop at the same one.
    plain, optimized = [_ending(run(source, target, optimize, checked=True)) for optimize in (False, True)]
    if plain != optimized or plain[0] != expected[: len(plain[0])] or not (plain[1] or "overflow").count("overflow"):
        yield f"--checked gives {plain} at -O0 and {optimized} at -O1, and gcc gives {expected}"


def _ending(outcome):
    failure = outcome.failure
    return outcome.values, failure and failure.cause, failure and [call.location for call in failure.calls]


def _run_as_c(programs):
    calls = "".join(f'p{seed}_main(); puts("{_SEPARATOR}");\n' for seed in programs)
    source = C_PRELUDE + "".join(program.c for program in programs.values()) + f"int main(void) {{\n{calls}}}\n"
    with tempfile.TemporaryDirectory() as folder:
        executable = Path(folder, "programs")
        subprocess.run(["gcc", "-w", "-fwrapv", "-o", executable, "-xc", "-"], input=source, text=True, check=True)
        output = subprocess.run([executable], capture_output=True, text=True, check=True, timeout=60).stdout
    return {seed: text.split() for seed, text in zip(programs, output.split(_SEPARATOR)[:-1], strict=True)}


def main(target, first, count):
    if count == 1:
        print(generate(first, has_64_bits=target == "ironarc").cix)
    failures = 0
    for start in range(first, first + count, _PROGRAMS_PER_GCC_CALL):
        end = min(start + _PROGRAMS_PER_GCC_CALL, first + count)
        for line in disagreements(target, range(start, end)):
            failures += 1
            print(line)
        print(f"{end - first} programs on {target}: {failures} disagreements", file=sys.stderr, flush=True)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3])))
