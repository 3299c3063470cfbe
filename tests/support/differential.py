"""Compares what random programs print at -O0, at -O1 and, as C, from gcc.

Each also runs with the memory checks, which must raise no alarm, and with a planted fault, which they must catch.

For a long run: `python -m tests.support.differential TARGET FIRST_SEED COUNT`. A count of 1 also prints the program.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support.programs import run
from tests.support.random_programs import C_PRELUDE, generate, generate_with_fault

_PROGRAMS_PER_GCC_CALL = 100
_SEPARATOR = "next"


def disagreements(target, seeds):
    """A line for each way in which a program goes wrong."""
    programs = {seed: generate(seed, has_64_bits=target == "ironarc") for seed in seeds}
    expected = _run_as_c(programs)
    return [f"seed {seed}: {line}" for seed in seeds for line in _compare(programs[seed].cix, target, expected[seed])]


def memory_disagreements(target, seeds):
    """A line for each false alarm of the memory checks, each change that they make, and each fault that they miss."""
    return [f"seed {seed}: {line}" for seed in seeds for line in _compare_memory_checks(seed, target)]


def _compare_memory_checks(seed, target):
    has_64_bits = target == "ironarc"
    faulty, line, cause = generate_with_fault(seed, has_64_bits)
    sound = generate(seed, has_64_bits).cix
    if not has_64_bits:  # A `long` that wraps is an error there, and an `int` is as wide.
        sound, faulty = [re.sub(r"\blong\b", "int", source) for source in (sound, faulty)]
    expected = run(sound, target).output
    for optimize in (False, True):
        outcome = run(sound, target, optimize, checked=None)
        if (outcome.output, outcome.exit_code, outcome.findings) != (expected, 0, []):
            yield f"-O{optimize:d} with memory checks gives {_ending(outcome)}, but without them {expected.split()}"
        failure = run(faulty, target, optimize, checked=None).failure
        if failure is None or failure.location.line != line or not failure.cause.startswith(cause):
            yield f"-O{optimize:d} misses `{cause}` on line {line + 1}: {failure and failure.describe(str)}"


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
        for line in disagreements(target, range(start, end)) + memory_disagreements(target, range(start, end)):
            failures += 1
            print(line)
        print(f"{end - first} programs on {target}: {failures} disagreements", file=sys.stderr, flush=True)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3])))
