"""Compares the debugger's value of random expressions with what the compiled program prints for them.

For a long campaign: `python -m tests.support.random_expressions TARGET FIRST_SEED COUNT`.
"""

import random
import sys

from tests.support.inspecting import Stopped, built

INTEGERS = ["byte", "sbyte", "short", "ushort", "int", "uint", "long", "ulong"]
NUMBERS = [0, 1, 2, 7, -1, -9, 100, 255, 40000, -70000, 2147483647, -2147483647]
OPERATORS = ["+", "-", "*", "&", "|", "^", "<<", ">>", "<", "<=", "==", "!=", ">", "&&", "||"]


def _expression(chance, depth, has_floats):
    if depth == 0:
        return f"v{chance.randrange(len(INTEGERS))}" if chance.random() < 0.85 else str(chance.choice(NUMBERS[:4]))
    left, right = _expression(chance, depth - 1, has_floats), _expression(chance, chance.randrange(depth), has_floats)
    forms = [f"({left} {chance.choice(OPERATORS)} {right})"] * 4 + [
        f"({left} {chance.choice('/%')} (({right} & 63) + 2))",
        f"({chance.choice('-~!')}{left})",
        f"(({chance.choice(INTEGERS)}){left})",
        f"({right} ? {left} : v0)",
        f"same_{chance.choice(INTEGERS)}({left})",
    ]
    if has_floats:
        forms.append(f"(({chance.choice(INTEGERS)})(({chance.choice(['float', 'double'])}){left} * 0.75 - {right}))")
    return chance.choice(forms)


def wrong_expressions(target, seed, count=25):
    """Each expression on which the two disagree, with both values."""
    chance = random.Random(seed)
    expressions = [_expression(chance, 3, target != "spu") for _ in range(count)]
    functions = [f"{type} same_{type}({type} x) {{ return x; }}" for type in INTEGERS]
    variables = [f"{type} v{at} = ({type}){chance.choice(NUMBERS)};" for at, type in enumerate(INTEGERS)]
    body = " ".join([f"@out({each});" for each in expressions])
    program = Stopped(built("\n".join([*functions, "int main() {", *variables, "@out(0); // stop", body, "}"]), target))
    values = [program.value(each).number for each in expressions]
    program.finish()
    printed = [int(line.removesuffix(".000000")) for line in program.timeline.output().split()[1:]]
    # A stack processor prints the cell, read as signed.
    modulus = 1 << (70 if target == "ironarc" else 32)
    return [each for each in zip(expressions, values, printed, strict=True) if (each[1] - each[2]) % modulus]


if __name__ == "__main__":
    for seed in range(int(sys.argv[2]), int(sys.argv[2]) + int(sys.argv[3])):
        for wrong in wrong_expressions(sys.argv[1], seed):
            print(seed, *wrong)
