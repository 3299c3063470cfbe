"""Loops over arrays, in which optimised code walks pointers in place of the indices.

Set CIX_LOOP_PROGRAMS for a longer run.
"""

import os
import random

import pytest

from benchmarks import code_quality
from tests.support.programs import run

PROGRAMS = int(os.environ.get("CIX_LOOP_PROGRAMS", "4"))
# Every counter stays between -24 and 36, and every pointer below aims at the middle of its array.
PRELUDE = """
    struct Triple { int a; int b; int c; }
    int words[256]; byte bytes[256]; long longs[256]; Triple triples[256];
    void fill(int* some) { for (int i = 0; i < 256; i++) { some[i] = i * 37 % 101 - 50; } }
"""
ELEMENTS = [
    "(words + 128)[#]",
    "(bytes + 128)[#]",
    "(longs + 128)[#]",
    "(triples + 128)[#].b",
    "p[#]",
    "(local + 128)[#]",
]
INDICES = ["i", "i", "i", "i + 1", "i - 2", "2 * i", "i + n", "50 - i", "i * 3 + step"]


def random_loop(chance, name):
    def element():
        return chance.choice(ELEMENTS).replace("#", chance.choice(INDICES))

    type = chance.choice(["int", "int", "int", "short", "sbyte", "uint", "byte"])
    low = chance.choice(["3", "n - 2"] if type in ("uint", "byte") else ["0", "-3", "n - 9", "-n"])
    high = chance.choice(["9", "12", "n", "n + 3"])
    step = chance.choice(["1", "1", "2", "step"])
    if chance.random() < 0.6:
        start, advance = low, f"i += {step};"
        test = chance.choice([f"i < {high}", f"i <= {high}", f"{high} > i"])
    else:
        start, advance = high, f"i -= {step};"
        if type in ("uint", "byte"):
            start, low = f"{high} + 18", "20"
        test = chance.choice([f"i > {low}", f"i >= {low}", f"{low} <= i"])
    statements = [
        f"sum = sum * 3 + (int){element()};",
        f"{element()} = (byte)sum;",
        f"{element()} += {element()} & 7;",
        f"if ((int){element()} > n) {{ sum++; }}",
        f"if ({element()} == 11) {{ break; }}",
        f"if ({element()} == 12) {{ return sum; }}",
        f"if ({element()} == 13) {{ goto done; }}",
        f"if (sum & 1) {{ {advance} }}",
        "sum += i;",
    ]
    body = chance.choices(statements, [8, 4, 4, 2, 2, 1, 1, 1, 1], k=chance.randint(1, 3))
    body.insert(chance.choice([len(body), len(body), 0]), advance)
    block = " ".join(body)
    loop = chance.choice([f"while ({test}) {{ {block} }}"] * 3 + [f"do {{ {block} }} while ({test});"])
    loop = chance.choice([loop, loop, f"for (int round = 0; round < 2; round++) {{ {loop} }}"])
    return f"""
        int {name}(int* p, int n, int step) {{
            int local[256]; local[130] = 5;
            n = n & 7 | 4; step = (step & 1) + 1;
            int sum = 1;
            {type} i = ({type})({start});
            {loop}
            done: return {chance.choice(["sum", "sum", "sum + (int)i"])};
        }}"""


@pytest.mark.parametrize("seed", range(PROGRAMS))
def test_optimised_loops_agree_with_plain_ones(seed):
    chance = random.Random(seed)
    names = [f"loop{index}" for index in range(20)]
    calls = [f"@out({name}(words + 120, {chance.randrange(8)}, {chance.randrange(2)}));" for name in names]
    source = PRELUDE + "".join(random_loop(chance, name) for name in names)
    source += f"void main() {{ fill(words); fill(&triples[100].a); {' '.join(calls)} }}"
    plain, optimized = run(source, optimize=False), run(source)
    assert plain.status == "halted"
    assert optimized.output == plain.output


def steps_per_round(template):
    return (run(template.replace("COUNT", "200")).steps - run(template.replace("COUNT", "100")).steps) / 100


def test_a_counter_that_indexes_globals_is_its_own_test():
    source = "byte a[COUNT]; byte b[COUNT]; void main() { for (int i = 0; i < COUNT; i++) { a[i] = b[i] ^ (byte)1; } }"
    assert steps_per_round(source) == 3


def test_a_pointer_takes_the_place_of_an_index():
    source = """
        int numbers[COUNT];
        int sum(int* values, int count) {
            int total;
            for (int i = 0; i < count; i++) { total += values[i]; }
            return total;
        }
        @funcptr<int, int*, int> opaque = sum;
        int main() { return opaque(numbers, COUNT); }"""
    assert steps_per_round(source) == 4


def test_a_counter_keeps_its_value_when_the_loop_is_entered_again():
    source = """
        int marks[40];
        void main() {
            int i = 0;
            for (int round = 1; round <= 3; round++) { do { marks[i] = round; i++; } while (i < 10); }
            @out(marks[9]); @out(marks[10]); @out(marks[11]);
        }"""
    assert run(source).values == ["1", "2", "3"]


@pytest.mark.parametrize("name", ["fib", "sieve", "sort"])
def test_optimised_code_is_close_to_assembly_written_directly(name):
    optimized = code_quality.measure(code_quality.compiled(code_quality.PROGRAMS / f"{name}.cix", True))
    direct = code_quality.measure((code_quality.PROGRAMS / f"{name}.iasm").read_text(encoding="utf-8"))
    assert optimized.result == direct.result
    assert optimized.steps <= code_quality.MAX_RATIO * direct.steps
