"""Compares what `@printf` and `@format` make of random formats with what C's `printf` does, through gcc.

For a long run: `python -m tests.support.random_formats FIRST_SEED COUNT`. Each seed is a program of 40 calls.
One disagreement is glibc's: where `%#g` rounds up to an exponent, as of 999999.95, it drops the zeros that C demands.
"""

import random
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support.programs import run

CALLS = 40
# Each integer type's name in C, and its bits.
_INTEGERS = {
    "sbyte": ("signed char", 8),
    "byte": ("unsigned char", 8),
    "short": ("short", 16),
    "ushort": ("unsigned short", 16),
    "int": ("int", 32),
    "uint": ("unsigned", 32),
    "long": ("long", 64),
    "ulong": ("unsigned long", 64),
}
_TEXTS = ["", "", " ", "x=", "%%", "\\t", "é", "\\\\", "\\n", "100%% "]
_FROM_BITS = "double from_bits({0} bits) {{ return *(double*)&bits; }}\n"


def _integer(chooser, letter):
    name = chooser.choice(list(_INTEGERS))
    c_name, bits = _INTEGERS[name]
    edges = [0, 1, (1 << bits) - 1, 1 << bits - 1, (1 << bits - 1) - 1]
    value = chooser.choice([chooser.choice(edges), chooser.getrandbits(chooser.randint(1, bits))])
    length = chooser.choice(["", "", "", "h", "hh"])
    # C needs the length letter, and Cix does not.
    c_length = length or ("l" if bits == 64 else "")
    return chooser.choice([length, c_length]) + letter, c_length + letter, f"({name}){value}ul", f"({c_name}){value}ul"


def _double_bits(chooser):
    kind = chooser.randrange(8)
    if kind == 0:
        return chooser.getrandbits(63) % (0x7FF << 52)
    if kind == 1:
        return chooser.choice([0, 1, 0x7FF << 52, (0x7FF << 52) - 1, 1 << 52, (1 << 52) - 1, chooser.getrandbits(40)])
    if kind == 2:  # Ties.
        value = chooser.randrange(4000) / 2 ** chooser.randrange(8)
    elif kind == 3:  # Near ties, and runs of nines.
        digits = chooser.choice(["9" * chooser.randrange(9), chooser.randrange(999)])
        value = float(f"{digits}5e{chooser.randint(-12, 3)}")
    elif kind == 4:
        value = 10.0 ** chooser.randint(-30, 30)
    else:
        value = chooser.random() * 10.0 ** chooser.randint(-8, 18)
    return struct.unpack("<Q", struct.pack("<d", value))[0] + (chooser.choice([-1, 0, 0, 0, 1]) if value else 0)


def _conversion(chooser):
    """A specifier and its arguments, in Cix and in C."""
    letter = chooser.choice("ddiuoxXbcssffffFeeEgggGaA")
    flags = "".join(chooser.choices("-" if letter in "cs" else "-+ #0", k=chooser.choice([0, 0, 1, 1, 2, 3])))
    width = chooser.choice(["", "", str(chooser.randint(1, 30)), "*"])
    digits = chooser.choice([chooser.randrange(8), chooser.randrange(25), chooser.choice([0, 17, 60, 330, 1100])])
    precision = "" if letter == "c" else chooser.choice(["", ".", f".{digits}", f".{digits}", ".*"])
    counts = [str(chooser.randint(-20, 20)) for each in (width, precision) if "*" in each]
    if letter in "diuoxXb":
        end, c_end, value, c_value = _integer(chooser, letter)
    else:
        end = c_end = letter
        if letter == "c":
            value = str(chooser.randint(32, 123))  # The next one ends a call's output.
        elif letter == "s":
            value = '"' + "".join(chooser.choices("ab %z", k=chooser.randrange(12))) + '"'
        else:
            value = f"from_bits({_double_bits(chooser) | chooser.getrandbits(1) << 63}ul)"
            value = chooser.choice(["", "", "", "(float)"]) + value
        c_value = value
    start = f"%{flags}{width}{precision}"
    return start + end, start + c_end, [*counts, value], [*counts, c_value]


def _call(chooser):
    """The arguments of one call, in Cix and in C."""
    formats, arguments = ["", ""], [[], []]
    for _ in range(chooser.randint(1, 3)):
        text, conversion = chooser.choice(_TEXTS), _conversion(chooser)
        for language in (0, 1):
            formats[language] += text + conversion[language]
            arguments[language] += conversion[2 + language]
    return [", ".join([f'"{formats[language]}|\\n"', *arguments[language]]) for language in (0, 1)]


def disagreements(seeds):
    """A line for each call that prints something else than in C. The seed also picks the level and the checks."""
    choosers = {seed: random.Random(seed) for seed in seeds}
    programs = {seed: [_call(chooser) for _ in range(CALLS)] for seed, chooser in choosers.items()}
    expected = iter(_run_as_c([c for calls in programs.values() for _, c in calls]).split("|\n"))
    for seed, calls in programs.items():
        forms = ["@printf({});", '@format(text, sizeof(text), {}); @printf("%s", text);']
        body = "\n".join(choosers[seed].choice(forms).format(cix) for cix, _ in calls)
        source = f"{_FROM_BITS.format('ulong')}byte text[5000];\nvoid main() {{\n{body}\n}}"
        outcome = run(source, optimize=seed % 2 == 0, checked=[None, False, True][seed % 3], max_steps=None)
        printed = outcome.output.split("|\n")
        for index, (cix, _) in enumerate(calls):
            wanted = next(expected)
            if printed[index : index + 1] != [wanted]:
                yield f"seed {seed}: {cix} gives {printed[index : index + 1]}, but in C {wanted!r}"


def _run_as_c(calls):
    body = "\n".join(f"printf({call});" for call in calls)
    with tempfile.TemporaryDirectory() as folder:
        source, program = Path(folder, "main.c"), Path(folder, "main")
        source.write_text(f"#include <stdio.h>\n{_FROM_BITS.format('unsigned long')}int main() {{\n{body}\n}}", "utf-8")
        subprocess.run(["gcc", "-w", "-fno-builtin", source, "-o", program], check=True)
        return subprocess.run([program], check=True, capture_output=True, encoding="utf-8").stdout


if __name__ == "__main__":
    first, count = int(sys.argv[1]), int(sys.argv[2])
    lines = list(disagreements(range(first, first + count)))
    print(*lines, f"{len(lines)} of {count * CALLS} calls disagree", sep="\n")
    sys.exit(1 if lines else 0)
