"""A program of any size, as Cix and as C, line for line. `python -m benchmarks.program 1000` prints one."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable
from dataclasses import dataclass

CALLERS = 20

_GROUP = """\
// Stock that is kept in warehouse NN.
STRUCT Item_NN {
    int id;
    int count;
    long price;
    byte flags;
    int history[8];
}END Item_NN;

long revenue_NN = 0;

/* The value of one item,
   less the discount for bulk. */
long value_NN(Item_NN* item, int discount) {
    long value = item->price * item->count;
    if (item->count > 100 && discount > 0) {
        value -= value * discount / 100;
    } else if ((item->flags & 1) != 0) {
        value += KK;
    }
    return value;
}

// Moves the history along, and gives its mean.
int record_NN(Item_NN* item, int sold) {
    int sum = sold;
    for (int i = 7; i > 0; i--) {
        item->history[i] = item->history[i - 1];
        sum += item->history[i];
    }
    item->history[0] = sold;
    item->count -= sold;
    return sum / 8;
}

long audit_NN(Item_NN* items, int length) {
    long total = 0;
    int index = 0;
    while (index < length) {
        Item_NN* item = &items[index];
        if (record_NN(item, index % KK) > 3) {
            total += value_NN(item, 5); // A regular customer.
        } else {
            total += value_NN(item, 0) + revenue_PP;
        }
        index++;
    }
    revenue_NN += total;
    return total;
}
"""

# The function that the benchmarks edit and ask about.
_PROBE = """\
// The function that is being worked on.
long probe(Item_0* stock, int rounds) {
    long result = 0;
    for (int i = 0; i < rounds; i++) {
        result += value_0(stock, i);
        result += 1;
    }
    stock->count = rounds;
    return result;
}
"""
_CALLER = "long caller_NN(Item_0* stock) {\n    return probe(stock, NN) + 1;\n}\n"
_WARNING = "void careless_NN() {\n    int unused_NN;\n}\n"

_SHARED_MACROS = """\
#define EACH(i, count) for (int i = 0; i < (count); i++)
#define ADD(total, value) total += (value)
#define SET(member, owner, value) (owner)->member = (value)
#define CALL(name, number, ...) name##_##number(__VA_ARGS__)
#define ABOVE(value, limit) ((value) > (limit))
"""
_OWN_MACROS = r"#define BULK_\1 100\n#define PRICE_\1(item) ((item)->price)\n#define LAST_\1(item) (item)->history[7]\n"
_USES = [
    (r"for \(int i = 0; i < rounds; i\+\+\)", "EACH(i, rounds)"),
    (r"(value|record)_(\d+)\((item|stock), ", r"CALL(\1, \2, \3, "),
    (r"(\w+) \+= (.{2,}?);", r"ADD(\1, \2);"),
    (r"(\w+)->(count|history\[\w\]) = (.+);", r"SET(\2, \1, \3);"),
    (r"([\w>-]+) > (\d+)", r"ABOVE(\1, \2)"),
]


@dataclass(frozen=True)
class Program:
    """`files` has the root first."""

    files: dict[str, str]

    @property
    def root(self) -> str:
        return next(iter(self.files))

    def position(self, text: str, offset: int = 0) -> dict[str, int]:
        """Of the first place in the probe where the text stands."""
        source = self.files[self.root]
        index = source.index(text, source.index("long probe(")) + offset
        return {"line": source.count("\n", 0, index), "character": index - source.rfind("\n", 0, index) - 1}


def generate(lines: int, language: str = "cix", included_files: int = 0, warnings: int = 0) -> Program:
    """In one file the probe stands in the middle, with its callers spread below; otherwise all are in the root."""
    count = max(2, (lines - 3 * CALLERS - 3 * warnings) // _GROUP.count("\n"))
    groups = [_group(number, language) for number in range(count)]
    callers = [_CALLER.replace("NN", str(number)) for number in range(CALLERS)]
    head = "typedef unsigned char byte;\n" if language == "c" else "// Generated.\n"
    if included_files:
        ending = "h" if language == "c" else "cix"
        shares = [
            groups[count * n // included_files : count * (n + 1) // included_files] for n in range(included_files)
        ]
        parts = {f"part_{number}.{ending}": "".join(share) for number, share in enumerate(shares)}
        parts[f"part_0.{ending}"] = head + parts[f"part_0.{ending}"]
        parts[list(parts)[-1]] += _WARNING.replace("NN", "last")  # It shows when a server has looked at the bodies.
        includes = "".join(f'#include "{name}"\n' for name in parts)
        return Program({f"main.{language}": includes + _PROBE + "".join(callers), **parts})
    middle = count // 2
    for number in range(warnings):
        groups[number * count // warnings] += _WARNING.replace("NN", str(number))
    for number, caller in enumerate(callers):
        groups[middle + number * (count - middle) // CALLERS] += caller
    return Program({f"main.{language}": head + "".join(groups[:middle]) + _PROBE + "".join(groups[middle:])})


def with_macros(program: Program) -> Program:
    """The same program, with three macros for each group of functions, and a use of a macro in most statements."""
    text = re.sub(r"// Stock that is kept in warehouse (\d+)", _OWN_MACROS + r"\g<0>", program.files[program.root])
    for plain, use in _USES:
        text = re.sub(plain, use, text)
    return Program({program.root: _SHARED_MACROS + text})


def long_function(statements: int) -> str:
    steps = ["a += b * {0};", "if (a > {0}) b -= a / 3;", "c[{0} % 8] = a ^ b;", "b = c[a & 7] + {0};"]
    body = "".join(f"    {steps[number % 4].format(number)}\n" for number in range(statements))
    return f"int work(int a, int b, int* c) {{\n{body}    return a + b;\n}}\n"


def _in_a_row(lines: int) -> str:
    rows = long_function(lines).splitlines(keepends=True)
    return "".join([*rows[: lines // 2], _HERE, *rows[lines // 2 :]])


def _of_steps(lines: int, step: str, head: str = "", tail: str = "") -> str:
    """Repeats a step, with its own number for `NN`, and marks the place to type at in the middle one."""
    count = lines // step.count("\n")
    steps = [step.replace("NN", str(n)).replace("HERE", _HERE if n == count // 2 else "") for n in range(count)]
    return f"int work(int a, int b, int* c) {{\n{head}{''.join(steps)}{tail}    return a + b;\n}}\n"


_HERE = "    // Here.\n"
_LOOP = """\
    int sum_NN = a * NN;
    for (int i = 0; i < b; i++) {
        if (c[i] > sum_NN) {
            sum_NN += c[i] / 3;
        }
    }
HERE    b += sum_NN;
"""
_CASE = """\
        case NN:
            b = c[a & 7] + NN;
            if (b > 9) {
                c[b & 7] = a ^ b;
                a -= b / 3;
            }
            c[NN % 8] += a * b;
HERE            b += c[1] - c[2];
            a += b * NN;
            break;
"""
# Functions of about so many lines, each with a comment in the middle, `// Here.`, in whose place a statement may stand.
LONG_FUNCTIONS: dict[str, Callable[[int], str]] = {
    "statements in a row": _in_a_row,
    "locals and loops": lambda lines: _of_steps(lines, _LOOP),
    "a switch in a loop": lambda lines: _of_steps(lines, _CASE, "    while (a > 0) switch (a) {\n", "    }\n"),
    "locals, loops and a macro": lambda lines: "#define PARTS 3\n" + _of_steps(lines, _LOOP.replace("/ 3", "/ PARTS")),
}


def _group(number: int, language: str) -> str:
    text = _GROUP.replace("STRUCT", "typedef struct" if language == "c" else "struct")
    text = text.replace("END Item_NN", " Item_NN" if language == "c" else "")
    return text.replace("NN", str(number)).replace("PP", str(max(0, number - 1))).replace("KK", str(3 + number % 7))


if __name__ == "__main__":
    program = generate(int(sys.argv[1]) if len(sys.argv) > 1 else 10_000)
    sys.stdout.write(program.files[program.root])
