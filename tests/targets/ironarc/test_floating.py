"""Floating point in software, against the host's own. Set CIX_FLOAT_SAMPLES for a longer run."""

import functools
import itertools
import math
import operator
import os
import random
import struct
from decimal import Decimal, localcontext

import pytest

from cix.ir.instructions import Op, Relation
from cix.semantics import arithmetic, types
from cix.targets.machine import MemoryConsole
from tests.support.machines import load
from tests.support.programs import emit_text, open_source

SAMPLES = int(os.environ.get("CIX_FLOAT_SAMPLES", "60"))
FORMATS = {"float": "f", "double": "d", "int": "i", "uint": "I", "long": "q", "ulong": "Q", "byte": "B", "short": "h"}
TYPES = {name: getattr(types, name.upper()) for name in FORMATS}
TABLE = 0x100000
both_widths = pytest.mark.parametrize("type", ["float", "double"])


def run_on_table(statement, type, result_type, rows):
    """Runs `statement` with the operands `a` and `b` of each row. It may set `result`, or print."""
    source = f"""
        struct Row {{ {type} a; {type} b; {result_type} result; }}
        void main() {{
            Row* rows = (Row*){TABLE};
            for (int i = 0; i < {len(rows)}; i++) {{
                {type} a = rows[i].a; {type} b = rows[i].b; {result_type} result;
                {statement}
                rows[i].result = result;
            }}
        }}"""
    layout = struct.Struct("<" + FORMATS[type] * 2 + FORMATS[result_type])
    console = MemoryConsole()
    machine = load(emit_text(source, "asm"), console, memory=2 * TABLE + layout.size * len(rows))
    machine.processor.memory.write_block(TABLE, b"".join(layout.pack(a, b, 0) for a, b in rows))
    machine.run(100_000 * len(rows))
    assert (machine.status, machine.cause) == ("halted", "")
    table = machine.processor.memory.read_block(TABLE, layout.size * len(rows))
    return [result for _, _, result in layout.iter_unpack(table)], console.output().splitlines()


def check(expression, type, result_type, rows, host, agree=lambda actual, expected: repr(actual) == repr(expected)):
    """`repr` tells every two numbers apart, the zeros too, and takes all NaNs for one."""
    results, _ = run_on_table(f"result = {expression};", type, result_type, rows)
    wrong = [
        (row, result, host(*row)) for row, result in zip(rows, results, strict=True) if not agree(result, host(*row))
    ]
    assert wrong[:5] == []


def from_bits(type, bits):
    return struct.unpack("<" + FORMATS[type], bits.to_bytes(TYPES[type].bits // 8, "little"))[0]


def edges(type):
    fraction_bits, bias = (23, 127) if type == "float" else (52, 1023)
    one, infinity = bias << fraction_bits, 2 * bias + 1 << fraction_bits
    hidden = 1 << fraction_bits
    patterns = [
        0,
        1,
        hidden - 1,
        hidden,
        one - (fraction_bits + 1) * hidden,
        one - 1,
        one,
        one + 1,
        infinity - 1,
        infinity,
    ]
    values = [from_bits(type, bits) for bits in patterns]
    return [*values, 0.5, 3.0, math.nan, -0.0, -values[1], -1.0, -values[-2], -math.inf]


def random_pairs(type):
    """Any bits at all; few bits, which make ties; and near neighbours, which cancel."""
    chance = random.Random(type)
    bits = TYPES[type].bits
    for _ in range(SAMPLES):
        a = chance.getrandbits(bits) >> chance.choice([0, 0, 0, chance.randrange(bits)])
        b = chance.choice([chance.getrandbits(bits), a ^ chance.getrandbits(chance.randrange(1, bits - 3))])
        b ^= chance.getrandbits(1) << bits - 1
        dropped = chance.choice([0, chance.randrange(bits * 3 // 4)])
        yield from_bits(type, a >> dropped << dropped), from_bits(type, b >> dropped << dropped)


@functools.cache
def pairs(type):
    return [*itertools.product(edges(type), repeat=2), *random_pairs(type)]


def singles(type, *more):
    return [(a, a) for a in [*edges(type), *more]] + list(random_pairs(type))


@both_widths
@pytest.mark.parametrize("sign", "+-*/%")
def test_arithmetic(type, sign):
    check(f"a {sign} b", type, type, pairs(type), lambda a, b: arithmetic.binary(sign, a, b, TYPES[type]))


@both_widths
def test_comparisons(type):
    signs = sorted(arithmetic.COMPARISONS)
    expression = " | ".join(f"(a {sign} b) << {index}" for index, sign in enumerate(signs))

    def host(a, b):
        return sum(arithmetic.compare(sign, a, b) << index for index, sign in enumerate(signs))

    check(expression, type, "int", pairs(type), host)


def test_near_comparisons():
    """Cix has no way to write them, so they are put into the IR."""
    signs = sorted(arithmetic.COMPARISONS)
    cases = {"1.0, 1.0000009": "==", "1.0, 1.000002": "<", "0.0, -0.000001": ">", "1e308 * 9, 1e308 * 9": ""}
    source = f"""
        void compare(double a, double b) {{ {"".join(f"@out(a {sign} b);" for sign in signs)} }}
        void main() {{ {"".join(f"compare({operands});" for operands in cases)} }}"""
    builder = open_source(source, optimize=False).builder
    for instruction in builder.program.find("compare").instructions:
        if instruction.op is Op.COMPARE:
            instruction.relation = Relation("~" + instruction.relation.value)
    console = MemoryConsole()
    load(builder.link().text(), console).run(100_000)
    holding = {"==": ["==", "<=", ">="], "<": ["!=", "<", "<="], ">": ["!=", ">", ">="], "": ["!="]}
    assert console.output().split() == [f"{sign in holding[order]:d}" for order in cases.values() for sign in signs]


@both_widths
def test_negation_and_truth(type):
    check("b ? -a : a", type, type, singles(type), lambda a, b: -a if b else a)


@both_widths
@pytest.mark.parametrize("result_type", FORMATS)
def test_conversions_from_floating_types(type, result_type):
    chance = random.Random(1)
    limits = [
        sign * 2.0**bits + step for bits in (7, 8, 15, 31, 32, 63, 64) for sign in (1, -1) for step in (-1, 0, 0.5)
    ]
    ties = [
        2.0**-150,
        3 * 2.0**-150,
        1 + 2.0**-24,
        1 + 3 * 2.0**-24,
        2.0**128 - 2.0**103,
        2.0**128 - 2.0**103 - 2.0**75,
    ]
    in_range = [
        chance.uniform(-1, 1) * 2.0 ** chance.choice([chance.randrange(66), chance.randrange(-152, 130)])
        for _ in range(SAMPLES)
    ]
    rows = singles(type, *[arithmetic.convert(value, TYPES[type]) for value in limits + ties + in_range])
    check(f"({result_type})a", type, result_type, rows, lambda a, _: arithmetic.convert(a, TYPES[result_type]))


def integers(type):
    chance = random.Random(2)
    ties = [
        (1 << top) + (odd << top - digits) + step
        for top in (30, 62, 63)
        for digits in (24, 53)
        if digits <= top
        for odd in (1, 3)
        for step in (-1, 0, 1)
    ]
    values = [0, 1, -1, TYPES[type].minimum, TYPES[type].maximum, *ties]
    values += [chance.choice([1, -1]) * chance.getrandbits(chance.randrange(1, 65)) for _ in range(SAMPLES)]
    return [(TYPES[type].wrap(value), 0) for value in values]


@pytest.mark.parametrize("type", ["int", "uint", "long", "ulong"])
@pytest.mark.parametrize("result_type", ["float", "double"])
def test_conversions_from_integers(type, result_type):
    check(
        f"({result_type})a", type, result_type, integers(type), lambda a, _: arithmetic.convert(a, TYPES[result_type])
    )


@pytest.mark.parametrize("type", ["int", "long", "ulong"])
def test_integer_roots(type):
    squares = [(TYPES[type].wrap(root * root + step), 0) for root in (2, 46340, 2**32 - 1) for step in (-1, 0)]
    check("@sqrt(a)", type, type, integers(type) + squares, lambda a, _: math.isqrt(max(a, 0)))


def host_function(function, *arguments):
    """Python raises where C gives a NaN or an infinity."""
    try:
        return function(*arguments)
    except (ValueError, OverflowError) as error:
        if function is not math.pow:
            return -math.inf if arguments[0] == 0 else math.nan
        x, y = arguments
        if isinstance(error, ValueError) and x != 0:
            return math.nan
        return math.copysign(math.inf, x) if y % 2 == 1 else math.inf


def close(actual, expected):
    """A subnormal result may be off by its last bit."""
    if expected == 0 or not math.isfinite(expected):
        return repr(actual) == repr(expected)
    return math.isclose(actual, expected, rel_tol=1e-12, abs_tol=5e-324)


def test_square_roots_are_exact():
    rows = singles("double", 2.0, 4.0, 2.25, (2**26 + 1.0) ** 2) + [(abs(a), b) for b, a in random_pairs("double")]
    check("@sqrt(a)", "double", "double", rows, lambda a, _: host_function(math.sqrt, a))


@pytest.mark.parametrize(("name", "function"), [("sin", math.sin), ("cos", math.cos), ("ln", math.log)])
def test_sine_cosine_and_logarithm(name, function):
    chance = random.Random(3)
    # The last is the double that comes closest to a multiple of a right angle.
    hard = [math.pi / 4, math.pi / 2, math.pi, 2 * math.pi, 1e22, 1 + 1e-9, 1.5, 6381956970095103 * 2.0**797]
    rows = singles("double", *hard, *[chance.uniform(-2, 20) for _ in range(SAMPLES // 2)])
    check(f"@{name}(a)", "double", "double", rows, lambda a, _: host_function(function, a), close)


def test_powers():
    chance = random.Random(4)
    special = [0.0, -0.0, 1.0, -1.0, 0.5, -2.0, 3.0, -3.0, 1e300, math.inf, -math.inf, math.nan]
    rows = [*itertools.product(special, repeat=2), (2.0, -1074.0), (10.0, -320.0), (1 + 2.0**-40, 2.0**49)]
    for _ in range(SAMPLES // 2):
        x = 10 ** chance.uniform(-5, 5)
        rows += [
            (x, chance.uniform(-700, 700) / math.log(x)),
            (chance.uniform(-3, 3), float(chance.randrange(-600, 600))),
        ]
    check("@pow(a, b)", "double", "double", rows, lambda a, b: host_function(math.pow, a, b), close)


def test_powers_that_can_be_exact_are():
    rows = [(10.0, 2.0), (10.0, 22.0), (2.0, 1023.0), (2.0, -3.0), (-3.0, 5.0), (9.0, 0.5), (1.5, 3.0)]
    check("@pow(a, b)", "double", "double", rows, operator.pow)


@both_widths
def test_printing(type):
    chance = random.Random(5)
    values = [100000, 999999.5, 999999.4, 1234565, 1234575, 0.0001, 0.00009999995, 0.00001, 1e-100, 100.5, 0.1, 1e22]
    values += [
        round(chance.uniform(0, 10), chance.randrange(8)) * 10 ** chance.randrange(-6, 8) for _ in range(SAMPLES)
    ]
    rows = singles(type, *[arithmetic.convert(float(value), TYPES[type]) for value in values])
    assert run_on_table("@out(a);", type, "int", rows)[1] == [f"{a:g}" for a, _ in rows]


def test_reading():
    chance = random.Random(6)
    lines = [
        "0",
        "-0",
        "+7",
        " 1.5\t",
        ".5",
        "5.",
        "1e3",
        "1E-3",
        "0.1",
        "1e23",
        "1e309",
        "-1e-400",
        "0e999999999999999",
    ]
    lines += ["1e99999999999999999999", "2.4703282292062327e-324", "2.4703282292062328e-324", "1.7976931348623158e308"]
    lines += ["9007199254740993", "9007199254740993." + "0" * 800 + "1", "0." + "0" * 400 + "1e401"]
    for a, _ in itertools.islice(random_pairs("double"), SAMPLES // 4 if SAMPLES < 1000 else SAMPLES):
        if math.isfinite(a):
            lines.append(repr(a))
        nearby = chance.uniform(0, 1000)
        with localcontext(prec=100):
            lines.append(str((Decimal(nearby) + Decimal(math.nextafter(nearby, 0))) / 2))
    source = f"void main() {{ for (int i = 0; i < {len(lines)}; i++) {{ double x = @read(); @out(*(ulong*)&x); }} }}"
    console = MemoryConsole("\n".join(lines))
    load(emit_text(source, "asm"), console).run(1_000_000 * len(lines))
    read = [repr(from_bits("double", int(bits))) for bits in console.output().split()]
    assert list(zip(lines, read, strict=True)) == [(line, repr(float(line))) for line in lines]
